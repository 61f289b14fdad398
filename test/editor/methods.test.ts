import { afterAll, beforeAll, test } from 'vitest';
import { c17 } from '../support/circuits';
import { innerLine } from '../support/levels';
import { soon, startVsCode } from './vscode';

let editor;

beforeAll(async () => {
  editor = await startVsCode({ 'c17.bench': c17, 'five.bench': innerLine });
});
afterAll(() => editor?.close());

/** The text that decorations put after the names on a line. */
async function valuesOn(lineText) {
  const line = await editor.see('.view-line', lineText);
  return line.evaluate((element) =>
    [...element.querySelectorAll('span')]
      .map((span) => element.ownerDocument.defaultView.getComputedStyle(span, '::after').content)
      .filter((content) => content.startsWith('"='))
      .join('')
      .replaceAll('"', ''),
  );
}

test('the Logic tab shows a loop, a hazard, its glitch, the fault lists and the matrix', async () => {
  const { panel, page } = editor;
  await editor.open('c17.bench');
  await editor.command('Stuckat: Simulate and Inspect the Logic');
  await editor.tab('Loops');
  await panel.getByText('connected', { exact: true }).waitFor();
  await panel.locator('.loops .row').first().click();
  // Every mention of the stem 3, of 10, 11 and 16, and of the closing gate 22.
  await soon(() => page.locator('.view-overlays [class*="TextEditorDecorationType"]').count()).toBe(
    13,
  );

  await editor.tab('Hazards');
  await panel
    .getByText('22 can glitch from 1 to 0 when 3 changes while 1=1, 2=1 and 6=1.')
    .waitFor();
  await panel.getByText('Simulate the step').click();
  await panel.getByText(/^22 goes 1→0→1/).click();
  await soon(() => valuesOn(/22.*NAND/)).toBe('=0=1=0');
  await editor.screenshots('glitch');

  await editor.tab('Fault lists');
  await panel.locator('.fault-lists').getByText('3->11 sa1').first().waitFor();
  await editor.tab('Matrix');
  await panel.getByTitle('22 reads 16').waitFor();
  await soon(() => valuesOn(/22.*NAND/)).toBe('');
});

test('a multi-valued netlist gets test sets, and values in all its digits', async () => {
  const { panel } = editor;
  await editor.open('five.bench');
  await editor.tab('Test sets');
  const line = panel.getByPlaceholder('Line, such as').last();
  await line.fill('g');
  await line.press('Enter');
  await panel.getByText('29 of 125 vectors').waitFor();
  await panel.getByTitle('Simulate this test').first().click();
  await soon(() => valuesOn(/MAX\(t1/)).toBe('=3=0=3');
});
