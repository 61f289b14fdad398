import { InputError } from '../../base/errors';
import { type CodeCounts, coverageOf, type Rates, rateText } from '../../circuit/faults/coverage';
import { cycleCount, type TestResults } from '../../circuit/patterns/results';
import { designArea, gateAreas } from '../../circuit/scan/area';
import type { ChainLimits } from '../../circuit/scan/planning';
import {
  scanStrategies,
  type ScanStrategy,
  selectFlops,
  type Selection,
} from '../../circuit/scan/selection';
import type { Analysis } from '../../circuit/testability/analysis';

export interface StrategyRow {
  readonly strategy: ScanStrategy;
  /** Why the strategy is out of reach. The figures are then left out. */
  readonly refusal?: string;
  readonly scanned?: number;
  /** The multiplexers, as a percentage of the design. */
  readonly area?: number;
  /** For one load and its capture. */
  readonly cyclesPerLoad?: number;
  /** From a run at fast effort, if one was asked for. */
  readonly testCoverage?: string;
  readonly faultCoverage?: string;
  readonly coverage?: Rates;
  readonly codes?: CodeCounts;
  readonly cycles?: number;
  readonly wasStopped?: boolean;
}

/** The flops that a strategy scans, or why it is out of reach. */
function selectionOf({ circuit, scan }: Analysis, strategy: ScanStrategy): Selection | string {
  const options = { strategy, excluded: scan.excluded(), keepSelfLoops: scan.setup.keepSelfLoops };
  try {
    return selectFlops(circuit.network, options);
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
}

/** The strategies side by side, from the most scan to the least. `measure` makes the tests for a choice of flops. */
export async function compareStrategies(
  analysis: Analysis,
  { chains, maxLength }: Pick<ChainLimits, 'chains' | 'maxLength'>,
  measure?: (scanned: Uint8Array) => Promise<TestResults>,
): Promise<StrategyRow[]> {
  const { circuit, faults } = analysis;
  const measured = new Map<string, Partial<StrategyRow>>();
  const rows: StrategyRow[] = [];
  for (const strategy of scanStrategies) {
    const selection = selectionOf(analysis, strategy);
    if (typeof selection === 'string') {
      rows.push({ strategy, refusal: selection });
      continue;
    }
    const scanned = selection.scanned.reduce((sum, flag) => sum + flag, 0);
    const shift =
      scanned && Math.ceil(scanned / (chains ?? Math.ceil(scanned / (maxLength ?? scanned))));
    const key = selection.scanned.join('');
    if (measure && !measured.has(key)) {
      const results = await measure(selection.scanned);
      const loads = cycleCount(results);
      const { wasStopped, verdicts } = results;
      const { coverage, codes } = coverageOf(faults, verdicts);
      measured.set(key, {
        testCoverage: rateText(coverage.test),
        faultCoverage: rateText(coverage.fault),
        coverage,
        codes,
        cycles: loads && loads * (shift + 1) + shift,
        wasStopped,
      });
    }
    const area = Math.round((1000 * scanned * gateAreas.mux) / designArea(circuit)) / 10;
    rows.push({ strategy, scanned, area, cyclesPerLoad: shift + 1, ...measured.get(key) });
  }
  const [full, none, ...partial] = rows;
  return [full, ...partial.reverse(), none];
}
