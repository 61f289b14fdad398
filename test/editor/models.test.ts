import fs from 'node:fs';
import { afterAll, beforeAll, test } from 'vitest';
import { stuckatJson } from '../support/command-line';
import { soon, startVsCode } from './vscode';

let editor;
const generate = () => editor.panel.locator('vscode-button', { hasText: 'Generate Tests' }).click();

beforeAll(async () => {
  editor = await startVsCode();
});
afterAll(() => editor?.close());

test('diagnoses a failure log, and marks the suspects', async () => {
  const log = stuckatJson('atpg', 'examples/counter.bench').tests.flatMap(
    ({ cycles: [{ unload }] }, index) => (unload[2] === '1' ? `${index} q2\n` : []),
  );
  fs.writeFileSync(`${editor.workspace}/chip.log`, log.join(''));
  await editor.open('counter.bench');
  await editor.command('Stuckat: Generate Tests');
  await editor.panel.getByRole('button', { name: 'Diagnose a failure log' }).click();
  await editor.choose('chip.log');
  await editor.see('.quick-input-list .monaco-list-row', /1\. d2 sa0\s*explains every wrong bit/);
  await editor.see('.monaco-editor .squiggly-error');
  await editor.screenshots('diagnosis');
  await editor.choose('d2 sa0');
});

test('the panel chooses the fault model', async () => {
  await editor.panel.locator('.model').click();
  await editor.panel.locator('.model .option', { hasText: 'Transition' }).click();
  await generate();
  await soon(() => editor.panel.getByRole('listbox', { name: 'Tests' }).innerText()).toContain(
    '2 cycles',
  );
  await editor.panel.getByRole('listbox', { name: 'Tests' }).getByRole('option').first().click();
  await soon(() => editor.panel.locator('.detail').innerText()).toMatch(/ st[rf]/);
  await editor.screenshots('transition');
  await editor.tab('Summary');
  await soon(() => editor.panel.locator('main').innerText()).toContain(
    'transition, launched on capture',
  );
});
