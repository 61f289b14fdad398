// The facts that a search has found, in their order, and what the gates imply from them.
import type { Signal } from '../../../circuit/cycle/stage';
import { NodeQueue } from '../../../circuit/node-queue';
import {
  type Fact,
  knowledgeOf,
  knowledgeOfAnd,
  knownOne,
  knownX,
  knownZero,
  noFact,
  ruleFor,
} from './facts';
import type { MiterGraph } from './graph';

/** Place 0 stands for all that was known before the search began. */
export const firstPlace = 1;

export class Trail {
  /** By node. */
  readonly known: Uint8Array;
  /** By signal: where it was found to be 1, or denied. */
  readonly placeOf: Int32Array;
  readonly facts: Int32Array;
  /** Two for each place: the facts that it follows from; or `noFact`, and a clause or `noFact`. */
  readonly causes: Int32Array;
  size = firstPlace;
  /** No control is set for good. */
  isBlank = true;
  /** Facts that cannot all hold. */
  readonly conflict: Fact[] = [];
  private readonly knownBefore: Uint8Array;
  private readonly initial: Uint8Array;
  private readonly queue: NodeQueue;

  constructor(private readonly graph: MiterGraph) {
    const { capacity, fanin, isBinary, nodeCount } = graph;
    const known = (this.known = new Uint8Array(capacity));
    [this.placeOf, this.facts] = [0, 1].map(() => new Int32Array(2 * capacity));
    this.causes = new Int32Array(4 * capacity);
    this.knownBefore = new Uint8Array(2 * capacity);
    known[0] = knownOne;
    for (let node = 1; node < nodeCount; node++)
      if (fanin[2 * node] < 0 && !isBinary[node]) known[node] = knownX;
    this.simulate(nodeCount);
    this.queue = new NodeQueue(nodeCount);
    this.initial = known.slice(0, nodeCount);
  }

  of(signal: Signal): number {
    return knowledgeOf(this.known[signal >> 1], signal);
  }

  has(fact: Fact): boolean {
    return ((this.known[fact >> 2] >> (fact & 3)) & 1) === 1;
  }

  /** The fact must be neither known nor known to be false. */
  add(fact: Fact, cause: Fact, other: number): void {
    const node = fact >> 2;
    if (fact & this.graph.isBinary[node]) fact ^= 3;
    const place = this.size++;
    const before = (this.knownBefore[place] = this.known[node]);
    this.facts[place] = fact;
    this.causes[2 * place] = cause;
    this.causes[2 * place + 1] = other;
    this.placeOf[fact >> 1] = place;
    if (fact & 1) {
      this.known[node] = before | (1 << (fact & 3));
    } else {
      this.known[node] = fact & 2 ? knownZero : knownOne;
      if (before === 0) this.placeOf[(fact >> 1) ^ 1] = place;
    }
  }

  assume(fact: Fact): void {
    if (this.has(fact ^ 1)) this.conflict.push(fact ^ 1);
    else if (!this.has(fact)) this.add(fact, noFact, noFact);
  }

  /** Adds all that one gate implies, forwards and backwards. False on a conflict. */
  examine(gate: number): boolean {
    const { known } = this;
    const a = this.graph.fanin[2 * gate];
    const b = this.graph.fanin[2 * gate + 1];
    for (;;) {
      const rule =
        ruleFor[
          knowledgeOf(known[a >> 1], a) | (knowledgeOf(known[b >> 1], b) << 4) | (known[gate] << 8)
        ];
      if (rule === 0) return true;
      const fact = factAt(rule, a, b, gate);
      const cause = factAt(rule >> 4, a, b, gate);
      const other = factAt(rule >> 8, a, b, gate);
      if (this.has(fact ^ 1)) {
        this.conflict.push(fact ^ 1, cause, other);
        return false;
      }
      this.add(fact, cause, other);
    }
  }

  undoTo(size: number): void {
    const { known, facts, knownBefore, placeOf } = this;
    for (let place = this.size - 1; place >= size; place--) {
      const signal = facts[place] >> 1;
      placeOf[signal] = 0;
      if ((known[signal >> 1] = knownBefore[place]) === 0) placeOf[signal ^ 1] = 0;
    }
    this.size = size;
    this.conflict.length = 0;
  }

  /** Sets controls for all later searches, and simulates them. Returns the steps taken. */
  commit(controls: readonly Signal[]): number {
    const { known, queue } = this;
    const { readerStart, readers, nodeCount } = this.graph.good;
    for (const signal of controls) known[signal >> 1] = signal & 1 ? knownZero : knownOne;
    if (this.isBlank) {
      this.isBlank = false;
      this.simulate(nodeCount);
      return nodeCount >> 2;
    }
    const addReaders = (node: number): void => {
      for (let at = readerStart[node]; at < readerStart[node + 1]; at++)
        queue.add(readers[at] >> 1);
    };
    for (const signal of controls) addReaders(signal >> 1);
    let steps = 0;
    for (; !queue.isEmpty; steps++) {
      const gate = queue.take();
      if (known[gate] !== (known[gate] = this.fromInputs(gate))) addReaders(gate);
    }
    return steps;
  }

  forgetAll(): void {
    this.known.set(this.initial);
    this.isBlank = true;
  }

  private simulate(nodeCount: number): void {
    const { known } = this;
    const { fanin } = this.graph;
    for (let node = 1; node < nodeCount; node++) {
      const a = fanin[2 * node];
      const b = fanin[2 * node + 1];
      if (a >= 0)
        known[node] = knowledgeOfAnd(knowledgeOf(known[a >> 1], a), knowledgeOf(known[b >> 1], b));
    }
  }

  private fromInputs(gate: number): number {
    const { fanin } = this.graph;
    return knowledgeOfAnd(this.of(fanin[2 * gate]), this.of(fanin[2 * gate + 1]));
  }
}

function factAt(packed: number, a: Signal, b: Signal, gate: number): Fact {
  return (packed & 8 ? 4 * gate : packed & 4 ? 2 * b : 2 * a) ^ (packed & 3);
}
