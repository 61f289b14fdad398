import { faultCoverage, testCoverage } from '../../../circuit/faults/coverage';
import { modelFacts, testCountText } from '../../../service/report/figures';
import type { Run } from '../documents/run';
import { Snapshot } from '../documents/snapshot';
import type { RunSummary } from '../protocol/tests';

const modulesShown = 50;

export function runSummaryOf(
  { basis, report, seconds, origin, notes }: Run,
  current: Snapshot,
): RunSummary {
  const { faults, classes, details, testCount, cycleCount } = report;
  return {
    faults,
    classes,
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
    faultCoverage: faultCoverage(faults),
    testCoverage: testCoverage(faults),
    costOfUnknowns: report.costOfUnknowns,
    modules: report.modules.slice(0, modulesShown).map((row) => ({
      name: row.module,
      instances: row.instances,
      total: row.faults.total,
      coverage: faultCoverage(row.faults),
    })),
    curve: report.curve,
  };
}
