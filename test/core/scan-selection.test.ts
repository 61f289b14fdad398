import fc from 'fast-check';
import { expect, test } from 'vitest';
import { randomWords } from '../../server/base/random';
import { feedbackSetOf } from '../../server/circuit/scan/feedback-set';
import { flopGraphOf } from '../../server/circuit/scan/flop-graph';
import { ExclusionError, scanStrategies, selectFlops } from '../../server/circuit/scan/selection';
import { ShrinkingGraph } from '../../server/circuit/scan/shrinking-graph';
import { analyse } from '../support/analyse';
import { bench, count, s27 } from '../support/circuits';
import { flopCircuits, isInClass, scannedNames } from '../support/scan-classes';

const classes = scanStrategies.slice(2);

async function chosen(text, options) {
  const { circuit } = await analyse(text);
  return [...scannedNames(circuit, selectFlops(circuit.network, options).scanned)];
}

test('s27 needs every flop, or one if self-loops may stay', async () => {
  expect(await chosen(s27, { strategy: 'acyclic' })).toEqual(['G5', 'G6', 'G7']);
  expect(await chosen(s27, { strategy: 'acyclic', keepSelfLoops: true })).toHaveLength(1);
  expect(await chosen(s27, { strategy: 'none' })).toEqual([]);
  const excluded = Uint8Array.of(0, 1, 0);
  expect(await chosen(s27, { strategy: 'full', excluded })).toEqual(['G5', 'G7']);
});

test.each([
  ['an input meets its own past', ['z = AND(a, q)'], [0, 0, 1, 1]],
  ['two inputs meet at different depths', ['z = AND(b, q)'], [0, 0, 0, 1]],
  ['a gate meets its own past', ['g = OR(a, b)', 'r = DFF(g)', 'z = AND(g, r)'], [0, 1, 1, 1]],
])('the classes differ where %s', async (_, gates, sizes) => {
  const text = bench('a b', 'z', 'q = DFF(a)', gates);
  for (const [index, strategy] of classes.entries())
    expect(await chosen(text, { strategy })).toHaveLength(sizes[index]);
});

test('each choice is in its class, and bounds and refusals agree with trying every subset', async () => {
  const cases = fc.tuple(flopCircuits(6), fc.nat(63), fc.nat(63), fc.boolean());
  const property = fc.asyncProperty(cases, async ([text, one, other, keep]) => {
    const { circuit } = await analyse(text);
    const flags = (bits) => Uint8Array.from(circuit.flops, (_, flop) => (bits >> flop) & 1);
    const excluded = flags(one & other);
    const subsets = count(2 ** excluded.length, (bits) => bits)
      .filter((bits) => !(bits & one & other))
      .map((bits) => scannedNames(circuit, flags(bits)))
      .sort((a, b) => a.size - b.size);
    let looser = 0;
    for (const strategy of classes) {
      const keepSelfLoops = keep && strategy === 'acyclic';
      const fits = (names) => isInClass(text, names, strategy, keepSelfLoops);
      const smallest = subsets.find(fits);
      let selection;
      try {
        selection = selectFlops(circuit.network, { strategy, keepSelfLoops, excluded });
      } catch (error) {
        expect(error).toBeInstanceOf(ExclusionError);
        expect(smallest).toBeUndefined();
        expect(new Set(error.flops.map((flop) => excluded[flop]))).toEqual(new Set([1]));
        continue;
      }
      const names = scannedNames(circuit, selection.scanned);
      expect(fits(names)).toBe(true);
      expect(selection.scanned.some((bit, flop) => bit && excluded[flop])).toBe(false);
      expect(selection.lowerBound).toBeLessThanOrEqual(smallest.size);
      if (strategy === 'acyclic') expect(selection.isExact).toBe(true);
      if (selection.isExact) expect(names.size).toBe(smallest.size);
      expect(names.size).toBeGreaterThanOrEqual(looser);
      looser = names.size;
    }
  });
  await fc.assert(property, { seed: 5, numRuns: 200 });
});

test('a feedback set is a smallest one, or within its bound when the budget ends', () => {
  const random = randomWords(7);
  const size = 13;
  let unfinished = 0;
  for (let round = 0; round < 150; round++) {
    const successors = count(size, (vertex) => {
      const edges = random() & (round % 3 ? random() : -1) & (2 ** size - 1);
      return edges & ~(1 << vertex);
    });
    // A set of vertices holds no cycle if one of them has no successor in it, and the rest holds none.
    const isAcyclic = [true];
    let fewest = size;
    for (let set = 1; set < 2 ** size; set++) {
      const last = successors.findIndex((next, vertex) => (set >> vertex) & 1 && !(next & set));
      isAcyclic[set] = last >= 0 && isAcyclic[set ^ (1 << last)];
      if (isAcyclic[set])
        fewest = Math.min(fewest, size - set.toString(2).replaceAll('0', '').length);
    }
    for (const steps of [Infinity, 300, 2000]) {
      const graph = new ShrinkingGraph({ steps });
      successors.forEach((next, from) =>
        count(size, (to) => (next >> to) & 1 && graph.join(from, to)),
      );
      const { vertices, lowerBound } = feedbackSetOf(graph);
      expect(isAcyclic[vertices.reduce((set, v) => set & ~(1 << v), 2 ** size - 1)]).toBe(true);
      expect(lowerBound).toBeLessThanOrEqual(fewest);
      if (steps === Infinity) expect([vertices.length, lowerBound]).toEqual([fewest, fewest]);
      else unfinished += Number(lowerBound < vertices.length);
    }
  }
  expect(unfinished).toBeGreaterThan(0);
});

test('a long ring needs one scanned flop in every class', async () => {
  const size = 20_000;
  const ring = count(size, (flop) => `q${flop} = DFF(q${(flop + 1) % size})`);
  const { network } = (await analyse(bench('', 'q0', ring))).circuit;
  for (const strategy of ['acyclic', 'internally-balanced'])
    expect(selectFlops(network, { strategy })).toMatchObject({ lowerBound: 1, isExact: true });
});

test('a graph too large to hold is refused', async () => {
  const names = count(4600, (flop) => `q${flop}`);
  const flops = names.map((name) => `${name} = DFF(all)`);
  const { circuit } = await analyse(bench('', 'all', flops, `all = XOR(${names.join(', ')})`));
  expect(() => flopGraphOf(circuit.network)).toThrow('4,600 flops are joined by too many paths');
});
