// Conflict-driven clause learning (CDCL) on demands. It decides only where a choice is still open,
// and writes a variable's clauses when that first becomes true.
import { Outcome } from './circuit-solver';
import type { Demands, Name } from './demands';

// A literal is twice a variable, plus 1 for "false". A clause is its size, the next clause that
// watches each of its first two literals, and then the literals.
const firstLiteral = 3;
const [chosen, excluded] = [-1, -2];
const none = -1;

function grown<Array extends Int32Array | Uint8Array>(array: Array, size: number): Array {
  const larger = new (array.constructor as new (size: number) => Array)(2 * size);
  larger.set(array);
  return larger;
}

export class DemandSearch {
  /** Steps taken so far: a measure of time that is the same on every run. */
  work = 0;
  /** By literal: 1 if it is true; and the first clause that watches it. */
  private truth = new Uint8Array(1024);
  private watches = new Int32Array(1024);
  private levelOf = new Int32Array(512);
  private reasonOf = new Int32Array(512);
  private isSeen = new Uint8Array(512);
  private trail = new Int32Array(512);
  private clauses = new Int32Array(4096);
  private variableCount = 0;
  private clauseEnd = 0;
  private trailSize = 0;
  private propagated = 0;
  /** Every choice before this place on the trail is made. It is saved for each level. */
  private satisfied = 0;
  private readonly levelStarts: number[] = [];
  private readonly savedPlaces: number[] = [];
  /** The false literals of the clause that has failed. */
  private readonly conflict: number[] = [];
  private readonly scratch: number[] = [];

  constructor(private readonly demands: Demands) {}

  isTrue(variable: number): boolean {
    return this.truth[2 * variable] === 1;
  }

  solve(roots: readonly Name[], conflictLimit: number): Outcome {
    const { conflict, levelStarts } = this;
    this.variableCount = this.clauseEnd = this.trailSize = this.propagated = this.satisfied = 0;
    conflict.length = levelStarts.length = this.savedPlaces.length = 0;
    const variables = [0, ...roots.map((name) => this.demands.variableOf(name))];
    this.makeRoom();
    for (const variable of variables) if (!this.isTrue(variable)) this.assign(2 * variable, chosen);
    for (let conflicts = 0; ;) {
      this.propagate();
      if (conflict.length > 0) {
        if (levelStarts.length === 0) return Outcome.Impossible;
        if (++conflicts > conflictLimit) return Outcome.GaveUp;
        this.learn();
        continue;
      }
      const variable = this.nextChoice();
      if (variable === none) return Outcome.Found;
      levelStarts.push(this.trailSize);
      this.savedPlaces.push(this.satisfied);
      this.assign(2 * variable, chosen);
    }
  }

  private makeRoom(): void {
    const count = this.demands.names.length;
    if (count > this.trail.length) {
      this.truth = grown(this.truth, 2 * count);
      this.watches = grown(this.watches, 2 * count);
      this.levelOf = grown(this.levelOf, count);
      this.reasonOf = grown(this.reasonOf, count);
      this.isSeen = grown(this.isSeen, count);
      this.trail = grown(this.trail, count);
    }
    for (let literal = 2 * this.variableCount; literal < 2 * count; literal++) {
      this.truth[literal] = 0;
      this.watches[literal] = none;
    }
    this.variableCount = count;
  }

  private assign(literal: number, reason: number): void {
    this.truth[literal] = 1;
    this.levelOf[literal >> 1] = this.levelStarts.length;
    this.reasonOf[literal >> 1] = reason;
    this.trail[this.trailSize++] = literal;
  }

  /** Watches the literals that are not false, or else those that became false last. */
  private addClause(literals: number[]): void {
    const { truth, levelOf } = this;
    const size = literals.length;
    for (let place = 0; place < 2; place++) {
      let [best, highest] = [place, -1];
      for (let at = place; at < size; at++) {
        const rank = truth[literals[at] ^ 1] ? levelOf[literals[at] >> 1] : 0x7fffffff;
        if (rank <= highest) continue;
        best = at;
        highest = rank;
      }
      const literal = literals[best];
      literals[best] = literals[place];
      literals[place] = literal;
    }
    const clause = this.clauseEnd;
    this.clauseEnd += firstLiteral + size;
    if (this.clauseEnd > this.clauses.length) this.clauses = grown(this.clauses, this.clauseEnd);
    const { clauses, watches } = this;
    clauses[clause] = size;
    for (let at = 0; at < size; at++) clauses[clause + firstLiteral + at] = literals[at];
    for (let place = 0; place < 2; place++) {
      clauses[clause + 1 + place] = watches[literals[place]];
      watches[literals[place]] = clause;
    }
    if (!truth[literals[1] ^ 1] || truth[literals[0]] || this.conflict.length > 0) return;
    if (truth[literals[0] ^ 1]) this.fail(clause);
    else this.assign(literals[0], clause);
  }

  private fail(clause: number): void {
    for (let at = 0; at < this.clauses[clause]; at++)
      this.conflict.push(this.clauses[clause + firstLiteral + at]);
  }

  private expand(variable: number): void {
    const { demands, scratch } = this;
    demands.expand(variable);
    this.makeRoom();
    const { lists } = demands;
    const first = demands.placeOf[variable] + 2;
    const middle = first + lists[first - 2];
    for (let at = first; at < middle; at++) {
      scratch.length = 0;
      scratch.push(2 * variable + 1, 2 * lists[at]);
      this.addClause(scratch);
    }
    if (lists[first - 1] === 0) return;
    scratch.length = 0;
    scratch.push(2 * variable + 1);
    for (let at = middle; at < middle + lists[first - 1]; at++) scratch.push(2 * lists[at]);
    this.addClause(scratch);
  }

  private propagate(): void {
    const { conflict } = this;
    while (this.propagated < this.trailSize && conflict.length === 0) {
      const literal = this.trail[this.propagated++];
      this.work++;
      if ((literal & 1) === 0) {
        if (this.truth[literal ^ 2]) return void conflict.push(literal ^ 1, literal ^ 3);
        if (!this.truth[literal ^ 3]) this.assign(literal ^ 3, excluded);
      }
      this.visitWatchers(literal ^ 1);
      const isNew = (literal & 1) === 0 && this.demands.placeOf[literal >> 1] < 0;
      if (isNew && conflict.length === 0) this.expand(literal >> 1);
    }
  }

  private visitWatchers(falsified: number): void {
    const { clauses, watches, truth } = this;
    for (let clause = watches[falsified], link = none; clause !== none;) {
      const first = clause + firstLiteral;
      const side = clauses[first] === falsified ? 0 : 1;
      const [other, next] = [clauses[first + 1 - side], clauses[clause + 1 + side]];
      const end = truth[other] ? 0 : first + clauses[clause];
      let at = first + 2;
      while (at < end && truth[clauses[at] ^ 1]) at++;
      if (at < end) {
        const literal = (clauses[first + side] = clauses[at]);
        clauses[at] = falsified;
        if (link === none) watches[falsified] = next;
        else clauses[link] = next;
        clauses[clause + 1 + side] = watches[literal];
        watches[literal] = clause;
      } else {
        if (truth[other ^ 1]) return this.fail(clause);
        if (!truth[other]) this.assign(other, clause);
        link = clause + 1 + side;
      }
      clause = next;
    }
  }

  /** Learns the clause at the first unique implication point, and jumps back to where it decides. */
  private learn(): void {
    const { conflict, levelStarts, levelOf, isSeen, trail, clauses } = this;
    const learned: number[] = [];
    let [open, place, pivot] = [0, this.trailSize, none];
    const note = (literal: number): void => {
      const variable = literal >> 1;
      if (isSeen[variable] || levelOf[variable] === 0 || variable === pivot >> 1) return;
      isSeen[variable] = 1;
      if (levelOf[variable] === levelStarts.length) open++;
      else learned.push(literal);
    };
    for (const literal of conflict.splice(0)) note(literal);
    for (;;) {
      while (!isSeen[trail[--place] >> 1]);
      pivot = trail[place];
      isSeen[pivot >> 1] = 0;
      if (--open === 0) break;
      const reason = this.reasonOf[pivot >> 1];
      if (reason === excluded) note(pivot ^ 2);
      else for (let at = 0; at < clauses[reason]; at++) note(clauses[reason + firstLiteral + at]);
    }
    let level = 0;
    for (const literal of learned) {
      isSeen[literal >> 1] = 0;
      level = Math.max(level, levelOf[literal >> 1]);
    }
    while (this.trailSize > levelStarts[level]) this.truth[trail[--this.trailSize]] = 0;
    this.propagated = this.trailSize;
    this.satisfied = this.savedPlaces[level];
    levelStarts.length = this.savedPlaces.length = level;
    learned.push(pivot ^ 1);
    if (learned.length === 1) this.assign(pivot ^ 1, chosen);
    else this.addClause(learned);
  }

  private nextChoice(): number {
    const { lists, placeOf } = this.demands;
    const { truth, trail } = this;
    for (; this.satisfied < this.trailSize; this.satisfied++) {
      const literal = trail[this.satisfied];
      if (literal & 1) continue;
      const place = placeOf[literal >> 1];
      const first = place + 2 + lists[place];
      let best = none;
      for (let at = first + lists[place + 1] - 1; at >= first; at--) {
        if (!truth[2 * lists[at] + 1]) best = lists[at];
        if (truth[2 * lists[at]]) break;
      }
      if (best !== none && !truth[2 * best]) return best;
    }
    return none;
  }
}
