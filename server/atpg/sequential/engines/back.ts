import { Verdict } from '../../../circuit/faults/fault';
import { X } from '../../../netlist/logic';
import { firstInput, type Vector } from '../../../engines/simulate/aig';
import type { Start } from '../../../engines/simulate/trials';
import { Outcome } from '../../../engines/solve/circuit-solver';
import type { SequenceGenerator, Turns } from '../search/sequence-generator';
import { Costs, Want, workPerUpdate } from './costs';
import { type Fact, Kind, kindOf, literalIn, SplitFrame } from './split-frame';

const firstAbortLimit = 100;
const firstFrames = 8;
/** A cycle costs as much as setting this many inputs. */
const flopPrice = 20;
const workPerStep = 30;

/**
 * Cheng, "The BACK Algorithm for Sequential Test Generation": pick the output to which the fault is
 * easiest to drive, and justify a difference there, back through the gates and back through time,
 * until the state that is needed is the one at the end of the sequence.
 */
export function* back(generator: SequenceGenerator): Turns {
  for (const { fault, pass } of generator.targets()) {
    const search = new BackSearch(generator, generator.startOf(fault), firstFrames * 2 ** pass);
    const found = search.run(firstAbortLimit * 3 ** pass);
    // Any test from power-up would also work from this state, so the fault is untestable.
    if (found === Outcome.Impossible) generator.decide(fault, Verdict.NeedsScan);
    else if (found !== Outcome.GaveUp) generator.offer(found);
    yield;
  }
}

/** A decision to try 0 on `pin` first. The other fields restore the search on a backtrack. */
interface Choice {
  readonly pin: number;
  readonly side: Kind;
  readonly depth: number;
  readonly trailLength: number;
  readonly justified: number;
}

class BackSearch {
  private readonly costs: Costs;
  private readonly frame: SplitFrame;
  /** The facts of the frames after the present one, the last frame first. */
  private readonly later: Fact[][] = [];
  private readonly choices: Choice[] = [];
  /** Every state that was required so far. A state that includes one of them is pruned. */
  private readonly asked: Fact[][] = [];
  /** The facts before this place in the trail need no choice. */
  private justified = 0;
  private backtracksLeft = 0;
  private isExhaustive = true;

  constructor(
    private readonly generator: SequenceGenerator,
    private readonly start: Start,
    private readonly mostFrames: number,
  ) {
    this.costs = new Costs(generator.aig, start, 1);
    this.frame = new SplitFrame(generator.aig, start.injection, this.costs);
  }

  run(abortLimit: number): Vector[] | Outcome.Impossible | Outcome.GaveUp {
    const { costs, generator } = this;
    const { nodeCount, firstGate, firstSink, firstCapture } = generator.aig;
    for (let sweeps = 0, opens = true; opens; sweeps++) {
      if (sweeps > 4 * this.mostFrames || generator.shouldStop()) return Outcome.GaveUp;
      for (let node = firstGate; node < nodeCount; node++) costs.updateGate(0, node);
      generator.searchWork += workPerUpdate * nodeCount;
      opens = costs.feedBack(flopPrice);
    }
    const drivability = (literal: number): number => costs.of(0, literal, Want.Difference);
    const outputs = Array.from(
      { length: 2 * (firstCapture - firstSink) },
      (_, at) => 2 * firstSink + at,
    )
      .filter((literal) => drivability(literal) < Infinity)
      .sort((a, b) => drivability(a) - drivability(b));
    let found: Vector[] | undefined;
    for (const [rank, output] of outputs.entries()) {
      this.backtracksLeft = abortLimit / (rank + 1) ** 2;
      found ??= this.justify(output);
    }
    generator.searchWork += workPerStep * this.frame.steps;
    return found ?? (this.isExhaustive ? Outcome.Impossible : Outcome.GaveUp);
  }

  private justify(output: number): Vector[] | undefined {
    const { frame, choices, later } = this;
    choices.length = later.length = this.justified = 0;
    frame.load([]);
    let isConsistent = frame.require(output, Kind.Good) && frame.require(output ^ 1, Kind.Faulty);
    for (;;) {
      if (isConsistent && frame.imply()) {
        const choice = this.nextChoice();
        const state = choice ? [] : this.neededState();
        if (!choice && state.every((fact) => this.holdsAtStart(fact))) return this.cubes();
        if (choice) choices.push(choice);
        isConsistent = choice
          ? frame.requireAtPin(choice.pin, 1, choice.side)
          : this.stepBack(state);
        continue;
      }
      const choice = choices.pop();
      if (!choice) return undefined;
      if (--this.backtracksLeft < 0 || this.generator.shouldStop()) {
        this.isExhaustive = false;
        return undefined;
      }
      if (choice.depth < later.length) frame.load(later.splice(choice.depth)[0]);
      frame.undo(choice.trailLength);
      this.justified = choice.justified;
      frame.forbidZero(choice.pin, choice.side);
      isConsistent = frame.requireAtPin(choice.pin ^ 1, 1, choice.side);
    }
  }

  /** The next gate that must be 0 and has no input at 0 yet. Drivability chooses for a difference, and controllability otherwise. */
  private nextChoice(): Choice | undefined {
    const { frame, costs } = this;
    for (; this.justified < frame.trail.length; this.justified++) {
      const literal = literalIn(frame.trail[this.justified]);
      const side = kindOf(frame.trail[this.justified]);
      const first = literal - 1;
      if (side > Kind.Faulty || !(literal & 1) || literal >> 1 < this.generator.aig.firstGate)
        continue;
      if (frame.pinValue(first, side) === 0 || frame.pinValue(first + 1, side) === 0) continue;
      const costAt = (pin: number): number =>
        frame.holds(first, side ^ 1)
          ? costs.atPin(0, pin, side ^ 1, Want.Difference)
          : costs.atPin(0, pin, 1, side === Kind.Good ? Want.Good : Want.Faulty);
      return {
        pin: costAt(first + 1) < costAt(first) ? first + 1 : first,
        side,
        depth: this.later.length,
        trailLength: frame.trail.length,
        justified: this.justified,
      };
    }
    return undefined;
  }

  private neededState(): Fact[] {
    const { firstState, firstGate } = this.generator.aig;
    this.frame.steps += this.frame.trail.length >> 2;
    return this.frame.trail.filter((fact) => {
      const node = literalIn(fact) >> 1;
      return kindOf(fact) <= Kind.Faulty && node >= firstState && node < firstGate;
    });
  }

  private holdsAtStart(fact: Fact): boolean {
    const state = kindOf(fact) === Kind.Good ? this.start.good : this.start.faulty;
    const literal = literalIn(fact);
    return state[(literal >> 1) - this.generator.aig.firstState] === ((literal & 1) ^ 1);
  }

  /**
   * Moves one time frame back, and requires that frame to capture the state. False on a conflict.
   */
  private stepBack(state: Fact[]): boolean {
    const { frame, asked, later } = this;
    const { firstState, firstCapture } = this.generator.aig;
    frame.steps += asked.length >> 1;
    if (asked.some((earlier) => earlier.every((fact) => frame.has(fact)))) return false;
    if (later.length >= this.mostFrames) return (this.isExhaustive = false);
    asked.push(state);
    later.push(frame.trail);
    frame.load([]);
    this.justified = 0;
    return state.every((fact) =>
      frame.require(literalIn(fact) + 2 * (firstCapture - firstState), kindOf(fact)),
    );
  }

  private cubes(): Vector[] {
    const { inputCount } = this.generator.aig;
    return [...this.later, this.frame.trail].reverse().map((trail) => {
      const cube = new Uint8Array(inputCount).fill(X);
      for (const fact of trail) {
        const input = (literalIn(fact) >> 1) - firstInput;
        if (kindOf(fact) === Kind.Good && input >= 0 && input < inputCount)
          cube[input] = (literalIn(fact) & 1) ^ 1;
      }
      return cube;
    });
  }
}
