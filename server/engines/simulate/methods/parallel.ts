import {
  controllingValue,
  inversionOf,
  isGateOp,
  isParity,
  lineCountOf,
  type Network,
  Op,
} from '../../../circuit/network';
import { X } from '../../../netlist/logic';
import { kept, type Method, placesOf, type DetectionCallback } from './method';

const faultsPerWord = 31;

interface Group {
  readonly faults: readonly number[];
  /** What the flops captured, laid out as `words` is. */
  readonly state: Int32Array;
}

/** Seshu's method: bit 0 of a word is the fault-free circuit, and each other bit a faulty one. */
export class ParallelSimulator implements Method {
  /** At `2 * node + value`: the circuits in which the node has that value. In neither word, it is X. */
  private readonly words: Int32Array;
  /** By line fault: the circuits that have it. */
  private readonly masks: Int32Array;
  private readonly places: Int32Array;
  private groups: Group[] = [];

  constructor(
    private readonly network: Network,
    private readonly targets: Int32Array,
    private readonly isDropped: Uint8Array,
  ) {
    this.words = new Int32Array(2 * network.nodeCount);
    this.masks = new Int32Array(2 * lineCountOf(network));
    this.places = placesOf(network, network.controls);
  }

  cycle(applied: Uint8Array, see: DetectionCallback): Uint8Array {
    const { words, masks, targets, isDropped } = this;
    const { observed, flopCount, nodeCount } = this.network;
    // Circuits can change places only while none has a state of its own.
    if (!applied.includes(kept)) this.regroup();
    for (const [index, { faults, state }] of this.groups.entries()) {
      if (index > 0 && faults.every((fault) => isDropped[fault])) continue;
      faults.forEach((fault, bit) => (masks[targets[fault]] |= 2 << bit));
      this.sweep(applied, state);
      for (const fault of faults) masks[targets[fault]] = 0;
      observed.forEach((node, slot) => {
        const [zeros, ones] = [words[2 * node], words[2 * node + 1]];
        const flop = slot - observed.length + flopCount;
        if (flop >= 0) [state[2 * flop], state[2 * flop + 1]] = [zeros, ones];
        for (let wrong = (zeros ^ -(zeros & 1)) | (ones ^ -(ones & 1)); wrong; wrong &= wrong - 1) {
          const bit = 31 - Math.clz32(wrong & -wrong);
          if (!isDropped[faults[bit - 1]]) see(faults[bit - 1], slot, this.valueOf(node, bit));
        }
      });
    }
    return new Uint8Array(nodeCount).map((_, node) => this.valueOf(node, 0));
  }

  private valueOf(node: number, bit: number): number {
    return (this.words[2 * node] >>> bit) & 1 ? 0 : (this.words[2 * node + 1] >>> bit) & 1 ? 1 : X;
  }

  private regroup(): void {
    const open = [...this.targets.keys()].filter((fault) => !this.isDropped[fault]);
    this.groups = Array.from({ length: Math.ceil(open.length / faultsPerWord) || 1 }, (_, at) => ({
      faults: open.slice(at * faultsPerWord, (at + 1) * faultsPerWord),
      state: new Int32Array(2 * this.network.flopCount),
    }));
  }

  private sweep(applied: Uint8Array, state: Int32Array): void {
    const { words, masks } = this;
    const { nodeCount, fanin, faninStart, controls, flopCount } = this.network;
    for (let node = 0; node < nodeCount; node++) {
      const op: Op = this.network.op[node];
      let zeros = -Number(op === Op.Zero);
      let ones = -Number(op === Op.One);
      if (op === Op.Control) {
        const value = applied[this.places[node]];
        const flop = this.places[node] - controls.length + flopCount;
        zeros = value === kept ? state[2 * flop] : -Number(value === 0);
        ones = value === kept ? state[2 * flop + 1] : -Number(value === 1);
      } else if (isGateOp(op)) {
        const isAnd = controllingValue(op) === 0;
        ones = -Number(isAnd);
        zeros = ~ones;
        for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
          const line = 2 * (nodeCount + edge);
          const low = (words[2 * fanin[edge]] | masks[line]) & ~masks[line + 1];
          const high = (words[2 * fanin[edge] + 1] | masks[line + 1]) & ~masks[line];
          const even = isAnd
            ? zeros | low
            : isParity(op)
              ? (zeros & low) | (ones & high)
              : zeros & low;
          ones = isAnd ? ones & high : isParity(op) ? (zeros & high) | (ones & low) : ones | high;
          zeros = even;
        }
        const swapped = (zeros ^ ones) & -inversionOf(op);
        zeros ^= swapped;
        ones ^= swapped;
      }
      words[2 * node] = (zeros | masks[2 * node]) & ~masks[2 * node + 1];
      words[2 * node + 1] = (ones | masks[2 * node + 1]) & ~masks[2 * node];
    }
  }
}
