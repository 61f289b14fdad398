import fc from 'fast-check';
import { expect, test } from 'vitest';
import { detectionChance } from '../../server/circuit/testability/cop';
import { analyse, netNamed } from '../support/analyse';
import { bench, c17, count } from '../support/circuits';
import { allPatterns, benchOf, circuits, detects, faultsOf } from '../support/oracle';

async function measures(text, name, kind = 'scoapOf') {
  const analysis = await analyse(text);
  return Object.values(analysis[kind](netNamed(analysis, name)));
}

test.each([
  ['net 16 of c17', c17, '16', [4, 2, 3]],
  ['a stem takes its best branch', c17, '3', [1, 1, 5]],
  ['a wide XOR is one gate', bench('a b c', 'y', 'y = XOR(a, b, c)'), 'y', [4, 4, 0]],
  [
    'an XOR passes with either value',
    bench('a b c', 'y', 'n = AND(b, c)', 'y = XNOR(a, n)'),
    'a',
    [1, 1, 3],
  ],
  ['a scanned flop is an input', bench('a', 'y', 'q = DFF(a)', 'y = NOR(q, a)'), 'q', [1, 1, 2]],
  [
    'an assignment is one cell',
    'module m (input a, b, c, output y); assign y = ~(a & b | c); endmodule',
    'y',
    [2, 3, 0],
  ],
  [
    'a tied net cannot be set',
    "module m (input a, output y); and (y, a, 1'b0); endmodule",
    'y',
    [1, Infinity, 0],
  ],
  ['an unread net cannot be observed', bench('a', 'a', 'n = NOT(a)'), 'n', [2, 2, Infinity]],
])('SCOAP: %s', async (_, text, net, expected) => {
  expect(await measures(text, net)).toEqual(expected);
});

test('a cost too large to count is still not impossible', async () => {
  const doubling = count(1100, (index) => `n${index + 1} = AND(n${index}, n${index})`);
  expect((await measures(bench('n0', 'n1100', doubling), 'n1100'))[1]).toBe(
    Number.MAX_SAFE_INTEGER,
  );
});

test('sequential SCOAP counts flops', async () => {
  const shift = bench('a', 'y', 'p = DFF(a)', 'q = DFF(p)', 'r = DFF(q)', 'y = AND(r, q)');
  expect(await measures(shift, 'p', 'sequentialScoapOf')).toEqual([1, 1, 4]);
  expect(await measures(shift, 'y', 'sequentialScoapOf')).toEqual([2, 5, 0]);
  const toggle = (gate) => bench('a', 'q', 'q = DFF(d)', `d = ${gate}(a, q)`);
  expect(await measures(toggle('NOR'), 'q', 'sequentialScoapOf')).toEqual([1, 2, 0]);
  expect(await measures(toggle('XOR'), 'q', 'sequentialScoapOf')).toEqual([Infinity, Infinity, 0]);
});

test('COP is exact where nothing fans out', () => {
  const asTree = ({ gates }) => {
    const inputs = [];
    const unread = [];
    const tree = gates.map(({ name, type, from }) => {
      const gate = {
        name,
        type,
        from: from
          .slice(0, 3)
          .map(
            (net) =>
              (net[0] === 'g' && unread.shift()) || `i${inputs.push(`i${inputs.length}`) - 1}`,
          ),
      };
      unread.push(name);
      return gate;
    });
    return { inputs, outputs: unread, gates: tree, flops: [], fixed: {} };
  };
  return fc.assert(
    fc.asyncProperty(circuits({ mostGates: 3 }).map(asTree), async (tree) => {
      const { faults, circuit, cop } = await analyse(benchOf(tree));
      const patterns = allPatterns(tree);
      for (const fault of faultsOf(tree)) {
        const ours = faults.classOf.findIndex((_, index) => faults.nameOf(index) === fault.name);
        const exact =
          patterns.filter((bits) => detects(tree, bits, fault)).length / patterns.length;
        expect(detectionChance(circuit.network, cop, faults.onLine(ours))).toBeCloseTo(exact, 12);
      }
    }),
    { seed: 4, numRuns: 40 },
  );
});
