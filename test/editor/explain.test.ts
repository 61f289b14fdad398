import fs from 'node:fs';
import { afterAll, beforeAll, test } from 'vitest';
import { multiplierBench } from '../support/circuits';
import { stuckatJson } from '../support/command-line';
import { soon, startVsCode } from './vscode';

let editor;
const steps = () => editor.panel.getByRole('listbox', { name: 'Steps' }).getByRole('option');
const verdict = (hasText) => editor.panel.locator('p.status', { hasText }).waitFor();
const valueOn = (net) => editor.panel.locator(`text.value[data-net="${net}"]`).textContent();
const button = (name) => editor.panel.getByRole('button', { name, exact: true });

async function widenPanel(width) {
  const bar = await editor.page.locator('.part.sidebar').boundingBox();
  await editor.page.mouse.move(bar.x + bar.width, 400);
  await editor.page.mouse.down();
  await editor.page.mouse.move(bar.x + width, 400, { steps: 3 });
  await editor.page.mouse.up();
}

beforeAll(async () => {
  editor = await startVsCode({ 'product.bench': multiplierBench(5) });
});
afterAll(() => editor?.close());

test('the hover explains a detected fault, and the schematic and the source follow the steps', async () => {
  await editor.open('redundant.bench');
  await editor.see('.monaco-editor .squiggly-warning');
  await editor.hover('by_hand = AND', 'by_hand', 'detected by');
  await editor.page.locator('.monaco-hover a', { hasText: 'Explain' }).first().click();
  await verdict('Detected');
  const expected = stuckatJson(
    'explain',
    `${editor.workspace}/redundant.bench`,
    '--fault',
    'by_hand sa0',
  );
  await soon(() => steps().locator('span:last-child').allTextContents()).toEqual(
    expected.steps.map(({ text }) => text),
  );
  await soon(() => valueOn('valve')).toBe('1/0');
  await widenPanel(570);
  await editor.screenshots('explain-detected');

  await steps().first().click();
  await soon(() => valueOn('valve')).toBe('');
  await editor.page.keyboard.press('ArrowDown');
  await soon(() => valueOn('button')).toBe('1');
  const marksOn = async (line) =>
    (await editor.see('.view-line', line)).evaluate((element) =>
      [...element.querySelectorAll('span')]
        .map((span) => element.ownerDocument.defaultView.getComputedStyle(span, '::after').content)
        .filter((content) => content.includes('='))
        .join(''),
    );
  await soon(() => marksOn('by_hand = AND')).toBe('"=1/0""=1""=1"');

  await editor.panel.getByRole('tab', { name: 'All tests' }).click();
  await editor.panel.getByText('4 of the 32 vectors are tests').waitFor();
  await editor.panel.getByRole('tab', { name: 'Engines' }).click();
  await soon(() => editor.panel.locator('.comparison td', { hasText: 'detected' }).count()).toBe(
    11,
  );
  await editor.panel.getByRole('tab', { name: 'Steps' }).click();
});

test('the code action of a diagnostic explains a redundant fault, which exports as SVG', async () => {
  await editor.offerFix(
    'redundant.bench',
    'both = AND',
    'both',
    'Explain why both sa0 has no test',
  );
  await editor.page.keyboard.press('Enter');
  await verdict('Untestable, redundant');
  await editor.panel.locator('.schematic').waitFor();
  await steps().filter({ hasText: 'conflict' }).click();
  await editor.screenshots('explain-redundant');

  await button('Export…').click();
  await editor.page.locator('.quick-input-widget').getByRole('button', { name: 'OK' }).click();
  const file = `${editor.workspace}/redundant.svg`;
  await soon(() => fs.existsSync(file) && fs.readFileSync(file, 'utf8')).toMatch(
    /both sa0: untestable/,
  );
});

test('the palette and the fault list lead to a large cone, which unfolds', async () => {
  await editor.open('product.bench');
  await editor.command('Explain Fault');
  await editor.see('.quick-input-title', 'Explain a fault');
  await editor.page.locator('.quick-input-box input').fill('n40 sa7');
  await editor.choose('n40 sa7');
  await button('n40 sa1').waitFor();

  await editor.proofsOf('product.bench');
  await editor.panel.getByPlaceholder('Filter by name').last().fill('n40 sa1');
  await soon(() => button('why').count()).toBeOneOf([1, 2, 3]);
  await button('why').first().click();
  await verdict('Detected');
  await editor.panel.getByText("of the cone's 107 gates").waitFor();
  await widenPanel(1000);
  await editor.screenshots('explain-large');
  const gates = () => editor.panel.locator('.part:is(.and, .or, .xor)').count();
  await editor.panel.locator('[data-unfolds]').first().press('Enter');
  await soon(gates).toBeGreaterThan(60);
});
