import { type AtpgTask, defaultAtpgOptions, taskOf } from '../../atpg/combinational/task';
import { makeTests, type Runner } from '../../atpg/flows/testing';
import { drawGraph, type Graph } from '../../base/drawing/graph';
import type { SvgNode } from '../../base/drawing/svg';
import { InputError } from '../../base/errors';
import { coverageOf, faultCoverage } from '../../circuit/faults/coverage';
import { designArea, gateAreas } from '../../circuit/scan/area';
import {
  scanStrategies,
  type ScanStrategy,
  selectFlops,
  type Selection,
} from '../../circuit/scan/selection';
import type { Analysis } from '../../circuit/testability/analysis';
import { loadLayout } from '../../service/runtime/assets';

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
  readonly faultCoverage?: string;
  readonly cycles?: number;
  readonly wasStopped?: boolean;
}

export interface ComparisonOptions {
  readonly chains?: number;
  readonly maxLength?: number;
  readonly measures?: boolean;
}

/** How long the tests of one strategy may take to measure, unless the user says. */
export const secondsToMeasure = 10;

export function selectEach(
  { network }: AtpgTask,
  options: { excluded: Uint8Array; keepSelfLoops?: boolean },
): (Selection | string)[] {
  return scanStrategies.map((strategy) => {
    try {
      return selectFlops(network, { ...options, strategy });
    } catch (error) {
      if (error instanceof InputError) return error.message;
      throw error;
    }
  });
}

export const drawGraphJob = (_: AtpgTask, { graph }: { graph: Graph }): Promise<SvgNode> =>
  drawGraph(graph, loadLayout());

/** The strategies side by side, from the most scan to the least. */
export async function compareStrategies(
  analysis: Analysis,
  { chains, maxLength, measures }: ComparisonOptions,
  run: Runner,
): Promise<StrategyRow[]> {
  const { circuit, scan, faults } = analysis;
  const selections = await run('selectEach', taskOf(faults), {
    excluded: scan.excluded(),
    keepSelfLoops: scan.setup.keepSelfLoops,
  });
  const measured = new Map<string, Partial<StrategyRow>>();
  const rows: StrategyRow[] = [];
  for (const [index, selection] of selections.entries()) {
    const strategy = scanStrategies[index];
    if (typeof selection === 'string') {
      rows.push({ strategy, refusal: selection });
      continue;
    }
    const scanned = selection.scanned.reduce((sum, flag) => sum + flag, 0);
    const shift =
      scanned && Math.ceil(scanned / (chains ?? Math.ceil(scanned / (maxLength ?? scanned))));
    const key = selection.scanned.join('');
    if (measures && !measured.has(key)) {
      const results = await makeTests(
        analysis,
        { ...defaultAtpgOptions, effort: 'fast' },
        run,
        selection.scanned,
      );
      const loads = results.sequences?.flat().length ?? results.patterns.length;
      const { wasStopped, verdicts } = results;
      measured.set(key, {
        faultCoverage: faultCoverage(coverageOf(faults, verdicts).faults),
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
