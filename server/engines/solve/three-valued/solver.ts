// Test generation that is exact in 0, 1 and X, for a fault that may force many pins.
import { always, type ForcedPins, never, type Signal } from '../../../circuit/cycle/stage';
import type { Pattern } from '../../../circuit/network';
import { X } from '../../../netlist/logic';
import { Outcome } from '../circuit-solver';
import { isDenied, isOne } from './facts';
import { MiterGraph, type SearchGraph } from './graph';
import { type LastResort, solveAsFormula } from './last-resort';
import { Miter } from './miter';
import { Search } from './search';
import { Trail } from './trail';

export interface ForcedFault {
  readonly pins: ForcedPins;
  /** A fault-free signal that a test must make true. */
  readonly condition?: Signal;
}

/** What one search may spend. */
export interface SearchLimits {
  readonly conflicts: number;
  readonly work?: number;
  readonly lastResort?: LastResort;
}

export const conflictsBeforeSat = 3000;
/** A secondary fault is looked for at this many outputs. A primary one first at one, and then at all. */
const nearOutputs = 3;
const conflictsAtNearest = 1000;

/** Builds one cube at a time, fault by fault. */
export class ThreeValuedSolver {
  private readonly graph: MiterGraph;
  private readonly trail: Trail;
  private readonly miter: Miter;
  private readonly search: Search;
  /** By node: no known value blocked every way to an output when this was last worked out. */
  private readonly isOpen: Uint8Array;
  private readonly isNeeded: Uint8Array;
  /** The controls that meet the constraints. They stay out of the cube, since a later fault may need others. */
  private spare: Signal[] = [];
  private steps = 0;
  private nextSweep = 0;

  constructor(good: SearchGraph) {
    const graph = (this.graph = new MiterGraph(good));
    const trail = (this.trail = new Trail(graph));
    this.miter = new Miter(graph, trail);
    this.search = new Search(graph, trail);
    this.isOpen = new Uint8Array(good.nodeCount);
    this.isNeeded = new Uint8Array(graph.capacity);
  }

  /** Steps taken so far: a measure of time that is the same on every run. */
  get work(): number {
    return this.steps + this.miter.work + this.search.work;
  }

  clear(): void {
    this.trail.forgetAll();
    this.spare = [];
    this.nextSweep = 0;
  }

  /** Starts a cube. `Impossible` is a proof. */
  start(fault: ForcedFault, { conflicts, work, lastResort }: SearchLimits): Outcome {
    const { search, graph, trail } = this;
    const near = this.attempt(fault, 1, (roots) =>
      search.solve(roots, Math.min(conflicts, conflictsAtNearest), work),
    );
    if (near.outcome === Outcome.Found) return near.outcome;
    const isFinal = near.outcome === Outcome.Impossible || conflicts <= conflictsAtNearest;
    if (isFinal && !near.isPartial) return near.outcome;
    return this.attempt(fault, Infinity, (roots) => {
      const own = search.solve(roots, conflicts, work);
      if (own !== Outcome.GaveUp || !lastResort) return own;
      search.undo();
      const { outcome, controls } = solveAsFormula(graph, trail, roots, lastResort);
      return outcome === Outcome.Found ? search.solve([...controls, ...roots], Infinity) : outcome;
    }).outcome;
  }

  /** Makes the cube detect one more fault, if a quick search finds a way. */
  extend(fault: ForcedFault, conflictLimit: number): boolean {
    const search = (roots: Signal[]): Outcome => this.search.solve(roots, conflictLimit);
    return this.attempt(fault, nearOutputs, search).outcome === Outcome.Found;
  }

  /** A quick look at whether a fault could fit the cube. It may pass over one that would. */
  looksLikely({ pins, condition = always }: ForcedFault): boolean {
    const { trail, isOpen } = this;
    const { fanin } = this.graph;
    if (this.work >= this.nextSweep) this.findOpenPaths();
    if (trail.has(isDenied(condition))) return false;
    for (let at = 0; at < pins.length; at++, this.steps++) {
      const pin = pins[at] >> 1;
      if (!isOpen[pin >> 1] || trail.has(isDenied(fanin[pin ^ 1]))) continue;
      if (!trail.has(isDenied(fanin[pin] ^ (pins[at] & 1)))) return true;
    }
    return false;
  }

  cube(): Pattern {
    const spare = new Set(this.spare);
    const isSet = (signal: Signal): boolean => this.trail.has(isOne(signal)) || spare.has(signal);
    return Uint8Array.from(this.graph.good.controls, (node) =>
      isSet(2 * node) ? 1 : isSet(2 * node + 1) ? 0 : X,
    );
  }

  private attempt(
    { pins, condition = always }: ForcedFault,
    mostOutputs: number,
    solve: (roots: Signal[]) => Outcome,
  ): { outcome: Outcome; isPartial: boolean } {
    const { graph, trail } = this;
    const { constraints, firstLate = 0 } = graph.good;
    const { signal, isPartial } = this.miter.add(pins, mostOutputs, trail.isBlank ? firstLate : 0);
    const outcome =
      signal === never ? Outcome.Impossible : solve([signal, condition, ...constraints]);
    const controls = outcome === Outcome.Found ? this.controlsBehind([signal, condition]) : [];
    if (outcome === Outcome.Found) this.spare = this.controlsBehind(constraints);
    this.search.undo();
    graph.removeAdded();
    if (outcome !== Outcome.Found) return { outcome, isPartial };
    if (trail.isBlank) graph.favour([...controls, ...this.spare]);
    this.steps += trail.commit(controls);
    return { outcome, isPartial };
  }

  /** The controls that make the roots 1 on the trail, and that are not in the cube yet. */
  private controlsBehind(roots: readonly Signal[]): Signal[] {
    const { trail, isNeeded } = this;
    const { fanin, cost } = this.graph;
    const needed: Signal[] = [];
    const isFree = (signal: Signal): boolean =>
      trail.placeOf[signal] === 0 || isNeeded[signal >> 1] === 1;
    const need = (signal: Signal): void => {
      if (isFree(signal)) return;
      isNeeded[signal >> 1] = 1;
      needed.push(signal);
    };
    roots.forEach(need);
    for (const signal of needed) {
      if (fanin[signal] < 0) continue;
      const a = fanin[signal & ~1] ^ (signal & 1);
      const b = fanin[signal | 1] ^ (signal & 1);
      if ((signal & 1) === 0) [a, b].forEach(need);
      else if (!trail.has(isOne(a)) || !trail.has(isOne(b))) need(trail.has(isOne(a)) ? a : b);
      else if (!isFree(a) && !isFree(b)) need(cost[b] < cost[a] ? b : a);
    }
    for (const signal of needed) isNeeded[signal >> 1] = 0;
    return needed.filter((signal) => fanin[signal] < 0);
  }

  private findOpenPaths(): void {
    const { isOpen, trail } = this;
    const { fanin, nodeCount, observed } = this.graph.good;
    isOpen.fill(0);
    for (const node of observed) isOpen[node] = 1;
    for (let node = nodeCount - 1; node > 0; node--) {
      if (!isOpen[node]) continue;
      const a = fanin[2 * node];
      const b = fanin[2 * node + 1];
      if (a < 0) continue;
      if (!trail.has(isDenied(b))) isOpen[a >> 1] = 1;
      if (!trail.has(isDenied(a))) isOpen[b >> 1] = 1;
    }
    this.steps += nodeCount >> 3;
    this.nextSweep = this.work + (nodeCount >> 1);
  }
}
