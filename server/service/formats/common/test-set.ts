import { faultModels } from '../../../atpg/flows/fault-models';
import { type Coverage, coverageOf } from '../../../circuit/faults/coverage';
import { statusOf, Verdict } from '../../../circuit/faults/fault';
import type { ModelName, ModelOptions } from '../../../circuit/patterns/model-options';
import type { TestResults } from '../../../circuit/patterns/results';
import { type SignalNames, signalNamesOf } from '../../../circuit/patterns/signals';
import { coverageByModule, type ModuleCoverage } from '../../report/breakdown';
import type { Cause } from '../../report/causes';
import { type DesignSize, portsWithRole, sizeOf } from '../../report/summary';
import { type StoredTests, storedTestsOf } from './stored-tests';

/** The stored form of a test set. docs/formats.md describes each field. */
export interface TestSet extends SignalNames, Coverage, StoredTests {
  readonly model: ModelName;
  readonly modelOptions?: Omit<ModelOptions, 'model'>;
  /** Faults that a model has more to say about, by what that is. */
  readonly flagged?: Readonly<Record<string, readonly string[]>>;
  readonly top: string;
  readonly size: DesignSize;
  readonly modules: readonly ModuleCoverage[];
  /** Of the ATPG-untestable faults, the costliest first. */
  readonly causes?: readonly Cause[];
  readonly clocks: readonly string[];
  readonly hold: Readonly<Record<string, 0 | 1>>;
  readonly idealClock: boolean;
  readonly untestable: readonly string[];
  readonly aborted: readonly string[];
  /** No complete test set has fewer tests. */
  readonly lowerBound?: number;
}

/** Unless it `hasTests`, it is only a summary, which spares a large design two characters for each flop and test. */
export function testSetOf(
  results: TestResults,
  causes?: readonly Cause[],
  hasTests = true,
): TestSet {
  const { faults, verdicts, scanned } = results;
  const { model, ...modelOptions } = results.model;
  const { hasClasses, flaggedVerdicts = {} } = faultModels[model];
  const coverage = coverageOf(faults, verdicts);
  const { circuit } = faults;
  const named = (isWanted: (verdict: Verdict) => boolean): string[] =>
    Array.from(
      faults.leader.filter((_, faultClass) => isWanted(verdicts[faultClass])),
      (fault) => faults.nameOf(fault),
    );
  const flagged = [
    ...Object.entries(results.flagged),
    ...Object.entries(flaggedVerdicts).map(
      ([flag, wanted]) => [flag, named((verdict) => verdict === wanted)] as const,
    ),
  ];
  const { format, ...stored } = storedTestsOf(results, hasTests);
  return {
    format,
    model,
    modelOptions: Object.values(modelOptions).some((value) => value !== undefined)
      ? modelOptions
      : undefined,
    top: circuit.design.top.name,
    size: sizeOf(circuit),
    ...signalNamesOf(circuit, scanned),
    clocks: portsWithRole(circuit, 'clock'),
    hold: circuit.setup.hold ?? {},
    idealClock: circuit.setup.idealClock ?? false,
    ...(hasClasses
      ? coverage
      : {
          ...coverage,
          classes: coverage.faults,
          details: coverage.details.map((detail) => ({ ...detail, classes: detail.faults })),
        }),
    causes,
    modules: hasClasses ? coverageByModule(faults, verdicts, coverage) : [],
    untestable: named((verdict) => statusOf(verdict) === 'untestable'),
    aborted: named((verdict) => statusOf(verdict) === 'aborted'),
    flagged: flagged.length > 0 ? Object.fromEntries(flagged) : undefined,
    lowerBound: results.lowerBound,
    ...stored,
  };
}
