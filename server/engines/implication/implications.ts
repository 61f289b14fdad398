import {
  controllingValue,
  evaluateNetwork,
  inversionOf,
  isGateOp,
  isParity,
  type Network,
} from '../../circuit/network';
import { X } from '../../netlist/logic';

export interface Assignment {
  readonly node: number;
  readonly value: number;
}

/** This reason stands in for a gate when the value was assumed or is a constant. */
export const assumed = -1;

/** `node` already had the other value when `gate` (or an assumption) demanded this one. */
export interface Conflict extends Assignment {
  readonly gate: number;
}

/** Direct forward and backward implication in the fault-free circuit, with the reason for each value. */
export class Implications {
  readonly values: Uint8Array;
  /** By node: the gate whose function forced its value. */
  readonly reasons: Int32Array;
  /** The assigned nodes in order, and each one's place in that order. Constants come before all. */
  readonly trail: number[] = [];
  readonly time: Int32Array;
  conflict: Conflict | undefined;
  private propagated = 0;

  constructor(readonly network: Network) {
    this.values = evaluateNetwork(network);
    this.reasons = new Int32Array(network.nodeCount).fill(assumed);
    this.time = new Int32Array(network.nodeCount).fill(-1);
  }

  undoTo(length: number): void {
    while (this.trail.length > length) this.values[this.trail.pop() as number] = X;
    this.propagated = Math.min(this.propagated, length);
    this.conflict = undefined;
  }

  assign(node: number, value: number, gate = assumed): void {
    if (this.values[node] === X) {
      this.values[node] = value;
      this.reasons[node] = gate;
      this.time[node] = this.trail.push(node) - 1;
    } else if (this.values[node] !== value) {
      this.conflict ??= { node, value, gate };
    }
  }

  /**
   * Propagates implications, nearest first, over about `budget` edges. Returns false on a conflict.
   */
  propagate(budget: number, isForwardOnly = false): boolean {
    const { fanout, fanoutStart } = this.network;
    let left = budget;
    while (!this.conflict && left > 0 && this.propagated < this.trail.length) {
      const node = this.trail[this.propagated++];
      if (!isForwardOnly) left -= this.examine(node, false);
      for (let index = fanoutStart[node]; index < fanoutStart[node + 1] && left > 0; index++) {
        left -= this.examine(fanout[index], isForwardOnly);
      }
    }
    return !this.conflict;
  }

  /** The values that made `gate` force `node`, among those known before `time`. */
  antecedents(node: number, gate: number, time = this.time[node]): number[] {
    if (gate === assumed) return [];
    const { fanin, faninStart, op } = this.network;
    const inputs = [...new Set(fanin.subarray(faninStart[gate], faninStart[gate + 1]))];
    const known = inputs.filter(
      (input) => input !== node && this.values[input] !== X && this.time[input] < time,
    );
    if (isParity(op[gate])) return node === gate ? known : [gate, ...known];
    const deciding = controllingValue(op[gate]);
    if (node !== gate)
      return (this.values[gate] ^ inversionOf(op[gate])) === deciding ? [gate, ...known] : [gate];
    const deciders = known.filter((input) => this.values[input] === deciding);
    return deciders.length > 0
      ? [deciders.reduce((a, b) => (this.time[b] < this.time[a] ? b : a))]
      : known;
  }

  private examine(gate: number, isForwardOnly: boolean): number {
    const { values } = this;
    const { fanin, faninStart } = this.network;
    const op = this.network.op[gate];
    if (!isGateOp(op)) return 1;
    const first = faninStart[gate];
    const end = faninStart[gate + 1];
    const deciding = isParity(op) ? -1 : controllingValue(op);
    let result = deciding < 0 ? 0 : deciding ^ 1;
    let openCount = 0;
    let open = -1;
    for (let edge = first; edge < end; edge++) {
      const value = values[fanin[edge]];
      if (value === deciding) {
        this.assign(gate, deciding ^ inversionOf(op), gate);
        return edge + 1 - first;
      }
      if (value === X) {
        openCount++;
        open = fanin[edge];
      } else if (deciding < 0) result ^= value;
    }
    if (openCount === 0) {
      this.assign(gate, result ^ inversionOf(op), gate);
    } else if (values[gate] !== X && !isForwardOnly) {
      const needed = values[gate] ^ inversionOf(op);
      if (deciding >= 0 && needed !== deciding) {
        for (let edge = first; edge < end; edge++) this.assign(fanin[edge], needed, gate);
      } else if (openCount === 1) {
        this.assign(open, deciding < 0 ? needed ^ result : needed, gate);
      }
    }
    return end - first;
  }
}
