import type { Branded } from '../../base/brand';
import { type LineFault, placeOf, stuckValueOf } from '../../circuit/faults/fault';
import {
  controllingValue,
  firstAffected,
  inversionOf,
  isGateOp,
  isParity,
  type Network,
  Op,
  type Pattern,
  sourceOf,
} from '../../circuit/network';
import { X } from '../../netlist/logic';

/**
 * With n nodes, signal k is node k in the good circuit, n + k the same node in the faulty one, and
 * 2n + k their relation: 1 if they are known and differ. Signal 3n is the stuck value. Outside the
 * fault's cone a node has only its good signal.
 */
export type Signal = number;

/**
 * A signal is 0, 1, X while it is unassigned, or this value once an X source is sure to decide it.
 */
export const unknown = 3;

export type SignalLiteral = Branded<'SignalLiteral'>;
export const literal = (signal: Signal, value: number): SignalLiteral => 4 * signal + value;
export const signalOf = (held: SignalLiteral): Signal => held >> 2;
export const valueOf = (held: SignalLiteral): number => held & 3;

/** A cause is the signal of the gate that forced a value, or one of these. */
export const assumed = -1;
export const learnedFrom = (signal: Signal): number => -2 - signal;

export interface Conflict {
  readonly literal: SignalLiteral;
  readonly cause: number;
}

const enum Role {
  None,
  Support,
  Cone,
}

/**
 * The implication core that the structural engines share: the good and one faulty circuit under a
 * growing set of values, with the cause of each, and undo.
 */
export class Implicator {
  readonly values: Uint8Array;
  readonly causes: Int32Array;
  readonly trail: Signal[] = [];
  /** Gate outputs that were not implied by their inputs. The J-frontier is a subset of these. */
  readonly demands: Signal[] = [];
  /** By node: an X source can reach it, so "not 0" does not mean 1. */
  readonly mayBeUnknown: Uint8Array;
  /** The nodes between the fault and an output, in order. The first is where the fault starts. */
  cone: number[] = [];
  /**
   * The fault's cone, with the fan-in of the cone and of the bus constraint. Implication stays
   * here.
   */
  region: number[] = [];
  /** The node that must have `activating` in the good circuit. */
  site = -1;
  activating = 0;
  conflict: Conflict | undefined;
  /** The number of edges examined so far, which is the unit of the search budget. */
  work = 0;
  impliesBackward = true;
  /** Extra implication rules, run on each gate of the cone that is next to a changed signal. */
  relate: ((gate: number) => void) | undefined;
  /** The shortest that the trail has been since the trace recorder last set this. */
  lowWater = 0;
  private readonly role: Uint8Array;
  private readonly faultyInput: Int32Array;
  private faultyLine = -1;
  private propagated = 0;
  private readonly learned = new Map<SignalLiteral, SignalLiteral[]>();
  /** Pairs: a premise in `learned`, and the trail length that its latest implication depends on. */
  private readonly learnedLog: number[] = [];

  constructor(readonly network: Network) {
    const { nodeCount, op, fanin, faninStart } = network;
    this.values = new Uint8Array(3 * nodeCount + 1).fill(X);
    this.causes = new Int32Array(3 * nodeCount).fill(assumed);
    this.role = new Uint8Array(nodeCount).fill(Role.Support);
    this.faultyInput = new Int32Array(fanin.length);
    this.mayBeUnknown = new Uint8Array(nodeCount);
    for (let node = 0; node < nodeCount; node++) {
      if (op[node] === Op.Unknown) this.values[node] = unknown;
      else if (op[node] === Op.Zero || op[node] === Op.One) this.values[node] = op[node] - Op.Zero;
      else if (isGateOp(op[node])) this.values[node] = this.evaluate(node);
      let isTainted = this.values[node] === unknown;
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++)
        isTainted ||= this.mayBeUnknown[fanin[edge]] === 1;
      this.mayBeUnknown[node] = Number(isTainted);
    }
  }

  nodeOf(signal: Signal): number {
    const { nodeCount } = this.network;
    return signal < nodeCount ? signal : signal % nodeCount;
  }

  faulty(node: number): Signal {
    return this.role[node] === Role.Cone ? this.network.nodeCount + node : node;
  }

  relation(node: number): Signal {
    return 2 * this.network.nodeCount + node;
  }

  isInCone(node: number): boolean {
    return this.role[node] === Role.Cone;
  }

  isFaultyEdge(edge: number): boolean {
    return this.network.nodeCount + edge === this.faultyLine;
  }

  /** By edge, the signal that a gate's good or faulty signal reads. */
  inputsFor(signal: Signal): Int32Array {
    return signal < this.network.nodeCount ? this.network.fanin : this.faultyInput;
  }

  /** Whether the node carries the fault effect: D or its complement. */
  hasError(node: number): boolean {
    return this.values[node] + this.values[this.faulty(node)] === 1;
  }

  /** Whether an error arrives on an edge into the cone. */
  carriesError(edge: number): boolean {
    return this.values[this.network.fanin[edge]] + this.values[this.faultyInput[edge]] === 1;
  }

  /** An output that has the error, or -1. */
  detectingNode(): number {
    const { isObserved } = this.network;
    return this.cone.find((node) => isObserved[node] && this.hasError(node)) ?? -1;
  }

  cube(): Pattern {
    return Uint8Array.from(this.network.controls, (node) => this.values[node]);
  }

  /** Injects a fault in place of the previous one. Call `propagate` next. */
  inject(fault: LineFault): void {
    const { network, role, faultyInput } = this;
    const { nodeCount, fanin, faninStart, fanout, fanoutStart, isObserved } = network;
    this.undoTo(0);
    this.forgetAbove(-1);
    if (this.faultyLine < 0) role.fill(Role.None);
    for (const node of this.region) role[node] = Role.None;
    const line = (this.faultyLine = placeOf(fault));
    this.site = sourceOf(network, line);
    this.activating = stuckValueOf(fault) ^ 1;
    this.values[3 * nodeCount] = stuckValueOf(fault);

    const reached = [firstAffected(network, line)];
    for (const node of reached) {
      for (let index = fanoutStart[node]; index < fanoutStart[node + 1]; index++) {
        if (role[fanout[index]] === Role.None) reached.push(fanout[index]);
        role[fanout[index]] = Role.Support;
      }
    }
    const cone: number[] = [];
    for (const node of Int32Array.from(reached).sort().reverse()) {
      let leadsOut = isObserved[node] === 1 || node === reached[0];
      for (let index = fanoutStart[node]; index < fanoutStart[node + 1]; index++)
        leadsOut ||= role[fanout[index]] === Role.Cone;
      role[node] = leadsOut ? Role.Cone : Role.None;
      if (leadsOut) cone.push(node);
    }
    this.cone = cone.reverse();
    const region = (this.region = [...cone]);
    const include = (node: number): void => {
      if (role[node] === Role.None) role[region[region.push(node) - 1]] = Role.Support;
    };
    if (network.constraint >= 0) include(network.constraint);
    for (const node of region)
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) include(fanin[edge]);

    for (const node of cone) {
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++)
        faultyInput[edge] = this.isFaultyEdge(edge) ? 3 * nodeCount : this.faulty(fanin[edge]);
    }
    // The stuck value is its own cause, so it needs no justification.
    if (line < nodeCount) this.assign(nodeCount + line, stuckValueOf(fault), nodeCount + line);
    else this.examine(nodeCount + cone[0]);
  }

  assign(signal: Signal, value: number, cause = assumed): void {
    const held = this.values[signal];
    if (held === value || this.conflict) return;
    if (held !== X) return void (this.conflict = { literal: literal(signal, value), cause });
    this.values[signal] = value;
    this.causes[signal] = cause;
    this.trail.push(signal);
    const isDemand = cause !== signal && value !== unknown && signal < this.relation(0);
    if (isDemand && isGateOp(this.network.op[this.nodeOf(signal)])) this.demands.push(signal);
  }

  /**
   * Learns `premise ⇒ conclusion`. It holds while the current fault and values stand (dynamic
   * learning), or for good if no fault has been injected yet (static learning).
   */
  learn(premise: SignalLiteral, conclusion: SignalLiteral): void {
    const known = this.learned.get(premise);
    if (known) known.push(conclusion);
    else this.learned.set(premise, [conclusion]);
    if (this.faultyLine >= 0) this.learnedLog.push(premise, this.trail.length);
  }

  undoTo(length: number): void {
    const { trail, values, demands } = this;
    while (trail.length > length) values[trail.pop() as Signal] = X;
    while (demands.length > 0 && values[demands[demands.length - 1]] === X) demands.pop();
    this.forgetAbove(length);
    this.propagated = Math.min(this.propagated, length);
    this.lowWater = Math.min(this.lowWater, length);
    this.conflict = undefined;
  }

  /** Runs implication breadth-first. False on a conflict. */
  propagate(budget = Infinity): boolean {
    const { trail, values, role, learned } = this;
    const { nodeCount, fanout, fanoutStart } = this.network;
    const limit = this.work + budget;
    while (!this.conflict && this.propagated < trail.length && this.work < limit) {
      const signal = trail[this.propagated++];
      const node = this.nodeOf(signal);
      if (this.causes[signal] !== signal || this.relate) this.visit(node, signal < nodeCount);
      for (let index = fanoutStart[node]; index < fanoutStart[node + 1]; index++)
        this.visit(fanout[index], signal < nodeCount);
      const conclusions = learned.size > 0 && learned.get(literal(signal, values[signal]));
      if (!conclusions) continue;
      this.work += conclusions.length;
      for (const conclusion of conclusions) {
        if (role[signalOf(conclusion) % nodeCount] !== Role.None)
          this.assign(signalOf(conclusion), valueOf(conclusion), learnedFrom(signal));
      }
    }
    return !this.conflict;
  }

  /** The value that a gate's inputs imply for its output. */
  evaluate(signal: Signal): number {
    const { values } = this;
    const { faninStart } = this.network;
    const node = this.nodeOf(signal);
    const op: Op = this.network.op[node];
    const inputs = this.inputsFor(signal);
    const deciding = isParity(op) ? unknown : controllingValue(op);
    let result = isParity(op) ? 0 : deciding ^ 1;
    let isOpen = false;
    let isUnknown = false;
    this.work += faninStart[node + 1] - faninStart[node];
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      const value = values[inputs[edge]];
      if (value === deciding) return value === unknown ? unknown : value ^ inversionOf(op);
      if (value === X) isOpen = true;
      else if (value === unknown) isUnknown = true;
      else if (deciding === unknown) result ^= value;
    }
    return isOpen ? X : isUnknown ? unknown : result ^ inversionOf(op);
  }

  /** The J-frontier, oldest first, among the demands from `first` on. */
  unjustified(first = 0): Signal[] {
    return this.demands.filter((signal, index) => index >= first && this.evaluate(signal) === X);
  }

  openInputs(signal: Signal): Signal[] {
    const { faninStart } = this.network;
    const node = this.nodeOf(signal);
    const inputs = this.inputsFor(signal);
    const open: Signal[] = [];
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++)
      if (this.values[inputs[edge]] === X) open.push(inputs[edge]);
    return open;
  }

  private forgetAbove(length: number): void {
    const { learnedLog } = this;
    while (learnedLog.length > 0 && learnedLog[learnedLog.length - 1] > length) {
      this.learned.get(learnedLog[learnedLog.length - 2])?.pop();
      learnedLog.length -= 2;
    }
  }

  private visit(node: number, inGoodToo: boolean): void {
    const role = this.role[node];
    if (role === Role.None) return;
    if (inGoodToo) this.examine(node);
    if (role !== Role.Cone) return;
    if (node !== this.faultyLine) this.examine(this.network.nodeCount + node);
    this.relate?.(node);
  }

  private examine(signal: Signal): void {
    const { values } = this;
    const { faninStart } = this.network;
    const node = this.nodeOf(signal);
    const op: Op = this.network.op[node];
    // The inputs have already implied this output, so further input values change nothing.
    if (!isGateOp(op) || (values[signal] !== X && this.causes[signal] === signal)) return;
    const implied = this.evaluate(signal);
    if (implied !== X) return this.assign(signal, implied, signal);
    if (values[signal] > 1 || !this.impliesBackward) return;

    const inputs = this.inputsFor(signal);
    let needed = values[signal] ^ inversionOf(op);
    const needsAll = !isParity(op) && needed !== controllingValue(op);
    let open = -1;
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      const input = inputs[edge];
      if (needsAll) this.assign(input, needed, signal);
      else if (values[input] !== X) needed ^= isParity(op) ? values[input] : 0;
      else if (open >= 0) return;
      else open = input;
    }
    if (open >= 0) this.assign(open, needed, signal);
  }
}
