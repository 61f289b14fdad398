// A test of a given length as one graph: a load, its cycles, and an unload.
import {
  andGraphOf,
  always,
  firstStageInput,
  never,
  type Signal,
  type Stage,
  unknown,
} from '../../circuit/cycle/stage';
import type { Pattern } from '../../circuit/network';
import { extrasFor } from '../../circuit/patterns/pulses';
import type { Sequence } from '../../circuit/patterns/sequence';
import type { SearchGraph } from '../../engines/solve/three-valued/graph';
import type { ForcedFault } from '../../engines/solve/three-valued/solver';
import { X } from '../../netlist/logic';
import type { CycleFaults } from './cycle-faults';
import { type Step, stepsOf } from './simulation';

/** What a test may not choose. Cycles count back from the last, which is 0. */
export interface Limits {
  /** The level that an input of a cycle's stage must have, or `steady` for that of the cycle before. */
  readonly bound: (input: number, fromEnd: number) => 0 | 1 | 'steady' | undefined;
  readonly masksOutputs: (fromEnd: number) => boolean;
}

/** Gives a free bit its value. `before` is the bit before it, and `usual` the level at which it does least harm. */
export type Filler = (before: number, usual?: number) => number;

interface Placed extends Step {
  readonly stage: Stage;
  /** The number of its first node in the graph. */
  readonly offset: number;
}

export class Unrolling {
  readonly graph: SearchGraph;
  private readonly frames: Placed[] = [];
  private readonly known: (ForcedFault[] | undefined)[];

  constructor(
    private readonly faults: CycleFaults,
    private readonly depth: number,
    private readonly limits: Limits,
  ) {
    this.known = new Array<undefined>(faults.count);
    const { model, areDelays } = faults;
    const { scanned, wired, firstPulse, firstDrive } = model;
    const shape = Array.from({ length: depth }, (_, cycle) => this.shiftsOf(cycle));
    let size = firstStageInput;
    for (const step of stepsOf(model, shape, areDelays)) {
      const stage = model.stage(step.kind);
      this.frames.push({ ...step, stage, offset: size });
      size += stage.nodeCount;
    }
    const fanin = new Int32Array(2 * size).fill(-1);
    const [controls, observed, constraints, unwanted]: number[][] = [[], [], [], []];
    const join = (node: number, signal: Signal): void => fanin.set([signal, always], 2 * node);
    this.frames.forEach(({ kind, cycle, stage, offset }, at) => {
      const { inputCount, stateCount, outputCount, firstSink, nodeCount } = stage;
      const [before, fromEnd] = [this.frames[at - 1], depth - 1 - cycle];
      const firstState = firstStageInput + inputCount;
      for (let pin = 2 * (firstState + stateCount); pin < 2 * nodeCount; pin++)
        fanin[2 * offset + pin] = 2 * offset + stage.fanin[pin];
      join(offset, always);
      for (let input = 0; input < inputCount; input++) {
        const node = offset + firstStageInput + input;
        const bound = kind === 'load' ? undefined : limits.bound(input, fromEnd);
        if (bound === 'steady') join(node, 2 * (before.offset + firstStageInput + input));
        else if (bound !== undefined) join(node, bound ? always : never);
        else controls.push(node);
        if (kind === 'load' || bound !== undefined || input < firstPulse) continue;
        const isUnusual =
          input < firstDrive
            ? !wired.pulsed[input - firstPulse].isClock
            : (input - firstDrive) % 2 === 0;
        if (isUnusual) unwanted.push(2 * node);
      }
      for (let place = 0; place < stateCount; place++) {
        const last = before && before.offset + before.stage.firstSink + before.stage.outputCount;
        join(offset + firstState + place, before ? 2 * (last + place) : unknown);
      }
      for (let output = 0; output < outputCount; output++)
        if (kind === 'unload' ? scanned[output] : !limits.masksOutputs(fromEnd))
          observed.push(offset + firstSink + output);
      constraints.push(2 * (offset + nodeCount - 1));
    });
    // A test can wait in cycles without a pulse, so it need not show a fault before the last.
    const mayWait = wired.pulsed.every(({ port }) => port);
    this.graph = {
      ...andGraphOf(fanin),
      controls: Int32Array.from(controls),
      observed: Int32Array.from(observed),
      firstLate: mayWait ? this.frames.at(-2)?.offset : 0,
      constraints,
      unwanted,
    };
  }

  /** The ways in which a class can be detected. */
  waysOf(faultClass: number): ForcedFault[] {
    return (this.known[faultClass] ??= this.faults.waysOf([faultClass]).map((way) => {
      const pins: number[] = [];
      let condition: Signal | undefined;
      for (const { stage, offset } of this.frames) {
        for (const entry of this.faults.pinsIn(stage, way)) pins.push(4 * offset + entry);
        const own = this.faults.conditionIn(stage, way);
        if (own !== undefined) condition = 2 * offset + own;
      }
      return { pins: Int32Array.from(pins), condition };
    }));
  }

  /** The test of a cube. Where the cube leaves the choice, clocks pulse, and nothing else is pulsed or driven. */
  testOf(cube: Pattern, fill: Filler): Sequence {
    const { circuit, scanned, wired, firstPulse, firstDrive, shiftLevels } = this.faults.model;
    const { inputs, outputs, flops, pads, resets } = circuit;
    const usual = inputs.map((port) => (resets.includes(port) ? shiftLevels.get(port) : undefined));
    let [next, last] = [0, 0];
    const filled = (bit: number, level?: number): number =>
      (last = bit === X ? fill(last, level) : bit);
    const loaded = flops.map((_, flop) => {
      const bit = cube[next++];
      return scanned[flop] ? filled(bit) : X;
    });
    let bits: number[] = [];
    return this.frames
      .filter(({ kind }) => kind !== 'load' && kind !== 'unload')
      .map(({ cycle, stage }) => {
        const fromEnd = this.depth - 1 - cycle;
        bits = Array.from({ length: stage.inputCount }, (_, input) => {
          const bound = this.limits.bound(input, fromEnd);
          if (bound !== undefined) return bound === 'steady' ? bits[input] : bound;
          const bit = cube[next++];
          if (input < firstPulse) return filled(bit, usual[input]);
          return bit === X ? Number(wired.pulsed[input - firstPulse]?.isClock ?? false) : bit;
        });
        const pattern = new Uint8Array(inputs.length + flops.length).fill(X);
        pattern.set(bits.slice(0, firstPulse));
        if (cycle === 0) pattern.set(loaded, firstPulse);
        const pulses = Uint8Array.from(bits.slice(firstPulse, firstDrive));
        const drives = Uint8Array.from(pads, (_, pad) =>
          bits[firstDrive + 2 * pad] ? bits[firstDrive + 2 * pad + 1] : X,
        );
        const response = new Uint8Array(outputs.length + flops.length);
        if (this.limits.masksOutputs(fromEnd)) response.fill(X, 0, outputs.length);
        return {
          pattern,
          response,
          ...this.shiftsOf(cycle),
          ...extrasFor(circuit, pattern, pulses, drives),
        };
      });
  }

  private shiftsOf(cycle: number): { loads: boolean; unloads: boolean } {
    return { loads: cycle === 0, unloads: cycle === this.depth - 1 };
  }
}
