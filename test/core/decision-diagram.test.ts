import { expect, test } from 'vitest';
import {
  diagramOf,
  estimatedSize,
  expansions,
  missingPairs,
  smallestDiagram,
  termsOf,
} from '../../server/dft/improve/decision-diagram';
import { Bdd, one, zero } from '../../server/engines/solve/bdd';
import { atpg, simulatorOf } from '../support/analyse';
import { bench, count } from '../support/circuits';
import { improved } from '../support/improving';

// The examples of Luo's thesis. Variables are digits from 1, and a sum of products is '12 34'.
const bdd = new Bdd(6, { mostNodes: 1e6 });
const variables = (digits) => [...digits].map((digit) => digit - 1);
const sumOf = (cubes) => cubes.reduce((sum, cube) => bdd.or(sum, bdd.fromCube(cube)), zero);
const products = (text) =>
  sumOf(text.split(' ').map((term) => variables(term).map((at) => 2 * at + 1)));
const rows = count(16, (row) => row.toString(2).padStart(4, '0'));
const tabled = (table) =>
  sumOf(
    rows
      .filter((_, row) => table[row] === '1')
      .map((bits) => [...bits].map((bit, at) => 2 * at + Number(bit))),
  );
const size = (roots, order, types) => diagramOf(bdd, roots, variables(order), types).length;
const typeLists = count(81, (list) => count(4, (at) => expansions[Math.floor(list / 3 ** at) % 3]));

test.each([
  ['12 34 56', { 123456: 6, 135246: 14 }, 6],
  ['123 45 6', { 123456: 6, 124356: 8, 465123: 7, 124653: 11 }, 6],
  ['12 13 45', { 12345: 5, 12453: 7 }, 5],
])('%s has its sizes, and the heuristic finds the least', (text, sizes, least) => {
  const f = products(text);
  for (const [order, nodes] of Object.entries(sizes)) {
    expect(size([f], order)).toBe(nodes);
    // Where terms share a variable, the estimate is too low.
    expect(estimatedSize(termsOf(bdd, f), variables(order))).toBe(order === '12453' ? 5 : nodes);
  }
  const shuffled = products(
    text
      .replace(/\d/g, (digit) => '142536'[digit - 1])
      .replace(/\d+/g, (term) => [...term].sort().join('')),
  );
  expect([f, shuffled].map((root) => smallestDiagram(bdd, root, false).length)).toEqual([
    least,
    least,
  ]);
});

test('two functions share nodes', () => {
  const pair = ['12 345', '134 25'].map(products);
  const orders = ['12345', '34125', '13452'];
  expect(orders.map((order) => size([pair[0]], order) + size([pair[1]], order))).toEqual([
    13, 12, 13,
  ]);
  expect([...orders, '12534'].map((order) => size(pair, order))).toEqual([12, 11, 12, 10]);
});

/** A node in AND, OR and NOT gates alone. */
function cellOf({ value, variable, expansion, left, right }) {
  const [x, notX] = [`x${variable}`, `n${variable}`];
  const text =
    expansion === 'shannon'
      ? `#l = NOT(${x}); #a = AND(#l, f${left}); #b = AND(${x}, f${right}); # = OR(#a, #b)`
      : `#p = AND(${expansion === 'positive' ? x : notX}, f${right}); #q = NOT(#p); #l = NOT(f${left}); #a = AND(f${left}, #q); #b = AND(#l, #p); # = OR(#a, #b)`;
  return text.replaceAll('#', `f${value}`).split('; ');
}

test.each([
  ['0001110011011111', 7],
  ['1110100100001000', 8],
])(
  '%s is built rightly under every list of types, and a node is redundant as its class says',
  async (table, nodes) => {
    const f = tabled(table);
    expect([
      size([f], '1234'),
      size([f], '1234', ['shannon', 'positive', 'negative', 'shannon']),
    ]).toEqual([nodes, 8]);
    expect(Math.min(...typeLists.map((types) => size([f], '1234', types)))).toBe(6);
    expect(smallestDiagram(bdd, f, true).length).toBeLessThanOrEqual(6);
    const kinds = new Map();
    for (const types of typeLists) {
      const diagram = diagramOf(bdd, [f], variables('1234'), types);
      const text = bench(
        'x0 x1 x2 x3',
        `f${f}`,
        count(4, (at) => `n${at} = NOT(x${at})`),
        'f0 = gnd',
        'f1 = vdd',
        diagram.flatMap(cellOf),
      );
      expect(rows.map(await simulatorOf(text)).join('')).toBe(table);
      for (const node of diagram) {
        const missing = missingPairs(bdd, node);
        if (node.left > one && node.right > one && missing.length < 2)
          kinds.set(`${node.expansion} ${missing}`, { node, missing, text });
      }
    }
    expect(kinds.size).toBeGreaterThan(3);
    for (const {
      node,
      missing: [pair],
      text,
    } of kinds.values()) {
      const own = new RegExp(`f${node.value}[abpql]`);
      const { verdicts } = await atpg(text, { effort: 'fast' });
      const expected = (node.expansion === 'shannon' ? ['01', '10'] : ['01', '11']).includes(pair);
      expect(verdicts.some(([name, verdict]) => own.test(name) && verdict === 'redundant')).toBe(
        expected,
      );
    }
  },
);

test.each(['bdd', 'kfdd'])(
  'the fix builds a %s circuit without a redundant fault, whatever the classes',
  async (style) => {
    for (const table of ['0001110011011111', '1110100100001000', '0000001100111111']) {
      const minterms = rows.filter((_, row) => table[row] === '1');
      const original = bench(
        'x0 x1 x2 x3',
        'y',
        count(4, (at) => `n${at} = NOT(x${at})`),
        minterms.map(
          (bits) => `m${bits} = AND(${[...bits].map((bit, at) => `${'nx'[bit]}${at}`)})`,
        ),
        `y = OR(${minterms.map((bits) => `m${bits}`)})`,
      );
      const { text, after } = await improved(original, 'resynthesis', { style, net: 'y' });
      expect(rows.map(await simulatorOf(text)).join('')).toBe(table);
      expect([after.redundantFaults, text.includes('m0')]).toEqual([0, false]);
    }
  },
);
