/** A cone includes its roots and iterates in breadth-first order, on which some results depend. */

import { reachable } from '../base/reachable';
import { faninOf, type Network } from './network';

/** Whether a walk goes on to `next` from `node`, which is in the cone. */
type Follows = (next: number, node: number) => boolean;

/** The roots and the nodes that they depend on. */
export function faninCone(
  { fanin, faninStart }: Network,
  roots: Iterable<number>,
  follows?: Follows,
): Set<number> {
  return coneAlong(fanin, faninStart, roots, follows);
}

/** The roots and the nodes that depend on them. */
export function fanoutCone(
  { fanout, fanoutStart }: Network,
  roots: Iterable<number>,
  follows?: Follows,
): Set<number> {
  return coneAlong(fanout, fanoutStart, roots, follows);
}

/** The roots and the nodes that reach them through buffers and inverters alone, ganged ones too. */
export function bufferTree(
  { network, copies }: { network: Network; copies: ReadonlyMap<number, number> },
  roots: Iterable<number>,
): Set<number> {
  return reachable(roots, (node) => {
    const copied = copies.get(node);
    const inputs = copied === undefined ? faninOf(network, node) : [copied];
    return inputs.length === 1 ? inputs : [];
  });
}

export const inLevelOrder = (nodes: Iterable<number>): Int32Array => Int32Array.from(nodes).sort();

function coneAlong(
  neighbours: Int32Array,
  start: Int32Array,
  roots: Iterable<number>,
  follows?: Follows,
): Set<number> {
  const cone = new Set(roots);
  for (const node of cone)
    for (let at = start[node]; at < start[node + 1]; at++)
      if (!follows || follows(neighbours[at], node)) cone.add(neighbours[at]);
  return cone;
}
