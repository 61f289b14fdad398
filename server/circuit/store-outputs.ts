import type { StorageCell } from './expansion';
import { faninOf, fanoutOf, isGateOp, type Network } from './network';

/**
 * The nodes that show a cell's state, each with 1 if it is inverted. An inverted output is a copy
 * of the gate that shows the state, and does not read it.
 */
export function outputNodesOf(
  network: Network,
  { shown }: StorageCell,
): (readonly [node: number, inverts: number])[] {
  const { op } = network;
  if (!isGateOp(op[shown])) return [[shown, 0]];
  const inputs = faninOf(network, shown);
  return [...new Set(fanoutOf(network, inputs[0]))]
    .filter(
      (node) => op[node] >> 1 === op[shown] >> 1 && faninOf(network, node).join() === inputs.join(),
    )
    .map((node) => [node, op[node] ^ op[shown]] as const);
}
