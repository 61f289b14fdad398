import { type LineFault, placeOf, stuckValueOf } from '../../circuit/faults/fault';
import { firstAffected, type Network } from '../../circuit/network';
import { NodeQueue } from '../../circuit/node-queue';
import type { WordSimulator } from './word-simulator';

/** Takes a PO or PPO that a fault changes, the lanes in which it is wrong, and those in which it is X. */
export type ErrorVisitor = (node: number, wrong: number, unknown: number) => void;

/**
 * Parallel-pattern single-fault propagation (PPSFP) that reports every failing PO and PPO.
 * `FaultSimulator` is faster, but tells only which patterns fail. Signatures and diagnosis need more.
 */
export class FaultPropagator {
  private readonly queue: NodeQueue;
  /** Three words for each node that the fault has changed: its number, and its two good rails. */
  private readonly undo: Int32Array;

  constructor(private readonly network: Network) {
    this.queue = new NodeQueue(network.nodeCount);
    this.undo = new Int32Array(3 * network.nodeCount);
  }

  /** Injects the fault in `lanes`. The simulator holds the good values before the call and after it. */
  propagate(simulator: WordSimulator, fault: LineFault, visit: ErrorVisitor, lanes = -1): void {
    const { queue, undo, network } = this;
    const { nodeCount, fanout, fanoutStart, isObserved } = network;
    const line = placeOf(fault);
    const stuck = stuckValueOf(fault);
    let changed = 0;
    for (queue.add(firstAffected(network, line)); !queue.isEmpty;) {
      const node = queue.take();
      const zeros = simulator.lanesAt(node, 0);
      const ones = simulator.lanesAt(node, 1);
      if (node === line) simulator.force(node, lanes, stuck);
      else simulator.evaluate(node, line - nodeCount, lanes, stuck);
      const faultyZeros = simulator.lanesAt(node, 0);
      const faultyOnes = simulator.lanesAt(node, 1);
      if (faultyZeros === zeros && faultyOnes === ones) continue;
      undo[changed++] = node;
      undo[changed++] = ones;
      undo[changed++] = zeros;
      if (isObserved[node])
        visit(node, (zeros & faultyOnes) | (ones & faultyZeros), ~(faultyZeros | faultyOnes));
      for (let at = fanoutStart[node]; at < fanoutStart[node + 1]; at++) queue.add(fanout[at]);
    }
    for (let at = 0; at < changed; at += 3) simulator.set(undo[at], undo[at + 1], undo[at + 2]);
  }
}
