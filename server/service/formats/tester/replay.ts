// Runs a tester's program on the netlist as written, to see that a good chip passes it.
//
// Each test runs from an unknown state, in a lane of its own. Of a shift, the first and the last
// cycles are simulated. Between them the scan cells are compared and then loaded in parallel.
import type { ScanView } from '../../../circuit/scan/view';
import { EventSimulator, laneCount } from '../../../engines/replay/event-simulator';
import { PinNetwork, type PinPad, type PinStore } from '../../../engines/replay/pin-network';
import { type Moment, momentsIn } from './moments';
import { flipped, type Program, type Shift, type Step, type Vector } from './program';

/** The chain test repeats after this many cycles, so they show all that it does. */
const flushCycles = 4;

/** Left out in the chain test. */
type Source = Shift['source'];

/** What a good chip would do wrong. Without the two values, the tester fights the design for a pad. */
export interface Mismatch {
  readonly source: Source;
  readonly signal: string;
  readonly expected?: string;
  readonly actual?: string;
}

/** What one lane does before the next time that all settle, and what it looks at afterwards. */
interface Action {
  readonly apply?: (lane: number) => void;
  readonly check?: (lane: number) => Mismatch | undefined;
}

interface ChainCell {
  readonly name: string;
  readonly state: number;
  readonly inverts: boolean;
  /** The flop that holds the same bit half a cycle later. */
  readonly retimer?: { readonly state: number; readonly inverts: boolean };
}

/** With `allowsUnknowns`, only a known wrong value is a mismatch. */
export function firstMismatch(
  view: ScanView,
  program: Program,
  allowsUnknowns = false,
): Mismatch | undefined {
  return new Replay(view, program, allowsUnknowns).run();
}

/** The steps of the chain test, and then of each test. A shift between two tests belongs to both. */
function* runsOf(program: Program): Generator<Step[]> {
  let run: Step[] = [];
  for (const step of program.steps()) {
    if (step.opens !== undefined && run.length > 0) {
      yield step.kind === 'shift' && step.source ? [...run, step] : run;
      run = [];
    }
    run.push(step);
  }
  if (run.length > 0) yield run;
}

class Replay {
  private readonly simulator: EventSimulator;
  /** In the order of the access. The ports of chains that are only planned have no node. */
  private readonly inputs: (number | undefined)[];
  private readonly outputs: (number | undefined)[];
  private readonly pads: PinPad[];
  /** A program that drives no pad lists none. */
  private readonly undriven: PinPad[];
  private readonly chains: ChainCell[][];

  constructor(
    view: ScanView,
    private readonly program: Program,
    private readonly allowsUnknowns: boolean,
  ) {
    const { inputs, outputs, clocks, chains } = program.access;
    const network = new PinNetwork(view.circuit.wiring);
    this.simulator = new EventSimulator(network);
    this.inputs = inputs.map(
      (name) =>
        network.inputs.get(name) ?? (clocks.includes(name) ? network.unwrittenClock : undefined),
    );
    this.outputs = outputs.map((name) => network.outputs.get(name));
    this.pads = program.pads.map((name) => network.pads.get(name) as PinPad);
    this.undriven = [...network.pads.values()].filter((pad) => !this.pads.includes(pad));
    const stateOf = (name: string): number => (network.storeNamed.get(name) as PinStore).state;
    const retimers = new Map(
      Array.from(view.tracing?.retiming ?? [], ([cell, { flop, inverts }]) => [
        view.nameOf(cell),
        { state: stateOf(view.nameOf(flop)), inverts },
      ]),
    );
    this.chains = chains.map(({ cells, inverted }) => {
      const isInverted = new Set(inverted);
      return cells.map((name) => ({
        name,
        state: stateOf(name),
        inverts: isInverted.has(name),
        retimer: retimers.get(name),
      }));
    });
  }

  run(): Mismatch | undefined {
    let lanes: Iterator<Action, undefined>[] = [];
    for (const steps of runsOf(this.program)) {
      if (lanes.push(this.actionsOf(steps)) < laneCount) continue;
      const mismatch = this.runLanes(lanes);
      if (mismatch) return mismatch;
      lanes = [];
    }
    return this.runLanes(lanes);
  }

  /** A mismatch ends its lane and the later ones, so the one that is left is the earliest. */
  private runLanes(lanes: Iterator<Action, undefined>[]): Mismatch | undefined {
    this.simulator.restart();
    let first: Mismatch | undefined;
    for (;;) {
      const actions = lanes.map((lane) => lane.next().value);
      if (!actions.some(Boolean)) return first;
      actions.forEach((action, lane) => action?.apply?.(lane));
      this.simulator.settle();
      for (let lane = 0; lane < lanes.length; lane++) {
        const mismatch = actions[lane]?.check?.(lane);
        if (mismatch) [first, lanes.length] = [mismatch, lane];
      }
    }
  }

  private *actionsOf(steps: readonly Step[]): Generator<Action, undefined> {
    const { program } = this;
    const { isPlanned } = program.access;
    let before: Moment | undefined;
    const cycle = (vector: Vector, source: Source, compares = true): Action[] =>
      momentsIn(program, vector, before).map((moment) => {
        before = moment;
        return this.moment(moment, source, compares);
      });
    const withoutPulses = (vector: Vector): Vector => ({
      ...vector,
      inputs: vector.inputs.replaceAll('P', '0'),
    });
    for (const [at, step] of steps.entries()) {
      if (step.kind === 'capture') {
        const isIdealShift = isPlanned && program.launchesOnShift && step.pace === 'launch';
        if (isIdealShift) yield this.idealShift(before as Moment);
        const source = { test: step.test, cycle: step.cycle };
        yield* cycle(isIdealShift ? withoutPulses(step) : step, source);
        continue;
      }
      const { source, isFlush = false } = step;
      const { length } = step.loads[0];
      // What comes out in a test's first shift is the response of the test before.
      const compares = isFlush || at > 0;
      const simulated = isPlanned ? 0 : isFlush ? flushCycles : 1;
      if (isPlanned) yield* cycle(withoutPulses(program.vectorAt(step, 0)), source, false);
      for (let time = 0; time < simulated; time++)
        yield* cycle(program.vectorAt(step, time), source, compares);
      if (compares) yield this.cellCheck(step, simulated);
      if (at === steps.length - 1 && !isFlush) return;
      yield this.cellLoad(step, length - simulated);
      for (let time = length - simulated; time < length; time++)
        yield* cycle(program.vectorAt(step, time), source, isFlush);
      if (isFlush) yield this.cellCheck(step, length);
    }
  }

  private moment({ levels, drives, expected }: Moment, source: Source, compares: boolean): Action {
    const { simulator, inputs, outputs, pads, undriven, program } = this;
    return {
      apply(lane) {
        inputs.forEach((node, at) => node !== undefined && simulator.set(node, lane, +levels[at]));
        for (const { enable } of undriven) simulator.set(enable, lane, 0);
        for (const [at, { enable, level }] of pads.entries()) {
          simulator.set(enable, lane, Number(drives[at] !== 'Z'));
          simulator.set(level, lane, Number(drives[at] === '1'));
        }
      },
      check: (lane) => {
        const pad = pads.findIndex(({ fight }) => simulator.valueAt(fight, lane) === 1);
        if (pad >= 0) return { source, signal: program.pads[pad] };
        for (let at = 0; compares && expected && at < outputs.length; at++) {
          const node = outputs[at];
          const actual = node === undefined ? expected[at] : this.bitAt(node, lane);
          if (this.differs(expected[at], actual))
            return { source, signal: program.access.outputs[at], expected: expected[at], actual };
        }
        return undefined;
      },
    };
  }

  private differs(expected: string, actual: string): boolean {
    return expected !== 'X' && actual !== expected && !(this.allowsUnknowns && actual === 'X');
  }

  private bitAt(node: number, lane: number): string {
    return '01X'[this.simulator.valueAt(node, lane)];
  }

  /** Compares the cells after `time` cycles of a shift. A wrong bit has the name of the cell that it started in. */
  private cellCheck(shift: Shift, time: number): Action {
    const check = (lane: number): Mismatch | undefined => {
      for (const [chain, cells] of this.chains.entries())
        for (let at = cells.length - 1; at >= (shift.isFlush ? 0 : time); at--) {
          const { state, inverts } = cells[at];
          const wanted = this.program.bitInChain(shift, chain, at, time);
          const found = flipped(this.bitAt(state, lane), inverts);
          if (!this.differs(wanted, found)) continue;
          const origin = cells[shift.isFlush ? at : at - time];
          const [expected, actual] = [wanted, found].map((bit) => flipped(bit, origin.inverts));
          return { source: shift.source, signal: origin.name, expected, actual };
        }
      return undefined;
    };
    return { check };
  }

  /** Sets the cells as they are after `time` cycles of a shift. */
  private cellLoad(shift: Shift, time: number): Action {
    const apply = (lane: number): void =>
      this.chains.forEach((cells, chain) =>
        cells.forEach(({ state, inverts, retimer }, at) => {
          const bit = Number((this.program.bitInChain(shift, chain, at, time) === '1') !== inverts);
          this.simulator.set(state, lane, bit);
          if (retimer) this.simulator.set(retimer.state, lane, bit ^ Number(retimer.inverts));
        }),
      );
    return { apply };
  }

  /** One cycle of a shift through chains that are only planned. */
  private idealShift({ levels }: Moment): Action {
    const { simulator } = this;
    const { inputs, chains } = this.program.access;
    const apply = (lane: number): void =>
      this.chains.forEach((cells, chain) => {
        const bits = cells.map(({ state }) => simulator.valueAt(state, lane));
        const entering = Number(levels[inputs.indexOf(chains[chain].scanIn)]);
        cells.forEach(({ state }, at) => simulator.set(state, lane, bits[at - 1] ?? entering));
      });
    return { apply };
  }
}
