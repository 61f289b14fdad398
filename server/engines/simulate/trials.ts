import { X } from '../../netlist/logic';
import { blockSize, wordsPerMask } from './fault-simulator';
import { instantiate } from './kernel-memory';
import type { Injection, Aig, State, Vector } from './aig';
import { type AigKernel, aigLayout } from './aig-kernel';

interface Kernel extends AigKernel {
  attachTrials(stateCount: number): void;
  stepTrials(inputs: number): void;
}

/** Where a search for one fault's test starts from. */
export interface Start {
  readonly injection: Injection;
  readonly good: State;
  readonly faulty: State;
}

export const hasLane = (masks: Int32Array, index: number, lane: number): boolean =>
  ((masks[index * wordsPerMask + (lane >> 5)] >>> lane) & 1) === 1;

export function flipLane(masks: Int32Array, index: number, lane: number): void {
  masks[index * wordsPerMask + (lane >> 5)] ^= 1 << lane;
}

/** The lowest lane of a mask, or -1. */
export function lowestLane(mask: Int32Array): number {
  for (let word = 0; word < wordsPerMask; word++)
    if (mask[word] !== 0) return 32 * word + 31 - Math.clz32(mask[word] & -mask[word]);
  return -1;
}

/** Runs `blockSize` candidate sequences side by side, one to a lane, with and without one fault. */
export class Trials {
  /** The gate evaluations so far. */
  work = 0;
  /** A mask for each input: the lanes in which the next cycle makes it 1. */
  readonly inputs: Int32Array;
  /** The lanes that take the next cycle. The others skip it. */
  readonly taking: Int32Array;
  /** The lanes that have detected the fault, and those that have had bus contention. */
  readonly detected: Int32Array;
  readonly fought: Int32Array;
  /** Masks by literal: the lanes in which it was true in the last cycle. */
  readonly good: Int32Array;
  readonly faulty: Int32Array;
  /** Masks by literal of the state, counted from its first flop. */
  readonly goodState: Int32Array;
  readonly faultyState: Int32Array;
  private readonly kernel: Kernel;

  constructor(
    module: WebAssembly.Module,
    readonly aig: Aig,
  ) {
    const { nodeCount, stateCount, inputCount, firstGate, firstSink } = aig;
    const layout = {
      ...aigLayout(aig),
      values: 4 * nodeCount * wordsPerMask,
      states: 4 * stateCount * wordsPerMask,
      flags: 3 * wordsPerMask,
      inputs: inputCount * wordsPerMask,
    };
    const { kernel, view } = instantiate<Kernel, typeof layout>(module, layout);
    const split = (whole: Int32Array, count: number): Int32Array[] =>
      Array.from({ length: count }, (_, part) =>
        whole.subarray((part * whole.length) / count, ((part + 1) * whole.length) / count),
      );
    this.kernel = kernel;
    this.inputs = view('inputs');
    [this.good, this.faulty] = split(view('values'), 2);
    [this.goodState, this.faultyState] = split(view('states'), 2);
    [this.taking, this.detected, this.fought] = split(view('flags'), 3);
    kernel.attachAig(nodeCount, firstGate, firstSink);
    kernel.attachTrials(stateCount);
  }

  /** Puts every lane at the start. Without an injection, only the fault-free machine runs. */
  reset({ injection, good, faulty = good }: Partial<Start> & Pick<Start, 'good'>): void {
    this.kernel.clearFaults();
    if (injection) this.kernel.inject(injection.from, injection.to, injection.literal, -1);
    spreadState(this.goodState, good);
    spreadState(this.faultyState, faulty);
    this.taking.fill(-1);
    this.detected.fill(0);
    this.fought.fill(0);
    this.work += 10 * good.length + 200;
  }

  /** Gives every lane the same inputs. */
  broadcast(vector: Vector): void {
    const { inputs } = this;
    for (let word = 0; word < inputs.length; word++) inputs[word] = -(vector[word >> 2] & 1);
  }

  step(): void {
    this.kernel.stepTrials(this.inputs.byteOffset);
    this.work += 2 * this.aig.nodeCount + 100;
  }

  /** One word of the lanes in which a node had opposite known values in the two machines. */
  effectAt(node: number, word: number): number {
    const at = 2 * node * wordsPerMask + word;
    const { good, faulty } = this;
    return (good[at] & faulty[at + wordsPerMask]) | (good[at + wordsPerMask] & faulty[at]);
  }

  vectorOf(lane: number): Vector {
    const vector = new Uint8Array(this.aig.inputCount);
    for (let input = 0; input < vector.length; input++)
      vector[input] = Number(hasLane(this.inputs, input, lane));
    return vector;
  }

  stateOf(masks: Int32Array, lane: number): State {
    const state = new Uint8Array(this.aig.stateCount);
    for (let flop = 0; flop < state.length; flop++)
      state[flop] = hasLane(masks, 2 * flop, lane) ? 1 : hasLane(masks, 2 * flop + 1, lane) ? 0 : X;
    return state;
  }
}

function spreadState(masks: Int32Array, state: State): void {
  for (let word = 0; word < masks.length; word++)
    masks[word] = state[word >> 3] === (((word >> 2) & 1) ^ 1) ? -1 : 0;
}

/** A count for each lane, kept one bit plane at a time so that a whole word of lanes is added at once. */
export class Tally {
  private readonly planes = new Int32Array(32 * wordsPerMask);

  /** Adds 2 to the power of `plane` in the given lanes of one word. */
  add(word: number, lanes: number, plane = 0): void {
    const { planes } = this;
    for (let carry = lanes, at = plane * wordsPerMask + word; carry !== 0; at += wordsPerMask) {
      const before = planes[at];
      planes[at] = before ^ carry;
      carry &= before;
    }
  }

  /** Returns the counts and resets them to 0. */
  take(): Int32Array {
    const { planes } = this;
    const counts = new Int32Array(blockSize);
    for (let at = 0; at < planes.length; at++) {
      for (let lanes = planes[at]; lanes !== 0; lanes &= lanes - 1)
        counts[32 * (at & 3) + 31 - Math.clz32(lanes & -lanes)] += 1 << (at >> 2);
    }
    planes.fill(0);
    return counts;
  }
}
