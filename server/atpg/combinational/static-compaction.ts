// Static compaction by essential fault reduction, after Hamzaoglu and Patel, "Test Set Compaction
// Algorithms for Combinational Circuits". A fault is essential to a pattern if no other pattern
// detects it. Once all its essential faults have moved into other patterns, a pattern can be
// dropped.

import { lookUp } from '../../base/groups';
import type { Pattern } from '../../circuit/network';
import { X } from '../../netlist/logic';
import { type CircuitSolver, type Literals, Outcome } from '../../engines/solve/circuit-solver';
import { CoverageTable } from './coverage-table';
import { LiteralSet } from './literal-set';
import { randomWords, shuffle } from '../../base/random';
import type { WorkerContext } from './worker-context';

/** The effort of one pass of static compaction. Budgets are in solver steps. */
export interface StaticCompaction {
  readonly work: number;
  /** Each dropped pattern adds this to the budget, so that a pass lasts as long as it pays. */
  readonly workPerDrop: number;
  /** The most patterns that the solver tries to move one essential fault into. */
  readonly hostsTried: number;
}

export interface StaticCompactionItem extends StaticCompaction {
  readonly patterns: readonly Pattern[];
  /** The classes that these patterns must go on detecting. */
  readonly classes: Int32Array;
  /** The pass ends early once only this many patterns are left. */
  readonly lowerBound: number;
  /** The most patterns whose values are kept at once, and so that faults can move into. */
  readonly mostHosts: number;
  readonly seed: number;
}

const abortLimitPerMove = 50;
const mostEssentialFaults = 1000;
const sweepsToLoad = 100;

/**
 * Runs one pass of static compaction. A moved fault stays moved even if its old pattern cannot be
 * dropped yet, since that makes a later drop likelier.
 */
export function compactStatically(context: WorkerContext, item: StaticCompactionItem): Pattern[] {
  return new StaticCompactor(context, item).run();
}

class StaticCompactor {
  private readonly table: CoverageTable;
  private readonly solver: CircuitSolver;
  private readonly kept: Set<number>;
  private readonly randomWord: () => number;
  /**
   * By pattern: the values that its essential faults imply, as of its last load into the solver.
   */
  private readonly implied = new Map<number, LiteralSet>();
  private readonly necessary = new Map<number, Literals>();
  private readonly workAtStart: number;
  private simulated = 0;

  constructor(
    private readonly context: WorkerContext,
    private readonly item: StaticCompactionItem,
  ) {
    const { simulator, task, prover } = context;
    this.table = new CoverageTable(simulator, lookUp(item.classes, task.targets), [
      ...item.patterns,
    ]);
    this.solver = prover.solver;
    this.kept = new Set(item.patterns.keys());
    this.randomWord = randomWords(item.seed);
    this.workAtStart = this.solver.work;
  }

  private get isOver(): boolean {
    const { item, kept } = this;
    const spent = this.solver.work - this.workAtStart + this.simulated;
    const budget = item.work + item.workPerDrop * (item.patterns.length - kept.size);
    return spent > budget || kept.size <= item.lowerBound || this.context.shouldStop();
  }

  run(): Pattern[] {
    const { kept, table } = this;
    const candidates = shuffle([...kept], this.randomWord).sort(
      (a, b) => table.essential[a].size - table.essential[b].size,
    );
    for (const test of candidates) if (!this.isOver) this.tryToDrop(test);
    for (const test of kept) if (table.essential[test].size === 0) this.drop(test);
    return [...kept].map((test) => table.patterns[test]);
  }

  private drop(test: number): void {
    this.kept.delete(test);
    this.table.remove(test);
    this.implied.delete(test);
  }

  private tryToDrop(candidate: number): void {
    const { table } = this;
    if (table.essential[candidate].size > mostEssentialFaults) return;
    // The fault with the most necessary values goes first, as it is the likeliest to fit nowhere.
    const essentialFaults = [...table.essential[candidate]].sort(
      (a, b) => this.necessaryFor(b).length - this.necessaryFor(a).length,
    );
    this.drop(candidate);
    if (
      essentialFaults.every(
        (fault) => table.count[fault] > 0 || this.moveFault(fault, essentialFaults),
      )
    )
      return;
    this.kept.add(candidate);
    table.add(candidate);
  }

  /**
   * Changes another pattern to detect the fault too, along with any of `essentialFaults` that fit.
   */
  private moveFault(fault: number, essentialFaults: readonly number[]): boolean {
    const { solver, table } = this;
    const necessary = this.necessaryFor(fault);
    let tries = 0;
    for (const host of shuffle([...this.kept], this.randomWord)) {
      if (!this.implied.has(host)) {
        if (this.implied.size >= this.item.mostHosts) continue;
        if (this.isOver || !this.load(host)) return false;
      }
      if (this.implied.get(host)?.contradicts(necessary)) continue;
      if (++tries > this.item.hostsTried || !this.load(host)) break;
      if (solver.extend(table.targets[fault], abortLimitPerMove) !== Outcome.Found) continue;
      for (const other of essentialFaults)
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
    const { nodeCount } = this.context.task.network;
    this.implied.set(test, new LiteralSet(nodeCount, this.solver.values()));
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
