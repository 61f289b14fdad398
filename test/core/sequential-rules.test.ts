import fc from 'fast-check';
import { expect, test } from 'vitest';
import { biasedFlops } from '../../server/dft/drc/biased-flop';
import { uninitialisableFlops } from '../../server/dft/drc/uninitialisable-flop';
import { untestableWithoutScan } from '../../server/dft/drc/untestable-without-scan';
import { soundAnalysis } from '../support/analyse';
import { bench, count, s27 } from '../support/circuits';
import { benchOf } from '../support/oracle';
import { hasTest, machines } from '../support/sequence-oracle';

async function messages(text, scanCells = []) {
  const { circuit } = await soundAnalysis(text);
  const scanned = Uint8Array.from(circuit.flops, (flop) =>
    Number(scanCells.includes(circuit.wiring.cellName(flop))),
  );
  return [uninitialisableFlops, untestableWithoutScan].map((rule) =>
    Array.from(rule({ circuit, scanned }), ({ message }) => message),
  );
}

const toggle = bench('a b', 'r', 'q = DFF(d)', 'n = NAND(a, b)', 'd = XOR(n, q)', 'r = DFF(q)');

test('a toggle flop stays X, and so does the flop behind it', async () => {
  const [flops, logic] = await messages(toggle);
  expect(flops).toEqual([
    expect.stringMatching(/^q stays X .* its own unknown value/),
    expect.stringMatching(/^r stays X .* on q, which/),
  ]);
  expect(logic).toEqual([expect.stringContaining('no test can see n:')]);
});

test('nothing is said of what scan or a reset cures', async () => {
  expect(await messages(toggle, ['q'])).toEqual([[], []]);
  expect(await messages(s27)).toEqual([[], []]);
});

test('a flop that can only be cleared is reported once', async () => {
  const text = bench('a', 'z', 'q = DFF(d)', 'd = AND(a, q)', 'z = NOT(q)');
  expect(await messages(text)).toEqual([[], [expect.stringContaining('q sa0 is untestable')]]);
});

test('a flop that leads to no output is reported once', async () => {
  const loop = bench('a b', 'z', 'q = DFF(d)', 'n = OR(q, b)', 'd = AND(a, n)', 'z = NOT(a)');
  expect((await messages(loop))[1]).toEqual([expect.stringContaining('no test can see q:')]);
});

test('a flop that is seldom 1 gets a hint, but only without scan', async () => {
  const stages = count(8, (stage) => `q${stage}`);
  const text = bench(
    'a',
    'full',
    ...stages.map((name, stage) => `${name} = DFF(${stages[stage - 1] ?? 'a'})`),
    `all = AND(${stages.join(', ')})`,
    'full = DFF(all)',
  );
  const hints = async (text, scan) =>
    Array.from(biasedFlops(await soundAnalysis(text, { scan })), ({ message }) => message);
  expect(await hints(text, 'none')).toEqual([
    expect.stringMatching(/^full is 0 in nearly all of the \d+ states .* A set would help/),
  ]);
  expect(await hints(text, 'full')).toEqual([]);
  expect(await hints(s27, 'none')).toEqual([]);
});

test('no fault that the rules call untestable has a test', async () => {
  let checked = 0;
  const property = fc.asyncProperty(machines(), async (machine) => {
    const scanCells = machine.flops.filter(({ isScanned }) => isScanned).map(({ name }) => name);
    for (const message of (await messages(benchOf(machine), scanCells)).flat()) {
      const [, net, only] =
        /(\w+) sa(\d)/.exec(message) ?? /see (\w+)/.exec(message) ?? /^(\w+) stays/.exec(message);
      for (const stuck of only ? [Number(only)] : [0, 1]) {
        expect(hasTest(machine, { net, stuck }), message).toBe(false);
        checked++;
      }
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
  expect(checked).toBeGreaterThan(50);
});
