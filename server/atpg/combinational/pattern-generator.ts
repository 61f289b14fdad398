import { lookUp } from '../../base/groups';
import { randomWords } from '../../base/random';
import { statusOf, Verdict } from '../../circuit/faults/fault';
import type { Pattern } from '../../circuit/network';
import { blockSize } from '../../engines/simulate/fault-simulator';
import { gradePatterns, noTest } from '../../engines/simulate/grading';
import { Independence } from './independence';
import type { Plan } from './plans';
import type { Interim, SavingMonitor, Shard } from './task';
import type { WorkerContext, WorkerPool } from './worker-context';

/** Work is cut into this many orders at a time, however many threads there are to take them. */
export const ordersAtOnce = 2;
const decideOrders = 8;
const matchedSets = 3;

/** The faults that are still open, and the tests made so far. */
export class PatternGenerator {
  readonly verdicts: Uint8Array;
  patterns: Pattern[] = [];
  /** The classes of the largest independent set found. Each is known to have a test. */
  independent: number[] = [];
  readonly nextSeed: () => number;
  /** In the order that tests are made for them. It lies in shared memory, where other threads read it. */
  private open: Int32Array;
  private hasGivenUp = false;
  private readonly total: number;
  /** Classes to start the first tests from. */
  private groups: number[][] = [];

  constructor(
    private readonly context: WorkerContext,
    private readonly pool: WorkerPool,
    private readonly plan: Plan,
    seed: number,
    private readonly monitor: SavingMonitor,
    shard: Shard = { index: 1, count: 1 },
  ) {
    this.verdicts = context.task.verdicts.slice();
    this.nextSeed = randomWords(seed);
    this.open = new Int32Array(new SharedArrayBuffer(4 * this.verdicts.length));
    // Dealt in turn, since blocks of neighbours would leave one shard all of a hard region.
    this.total = 0;
    for (let faultClass = shard.index - 1; faultClass < this.open.length; faultClass += shard.count)
      this.open[this.total++] = faultClass;
    this.open = this.open.subarray(0, this.total);
    this.dropDecided();
  }

  /** Takes over the proofs and the useful tests of other runs. */
  resume({ verdicts, patterns }: Interim): void {
    for (const faultClass of this.open)
      if (statusOf(verdicts[faultClass]) === 'untestable')
        this.verdicts[faultClass] = verdicts[faultClass];
    this.dropDecided();
    this.adopt(patterns);
  }

  /** Keeps those of the patterns that detect an open fault first. Returns how many faults that was. */
  adopt(patterns: readonly Pattern[]): number {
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
    this.patterns.push(...patterns.filter((_, test) => useful.has(test)));
    this.dropDecided();
    return open.length - this.open.length;
  }

  /** Takes other tests, without those that add nothing. Old ones stay for any fault that the new ones miss. */
  replaceTests(patterns: readonly Pattern[]): void {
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

  /** By how seldom random patterns detect a fault. Independent faults among the hardest go first of all. */
  orderFaults(): void {
    const { open, context, plan } = this;
    const seed = this.nextSeed();
    const parts = evenParts(open, ordersAtOnce);
    const shares = this.pool(
      context,
      'survey',
      parts.map((classes) => ({ classes, blocks: plan.surveyBlocks, seed })),
    );
    // One number for each class, its share above its index, sorts far faster than a comparison does.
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

    const hardest = evenParts(open.slice(0, plan.independenceCandidates), decideOrders);
    const testable: number[] = [];
    this.pool(context, 'decide', hardest).forEach((verdicts, part) =>
      verdicts.forEach((verdict, index) => {
        if (verdict === Verdict.Detected) testable.push(hardest[part][index]);
        else this.verdicts[hardest[part][index]] = verdict;
      }),
    );
    this.dropDecided();
    const independence = new Independence(
      context.prover.solver,
      testable.map((faultClass) => context.task.targets[faultClass]),
      context.task.network.nodeCount,
    );
    this.groups = independence
      .matchedGroups(matchedSets)
      .map((group) => group.map((fault) => testable[fault]));
    this.independent = this.groups.map(([lead]) => lead);
  }

  /** Builds tests until no fault is open, or the run is stopped. */
  buildTests(): void {
    const { testsPerOrder, packing } = this.plan;
    const givenUp = new Set<number>();
    while (this.open.length > 0 && !this.monitor.shouldStop()) {
      this.groups = this.groups.filter(([lead]) => this.verdicts[lead] === Verdict.Aborted);
      const orders = Array.from({ length: ordersAtOnce }, (_, slice) => ({
        open: this.open,
        groups: this.groups.splice(0, testsPerOrder),
        slice,
        slices: ordersAtOnce,
        testCount: testsPerOrder,
        packing,
        seed: this.nextSeed(),
      }));
      const results = this.pool(this.context, 'build', orders);
      for (const [faultClass, verdict] of results.flatMap(({ settled }) => settled)) {
        this.verdicts[faultClass] = verdict;
        if (verdict === Verdict.Aborted) givenUp.add(faultClass);
      }
      for (const { patterns, detected } of results) {
        this.patterns.push(...patterns);
        for (const faultClass of detected) this.verdicts[faultClass] = Verdict.Detected;
      }
      this.hasGivenUp = givenUp.size > 0;
      const before = this.open.length;
      this.dropDecided(givenUp);
      if (this.open.length === before && !this.monitor.shouldStop())
        throw new Error('A new test does not detect its fault.');
    }
  }

  /** Some class of this run has no verdict yet. */
  get isOpen(): boolean {
    return this.open.length > 0 || this.hasGivenUp;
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

  private dropDecided(givenUp?: ReadonlySet<number>): void {
    const { open, verdicts } = this;
    let kept = 0;
    for (let position = 0; position < open.length; position++) {
      const faultClass = open[position];
      if (verdicts[faultClass] === Verdict.Aborted && !(givenUp?.size && givenUp.has(faultClass)))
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
