import fs from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { s27 } from '../support/circuits';
import { soon, startVsCode } from './vscode';

const nest = fs.readFileSync('test/fixtures/hierarchy.v', 'utf8');
let editor;
const rowsOf = (list) =>
  editor.panel.getByRole('listbox', { name: list, exact: true }).getByRole('option');
const press = (name) => editor.panel.locator('vscode-button', { hasText: name }).click();
const answer = async (name) =>
  (await editor.see('.notifications-toasts .monaco-button', name)).click();

beforeAll(async () => {
  editor = await startVsCode({
    'nest.v': nest,
    'clocking.v': fs.readFileSync('test/fixtures/clocking.v'),
    's27.bench': s27,
    'rows.txt': '0000011 0011\n1111111 0000\n',
  });
});
afterAll(() => editor?.close());

test('plans, previews, applies and undoes an insertion', async () => {
  await editor.open('nest.v');
  await editor.command('Stuckat: Plan Scan Chains');
  await soon(() => rowsOf('Scan chains').allInnerTexts()).toContainEqual(
    expect.stringMatching(/below\/u\s+clk ↓/),
  );
  await press('Insert…');
  await editor.see('.monaco-diff-editor .view-line', 'scan_enable');
  await editor.screenshots('scan');
  await answer('Apply');
  await soon(() => editor.panel.locator('body').innerText()).toContain('1 in the netlist');
  expect(await editor.save('nest.v')).toContain('assign scan_out_0 =');
  await editor.page
    .locator('.monaco-editor .view-lines')
    .first()
    .click({ position: { x: 5, y: 5 } });
  await editor.page.keyboard.press('Control+z');
  expect(await editor.save('nest.v')).toBe(nest);
});

test('a quick fix is previewed, and is refused once the document has changed', async () => {
  await editor.open('clocking.v');
  await editor.proofsOf('clocking.v');
  await editor.see('.monaco-editor .squiggly-warning');
  await editor.offerFix(
    'clocking.v',
    'wire gated_clock',
    'gated_clock',
    'Take the clock from a port in test mode',
  );
  await editor.page.keyboard.press('Enter');
  await editor.see('.monaco-diff-editor .view-line', 'test_mode');
  await editor.page.locator('.tab', { hasText: /^clocking\.v$/ }).click();
  await editor.focusOn('clocking.v');
  await editor.page.keyboard.type('_');
  await answer('Apply');
  await editor.see('.notifications-toasts', 'has changed since the preview');
  expect(await editor.save('clocking.v')).not.toContain('test_mode');
  await editor.command('Notifications: Clear All');
});

test('compares strategies, and shows tests without scan as waveforms', async () => {
  await editor.open('s27.bench');
  await editor.panel.getByRole('heading', { name: 's27.bench' }).waitFor();
  await editor.tab('Scan');
  await editor.tab('Flop graph');
  await editor.panel.locator('[data-cell="G5"]').waitFor();
  await editor.screenshots('flop-graph');
  await editor.tab('Compare');
  await editor.panel.getByRole('button', { name: 'Measure coverage' }).click();
  await soon(() => editor.panel.locator('.strategies').innerText()).toMatch(
    /No scan\s+0\s+0.0%\s+\d+\s+100%/,
  );
  await editor.screenshots('strategies');
  await editor.panel.getByRole('button', { name: 'No scan' }).click();
  await soon(() => editor.panel.locator('body').innerText()).toContain('No flop is scanned');
  await press('Generate Tests');
  await rowsOf('Tests').first().click();
  await soon(() => editor.panel.locator('.detail').textContent()).toContain('Unscanned flops');
  await editor.screenshots('waveform');
});

test('grades a file, marks its wrong values, and tops it up', async () => {
  await editor.command('Stuckat: Grade a File of Tests');
  await editor.choose('rows.txt');
  await soon(() => editor.panel.locator('.notice').first().innerText()).toContain(
    '2 expected values in rows.txt are wrong',
  );
  await editor.screenshots('grade');
  await editor.panel.getByRole('button', { name: 'Top up' }).click();
  await soon(() => editor.panel.locator('header').innerText()).toContain('100% test coverage');
  await editor.open('rows.txt');
  await editor.see('.monaco-editor .squiggly-error');
});
