import { controllingValue, inversionOf, isParity, type Network } from '../../circuit/network';
import type { LineFault } from '../../circuit/faults/fault';
import { X } from '../../netlist/logic';
import { Outcome } from '../../engines/solve/circuit-solver';
import { combinationalScoap, type Scoap } from '../../circuit/testability/scoap';
import type { Attempt, Engine, EngineSetting } from './engine';
import {
  Implicator,
  type SignalLiteral,
  literal,
  type Signal,
  signalOf,
  unknown,
  valueOf,
} from './implication';
import { Routes } from './routes';
import { type Note, Recorder } from './trace';

/** One branch of a decision. */
export interface Option extends Note {
  readonly literals: readonly SignalLiteral[];
  /** For a method that follows one path: the edge that this adds to it. */
  readonly edge?: number;
}

/**
 * An engine's next move: the test is complete, or these are the options. No options is a dead end.
 */
export type Move = 'found' | readonly Option[];
export const deadEnd: Move = [];

export interface Strategy {
  /** Called once every assignment so far has been implied without a conflict. */
  readonly next: (taken: readonly Option[]) => Move;
  /** Called when an option conflicts at once. */
  readonly onConflict?: (taken: readonly Option[]) => void;
}

/** The implication budget for each backtrack of the abort limit, plus one sweep of the region. */
const workPerBacktrack = 2000;
/** Engines that learn do far more work between backtracks, so their budget is this much larger. */
export const learningPatience = 10;

/** The search for one fault's test: decisions over the shared implication core, with chronological backtracking. */
export class Search {
  readonly network: Network;
  readonly state: Implicator;
  readonly routes: Routes;
  readonly scoap: Scoap;
  decisions = 0;
  backtracks = 0;
  /** The last step of the trace, where the outcome alone does not explain it. */
  ending: Note | undefined;
  private recorder: Recorder | undefined;
  private workLimit = Infinity;
  private depth = 0;

  constructor(
    readonly setting: EngineSetting,
    private readonly patience = 1,
  ) {
    this.network = setting.network;
    this.state = new Implicator(this.network);
    this.routes = new Routes(this.state);
    this.scoap = combinationalScoap(this.network);
  }

  /**
   * Makes an engine that injects each fault and runs `solve`, which must leave its test in `state`.
   */
  engine(solve: (fault: LineFault) => Outcome): Engine {
    return (fault, isTraced): Attempt => {
      const { state, setting } = this;
      state.inject(fault);
      this.decisions = this.backtracks = this.depth = 0;
      this.ending = undefined;
      this.workLimit =
        state.work +
        this.patience * (setting.abortLimit + 100) * (workPerBacktrack + state.region.length);
      const recorder = (this.recorder = isTraced ? new Recorder(state) : undefined);
      const outcome = solve(fault);
      const { decisions, backtracks } = this;
      recorder?.recordEnd(this.endingOf(outcome));
      return {
        outcome,
        pattern: outcome === Outcome.Found ? state.cube() : undefined,
        effort: { decisions, backtracks },
        trace: recorder && { steps: recorder.steps },
      };
    };
  }

  get isSpent(): boolean {
    return this.state.work > this.workLimit || this.setting.shouldStop();
  }

  /** Whether the fault's abort limit and budget allow a restart after a run that gave up. */
  get canGoOn(): boolean {
    return !this.isSpent && this.backtracks < this.setting.abortLimit;
  }

  note(note: Note, literals?: readonly SignalLiteral[]): void {
    this.recorder?.record(note, literals);
  }

  /** Sets values and implies what follows. False on a conflict. */
  demand(literals: readonly SignalLiteral[], note: Note): boolean {
    const { state } = this;
    for (const held of literals) state.assign(signalOf(held), valueOf(held));
    this.recorder?.record(note, literals);
    const holds = state.propagate();
    this.recorder?.recordImplications();
    return holds;
  }

  /** Activates the fault, and requires that no bus has contention. False on a conflict. */
  activate(): boolean {
    const { site, activating } = this.state;
    const { constraint } = this.network;
    return (
      this.demand([literal(site, activating)], { reason: 'activate', gate: site }) &&
      (constraint < 0 || this.demand([literal(constraint, 1)], { reason: 'constraint' }))
    );
  }

  /** The X-path check. If it fails, the trace records the blocking gates. */
  hasRoute(start?: number): boolean {
    if (this.routes.survey(start)) return true;
    if (this.recorder) this.note({ reason: 'blocked', nodes: this.routes.blockers() });
    return false;
  }

  /** Runs work that the trace must not record, such as a trial assignment during learning. */
  quietly<Result>(work: () => Result): Result {
    const { recorder } = this;
    this.recorder = undefined;
    const result = work();
    this.recorder = recorder;
    return result;
  }

  /** Counts a backtrack, if the limit allows one more. */
  mayBacktrack(limit = Infinity): boolean {
    if (this.backtracks >= Math.min(limit, this.setting.abortLimit)) return false;
    this.backtracks++;
    return true;
  }

  /** Searches from the current values, and aborts once the attempt has had `limit` backtracks. */
  run({ next, onConflict }: Strategy, limit?: number): Outcome {
    const { state } = this;
    const levels: { options: readonly Option[]; tried: number; mark: number; depth: number }[] = [];
    const taken: Option[] = [];
    for (let holds = true; !this.isSpent;) {
      const move = holds ? next(taken) : deadEnd;
      if (move === 'found') return Outcome.Found;
      if (move.length > 0) {
        levels.push({ options: move, tried: 0, mark: state.trail.length, depth: this.depth });
        if (move.length > 1) this.decisions++;
      } else {
        // Learning that was cut short reports a dead end, which proves nothing.
        if (this.isSpent) break;
        const open = levels.findLastIndex(({ options, tried }) => tried < options.length);
        if (open < 0) return Outcome.Impossible;
        if (!this.mayBacktrack(limit)) break;
        const { literals, gate } = taken[open];
        levels.length = open + 1;
        taken.length = open;
        this.undoTo(levels[open].mark, levels[open].depth);
        this.note({ reason: 'backtrack', gate }, literals);
      }
      const level = levels[levels.length - 1];
      const option = level.options[level.tried++];
      taken.push(option);
      this.setDepth(level.depth + Number(level.options.length > 1));
      const { literals, reason, gate, nodes, aim } = option;
      holds = this.demand(literals, { reason, gate, nodes, aim });
      if (!holds) onConflict?.(taken);
    }
    return Outcome.GaveUp;
  }

  undoTo(mark: number, depth = 0): void {
    this.state.undoTo(mark);
    this.setDepth(depth);
  }

  cost(signal: Signal, value: number): number {
    return this.scoap.control[2 * this.state.nodeOf(signal) + value];
  }

  easierValue(signal: Signal): number {
    return Number(this.cost(signal, 1) < this.cost(signal, 0));
  }

  /** The cheapest item. The earliest wins a tie. */
  cheapest<Item>(items: readonly Item[], costOf: (item: Item) => number): Item {
    let [best, lowest] = [items[0], Infinity];
    for (const item of items) {
      const cost = costOf(item);
      if (cost < lowest) [best, lowest] = [item, cost];
    }
    return best;
  }

  /** The gate of the D-frontier that is easiest to observe. */
  bestOf(frontier: readonly number[]): number {
    return this.cheapest(frontier, (gate) => this.scoap.observe[gate]);
  }

  /** The values that a signal can still take, starting with `first`. */
  valuesFor(signal: Signal, first: number): number[] {
    const { state } = this;
    if (state.values[signal] !== X) return [state.values[signal]];
    return [first, first ^ 1, ...(state.mayBeUnknown[state.nodeOf(signal)] ? [unknown] : [])];
  }

  /** The options of a decision on one signal. */
  branch(signal: Signal, first: number, note: Note): Option[] {
    return this.valuesFor(signal, first).map((value) => ({
      ...note,
      literals: [literal(signal, value)],
    }));
  }

  /** The gate of the J-frontier with the fewest choices, and among those the nearest to the inputs. */
  nextDemand(): Signal | undefined {
    const { state, network } = this;
    const demands = state.unjustified();
    const rank = (demand: Signal): number =>
      state.openInputs(demand).length * network.nodeCount + state.nodeOf(demand);
    return demands.length > 0 ? this.cheapest(demands, rank) : undefined;
  }

  /** The unassigned input, and its value, that justifies a gate at the lowest SCOAP cost. */
  easiestJustification(demand: Signal): [input: Signal, value: number] {
    const { state } = this;
    const op = this.network.op[state.nodeOf(demand)];
    const wanted = (input: Signal): number =>
      isParity(op) ? this.easierValue(input) : controllingValue(op);
    const input = this.cheapest(state.openInputs(demand), (open) => this.cost(open, wanted(open)));
    return [input, wanted(input)];
  }

  /** One step of line justification, in one circuit. A value that fails is reversed, not just dropped. */
  justify(demand: Signal, reason: Note['reason'] = 'justify'): Option[] {
    const gate = this.state.nodeOf(demand);
    const aim = literal(demand, this.state.values[demand]);
    return this.branch(...this.easiestJustification(demand), { reason, gate, aim });
  }

  /** The parity that a parity gate's open inputs must have for it to give `value`. */
  parityLeft(signal: Signal, value: number): number {
    const { state } = this;
    const { faninStart, op } = this.network;
    const node = state.nodeOf(signal);
    let parity = value ^ inversionOf(op[node]);
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++)
      parity ^= state.values[state.inputsFor(signal)[edge]] & 1;
    return parity;
  }

  private setDepth(depth: number): void {
    this.depth = depth;
    if (this.recorder) this.recorder.depth = depth;
  }

  private endingOf(outcome: Outcome): Note {
    const figures = [this.decisions, this.backtracks];
    if (outcome === Outcome.Found) {
      const gate = this.state.detectingNode();
      return { reason: 'detected', gate, nodes: [gate] };
    }
    if (outcome === Outcome.Impossible) return this.ending ?? { reason: 'exhausted', figures };
    return this.setting.shouldStop()
      ? { reason: 'stopped' }
      : (this.ending ?? { reason: 'limit', figures });
  }
}
