// Records the steps of an ATPG search, which Explain Fault then puts into words.

import { controllingValue, isParity, type Network } from '../../circuit/network';
import { X } from '../../netlist/logic';
import {
  assumed,
  type Implicator,
  learnedFrom,
  type SignalLiteral,
  literal,
  type Signal,
  signalOf,
  valueOf,
} from './implication';

/** Every reason that a step can have, with its kind. `atpg/explain/wording.ts` puts each into words. */
export const stepKinds = {
  activate: 'activate',
  constraint: 'imply',
  forward: 'imply',
  backward: 'imply',
  relation: 'imply',
  unique: 'imply',
  lesson: 'learn',
  probe: 'learn',
  everyJustification: 'learn',
  everyRoute: 'learn',
  drive: 'decide',
  close: 'decide',
  side: 'decide',
  justify: 'decide',
  backtrace: 'decide',
  stem: 'decide',
  head: 'decide',
  tree: 'decide',
  output: 'decide',
  extendBack: 'decide',
  vector: 'decide',
  essential: 'decide',
  fill: 'decide',
  clauses: 'solve',
  model: 'solve',
  core: 'solve',
  difference: 'solve',
  clash: 'conflict',
  lessonClash: 'conflict',
  blocked: 'conflict',
  inactive: 'conflict',
  contention: 'conflict',
  unobserved: 'conflict',
  noJustification: 'conflict',
  noRoute: 'conflict',
  falsePath: 'conflict',
  backtrack: 'backtrack',
  restartTies: 'restart',
  restartDynamic: 'restart',
  restartDeeper: 'restart',
  skipped: 'skip',
  detected: 'result',
  exhausted: 'result',
  unsatisfiable: 'result',
  emptySet: 'result',
  noSinglePath: 'result',
  limit: 'result',
  nodeLimit: 'result',
  stopped: 'result',
} as const;
export type Reason = keyof typeof stepKinds;
export type StepKind = (typeof stepKinds)[Reason];

export interface Note {
  readonly reason: Reason;
  readonly gate?: number;
  /** Other nodes that the reason speaks of, as they stood before the step. */
  readonly nodes?: readonly number[];
  /** What a backtrace set out to get. */
  readonly aim?: SignalLiteral;
  readonly figures?: readonly number[];
}

/**
 * `value` is `0`, `1` or `X`; good/faulty where they are not alike, with `?` for an open one; `≠`
 * or `=` where only their relation is known; and empty while all is open.
 */
export interface NodeValue {
  readonly node: number;
  readonly value: string;
}

export interface TraceStep {
  readonly reason: Reason;
  readonly gate?: number;
  /** The number of decisions in force. */
  readonly depth: number;
  /** What the step asks for, or takes back. */
  readonly sets: readonly NodeValue[];
  readonly because: readonly NodeValue[];
  readonly aim?: NodeValue;
  readonly figures?: readonly number[];
  /** The values that changed since the previous step. */
  readonly changes: readonly NodeValue[];
}

export interface Trace {
  readonly steps: readonly TraceStep[];
  /** Set if the engine searched a derived network. `origin` maps its nodes back, or holds -1. */
  readonly model?: { readonly network: Network; readonly origin: Int32Array };
}

/** In `because`, the stuck value of a faulty branch. */
export const theFault = -1;
const mostSteps = 3000;

/** Turns an implicator's trail into steps. A very long search keeps only its start and its end. */
export class Recorder {
  readonly steps: TraceStep[] = [];
  depth = 0;
  /** The implicator's values and trail, as far as they have been recorded. */
  private readonly values: Uint8Array;
  private readonly trail: Signal[];
  private readonly changed = new Set<number>();
  private skipped = 0;

  constructor(private readonly state: Implicator) {
    this.values = state.values.slice();
    this.trail = [...state.trail];
    state.lowWater = state.trail.length;
    for (const node of state.region) if (this.valueAt(node).value) this.changed.add(node);
  }

  /** Records all changes since the last step as one step, whose own assignments are `literals`. */
  record(note: Note, literals: readonly SignalLiteral[] = [], end = this.state.trail.length): void {
    if (this.steps.length >= mostSteps) return void this.skipped++;
    this.push(note, this.asked(literals), end);
  }

  /** A step for each gate that has implied something since the last step, and one for a conflict. */
  recordImplications(): void {
    const { state } = this;
    const { trail, causes, conflict } = state;
    if (this.steps.length >= mostSteps) return void this.skipped++;
    this.catchUp(0);
    while (this.trail.length < trail.length) {
      const first = this.trail.length;
      const note = this.noteFor(trail[first], causes[trail[first]]);
      const nodes = new Set(note.nodes);
      let end = first + 1;
      for (; end < trail.length; end++) {
        const next = this.noteFor(trail[end], causes[trail[end]]);
        if (next.gate !== note.gate || next.reason !== note.reason) break;
        for (const node of next.nodes ?? []) nodes.add(node);
      }
      const literals = trail
        .slice(first, end)
        .map((signal) => literal(signal, state.values[signal]));
      if (this.steps.length >= mostSteps) return;
      this.record({ ...note, nodes: [...nodes] }, literals, end);
    }
    if (!conflict) return;
    const signal = signalOf(conflict.literal);
    const { gate, nodes = [] } = this.noteFor(signal, conflict.cause, valueOf(conflict.literal));
    this.record({
      reason: conflict.cause < assumed ? 'lessonClash' : 'clash',
      gate: conflict.cause === assumed ? undefined : gate,
      aim: conflict.literal,
      nodes: [state.nodeOf(signal), ...nodes],
    });
  }

  /** The step that says how the search ended. */
  recordEnd(note: Note): void {
    const end = this.state.trail.length;
    if (this.skipped > 0) this.push({ reason: 'skipped' }, [], end);
    this.push(note, [], end);
  }

  private push({ nodes = [], aim, ...note }: Note, sets: NodeValue[], end: number): void {
    this.catchUp(0);
    const because = nodes.map((node) => this.valueAt(node));
    const wanted = aim === undefined ? undefined : this.aimAt(aim);
    this.catchUp(end);
    const changes = Array.from(this.changed, (node) => this.valueAt(node));
    this.changed.clear();
    this.steps.push({ ...note, depth: this.depth, sets, because, aim: wanted, changes });
  }

  /** Undoes what the implicator has undone, and then follows its trail up to `end`. */
  private catchUp(end: number): void {
    const { state, trail, values } = this;
    while (trail.length > state.lowWater) {
      const signal = trail.pop() as Signal;
      values[signal] = X;
      this.changed.add(state.nodeOf(signal));
    }
    while (trail.length < end) {
      const signal = state.trail[trail.length];
      trail.push(signal);
      values[signal] = state.values[signal];
      this.changed.add(state.nodeOf(signal));
    }
    state.lowWater = trail.length;
  }

  private asked(literals: readonly SignalLiteral[]): NodeValue[] {
    const { values, state } = this;
    this.catchUp(0);
    const before = literals.map((held) => values[signalOf(held)]);
    const news = literals.filter((held, index) => before[index] !== valueOf(held));
    for (const held of news) values[signalOf(held)] = valueOf(held);
    const nodes = new Set(news.map((held) => state.nodeOf(signalOf(held))));
    const sets = Array.from(nodes, (node) => {
      const own = news.filter((held) => state.nodeOf(signalOf(held)) === node);
      const isRelation = own.length === 1 && signalOf(own[0]) === state.relation(node);
      return isRelation && state.relate ? this.aimAt(own[0]) : this.valueAt(node);
    });
    literals.forEach((held, index) => (values[signalOf(held)] = before[index]));
    return sets;
  }

  private aimAt(aim: SignalLiteral): NodeValue {
    const node = this.state.nodeOf(signalOf(aim));
    const bit = '01?X'[valueOf(aim)];
    const forms = [bit, `?/${bit}`, '=≠'[valueOf(aim)]];
    return { node, value: forms[Math.floor(signalOf(aim) / this.state.network.nodeCount)] };
  }

  private valueAt(node: number): NodeValue {
    const { values, state } = this;
    if (node === theFault) return { node, value: '' };
    const [good, faulty] = [values[node], values[state.faulty(node)]];
    if (good !== faulty) return { node, value: `${'01?X'[good]}/${'01?X'[faulty]}` };
    const relation = state.relate ? values[state.relation(node)] : X;
    return { node, value: good === X ? ['=', '≠', ''][relation] : '01?X'[good] };
  }

  private noteFor(signal: Signal, cause: number, value = this.state.values[signal]): Note {
    const { state, values } = this;
    const { op, faninStart, fanin } = state.network;
    if (cause === assumed) return { reason: 'forward' };
    if (cause < assumed) {
      const gate = state.nodeOf(learnedFrom(cause));
      return { reason: 'lesson', gate, nodes: [gate] };
    }
    const gate = state.nodeOf(cause);
    const edges = Array.from(
      { length: faninStart[gate + 1] - faninStart[gate] },
      (_, index) => faninStart[gate] + index,
    );
    if (cause >= state.relation(0)) {
      const around = [gate, ...edges.map((edge) => fanin[edge])];
      const nodes = around.filter((node) => state.isInCone(node) && this.valueAt(node).value);
      return { reason: 'relation', gate, nodes };
    }
    const known = edges
      .map((edge) => state.inputsFor(cause)[edge])
      .filter((input) => input !== signal && values[input] !== X);
    const named = (inputs: Signal[]): number[] =>
      inputs.map((input) => (input === values.length - 1 ? theFault : state.nodeOf(input)));
    const deciding = isParity(op[gate]) ? -1 : controllingValue(op[gate]);
    if (cause !== signal) {
      const others = deciding < 0 || value === deciding ? named(known) : [];
      return { reason: 'backward', gate, nodes: [gate, ...others] };
    }
    const decider = known.find((input) => values[input] === deciding);
    return { reason: 'forward', gate, nodes: named(decider === undefined ? known : [decider]) };
  }
}
