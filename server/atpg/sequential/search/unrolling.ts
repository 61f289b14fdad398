// Time-frame expansion of the AIG into clauses, for sequential ATPG with the CDCL SAT solver.

import { X } from '../../../netlist/logic';
import { firstInput, unknownNode, type Vector } from '../../../engines/simulate/aig';
import type { Start } from '../../../engines/simulate/trials';
import { Outcome } from '../../../engines/solve/circuit-solver';
import {
  type Answer,
  falseLiteral,
  Formula,
  type Literal,
  type SatSolver,
  trueLiteral,
} from '../../../engines/solve/formula';
import type { SequenceGenerator } from './sequence-generator';
import { coneOf } from './reach';

// What the solver costs, in the simulators' unit of work.
const workToStart = 300_000;
const workPerSignal = 3000;
const workPerPoll = 20_000;

export const enum Side {
  Good,
  Faulty,
}

/**
 * Time frames of the fault-free and a faulty machine as clauses, in three values. Only what is
 * asked for is written, with all that it depends on, and the machines share what a fault cannot reach.
 */
export class Unrolling {
  readonly solver: SatSolver;
  readonly inputs: { frame: number; input: number; literal: Literal }[] = [];
  private readonly formula: Formula;
  private readonly forced: ReadonlyMap<number, number>;
  /** A signal is a node in a frame. By `frame * nodeCount + node`: its number. */
  private readonly signalAt = new Map<number, number>();
  /**
   * Four literals for each signal: "is 1" and "is 0" in the good machine, then in the faulty one.
   */
  private readonly rails: Literal[] = [];
  /**
   * By signal that can carry the fault effect: `takes` is true if the propagation path includes it,
   * and `onward` holds the same literal of each successor.
   */
  private readonly effects = new Map<number, { takes: Literal; onward: Literal[] }>();
  private readonly sources: Literal[] = [];

  constructor(
    private readonly generator: SequenceGenerator,
    private readonly start: Partial<Start> & Pick<Start, 'good'>,
  ) {
    const { aig, tools } = generator;
    this.solver = tools.createSolver();
    this.formula = new Formula(this.solver);
    this.forced = start.injection ? aig.forcedPins(start.injection) : new Map();
    generator.searchWork += workToStart;
  }

  contentionIn(frame: number): Literal {
    return this.rails[4 * this.signal(frame, this.generator.aig.constraint) + 1];
  }

  /** A literal that is true if the fault effect ends at this sink. Undefined if it cannot. */
  showsAt(frame: number, sink: number): Literal | undefined {
    const effect = this.effects.get(this.signal(frame, sink));
    effect?.onward.push(trueLiteral);
    return effect?.takes;
  }

  /** Asks for a chain of differing signals from the fault to one of the sinks given to `showsAt`. */
  requirePath(): void {
    this.solver.addClause([falseLiteral, ...this.sources]);
    for (const { takes, onward } of this.effects.values())
      this.solver.addClause([-takes, ...onward]);
  }

  solve(assumptions: readonly Literal[], abortLimit?: number): Answer {
    const { generator } = this;
    // The solver polls after a fixed number of its steps, so the polls measure its work.
    const shouldStop = (): boolean => {
      generator.searchWork += workPerPoll + this.rails.length;
      return generator.shouldStop();
    };
    return this.solver.solve({ assumptions, conflicts: abortLimit, shouldStop });
  }

  /**
   * Reads the test from a satisfying assignment. It keeps only the care bits that justify the
   * sink's values, or with `all` every input in the formula.
   */
  cubesFor(lastFrame: number, sink: number, all: boolean): Vector[] {
    const { fanin, nodeCount, inputCount, firstState, firstGate, firstCapture } =
      this.generator.aig;
    const cubes = Array.from({ length: lastFrame + 1 }, () => new Uint8Array(inputCount).fill(X));
    for (const { frame, input, literal } of all ? this.inputs : [])
      if (frame <= lastFrame) cubes[frame][input] = Number(this.solver.value(literal));
    // The literals to justify. The map ignores repeats, and the loop below also visits new entries.
    const needs = new Map<number, { frame: number; literal: number; side: Side }>();
    const need = (frame: number, literal: number, side: Side): void => {
      const key = 2 * (2 * frame * nodeCount + literal) + side;
      if (!needs.has(key)) needs.set(key, { frame, literal, side });
    };
    const holds = (frame: number, pin: number, isFalse: number, side: Side): boolean =>
      this.solver.value(this.pinRail(this.signalOn(frame, pin), pin, isFalse, side));
    for (const side of [Side.Good, Side.Faulty])
      need(lastFrame, 2 * sink + Number(holds(lastFrame, 2 * sink, 1, side)), side);
    for (const { frame, literal, side } of needs.values()) {
      const [node, isFalse] = [literal >> 1, literal & 1];
      if (node >= firstGate) {
        // An AND gate at 1 needs both its inputs, and one at 0 needs only an input that is 0.
        const [left, right] = [2 * node, 2 * node + 1];
        let pins = [left, right];
        if (isFalse) pins = holds(frame, left, 1, side) ? [left] : [right];
        for (const pin of pins) {
          const isStuck = side === Side.Faulty && this.forced.has(pin);
          if (!isStuck) need(frame, fanin[pin] ^ isFalse, side);
        }
      } else if (node >= firstState) {
        if (frame > 0) need(frame - 1, literal + 2 * (firstCapture - firstState), side);
      } else if (node >= firstInput) {
        cubes[frame][node - firstInput] = isFalse ^ 1;
      }
    }
    return cubes;
  }

  private signal(frame: number, wanted: number): number {
    const { signalAt } = this;
    const { fanin, nodeCount, firstState, firstGate, firstCapture } = this.generator.aig;
    const pending = signalAt.has(frame * nodeCount + wanted) ? [] : [frame * nodeCount + wanted];
    while (pending.length > 0) {
      const place = pending[pending.length - 1];
      const node = place % nodeCount;
      const base = place - node;
      const needs =
        node >= firstGate
          ? [base + (fanin[2 * node] >> 1), base + (fanin[2 * node + 1] >> 1)]
          : node >= firstState && base > 0
            ? [place - nodeCount + firstCapture - firstState]
            : [];
      const missing = needs.find((other) => !signalAt.has(other));
      if (missing !== undefined) {
        pending.push(missing);
        continue;
      }
      pending.pop();
      if (node >= firstGate) signalAt.set(place, this.gate(base / nodeCount, node));
      else signalAt.set(place, signalAt.get(needs[0]) ?? this.source(base / nodeCount, node));
    }
    return signalAt.get(frame * nodeCount + wanted) as number;
  }

  private signalOn(frame: number, pin: number): number {
    const { fanin, nodeCount } = this.generator.aig;
    return this.signalAt.get(frame * nodeCount + (fanin[pin] >> 1)) as number;
  }

  private source(frame: number, node: number): number {
    const flop = node - this.generator.aig.firstState;
    if (flop >= 0) {
      const { good, faulty = good } = this.start;
      const [a, b] = [good[flop], faulty[flop]];
      return this.add(known(a === 1), known(a === 0), known(b === 1), known(b === 0), true);
    }
    if (node === unknownNode)
      return this.add(falseLiteral, falseLiteral, falseLiteral, falseLiteral, false);
    const literal = node < firstInput ? trueLiteral : this.formula.variable();
    if (node >= firstInput) this.inputs.push({ frame, input: node - firstInput, literal });
    return this.add(literal, -literal, literal, -literal, false);
  }

  /** The literal for "this pin is 1", or "is 0", in one machine. `signal` is what the pin reads. */
  private pinRail(signal: number, pin: number, isFalse: number, side: Side): Literal {
    const forced = side === Side.Faulty ? this.forced.get(pin) : undefined;
    if (forced !== undefined) return known(forced !== isFalse);
    return this.rails[4 * signal + 2 * side + ((this.generator.aig.fanin[pin] & 1) ^ isFalse)];
  }

  private gate(frame: number, node: number): number {
    const inputs = [this.signalOn(frame, 2 * node), this.signalOn(frame, 2 * node + 1)];
    const outputs: Literal[] = [];
    const operands: Literal[] = [];
    for (let rail = 0; rail < 4; rail++) {
      // A gate is 0 unless both its inputs are not.
      const sign = rail & 1 ? -1 : 1;
      const a = sign * this.pinRail(inputs[0], 2 * node, rail & 1, rail >> 1);
      const b = sign * this.pinRail(inputs[1], 2 * node + 1, rail & 1, rail >> 1);
      let same = 0;
      while (same < rail && (operands[2 * same] !== a || operands[2 * same + 1] !== b)) same++;
      operands.push(a, b);
      outputs.push(same < rail ? outputs[same] : this.and(a, b));
    }
    const isSite = this.forced.has(2 * node) || this.forced.has(2 * node + 1);
    const signal = this.add(outputs[0], -outputs[1], outputs[2], -outputs[3], isSite);
    const takes = this.effects.get(signal)?.takes;
    if (takes) for (const input of inputs) this.effects.get(input)?.onward.push(takes);
    return signal;
  }

  private and(a: Literal, b: Literal): Literal {
    if (a === falseLiteral || b === falseLiteral) return falseLiteral;
    if (a === trueLiteral || a === b) return b;
    if (b === trueLiteral) return a;
    this.generator.searchWork += workPerSignal;
    return this.formula.and([a, b]);
  }

  private add(
    one: Literal,
    zero: Literal,
    faultyOne: Literal,
    faultyZero: Literal,
    isSource: boolean,
  ): number {
    const signal = this.rails.push(one, zero, faultyOne, faultyZero) / 4 - 1;
    this.generator.searchWork += 400;
    // The two machines cannot differ if they are 1 together, or 0 together.
    if (one === faultyOne || zero === faultyZero) return signal;
    const takes = this.formula.variable();
    this.solver.addClause([-takes, one, faultyOne]);
    this.solver.addClause([-takes, zero, faultyZero]);
    this.effects.set(signal, { takes, onward: [] });
    if (isSource) this.sources.push(takes);
    return signal;
  }
}

const known = (isTrue: boolean): Literal => (isTrue ? trueLiteral : falseLiteral);

export interface Bound {
  readonly frames: number;
  /** The first frame whose outputs are watched. */
  readonly firstWatched: number;
  readonly keepsConstraint: boolean;
  /** The solver conflicts after which the fault is aborted. */
  readonly abortLimit?: number;
}

/** Finds cubes that detect a fault from `start`. `Impossible` holds only for this many frames. */
export function solveUnrolled(
  generator: SequenceGenerator,
  start: Start,
  { frames, firstWatched, keepsConstraint, abortLimit }: Bound,
): Vector[] | Outcome.Impossible | Outcome.GaveUp {
  const { aig } = generator;
  const inCone = coneOf(aig, start.injection);
  const unrolling = new Unrolling(generator, start);
  const { solver } = unrolling;
  try {
    const goals: { frame: number; sink: number; shows: Literal }[] = [];
    const contentions: Literal[] = [];
    for (let frame = 0; frame < frames; frame++) {
      if (keepsConstraint) contentions.push(unrolling.contentionIn(frame));
      for (let sink = aig.firstSink; sink < aig.firstCapture; sink++) {
        const shows = frame >= firstWatched && inCone[sink] && unrolling.showsAt(frame, sink);
        if (!shows) continue;
        goals.push({ frame, sink, shows });
        for (const contention of contentions) solver.addClause([-shows, -contention]);
      }
    }
    if (goals.length === 0) return Outcome.Impossible;
    unrolling.requirePath();
    solver.addClause(goals.map(({ shows }) => shows));
    const answer = unrolling.solve([], abortLimit);
    const goal = answer === 'satisfiable' && goals.find(({ shows }) => solver.value(shows));
    if (goal) return unrolling.cubesFor(goal.frame, goal.sink, keepsConstraint);
    return answer === 'unsatisfiable' ? Outcome.Impossible : Outcome.GaveUp;
  } finally {
    solver.dispose();
  }
}
