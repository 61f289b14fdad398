// Three-valued fault simulation of tests that are rows of stages.
//
// A word has 32 lanes. A block of few tests is laid into it several times, and each copy takes
// another fault, so one long test is simulated as quickly as many short ones.
import {
  firstStageInput,
  type ForcedPins,
  type Signal,
  type Stage,
} from '../../circuit/cycle/stage';
import { NodeQueue } from '../../circuit/node-queue';
import { X } from '../../netlist/logic';

export const mostTestsAtOnce = 32;

/** One stage of every test of a block. */
export interface Frame {
  readonly stage: Stage;
  /** By test. */
  readonly inputs: readonly Uint8Array[];
  /** By test: X at each output that is not compared. Without it, none is. */
  readonly compared: readonly (Uint8Array | undefined)[];
}

/** Faults by number, as they act in each stage. */
export interface StageFaults {
  pinsIn(stage: Stage, fault: number): ForcedPins;
  /** From this stage on, the fault acts only in the tests that make the signal true without it. */
  conditionIn(stage: Stage, fault: number): Signal | undefined;
}

/** Each set of tests is a mask, with bit t for test t. */
export interface Watcher {
  /** Gives a frame's fault-free outputs and next state by test, and the tests in which drivers surely fight. */
  onFrame?(frame: number, sinksOf: (test: number) => Uint8Array, fighting: number): void;
  /** A compared output has the other value in the `wrong` tests, and X in the `unsure` ones. */
  onDifference?(fault: number, frame: number, output: number, wrong: number, unsure: number): void;
  /** A fault need not be simulated any further. */
  isDone?(fault: number): boolean;
}

/** Some faults that share the lanes. `differences` lists the state that they have changed, with its two words. */
interface Group {
  readonly faults: readonly number[];
  active: number;
  differences: number[];
}

/** The words of one stage. Word s has the lanes in which signal s is true. */
class Machine {
  readonly values: Int32Array;
  /** By pin and value: the lanes in which a fault forces it. */
  readonly forced: Int32Array;
  readonly isSite: Uint8Array;
  readonly queue: NodeQueue;
  /** Three words for each changed node: its number and its fault-free values. */
  private readonly undo: Int32Array;
  private undoSize = 0;

  constructor(private readonly stage: Stage) {
    const { nodeCount } = stage;
    this.undo = new Int32Array(3 * nodeCount);
    this.values = new Int32Array(2 * nodeCount);
    this.forced = new Int32Array(4 * nodeCount);
    this.isSite = new Uint8Array(nodeCount);
    this.queue = new NodeQueue(nodeCount);
    this.values[0] = -1;
  }

  change(node: number, ones: number, zeros: number): void {
    const { values, undo, queue, undoSize } = this;
    const { readers, readerStart } = this.stage;
    undo[undoSize] = node;
    undo[undoSize + 1] = values[2 * node];
    undo[undoSize + 2] = values[2 * node + 1];
    this.undoSize += 3;
    values[2 * node] = ones;
    values[2 * node + 1] = zeros;
    for (let at = readerStart[node], end = readerStart[node + 1]; at < end; at++)
      queue.add(readers[at] >> 1);
  }

  restore(): void {
    const { values, undo } = this;
    for (let at = 0; at < this.undoSize; at += 3) {
      values[2 * undo[at]] = undo[at + 1];
      values[2 * undo[at] + 1] = undo[at + 2];
    }
    this.undoSize = 0;
  }
}

export class StageSimulator {
  private readonly machines = new Map<Stage, Machine>();
  private testCount = 0;
  private testMask = 0;

  constructor(private readonly faults: StageFaults) {}

  /** Runs up to 32 tests from a state of all X. Nothing counts in a test from a fight of drivers on. */
  run(frames: readonly Frame[], faults: readonly number[], watcher: Watcher): void {
    const testCount = (this.testCount = frames[0].inputs.length);
    this.testMask = (-1 >>> (32 - testCount)) | 0;
    const copies = Math.floor(32 / testCount);
    let groups = Array.from({ length: Math.ceil(faults.length / copies) }, (_, at): Group => ({
      faults: faults.slice(at * copies, (at + 1) * copies),
      active: -1,
      differences: [],
    }));
    let state: Int32Array = new Int32Array(2 * frames[0].stage.stateCount);
    let live = -1;
    frames.forEach((frame, at) => {
      const { stage } = frame;
      const { values } = this.settle(frame, state);
      const { firstSink, outputCount, nodeCount } = stage;
      state = values.slice(2 * (firstSink + outputCount), 2 * nodeCount - 2);
      const fighting = values[2 * nodeCount - 1];
      live &= ~fighting;
      watcher.onFrame?.(at, (test) => sinksIn(stage, values, test), fighting & this.testMask);
      const compared = Int32Array.from({ length: outputCount }, (_, output) => {
        let lanes = 0;
        frame.compared.forEach(
          (bits, test) => (lanes |= Number(bits !== undefined && bits[output] !== X) << test),
        );
        return this.repeated(lanes) & live;
      });
      for (const group of groups) this.propagate(stage, group, compared, at, watcher);
      if (watcher.isDone && outputCount > 0)
        groups = groups.filter((group) => !group.faults.every((fault) => watcher.isDone?.(fault)));
    });
  }

  private repeated(lanes: number): number {
    let word = lanes;
    for (let shift = this.testCount; shift < 32; shift *= 2) word |= word << shift;
    return word;
  }

  private settle({ stage, inputs }: Frame, state: Int32Array): Machine {
    if (!this.machines.has(stage)) this.machines.set(stage, new Machine(stage));
    const machine = this.machines.get(stage) as Machine;
    const { values } = machine;
    const { fanin, inputCount, nodeCount } = stage;
    for (let input = 0; input < inputCount; input++) {
      let [ones, zeros] = [0, 0];
      for (let test = 0; test < inputs.length; test++) {
        ones |= (inputs[test][input] & 1) << test;
        zeros |= ((inputs[test][input] - 1) >>> 31) << test;
      }
      values[2 * (firstStageInput + input)] = this.repeated(ones);
      values[2 * (firstStageInput + input) + 1] = this.repeated(zeros);
    }
    const firstState = 2 * (firstStageInput + inputCount);
    values.set(state, firstState);
    for (let pin = firstState + state.length; pin < 2 * nodeCount; pin += 2) {
      const a = fanin[pin];
      const b = fanin[pin + 1];
      values[pin] = values[a] & values[b];
      values[pin + 1] = values[a ^ 1] | values[b ^ 1];
    }
    return machine;
  }

  /** Forces the pins of a group's faults, or with `isOver` frees them. */
  private inject(stage: Stage, machine: Machine, group: Group, isOver: boolean): void {
    const { values, forced, isSite, queue } = machine;
    for (let copy = 0; copy < group.faults.length; copy++) {
      const fault = group.faults[copy];
      const own = this.testMask << (copy * this.testCount);
      const condition = isOver ? undefined : this.faults.conditionIn(stage, fault);
      if (condition !== undefined) group.active &= ~own | values[condition];
      const lanes = own & group.active;
      if (lanes === 0) continue;
      const pins = this.faults.pinsIn(stage, fault);
      for (let at = 0; at < pins.length; at++) {
        const entry = pins[at];
        forced[entry] = isOver ? 0 : forced[entry] | lanes;
        isSite[entry >> 2] = isOver ? 0 : 1;
        if (!isOver && lanes & ~values[stage.fanin[entry >> 1] ^ (entry & 1) ^ 1])
          queue.add(entry >> 2);
      }
    }
  }

  private propagate(
    stage: Stage,
    group: Group,
    compared: Int32Array,
    frame: number,
    watcher: Watcher,
  ): void {
    const machine = this.machines.get(stage) as Machine;
    const { values, forced, isSite, queue } = machine;
    const { fanin, firstSink, outputCount, inputCount, stateCount } = stage;
    this.inject(stage, machine, group, false);
    const earlier = group.differences;
    if (earlier.length > 0) group.differences = [];
    for (let at = 0; at < earlier.length; at += 3)
      machine.change(firstStageInput + inputCount + earlier[at], earlier[at + 1], earlier[at + 2]);
    while (!queue.isEmpty) {
      const node = queue.take();
      const a = fanin[2 * node];
      const b = fanin[2 * node + 1];
      let ones = values[a] & values[b];
      let zeros = values[a ^ 1] | values[b ^ 1];
      if (isSite[node]) {
        const low = forced[4 * node] | forced[4 * node + 2];
        const aHigh = forced[4 * node + 1];
        const bHigh = forced[4 * node + 3];
        ones = (values[a] | aHigh) & (values[b] | bHigh) & ~low;
        zeros = (values[a ^ 1] & ~aHigh) | (values[b ^ 1] & ~bHigh) | low;
      }
      const goodOnes = values[2 * node];
      const goodZeros = values[2 * node + 1];
      if (ones === goodOnes && zeros === goodZeros) continue;
      const sink = node - firstSink;
      if (sink < 0) machine.change(node, ones, zeros);
      else if (sink < outputCount) {
        const wrong = (ones & goodZeros) | (zeros & goodOnes);
        const unsure = (goodOnes | goodZeros) & ~(ones | zeros);
        this.report(group, frame, sink, wrong & compared[sink], unsure & compared[sink], watcher);
      } else if (sink < outputCount + stateCount)
        group.differences.push(sink - outputCount, ones, zeros);
    }
    machine.restore();
    this.inject(stage, machine, group, true);
  }

  private report(
    { faults }: Group,
    frame: number,
    output: number,
    wrong: number,
    unsure: number,
    watcher: Watcher,
  ): void {
    const { testCount, testMask } = this;
    for (let copy = 0; copy < faults.length && (wrong | unsure) !== 0; copy++) {
      const own = (wrong >>> (copy * testCount)) & testMask;
      const doubted = (unsure >>> (copy * testCount)) & testMask;
      if ((own | doubted) !== 0) watcher.onDifference?.(faults[copy], frame, output, own, doubted);
    }
  }
}

function sinksIn({ firstSink, nodeCount }: Stage, values: Int32Array, lane: number): Uint8Array {
  const sinks = new Uint8Array(nodeCount - firstSink);
  for (let sink = 0, signal = 2 * firstSink; sink < sinks.length; sink++, signal += 2)
    sinks[sink] = (values[signal] >>> lane) & 1 ? 1 : (values[signal + 1] >>> lane) & 1 ? 0 : X;
  return sinks;
}
