import {
  controllingValue,
  inversionOf,
  isGateOp,
  isParity,
  type Network,
  Op,
} from '../../circuit/network';
import { X } from '../../netlist/logic';

/** A word holds this many patterns. Each is a lane, and bit p of a mask stands for lane p. */
export const laneCount = 32;

export const lowestLane = (mask: number): number => 31 - Math.clz32(mask & -mask);

const lowBits = [0xaaaaaaaa, 0xcccccccc, 0xf0f0f0f0, 0xff00ff00, 0xffff0000];

/** One bit of each of the 32 numbers from `32 * word` on. */
export const countingBits = (word: number, bit: number): number =>
  bit < 5 ? lowBits[bit] : -((word >> (bit - 5)) & 1);

/** Simulates 32 patterns at once in 0, 1 and X. Every node but the constants starts at X. */
export class WordSimulator {
  /** Dual-rail: word `2 * node + value` has the lanes at that value. A lane in neither word is X. */
  private readonly rails: Int32Array;

  constructor(private readonly network: Network) {
    const { nodeCount, op } = network;
    this.rails = new Int32Array(2 * nodeCount);
    for (let node = 0; node < nodeCount; node++)
      if (op[node] === Op.Zero || op[node] === Op.One) this.setAll(node, inversionOf(op[node]));
  }

  /** The lanes in which a node has this value, which is 0 or 1. */
  lanesAt(node: number, value: number): number {
    return this.rails[2 * node + value];
  }

  knownLanes(node: number): number {
    return this.rails[2 * node] | this.rails[2 * node + 1];
  }

  valueAt(node: number, lane: number): number {
    return (this.lanesAt(node, 0) >>> lane) & 1 ? 0 : (this.lanesAt(node, 1) >>> lane) & 1 ? 1 : X;
  }

  /** Every node's value in one lane. */
  laneValues(lane: number): Uint8Array {
    return new Uint8Array(this.network.nodeCount).map((_, node) => this.valueAt(node, lane));
  }

  set(node: number, ones: number, zeros = ~ones): void {
    this.rails[2 * node] = zeros;
    this.rails[2 * node + 1] = ones;
  }

  /** Gives a node the value 0, 1 or X in some lanes, and leaves the other lanes as they are. */
  force(node: number, lanes: number, value: number): void {
    this.rails[2 * node] &= ~lanes;
    this.rails[2 * node + 1] &= ~lanes;
    if (value !== X) this.rails[2 * node + value] |= lanes;
  }

  setAll(node: number, value: number): void {
    this.set(node, value === 1 ? -1 : 0, value === 0 ? -1 : 0);
  }

  /** Gives every lane the same value for each node. */
  fill(values: Uint8Array): void {
    for (let node = 0; node < values.length; node++) this.setAll(node, values[node]);
  }

  /** Evaluates every gate. */
  run(): void {
    const { nodeCount, op } = this.network;
    for (let node = 0; node < nodeCount; node++) if (isGateOp(op[node])) this.evaluate(node);
  }

  /** Evaluates one gate. If `stuckEdge` is one of its inputs, that input reads `stuck` in `lanes`. */
  evaluate(node: number, stuckEdge = -1, lanes = 0, stuck = 0): void {
    const { rails } = this;
    const { fanin, faninStart } = this.network;
    const op: Op = this.network.op[node];
    const parity = isParity(op);
    const deciding = parity ? 1 : controllingValue(op);
    // These are the lanes in which the result so far is `deciding`, and those in which it is the opposite.
    let decided = 0;
    let passed = -1;
    for (let edge = faninStart[node], end = faninStart[node + 1]; edge < end; edge++) {
      const rail = 2 * fanin[edge] + deciding;
      let decides = rails[rail];
      let passes = rails[rail ^ 1];
      if (edge === stuckEdge) {
        decides = stuck === deciding ? decides | lanes : decides & ~lanes;
        passes = stuck === deciding ? passes & ~lanes : passes | lanes;
      }
      if (parity) {
        const odd = (decided & passes) | (passed & decides);
        passed = (decided & decides) | (passed & passes);
        decided = odd;
      } else {
        decided |= decides;
        passed &= passes;
      }
    }
    const rail = 2 * node + (deciding ^ inversionOf(op));
    rails[rail] = decided;
    rails[rail ^ 1] = passed;
  }
}
