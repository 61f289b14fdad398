import { generateTests } from '../../atpg/combinational/flow';
import { defaultAtpgOptions, type Tools } from '../../atpg/combinational/task';
import { makeTests, type Runner } from '../../atpg/flows/testing';
import { generateSequences } from '../../atpg/sequential/flow';
import { InputError } from '../../base/errors';
import type { Monitor } from '../../base/monitor';
import type { TestResults } from '../../circuit/patterns/results';
import type { Analysis } from '../../circuit/testability/analysis';
import type { Design } from '../../netlist/design';
import type { SourceText } from '../../netlist/source';
import { type DesignOptions, openDesign } from '../../service/runtime/open-design';
import { blockingErrors } from '../drc/diagnostics';
import { editedFiles, type Editor } from '../edit/editor';
import { editorFor } from '../edit/editors';
import { type AreaUnit, areaUnitOf, comparisonsOf, type Figures, figuresOf } from './figures';
import type { Comparison, Fix, FixOptions, MissionValues, Proposal } from './fix';
import { proveUnchanged } from './proof';

/** The one way of every rewrite: propose, read the result, prove it, and measure it. */

/** A design as plain data, so that a worker can read it for itself. */
export interface DesignTexts {
  readonly files: readonly SourceText[];
  readonly options: DesignOptions;
}

export interface Improvement {
  /** The design's own files, as the fix leaves them. */
  readonly files: readonly SourceText[];
  readonly summary: string;
  readonly testPins: MissionValues;
  readonly observationOutputs: readonly string[];
  readonly comparedPoints: number;
  readonly areaUnit: AreaUnit;
  readonly before: Figures;
  readonly after: Figures;
  /** Those figures in words, then the fix's own. */
  readonly comparisons: readonly Comparison[];
  readonly notes: readonly string[];
  readonly ownCoverage?: Proposal['ownCoverage'];
}

const secondsToProve = 300;
const secondsToMeasure = 30;

export function textsOf({ design }: Analysis, options: DesignOptions): DesignTexts {
  const top = design.format === 'verilog' ? design.top.name : undefined;
  return {
    files: design.sources.files
      .slice(0, design.fileCount)
      .map(({ path, text }) => ({ path, text })),
    options: { ...options, format: design.format, top },
  };
}

export function within(monitor: Monitor, seconds: number): Monitor {
  const end = Date.now() + 1000 * seconds;
  return {
    ...monitor,
    shouldStop: () => monitor.shouldStop() || Date.now() > end,
    secondsLeft: () => Math.min(monitor.secondsLeft?.() ?? Infinity, (end - Date.now()) / 1000),
  };
}

const refusal = ({ sources }: Design, reason: string): InputError =>
  new InputError(`${sources.files[0].path}: Nothing was changed, because ${reason}`);

/** Reads the text as the edits leave it. */
export async function reopen(
  editor: Pick<Editor, 'circuit' | 'edits'>,
  setUp: DesignOptions,
): Promise<Analysis> {
  const { sources, fileCount } = editor.circuit.design;
  const edited = editedFiles(sources, editor.edits());
  const included = edited.find(
    ({ text }, index) => index >= fileCount && text !== sources.files[index].text,
  );
  if (included)
    throw new InputError(
      `${included.path}: The fix would change this included file. Name it as one of the netlists instead.`,
    );
  const analysis = await openDesign(edited.slice(0, fileCount), setUp);
  const [error] = blockingErrors(analysis);
  if (error) throw refusal(editor.circuit.design, `the result would not work. ${error.message}`);
  return analysis;
}

/** How many outputs and inputs of storage were proved unchanged. Throws unless all were. */
export function provedPoints(
  before: Analysis,
  after: Analysis,
  testPins: MissionValues,
  tools: Tools,
  monitor: Monitor,
): number {
  const { shouldStop } = within(monitor, secondsToProve);
  const proof = proveUnchanged(
    before.circuit,
    after.circuit,
    testPins,
    tools.createSolver,
    shouldStop,
  );
  if (proof.outcome === 'proved') return proof.comparedPoints;
  throw refusal(
    before.design,
    proof.outcome === 'differs'
      ? `the rewrite would change ${proof.at}.`
      : `the proof for ${proof.at} did not end in time.`,
  );
}

/** Tries fixes on one design, on the calling thread. The design is measured once for them all. */
export class Improver {
  private readonly originals = new Map<string | undefined, Analysis>();
  private readonly results = new Map<Analysis, TestResults>();

  constructor(
    private readonly design: DesignTexts,
    private readonly tools: Tools,
    private readonly monitor: Monitor,
  ) {}

  /** A string says why there is nothing to do. A rewrite that is not proved is an `InputError`. */
  async improve(fix: Fix, options: FixOptions, seconds = Infinity): Promise<Improvement | string> {
    const { tools } = this;
    const monitor = within(this.monitor, seconds);
    const setUp = { ...this.design.options, scan: fix.scan ?? this.design.options.scan };
    const analysis = await this.original(setUp.scan);
    const proposal = await fix.propose({
      analysis,
      options: { ...options, style: options.style ?? fix.styles?.[0] },
      tools,
      monitor,
      editorOf: ({ circuit }) => editorFor(circuit),
      reopen: (editor) => reopen(editor, setUp),
    });
    if (typeof proposal === 'string') return proposal;
    const { result, summary, testPins = {}, comparisons = [], notes = [], ownCoverage } = proposal;
    const comparedPoints = provedPoints(analysis, result, testPins, tools, monitor);
    const areaUnit = areaUnitOf(analysis.circuit, result.circuit);
    const before = await this.figures(options, setUp.scan, areaUnit);
    const after = figuresOf(result, await this.test(result, options), areaUnit);
    const outputs = new Set(analysis.circuit.outputs.map(({ name }) => name));
    return {
      files: textsOf(result, setUp).files,
      summary,
      testPins,
      observationOutputs: result.circuit.outputs.flatMap(({ name }) =>
        outputs.has(name) ? [] : name,
      ),
      comparedPoints,
      areaUnit,
      before,
      after,
      comparisons: [...comparisonsOf(before, after, areaUnit), ...comparisons],
      notes:
        before.wasStopped || after.wasStopped
          ? [...notes, 'The tests behind these figures were cut short, so more may be detectable.']
          : notes,
      ownCoverage,
    };
  }

  /** Of the design as it is. */
  async figures(
    options: FixOptions,
    scan = this.design.options.scan,
    unit?: AreaUnit,
  ): Promise<Figures> {
    const analysis = await this.original(scan);
    const results = this.results.get(analysis) ?? (await this.test(analysis, options));
    this.results.set(analysis, results);
    return figuresOf(analysis, results, unit ?? areaUnitOf(analysis.circuit));
  }

  private async original(scan: string | undefined): Promise<Analysis> {
    const { files, options } = this.design;
    const analysis = this.originals.get(scan) ?? (await openDesign(files, { ...options, scan }));
    this.originals.set(scan, analysis);
    return analysis;
  }

  private test(analysis: Analysis, { seed, effort }: FixOptions): Promise<TestResults> {
    const monitor = within(this.monitor, secondsToMeasure);
    const run = (async (name, task, options) =>
      (name === 'generate' ? generateTests : generateSequences)(
        task,
        options as never,
        this.tools,
        monitor,
      )) as Runner;
    return makeTests(analysis, { ...defaultAtpgOptions, seed, effort }, run);
  }
}
