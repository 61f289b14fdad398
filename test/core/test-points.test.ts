import { describe, expect, test } from 'vitest';
import { resetCandidates } from '../../server/dft/improve/reset-choice';
import { ResetPairing } from '../../server/dft/improve/reset-pairing';
import { stateBias } from '../../server/atpg/states/state-bias';
import { statusOf } from '../../server/circuit/faults/fault';
import { testCycles } from '../../server/circuit/scan/plan';
import { soundAnalysis, testsFor } from '../support/analyse';
import { bench, c17, count, s27 } from '../support/circuits';
import { improved } from '../support/improving';
import { benchMachines } from '../support/self-test';

describe('test points', () => {
  const [a, b] = ['a', 'b'].map((name) => count(24, (bit) => `${name}${bit}`));
  const comparator = bench(
    [...a, ...b].join(' '),
    'e23',
    count(24, (bit) => `s${bit} = XNOR(a${bit}, b${bit})`),
    count(23, (bit) => `e${bit + 1} = AND(${bit ? `e${bit}` : 's0'}, s${bit + 1})`),
  );

  test('a few make a wide comparator testable by random vectors', async () => {
    const made = await improved(comparator, 'test-points', { budget: 10 });
    expect(made.ownCoverage.before).toBeLessThan(0.1);
    expect(made.ownCoverage.after).toBeGreaterThan(0.99);
    expect(made.after.pins - made.before.pins).toBeLessThanOrEqual(10);
    const one = await improved(comparator, 'test-points', { budget: 1 });
    expect(one.after.pins - one.before.pins).toBe(1);
  });

  test('there are none where none is needed', async () => {
    expect((await improved(c17, 'test-points')).summary).toContain('test coverage of 100%');
  });
});

describe('partial reset', () => {
  const networkOf = async (text) => (await soundAnalysis(text)).circuit.network;
  const everyReset = (flops) => count(2 * flops, (at) => ({ flop: at >> 1, level: at & 1 }));
  const twins = bench(
    'a b c',
    'z y',
    'p = DFF(dp)',
    'dp = AND(p, a)',
    'q = DFF(dq)',
    'dq = AND(q, a)',
    'nq = NOT(q)',
    'z = AND(p, nq)',
    'y = AND(b, c)',
  );

  test('s27 has six valid states, and no flop is biased enough to stand out', async () => {
    const found = stateBias(await networkOf(s27), 1);
    expect(found.stateCount).toBe(6);
    expect([...found.bias]).toEqual([-1 / 3, -1 / 3, 0]);
    expect(new Set(resetCandidates(everyReset(3), found).map(({ flop }) => flop)).size).toBe(3);
  });

  test.each([
    [20, false],
    [21, true],
  ])('the bias of a one-hot ring of %i', async (length, passes) => {
    const ring = count(length, (at) => [
      `q${at} = DFF(d${at})`,
      at ? `d${at} = AND(q${at - 1}, run)` : `d0 = OR(q${length - 1}, stop)`,
    ]);
    const found = stateBias(await networkOf(bench('run', 'q0', 'stop = NOT(run)', ...ring)), 1);
    expect(found.stateCount).toBe(length);
    expect(found.bias.every((bias) => -bias > 0.9)).toBe(passes);
  });

  test('independent sets reach what one line cannot', async () => {
    const figuresOf = async (text) => {
      const { analysis, results } = await testsFor(text, { scan: 'none' });
      const { faults, circuit } = analysis;
      const detected = [...faults.classOf.keys()].filter(
        (fault) =>
          /^(a|b|c|d?[pq]|nq|z|y) /.test(faults.nameOf(fault)) &&
          statusOf(results.verdicts[faults.classOf[fault]]) === 'detected',
      );
      return [detected.length, stateBias(circuit.network, 1).stateCount];
    };
    const independent = await improved(twins, 'partial-reset', { budget: 2 });
    const oneLine = await improved(twins, 'partial-reset', { budget: 2, style: 'one-line' });
    expect(independent.notes.join()).toMatch(/never converge: [pq] to 1 by b and [pq] to 1 by c/);
    expect(await figuresOf(twins)).toEqual([9, 1]);
    expect(await figuresOf(oneLine.text)).toEqual([12, 2]);
    expect(await figuresOf(independent.text)).toEqual([20, 4]);

    const machines = benchMachines(independent.text);
    machines.clock({ test_reset: 1, b: 1, c: 1 });
    expect(machines.bits(['p', 'q'])).toEqual(['11']);
    expect((await improved(twins, 'partial-reset', { budget: 2 })).text).toBe(independent.text);
  });

  test('a reset takes the input that gets least in its way', async () => {
    const network = await networkOf(
      bench(
        'a b c d',
        'z y',
        'q = DFF(dq)',
        'dq = AND(q, a, s)',
        'r = DFF(nb)',
        'nb = NOT(b)',
        'z = AND(q, r)',
        'y = NOT(c)',
        's = DFF(d)',
      ),
    );
    const set = { flop: 0, level: 1 };
    expect(new ResetPairing(network, [0, 1, 2, 3]).best(set)).toMatchObject({ input: 2, rule: 0 });
    expect(new ResetPairing(network, [1]).best(set)).toMatchObject({ rule: 3, clashes: 1 });
    const late = await networkOf(bench('a', 'q', 'p = DFF(a)', 'q = DFF(p)'));
    expect(new ResetPairing(late, [0]).best({ flop: 1, level: 1 }).rule).toBe(1);
  });

  test('observation points cost a pin for each tree, and errors that meet in one cancel', async () => {
    const made = await improved(s27, 'partial-reset', { budget: 1, observe: 5 });
    expect(made.observationOutputs).toEqual(['test_tree_1', 'test_tree_2']);
    expect(made.after.pins - made.before.pins).toBe(3);
    const meeting = bench(
      'a b',
      'tree',
      'q = DFF(a)',
      'u = NOT(q)',
      'v = BUF(q)',
      'tree = XOR(u, v, b)',
    );
    const { testSet } = await testsFor(meeting, { scan: 'none' });
    expect(testSet.untestable).toContain('q sa0');
  });

  test('it works on registers in Verilog, and leaves the clock and the reset alone', async () => {
    const text = `module m (input clk, rst, a, b, output z);
      reg p, q;
      wire dp = p & a, dq = q & a;
      always @(posedge clk or posedge rst) if (rst) p <= 0; else p <= dp;
      always @(posedge clk) q <= dq;
      assign z = p & ~q & b;
    endmodule`;
    const made = await improved(text, 'partial-reset', { budget: 2 });
    expect(made.notes.join()).not.toMatch(/by (clk|rst)/);
    expect(made.after.faults.detected).toBeGreaterThan(2 * made.before.faults.detected);
  });

  test('the time of the scan test that it is compared with', () => {
    expect(testCycles({ chains: [{ cells: count(28, String) }] }, 361)).toBe(10_497);
  });

  test('what cannot be done is said', async () => {
    expect((await improved(c17, 'partial-reset')).summary).toContain('no flops');
    await expect(improved(s27, 'partial-reset', { budget: 4 })).rejects.toThrow('only 3 flops');
    await expect(improved(s27, 'partial-reset', { budget: 3, exclude: ['G5'] })).rejects.toThrow(
      'only 2 flops can',
    );
    await expect(improved(twins, 'partial-reset', { hold: { a: 1, b: 1, c: 1 } })).rejects.toThrow(
      'No input can drive',
    );
  });
});
