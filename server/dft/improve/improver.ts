// Every rewrite goes the same way: it is proposed, read again, proved equivalent, and measured.
import { defaultAtpgOptions, type Tools } from '../../atpg/combinational/task';
import type { AtpgRuntime } from '../../atpg/flows/method';
import { makeTests } from '../../atpg/flows/testing';
import type { Monitor } from '../../base/monitor';
import type { TestResults } from '../../circuit/patterns/results';
import type { ScanStrategy } from '../../circuit/scan/selection';
import type { Analysis } from '../../circuit/testability/analysis';
import type { SourceText } from '../../netlist/source';
import { nothingChanged, ownFilesOf, reopen, type Rewritable } from '../checked/rereading';
import { editorFor } from '../edit/editors';
import { type AreaUnit, areaUnitOf, comparisonsOf, type Figures, figuresOf } from './figures';
import type { Comparison, Fix, FixOptions, MissionValues, Proposal } from './fix';
import { proveUnchanged } from './proof';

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

/** How many outputs and inputs of storage were proved unchanged. Throws unless all were. */
export function provedPoints(
  before: Analysis,
  after: Analysis,
  testPins: MissionValues,
  tools: Tools,
  { shouldStop }: Monitor,
): number {
  const proof = proveUnchanged(
    before.circuit,
    after.circuit,
    testPins,
    tools.createSolver,
    shouldStop,
  );
  if (proof.outcome === 'proved') return proof.comparedPoints;
  throw nothingChanged(
    before.design,
    proof.outcome === 'differs'
      ? `the rewrite would change ${proof.at}.`
      : `the proof for ${proof.at} did not end in time.`,
  );
}

/** Tries fixes on one design. The design is measured once for them all. */
export class Improver {
  private readonly originals = new Map<ScanStrategy, Analysis>();
  private readonly results = new Map<Analysis, TestResults>();

  constructor(
    private readonly design: Rewritable,
    private readonly runtime: AtpgRuntime,
  ) {}

  /** A string says why there is nothing to do. A rewrite that is not proved is an `InputError`. */
  async improve(fix: Fix, options: FixOptions): Promise<Improvement | string> {
    const { tools, monitor } = this.runtime;
    const { scan } = fix;
    const analysis = await this.original(scan);
    const proposal = await fix.propose({
      analysis,
      options: { ...options, style: options.style ?? fix.styles?.[0] },
      tools,
      monitor,
      editorOf: ({ circuit }) => editorFor(circuit),
      reopen: (editor) => reopen(editor, this.design.read, scan && { scan }),
    });
    if (typeof proposal === 'string') return proposal;
    const { result, summary, testPins = {}, comparisons = [], notes = [], ownCoverage } = proposal;
    const comparedPoints = provedPoints(analysis, result, testPins, tools, monitor);
    const areaUnit = areaUnitOf(analysis.circuit, result.circuit);
    const before = await this.figures(options, scan, areaUnit);
    const after = figuresOf(result, await this.test(result, options), areaUnit);
    const outputs = new Set(analysis.circuit.outputs.map(({ name }) => name));
    return {
      files: ownFilesOf(result.design),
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

  /** Measures the design as it is, or under another choice of scan. */
  async figures(options: FixOptions, scan?: ScanStrategy, unit?: AreaUnit): Promise<Figures> {
    const analysis = await this.original(scan);
    const results = this.results.get(analysis) ?? (await this.test(analysis, options));
    this.results.set(analysis, results);
    return figuresOf(analysis, results, unit ?? areaUnitOf(analysis.circuit));
  }

  private async original(scan: ScanStrategy | undefined): Promise<Analysis> {
    const { analysis, read } = this.design;
    if (!scan) return analysis;
    const other = this.originals.get(scan) ?? (await read(ownFilesOf(analysis.design), { scan }));
    this.originals.set(scan, other);
    return other;
  }

  private test(analysis: Analysis, { seed, effort }: FixOptions): Promise<TestResults> {
    return makeTests(analysis, { ...defaultAtpgOptions, seed, effort }, this.runtime);
  }
}
