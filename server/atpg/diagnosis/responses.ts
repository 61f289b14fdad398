import {
  controllingValue,
  firstAffected,
  inversionOf,
  isGateOp,
  isParity,
  type Network,
  Op,
  partsOf,
  type Pattern,
  sourceOf,
} from '../../circuit/network';
import { NodeQueue } from '../../circuit/node-queue';
import { placeOf, stuckValueOf } from '../../circuit/faults/fault';
import { X } from '../../netlist/logic';

/** A wrong bit: its test times the number of observed nodes, plus its observed node's position. */
export type WrongBit = number;

/**
 * Says where each test shows a fault, which the fast simulator does not. It takes 32 tests at a time;
 * node n is known to be v in the lanes of `values[2 * n + v]`.
 */
export class ResponseSimulator {
  private readonly words: { values: Int32Array; compared: Int32Array }[] = [];
  private readonly slotOf: Int32Array;
  private readonly queue: NodeQueue;

  /** Where `expected` is X, nothing is compared. */
  constructor(
    private readonly network: Network,
    patterns: readonly Pattern[],
    expected: readonly Uint8Array[],
  ) {
    const { nodeCount, controls, observed, op } = network;
    this.queue = new NodeQueue(nodeCount);
    this.slotOf = new Int32Array(nodeCount).fill(-1);
    observed.forEach((node, slot) => (this.slotOf[node] = slot));
    for (let first = 0; first < patterns.length; first += 32) {
      const [values, compared] = [new Int32Array(2 * nodeCount), new Int32Array(observed.length)];
      patterns.slice(first, first + 32).forEach((pattern, lane) => {
        pattern.forEach(
          (value, control) => value !== X && (values[2 * controls[control] + value] |= 1 << lane),
        );
        expected[first + lane].forEach(
          (value, slot) => value !== X && (compared[slot] |= 1 << lane),
        );
      });
      for (let node = 0; node < nodeCount; node++) {
        if (isGateOp(op[node])) this.evaluate(node, values, -1, 0, 0);
        else if (op[node] === Op.Zero || op[node] === Op.One)
          values[2 * node + (op[node] & 1)] = -1;
      }
      this.words.push({ values, compared });
    }
  }

  /** In ascending order. The targets are the ways of one class, which never act in the same test. */
  wrongBitsOf(targets: Iterable<number>): WrongBit[] {
    const bits = new Set<WrongBit>();
    for (const target of targets) this.words.forEach((_, word) => this.follow(target, word, bits));
    return [...bits].sort((a, b) => a - b);
  }

  private follow(target: number, word: number, bits: Set<WrongBit>): void {
    const { network, queue, slotOf } = this;
    const { values, compared } = this.words[word];
    const [fault, condition] = partsOf(network, target);
    const [line, stuck] = [placeOf(fault), stuckValueOf(fault)];
    const lanes =
      values[2 * sourceOf(network, line) + (stuck ^ 1)] & (condition < 0 ? -1 : values[condition]);
    if (lanes === 0) return;
    const undo: number[] = [];
    for (queue.add(firstAffected(network, line)); !queue.isEmpty;) {
      const node = queue.take();
      const [zeros, ones] = [values[2 * node], values[2 * node + 1]];
      if (node === line) [values[2 * node], values[2 * node + 1]] = [zeros ^ lanes, ones ^ lanes];
      else this.evaluate(node, values, line - network.nodeCount, lanes, stuck);
      if (values[2 * node] === zeros && values[2 * node + 1] === ones) continue;
      undo.push(node, zeros, ones);
      const slot = slotOf[node];
      for (
        let wrong =
          slot < 0
            ? 0
            : compared[slot] & ((zeros & values[2 * node + 1]) | (ones & values[2 * node]));
        wrong !== 0;
        wrong &= wrong - 1
      )
        bits.add((32 * word + 31 - Math.clz32(wrong & -wrong)) * compared.length + slot);
      for (let at = network.fanoutStart[node]; at < network.fanoutStart[node + 1]; at++)
        queue.add(network.fanout[at]);
    }
    for (let at = 0; at < undo.length; at += 3)
      [values[2 * undo[at]], values[2 * undo[at] + 1]] = [undo[at + 1], undo[at + 2]];
  }

  private evaluate(
    node: number,
    values: Int32Array,
    faultyEdge: number,
    lanes: number,
    stuck: number,
  ): void {
    const { op, fanin, faninStart } = this.network;
    const deciding = isParity(op[node]) ? 1 : controllingValue(op[node]);
    // The lanes in which the result so far is the deciding value, and those in which it is the other.
    let [decided, passed] = [0, -1];
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      let is = values[2 * fanin[edge] + deciding];
      let isNot = values[2 * fanin[edge] + (deciding ^ 1)];
      if (edge === faultyEdge)
        [is, isNot] =
          stuck === deciding ? [is | lanes, isNot & ~lanes] : [is & ~lanes, isNot | lanes];
      const odd = (decided & isNot) | (passed & is);
      passed = isParity(op[node]) ? (decided & is) | (passed & isNot) : passed & isNot;
      decided = isParity(op[node]) ? odd : decided | is;
    }
    values[2 * node + (deciding ^ inversionOf(op[node]))] = decided;
    values[2 * node + (deciding ^ inversionOf(op[node]) ^ 1)] = passed;
  }
}
