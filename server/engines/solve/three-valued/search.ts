// Conflict-driven clause learning (CDCL) on the gates themselves. It chooses only where a 0 at a
// gate is still to be justified, so the controls that a test does not need stay free.
//
// Only the gates on the ways that it has considered are simulated, which in a memory are a few words
// of many.
import type { Signal } from '../../../circuit/cycle/stage';
import { Outcome } from '../circuit-solver';
import { Activity } from './activity';
import { Clauses } from './clauses';
import { type Fact, isDenied, isOne, noFact } from './facts';
import type { MiterGraph } from './graph';
import { Marks } from './marks';
import { firstPlace, type Trail } from './trail';

/** After this many conflicts, activity chooses before structure does. */
const conflictsBeforeActivity = 30;

/** How things stood before a choice. */
interface Level {
  readonly start: number;
  readonly justified: number;
  readonly relevant: number;
  readonly looked: number;
}

export class Search {
  /** Steps taken so far: a measure of time that is the same on every run. */
  work = 0;
  private readonly clauses: Clauses;
  private readonly activity: Activity;
  /** By node: the kind of fact that it last had. */
  private readonly lastKind: Uint8Array;
  /** By place on the trail. */
  private readonly isSeen: Uint8Array;
  private readonly levels: Level[] = [];
  /** The nodes that are simulated, in the order in which the search came to them. */
  private readonly relevant: Marks;
  /** The signals whose cheapest way has been looked at since the last jump back past it. */
  private readonly looked: Marks;
  private readonly pending: Signal[] = [];
  /** A relevant node from this place on may have lost a value that its inputs still give it. */
  private stale = Infinity;
  private propagated = firstPlace;
  private examined = firstPlace;
  private justified = firstPlace;

  constructor(
    private readonly graph: MiterGraph,
    private readonly trail: Trail,
  ) {
    this.clauses = new Clauses(trail);
    this.activity = new Activity(graph.capacity);
    this.lastKind = new Uint8Array(graph.capacity);
    this.relevant = new Marks(graph.capacity);
    this.looked = new Marks(2 * graph.capacity);
    this.isSeen = new Uint8Array(trail.facts.length);
  }

  /** Makes the roots 1, and leaves the way on the trail. */
  solve(roots: readonly Signal[], conflictLimit: number, workLimit = Infinity): Outcome {
    const deadline = this.work + workLimit;
    const { trail, levels, relevant, looked } = this;
    for (const root of roots) trail.assume(isOne(root));
    for (let conflicts = 0, nextRestart = conflictsBeforeActivity; ;) {
      if (!this.propagate()) {
        if (levels.length === 0) return Outcome.Impossible;
        if (++conflicts > conflictLimit || this.work > deadline) return Outcome.GaveUp;
        this.learn();
      } else if (conflicts >= nextRestart) {
        nextRestart = conflicts + 20 + (conflicts >> 3);
        this.jumpBack(0);
      } else {
        const active = conflicts >= conflictsBeforeActivity ? this.mostActive() : noFact;
        const choice = active === noFact ? this.nextChoice() : active;
        // A look at the choice has found something out, so it may no longer be the one to make.
        if (this.propagated < trail.size || trail.conflict.length > 0) continue;
        if (choice === noFact) return Outcome.Found;
        const { justified } = this;
        levels.push({ start: trail.size, justified, relevant: relevant.size, looked: looked.size });
        trail.add(choice, noFact, noFact);
      }
    }
  }

  /** Takes back all that the last search did. */
  undo(): void {
    this.trail.undoTo(firstPlace);
    this.clauses.clear();
    this.activity.clear();
    this.relevant.keep(0);
    this.looked.keep(0);
    this.levels.length = 0;
    this.propagated = this.examined = this.justified = firstPlace;
  }

  private propagate(): boolean {
    const { trail, clauses, relevant, stale } = this;
    const { facts, causes } = trail;
    const { fanin, firstAdded, nextAdded } = this.graph;
    const { readerStart, readers, nodeCount } = this.graph.good;
    const isRelevant = relevant.has;
    this.stale = Infinity;
    if (trail.conflict.length > 0) return false;
    for (let at = stale; at < relevant.size; at++, this.work++) {
      const node = relevant.items[at];
      if (fanin[2 * node] >= 0 && !trail.examine(node)) return false;
    }
    while (this.propagated < trail.size) {
      // Implying backwards is cheap and finds most conflicts, so all of it comes before each step forwards.
      while (this.examined < trail.size) {
        const place = this.examined++;
        const fact = facts[place];
        const node = fact >> 2;
        relevant.add(node);
        const cause = causes[2 * place];
        const isFromInputs = cause !== noFact && Math.max(cause, causes[2 * place + 1]) >> 2 < node;
        if (!isFromInputs && fanin[2 * node] >= 0 && !trail.examine(node)) return false;
        if (!clauses.isWatched[node]) continue;
        if (!clauses.visit(fact ^ 1) || (!(fact & 1) && !clauses.visit(fact ^ 2))) return false;
      }
      const node = facts[this.propagated++] >> 2;
      this.work++;
      for (let pin = firstAdded[node]; pin > 0; pin = nextAdded[pin])
        if (isRelevant[pin >> 1] && !trail.examine(pin >> 1)) return false;
      if (node >= nodeCount) continue;
      for (let at = readerStart[node], end = readerStart[node + 1]; at < end; at++) {
        const gate = readers[at] >> 1;
        if (isRelevant[gate] && !trail.examine(gate)) return false;
      }
    }
    return true;
  }

  /** Calls `visit` with the place of each fact that the one at `place` follows from. */
  private forCauses(place: number, visit: (place: number) => void): void {
    const { causes, placeOf } = this.trail;
    const [cause, other] = [causes[2 * place], causes[2 * place + 1]];
    if (cause !== noFact) {
      visit(placeOf[cause >> 1]);
      visit(placeOf[other >> 1]);
    } else if (other !== noFact) {
      for (const fact of this.clauses.factsOf(other))
        if (placeOf[fact >> 1] !== place) visit(placeOf[fact >> 1]);
    }
  }

  /** Learns the clause at the first unique implication point, and jumps back to where it decides. */
  private learn(): void {
    const { trail, isSeen, levels, activity } = this;
    const { facts, causes, placeOf } = trail;
    const [lowest, current] = [levels[0].start, levels[levels.length - 1].start];
    const earlier: number[] = [];
    let open = 0;
    const note = (place: number): void => {
      if (place < lowest || isSeen[place]) return;
      isSeen[place] = 1;
      activity.bump(facts[place] >> 2);
      if (place >= current) open++;
      else earlier.push(place);
    };
    for (const fact of trail.conflict) note(placeOf[fact >> 1]);
    let pivot = trail.size;
    for (;;) {
      while (!isSeen[--pivot]);
      isSeen[pivot] = 0;
      if (--open === 0) break;
      this.forCauses(pivot, note);
    }
    const kept = earlier.filter((place) => {
      let isNeeded = causes[2 * place + 1] === noFact;
      this.forCauses(place, (cause) => (isNeeded ||= cause >= lowest && !isSeen[cause]));
      return isNeeded;
    });
    for (const place of earlier) isSeen[place] = 0;
    kept.sort((a, b) => b - a);
    const clause = [pivot, ...kept].map((place) => facts[place] ^ 1);
    activity.age();
    this.jumpBack(levels.findIndex(({ start }) => start > (kept[0] ?? 0)));
    trail.add(clause[0], noFact, clause.length > 1 ? this.clauses.add(clause) : noFact);
  }

  private jumpBack(level: number): void {
    const { levels, trail } = this;
    if (level >= levels.length) return;
    const { start, justified, relevant, looked } = levels[level];
    for (let place = start; place < trail.size; place++) {
      const fact = trail.facts[place];
      if (this.activity.offer(fact >> 2)) this.lastKind[fact >> 2] = fact & 3;
    }
    trail.undoTo(start);
    this.looked.keep(looked);
    this.stale = relevant;
    this.propagated = this.examined = start;
    this.justified = justified;
    levels.length = level;
  }

  private mostActive(): Fact {
    for (let node; (node = this.activity.take()) !== undefined;) {
      const fact = 4 * node + this.lastKind[node];
      if (!this.trail.has(fact) && !this.trail.has(fact ^ 1)) return fact;
    }
    return noFact;
  }

  private nextChoice(): Fact {
    const { trail } = this;
    const { fanin } = this.graph;
    for (; this.justified < trail.size; this.justified++) {
      const fact = trail.facts[this.justified];
      if ((fact & 3) !== 2 || fanin[fact >> 1] < 0) continue;
      const a = fanin[(fact >> 1) - 1] ^ 1;
      const b = fanin[fact >> 1] ^ 1;
      if (trail.has(isOne(a)) || trail.has(isOne(b))) continue;
      const choice = this.cheaperOf(a, b);
      this.lookAt(choice);
      return isOne(choice);
    }
    return noFact;
  }

  private cheaperOf(a: Signal, b: Signal): Signal {
    const { trail } = this;
    const { cost } = this.graph;
    return trail.has(isDenied(a)) || (cost[b] < cost[a] && !trail.has(isDenied(b))) ? b : a;
  }

  private isNew(signal: Signal): boolean {
    const isOpen = ((this.trail.known[signal >> 1] >> ((signal & 1) << 1)) & 3) === 0;
    return isOpen && !this.looked.has[signal] && this.graph.fanin[signal] >= 0;
  }

  /** Simulates the gates on the cheapest way to make a signal 1, and keeps them simulated. */
  private lookAt(root: Signal): void {
    const { trail, pending } = this;
    const { fanin } = this.graph;
    let size = 0;
    for (let next = root; ; this.work++) {
      if (next >= 0 && this.isNew(next)) {
        this.relevant.add(next >> 1);
        this.looked.add(next);
        pending[size++] = next;
      } else if (--size <= 0) return;
      const signal = pending[size - 1];
      if (!trail.examine(signal >> 1)) return;
      const a = fanin[signal & ~1] ^ (signal & 1);
      const b = fanin[signal | 1] ^ (signal & 1);
      if (trail.has(isOne(signal)) || trail.has(isDenied(signal))) next = -1;
      else next = signal & 1 ? this.cheaperOf(a, b) : this.isNew(a) ? a : b;
    }
  }
}
