import {
  controllingValue,
  inversionOf,
  isParity,
  type Network,
  type Op,
} from '../../circuit/network';
import { X } from '../../netlist/logic';

export const laneCount = 32;

/** 32 values for each node of a network. Bit p belongs to lane p; set in neither array, it means X. */
export class Lanes {
  /** The lanes at 0, then those at 1. */
  readonly rails: readonly [Int32Array, Int32Array];

  constructor(private readonly network: Network) {
    this.rails = [new Int32Array(network.nodeCount), new Int32Array(network.nodeCount)];
  }

  /** Gives every lane the same values. */
  fill(values: Uint8Array): void {
    for (let node = 0; node < values.length; node++) this.setAll(node, values[node]);
  }

  setAll(node: number, value: number): void {
    this.rails[0][node] = value === 0 ? -1 : 0;
    this.rails[1][node] = value === 1 ? -1 : 0;
  }

  set(node: number, lane: number, value: number): void {
    this.rails[0][node] &= ~(1 << lane);
    this.rails[1][node] &= ~(1 << lane);
    if (value !== X) this.rails[value][node] |= 1 << lane;
  }

  get(node: number, lane: number): number {
    return (this.rails[0][node] >>> lane) & 1 ? 0 : (this.rails[1][node] >>> lane) & 1 ? 1 : X;
  }

  /** Works out a gate from its inputs. */
  evaluate(node: number): void {
    const { fanin, faninStart } = this.network;
    const { rails } = this;
    const op: Op = this.network.op[node];
    const end = faninStart[node + 1];
    const inversion = inversionOf(op);
    if (isParity(op)) {
      let known = -1;
      let odd = -inversion;
      for (let edge = faninStart[node]; edge < end; edge++) {
        known &= rails[0][fanin[edge]] | rails[1][fanin[edge]];
        odd ^= rails[1][fanin[edge]];
      }
      rails[0][node] = known & ~odd;
      rails[1][node] = known & odd;
      return;
    }
    const deciding = controllingValue(op);
    let decided = 0;
    let passed = -1;
    for (let edge = faninStart[node]; edge < end; edge++) {
      decided |= rails[deciding][fanin[edge]];
      passed &= rails[deciding ^ 1][fanin[edge]];
    }
    rails[deciding ^ inversion][node] = decided;
    rails[deciding ^ inversion ^ 1][node] = passed;
  }
}
