// The clauses that one search has learned, each with two watched facts.
import { type Fact, noFact } from './facts';
import type { Trail } from './trail';

// A clause is its size, the next clause on each of its two watch lists, and its facts.
const firstFact = 3;
const none = 0;

export class Clauses {
  /** By node: some clause may watch one of its facts. */
  readonly isWatched: Uint8Array;
  private readonly watches: Int32Array;
  private readonly watched: number[] = [];
  private words = new Int32Array(4096);
  private end = 1;

  constructor(private readonly trail: Trail) {
    this.isWatched = new Uint8Array(trail.known.length);
    this.watches = new Int32Array(4 * trail.known.length);
  }

  clear(): void {
    for (const node of this.watched) {
      this.isWatched[node] = 0;
      this.watches.fill(none, 4 * node, 4 * node + 4);
    }
    this.watched.length = 0;
    this.end = 1;
  }

  factsOf(clause: number): Int32Array {
    return this.words.subarray(clause + firstFact, clause + firstFact + this.words[clause]);
  }

  /** The first two facts are watched. */
  add(facts: readonly Fact[]): number {
    const clause = this.end;
    this.end += firstFact + facts.length;
    if (this.end > this.words.length) {
      const larger = new Int32Array(2 * this.end);
      larger.set(this.words);
      this.words = larger;
    }
    this.words[clause] = facts.length;
    this.words.set(facts, clause + firstFact);
    this.watch(clause, 0);
    this.watch(clause, 1);
    return clause;
  }

  /** Visits the clauses that watch a fact which has become false. False on a conflict. */
  visit(falsified: Fact): boolean {
    const { words, watches, trail } = this;
    for (let clause = watches[falsified], link = none; clause !== none;) {
      const first = clause + firstFact;
      const side = words[first] === falsified ? 0 : 1;
      const other = words[first + 1 - side];
      const next = words[clause + 1 + side];
      const end = trail.has(other) ? 0 : first + words[clause];
      let at = first + 2;
      while (at < end && trail.has(words[at] ^ 1)) at++;
      if (at < end) {
        words[first + side] = words[at];
        words[at] = falsified;
        if (link === none) watches[falsified] = next;
        else words[link] = next;
        this.watch(clause, side);
      } else if (trail.has(other ^ 1)) {
        for (const fact of this.factsOf(clause)) trail.conflict.push(fact ^ 1);
        return false;
      } else {
        if (end > 0) trail.add(other, noFact, clause);
        link = clause + 1 + side;
      }
      clause = next;
    }
    return true;
  }

  private watch(clause: number, side: number): void {
    const fact = this.words[clause + firstFact + side];
    if (!this.isWatched[fact >> 2]) this.watched.push(fact >> 2);
    this.isWatched[fact >> 2] = 1;
    this.words[clause + 1 + side] = this.watches[fact];
    this.watches[fact] = clause;
  }
}
