import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { gradeTests } from '../../server/atpg/combinational/flow';
import { taskOf } from '../../server/atpg/combinational/task';
import { percent } from '../../server/circuit/faults/coverage';
import { loadKernel } from '../../server/service/runtime/assets';
import { analyse, atpg } from '../support/analyse';
import { bench, c17, commutedMultipliers, s27 } from '../support/circuits';
import {
  allPatterns,
  benchOf,
  circuits,
  detects,
  faultsOf,
  respond,
  verilogOf,
} from '../support/oracle';

async function expectExhaustiveVerdicts(circuit, text, options) {
  const { testSet, verdicts } = await atpg(text, options);
  expect(testSet.lowerBound).toBeLessThanOrEqual(testSet.tests.length);
  const tests = testSet.tests.map(({ cycles: [cycle] }) => ({
    bits: cycle.in + (cycle.load ?? ''),
    expected: cycle.out + (cycle.unload ?? ''),
  }));
  for (const { bits, expected } of tests) expect(expected).toBe(respond(circuit, bits));
  const truth = faultsOf(circuit).map((fault) => {
    const isTestable = allPatterns(circuit).some((bits) => detects(circuit, bits, fault));
    expect(
      tests.some(({ bits }) => detects(circuit, bits, fault)),
      fault.name,
    ).toBe(isTestable);
    return `${fault.name} ${isTestable ? 'detected' : 'untestable'}`;
  });
  const claimed = verdicts.map(
    ([name, verdict]) =>
      `${name} ${['detected', 'aborted'].includes(verdict) ? verdict : 'untestable'}`,
  );
  expect(claimed.sort()).toEqual(truth.sort());
}

describe.each([
  { engine: 'auto' },
  { engine: 'podem' },
  { engine: 'sat' },
  { effort: 'fast' },
  { effort: 'max' },
  { fill: 'x' },
])('with %o', (options) => {
  test('every verdict on a random circuit equals exhaustive simulation', () =>
    fc.assert(
      fc.asyncProperty(circuits(), (circuit) =>
        expectExhaustiveVerdicts(circuit, benchOf(circuit), options),
      ),
      { seed: 1, numRuns: 100 },
    ));
});

test.each(['auto', 'sat'])('%s decides every fault among constants and unknown values', (engine) =>
  fc.assert(
    fc.asyncProperty(circuits({ unknowns: true }), (circuit) =>
      expectExhaustiveVerdicts(circuit, verilogOf(circuit), { engine }),
    ),
    { seed: 2, numRuns: 150 },
  ),
);

test('the fault simulator agrees with a serial one, on tests with X in stimulus and response', () =>
  fc.assert(
    fc.asyncProperty(
      circuits({ unknowns: true, mostGates: 40 }),
      fc.array(fc.array(fc.constantFrom(...'01010101X'), { minLength: 14, maxLength: 14 }), {
        maxLength: 140,
        size: 'max',
      }),
      async (circuit, rows) => {
        const { faults } = await analyse(verilogOf(circuit));
        const stimuli = rows.map((row) =>
          row.slice(0, circuit.inputs.length + circuit.flops.length).join(''),
        );
        const responses = stimuli.map((bits, test) =>
          [...respond(circuit, bits)]
            .map((bit, index) => (rows[test][7 + index] === 'X' ? 'X' : bit))
            .join(''),
        );
        const values = (bits) => Uint8Array.from(bits, (bit) => '01X'.indexOf(bit));
        const { firstTest } = gradeTests(
          taskOf(faults),
          stimuli.map(values),
          responses.map(values),
          loadKernel(),
        );
        const claimed = Array.from(
          faults.classOf,
          (faultClass, fault) => `${faults.nameOf(fault)} ${firstTest[faultClass]}`,
        );
        const truth = faultsOf(circuit).map(
          (fault) =>
            `${fault.name} ${stimuli.findIndex((bits, test) => detects(circuit, bits, fault, responses[test]))}`,
        );
        expect(claimed.sort()).toEqual(truth.sort());
      },
    ),
    { seed: 3, numRuns: 60 },
  ));

test.each([
  ['c17', c17, 34, 22],
  ['s27', s27, 52, 32],
])('%s has its textbook counts', async (_, text, faults, classes) => {
  const { testSet } = await atpg(text);
  expect(testSet.faults).toEqual({ total: faults, detected: faults, untestable: 0, aborted: 0 });
  expect(testSet.classes).toEqual({ total: classes, detected: classes, untestable: 0, aborted: 0 });
});

test('each untestable fault has its own reason', async () => {
  const { verdictOf } = await atpg(
    `module reasons (input a, b, mode, spare, output r, t, h, u);
       or (r, a, n); and (n, a, b);
       and (t, b, 1'b0);
       and (h, a, mode);
       xor (u, b, 1'bx);
     endmodule`,
    { hold: { mode: 0 } },
  );
  expect(verdictOf).toMatchObject({
    'n sa0': 'redundant',
    't sa0': 'tied',
    't sa1': 'detected',
    'spare sa1': 'unused',
    'a->h sa1': 'held by test mode',
    'mode sa1': 'detected',
    'b->u sa0': 'behind an unknown value',
  });
});

test('SAT proves that a multiplier commutes, which no local argument shows', async () => {
  const { verdictOf, testSet } = await atpg(commutedMultipliers(4));
  expect(verdictOf['differs sa0']).toBe('redundant');
  expect(testSet.classes.aborted).toBe(0);
});

test('a class never crosses a flop', async () => {
  const { testSet } = await atpg(bench('a', 'q', 'q = DFF(a)'));
  expect(testSet.classes.total).toBe(4);
});

test('a seed gives the same tests again, and another seed others', async () => {
  const [first, again, other] = await Promise.all(
    [1, 1, 2].map((seed) => atpg(commutedMultipliers(3), { seed })),
  );
  expect(again.testSet).toEqual(first.testSet);
  expect(other.testSet.tests).not.toEqual(first.testSet.tests);
});

test('coverage is never rounded up to 100%', () => {
  expect([percent(999_999, 1_000_000), percent(2, 3), percent(7, 7)]).toEqual([
    '99.99%',
    '66.66%',
    '100%',
  ]);
});
