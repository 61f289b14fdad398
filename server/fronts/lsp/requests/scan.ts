import { taskOf } from '../../../atpg/combinational/task';
import type { Runner } from '../../../atpg/flows/testing';
import type { SvgNode } from '../../../base/drawing/svg';
import { InputError } from '../../../base/errors';
import { flopGraphView } from '../../../circuit/scan/flop-drawing';
import { longestChain, type ScanPlan, testCycles } from '../../../circuit/scan/plan';
import { type Placement, planChains } from '../../../circuit/scan/planning';
import { insertChecked } from '../../../dft/checked/scan-insertion';
import { curesFor } from '../../../dft/drc/fixes';
import { editedFiles } from '../../../dft/edit/editor';
import {
  compareStrategies,
  type ComparisonOptions,
  secondsToMeasure,
  type StrategyRow,
} from '../../../dft/scan/comparison';
import type { RewriteRequest } from '../../../dft/scan/rewriting';
import { bsdlText } from '../../../service/formats/bsdl';
import { readPlacement } from '../../../service/formats/def';
import { planFacts } from '../../../service/report/scan-facts';
import { readReferenced } from '../../../service/runtime/files';
import { runJob } from '../../../service/runtime/runner';
import type { OpenNetlist } from '../documents/open-netlist';
import type { Snapshot } from '../documents/snapshot';
import type { FixPlace, PlanOptions, Preview, ScanAnswer } from '../protocol/scan';

type Context = { readonly netlist: OpenNetlist };

function planOf(
  { analysis }: Snapshot,
  options: PlanOptions,
): { plan: ScanPlan; placement?: Placement } {
  const placement =
    options.order === 'wire' && options.placement
      ? readPlacement(readReferenced(options.placement))
      : undefined;
  return { plan: planChains(analysis.scan, options, placement), placement };
}

async function previewOf(snapshot: Snapshot, request: RewriteRequest): Promise<Preview> {
  const { sources } = snapshot.analysis.design;
  const { edits, summary, testPort } = await insertChecked(
    snapshot.analysis,
    snapshot.options,
    request,
  );
  if (edits.length === 0) throw new InputError('There is nothing to insert.');
  const files = editedFiles(sources, edits).flatMap(({ text: after }, index) => {
    const file = sources.files[index];
    const own = edits.filter(({ start }) => file.holds(start));
    if (own.length === 0) return [];
    const { uri } = snapshot.locationOf(own[0]);
    return {
      uri,
      before: file.text,
      after,
      edits: own.map((edit) => ({ range: snapshot.rangeOf(edit), newText: edit.text })),
    };
  });
  return { summary, files, bsdl: testPort && bsdlText(testPort) };
}

/** A newer comparison, or none, ends the workers of the last. */
let comparison: AbortController | undefined;

export const scanRequests = {
  'stuckat/scan': async ({ netlist }: Context, options: PlanOptions): Promise<ScanAnswer> => {
    const choice = (await netlist.snapshot()).options.scan ?? '';
    try {
      const snapshot = await netlist.soundSnapshot();
      const { plan, placement } = planOf(snapshot, options);
      const { sequences, patterns } = netlist.freshRun(snapshot)?.results ?? {};
      const testCount = sequences?.flat().length ?? patterns?.length;
      const facts = planFacts(plan, testCount, placement);
      return {
        plan,
        facts,
        choice,
        shift: longestChain(plan),
        testCount,
        cycles: testCount && testCycles(plan, testCount),
      };
    } catch (error) {
      if (error instanceof InputError) return { refusal: error.message, choice, shift: 0 };
      throw error;
    }
  },
  'stuckat/chooseScan': ({ netlist }: Context, { scan }: { scan: string }): null => {
    netlist.chooseScan(scan || undefined);
    return null;
  },
  'stuckat/flopGraph': async ({
    netlist,
  }: Context): Promise<{ drawing?: SvgNode; caption: string }> => {
    try {
      const { circuit, scanned, faults } = (await netlist.soundSnapshot()).analysis;
      const { graph, caption } = flopGraphView(circuit, scanned);
      return { drawing: await runJob('drawGraph', taskOf(faults), { graph }), caption };
    } catch (error) {
      if (error instanceof InputError) return { caption: error.message };
      throw error;
    }
  },
  'stuckat/compareScan': async (
    { netlist }: Context,
    options: ComparisonOptions,
  ): Promise<StrategyRow[]> => {
    comparison?.abort();
    const { signal: discard } = (comparison = new AbortController());
    const run: Runner = (name, task, jobOptions) =>
      runJob(name, task, jobOptions, { discard, deadline: Date.now() + 1000 * secondsToMeasure });
    return compareStrategies((await netlist.soundSnapshot()).analysis, options, run);
  },
  'stuckat/previewScan': async ({ netlist }: Context, options: PlanOptions): Promise<Preview> => {
    const snapshot = await netlist.soundSnapshot();
    return previewOf(snapshot, {
      plan: planOf(snapshot, options).plan,
      idCode: options.testPort ? 1 : undefined,
    });
  },
  'stuckat/previewFix': async (
    { netlist }: Context,
    { rule, position }: FixPlace,
  ): Promise<Preview> => {
    const snapshot = await netlist.soundSnapshot();
    return previewOf(snapshot, {
      cures: curesFor(snapshot.analysis, [rule], snapshot.file.positionAt(position)),
    });
  },
};
