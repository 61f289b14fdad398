// Helpers that the scan DRC rules share, to say what a violation affects and how many faults it
// costs.

import type { Circuit } from '../../circuit/circuit';
import type { PlacedCell } from '../../circuit/hierarchy';
import { firstAffected } from '../../circuit/network';
import type { Related } from '../../netlist/problem';
import { counted, listed } from '../../base/wording';
import { Clocking } from '../../circuit/scan/clocking';
import type { Analysis } from '../../circuit/testability/analysis';

const clockings = new WeakMap<Analysis, Clocking>();

export function clockingOf(analysis: Analysis): Clocking {
  if (!clockings.has(analysis))
    clockings.set(analysis, new Clocking(analysis.circuit, analysis.scan.tracing));
  return clockings.get(analysis) as Clocking;
}

export function groupedBy<Item, Key>(
  items: Iterable<Item>,
  keyOf: (item: Item) => Key | undefined,
): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (key !== undefined) (groups.get(key) ?? (groups.set(key, []).get(key) as Item[])).push(item);
  }
  return groups;
}

/** For each group of nodes, the number of faults that can be observed only through that group. */
export function faultsSeenOnlyAt(
  { circuit: { network }, faults }: Analysis,
  groups: readonly (readonly number[])[],
): number[] {
  const counts = groups.map(() => 0);
  if (groups.length === 0) return counts;
  const [none, several] = [-1, -2];
  const owner = new Int32Array(network.nodeCount).fill(none);
  const own = new Map(groups.flatMap((nodes, group) => nodes.map((node) => [node, group])));
  for (const node of network.observed) owner[node] = several;
  for (let node = network.nodeCount - 1; node >= 0; node--) {
    const group = (owner[node] = own.get(node) ?? owner[node]);
    for (
      let edge = network.faninStart[node];
      group !== none && edge < network.faninStart[node + 1];
      edge++
    ) {
      const input = network.fanin[edge];
      owner[input] = owner[input] === none || owner[input] === group ? group : several;
    }
  }
  for (const line of faults.siteLine)
    if (owner[firstAffected(network, line)] >= 0) counts[owner[firstAffected(network, line)]] += 2;
  return counts;
}

export function namesOf({ wiring }: Circuit, cells: readonly PlacedCell[]): string {
  const names = listed(
    cells.slice(0, 3).map((cell) => wiring.cellName(cell)),
    3,
    cells.length,
  );
  return cells.length > 3 ? `${counted(cells.length, 'flop')} (${names})` : names;
}

export const placesOf = (cells: readonly PlacedCell[], message: string): Related[] =>
  cells.slice(0, 5).map(({ cell }) => ({ span: cell, message }));

/** The net that a node drives, or the first one after it. */
export function netAfter({ network, nodeNet }: Circuit, start: number): number {
  let node = start;
  while (nodeNet[node] < 0 && network.fanoutStart[node + 1] > network.fanoutStart[node])
    node = network.fanout[network.fanoutStart[node]];
  return nodeNet[node];
}
