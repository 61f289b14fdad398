import fs from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { soon, startVsCode } from './vscode';

let editor;
const warnings = () => editor.page.locator('.monaco-editor .squiggly-warning').count();
const answer = async (name) =>
  (await editor.see('.notifications-toasts .monaco-button', name)).click();

beforeAll(async () => void (editor = await startVsCode()));
afterAll(() => editor?.close());

test('a redundancy quick fix is previewed and applied, its warning goes, and Undo brings it back', async () => {
  await editor.open('redundant.bench');
  await soon(warnings).toBe(2);
  await editor.offerFix(
    'redundant.bench',
    'dry = AND',
    'dry',
    'Remove the redundant logic at dry sa0',
  );
  await editor.page.keyboard.press('Enter');
  await editor.see('.notifications-toasts', 'proved unchanged');
  await editor.screenshots('improve');
  await answer('Apply');
  await editor.page.locator('.monaco-diff-editor').waitFor({ state: 'detached' });
  await editor.see('.view-line', 'alarm = OR(hot, overflow)');
  await soon(warnings).toBe(1);
  await (await editor.see('.view-line', 'alarm = OR')).click();
  await editor.page.keyboard.press('Control+z');
  await editor.see('.view-line', 'alarm = OR(hot, overflow, dry)');
  await soon(warnings).toBe(2);
  expect(fs.readFileSync(`${editor.workspace}/redundant.bench`, 'utf8')).toContain('dry = AND');
});

test('the advice ranks the fixes, and leads to a preview', async () => {
  await editor.command('Stuckat: Plan Scan Chains');
  await editor.tab('Summary');
  await editor.panel.getByRole('button', { name: 'Try the fixes' }).click();
  const first = editor.panel.locator('.advice li').first();
  await soon(() => first.innerText()).toMatch(/Remove redundant logic[^]*75.00% → 100%/);
  await editor.screenshots('advice', () =>
    editor.panel.locator('.advice').scrollIntoViewIfNeeded(),
  );
  await first.getByRole('button').click();
  await editor.see('.notifications-toasts', 'Removes 2 redundant connections');
  await answer('Discard');
});
