import type { TestResults } from '../../../circuit/patterns/results';
import { designFor, type KeptTests, restoredTests } from '../../../service/operations/kept-tests';
import type { TestReport, TestRun } from '../../../service/operations/test-run';
import type { RunSummary } from '../protocol/tests';
import { Snapshot } from './snapshot';
import { Version } from './version';

/** Tests, with the version of the document that they were made for. */
export interface Run {
  readonly version: Version;
  /** The document as it was, by which the tests are known to be fresh. */
  readonly basis: Snapshot;
  /** The same, unless a file of tests set the design up in another way. */
  readonly snapshot: Snapshot;
  readonly results: TestResults;
  readonly kept: KeptTests;
  readonly report: TestReport;
  readonly seconds: number;
  readonly origin?: RunSummary['origin'] & { readonly file: string };
  /** On the settings that had no effect. */
  readonly notes: readonly string[];
}

export async function runOf(
  version: Version,
  made: TestRun,
  facts: Pick<Run, 'seconds' | 'origin' | 'notes'>,
): Promise<Run> {
  const kept = made.kept as KeptTests;
  const basis = await version.snapshot();
  const snapshot = kept.designOptions
    ? await version.snapshotOf(designFor(version.design, kept))
    : basis;
  const results = restoredTests(snapshot.analysis, kept);
  return { ...facts, version, basis, snapshot, results, kept, report: made.report };
}
