// Operations on tests that a front has kept.
import { netValuesIn } from '../../atpg/inspection/test-values';
import { faultModelOf } from '../../atpg/flows/fault-models';
import type { TestResults } from '../../circuit/patterns/results';
import type { Sequence } from '../../circuit/patterns/sequence';
import { Analysis } from '../../circuit/testability/analysis';
import { testSetOf } from '../formats/common/test-set';
import { causesOf } from '../report/causes';
import { loadKernel } from '../runtime/assets';
import type { DesignSource } from '../runtime/open-design';
import { designFor, type KeptTests, restoredTests } from './kept-tests';
import { openSound } from './opening';
import { type FileOptions, type TestFiles, testFilesOf } from './test-run';

async function reopened(
  design: DesignSource,
  kept: KeptTests,
): Promise<{ analysis: Analysis; results: TestResults }> {
  const analysis = (await openSound(designFor(design, kept))).analysis.limitedTo(kept.limit);
  return { analysis, results: restoredTests(analysis, kept) };
}

export async function exportTests(
  design: DesignSource,
  { kept, ...options }: { readonly kept: KeptTests } & FileOptions,
): Promise<TestFiles> {
  const { analysis, results } = await reopened(design, kept);
  const testSet = testSetOf(results, causesOf(analysis.scan, results).ranked());
  return testFilesOf(analysis, results, testSet, options);
}

/** By class: 1 if this one test detects it. */
export async function detectedByTest(
  design: DesignSource,
  { kept, test }: { readonly kept: KeptTests; readonly test: number },
): Promise<Uint8Array> {
  const { analysis, results } = await reopened(design, kept);
  const detects = faultModelOf(results.model).detectedBy(analysis, results, test, loadKernel());
  return results.verdicts.map((_, faultClass) => Number(detects(faultClass)));
}

/** By net: its fault-free value in one cycle of a test. */
export async function netValues(
  design: DesignSource,
  { test, scanned, cycle }: { test: Sequence; scanned: Uint8Array; cycle: number },
): Promise<Uint8Array> {
  return netValuesIn((await openSound(design)).analysis, scanned, test, cycle);
}
