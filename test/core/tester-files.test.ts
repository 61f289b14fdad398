// Tests that choose their pulses or drive pads, in every format, and the replay that guards a tester's files.
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { gradeGiven } from '../../server/atpg/flows/given-tests';
import { accessOf } from '../../server/circuit/scan/access';
import { testSetOf } from '../../server/service/formats/common/test-set';
import { PatternFile } from '../../server/service/formats/pattern-readers/reading';
import { Program } from '../../server/service/formats/tester/program';
import { firstMismatch } from '../../server/service/formats/tester/replay';
import { testFilesOf } from '../../server/service/operations/test-run';
import { analyse, runtime, testsFor } from '../support/analyse';
import { awkwardChips, withChains } from '../support/awkward-chips';
import { cellModule } from '../support/cells';
import { s27 } from '../support/circuits';
import { scratch, stuckat } from '../support/command-line';
import { openInServer } from '../support/language-client';
import { latchWithReset, orClockGate, padChip } from '../support/tester-chips';

const filesOf = ({ analysis, results, testSet }, formats, options = {}) =>
  testFilesOf(analysis, results, testSet, { formats, ...options });
const fileOf = (made, format, options = {}) => {
  const { files, refusals } = filesOf(made, [format], options);
  expect(refusals).toEqual([]);
  return files[format];
};

async function grade(netlist, text, path, options = {}) {
  const analysis = await analyse(netlist, options);
  const given = new PatternFile({ path, text }).testsFor(analysis.scan);
  const { results, wrong } = gradeGiven(analysis, given, options, runtime);
  return { analysis, results, testSet: testSetOf(results), wrong };
}

/** Tests for a design from the cycles of each, with the responses that the grader gives. */
const given = (netlist, names, ...tests) =>
  grade(
    netlist,
    JSON.stringify({ ...names, tests: tests.map((cycles) => ({ cycles })) }),
    't.json',
  );

const padNames = { inputs: ['oe_n', 'a'], scanCells: ['f'], pulsed: ['clk'], inouts: ['pad'] };
const padTest = () => given(padChip, padNames, [{ load: '0', in: '10', pulse: '1', drive: '1' }]);
const resetNames = { inputs: ['rst_n', 'we', 'd'], scanCells: ['f'], pulsed: ['clk', 'rst_n'] };
const resetTest = () => given(latchWithReset, resetNames, [{ load: '1', in: '100', pulse: '01' }]);

describe('formats', () => {
  const ownChains = { orClockGate, padChip, latchWithReset };
  const names = [...Object.keys(ownChains), ...Object.keys(awkwardChips)];
  test.each(names.flatMap((name) => ['stuck', 'transition'].map((model) => [name, model])))(
    '%s, %s: the replay passes, and JSON, CSV and STIL read back to the same coverage',
    async (name, model) => {
      const netlist = ownChains[name] ?? withChains(awkwardChips[name]);
      const made = await testsFor(netlist, { model });
      for (const format of ['json', 'csv', 'stil']) {
        const { wrong, testSet } = await grade(netlist, fileOf(made, format), `t.${format}`, {
          model,
        });
        expect([format, wrong, testSet.faults.detected, testSet.tests.length]).toEqual([
          format,
          [],
          made.testSet.faults.detected,
          made.testSet.tests.length,
        ]);
      }
    },
  );

  test('only a set that needs format 2 gets it', async () => {
    const plain = (await testsFor(s27)).testSet;
    expect([plain.format, JSON.stringify(plain).match(/pulse|inouts|drive/)]).toEqual([1, null]);
    expect((await padTest()).testSet).toMatchObject({
      format: 2,
      pulsed: ['clk'],
      inouts: ['pad'],
      tests: [{ cycles: [{ out: 'X0', unload: '1', pulse: '1', drive: '1' }] }],
    });
  });

  test.each([
    ['"pulse":"1"', '"pulse":"X"', "clk is given 'X'. A pulse is 0 or 1."],
    ['"pulse":"1"', '"pulse":"11"', '"pulse" of test 0 has 2 bits for 1 signal.'],
    ['"drive":"1"', '"drive":"H"', "pad is given 'H'. A drive is 0, 1 or Z."],
    ['"inouts":["pad"]', '"inouts":["so"]', "The netlist has no three-state inout 'so'."],
    ['"pulsed":["clk"]', '"pulsed":["a"]', 'a is pulsed, but it is no clock, set, clear or latch'],
    ['"format":2', '"format":3', 'This version of Stuckat reads formats 1 and 2, not 3.'],
    ['"in":"1', '"in":"0', 'Test 0 lets two drivers of a bus or a pad fight.'],
  ])('%s changed to %s gets a located message', async (from, to, message) => {
    const text = JSON.stringify((await padTest()).testSet).replace(from, to);
    const error = await grade(padChip, text, 't.json').catch((thrown) => thrown);
    expect(error.message).toMatch(/^t\.json:1:\d+: /);
    expect(error.message).toContain(message);
  });

  test('a bad drive in CSV is placed at its field', async () => {
    await expect(grade(padChip, 'in oe_n,drive pad\n1,Z\n1,7\n', 't.csv')).rejects.toThrow(
      "t.csv:3:3: pad is given '7'",
    );
  });

  test("Atalanta's format refuses such a set, and the others are still written", async () => {
    const { files, refusals } = filesOf(await padTest(), ['test', 'csv']);
    expect(Object.keys(files)).toEqual(['csv']);
    expect(refusals).toEqual([expect.stringContaining('which pads it drives')]);
  });
});

/** The changes of one signal of a VCD file, as `time:value`. */
function changesOf(vcd, name) {
  const code = vcd.match(new RegExp(`wire 1 (\\S+) ${name} `))[1];
  let time;
  return vcd.split('\n').flatMap((line) => {
    if (line.startsWith('#')) time = line.slice(1);
    return /^[01xz]/.test(line) && line.slice(1) === code ? `${time}:${line[0]}` : [];
  });
}

describe('pins over time', () => {
  test('a pad is driven in its cycle alone', async () => {
    const made = await padTest();
    const vcd = fileOf(made, 'vcd');
    const [, off, on] = changesOf(vcd, 'oe_n').map((change) => change.split(':')[0]);
    expect(changesOf(vcd, 'pad')).toEqual(['0:z', `${off}:1`, `${on}:z`]);
    const stimulus = fileOf(made, 'stimulus');
    expect(stimulus).toContain('# pad pad: level on channel 5, enable on 6');
    expect(stimulus.match(/^000000[4-7].$/gm)).toEqual(['00000062', '00000063', '00000062']);
  });

  test('a reset pulses away from its level, while the clock rests', async () => {
    const made = await resetTest();
    expect(made.testSet.tests[0].cycles[0].unload).toBe('0');
    const vcd = fileOf(made, 'vcd');
    const [fall, rise] = changesOf(vcd, 'rst_n').slice(1);
    const start = parseInt(fall) - 50;
    expect([fall, rise, start % 100]).toEqual([`${start + 50}:0`, `${start + 90}:1`, 0]);
    expect(changesOf(vcd, 'clk')).not.toContain(`${start + 50}:1`);
    expect(fileOf(made, 'stil')).toContain(`"rst_n" { M { '0ns' U; '50ns' D; '90ns' U; } }`);
  });

  test('at speed, the edges, the inputs and the strobe keep the times that are set', async () => {
    const netlist =
      'module m (input clk, a, output reg q); always @(posedge clk) q <= a; endmodule';
    const text = '{"inputs":["a"],"tests":[{"cycles":[{"in":"0"},{"in":"1"}]}]}';
    const made = await grade(netlist, text, 't.json', { model: 'transition', scan: 'none' });
    const options = { period: 4, pulseWidth: 1.5, inputDelay: 0.2, strobe: 3.5 };
    const vcd = fileOf(made, 'vcd', options);
    const [launch, ...rest] = [...changesOf(vcd, 'clk').slice(1), changesOf(vcd, 'a')[1]];
    expect(rest.map((change) => parseInt(change) - parseInt(launch))).toEqual([
      1500, 4000, 5500, 200,
    ]);
    expect(fileOf(made, 'stil', options)).toMatch(
      /WaveformTable "at_speed"[^]*'1\.5ns' U; '3ns' D;[^]*'1ns' L;/,
    );
    expect(() => fileOf(made, 'v', { period: 4, strobe: 5 })).toThrow('must rise in this order');
  });

  test('an option for files that are not written gets a note, and a wrong one ends the run', () => {
    const at = scratch({ 's27.bench': s27 });
    const run = (...args) => stuckat('atpg', at('s27.bench'), ...args);
    expect(run('--period', '4', '--parallel-load').stderr).toMatch(
      /--period has no effect: no STIL file[^]*--parallel-load has no effect: no testbench/,
    );
    expect(run('--period', '4', '-o', at('t.v')).stderr).toContain('no test of the model stuck');
    expect(run('--pulse-width', '10', '-o', at('t.v')).status).toBe(2);
    expect(run('--parallel-load', '-o', at('p.v'))).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('needs a Verilog netlist that has its chains'),
    });
  });
});

describe('replay', () => {
  const mismatchOf = ({ analysis, results, testSet }, view = analysis.scan) =>
    firstMismatch(view, new Program(accessOf(analysis.scan, results.scanned), testSet));
  const withCycle = (made, test, change) => {
    const { tests } = made.testSet;
    const cycles = tests[test].cycles.with(-1, { ...tests[test].cycles.at(-1), ...change });
    return { ...made, testSet: { ...made.testSet, tests: tests.with(test, { cycles }) } };
  };

  test.each([
    ['planned chains', () => s27, {}],
    ['chains', () => withChains(awkwardChips['two clocks that cross'], '--chains', '2'), {}],
    ['launch on shift', () => s27, { model: 'transition', launch: 'shift' }],
  ])('with %s, it finds each expected bit that is flipped', async (_, netlist, options) => {
    const made = await testsFor(netlist(), options);
    const { tests, outputs, scanCells } = made.testSet;
    const { chains } = accessOf(made.analysis.scan, made.results.scanned);
    const portOf = (cell) =>
      made.analysis.scan.usesExisting && chains.find(({ cells }) => cells.at(-1) === cell)?.scanOut;
    expect(mismatchOf(made)).toBeUndefined();
    for (const [test, { cycles }] of tests.entries())
      for (const part of ['out', 'unload'])
        for (const [at, bit] of [...(cycles.at(-1)[part] ?? '')].entries()) {
          if (bit === 'X') continue;
          const bits = [...cycles.at(-1)[part]].with(at, String(1 - bit)).join('');
          expect(mismatchOf(withCycle(made, test, { [part]: bits }))).toMatchObject({
            source: { test, cycle: cycles.length - 1 },
            signal: part === 'out' ? outputs[at] : portOf(scanCells[at]) || scanCells[at],
          });
        }
  });

  test('it sees the edge that an OR gate makes as the scan enable falls', async () => {
    const names = { inputs: ['en', 'a'], scanCells: ['f0', 'f1'] };
    const made = await given(orClockGate, names, [{ load: '10', in: '01' }]);
    expect(made.testSet.tests[0].cycles[0].out).toBe('XX');
    expect(mismatchOf(withCycle(made, 0, { out: '00' }))).toMatchObject({ signal: 'y' });
  });

  test('it sees a fight for a pad, and a chain that does not shift', async () => {
    const made = await padTest();
    expect(mismatchOf(withCycle(made, 0, { in: '0000' }))).toEqual({
      source: { test: 0, cycle: 0 },
      signal: 'pad',
    });
    const broken = await analyse(padChip.replace('.SCD(si)', '.SCD(a)'));
    expect(mismatchOf(made, broken.scan)).toMatchObject({ source: undefined, expected: '1' });
  });

  test('a loop that oscillates gives X, and the replay ends', async () => {
    const ring = (gate) => cellModule({ input: 'a', output: 'y' }, `${gate}; buf_1 b A=y X=n`);
    const names = { inputs: ['a'], outputs: ['y'] };
    const made = await given(ring('inv_1 g A=a Y=y'), names, [{ in: '0' }, { in: '1' }]);
    const { scan } = await analyse(ring('nand2_1 g A=a B=n Y=y'));
    expect(mismatchOf(made, scan)).toMatchObject({ source: { cycle: 1 }, actual: 'X' });
  });

  const unhonoured = /a good chip would fail it: in cycle 0 of test \d+, .*scan --fix mixed-edges/;

  test('an ideal clock that the netlist lacks refuses the testbench, but not the JSON', () => {
    const at = scratch({ 'chip.v': withChains(awkwardChips['a falling edge']) });
    const files = ['-o', at('tb.v'), '-o', at('tests.json')];
    expect(stuckat('atpg', at('chip.v'), '--ideal-clock', ...files)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(unhonoured),
    });
    expect(fs.readdirSync(at()).sort()).toEqual(['chip.v', 'tests.json']);
  });

  test('the editor refuses the same, and exports with its settings', async () => {
    const text = withChains(awkwardChips['a falling edge']);
    const exported = async (settings) => {
      const editor = await openInServer(text, { settings });
      await editor.panel('generate');
      return editor.panel('export', { format: 'v' });
    };
    await expect(exported({ idealClock: true })).rejects.toThrow(unhonoured);
    expect(await exported({ parallelLoad: true })).toContain('force chip.');
  });
});

describe("another tool's STIL", () => {
  const fixture = (name, options) =>
    grade(
      ...['v', 'stil'].map((kind) => fs.readFileSync(`test/fixtures/stil/${name}.${kind}`, 'utf8')),
      't.stil',
      options,
    );

  test('without scan, each call is a cycle, with or without a clock', async () => {
    const { wrong, testSet } = await fixture('no-scan', { scan: 'none' });
    const bits = (part) => testSet.tests[0].cycles.map((cycle) => cycle[part]).join('');
    expect([wrong, bits('out'), bits('pulse')]).toEqual([[], '1XX1011', '0010010']);
  });

  test('a pulse of the reset detects its pin', async () => {
    const { wrong, testSet } = await fixture('reset-pulse');
    expect([wrong, testSet.pulsed, testSet.tests[0].cycles[0].pulse]).toEqual([
      [],
      ['clk', 'rst'],
      '01',
    ]);
    expect(testSet.aborted).toEqual(['f/SCE sa1', 'f/D sa0', 'f/D sa1']);
  });

  test('a leading chain test with a cycle that has no clock is a test among those at speed', async () => {
    const made = await testsFor(s27, { model: 'transition' });
    const chainTest = `"pattern 00": Call "load_unload" { "scan_in_0" = 011; }
      Call "slow_capture" { "_pi" = 0000000; "_po" = HX; }
      Call "load_unload" { "scan_out_0" = LHH; }`;
    const text = fileOf(made, 'stil').replace('"pattern 0":', `${chainTest}\n$&`);
    const { wrong, testSet } = await grade(s27, text, 't.stil', { model: 'transition' });
    expect([wrong, testSet.tests.length, testSet.faults.detected]).toEqual([
      [],
      made.testSet.tests.length + 1,
      made.testSet.faults.detected,
    ]);
  });
});
