import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { bench, c17, commutedMultipliers, count, s27 } from '../support/circuits';
import { program, scratch, stuckat, stuckatJson } from '../support/command-line';

const read = (file) => fs.readFileSync(file, 'utf8');

test('atpg prints a report, and writes each format', () => {
  const at = scratch({ 's27.bench': s27 });
  const { status, stdout, stderr } = stuckat(
    'atpg',
    at('s27.bench'),
    ...['t.json', 't.csv', 't.test'].flatMap((name) => ['-o', at(name)]),
  );
  expect([status, stderr]).toEqual([0, '']);
  expect(stdout).toMatch(/3 flops, under full scan[^]*Detected +52 +32[^]*Test coverage +100%/);
  const saved = JSON.parse(read(at('t.json')));
  expect(saved).toEqual(stuckatJson('atpg', at('s27.bench'), '--threads', '1'));
  expect(saved).toMatchObject({
    format: 1,
    model: 'stuck',
    inputs: ['G0', 'G1', 'G2', 'G3'],
    outputs: ['G17'],
    scanCells: ['G5', 'G6', 'G7'],
    untestable: [],
  });
  const [cycle] = saved.tests[0].cycles;
  expect(read(at('t.csv')).split('\n')[1]).toBe(
    [0, ...cycle.in, ...cycle.load, ...cycle.out, ...cycle.unload].join(),
  );
  expect(read(at('t.test'))).toContain(
    `\n   1: ${cycle.in}${cycle.load} ${cycle.out}${cycle.unload}\n`,
  );
});

test('scoap gives null for what cannot be done, and keeps names as text in CSV', () => {
  const at = scratch({ 'a.bench': bench('a', 'a', '@sum"1 = NOT(a)') });
  expect(stuckatJson('scoap', at('a.bench'), '-o', at('m.csv')).nets).toMatchObject([
    { name: 'a', cc0: 1, cc1: 1, co: 0 },
    { name: '@sum"1', cc0: 2, cc1: 2, co: null },
  ]);
  expect(read(at('m.csv'))).toContain(`"'@sum""1",2,2,,`);
});

test('lint gives JSON and SARIF, and fails only on errors', () => {
  const file = 'examples/redundant.bench';
  expect(stuckatJson('lint', file).diagnostics).toMatchObject([
    { rule: 'redundant-fault', severity: 'warning', file, line: 16, column: 1 },
    { line: 23 },
  ]);
  const { status, stdout } = stuckat('lint', file, '--sarif', '--rule', 'redundant-fault=error');
  expect(status).toBe(1);
  expect(JSON.parse(stdout).runs[0].results[0]).toMatchObject({
    ruleId: 'redundant-fault',
    level: 'error',
    locations: [
      {
        physicalLocation: {
          artifactLocation: { uri: file },
          region: { startLine: 16, endColumn: 5 },
        },
      },
    ],
  });
});

test('scan balances chains, and explains limits that cannot both be met', () => {
  const flops = count(10, (index) => `q${index}`);
  const at = scratch({
    'a.bench': bench(
      'scan_in_0',
      'q9',
      flops.map((name) => `${name} = DFF(scan_in_0)`),
    ),
    't.json': JSON.stringify({ tests: [{ cycles: [{}] }, { cycles: [{}] }] }),
  });
  const plan = stuckatJson('scan', at('a.bench'), '--max-length', '4', '--tests', at('t.json'));
  expect(plan.chains.map(({ cells }) => cells.length)).toEqual([4, 3, 3]);
  expect(plan.chains.flatMap(({ cells }) => cells)).toEqual(flops);
  expect(plan).toMatchObject({
    format: 1,
    testCycles: 14,
    chains: [{ scanIn: 'scan_in_0_' }, {}, {}],
  });
  expect(stuckat('scan', at('a.bench'), '--chains', '2', '--max-length', '4')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Allow 3 chains, or a length of 5'),
  });
});

describe('grade', () => {
  const given = (cycle, fields) =>
    JSON.stringify(
      { format: 1, inputs: ['b', 'a'], outputs: ['y'], tests: [{ cycles: [cycle] }], ...fields },
      null,
      1,
    );
  const files = (tests) => {
    const at = scratch({
      'a.bench': bench('a b', 'y', 'n = NOT(b)', 'y = AND(a, n)'),
      't.json': tests,
    });
    return [at('a.bench'), '--tests', at('t.json')];
  };

  test('opens a stored test set of format 1, and finds its coverage again', () => {
    const stored = JSON.parse(read('test/fixtures/s27-format-1.json'));
    delete stored.lowerBound;
    const at = scratch({ 's27.bench': s27 });
    expect(
      stuckatJson('grade', at('s27.bench'), '--tests', 'test/fixtures/s27-format-1.json'),
    ).toMatchObject(stored);
  });

  test('takes signals by name, and sees nothing where X is expected', () => {
    expect(stuckatJson('grade', ...files(given({ in: '01', out: '1' }))).faults).toEqual({
      total: 8,
      detected: 4,
      untestable: 0,
      aborted: 4,
    });
    expect(stuckatJson('grade', ...files(given({ in: '01', out: 'X' }))).faults.detected).toBe(0);
    expect(
      stuckat('grade', ...files(given({ in: '01', out: '1' })), '--min-coverage', '51').status,
    ).toBe(1);
  });

  test('proves the missed faults untestable on request, and keeps the held ports', () => {
    const at = scratch();
    const made = stuckatJson(
      'atpg',
      'examples/redundant.bench',
      '--hold',
      'hot=0',
      '-o',
      at('t.json'),
    );
    expect(
      stuckatJson('grade', 'examples/redundant.bench', '--tests', at('t.json'), '--prove'),
    ).toEqual({ ...made, lowerBound: undefined });
  });

  test.each([
    [
      given({ in: '01', out: '0' }),
      /t\.json:15:14: Test 0 expects 0 at y, but the netlist gives 1/,
    ],
    [given({ in: '0', out: '0' }), /t\.json:14:\d+: "in" of test 0 has 1 bit for 2 signals/],
    [given({ in: '0Z', out: '0' }), /t\.json:14:\d+: .*A bit is 0, 1 or X/],
    [given({}, { inputs: ['c'] }), /t\.json:4:3: The netlist has no input 'c'/],
    [given({}, { format: 3 }), /t\.json:2:12: .*reads format/],
    ['{"tests": [', /t\.json:1:12: This is not a JSON test set/],
  ])('refuses bad tests with their place (%#)', (tests, message) => {
    expect(stuckat('grade', ...files(tests))).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(message),
    });
  });
});

test.each([
  ['empty.bench', '', /empty\.bench:1:1: error: This file holds no netlist/],
  ['empty.v', '', /empty\.v:1:1: error: This file holds no netlist/],
  [
    'binary.bench',
    Buffer.from([0x7f, 0x45, 0x4c, 0x46, 2, 1, 0, 0xff]),
    /binary\.bench:1:7: This is a binary file/,
  ],
  ['cut.bench', c17.slice(0, -6), /cut\.bench:13:\d+: error: Expected/],
  [
    'cut.v',
    'module m (input a, output y);\nnot (y, a);\n',
    /cut\.v:1:8: error: Module m has no 'endmodule'/,
  ],
  ['cut.bench.gz', gzipSync(c17).subarray(0, 40), /gzip data is cut short/],
  ['missing.bench', undefined, /missing\.bench: Cannot read this file: there is no such file/],
])('%s exits with 1, a plain message, and the old output untouched', (name, content, message) => {
  const at = scratch({ 'old.json': 'precious', ...(content !== undefined && { [name]: content }) });
  const { status, stderr } = stuckat('atpg', at(name), '-o', at('old.json'));
  expect(status).toBe(1);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/\n\s+at /);
  expect(read(at('old.json'))).toBe('precious');
  expect(fs.readdirSync(at()).filter((file) => file.endsWith('.tmp'))).toEqual([]);
});

test.each([
  [[]],
  [['atpg']],
  [['polish', 'a.bench']],
  [['atpg', 'a.bench', '--seed', 'x']],
  [['atpg', 'a.bench', '-o', 'a.doc']],
  [['grade', 'a.bench']],
])('wrong usage exits with 2: %j', (args) => {
  expect(stuckat(...args)).toMatchObject({ status: 2, stdout: '' });
});

test.each([
  ['a byte-order mark', Buffer.from(`\ufeff${c17}`)],
  ['UTF-16', Buffer.from(`\ufeff${c17}`, 'utf16le')],
  ['big-endian UTF-16 without a mark', Buffer.from(c17, 'utf16le').swap16()],
  ['a Latin-1 comment', Buffer.from(`# größe\n${c17.trim().replaceAll(' ', '\t')}`, 'latin1')],
  ['gzip', gzipSync(c17)],
])('a file with %s reads like a clean one', (_, bytes) => {
  const [clean, saved] = [c17, bytes].map((content) =>
    stuckatJson('scoap', scratch({ 'c17.bench': content })('c17.bench')),
  );
  expect(saved).toEqual(clean);
});

describe('a chain 100,000 gates deep', () => {
  const depth = 100_000;
  const chain = (gate) =>
    bench(
      'n0 b',
      `n${depth} b`,
      count(depth, (index) => `n${depth - index} = ${gate(`n${depth - index - 1}`)}`),
    );

  test.each([
    ['inverters', (input) => `NOT(${input})`, 0],
    ['XORs', (input) => `XOR(${input}, b)`, 0],
    ['ANDs that share an input', (input) => `AND(${input}, b)`, depth],
  ])('of %s gets every verdict', (_, gate, untestable) => {
    const at = scratch({ 'deep.bench': chain(gate) });
    expect(stuckatJson('atpg', at('deep.bench')).classes).toMatchObject({ untestable, aborted: 0 });
  });

  test('in Verilog gets its measures, and closed into a loop one message', () => {
    const gates = count(depth, (index) => `buf (n${index + 1}, n${index});`).join('\n');
    const at = scratch({
      'deep.v': `module m (input n0, output n${depth});\n${gates}\nendmodule`,
      'ring.v': `module m (output n0);\n${gates}\nnot (n0, n${depth});\nendmodule`,
    });
    expect(stuckatJson('scoap', at('deep.v')).nets[0]).toMatchObject({ name: 'n0', co: depth });
    expect(stuckat('lint', at('ring.v')).stdout).toMatch(
      /depends on itself[^]*0 errors, 1 warning/,
    );
  });
});

describe('a run that cannot finish', () => {
  function expectValidPart(at) {
    const saved = JSON.parse(read(at('t.json')));
    expect(saved.classes.aborted).toBeGreaterThan(0);
    expect(saved.classes.detected).toBeGreaterThan(0);
    expect(stuckatJson('grade', at('hard.bench'), '--tests', at('t.json')).classes.detected).toBe(
      saved.classes.detected,
    );
  }

  test('keeps its tests at the time limit', () => {
    const at = scratch({ 'hard.bench': commutedMultipliers(14) });
    expect(
      stuckat('atpg', at('hard.bench'), '--time-limit', '1', '-o', at('t.json')),
    ).toMatchObject({ status: 0, stderr: expect.stringContaining('Stopped early') });
    expectValidPart(at);
  });

  test('shows progress on a terminal, and keeps its tests at Ctrl-C', async () => {
    const at = scratch({
      'hard.bench': commutedMultipliers(14),
      'terminal.cjs': 'process.stderr.isTTY = true;',
    });
    const child = spawn(process.execPath, [
      '--require',
      at('terminal.cjs'),
      program,
      'atpg',
      at('hard.bench'),
      '-o',
      at('t.json'),
    ]);
    expect(String(await once(child.stderr, 'data'))).toMatch(/░ [\d,]+ of [\d,]+ classes/);
    child.kill('SIGINT');
    child.stdout.resume();
    expect((await once(child, 'exit'))[0]).toBe(1);
    expectValidPart(at);
  });
});
