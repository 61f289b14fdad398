// The main loop of combinational ATPG: order the faults, generate patterns, and drop the faults
// that fault simulation shows them to detect.

import { lookUp } from '../../base/groups';
import { randomWords } from '../../base/random';
import { statusOf, Verdict } from '../../circuit/faults/fault';
import type { Pattern } from '../../circuit/network';
import { blockSize } from '../../engines/simulate/fault-simulator';
import { gradePatterns, noTest } from '../../engines/simulate/grading';
import { firstAbortLimit, HardFaults, type SearchBounds } from './hard-faults';
import { Independence } from './independence';
import type { Plan } from './plans';
import type { Interim, SavingMonitor, Shard } from './task';
import type { WorkerContext, WorkerPool } from './worker-context';

/** The number of work items in a batch. It is fixed, so that the thread count changes no result. */
export const itemsAtOnce = 2;
const decideItems = 8;
const matchedSets = 3;
/** Once this many faults more have met the abort limit than have got a test, simulation goes first. */
const hardBeforeMutation = 16;

/** The state of one ATPG run: the faults that are still open, and the patterns made so far. */
export class PatternGenerator {
  readonly verdicts: Uint8Array;
  patterns: Pattern[] = [];
  /** The classes of the largest independent set found. Each is known to have a test. */
  independent: number[] = [];
  readonly nextSeed: () => number;
  /** The classes without a verdict, in targeting order. Other threads read this shared memory. */
  open: Int32Array;
  private readonly hardFaults: HardFaults;
  private readonly abortLimit: number;
  private hasAborted = false;
  private hasSimulated = false;
  private readonly total: number;
  /** The primary faults of the first patterns, each followed by its matched secondary faults. */
  private groups: number[][] = [];

  constructor(
    private readonly context: WorkerContext,
    private readonly pool: WorkerPool,
    private readonly plan: Plan,
    seed: number,
    private readonly monitor: SavingMonitor,
    { shard = { index: 1, count: 1 }, ...bounds }: SearchBounds & { readonly shard?: Shard } = {},
  ) {
    this.hardFaults = new HardFaults(this, context, pool, bounds);
    this.abortLimit = Math.min(firstAbortLimit, bounds.abortLimit ?? Infinity);
    this.verdicts = context.task.verdicts.slice();
    this.nextSeed = randomWords(seed);
    this.open = new Int32Array(new SharedArrayBuffer(4 * this.verdicts.length));
    // Shards take classes in turn, since blocks of neighbours would give one all of a hard region.
    this.total = 0;
    for (let faultClass = shard.index - 1; faultClass < this.open.length; faultClass += shard.count)
      this.open[this.total++] = faultClass;
    this.open = this.open.subarray(0, this.total);
    this.dropDecided();
  }

  /** Takes over the proofs and the useful patterns of a checkpoint or of shards. */
  resume({ verdicts, patterns }: Interim): void {
    for (const faultClass of this.open)
      if (statusOf(verdicts[faultClass]) === 'untestable')
        this.verdicts[faultClass] = verdicts[faultClass];
    this.dropDecided();
    this.adopt(patterns);
  }

  /** Keeps each pattern that is the first to detect an open fault. Returns the classes detected. */
  adopt(patterns: readonly Pattern[], areNew = true): number {
    const { open } = this;
    const firstTest = gradePatterns(
      this.context.simulator,
      lookUp(open, this.context.task.targets),
      patterns,
    );
    firstTest.forEach(
      (test, position) => test !== noTest && (this.verdicts[open[position]] = Verdict.Detected),
    );
    const useful = new Set(firstTest);
    if (areNew) this.patterns.push(...patterns.filter((_, test) => useful.has(test)));
    this.dropDecided();
    return open.length - this.open.length;
  }

  /** Takes the verdicts of some open classes. */
  settle(verdicts: readonly (readonly [faultClass: number, verdict: Verdict])[]): void {
    for (const [faultClass, verdict] of verdicts) this.verdicts[faultClass] = verdict;
    this.dropDecided();
  }

  /** Leaves some open classes without a verdict. */
  abort(classes: readonly number[]): void {
    this.hasAborted ||= classes.length > 0;
    this.dropDecided(new Set(classes));
  }

  /**
   * Replaces the patterns, dropping useless ones. An old one stays if the new ones miss its fault.
   */
  replacePatterns(patterns: readonly Pattern[]): void {
    const { simulator, task } = this.context;
    const targets = lookUp(this.detected, task.targets);
    const all = [...patterns, ...this.patterns];
    const useful = new Set(gradePatterns(simulator, targets, all));
    this.patterns = all.filter((_, test) => useful.has(test));
    this.report();
  }

  adoptRandomBlock(): number {
    const { simulator, task } = this.context;
    const { controls } = task.network;
    simulator.loadRandom(this.nextSeed);
    return this.adopt(simulator.lanesOf(controls, blockSize).map((pattern) => pattern.slice()));
  }

  /**
   * Sorts the open faults so that the most random-pattern resistant come first, and groups the
   * hardest around an independent set. Only those are decided ahead: deciding every hard fault
   * first takes two to three times as long on s38417, b15 and b20, and saves no patterns.
   */
  orderFaults(): void {
    const { open, context, plan } = this;
    const seed = this.nextSeed();
    const parts = evenParts(open, itemsAtOnce);
    const shares = this.pool(
      context,
      'survey',
      parts.map((classes) => ({ classes, blocks: plan.surveyBlocks, seed })),
    );
    // A key holds the detection share above the class index: numbers sort faster with no
    // comparator.
    const keys = new Float64Array(open.length);
    const classCount = this.verdicts.length;
    let count = 0;
    parts.forEach((classes, part) =>
      classes.forEach(
        (faultClass, index) =>
          (keys[count++] = Math.round(shares[part][index] * 2 ** 16) * classCount + faultClass),
      ),
    );
    keys.sort().forEach((key, position) => (open[position] = key % classCount));

    const hardest = evenParts(open.slice(0, plan.independenceCandidates), decideItems);
    const testable: number[] = [];
    let [tried, undecided] = [0, 0];
    const items = hardest.map((classes) => ({ classes, abortLimit: this.abortLimit }));
    this.pool(context, 'decide', items).forEach((verdicts, part) =>
      verdicts.forEach((verdict, index) => {
        tried++;
        undecided += Number(verdict === Verdict.Aborted);
        if (verdict === Verdict.Detected) testable.push(hardest[part][index]);
        else this.verdicts[hardest[part][index]] = verdict;
      }),
    );
    this.dropDecided();
    const isHard = undecided >= hardBeforeMutation && 2 * undecided > tried;
    if (isHard && context.engine === 'auto' && !context.task.leavesUnknowns)
      return this.simulateFirst();
    const independence = new Independence(
      context.prover.solver,
      testable.map((faultClass) => context.task.targets[faultClass]),
      context.task.network.nodeCount,
    );
    this.groups = independence
      .matchedGroups(matchedSets)
      .map((group) => group.map((fault) => testable[fault]));
    this.independent = this.groups.map(([primary]) => primary);
  }

  /** Generates patterns until no fault is open, a bound is met, or the run is stopped. */
  generatePatterns(): void {
    const hard = this.firstPass();
    if (hard.length === 0) return;
    this.open = Int32Array.from([...hard, ...this.open]);
    this.dropDecided();
    // Later tests were not simulated against the faults that had been put aside.
    this.adopt(this.patterns, false);
    this.hardFaults.decide();
  }

  /** Gives each fault a short search. Returns the classes that are worth a longer one. */
  private firstPass(): number[] {
    const { patternsPerItem, dynamicCompaction } = this.plan;
    const { hardFaults, abortLimit } = this;
    const aborted = new Set<number>();
    const hard = new Set<number>();
    let found = 0;
    while (this.open.length > 0 && !hardFaults.isOver) {
      this.groups = this.groups.filter(([primary]) => this.verdicts[primary] === Verdict.Aborted);
      const items = Array.from({ length: itemsAtOnce }, (_, slice) => ({
        open: this.open,
        groups: this.groups.splice(0, patternsPerItem),
        slice,
        slices: itemsAtOnce,
        patternCount: patternsPerItem,
        abortLimit,
        compaction: dynamicCompaction,
        seed: this.nextSeed(),
      }));
      const results = this.pool(this.context, 'generate', items);
      for (const [faultClass, verdict] of results.flatMap(({ settled }) => settled)) {
        this.verdicts[faultClass] = verdict;
        if (verdict === Verdict.Aborted) aborted.add(faultClass);
      }
      for (const { patterns, detected, hard: own } of results) {
        this.patterns.push(...patterns);
        found += patterns.length;
        for (const faultClass of own) hard.add(faultClass);
        hardFaults.spend(abortLimit * own.length);
        for (const faultClass of detected) this.verdicts[faultClass] = Verdict.Detected;
      }
      this.hasAborted = aborted.size > hard.size;
      const before = this.open.length;
      this.dropDecided(aborted);
      if (this.open.length === before && !this.monitor.shouldStop())
        throw new Error('A new test does not detect its fault.');
      if (hard.size >= found + hardBeforeMutation) this.simulateFirst();
    }
    return [...hard];
  }

  /** Where the solver gives up on most faults, it cannot compact either, and simulation is far quicker. */
  private simulateFirst(): void {
    if (this.hasSimulated) return;
    this.hasSimulated = true;
    while (!this.hardFaults.isOver && this.adoptRandomBlock() > this.open.length / 8);
    this.hardFaults.mutate(this.abortLimit);
  }

  /** Whether some class of this run is still untried or was aborted. */
  get isOpen(): boolean {
    return this.open.length > 0 || this.hasAborted;
  }

  get detected(): Int32Array {
    const classes: number[] = [];
    this.verdicts.forEach(
      (verdict, faultClass) => verdict === Verdict.Detected && classes.push(faultClass),
    );
    return Int32Array.from(classes);
  }

  private report(): void {
    const { total } = this;
    if (this.patterns.length > 0) this.monitor.keep?.(this);
    this.monitor.report({ decided: total - this.open.length, total, tests: this.patterns.length });
  }

  private dropDecided(aborted?: ReadonlySet<number>): void {
    const { open, verdicts } = this;
    let kept = 0;
    for (let position = 0; position < open.length; position++) {
      const faultClass = open[position];
      if (verdicts[faultClass] === Verdict.Aborted && !(aborted?.size && aborted.has(faultClass)))
        open[kept++] = faultClass;
    }
    this.open = open.subarray(0, kept);
    this.report();
  }
}

function evenParts(classes: Int32Array, count: number): Int32Array[] {
  const boundary = (part: number): number => Math.floor((part * classes.length) / count);
  return Array.from({ length: count }, (_, part) =>
    classes.subarray(boundary(part), boundary(part + 1)),
  );
}
