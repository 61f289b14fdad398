import {
  controllingValue,
  evaluateNetwork,
  faninOf,
  isGateOp,
  isParity,
  type Network,
  Op,
} from '../../circuit/network';
import type { Frame } from '../../circuit/network-copy';
import { X } from '../../netlist/logic';
import { having } from './reduction';

/** A path's length is the number of cells on it. Constant nodes are on no path. */
export interface PathLengths {
  /** By node: the length of the longest path to a PO or PPO, and its first edge; or -1. */
  readonly onward: Int32Array;
  readonly onwardEdge: Int32Array;
  /** By node: the last edge of the longest path from a PI or PPI; or -1. */
  readonly arrivalEdge: Int32Array;
}

export function pathLengthsOf(network: Network): PathLengths {
  const { nodeCount, fanin, reader, weight, op, faninStart } = network;
  const constants = evaluateNetwork(network);
  const [onward, onwardEdge, arrival, arrivalEdge] = [0, 1, 2, 3].map(() =>
    new Int32Array(nodeCount).fill(-1),
  );
  for (const node of network.observed) onward[node] = 0;
  for (let edge = fanin.length - 1; edge >= 0; edge--) {
    const [from, to] = [fanin[edge], reader[edge]];
    if (onward[to] < 0 || constants[to] !== X || onward[to] + weight[to] < onward[from]) continue;
    [onward[from], onwardEdge[from]] = [onward[to] + weight[to], edge];
  }
  for (let node = 0; node < nodeCount; node++) {
    if (op[node] === Op.Control) arrival[node] = 0;
    for (let edge = faninStart[node]; constants[node] === X && edge < faninStart[node + 1]; edge++)
      if (arrival[fanin[edge]] >= 0 && arrival[fanin[edge]] + weight[node] > arrival[node])
        [arrival[node], arrivalEdge[node]] = [arrival[fanin[edge]] + weight[node], edge];
  }
  return { onward, onwardEdge, arrivalEdge };
}

/** The nodes at the other inputs of an edge's gate. */
export function sideInputs(network: Network, edge: number): number[] {
  const gate = network.reader[edge];
  return [...faninOf(network, gate)].filter(
    (_, index) => network.faninStart[gate] + index !== edge,
  );
}

/** The operands that hold while the side inputs of an edge's gate are non-controlling. */
export function openingOf(network: Network, frame: Frame, edge: number): number[] {
  const op = network.op[network.reader[edge]];
  if (!isGateOp(op) || isParity(op)) return [];
  return sideInputs(network, edge).map((side) =>
    having(frame.node[side], controllingValue(op) ^ 1),
  );
}
