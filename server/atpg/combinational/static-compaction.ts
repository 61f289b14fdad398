import { lookUp } from '../../base/groups';
import type { Pattern } from '../../circuit/network';
import { X } from '../../netlist/logic';
import { type CircuitSolver, type Literals, Outcome } from '../../engines/solve/circuit-solver';
import { CoverageTable } from './coverage-table';
import { LiteralSet } from './literal-set';
import { randomWords, shuffle } from '../../base/random';
import type { WorkerContext } from './worker-context';

/** Budgets are in the solver's steps. */
export interface Shrinking {
  readonly work: number;
  /** Added to the budget for each test that goes, so that a pass lasts as long as it pays. */
  readonly workPerDrop: number;
  /** The most tests that are searched for a place for one fault. */
  readonly hostsTried: number;
}

export interface ShrinkOrder extends Shrinking {
  readonly patterns: readonly Pattern[];
  /** The classes that these patterns must go on detecting. */
  readonly classes: Int32Array;
  /** It ends early at this many tests. */
  readonly enough: number;
  readonly seed: number;
}

const conflictsPerMove = 50;
const mostOrphans = 1000;
const sweepsToLoad = 100;

/**
 * Drops tests by moving the faults that only they detect into others, after Hamzaoglu and Patel,
 * "Test Set Compaction Algorithms for Combinational Circuits". A move stays even if its test
 * cannot go yet, since it makes a later drop likelier.
 */
export function shrinkTests(context: WorkerContext, order: ShrinkOrder): Pattern[] {
  return new Shrinker(context, order).run();
}

class Shrinker {
  private readonly table: CoverageTable;
  private readonly solver: CircuitSolver;
  private readonly live: Set<number>;
  private readonly randomWord: () => number;
  /** By test: what its essential faults imply, as of its last load. */
  private readonly implied: (LiteralSet | undefined)[] = [];
  private readonly necessary = new Map<number, Literals>();
  private readonly workAtStart: number;
  private simulated = 0;

  constructor(
    private readonly context: WorkerContext,
    private readonly order: ShrinkOrder,
  ) {
    const { simulator, task, prover } = context;
    this.table = new CoverageTable(simulator, lookUp(order.classes, task.targets), [
      ...order.patterns,
    ]);
    this.solver = prover.solver;
    this.live = new Set(order.patterns.keys());
    this.randomWord = randomWords(order.seed);
    this.workAtStart = this.solver.work;
  }

  private get isOver(): boolean {
    const { order, live } = this;
    const spent = this.solver.work - this.workAtStart + this.simulated;
    const budget = order.work + order.workPerDrop * (order.patterns.length - live.size);
    return spent > budget || live.size <= order.enough || this.context.shouldStop();
  }

  run(): Pattern[] {
    const { live, table } = this;
    const victims = shuffle([...live], this.randomWord).sort(
      (a, b) => table.essential[a].size - table.essential[b].size,
    );
    for (const test of victims) if (!this.isOver) this.tryToDrop(test);
    for (const test of live) if (table.essential[test].size === 0) this.drop(test);
    return [...live].map((test) => table.patterns[test]);
  }

  private drop(test: number): void {
    this.live.delete(test);
    this.table.remove(test);
  }

  private tryToDrop(victim: number): void {
    const { table } = this;
    if (table.essential[victim].size > mostOrphans) return;
    // The most demanding first, as it is the likeliest to find no place.
    const orphans = [...table.essential[victim]].sort(
      (a, b) => this.necessaryFor(b).length - this.necessaryFor(a).length,
    );
    this.drop(victim);
    if (orphans.every((fault) => table.count[fault] > 0 || this.rehome(fault, orphans))) return;
    this.live.add(victim);
    table.add(victim);
    this.implied[victim] = undefined;
  }

  /** Changes some test so that it also detects the fault, and with it any other orphans that fit. */
  private rehome(fault: number, orphans: readonly number[]): boolean {
    const { solver, table } = this;
    const necessary = this.necessaryFor(fault);
    let tries = 0;
    for (const host of shuffle([...this.live], this.randomWord)) {
      if (!this.implied[host] && (this.isOver || !this.load(host))) return false;
      if (this.implied[host]?.contradicts(necessary)) continue;
      if (++tries > this.order.hostsTried || !this.load(host)) break;
      if (solver.extend(table.targets[fault], conflictsPerMove) !== Outcome.Found) continue;
      for (const other of orphans)
        if (other !== fault && table.count[other] === 0) solver.extend(table.targets[other], 2);
      this.noteValues(host);
      const old = table.patterns[host];
      table.replace(
        host,
        solver.cube().map((value, index) => (value === X ? old[index] : value)),
      );
      this.simulated += this.context.task.network.nodeCount + table.targets.length;
      return true;
    }
    return false;
  }

  private load(test: number): boolean {
    const { solver, table } = this;
    solver.seed(this.randomWord() | 1);
    if (
      !solver.load(
        table.patterns[test],
        Array.from(table.essential[test], (fault) => table.targets[fault]),
        sweepsToLoad,
      )
    )
      return false;
    solver.loosen();
    this.noteValues(test);
    return true;
  }

  private noteValues(test: number): void {
    this.implied[test] = new LiteralSet(this.context.task.network.nodeCount, this.solver.values());
  }

  private necessaryFor(fault: number): Literals {
    let literals = this.necessary.get(fault);
    if (!literals)
      this.necessary.set(
        fault,
        (literals = this.solver.necessary(this.table.targets[fault]).leading),
      );
    return literals;
  }
}
