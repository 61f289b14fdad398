import type { ScanPlan } from '../../circuit/scan/plan';
import type { Analysis } from '../../circuit/testability/analysis';
import type { SourceText } from '../../netlist/source';
import { type Rewrite, rewrite, type RewriteRequest } from '../scan/rewriting';
import {
  nothingChanged,
  ownFilesOf,
  readEdited,
  type Rewritable,
  type SetUpChanges,
} from './rereading';

export interface Inserted extends Rewrite {
  /** The design's own files, as the edits leave them. */
  readonly files: readonly SourceText[];
  readonly analysis: Analysis;
}

/** The result is read as a tester meets it: by its own chains, and with its real clocks. */
const asInserted: SetUpChanges = {
  scan: undefined,
  keepSelfLoops: undefined,
  exclude: undefined,
  scanEnable: undefined,
  idealClock: undefined,
};

/** Makes the edits, then reads the result and traces its chains, so that nothing is handed over that does not shift. */
export async function insertChecked(
  { analysis: original, read }: Rewritable,
  request: RewriteRequest,
): Promise<Inserted> {
  const { design } = original;
  const made = rewrite(original.scan, request);
  const analysis = await readEdited(design, made.edits, (files) => read(files, asInserted), 'Scan');
  const difference = request.plan && differenceFrom(request.plan, analysis);
  if (difference) throw nothingChanged(design, `the result would not work. ${difference}`);
  return { ...made, files: ownFilesOf(analysis.design), analysis };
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
