// What every operation that makes or grades tests returns.
import type { Fact } from '../../base/table-text';
import { cycleCount, type TestResults } from '../../circuit/patterns/results';
import { accessOf, type TestAccess } from '../../circuit/scan/access';
import { Analysis } from '../../circuit/testability/analysis';
import { type TestSet, testSetOf } from '../formats/common/test-set';
import { type TestFileFormat, testFileWriters } from '../formats/test-writers';
import { testerWriters } from '../formats/tester/writers';
import { causesOf } from '../report/causes';
import { assumptionsOf, coverageCurve } from '../report/summary';
import { type KeptTests, keptTestsOf } from './kept-tests';
import { type Formats, type Written, written } from './opening';

/** The most cycles that a report holds in full. */
const mostCyclesShown = 32;

export interface Delivery extends Formats<TestFileFormat> {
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
}

export interface TestRun extends TestFiles {
  readonly report: TestReport;
  readonly kept?: KeptTests;
}

export function testFilesOf(
  analysis: Analysis,
  results: TestResults,
  testSet: TestSet,
  formats: Delivery['formats'],
): TestFiles {
  let known: TestAccess | undefined;
  const access = (): TestAccess => (known ??= accessOf(analysis.scan, results.scanned));
  const files = written(testFileWriters, { analysis, results, testSet, access }, formats);
  const warnings = known?.isPlanned
    ? [
        `${known.top} has no scan chains yet. The tests shift through those that 'stuckat scan -o' inserts, given the same --scan.`,
      ]
    : [];
  return { files, warnings };
}

/** Fails before a long run, and not after it, if a tester's file is wanted and no chains can serve. */
export function checkTesterAccess({ scan }: Analysis, { formats = [] }: Delivery): void {
  if (formats.some((format) => Object.hasOwn(testerWriters, format))) accessOf(scan, scan.scanned);
}

/** `fields` are what the operation adds to the JSON of the test set. */
export function testRunOf(
  analysis: Analysis,
  results: TestResults,
  { formats, keeps }: Delivery,
  fields: object = {},
): TestRun {
  const testSet = testSetOf(results, causesOf(analysis.scan, results).ranked());
  const cycles = cycleCount(results);
  return {
    ...testFilesOf(analysis, results, { ...testSet, ...fields }, formats),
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
