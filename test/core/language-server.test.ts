import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { bench, c17, commutedMultipliers, s27 } from '../support/circuits';
import { scratch } from '../support/command-line';
import { eventually, openInServer } from '../support/language-client';

const hoverText = async (editor) => (await editor.ask('hover'))?.contents.value;
const everything = { start: { line: 0, character: 0 }, end: { line: 999, character: 0 } };
const nested = `module inner (input ‸i, output o);
  not (o, i);
endmodule
module top (input [1:0] a, output y, z);
  inner u (.i(a[0]), .o(y));
  inner v (.i(y), .o(z));
endmodule`;

test('hover gives the measures, the neighbours, and a test for each fault', async () => {
  const editor = await openInServer(c17.replace('16 =', '‸16 ='));
  const text = await hoverText(editor);
  expect(text).toContain('CC0 4 · CC1 2 · CO 3');
  expect(text).toContain('Driven by NAND of `2` and `11`');
  expect(text).toContain('Read by NAND `22` and NAND `23`');
  await eventually(() => hoverText(editor)).toMatch(/`16->23 sa1` detected by in `[01]{5}`/);
  await editor.panel('generate');
  expect(await hoverText(editor)).toMatch(/`16 sa0` detected by test \d/);
});

test('hover shows sequential measures, instances, and names as text', async () => {
  expect(await hoverText(await openInServer(s27.replace('G7 =', '‸G7 =')))).toContain(
    'SC0 1 · SC1 1 · SO',
  );
  expect(await hoverText(await openInServer(nested))).toMatch(
    /used 2 times:\n- `u\/i` CC0 1 .*\n- `v\/i` CC0 2 /,
  );
  expect(await hoverText(await openInServer(bench('‸`<b>*x', '`<b>*x')))).toContain('`` `<b>*x ``');
});

test('cheap rules come at once, proofs follow, and an edit replaces both', async () => {
  const editor = await openInServer(bench('a b', 'y', 'n = AND(a, b)', 'y = OR(a, n)'));
  await editor.diagnostics().toMatchObject([
    {
      code: 'redundant-fault',
      severity: 2,
      codeDescription: { href: expect.stringMatching(/docs\/rules\.md#redundant-fault$/) },
    },
  ]);
  await editor.edit(bench('a b', 'y z', '‸y = OR(a, b)', 'z = AND(a, '));
  await editor.diagnostics().toMatchObject([{ code: 'syntax', severity: 1 }]);
  expect(await hoverText(editor)).toContain('CC0 3 · CC1 2 · CO 0');
  await expect(editor.panel('generate')).rejects.toThrow('Line 6: Expected a net name');
});

test('settings change severities and turn on inlay hints', async () => {
  const editor = await openInServer(bench('a', 'a', 'n = NOT(a)'), {
    settings: { rules: { 'unused-net': 'hint' }, inlayHints: true },
  });
  await editor.diagnostics().toMatchObject([{ code: 'unused-net', severity: 4 }]);
  expect((await editor.ask('inlayHint', { range: everything })).map(({ label }) => label)).toEqual([
    '(1,1)0',
    '(2,2)∞',
  ]);
});

test.each([
  ['arithmetic', 'module m (input [3:0] a, output [3:0] y); assign y = a + undeclared; endmodule'],
  ['SystemVerilog', 'module m (input logic a, output logic y); always_comb y = a; endmodule'],
  ['a testbench', 'module bench; reg a; chip c (a); initial begin #1 $finish; end endmodule'],
])('%s gets no diagnostics and no lenses', async (_, text) => {
  const editor = await openInServer(text);
  await editor.diagnostics().toEqual([]);
  expect(await editor.ask('codeLens')).toBeNull();
});

test('definition is the driver, through the hierarchy; references include named pins', async () => {
  const editor = await openInServer(nested.replace('‸', '').replace('.i(y)', '.i(‸y)'));
  expect(await editor.ask('definition')).toMatchObject([
    { range: { start: { line: 1, character: 7 } } },
  ]);
  await editor.edit(nested);
  const places = await editor.ask('references', { context: { includeDeclaration: false } });
  expect(places.map(({ range }) => range.start.line)).toEqual([1, 4, 5]);
});

test('rename escapes what it must, and refuses a clash', async () => {
  const editor = await openInServer(nested);
  const { changes } = await editor.ask('rename', { newName: 'in[0]' });
  expect(editor.applied(changes[editor.uri])).toBe(
    nested.replace('‸', '').replace(/\bi\b/g, '\\in[0] '),
  );
  await expect(editor.ask('rename', { newName: 'o' })).rejects.toThrow(
    'already has something named o',
  );
});

test('outline, completion, semantic tokens and lenses', async () => {
  const editor = await openInServer(bench('alpha', 'q', 'q = DFF(beta)', 'beta = NOT(al‸)'));
  expect(
    (await editor.ask('documentSymbol')).map(({ name, detail }) => `${name} ${detail}`),
  ).toEqual(['alpha input', 'q output', 'q DFF', 'beta NOT']);
  expect((await editor.ask('completion')).items.map(({ label }) => label)).toEqual(['alpha']);
  expect((await editor.ask('semanticTokens/full')).data.slice(0, 5)).toEqual([0, 6, 5, 1, 1]);
  expect((await editor.ask('codeLens')).map(({ command }) => command.title)).toEqual([
    'Generate Tests',
    'Plan Scan Chains',
  ]);
  await editor.edit(bench('a', 'y', 'y = ‸'));
  expect((await editor.ask('completion')).items.map(({ label }) => label)).toContain('NAND');
});

test('the panel gets tests, faults and values, which an edit makes stale', async () => {
  const text = bench('a b', 'y', 'y = AND(a, b)');
  const editor = await openInServer(text);
  expect(await editor.panel('generate')).toMatchObject({
    testCount: 3,
    testCoverage: '100%',
    isStale: false,
  });
  const all = { first: 0, count: 99 };
  const test = (await editor.panel('tests', all)).rows.findIndex((row) => row.in === '11');
  expect((await editor.panel('faults', { ...all, test })).rows.map(({ name }) => name)).toEqual([
    'a sa0',
    'b sa0',
    'y sa0',
  ]);
  expect(
    (await editor.panel('marks', { range: everything, test })).map(({ value }) => value).join(''),
  ).toBe('111111');
  await editor.edit(`# moved\n${text}`);
  expect((await editor.panel('overview')).run.isStale).toBe(true);
  expect((await editor.panel('locate', { kind: 'fault', name: 'y sa0' })).range.start.line).toBe(4);
  await editor.edit(text);
  expect((await editor.panel('overview')).run.isStale).toBe(false);
});

test('hover answers during a run, and a stopped run keeps its tests', async () => {
  const editor = await openInServer(commutedMultipliers(14).replace('a0', '‸a0'), {
    settings: { proveInBackground: false },
  });
  const run = editor.panel('generate');
  await eventually(() => editor.last('stuckat/progress')?.total).toBeGreaterThan(0);
  expect(await hoverText(editor)).toContain('CC0 1');
  await editor.panel('stop');
  const { wasStopped, classes } = await run;
  expect([wasStopped, classes.aborted > 0, classes.detected > 0]).toEqual([true, true, true]);
});

test('hover answers during any other operation too, and Stop gives that up', async () => {
  const editor = await openInServer(commutedMultipliers(14).replace('a0', '‸a0'), {
    settings: { proveInBackground: false, engineSeconds: 1000 },
  });
  await editor.panel('overview');
  const comparison = editor.panel('compare');
  expect(await hoverText(editor)).toContain('CC0 1');
  await editor.panel('stop');
  expect(await comparison).toEqual({ refusal: 'This was stopped.' });
});

test('a crashed worker fails its request, and the server goes on', async () => {
  const crash =
    "require('node:worker_threads').parentPort?.on('message', (call) => call.name === 'atpg' && process.exit(9));";
  const editor = await openInServer(c17.replace('16 =', '‸16 ='), {
    nodeOptions: ['--require', scratch({ 'crash.cjs': crash })('crash.cjs')],
  });
  await expect(editor.panel('generate')).rejects.toThrow('exit code 9');
  await eventually(() => hoverText(editor)).toContain('detected by');
});

test('a file that the editor does not hold is read from the disk', async () => {
  const editor = await openInServer(c17);
  const uri = pathToFileURL(scratch({ 'large.bench.gz': gzipSync(s27) })('large.bench.gz')).href;
  await editor.panel('openFromDisk', { uri });
  expect((await editor.panel('generate', { uri })).classes).toMatchObject({
    total: 32,
    detected: 32,
  });
});
