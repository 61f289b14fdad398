// ATPG in shares of the faults, for designs whose tests are more than the patterns of one search.
import { isUndetectable } from '../../circuit/faults/codes';
import { statusOf, Verdict } from '../../circuit/faults/fault';
import type { TestResults } from '../../circuit/patterns/results';
import type { Sequence } from '../../circuit/patterns/sequence';
import type { Analysis } from '../../circuit/testability/analysis';
import { noTest } from '../../engines/simulate/grading';
import type { Shard } from '../combinational/task';
import {
  blankResults,
  classesWhere,
  isDelayed,
  isOpen,
  isSinglePulseExact,
  openOnlyAt,
} from './cycle-grading';
import { faultModelOf } from './fault-models';
import { gradeGiven } from './given-tests';
import type { AtpgRuntime, TestMethod, TestOptions } from './method';
import { toppedUp } from './testing';

/** What some shards have done. */
export interface ShareWork {
  readonly tests: readonly Sequence[];
  /** By class that the tests miss, if its search came to an end. */
  readonly verdicts: ReadonlyMap<number, Verdict>;
}

/** Whether a shard runs the whole flow. Otherwise it has a share of the first search, whose patterns merge better. */
export function sharesWholeFlow(analysis: Analysis, options: TestOptions): boolean {
  const { model = 'stuck', longPaths } = options;
  const isAtSpeed = isDelayed(options);
  if (longPaths || (model !== 'stuck' && !isAtSpeed)) return false;
  return !analysis.scan.isFull || !isSinglePulseExact(analysis, isAtSpeed);
}

async function workOn(
  analysis: Analysis,
  isOwn: (faultClass: number) => boolean,
  options: TestOptions,
  runtime: AtpgRuntime,
): Promise<ShareWork & Pick<TestResults, 'wasStopped'>> {
  const blank = blankResults(analysis, analysis.scan.scanned, options);
  const own = classesWhere(blank, (_, faultClass) => isOwn(faultClass));
  const testsFor = faultModelOf(options).testsFor as NonNullable<TestMethod['testsFor']>;
  const once = { ...options, detect: undefined };
  const found = await testsFor(analysis, openOnlyAt(blank, own), once, runtime);
  const { tests, verdicts, firstTest } = found;
  // A stop may come between one pass and the next, which would have overturned a verdict of the first.
  const wasStopped = found.wasStopped || runtime.monitor.shouldStop();
  const isFinal = (verdict: Verdict): boolean =>
    !wasStopped || isUndetectable(verdict) || verdict === Verdict.DetectedByChainTest;
  const missed = own.filter((at) => firstTest[at] === noTest && isFinal(verdicts[at]));
  return { tests, verdicts: new Map(missed.map((at) => [at, verdicts[at]])), wasStopped };
}

export const shareOf = (
  analysis: Analysis,
  { index, count }: Shard,
  options: TestOptions,
  runtime: AtpgRuntime,
): ReturnType<typeof workOn> =>
  workOn(
    analysis,
    (faultClass) => faultClass % count === index - 1,
    { ...options, seed: options.seed + index },
    runtime,
  );

/** Each test up to the last cycle in which it is the first to detect a fault, if it can end there. */
function usefulTests({ tests, firstTest, firstCycle, scanned, model }: TestResults): Sequence[] {
  const lengths = new Int32Array(tests.length);
  firstTest.forEach((test, at) => {
    if (test !== noTest) lengths[test] = Math.max(lengths[test], firstCycle[at] + 1);
  });
  const hasChains = scanned.includes(1);
  return tests.flatMap((cycles, test) => {
    if (lengths[test] === 0) return [];
    const canEnd = !isDelayed(model) && (!hasChains || cycles[lengths[test] - 1].unloads);
    return [canEnd ? cycles.slice(0, lengths[test]) : cycles];
  });
}

/** Simulates the tests of all shares on all faults, decides what stopped shards have left, and drops idle tests. */
export async function joinShares(
  analysis: Analysis,
  work: ShareWork,
  options: TestOptions,
  runtime: AtpgRuntime,
): Promise<TestResults> {
  const { scanned } = analysis.scan;
  const { detect = 1 } = options;
  const graded = (tests: readonly Sequence[]): TestResults => {
    if (tests.length === 0) return blankResults(analysis, scanned, options);
    const given = tests.map((cycles) =>
      cycles.map((cycle) => ({ ...cycle, expected: cycle.response, placeOf: () => 'A part' })),
    );
    const once = { ...options, detect: undefined };
    return gradeGiven(analysis, { tests: given, scanned }, once, runtime).results;
  };
  // Late tests were made for the faults left over, and often cover all that an early one did.
  const first = graded(work.tests.toReversed());
  const isLeft = (at: number): boolean =>
    statusOf(first.verdicts[at]) !== 'detected' && !work.verdicts.has(at);
  const rest =
    classesWhere(first, (_, at) => isLeft(at)).length > 0
      ? await workOn(analysis, isLeft, options, runtime)
      : undefined;
  const second = graded([...usefulTests(first), ...(rest?.tests ?? [])].reverse());
  const final = graded(usefulTests(second));
  const verdicts = final.verdicts.map((verdict, at) => {
    const known = work.verdicts.get(at) ?? rest?.verdicts.get(at);
    if (statusOf(verdict) === 'detected') return verdict;
    if (known !== undefined && known !== Verdict.Aborted) return known;
    return isUndetectable(verdict) || isOpen(verdict) ? verdict : Verdict.Aborted;
  });
  const joined = { ...final, verdicts, wasStopped: rest?.wasStopped ?? false };
  return detect > 1
    ? toppedUp(analysis, { ...joined, model: { ...joined.model, detect } }, options, runtime)
    : joined;
}
