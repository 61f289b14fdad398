import { detectableIn, percent, rateText } from '../../../circuit/faults/coverage';
import { groupRowsOf } from '../../../service/report/code-table';
import { modelFacts, testCountText } from '../../../service/report/figures';
import type { Run } from '../documents/run';
import { Snapshot } from '../documents/snapshot';
import type { RunSummary } from '../protocol/tests';
import { targetOf } from './standing';
import { extrasOf } from './test-rows';

const modulesShown = 50;
const causesShown = 20;

export function runSummaryOf(
  { basis, kept, results, report, seconds, origin, notes }: Run,
  current: Snapshot,
): RunSummary {
  const { faults, classes, codes, coverage, details, testCount, cycleCount, causes = [] } = report;
  const detectable = detectableIn(report);
  return {
    faults,
    classes,
    codes,
    coverage,
    details,
    isStale: !basis.isSameDesignAs(current),
    wasStopped: report.wasStopped,
    testCount,
    hasSequences: cycleCount > testCount,
    hasVectors: results.tests.some(({ length }) => length === 1),
    extras: extrasOf(results),
    sizeText: testCountText(testCount, report.lowerBound, cycleCount, report.longestTest),
    seconds,
    origin,
    notes: [...report.notes, ...notes],
    model: modelFacts({ ...report.modelOptions, model: report.model })[0]?.[1],
    faultCoverage: rateText(coverage.fault),
    testCoverage: rateText(coverage.test),
    isLimited: kept.limit !== undefined,
    effectiveness: rateText(coverage.effectiveness),
    detectable,
    groups: groupRowsOf(report, origin ? 'Not detected' : 'Aborted'),
    causes: causes.slice(0, causesShown).map((cause) => ({
      title: cause.title,
      advice: cause.advice,
      faults: cause.faults,
      share: percent(cause.faults, detectable),
      target: targetOf(cause),
    })),
    causeCount: causes.length,
    modules: report.modules.slice(0, modulesShown).map((row) => ({
      name: row.module,
      instances: row.instances,
      total: row.faults.total,
      coverage: rateText(row.coverage.test),
    })),
    curve: report.curve,
  };
}
