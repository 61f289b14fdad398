// Each operation through the command line and through the language server, with the results compared.
import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { c17, s27 } from '../support/circuits';
import { scratch, stuckat, stuckatJson } from '../support/command-line';
import { eventually, openInServer } from '../support/language-client';

const read = (file) => fs.readFileSync(file, 'utf8');
const example = (name) => read(`examples/${name}`);
const fixture = (name) => read(`test/fixtures/fronts/${name}`);

/** One netlist on the disk and open in the server. `cli` and `json` run a command on it. */
async function bothFronts(text, settings = {}, files = {}) {
  const name = /\bmodule\b/.test(text) ? 'design.v' : 'design.bench';
  const at = scratch({ ...files, [name]: text });
  const editor = await openInServer(text, { settings, uri: pathToFileURL(at(name)).href });
  return {
    ...editor,
    at,
    cli: (command, ...args) => stuckat(command, at(name), ...args),
    json: (command, ...args) => stuckatJson(command, at(name), ...args),
    testSet: async () => JSON.parse(await editor.panel('export', { format: 'json' })),
    written: (file, command, ...args) => {
      stuckatJson(command, at(name), ...args, '-o', at(file));
      return read(at(file));
    },
  };
}

test('lint', async () => {
  const settings = { hazards: 'all', rules: { 'constant-net': 'off' }, maxProblemsPerRule: 1 };
  const { json, last } = await bothFronts(example('redundant.bench'), settings);
  const { diagnostics } = json(
    'lint',
    '--hazards',
    'all',
    '--rule',
    'constant-net=off',
    '--max-per-rule',
    '1',
  );
  expect(diagnostics.map(({ rule }) => rule)).toContain('redundant-fault');
  await eventually(() =>
    last('textDocument/publishDiagnostics')?.diagnostics.map(({ code, range, message }) => [
      code,
      range.start.line + 1,
      range.start.character + 1,
      message,
    ]),
  ).toEqual(diagnostics.map(({ rule, line, column, message }) => [rule, line, column, message]));
});

test('scoap', async () => {
  const { json, ask } = await bothFronts(s27, { inlayHints: true });
  const range = { start: { line: 0, character: 0 }, end: { line: 99, character: 0 } };
  const hints = (await ask('inlayHint', { range })).map(({ label }) => label);
  const nets = json('scoap').nets.map(({ cc0, cc1, co }) => `(${cc0},${cc1})${co}`);
  expect(nets).toHaveLength(17);
  expect(hints.sort()).toEqual(nets.sort());
});

test.each([
  [
    { seed: 5, effort: 'fast', fill: 'x', engine: 'podem' },
    '--seed 5 --effort fast --fill x --engine podem',
  ],
  [{ scan: 'none', hold: { G0: 1 } }, '--scan none --hold G0=1'],
  [
    { model: 'transition', launch: 'shift', detect: 2 },
    '--model transition --launch shift --detect 2',
  ],
  [{ model: 'path-delay', paths: 6 }, '--model path-delay --paths 6'],
  [
    { model: 'bridge', bridgeSample: 9, bridgeKind: 'or' },
    '--model bridge --sample 9 --bridge-kind or',
  ],
  [{ model: 'iddq', iddqBudget: 3 }, '--model iddq --budget 3'],
])('atpg with %j', async (settings, flags) => {
  const { json, panel, testSet } = await bothFronts(s27, settings);
  const expected = json('atpg', ...flags.split(' '));
  const { faults, classes, tests } = expected;
  expect(await panel('generate')).toMatchObject({ faults, classes, testCount: tests.length });
  expect(await testSet()).toEqual(expected);
  const { total } = await panel('faults', { test: 0, first: 0, count: 1 });
  expect(total).toBeGreaterThan(0);
});

test('export writes the same files, with the same warning', async () => {
  const { at, cli, panel, last } = await bothFronts(example('alu.v'));
  const formats = ['csv', 'test', 'stil', 'v', 'vcd', 'stimulus'];
  const { stderr } = cli('atpg', ...formats.flatMap((format) => ['-o', at(`tests.${format}`)]));
  await panel('generate');
  for (const format of formats)
    expect(await panel('export', { format })).toBe(read(at(`tests.${format}`)));
  expect(stderr).toContain('has no scan chains yet');
  expect(last('stuckat/warning')).toEqual({ message: stderr.trim() });
});

test('grade and top-up, with the faults of one test', async () => {
  const { at, json, panel, testSet } = await bothFronts(
    c17,
    { simulator: 'deductive' },
    { 'few.txt': '10101\n01110\n' },
  );
  const flags = ['--tests', at('few.txt'), '--simulator', 'deductive'];
  expect(await panel('grade', { path: at('few.txt') })).toEqual([]);
  const { detections, ...graded } = json('grade', ...flags, '--detections');
  expect(await testSet()).toEqual(graded);
  const { rows } = await panel('faults', { test: 0, first: 0, count: 99 });
  expect(rows.map(({ name }) => name)).toEqual(detections[0]);
  await panel('generate', { topUp: true });
  expect(await testSet()).toEqual(json('grade', ...flags, '--top-up'));
  expect(graded.faults.aborted).toBeGreaterThan(0);
});

test('grade takes the clocking that a file records', async () => {
  const { at, json, panel, testSet } = await bothFronts(
    fixture('gated.v'),
    {},
    { 'ideal.json': fixture('ideal.json') },
  );
  expect(await panel('grade', { path: at('ideal.json') })).toEqual([]);
  expect((await panel('overview')).run).toMatchObject({ faultCoverage: '96.15%', isStale: false });
  expect(await testSet()).toEqual(json('grade', '--tests', at('ideal.json')));
});

test('grade takes the held ports and the model that a file records, whatever the settings say', async () => {
  const { at, json, written, panel, testSet } = await bothFronts(s27, { model: 'bridge' });
  written('held.json', 'atpg', '--hold', 'G0=1', '--model', 'transition');
  expect(await panel('grade', { path: at('held.json') })).toEqual([]);
  expect(await testSet()).toEqual(json('grade', '--tests', at('held.json')));
});

test('diagnose refuses tests that a good chip fails', async () => {
  const files = Object.fromEntries(
    ['bad.json', 't.json', 'fail.log'].map((name) => [name, fixture(name)]),
  );
  const { at, cli, panel } = await bothFronts(fixture('c.bench'), {}, files);
  const { status, stderr } = cli(
    'diagnose',
    '--tests',
    at('bad.json'),
    '--failures',
    at('fail.log'),
  );
  expect([status, stderr]).toEqual([
    1,
    expect.stringContaining('A good chip would fail these tests'),
  ]);
  expect(await panel('grade', { path: at('bad.json') })).toHaveLength(1);
  await expect(panel('diagnose', { path: at('fail.log') })).rejects.toThrow(stderr.trim());
});

test('diagnose, and further tests', async () => {
  const { at, cli, json, panel } = await bothFronts(
    c17,
    {},
    { 'one.txt': '10101\n', 'fail.log': '0 22\n' },
  );
  const flags = ['--tests', at('one.txt'), '--failures', at('fail.log')];
  const { outcome, summary, candidates } = json('diagnose', ...flags);
  expect(outcome).toBe('explained');
  await panel('grade', { path: at('one.txt') });
  expect(await panel('diagnose', { path: at('fail.log') })).toMatchObject({
    outcome,
    summary,
    candidates,
  });
  const { stderr } = cli('diagnose', ...flags, '--distinguish', at('more.json'));
  expect(await panel('distinguish')).toEqual({
    summary: stderr.trim(),
    tests: read(at('more.json')),
  });
});

test('explain, with its abort limit, its drawing, all tests and the table of engines', async () => {
  const { at, json, panel } = await bothFronts(example('redundant.bench'), { backtracks: 0 });
  const explain = (fault, ...flags) =>
    json('explain', '--fault', fault, '--backtracks', '0', ...flags);
  const { explanation: given } = await panel('explain', { fault: 'both sa0', engine: 'podem' });
  expect(explain('both sa0', '--engine', 'podem')).toMatchObject({ ...given, status: 'aborted' });

  const { allTests, ...expected } = explain('auto sa1', '--all-tests', '-o', at('cone.svg'));
  expect(expected).toMatchObject(
    (await panel('explain', { fault: 'auto sa1', engine: 'auto' })).explanation,
  );
  expect(await panel('allTests')).toEqual(allTests);
  await panel('schematic', { unfolded: [] });
  expect(await panel('schematicFile')).toBe(read(at('cone.svg')));

  const { table } = await panel('compare', { fault: 'both sa0' });
  const outcomeOf = (row) => ['detected', 'untestable', 'aborted'].find((outcome) => row[outcome]);
  expect(table.slice(1).map((row) => row.slice(0, 2))).toEqual(
    explain('both sa0', '--compare').engines.map((row) => [row.engine, outcomeOf(row)]),
  );
});

test('scan plans, compares and inserts, and a placement orders for wire length', async () => {
  const placed = ['G5 0', 'G6 900', 'G7 400'].map((cell) =>
    cell.replace(/(\S+) (\d+)/, '- $1 DFF + PLACED ( $2 0 ) N ;'),
  );
  const def = `COMPONENTS 3 ;\n${placed.join('\n')}\nEND COMPONENTS\n`;
  const { at, json, written, panel } = await bothFronts(s27, {}, { 'placed.def': def });
  const { plan } = await panel('scan', { placement: at('placed.def') });
  expect(plan).toEqual(json('scan', '--placement', at('placed.def')));
  expect(plan.chains[0].cells[1]).toBe('G7');
  expect(await panel('compareScan', { chains: 1, measures: true })).toEqual(
    json('scan', '--chains', '1', '--measure').strategies,
  );
  const { files } = await panel('previewScan', { chains: 2 });
  expect(files[0].after).toBe(written('scanned.bench', 'scan', '--chains', '2'));
});

test('the fix of a DRC rule', async () => {
  const { json, written, panel } = await bothFronts(fixture('gated.v'), { scan: 'none' });
  const { line, column } = json('lint').diagnostics.find(({ rule }) => rule === 'gated-clock');
  const position = { line: line - 1, character: column - 1 };
  const { files } = await panel('previewFix', { rule: 'gated-clock', position });
  expect(files[0].after).toBe(written('fixed.v', 'scan', '--scan', 'none', '--fix', 'gated-clock'));
});

test('improve, and the ranking of fixes', async () => {
  const { at, json, panel, applied } = await bothFronts(example('redundant.bench'));
  const { comparisons } = json('improve', '--fix', 'redundancy', '-o', at('better.bench'));
  const preview = await panel('previewImprovement', { fix: 'redundancy' });
  expect(preview.comparisons).toEqual(comparisons);
  expect(applied(preview.files[0].edits)).toBe(read(at('better.bench')));
  expect((await panel('advice', { starts: true, yield: 0.5 })).advice).toEqual(
    json('improve', '--yield', '50'),
  );
});

test('bist', async () => {
  const { at, written, panel } = await bothFronts(example('alu.v'), { seed: 3 });
  const flags = [
    '--seed',
    '3',
    '--patterns',
    '8',
    '--testbench',
    at('run.v'),
    '--top-up',
    at('more.json'),
  ];
  const after = written('tested.v', 'bist', ...flags);
  expect(await panel('previewSelfTest', { patterns: 8 })).toMatchObject({
    files: [{ after }],
    testbench: read(at('run.v')),
    topUp: read(at('more.json')),
  });
});

test('modules', async () => {
  const { at, json, panel, testSet } = await bothFronts(example('filter.v'));
  const expected = json('modules', '--packages', at('packages'));
  await panel('testModules');
  expect(expected).toMatchObject(await testSet());
  expect(await panel('exportPackage', { index: 0 })).toBe(read(at('packages/mux4.package.json')));
});

test('states', async () => {
  const { at, json, panel } = await bothFronts(s27);
  expect((await panel('states')).report).toEqual(json('states', '-o', at('states.svg')));
  expect(await panel('exportStates', { format: 'svg' })).toBe(read(at('states.svg')));
});

test('simulate and inspect', async () => {
  const { json, panel } = await bothFronts(example('redundant.bench'));
  const vectors = ['11100', '01100'];
  const { nets, faultLists } = json(
    'simulate',
    ...vectors.flatMap((bits) => ['--vector', bits]),
    '--delay',
    'NOT=3',
    '--fault-lists',
    'deductive',
  );
  const shown = await panel('simulate', {
    vectors,
    method: 'event',
    delays: ['NOT=3'],
    isInertial: false,
  });
  expect(shown.nets).toEqual(
    expect.arrayContaining(nets.map((net) => expect.objectContaining(net))),
  );
  expect(await panel('faultLists', { vectors, method: 'deductive', filter: '' })).toMatchObject(
    faultLists,
  );

  const found = json('inspect', '--loops', '--hazards', 'all', '--forks');
  expect(await panel('loops')).toEqual(found.reconvergence);
  expect(await panel('blocked')).toEqual(found.untestable);
  expect(await panel('matrix', { withForks: true })).toEqual(found.matrix);
  const texts = ({ hazards }) => hazards.map(({ text }) => text);
  expect(texts(await panel('hazards', { scope: 'all' }))).toEqual(texts(found));
  expect(found.hazards).not.toEqual([]);
});

test('a cluster needs full scan', async () => {
  const { cli, panel } = await bothFronts(s27, { scan: 'none', cluster: 'slurm' });
  const { stderr } = cli('atpg', '--scan', 'none', '--cluster', 'slurm');
  expect(stderr).toContain('needs full scan');
  await expect(panel('generate')).rejects.toThrow(stderr.trim());
});

test('an option without effect gets a note, under the name that the user knows', async () => {
  const { cli, panel } = await bothFronts(s27, { scan: 'none', fill: 'x', launch: 'shift' });
  const reason = 'has no effect: sequential ATPG sets every bit for itself.';
  expect(cli('atpg', '--scan', 'none', '--fill', 'x').stderr).toContain(`--fill ${reason}`);
  expect((await panel('generate')).notes).toEqual(
    expect.arrayContaining([
      `stuckat.fill ${reason}`,
      expect.stringMatching(/^stuckat.launch has no effect/),
    ]),
  );
});
