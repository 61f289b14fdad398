import fs from 'node:fs';
import { expect, test } from 'vitest';
import { gradeGiven } from '../../server/atpg/flows/given-tests';
import { accessOf } from '../../server/circuit/scan/access';
import { testSetOf } from '../../server/service/formats/common/test-set';
import { PatternFile } from '../../server/service/formats/pattern-readers/reading';
import { testFileWriters, testWriters } from '../../server/service/formats/test-writers';
import { analyse, runtime, testsFor } from '../support/analyse';
import { bench, c17, count, s27 } from '../support/circuits';
import { scratch, stuckat, stuckatJson } from '../support/command-line';
import { acken, ex63 } from '../support/textbook';

const handover = ({ analysis, testSet }) => ({
  testSet,
  access: () => accessOf(analysis.scan, analysis.scanned),
});

async function grade(netlist, text, path = 'tests', options = {}) {
  const analysis = await analyse(netlist, options);
  const { results, wrong } = await gradeGiven(
    analysis,
    new PatternFile({ path, text }).testsFor(analysis.scan),
    options,
    runtime,
  );
  return { ...testSetOf(results), wrong };
}

const compared = ({ tests }) => JSON.stringify(tests).replace(/,"unload":"X+"/g, '');

const pipeline = bench(
  'a b',
  'y',
  'p = DFF(n)',
  'q = DFF(m)',
  'r = DFF(p)',
  'n = NAND(a, q)',
  'm = XOR(r, b)',
  'y = OR(r, a)',
);
const twoClocks =
  'module m (input one, two, d, output y); reg p, q; always @(posedge one) p <= d; always @(posedge two) q <= p; assign y = q; endmodule';

test.each([
  ['c17', c17, {}],
  ['s27', s27, {}],
  ['s27 with X', s27, { fill: 'x' }],
  ['partial scan', pipeline, { scan: 'acyclic' }],
  ['no scan', s27, { scan: 'none', effort: 'fast' }],
  ['two clocks', twoClocks, {}],
  ['a port that is input and output', bench('a b', 'a y', 'y = AND(a, b)'), {}],
])('%s reads back from each format to the same coverage', async (_, netlist, options) => {
  const made = await testsFor(netlist, options);
  for (const format of ['json', 'csv', 'test', 'stil']) {
    const read = await grade(netlist, testWriters[format](handover(made)), `tests.${format}`);
    expect([format, read.wrong, read.faults.detected]).toEqual([
      format,
      [],
      made.testSet.faults.detected,
    ]);
    if (format !== 'test') expect(compared(read)).toEqual(compared(made.testSet));
  }
});

test("other tools' files give the tests that they mean", async () => {
  const cycle = { load: '011', in: '0000', out: '0', unload: '011' };
  for (const text of [
    'G3 G2 G1 G0 |\nG7 G6 G5 |\nG17\nBASIC_SCAN\n_num_of_pattern_1\n_pattern_1 0000 |  | 110 |  | 0 |  | 110\n',
    '* Primary inputs :\n  G0 G1 G2 G3\n  G5 G6 G7\n* Primary outputs:\n G17 G10 G11 G13\n\nG8 /1\n'.replace(
      '\nG8',
      '* Test patterns\nG8',
    ) + '  1: 0000011 0011\n',
    '0000011\nEND\n',
    '0 0 0 0 0 1 1',
    '0,0,0,0,0,1,1\r\n',
    'sep=;\n"G5";G6;G7;G0;G1;G2;G3\n0;1;1;0;0;0;0\n;;;\n',
  ])
    expect((await grade(s27, text)).tests).toEqual([{ cycles: [cycle] }]);
  const sequence = await grade(s27, '  1: 1100\n  2: 1100\n  3: 0010\n  4: 1001\n');
  expect([sequence.scanCells, sequence.tests[0].cycles.map(({ out }) => out).join('')]).toEqual([
    [],
    '1110',
  ]);
});

test.each([
  [
    '000000\n',
    'tests:1:1: This vector has 6 bits, but the netlist takes 4 inputs, or 7 with its flops',
  ],
  ['0000011\n000001\n', 'tests:2:1: This vector has 6 bits, but the netlist takes 7 signals'],
  ['0000011 01\n', 'tests:1:9: This response has 2 bits for 4 signals'],
  ['00z0011\n', "tests:1:1: '00z0011' is not a row of bits"],
  ['* nothing\n', 'tests:1:1: This file holds no test vectors'],
  ['G0,G9\n0,1\n', "tests:1:4: The netlist has no input or flop or output 'G9'"],
  ['G0,G1\n0\n', 'tests:2:1: This row has 1 field for 2 columns'],
  [
    'G0 |\nG5 |\nG17\nBASIC_SCAN\n_num_of_pattern_2\n_pattern_1 0 | | 1 | | X | | X\n',
    'tests:5:1: The file promises 2 patterns and holds 1',
  ],
])('bad rows get a located message: %j', async (text, message) => {
  await expect(grade(s27, text)).rejects.toThrow(message);
});

test.each([
  ['"G1" In;', '"H1" In;', /:\d+:\d+: 'G1' is neither a signal nor a group/],
  [/G1"/g, 'H1"', /:8:3: The netlist has no input 'H1'. Are these tests for another design/],
  ['"G6"', '"G9"', /:\d+:3: The netlist has no flop 'G9'/],
  [/("_pi" = \w+)P/, '$1', /:\d+:\d+: '_pi' has 7 signals, but is given 6 values/],
  [/("scan_in_0" = )\w{3};/, '$1\\h 7;', /:\d+:\d+: Stuckat does not support the data escape \\h/],
  ['"pattern 1":', 'MatchLoop 5 { V { } }', /:\d+:3: Stuckat does not support 'MatchLoop 5'/],
  ['PatternExec', 'Variables { }\nPatternExec', /does not support 'Variables'/],
  ["'40ns' H", "'60ns' H", /a comparison after the capture clock|wrong/],
  [/Call "slow_capture"/, 'Call "grab"', /'grab' is not defined/],
  ['  "slow_capture" {', '  "slow_capture" { Call "slow_capture";', /Does a procedure call itself/],
  [/"pattern 2"[^]*/, '', /:\d+:\d+: This block is not closed. Is the file cut short/],
])('bad STIL gets a located message: %s', async (from, to, message) => {
  const text = testWriters.stil(handover(await testsFor(s27)));
  await expect(grade(s27, text.replace(from, to), 'tests.stil')).rejects.toThrow(message);
});

test('a wrong expected value is placed at its bit, in a response and in the chain test', async () => {
  const text = testWriters.stil(handover(await testsFor(s27)));
  const flip = (_, before, bit) => before + (bit === 'L' ? 'H' : 'L');
  const spoilt = text
    .replace(/("scan_out_0" = XXX)([LH])/, flip)
    .replace(/("scan_out_0" = [LH])([LH])/, flip);
  const { wrong } = await grade(s27, spoilt, 'tests.stil');
  const marked = wrong.map(({ place, signal }) => {
    const [line, column] = place.split(':').slice(1).map(Number);
    return [
      signal,
      spoilt.split('\n')[line - 1][column - 1] !== text.split('\n')[line - 1][column - 1],
    ];
  });
  expect(marked).toEqual([
    ['scan_out_0', true],
    ['G6', true],
  ]);
});

test('a stimulus word has input k on bit k, reads back, and holds 32 inputs but not 33', async () => {
  const wide = (width) =>
    bench(
      count(width, (at) => `i${at}`).join(' '),
      'y',
      `y = AND(${count(width, (at) => `i${at}`).join(', ')})`,
    );
  const one = await testsFor(wide(7));
  const single = handover({
    ...one,
    testSet: { ...one.testSet, tests: [{ cycles: [{ in: '1110110', out: '0' }] }] },
  });
  expect(testWriters.stimulus(single)).toMatch(/# count 1\n00000037\n$/);
  expect([...testFileWriters.bin(single)]).toEqual([0, 0, 0, 0x37, 0, 0, 0, 0x37]);
  const made = await testsFor(wide(32));
  expect((await grade(wide(32), testWriters.stimulus(handover(made)))).tests).toEqual(
    made.testSet.tests,
  );
  const tooWide = handover(await testsFor(wide(33)));
  expect(() => testWriters.stimulus(tooWide)).toThrow('32 channels, but design has 33 inputs');
});

test('the VCD pulses the clock once in each cycle, and the testbench keeps names as text', async () => {
  const made = await testsFor(s27.replaceAll('G17', 'y"%s\\`x'));
  const vcd = testWriters.vcd(handover(made));
  const clock = /wire 1 (\S+) clock/.exec(vcd)[1];
  expect(vcd.split('\n').filter((line) => line === `1${clock}`)).toHaveLength(
    10 + 4 * made.testSet.tests.length + 3,
  );
  expect(testWriters.v(handover(made))).toContain(String.raw`names[0] = "y\042%s\134\140x";`);
});

test('grade lists detections, tops a set up, and writes wrong values only once they are repaired', () => {
  const at = scratch({ 'c17.bench': c17, 'rows.txt': '00000 00\n11111 11\n' });
  const args = ['grade', at('c17.bench'), '--tests', at('rows.txt'), '-o', at('out.json')];
  const refused = stuckat(...args);
  expect([refused.status, fs.existsSync(at('out.json'))]).toEqual([1, false]);
  expect(refused.stderr).toContain(
    'rows.txt:2:8: Test 1 expects 1 at 23, but the netlist gives 0.',
  );
  const { tests, faults, detections } = stuckatJson(
    ...args,
    '--repair',
    '--top-up',
    '--detections',
  );
  expect(tests.slice(0, 2).map(({ cycles }) => cycles[0])).toEqual([
    { in: '00000', out: '00' },
    { in: '11111', out: '10' },
  ]);
  expect([faults.detected, detections.flat().length, detections[0].includes('22 sa1')]).toEqual([
    34,
    34,
    true,
  ]);
});

test('a stored plan of format 1 is used as it is, and one with a missing flop is refused at its place', () => {
  const plan = (cell) =>
    `{"format":1,"chains":[{"scanIn":"in","scanOut":"out",\n"cells":["G7","${cell}"]}]}`;
  const at = scratch({ 's27.bench': s27, 'good.json': plan('G5'), 'bad.json': plan('G8') });
  stuckatJson('scan', at('s27.bench'), '--scan', at('good.json'), '-o', at('scanned.bench'));
  expect(stuckatJson('scan', at('scanned.bench')).chains).toMatchObject([
    { scanIn: 'in', scanOut: 'out', cells: ['G7', 'G5'] },
  ]);
  const { status, stderr } = stuckat('atpg', at('s27.bench'), '--scan', at('bad.json'));
  expect([status, stderr]).toEqual([
    1,
    expect.stringContaining("bad.json:2:15: The netlist has no flop 'G8'"),
  ]);
  expect(stuckat('scan', at('s27.bench'), '--scan', 'acyclic', '--exclude', 'G?').stderr).toMatch(
    /excluded flops: G5, G6 and G7/,
  );
  expect(stuckat('scan', at('s27.bench'), '--exclude', 'H*').stderr).toMatch(
    /excludes none of the 3 flops/,
  );
});

test("of Civelek's two listings for ex63, one is right and the other expects wrong values", async () => {
  const rows = (vectors, responses) =>
    vectors
      .split(' ')
      .map((bits, row) => `${bits} ${responses[row]}\n`)
      .join('');
  const atalanta = '1110110 1110111 1101101 1101111 1111111 1000111 1101011 0010111 0101111';
  expect(await grade(ex63, rows(atalanta, '010100000'))).toMatchObject({
    wrong: [],
    classes: { total: 23, detected: 21 },
  });
  const poyraz =
    '11X0111 01X0111 11X0111 10X0111 1111111 1111011 1111111 1111101 1111111 1111110 0X10111 X000111';
  const { wrong } = await grade(ex63, rows(poyraz, '10'.repeat(6)));
  expect(wrong.map(({ test: row }) => row + 1)).toEqual([5, 7, 9, 11]);
});

test("Acken's latch has a test of two frames for x4 sa0, from any state", async () => {
  // Its class goes by x6 sa1.
  const options = { scan: 'none' };
  const { testSet } = await testsFor(acken[22], { ...options, engine: 'frames' });
  expect([...testSet.aborted, ...testSet.untestable]).not.toContain('x6 sa1');
  const missedBy = async (...cycles) =>
    (
      await grade(
        acken[22],
        JSON.stringify({ ...testSet, tests: [{ cycles }] }),
        'tests.json',
        options,
      )
    ).aborted;
  const [first, second] = [{ in: '011' }, { in: '0XX', out: '0' }];
  expect(await missedBy(first)).toContain('x6 sa1');
  expect(await missedBy(first, second)).not.toContain('x6 sa1');
});
