// ATPG on the cycle model: short tests first, each for one fault and as many others as will fit.
import type { Monitor } from '../../base/monitor';
import { randomWords, shuffle } from '../../base/random';
import type { Sequence } from '../../circuit/patterns/sequence';
import { noTest } from '../../engines/simulate/grading';
import { mostTestsAtOnce } from '../../engines/simulate/stage-simulator';
import { Outcome } from '../../engines/solve/circuit-solver';
import {
  conflictsBeforeSat,
  type ForcedFault,
  type SearchLimits,
  ThreeValuedSolver,
} from '../../engines/solve/three-valued/solver';
import { X } from '../../netlist/logic';
import { strideFor } from '../combinational/dynamic-compaction';
import type { AtpgOptions, Effort, Fill, Tools } from '../combinational/task';
import type { CycleSimulator } from './simulation';
import { type Filler, type Limits, Unrolling } from './unrolling';

export interface CycleSearch extends Omit<AtpgOptions, 'engine'> {
  /** The lengths of test to try, in cycles. A fault without a test of the last has none of those before. */
  readonly depths: readonly number[];
  readonly limits: Limits;
}

export interface CycleTests {
  readonly tests: Sequence[];
  /** The classes that are proved to have no test of these lengths. */
  readonly impossible: number[];
}

/** A fault that is this hard in a short test is left to a longer one. */
const conflictsBeforeLonger = 30;
/** Short tests are given up once this many faults in a row have had none. */
const missesBeforeLonger = 40;

/** Budgets count solver steps and never time, so that a result is the same on every machine. */
interface Budget {
  /** The search for secondary faults ends after `patience` sweeps of the graph without one, or `work` in all. */
  readonly patience: number;
  readonly work: number;
  readonly conflicts: number;
  /** Once searches that gave up have taken this much, a round tries only what is easy. At twice as much, it ends. */
  readonly waste: number;
}

const budgets: Record<Effort, Budget> = {
  fast: { patience: 0.3, work: 5, conflicts: 3, waste: 8e6 },
  normal: { patience: 1, work: 40, conflicts: 10, waste: 6e7 },
  max: { patience: 10, work: 200, conflicts: 50, waste: Infinity },
};
/** The SAT solver has about this many conflicts in the time of one sweep, and is not worth starting for few. */
const [satConflictsPerSweep, leastSatConflicts] = [30, 1500];
/** Small graphs can afford more than their size suggests. */
const smallestSweep = 20_000;

function fillerOf(fill: Fill, randomWord: () => number): Filler {
  if (fill === 'random') return (_, usual) => usual ?? randomWord() & 1;
  return (before) => (fill === 'adjacent' ? before : fill === 'x' ? X : Number(fill));
}

export function generateCycles(
  simulator: CycleSimulator,
  classes: readonly number[],
  search: CycleSearch,
  tools: Tools,
  monitor: Monitor,
): CycleTests {
  const generator = new CycleGenerator(simulator, classes, search, tools, monitor);
  let impossible: number[] = [];
  for (const depth of search.depths)
    if (generator.open.length > 0 && !monitor.shouldStop()) impossible = generator.round(depth);
  const open = new Set(generator.open);
  return {
    tests: generator.tests,
    impossible: impossible.filter((faultClass) => open.has(faultClass)),
  };
}

class CycleGenerator {
  readonly tests: Sequence[] = [];
  /** The classes that no simulated test detects. */
  open: readonly number[];
  private readonly randomWord: () => number;
  /** Tests that are not simulated yet, and the classes that they were made for. */
  private waiting: Sequence[] = [];
  private readonly targeted = new Set<number>();
  /** The classes that need no further search in this round. */
  private readonly settled: Uint8Array;

  constructor(
    private readonly simulator: CycleSimulator,
    classes: readonly number[],
    private readonly search: CycleSearch,
    private readonly tools: Tools,
    private readonly monitor: Monitor,
  ) {
    this.open = classes;
    this.settled = new Uint8Array(simulator.faults.count);
    this.randomWord = randomWords(search.seed);
  }

  /** Makes tests of one length. If it is the last, returns the classes that have none. */
  round(depth: number): number[] {
    const { search, settled, targeted } = this;
    const { shouldStop } = this.monitor;
    const unrolling = new Unrolling(this.simulator.faults, depth, search.limits);
    const solver = new ThreeValuedSolver(unrolling.graph);
    const isLast = depth === search.depths.at(-1);
    const { waste } = budgets[search.effort];
    const thorough = this.thoroughLimits(unrolling);
    let wasted = 0;
    settled.fill(0);
    const fill = fillerOf(this.search.fill, this.randomWord);
    // The first tests detect the most by chance, so they are simulated soonest.
    let batch = 4;
    let misses = 0;
    for (const primary of isLast ? this.open : shuffle([...this.open], this.randomWord)) {
      if (shouldStop() || wasted > 2 * waste || (!isLast && misses === missesBeforeLonger)) break;
      if (settled[primary] || targeted.has(primary)) continue;
      solver.clear();
      const limits: SearchLimits =
        isLast && wasted <= waste ? thorough : { conflicts: conflictsBeforeLonger };
      const before = solver.work;
      let outcome = Outcome.Impossible;
      for (const way of unrolling.waysOf(primary)) {
        const own: Outcome = outcome === Outcome.Found ? outcome : solver.start(way, limits);
        if (own !== Outcome.Impossible) outcome = own;
      }
      if (outcome === Outcome.GaveUp)
        wasted += solver.work - before + (limits.lastResort ? waste : 0);
      if (outcome === Outcome.Impossible) settled[primary] = 1;
      misses = outcome === Outcome.Found ? 0 : misses + 1;
      if (outcome !== Outcome.Found) continue;
      targeted.add(primary);
      this.addSecondaryFaults(solver, unrolling);
      if (this.waiting.push(unrolling.testOf(solver.cube(), fill)) < batch) continue;
      this.simulate();
      batch = Math.min(2 * batch, mostTestsAtOnce);
    }
    this.simulate();
    return isLast ? this.open.filter((faultClass) => settled[faultClass]) : [];
  }

  private thoroughLimits({ graph }: Unrolling): SearchLimits {
    const { waste } = budgets[this.search.effort];
    const conflicts = Math.round((satConflictsPerSweep * waste) / graph.nodeCount);
    const lastResort = {
      createSolver: this.tools.createSolver,
      shouldStop: this.monitor.shouldStop,
      conflicts: Number.isFinite(conflicts) ? conflicts : undefined,
    };
    return {
      conflicts: conflictsBeforeSat,
      work: waste / 4,
      lastResort: conflicts >= leastSatConflicts ? lastResort : undefined,
    };
  }

  private addSecondaryFaults(solver: ThreeValuedSolver, unrolling: Unrolling): void {
    const { open, settled, targeted } = this;
    const { patience, work, conflicts } = budgets[this.search.effort];
    const sweep = Math.max(unrolling.graph.nodeCount, smallestSweep);
    const limit = solver.work + work * sweep;
    let deadline = solver.work + patience * sweep;
    const fits = (way: ForcedFault): boolean =>
      solver.looksLikely(way) && solver.extend(way, conflicts);
    const stride = strideFor(open.length);
    let position = (this.randomWord() >>> 0) % open.length;
    for (let step = 0; step < open.length; step++, position = (position + stride) % open.length) {
      const faultClass = open[position];
      if (settled[faultClass] || targeted.has(faultClass)) continue;
      if (unrolling.waysOf(faultClass).some(fits)) {
        targeted.add(faultClass);
        deadline = Math.min(limit, solver.work + patience * sweep);
      }
      if (solver.work >= deadline) return;
    }
  }

  private simulate(): void {
    const { waiting, settled, targeted, tests } = this;
    if (waiting.length === 0) return;
    const { firstTest } = this.simulator.grade(waiting, this.open);
    if ([...targeted].some((faultClass) => firstTest[faultClass] === noTest))
      throw new Error('A new test does not detect its fault.');
    for (const faultClass of this.open)
      if (firstTest[faultClass] !== noTest) settled[faultClass] = 1;
    this.open = this.open.filter((faultClass) => firstTest[faultClass] === noTest);
    tests.push(...waiting);
    this.waiting = [];
    targeted.clear();
    const total = firstTest.length;
    this.monitor.report({ decided: total - this.open.length, total, tests: tests.length });
  }
}
