import fs from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { multiplierBench, s27 } from '../support/circuits';
import { stuckatJson } from '../support/command-line';
import { soon, startVsCode } from './vscode';

const consensus = `module pick (input s, a, b, output y);
  wire ns, p, q, \\<b>both</b> ;
  not (ns, s);
  and (p, s, a);
  and (q, ns, b);
  and (\\<b>both</b> , a, b);
  or (y, p, q, \\<b>both</b> );
endmodule
`;

const mapped = `module chip (input a, b, output y, z);
  part left (.i(a), .j(b), .o(y));
  part right (.i(b), .j(y), .o(z));
endmodule

module part (input i, j, output o);
  wire n, spare;
  MIX first (.A(i), .B(j), .C(1'b1), .BLANK(n));
  MIX second (.A(n), .B(i), .C(j), .PARITY(o));
  MIX unread (.A(spare), .B(spare), .C(spare));
  assign spare = 1'b0;
endmodule
`;

let editor;
const rowsOf = (list) =>
  editor.panel.getByRole('listbox', { name: list, exact: true }).getByRole('option');

beforeAll(async () => {
  editor = await startVsCode({
    'pick.v': consensus,
    'large.bench': multiplierBench(64),
    'cells.lib': fs.readFileSync('test/fixtures/cells.lib'),
    'mapped.v': mapped,
    // VS Code keeps a file of more than 50 MB from extensions.
    'huge.bench': `${s27}${`# ${'padding '.repeat(125)}\n`.repeat(54_000)}`,
  });
});
afterAll(() => editor?.close());

/** The panel must show the very vectors that the command line makes. */
async function expectVectorsOf(file) {
  const { tests } = stuckatJson('atpg', `${editor.workspace}/${file}`);
  const expected = tests.map(({ cycles: [cycle] }) =>
    [cycle.in, cycle.load, cycle.out, cycle.unload].filter(Boolean).join(' '),
  );
  const shown = async () =>
    (await rowsOf('Tests').allInnerTexts())
      .map((row) => row.split(/\s+/).slice(1, -1).join(' '))
      .sort();
  await soon(shown).toEqual(expected.sort());
}

test('.bench: hover, the redundancy, Generate Tests from the code lens, and the vectors', async () => {
  await editor.open('redundant.bench');
  await editor.see('.monaco-editor .squiggly-warning');
  expect(await editor.hover('by_hand = AND', 'by_hand', 'detected by')).toContain(
    'CC0 2 · CC1 3 · CO 5',
  );
  expect(await editor.hover('dry = AND', 'dry', 'always 0')).toContain(
    'pump=0 forces filling=0, and pump=1 forces idle=0',
  );
  await (await editor.see('.codelens-decoration a', 'Generate Tests')).click();
  await expectVectorsOf('redundant.bench');
  await editor.see('.statusbar-item', '100%');
  await editor.tab('Summary');
  await editor.screenshots('hover', () => editor.hover('dry = AND', 'dry', 'always 0'));
});

test('a fault leads to its place and to its test, whose values show in the editor', async () => {
  await editor.tab('Faults');
  await editor.panel.getByPlaceholder('Filter by name').last().fill('overflow');
  await soon(() => rowsOf('Faults').count()).toBe(6);
  await rowsOf('Faults')
    .filter({ hasText: /^overflow sa0/ })
    .locator('.name')
    .click();
  await editor.see('.statusbar-item', 'Ln 24, Col 9');
  await editor.screenshots('faults');
  await rowsOf('Faults')
    .filter({ hasText: /^overflow sa0/ })
    .getByRole('button', { name: /^test/ })
    .click();
  await editor.panel.getByText(/Detects \d+ faults/).waitFor();
  const line = await editor.see('.view-line', 'overflow = AND');
  const values = () =>
    line.evaluate((element) =>
      [...element.querySelectorAll('span')]
        .map((span) => element.ownerDocument.defaultView.getComputedStyle(span, '::after').content)
        .filter((text) => text.includes('=')),
    );
  await soon(values).toEqual(['"=1"', '"=1"', '"=1"']);
});

test('tests export to a file, and go stale on an edit', async () => {
  await editor.panel.locator('header').getByText('Export…').click();
  await editor.choose('Atalanta .test');
  await editor.page.locator('.quick-input-widget').getByRole('button', { name: 'OK' }).click();
  const exported = `${editor.workspace}/redundant.test`;
  await soon(() => fs.existsSync(exported) && fs.readFileSync(exported, 'utf8')).toMatch(
    /^ {3}1: [01]{5} [01]{2}$/m,
  );

  await (await editor.see('.view-line', 'alarm = OR')).click();
  await editor.page.keyboard.press('Control+End');
  await editor.page.keyboard.type('spare = NOT(');
  await editor.see('.statusbar-item', 'Tests are stale');
  await editor.see('.monaco-editor .squiggly-error');
  expect(await editor.hover('by_hand = AND', 'by_hand', 'CC0')).toContain('CC0 2 · CC1 3');
  await editor.screenshots('stale');
  await editor.command('File: Revert File');
  await editor.see('.statusbar-item', '100%');
});

test('Verilog: hover, the redundancy, Generate Tests in the panel, and names as text', async () => {
  await editor.open('pick.v');
  await editor.see('.monaco-editor .squiggly-warning');
  expect(await editor.hover('and (p, s, a)', 'p', 'CC0')).toContain('CC0 2 · CC1 3 · CO 5');
  const hover = await editor.hover(', a, b);', 'both', /no test.*undetectable/s);
  expect(hover).toContain('<b>both</b> sa0');
  expect(hover).toContain('undetectable (UR), redundant');
  await editor.panel.getByText('Generate Tests', { exact: true }).click();
  await expectVectorsOf('pick.v');
  await editor.tab('Faults');
  await editor.panel.getByPlaceholder('Filter by name').last().fill('</b> sa0');
  await soon(() => rowsOf('Faults').allInnerTexts()).toContainEqual(
    expect.stringMatching(/^<b>both<\/b> sa0\s+redundant/),
  );
});

test('a design with flops: the title bar button, a selected test, chains and tints', async () => {
  await editor.open('alu.v');
  await editor.page
    .locator('.editor-actions')
    .getByRole('button', { name: 'Generate Tests' })
    .click();
  await editor.panel.getByRole('heading', { name: 'alu.v' }).waitFor();
  await editor.panel.getByText(/tests · 100% test coverage/).waitFor();
  await rowsOf('Tests').first().click();
  await editor.page.keyboard.press('ArrowDown');
  await editor.panel.getByRole('heading', { name: 'Test 1' }).waitFor();
  await editor.screenshots('tests');
  await editor.panel.getByText('Clear').click();

  await editor.command('Stuckat: Plan Scan Chains');
  await soon(() => rowsOf('Scan chains').count()).toBe(4);
  await editor.panel.locator('.amount input').fill('2');
  await editor.panel.getByText('2, each of 1 cell').waitFor();
  await editor.panel.getByText(/cycles: \d+ × \(1 \+ 1\) \+ 1/).waitFor();
  await editor.command('Stuckat: Toggle Difficulty Tints');
  await editor.see('.view-overlays [class*="TextEditorDecorationType"]');
  await editor.screenshots('tints');
  await editor.command('Stuckat: Toggle Difficulty Tints');
});

test('a large design draws only the rows in view, down to the last', async () => {
  await editor.open('large.bench');
  await editor.tab('Faults');
  await editor.panel.getByPlaceholder('Filter by name').last().fill('');
  await editor.panel.getByText(/^1\d\d,\d{3} faults$/).waitFor();
  await editor.panel.getByRole('listbox', { name: 'Faults', exact: true }).press('End');
  await soon(() =>
    editor.panel
      .getByRole('listbox', { name: 'Faults', exact: true })
      .getAttribute('aria-activedescendant'),
  ).toMatch(/^Faults-1\d{5}$/);
  expect(await rowsOf('Faults').count()).toBeLessThan(60);
  await editor.see('.statusbar-item', /Ln 243\d\d,/);
});

test('a quick fix picks the library, and coverage shows by module and by line', async () => {
  await editor.open('mapped.v');
  await editor.see('.monaco-editor .squiggly-error');
  await editor.offerFix('mapped.v', 'MIX first', 'MIX', 'Choose a cell library');
  await editor.screenshots('library');
  await editor.page.keyboard.press('Enter');
  await editor.choose('cells.lib');
  await soon(() => editor.page.locator('.monaco-editor .squiggly-error').count()).toBe(0);
  expect(JSON.parse(fs.readFileSync(`${editor.workspace}/stuckat.json`, 'utf8')).liberty).toEqual([
    'cells.lib',
  ]);

  await editor.command('Stuckat: Generate Tests');
  await editor.panel.getByText(/tests · 100% test coverage/).waitFor();
  await rowsOf('Tests').first().waitFor();
  await editor.tab('Summary');
  await editor.panel.getByText(/no complete set has fewer than \d/).waitFor();
  await editor.panel.getByText('part ×2').scrollIntoViewIfNeeded();
  await editor.screenshots('modules');
  await editor.panel.getByText('Show coverage by line').click();
  await editor.see('.coverage-deco-gutter.coverage-deco-miss');
  await editor.screenshots('lines');
});

test('Generate Tests works on a file that is too large for extensions to see', async () => {
  await editor.pick('huge.bench', 'huge.bench');
  await editor.see('.monaco-editor-pane-placeholder', 'very large');
  await editor.command('Stuckat: Generate Tests');
  await editor.panel.getByRole('heading', { name: 'huge.bench' }).waitFor();
  await expectVectorsOf('huge.bench');
});
