// What every operation that makes or grades tests returns.
import { faultModelOf } from '../../atpg/flows/fault-models';
import { InputError, UsageError } from '../../base/errors';
import type { Fact } from '../../base/table-text';
import type { ModelOptions } from '../../circuit/patterns/model-options';
import { cycleCount, type TestResults } from '../../circuit/patterns/results';
import { accessOf, type TestAccess } from '../../circuit/scan/access';
import { Analysis } from '../../circuit/testability/analysis';
import { type TestSet, testSetOf } from '../formats/common/test-set';
import { type TestFileFormat, testFileWriters } from '../formats/test-writers';
import { type Tap, tapsOf } from '../formats/tester/parallel-load';
import { Program } from '../formats/tester/program';
import { refusalText } from '../formats/tester/refusal';
import { firstMismatch, type Mismatch } from '../formats/tester/replay';
import { timingOf } from '../formats/tester/timing';
import { isTesterFormat } from '../formats/tester/writers';
import type { Given } from '../options/option';
import type { testerOptions } from '../options/table';
import { causesOf } from '../report/causes';
import { assumptionsOf, coverageCurve } from '../report/summary';
import type { Control } from '../runtime/control';
import { type KeptTests, keptTestsOf } from './kept-tests';
import type { Formats, Written } from './opening';

/** The most cycles that a report holds in full. */
const mostCyclesShown = 32;

export type FileOptions = Formats<TestFileFormat> & Given<typeof testerOptions>;

export interface Delivery extends FileOptions {
  /** Asks for the tests in a form that later operations take. */
  readonly keeps?: boolean;
}

export interface TestReport extends Omit<TestSet, 'tests'> {
  /** Left out where there are too many to show. */
  readonly tests?: TestSet['tests'];
  readonly testCount: number;
  readonly cycleCount: number;
  /** The cycles of the longest test. */
  readonly longestTest: number;
  readonly assumptions: readonly Fact[];
  /** Faults detected by the first 0, 1, 2... tests. */
  readonly curve: readonly number[];
  readonly notes: readonly string[];
  readonly wasStopped: boolean;
}

export interface TestFiles {
  readonly files: Written<TestFileFormat>;
  /** What the user must know before the files are used. */
  readonly warnings: readonly string[];
  /** Why some that were asked for are missing. */
  readonly refusals: readonly string[];
}

export interface TestRun extends TestFiles {
  readonly report: TestReport;
  readonly kept?: KeptTests;
}

/** A format that cannot hold the tests is left out, and so is a tester's file that a good chip would fail. */
export function testFilesOf(
  analysis: Analysis,
  results: TestResults,
  testSet: TestSet,
  { formats = [], ...options }: FileOptions,
): TestFiles {
  const { scan } = analysis;
  const timing = timingOf(options);
  let replayed: { access: TestAccess; mismatch?: Mismatch } | undefined;
  const access = (): TestAccess => {
    if (!replayed) {
      const program = new Program(accessOf(scan, results.scanned), testSet, timing);
      replayed = {
        access: program.access,
        mismatch: firstMismatch(scan, program, results.restsOnPackages),
      };
    }
    if (replayed.mismatch) throw new InputError(refusalText(scan, replayed.mismatch));
    return replayed.access;
  };
  const taps = options.parallelLoad ? (): Tap[][] => tapsOf(scan) : undefined;
  const files: Written<TestFileFormat> = {};
  const refusals = new Set<string>();
  for (const format of new Set(formats)) {
    try {
      files[format] = testFileWriters[format]({ analysis, results, testSet, access, timing, taps });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refusals.add(error.message);
    }
  }
  const warnings =
    replayed?.access.isPlanned && Object.keys(files).some(isTesterFormat)
      ? [
          `${testSet.top} has no scan chains yet. The tests shift through those that 'stuckat scan -o' inserts, given the same --scan.`,
        ]
      : [];
  return { files, warnings, refusals: [...refusals] };
}

/** Fails before a long run, and not after it, if a tester's file is wanted and cannot be made. */
export function checkTesterAccess({ scan }: Analysis, options: FileOptions): void {
  const { formats = [], parallelLoad } = options;
  timingOf(options);
  if (!formats.some(isTesterFormat)) return;
  const { chains } = accessOf(scan, scan.scanned);
  if (parallelLoad && formats.includes('v') && chains.length > 0) tapsOf(scan);
}

/** Fails before a run if the tests of its model cannot go into a file that is wanted. */
export function checkFormats(
  { scanned }: Analysis,
  model: ModelOptions,
  { formats = [] }: FileOptions,
  { limits }: Control,
): void {
  const { title, options } = faultModelOf(model);
  const captures = options.includes('launch') && model.launch !== 'shift' && scanned.includes(1);
  if (!captures || !formats.includes('test')) return;
  const file = limits.outputs.find((output) => /\.test$/i.test(output));
  throw new UsageError(
    `${file === undefined ? '' : `${file}: `}Atalanta's format cannot hold ${title.toLowerCase()} tests, whose second cycle does not load. Write JSON, CSV or STIL.`,
  );
}

/** `fields` are what the operation adds to the JSON of the test set. */
export function testRunOf(
  analysis: Analysis,
  results: TestResults,
  { keeps, ...options }: Delivery,
  fields: object = {},
): TestRun {
  const cycles = cycleCount(results);
  const hasTests = cycles <= mostCyclesShown || (options.formats ?? []).length > 0;
  const testSet = testSetOf(results, causesOf(analysis.scan, results).ranked(), hasTests);
  return {
    ...testFilesOf(analysis, results, { ...testSet, ...fields }, options),
    report: {
      ...testSet,
      tests: cycles > mostCyclesShown ? undefined : testSet.tests,
      testCount: results.tests.length,
      cycleCount: cycles,
      longestTest: results.tests.reduce((most, { length }) => Math.max(most, length), 0),
      assumptions: assumptionsOf(analysis),
      curve: coverageCurve(results),
      notes: results.notes,
      wasStopped: results.wasStopped,
    },
    kept: keeps ? keptTestsOf(analysis, results) : undefined,
  };
}
