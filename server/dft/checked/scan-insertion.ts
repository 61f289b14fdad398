import { InputError } from '../../base/errors';
import type { ScanPlan } from '../../circuit/scan/plan';
import type { Analysis } from '../../circuit/testability/analysis';
import type { SourceText } from '../../netlist/source';
import { verilogText } from '../../service/formats/netlists/verilog-writer';
import { type DesignOptions, openDesign } from '../../service/runtime/open-design';
import { blockingErrors } from '../drc/diagnostics';
import { editedFiles } from '../edit/editor';
import { type Rewrite, rewrite, type RewriteRequest } from '../scan/rewriting';

export interface Inserted extends Rewrite {
  /** The design's own files, without cell models and included files, as the edits leave them. */
  readonly files: readonly SourceText[];
  readonly analysis: Analysis;
}

/** Makes the edits, then reads the result and traces its chains, so that nothing is handed over that does not shift. */
export async function insertChecked(
  original: Analysis,
  options: DesignOptions,
  request: RewriteRequest,
): Promise<Inserted> {
  const { design } = original;
  const made = rewrite(original.scan, request);
  const edited = editedFiles(design.sources, made.edits);
  const files = edited.slice(0, design.fileCount);
  const included = edited.find(
    ({ text }, index) => index >= files.length && text !== design.sources.files[index].text,
  );
  if (included)
    throw new InputError(
      `${included.path}: Scan would change this included file. Name it as one of the netlists instead.`,
    );
  const { liberty, defines, muxOrder, hold } = options;
  const analysis = await openDesign(files, {
    liberty,
    defines,
    muxOrder,
    hold,
    format: design.format,
    top: design.format === 'verilog' ? design.top.name : undefined,
  });
  const cause =
    blockingErrors(analysis)[0]?.message ??
    (request.plan && differenceFrom(request.plan, analysis));
  if (cause)
    throw new InputError(
      `${files[0].path}: Nothing was changed, because the result would not work. ${cause}`,
    );
  return { ...made, files, analysis };
}

function differenceFrom({ chains }: ScanPlan, { scan: { tracing } }: Analysis): string | undefined {
  const missing = chains.find(
    ({ scanIn, cells }) =>
      tracing?.chains.find((chain) => chain.scanIn.name === scanIn)?.cells.length !== cells.length,
  );
  if (missing)
    return tracing?.breaks[0]?.message ?? `The chain from ${missing.scanIn} cannot be traced.`;
  return undefined;
}

/** A `.bench` design as Verilog, with the plan under the names that its flops then have. */
export async function asVerilog(
  original: Analysis,
  plan: ScanPlan,
): Promise<{ analysis: Analysis; plan: ScanPlan }> {
  const { circuit, design, scan } = original;
  const analysis = await openDesign(
    [{ path: design.sources.files[0].path, text: verilogText(circuit) }],
    { format: 'verilog' },
  );
  const renamed = (name: string): string =>
    analysis.scan.nameOf(analysis.circuit.flops[scan.indexOf(name) as number]);
  return {
    analysis,
    plan: {
      ...plan,
      chains: plan.chains.map((chain) => ({ ...chain, cells: chain.cells.map(renamed) })),
    },
  };
}
