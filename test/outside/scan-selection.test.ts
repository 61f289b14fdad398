import fs from 'node:fs';
import { expect, test } from 'vitest';
import { selectFlops } from '../../server/circuit/scan/selection';
import { analyse } from '../support/analyse';
import { isInClass, scannedNames } from '../support/scan-classes';
import { benchPath, shared } from './shared';

// Found by integer programming: circuit, flops, every cycle broken, self-loops allowed.
const smallest = [
  ...fs
    .readFileSync(shared('notes/peers.md'), 'utf8')
    .matchAll(/^\| (s[\d.]+) \| \d+ \| (\d+) \| (\d+) \|$/gm),
].map(([, name, ...sizes]) => [name, sizes.map(Number)]);

async function selector(name) {
  const text = fs.readFileSync(benchPath(name), 'utf8');
  const { circuit } = await analyse(text);
  return (strategy, keepSelfLoops = false) => {
    const { scanned, isExact } = selectFlops(circuit.network, { strategy, keepSelfLoops });
    const names = scannedNames(circuit, scanned);
    expect(isInClass(text, names, strategy, keepSelfLoops)).toBe(true);
    return { size: names.size, isExact };
  };
}

test('acyclic scan takes the fewest flops on every ISCAS89 circuit', async () => {
  expect(smallest).toHaveLength(35);
  for (const [name, sizes] of smallest) {
    const select = await selector(name);
    expect([select('acyclic'), select('acyclic', true)], name).toEqual(
      sizes.map((size) => ({ size, isExact: true })),
    );
  }
});

// Integer programming finds no smaller choices, so the 91, 96 and 163 of Kim, Agrawal and Saluja cannot be met.
test.each([
  ['s5378', 'internally-balanced', 99],
  ['s5378', 'balanced', 99],
  ['s5378', 'strongly-balanced', 171],
  ['s9234', 'balanced', 209],
])('%s is %s with %i scanned flops, the fewest possible', async (name, strategy, fewest) => {
  expect((await selector(name))(strategy).size).toBe(fewest);
});

test.each([
  ['s13207', 'internally-balanced', 446],
  ['s13207', 'balanced', 451],
  ['s15850', 'strongly-balanced', 563],
])('%s is %s with at most the published %i scanned flops', async (name, strategy, most) => {
  expect((await selector(name))(strategy).size).toBeLessThanOrEqual(most);
});
