import { type GradedTests, gradeGiven, type GradingOptions } from '../../atpg/flows/given-tests';
import { toppedUp, withProofs } from '../../atpg/flows/testing';
import { UsageError } from '../../base/errors';
import { faultsIn } from '../../circuit/faults/faults';
import type { GivenTests, WrongValue } from '../../circuit/patterns/given-tests';
import type { ModelOptions } from '../../circuit/patterns/model-options';
import type { TestResults } from '../../circuit/patterns/results';
import { Analysis } from '../../circuit/testability/analysis';
import type { PatternFile } from '../formats/pattern-readers/reading';
import { HeldPortError } from '../formats/pattern-readers/signals';
import { type Given, layered } from '../options/option';
import {
  type DesignOptions,
  type GivenOptions,
  idleNotes,
  type Provenance,
  withDefaults,
} from '../options/settling';
import { designOptions, modelOptions } from '../options/table';
import { runtimeOf } from '../runtime/atpg-runtime';
import type { Control } from '../runtime/control';
import type { OpenedDesign } from '../runtime/design-cache';
import { type DesignSource, readingOptionsOf } from '../runtime/open-design';
import { designFor, type KeptTests, restoredTests } from './kept-tests';
import { withListedFaults } from './listed-faults';
import { openSound } from './opening';
import { patternFileOf } from './pattern-file';
import {
  checkClusterOptions,
  faultModelSetupOf,
  runtimeFor,
  searchOptionsOf,
} from './test-options';
import {
  checkFormats,
  checkTesterAccess,
  type Delivery,
  type TestRun,
  testRunOf,
} from './test-run';

/** A front that has kept the tests of an earlier operation gives those in place of a file. */
export interface TestSource {
  readonly kept?: KeptTests;
}

export interface OpenedTests extends OpenedDesign, GradedTests {
  readonly designOptions?: DesignOptions;
}

/** The user's options, joined with the set-up that a file of tests records. Undefined if that adds nothing. */
function optionsForFile(
  design: DesignSource,
  { hold, idealClock }: PatternFile['setup'],
  { areSettings }: Provenance,
): DesignOptions | undefined {
  const recorded = { hold, idealClock };
  const options = areSettings
    ? layered(designOptions, recorded, design.options)
    : layered(designOptions, design.options, recorded);
  const [before, after] = [design, { ...design, options }].map(readingOptionsOf);
  const isSame =
    Boolean(before.idealClock) === Boolean(after.idealClock) &&
    JSON.stringify(before.hold ?? {}) === JSON.stringify(after.hold);
  return isSame ? undefined : options;
}

/** Tests that move a test mode are read with it free, unless the user or the file holds it. */
async function readFor(
  design: DesignSource,
  file: PatternFile,
  options: DesignOptions | undefined,
): Promise<{ opened: OpenedDesign; read: GivenTests; options?: DesignOptions }> {
  const opened = await openSound({ ...design, options: options ?? design.options });
  try {
    return { opened, read: file.testsFor(opened.analysis.scan), options };
  } catch (error) {
    if (!(error instanceof HeldPortError) || options?.freesTestModes) throw error;
    return readFor(design, file, { ...(options ?? design.options), freesTestModes: true });
  }
}

/** Opens the design as the tests were made for it, and grades them if they come from a file. */
export async function openTests(
  command: 'grade' | 'diagnose',
  design: DesignSource,
  given: Given<typeof modelOptions> &
    Provenance &
    TestSource & { readonly tests?: string; readonly faults?: string },
  grading: Omit<GradingOptions, keyof ModelOptions>,
  control: Control,
): Promise<OpenedTests> {
  const { kept, tests } = given;
  const noteIdle = (
    analysis: Analysis,
    { model, scanned }: Pick<TestResults, 'model' | 'scanned'>,
  ): void =>
    idleNotes(command, given, analysis, { model, isFullScan: !scanned.includes(0) }).forEach(
      control.note,
    );
  if (kept) {
    const opened = await openSound(designFor(design, kept));
    noteIdle(opened.analysis, kept.results);
    const wrong = kept.wrongValue ? [kept.wrongValue] : [];
    // A chip may fail by any fault, whichever the tests were made for.
    const analysis = opened.analysis.limitedTo(command === 'grade' ? kept.limit : undefined);
    return {
      ...opened,
      analysis,
      results: restoredTests(analysis, kept),
      wrong,
      designOptions: kept.designOptions,
    };
  }
  if (tests === undefined) throw new UsageError('Name a file of tests.');
  const file = patternFileOf(tests, given);
  const { opened, read, options } = await readFor(
    design,
    file,
    optionsForFile(design, file.setup, given),
  );
  const model = faultModelSetupOf(opened.analysis, given, control, file.setup.model);
  const analysis = withListedFaults(opened.analysis, given, model);
  noteIdle(analysis, { model, scanned: read.scanned });
  // A bridge draws current unseen in a test that does not measure it.
  const measured = model.model === 'iddq' ? read.measured?.map((at) => read.tests[at]) : undefined;
  const applied = { ...read, tests: measured ?? read.tests };
  const graded = gradeGiven(analysis, applied, { ...model, ...grading }, await runtimeOf(control));
  return { ...opened, ...graded, analysis, designOptions: options };
}

export interface GradeResult extends TestRun {
  readonly wrong: readonly WrongValue[];
  /** A good chip would fail these tests, so they are graded but are not to be saved. */
  readonly isRefused: boolean;
  /** The grading itself was stopped, so the given tests may detect more. */
  readonly wasCutShort: boolean;
  readonly addedTests: number;
  /** By test: the faults that it is the first to detect. */
  readonly detections?: readonly (readonly string[])[];
}

function detectionsOf({ tests, faults, firstTest }: TestResults): string[][] {
  const names = tests.map((): string[] => []);
  for (const fault of faultsIn(faults))
    names[firstTest[faults.classOf[fault]]]?.push(faults.nameOf(fault));
  return names;
}

/** Fault-simulates given tests, and may add proofs or further tests for what they miss. */
export async function grade(
  design: DesignSource,
  given: GivenOptions<'grade'> & Delivery & TestSource,
  control: Control,
): Promise<GradeResult> {
  checkClusterOptions(given);
  const options = withDefaults('grade', given);
  const { seed, simulator, repair } = options;
  const opened = await openTests('grade', design, given, { seed, simulator, repair }, control);
  const { analysis, results: graded, wrong, designOptions } = opened;
  if (options.topUp) {
    checkTesterAccess(analysis, options);
    checkFormats(analysis, graded.model, options, control);
  }
  let results = graded;
  if (options.topUp)
    results = await toppedUp(
      analysis,
      graded,
      searchOptionsOf(options),
      await runtimeFor(options, control),
    );
  // A limit on test coverage means little unless the untestable faults are known.
  else if (options.prove || options.minCoverage !== undefined)
    results = await withProofs(analysis, graded, await runtimeOf(control), options.depth);
  const detections = options.detections ? detectionsOf(results) : undefined;
  const isRefused = wrong.length > 0 && !repair;
  const formats = options.formats?.filter((format) => !isRefused || format === 'json');
  const fields = { detections, wrongValues: wrong.length > 0 ? wrong : undefined };
  const run = testRunOf(analysis, results, { ...options, formats }, fields);
  return {
    ...run,
    kept: run.kept && { ...run.kept, designOptions, wrongValue: isRefused ? wrong[0] : undefined },
    wrong,
    isRefused,
    wasCutShort: graded.wasStopped && !options.kept,
    addedTests: results.tests.length - graded.tests.length,
    detections,
  };
}
