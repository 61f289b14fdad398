import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { noVerdicts, percentage, tallyOf } from '../../server/circuit/faults/coverage';
import { Verdict } from '../../server/circuit/faults/fault';
import { modelNames } from '../../server/circuit/patterns/model-options';
import { testCountText } from '../../server/service/report/figures';
import { bench, count, s27 } from '../support/circuits';
import { scratch, stuckat, stuckatJson } from '../support/command-line';
import { eventually, openInServer } from '../support/language-client';

const boxed = 'test/fixtures/black-box.v';
const cell = (type: string, name: string, pins: Record<string, string>): string =>
  `  sky130_fd_sc_hd__${type}_1 ${name} (${Object.entries(pins)
    .map(([pin, net]) => `.${pin}(${net})`)
    .join(', ')});`;
const top = (ports: string, ...lines: string[]): string =>
  [`module top (${ports});`, ...lines, 'endmodule\n'].join('\n');

/** Each cause as "kind name ×count: line". They must account for every ATPG-untestable fault. */
function causes(text: string, ...options: string[]): string[] {
  const name = text.includes('module') ? 'net.v' : 'net.bench';
  const set = stuckatJson('atpg', scratch({ [name]: text })(name), ...options);
  expect(set.causes.reduce((sum, { faults }) => sum + faults, 0)).toBe(set.codes.AU);
  return set.causes.map(
    ({ kind, name: culprit, count: alike, place }) => `${kind} ${culprit} ×${alike}: ${place.line}`,
  );
}

describe('coverage', () => {
  test('faults behind a black box count against it, and fail --min-coverage', () => {
    const { status, stdout, stderr } = stuckat('atpg', boxed, '--min-coverage', '99');
    expect(status).toBe(1);
    expect(stderr).toContain('The test coverage, 20.00%, is below the 99% asked for.');
    expect(stdout).toMatch(/Test coverage +20\.00%[^]*ATPG effectiveness +100%/);
    expect(stdout).toContain(`${boxed}:5:3: 32 faults (80.00%): black box m\n`);
    expect(stuckat('atpg', boxed, '--min-coverage', '20').status).toBe(0);
    expect(stuckatJson('atpg', boxed)).toMatchObject({
      faults: { total: 40, detected: 8, untestable: 32, aborted: 0 },
      codes: { DS: 8, DI: 0, UU: 0, UT: 0, UR: 0, AU: 32, PT: 0, ND: 0 },
      coverage: { test: 20, fault: 20, effectiveness: 100 },
      modules: [{ module: 'top', coverage: { test: 20 } }],
    });
  });

  test('of IDDQ tests counts the pairs with a net that may be X as missed', () => {
    const args = ['atpg', boxed, '--model', 'iddq', '--min-coverage', '99', '--json'];
    const { status, stdout } = stuckat(...args);
    expect([status, JSON.parse(stdout).codes.ND > 0]).toEqual([1, true]);
  });

  test('a multiplexer behind a memory is part of what the memory costs', () => {
    expect(stuckat('atpg', 'test/fixtures/black-box-mux.v').stdout).toContain(
      '16 faults (66.66%): black box m',
    );
  });

  test('redundant faults do not count against it', () => {
    expect(stuckatJson('atpg', 'examples/redundant.bench')).toMatchObject({
      coverage: { test: 100, fault: 75, effectiveness: 100 },
      causes: [],
    });
  });

  test('is never rounded up, and is complete where nothing can be detected', () => {
    expect([percentage(2, 3), percentage(1e15 - 1, 1e15)]).toEqual([66.66, 99.99]);
    expect(tallyOf(noVerdicts()).coverage).toEqual({ test: 100, fault: 100, effectiveness: 100 });
    expect(tallyOf(noVerdicts().with(Verdict.Unused, 4)).coverage).toMatchObject({
      test: 100,
      fault: 0,
    });
  });

  test.each(modelNames)('of the model %s follows from its codes', (model) => {
    const file = scratch({ 's27.bench': s27 })('s27.bench');
    const set = stuckatJson('atpg', file, '--model', model, '--hold', 'G1=0');
    const { DS, DI, UU, UT, UR, AU, PT, ND } = set.codes;
    expect(set.faults).toEqual({
      total: DS + DI + UU + UT + UR + AU + PT + ND,
      detected: DS + DI,
      untestable: UU + UT + UR + AU,
      aborted: PT + ND,
    });
    expect(set.coverage.test).toBe(percentage(DS + DI, DS + DI + AU + PT + ND));
    expect(set.causes.reduce((sum, { faults }) => sum + faults, 0)).toBe(AU);
  });

  test.each([
    [[5, undefined, 5, 1], '5 vectors'],
    [[5, undefined, 10, 2], '5 tests of two cycles'],
    [[120, undefined, 150, 4], '120 tests of up to 4 cycles'],
    [[3, undefined, 6, 4], '3 tests of up to 4 cycles'],
    [[2, undefined, 90, 60], '2 sequences of 90 cycles in all'],
  ] as const)('a set of %j is "%s"', ([tests, bound, cycles, longest], text) => {
    expect(testCountText(tests, bound, cycles, longest)).toBe(text);
  });
});

describe('the cause', () => {
  test('is the held port that blocks the fault, and not one that is nearer', () => {
    const text = bench(
      'a near far',
      'y',
      'n = AND(a, near)',
      'm = NOT(n)',
      'k = NOT(m)',
      'y = AND(k, far)',
      'OUTPUT(z)',
      'z = NOT(near)',
    );
    const at = scratch({ 'net.bench': text });
    stuckat('atpg', at('net.bench'), '--hold', 'near=1', '--hold', 'far=0', '-o', at('x.faults'));
    const list = fs.readFileSync(at('x.faults'), 'utf8');
    expect(list).toContain(`sa0 AU a # held port far, ${at('net.bench')}:3:7\n`);
    expect(list).toContain('sa0 AU z # held port near, ');
  });

  test('tells two black boxes apart, the costlier first', () => {
    const text = `module rom (output q); endmodule
module ram (input d, output q); endmodule
${top('input a, b, output y, z', 'ram w (.d(n2));', 'rom r (.q(y));', 'and (n1, a, b);', 'not (n2, n1);', 'not (z, a);')}`;
    expect(causes(text)).toEqual(['black-box w ×1: 4', 'black-box r ×1: 5']);
  });

  test('is the pad that a fault leaves floating, and not a latch further on', () => {
    const text = top(
      'input clk, off, a, inout pad, output y',
      cell('ebufn', 'driver', { A: 'a', TE_B: 'off', Z: 'pad' }),
      cell('buf', 'receiver', { A: 'pad', X: 'r' }),
      cell('dlxtp', 'word', { GATE: 'clk', D: 'r', Q: 'y' }),
    );
    expect(causes(text)).toContain('pad pad ×1: 1');
  });

  test('is a loop of gates', () => {
    const text = bench('a b', 'y z', 'n = NAND(a, y)', 'y = NAND(b, n)', 'z = NOT(a)');
    expect(causes(text)).toEqual([expect.stringMatching(/^loop [ny] ×1/)]);
  });

  test('is an unscanned flop', () => {
    const text = bench('a', 'y z', 'q = DFF(d)', 'd = XOR(q, a)', 'y = NOT(q)', 'z = NOT(a)');
    expect(causes(text, '--scan', 'none')).toEqual(['unscanned-flop q ×1: 4']);
  });

  test('is one row for all the latches of a pipeline that is too deep, and more depth removes it', () => {
    const text = top(
      'input clk, n0, output n6, z',
      ...count(6, (at) =>
        at % 2
          ? cell('dlxtn', `stage${at}`, { GATE_N: 'clk', D: `n${at}`, Q: `n${at + 1}` })
          : cell('dlxtp', `stage${at}`, { GATE: 'clk', D: `n${at}`, Q: `n${at + 1}` }),
      ),
      cell('dfxtp', 'flop', { CLK: 'clk', D: 'n0', Q: 'z' }),
    );
    expect(causes(text, '--depth', '1')).toEqual([expect.stringMatching(/^latch stage\d ×6/)]);
    const untested = (depth: string): number =>
      stuckatJson('atpg', scratch({ 'n.v': text })('n.v'), '--depth', depth).codes.AU;
    expect(untested('6')).toBeLessThan(untested('1'));
  });

  test('of a delay fault is the limit of the tester that rules it out', () => {
    const text = bench(
      'a',
      'y',
      'q = DFF(d)',
      'd = NOT(q)',
      'p = DFF(n)',
      'n = NOT(a)',
      'y = NOT(q)',
      'r = DFF(p)',
      'OUTPUT(r)',
    );
    const kinds = (...options: string[]): string[] =>
      causes(text, '--model', 'transition', ...options).map((cause) => cause.split(' ')[0]);
    expect(kinds()).toEqual([]);
    expect(kinds('--hold-inputs')).toEqual(['held-inputs']);
    expect(kinds('--mask-outputs')).toEqual(['masked-outputs']);
  });
});

describe('in the editor', () => {
  const text = fs.readFileSync(boxed, 'utf8').replace('.A(q)', '.A(‸q)');
  const all = { first: 0, count: 99 };

  test('the summary, the rows and hover give the cause, which leads to its place', async () => {
    const editor = await openInServer(text);
    const run = await editor.panel('generate');
    expect(run).toMatchObject({
      testCoverage: '20.00%',
      effectiveness: '100%',
      causes: [{ title: 'black box m', faults: 32, share: '80.00%' }],
    });
    expect((await editor.panel('locate', run.causes[0].target)).range.start.line).toBe(4);
    const { total, rows } = await editor.panel('faults', { ...all, codes: ['AU'] });
    expect(total).toBe(32);
    expect(rows[0]).toMatchObject({ code: 'AU', cause: { title: 'black box m' } });
    expect((await editor.panel('faults', { ...all, codes: ['UU', 'UT', 'UR'] })).total).toBe(0);
    expect((await editor.ask('hover')).contents.value).toMatch(
      /\*\*ATPG-untestable\*\* \(AU\): black box `m`, \[line 5\]\(file:.*#L5\)[^]*Give it a model/,
    );
    expect(await editor.panel('export', { format: 'faults' })).toContain(
      'sa0 AU m/q # black box m',
    );
  });

  test('before there are tests, a fault that richer cycles may detect stays open', async () => {
    const editor = await openInServer(
      top(
        'input clk, a, output y, z',
        cell('dlxtp', 'word', { GATE: 'clk', D: 'a', Q: 'y' }),
        cell('dfxtp', 'flop', { CLK: 'clk', D: 'a', Q: 'z' }),
      ),
    );
    const statusOf = async (name: string): Promise<string> =>
      (await editor.panel('faults', { ...all, text: name })).rows[0].status;
    await eventually(() => statusOf('flop/D sa0')).toBe('detected');
    expect(await statusOf('word/D sa0')).toBe('open');
    await editor.panel('generate');
    expect(await statusOf('word/D sa0')).toBe('detected');
  });
});
