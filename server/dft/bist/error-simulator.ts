import {
  controllingValue,
  firstAffected,
  inversionOf,
  isGateOp,
  isParity,
  type Network,
  Op,
} from '../../circuit/network';
import { NodeQueue } from '../../circuit/node-queue';
import { type LineFault, placeOf, stuckValueOf } from '../../circuit/faults/fault';
import { X } from '../../netlist/logic';

export const lanes = 32;

/**
 * Simulates 32 patterns in three values, and tells for a fault every output that goes wrong in each.
 * A signature depends on them all, where a test needs only one.
 */
export class ErrorSimulator {
  /** At `2 * node + value`: the lanes in which the node has that value. */
  readonly values: Int32Array;
  private readonly queue: NodeQueue;
  /** Three words for each node that a fault has changed: its number, and its two good words. */
  private readonly undo: Int32Array;

  constructor(private readonly network: Network) {
    this.values = new Int32Array(2 * network.nodeCount);
    this.queue = new NodeQueue(network.nodeCount);
    this.undo = new Int32Array(3 * network.nodeCount);
    network.op.forEach((op, node) => {
      if (op === Op.Zero || op === Op.One) this.set(node, -inversionOf(op));
    });
  }

  set(node: number, ones: number, zeros = ~ones): void {
    this.values[2 * node] = zeros;
    this.values[2 * node + 1] = ones;
  }

  run(): void {
    const { nodeCount, op } = this.network;
    for (let node = 0; node < nodeCount; node++) if (isGateOp(op[node])) this.evaluate(node, -1, 0);
  }

  laneValues(lane: number): Uint8Array {
    const { values } = this;
    return new Uint8Array(this.network.nodeCount).map((_, node) =>
      (values[2 * node] >>> lane) & 1 ? 0 : (values[2 * node + 1] >>> lane) & 1 ? 1 : X,
    );
  }

  /** Calls `visit` for each observed node that the fault changes, with the lanes in which it is wrong and those in which it is X. */
  spread(fault: LineFault, visit: (node: number, wrong: number, unknown: number) => void): void {
    const { values, queue, undo, network } = this;
    const { nodeCount, fanout, fanoutStart, isObserved } = network;
    const line = placeOf(fault);
    const stuck = -stuckValueOf(fault);
    let changed = 0;
    for (queue.add(firstAffected(network, line)); !queue.isEmpty;) {
      const node = queue.take();
      const zeros = values[2 * node];
      const ones = values[2 * node + 1];
      if (node === line) this.set(node, stuck);
      else this.evaluate(node, line - nodeCount, stuck);
      const nowZeros = values[2 * node];
      const nowOnes = values[2 * node + 1];
      if (nowZeros === zeros && nowOnes === ones) continue;
      undo[changed++] = node;
      undo[changed++] = ones;
      undo[changed++] = zeros;
      if (isObserved[node])
        visit(node, (zeros & nowOnes) | (ones & nowZeros), ~(nowZeros | nowOnes));
      for (let at = fanoutStart[node]; at < fanoutStart[node + 1]; at++) queue.add(fanout[at]);
    }
    for (let at = 0; at < changed; at += 3) this.set(undo[at], undo[at + 1], undo[at + 2]);
  }

  private evaluate(node: number, stuckEdge: number, stuck: number): void {
    const { values } = this;
    const { fanin, faninStart } = this.network;
    const op = this.network.op[node];
    // For a parity gate, the lanes with an odd and with an even sum.
    const deciding = isParity(op) ? 1 : controllingValue(op);
    let decided = 0;
    let passed = -1;
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      const decides = edge === stuckEdge ? ~stuck ^ -deciding : values[2 * fanin[edge] + deciding];
      const passes = edge === stuckEdge ? ~decides : values[2 * fanin[edge] + (deciding ^ 1)];
      const odd = (decided & passes) | (passed & decides);
      passed = (passed & passes) | (isParity(op) ? decided & decides : 0);
      decided = isParity(op) ? odd : decided | decides;
    }
    values[2 * node + (deciding ^ inversionOf(op))] = decided;
    values[2 * node + (deciding ^ inversionOf(op) ^ 1)] = passed;
  }
}
