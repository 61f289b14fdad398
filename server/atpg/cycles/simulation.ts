// Runs tests of any form on the cycle model.
import type { CycleModel, StageKind } from '../../circuit/cycle/cycle-model';
import { pulsesOf } from '../../circuit/patterns/pulses';
import type { Sequence, TestCycle } from '../../circuit/patterns/sequence';
import { noTest } from '../../engines/simulate/grading';
import {
  type Frame,
  mostTestsAtOnce,
  StageSimulator,
} from '../../engines/simulate/stage-simulator';
import { lowestLane } from '../../engines/simulate/word-simulator';
import { X } from '../../netlist/logic';
import type { CycleFaults } from './cycle-faults';

export interface Step {
  readonly kind: StageKind;
  readonly cycle: number;
}

/** The stages of a test. At speed, its last two cycles launch and capture. */
export function stepsOf(
  { scanned }: CycleModel,
  test: readonly Pick<TestCycle, 'loads' | 'unloads'>[],
  isAtSpeed: boolean,
): Step[] {
  const shiftsBefore = (cycle: number): boolean =>
    cycle === 0 || (scanned.includes(1) && (test[cycle]?.loads || test[cycle - 1].unloads));
  const last = test.length - 1;
  const speeds: StageKind[] = isAtSpeed && !shiftsBefore(last) ? ['at-speed', 'launch'] : [];
  return test.flatMap((_, cycle) => {
    const kinds: StageKind[] = [speeds[last - cycle] ?? 'cycle'];
    if (shiftsBefore(cycle)) kinds.unshift('load');
    if (shiftsBefore(cycle + 1)) kinds.push('unload');
    return kinds.map((kind) => ({ kind, cycle }));
  });
}

export function inputsOf(model: CycleModel, kind: StageKind, cycle: TestCycle): Uint8Array {
  const { circuit, firstPulse, firstDrive, inputCount } = model;
  if (kind === 'unload') return new Uint8Array();
  if (kind === 'load') {
    const bits = cycle.pattern.subarray(firstPulse);
    return cycle.loads ? bits : bits.map(() => X);
  }
  const inputs = new Uint8Array(inputCount);
  inputs.set(cycle.pattern.subarray(0, firstPulse));
  inputs.set(pulsesOf(circuit, cycle), firstPulse);
  cycle.drives?.forEach(
    (level, pad) => level !== X && inputs.set([1, level], firstDrive + 2 * pad),
  );
  return inputs;
}

/** Sets of tests are masks over a block, whose bit t stands for `tests[t]`. */
export interface Difference {
  readonly faultClass: number;
  readonly tests: readonly number[];
  readonly cycle: number;
  /** An index into the response: an output, or a flop. */
  readonly slot: number;
  /** The fault gives the other value, or X. */
  readonly wrong: number;
  readonly unsure: number;
}

export interface Simulated {
  /** The tests with their fault-free responses, at every output and flop. */
  readonly tests: Sequence[];
  /** By test: the first cycle in which drivers surely fight, or -1. */
  readonly fights: Int32Array;
}

export interface Watch {
  /** The classes to simulate on a block whose first test is this one. */
  readonly classesFor: (test: number) => readonly number[];
  readonly onDifference: (difference: Difference) => void;
  readonly isDone?: (faultClass: number, test: number) => boolean;
}

export class CycleSimulator {
  private readonly simulator: StageSimulator;

  constructor(readonly faults: CycleFaults) {
    this.simulator = new StageSimulator(faults);
  }

  /** An X in a test's response is not compared. Without a `watch`, only the good design is run. */
  run(given: readonly Sequence[], watch?: Watch): Simulated {
    const { model, areDelays } = this.faults;
    const simulated = { tests: [...given], fights: new Int32Array(given.length).fill(-1) };
    const blocks: { steps: Step[]; tests: number[] }[] = [];
    const filling = new Map<string, number[]>();
    given.forEach((cycles, test) => {
      const steps = stepsOf(model, cycles, areDelays);
      const shape = steps.map(({ kind }) => kind).join();
      if ((filling.get(shape)?.length ?? mostTestsAtOnce) === mostTestsAtOnce)
        filling.set(shape, blocks[blocks.push({ steps, tests: [] }) - 1].tests);
      filling.get(shape)?.push(test);
    });
    for (const { steps, tests } of blocks) this.runBlock(steps, tests, simulated, watch);
    return simulated;
  }

  /** By class of `classes`: the first test that detects it, and the cycle of that. */
  grade(tests: readonly Sequence[], classes: readonly number[]): Graded {
    const { count } = this.faults;
    const [firstTest, firstCycle] = [0, 1].map(() => new Int32Array(count).fill(noTest));
    const isPossible = new Uint8Array(count);
    const isDone = (faultClass: number, test: number): boolean =>
      firstTest[faultClass] !== noTest && firstTest[faultClass] <= test;
    let open = classes;
    const simulated = this.run(tests, {
      isDone,
      classesFor: (test) => (open = open.filter((faultClass) => !isDone(faultClass, test))),
      onDifference: ({ faultClass, tests: block, cycle, wrong }) => {
        const test = wrong === 0 ? noTest : block[lowestLane(wrong)];
        if (test === noTest) isPossible[faultClass] = 1;
        else if (!isDone(faultClass, test))
          [firstTest[faultClass], firstCycle[faultClass]] = [test, cycle];
      },
    });
    return { ...simulated, firstTest, firstCycle, isPossible };
  }

  private runBlock(
    steps: readonly Step[],
    tests: readonly number[],
    into: Simulated,
    watch?: Watch,
  ): void {
    const { model, count } = this.faults;
    const { scanned, stateOfFlop } = model;
    const outputCount = model.circuit.outputs.length;
    const given = tests.map((test) => into.tests[test]);
    const comparedIn = (
      kind: StageKind,
      { response, unloads }: TestCycle,
    ): Uint8Array | undefined => {
      if (kind !== 'unload') return response;
      const bits = response.subarray(outputCount);
      return unloads ? bits.map((bit, flop) => (scanned[flop] ? bit : X)) : undefined;
    };
    const frames = steps.map(({ kind, cycle }): Frame => ({
      stage: model.stage(kind),
      inputs: given.map((cycles) => inputsOf(model, kind, cycles[cycle])),
      compared: watch ? given.map((cycles) => comparedIn(kind, cycles[cycle])) : [],
    }));
    const answered = given.map((cycles) =>
      cycles.map((cycle) => ({ ...cycle, response: new Uint8Array(outputCount + scanned.length) })),
    );
    this.simulator.run(frames, this.faults.waysOf(watch?.classesFor(tests[0]) ?? []), {
      onFrame: (frame, sinksOf, fighting) => {
        const { kind, cycle } = steps[frame];
        for (const [lane, test] of kind === 'load' ? [] : tests.entries()) {
          const [sinks, { response }] = [sinksOf(lane), answered[lane][cycle]];
          if ((fighting >>> lane) & 1 && into.fights[test] < 0) into.fights[test] = cycle;
          if (kind !== 'unload') response.set(sinks.subarray(0, outputCount));
          for (let flop = 0; flop < scanned.length; flop++)
            response[outputCount + flop] =
              sinks[kind === 'unload' ? flop : outputCount + stateOfFlop[flop]];
        }
      },
      onDifference: (way, frame, output, wrong, unsure) => {
        const { kind, cycle } = steps[frame];
        const slot = kind === 'unload' ? outputCount + output : output;
        watch?.onDifference({ faultClass: way % count, tests, cycle, slot, wrong, unsure });
      },
      isDone: watch?.isDone && ((way) => watch.isDone?.(way % count, tests[0]) ?? false),
    });
    tests.forEach((test, lane) => (into.tests[test] = answered[lane]));
  }
}

export interface Graded extends Simulated {
  readonly firstTest: Int32Array;
  readonly firstCycle: Int32Array;
  /** By class: it turns a compared value into X. */
  readonly isPossible: Uint8Array;
}
