import { rateText } from '../../../circuit/faults/coverage';
import { modelFacts, testCountText } from '../../../service/report/figures';
import type { Run } from '../documents/run';
import { Snapshot } from '../documents/snapshot';
import type { RunSummary } from '../protocol/tests';

const modulesShown = 50;

export function runSummaryOf(
  { basis, report, seconds, origin, notes }: Run,
  current: Snapshot,
): RunSummary {
  const { faults, classes, codes, coverage, details, testCount, cycleCount } = report;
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
    sizeText: testCountText(testCount, report.lowerBound, cycleCount),
    seconds,
    origin,
    notes: [...report.notes, ...notes],
    model: modelFacts({ ...report.modelOptions, model: report.model })[0]?.[1],
    faultCoverage: rateText(coverage.fault),
    testCoverage: rateText(coverage.test),
    costOfUnknowns: report.costOfUnknowns,
    modules: report.modules.slice(0, modulesShown).map((row) => ({
      name: row.module,
      instances: row.instances,
      total: row.faults.total,
      coverage: rateText(row.coverage.test),
    })),
    curve: report.curve,
  };
}
