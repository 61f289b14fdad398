import { defaultAtpgOptions } from '../../atpg/combinational/task';
import { stuckAtTests } from '../../atpg/flows/stuck-at';
import { drawGraph } from '../../base/drawing/graph';
import type { SvgNode } from '../../base/drawing/svg';
import { InputError, UsageError } from '../../base/errors';
import type { Fact } from '../../base/table-text';
import { cycleCount, type TestResults } from '../../circuit/patterns/results';
import { flopGraphView } from '../../circuit/scan/flop-drawing';
import { type ScanPlan, testCycles } from '../../circuit/scan/plan';
import { type Placement, planChains } from '../../circuit/scan/planning';
import { Analysis } from '../../circuit/testability/analysis';
import { joinedText, type Rewritable } from '../../dft/checked/rereading';
import { insertChecked, type Inserted } from '../../dft/checked/scan-insertion';
import { drcFixesFor } from '../../dft/drc/fixes';
import type { RuleId } from '../../dft/drc/table';
import { compareStrategies, type StrategyRow } from '../../dft/scan/comparison';
import { checkEditable } from '../../netlist/format';
import type { LineColumn } from '../../netlist/source';
import { bsdlText } from '../formats/bsdl';
import { readPlacement } from '../formats/def';
import { benchLosses, benchText } from '../formats/netlists/bench-writer';
import { verilogText } from '../formats/netlists/verilog-writer';
import type { DesignOptions, GivenOptions, SettledOptions } from '../options/settling';
import { changesOf, type FileChange } from '../report/file-changes';
import { type PlacedMessage, placeIn } from '../report/places';
import { planFacts } from '../report/scan-facts';
import { assumptionsOf } from '../report/summary';
import { loadLayout } from '../runtime/assets';
import { runtimeOf } from '../runtime/atpg-runtime';
import type { Control } from '../runtime/control';
import { type DesignSource, openDesign, readingOptionsOf } from '../runtime/open-design';
import { begin, type Formats, openSound, readNamed, type Written } from './opening';
import { patternFileOf } from './pattern-file';

export type ScanFormat = 'v' | 'bench' | 'bsdl';

export interface ScanExtras extends Formats<ScanFormat> {
  /** Asks for the insertion as edits to the design's own text. */
  readonly previews?: boolean;
  /** The loads of tests that the front holds, in place of a file of them. */
  readonly loads?: number;
}

export interface ScanPreview {
  /** What is added, in words. */
  readonly summary: string;
  readonly changes: readonly FileChange[];
  readonly bsdl?: string;
}

export interface ScanResult {
  readonly plan: ScanPlan;
  /** The test time, where there are tests. */
  readonly testCycles?: number;
  readonly strategies?: readonly StrategyRow[];
  readonly assumptions: readonly Fact[];
  readonly facts: readonly Fact[];
  readonly hasFlops: boolean;
  readonly files: Written<ScanFormat>;
  readonly preview?: ScanPreview;
  /** What a `.bench` file cannot hold. */
  readonly losses: readonly string[];
  /** What is wrong with the netlist's own chains, unless new ones are inserted. */
  readonly breaks: readonly PlacedMessage[];
  readonly races: readonly PlacedMessage[];
}

type ScanOptions = SettledOptions<'scan'> & ScanExtras;

function previewOf({ design }: Analysis, { edits, summary, testPort }: Inserted): ScanPreview {
  if (edits.length === 0) throw new InputError('There is nothing to insert.');
  return {
    summary,
    changes: changesOf(design.sources, edits),
    bsdl: testPort && bsdlText(testPort),
  };
}

/** A design of another format as Verilog, with the plan under the names that its flops then have. */
async function asVerilog(
  { circuit, design, scan: view }: Analysis,
  plan: ScanPlan,
  liberty: readonly string[] | undefined,
): Promise<[Rewritable, ScanPlan]> {
  const { hold } = view.setup;
  const files = [{ path: design.sources.files[0].path, text: verilogText(circuit) }];
  const analysis = await openDesign(files, { format: 'verilog', liberty });
  const read: Rewritable['read'] = (texts) =>
    openDesign(texts, { format: 'verilog', top: analysis.design.top.name, hold, liberty });
  const renamed = (name: string): string =>
    analysis.scan.nameOf(analysis.circuit.flops[view.indexOf(name) as number]);
  const chains = plan.chains.map((chain) => ({ ...chain, cells: chain.cells.map(renamed) }));
  return [
    { analysis, read },
    { ...plan, chains },
  ];
}

/** Inserts the chains for each form in which they are wanted. */
async function insertions(
  opened: Rewritable,
  plan: ScanPlan,
  { formats = [], previews, fix = [], testPort, idcode }: ScanOptions,
  { liberty }: DesignOptions,
): Promise<Pick<ScanResult, 'files' | 'preview' | 'losses'> & { summary?: string }> {
  const { analysis } = opened;
  if (previews) checkEditable(analysis.design);
  const { format } = analysis.design;
  const isBench = format === 'bench';
  const hasPort = testPort || idcode !== undefined || formats.includes('bsdl');
  const insert = (into: Rewritable, chains: ScanPlan): Promise<Inserted> =>
    insertChecked(into, {
      plan: chains,
      drcFixes: drcFixesFor(into.analysis, fix),
      idCode: hasPort ? (idcode ?? 1) : undefined,
    });
  const wantsVerilog = formats.includes('v') || formats.includes('bsdl');
  const wantsBench = formats.includes('bench');
  const needsVerilog = wantsVerilog || (wantsBench && !isBench);
  const converted =
    format !== 'verilog' && needsVerilog
      ? await insert(...(await asVerilog(analysis, plan, liberty)))
      : undefined;
  const needsOwn = isBench ? wantsBench : format === 'verilog' && needsVerilog;
  const own = previews || needsOwn ? await insert(opened, plan) : undefined;
  if (wantsBench && !isBench && (hasPort || plan.style !== 'mux'))
    throw new UsageError(
      'A test port, and two-port or LSSD cells, can be written only to a .v file.',
    );
  const verilog = format === 'verilog' ? own : converted;
  const flattened = wantsBench && !isBench ? verilog?.analysis.circuit : undefined;
  return {
    files: {
      v: verilog && joinedText(verilog.files),
      bsdl: verilog?.testPort && bsdlText(verilog.testPort),
      bench: flattened ? benchText(flattened) : own && isBench ? joinedText(own.files) : undefined,
    },
    preview: previews && own ? previewOf(analysis, own) : undefined,
    losses: flattened ? benchLosses(flattened) : [],
    summary: (verilog ?? own)?.summary,
  };
}

function strategiesOf(
  analysis: Analysis,
  options: ScanOptions,
  control: Control,
): Promise<StrategyRow[]> {
  const { seed, timeLimit = Infinity } = options;
  const measure = async (scanned: Uint8Array): Promise<TestResults> => {
    const runtime = await runtimeOf(control.restarted(timeLimit));
    return stuckAtTests(
      analysis,
      scanned,
      { ...defaultAtpgOptions, seed, effort: 'fast' },
      runtime,
    );
  };
  return compareStrategies(analysis, options, options.measure ? measure : undefined);
}

/** Sets the strategies side by side, without a plan of chains. */
export async function compareScan(
  design: DesignSource,
  given: GivenOptions<'scan'>,
  control: Control,
): Promise<StrategyRow[]> {
  const { analysis, options } = await begin('scan', design, { ...given, compare: true }, control);
  return strategiesOf(analysis, options, control);
}

/** Plans scan chains, or traces those that the netlist has, and inserts them where that is asked for. */
export async function scan(
  design: DesignSource,
  given: GivenOptions<'scan'> & ScanExtras,
  control: Control,
): Promise<ScanResult> {
  const opened = await begin('scan', design, given, control);
  const { analysis, options } = opened;
  const view = analysis.scan;
  const placement: Placement | undefined =
    options.placement === undefined
      ? undefined
      : readPlacement(readNamed(options.placement, given));
  const plan = planChains(
    view,
    { ...options, order: options.order ?? (placement && 'wire') },
    placement,
  );
  const loads =
    options.tests === undefined
      ? options.loads
      : cycleCount(patternFileOf(options.tests, given).testsFor(view));
  const { summary, ...inserted } = await insertions(
    opened,
    plan,
    options,
    readingOptionsOf(design),
  );
  const { breaks = [], races = [] } = summary === undefined ? (view.tracing ?? {}) : {};
  const placed = ({ cell, message }: (typeof breaks)[number]): PlacedMessage => ({
    place: placeIn(analysis.design.sources, cell.cell),
    message,
  });
  return {
    ...inserted,
    plan,
    testCycles: loads === undefined ? undefined : testCycles(plan, loads),
    strategies:
      options.compare || options.measure
        ? await strategiesOf(analysis, options, control)
        : undefined,
    assumptions: assumptionsOf(analysis),
    facts: [
      ...planFacts(plan, loads, placement),
      ...(summary === undefined ? [] : [['Added', summary] as const]),
    ],
    hasFlops: analysis.circuit.flops.length > 0,
    breaks: breaks.map(placed),
    races: races.map(placed),
  };
}

/** The test-mode fix of the finding of a DRC rule at one place, without any chains. */
export async function fixRule(
  design: DesignSource,
  { rule, file, at }: { readonly rule: RuleId; readonly file: string; readonly at: LineColumn },
): Promise<ScanPreview> {
  const opened = await openSound(design);
  const { analysis } = opened;
  checkEditable(analysis.design);
  const position = analysis.design.sources.files.find(({ path }) => path === file)?.positionAt(at);
  const drcFixes = drcFixesFor(analysis, [rule], position ?? -1);
  return previewOf(analysis, await insertChecked(opened, { drcFixes }));
}

/** Draws which flops feed which, with the scanned ones marked. */
export async function drawFlopGraph(
  design: DesignSource,
): Promise<{ drawing: SvgNode; caption: string }> {
  const { circuit, scanned } = (await openSound(design)).analysis;
  const { graph, caption } = flopGraphView(circuit, scanned);
  return { drawing: await drawGraph(graph, loadLayout()), caption };
}
