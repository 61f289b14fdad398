// How every operation begins: with a design that results can be trusted on, and notes on its options.
import { InputError } from '../../base/errors';
import { Analysis } from '../../circuit/testability/analysis';
import type { Rewritable } from '../../dft/checked/rereading';
import { blockingErrors, type Diagnostic, errorsOf } from '../../dft/drc/diagnostics';
import { checkEditable, isEditable } from '../../netlist/format';
import type { SourceText } from '../../netlist/source';
import { verilogText } from '../formats/netlists/verilog-writer';
import {
  type CommandName,
  type GivenOptions,
  idleNotes,
  type Provenance,
  type SettledOptions,
  withDefaults,
} from '../options/settling';
import { diagnosticText, placedDiagnostic } from '../report/places';
import type { Control } from '../runtime/control';
import { type OpenedDesign, openSource } from '../runtime/design-cache';
import { readReferenced, readSource } from '../runtime/files';
import type { DesignSource } from '../runtime/open-design';
import { findYosys } from '../runtime/yosys';

const mostErrorsShown = 20;

export function synthesisOffer(): string {
  const yosys = findYosys();
  return yosys
    ? `Add --synthesize to have ${yosys} do that first.`
    : 'With Yosys on the path, --synthesize would do that first.';
}

function throwAny(errors: readonly Diagnostic[], { design }: Analysis): void {
  if (errors.length === 0) return;
  const lines = errors
    .slice(0, mostErrorsShown)
    .map((error) => diagnosticText(placedDiagnostic(design.sources, error)));
  if (errors.length > lines.length) lines.push("There are more errors; 'stuckat lint' lists them.");
  if (design.rtl) lines.push(synthesisOffer());
  throw new InputError(lines.join('\n'));
}

/** Opens a design that results can be trusted on, or throws its errors. */
export async function openSound(design: DesignSource): Promise<OpenedDesign> {
  const opened = await openSource(design);
  const { analysis } = opened;
  throwAny(blockingErrors(analysis), analysis);
  const { refusal } = analysis.scan.selection;
  if (refusal) throw new InputError(refusal);
  return opened;
}

/** Like `openSound`, for work that needs no scan and takes a multi-valued netlist too. */
export async function openLogic(design: DesignSource): Promise<OpenedDesign> {
  const opened = await openSource(design);
  throwAny(errorsOf(opened.analysis), opened.analysis);
  return opened;
}

/** Opens the design, gives a note for each option without effect, and fills in the defaults. */
export async function begin<Command extends CommandName, Extras>(
  command: Command,
  design: DesignSource,
  given: GivenOptions<Command> & Extras,
  control: Control,
  open = openSound,
): Promise<OpenedDesign & { options: SettledOptions<Command> & Extras }> {
  const opened = await open(design);
  idleNotes(command, given, opened.analysis).forEach(control.note);
  return { ...opened, options: withDefaults<Command, Extras>(command, given) };
}

/** The design in a form that can be rewritten: for some formats, that is Verilog made from it. */
export async function editable<Opened extends Rewritable>(
  opened: Opened,
  { previews }: { readonly previews?: boolean } = {},
): Promise<Opened> {
  const { design, circuit } = opened.analysis;
  if (isEditable(design.format)) return opened;
  if (previews) checkEditable(design);
  const text = verilogText(circuit);
  return {
    ...opened,
    analysis: await opened.read([{ path: `${design.sources.files[0].path}.v`, text }]),
  };
}

/** A flag may name a pipe. A setting must not, since nothing would ever write to it. */
export const readNamed = (file: string, { areSettings }: Provenance): SourceText =>
  (areSettings ? readReferenced : readSource)(file);

/** The files that a front wants of an operation, by their extensions. */
export interface Formats<Format extends string> {
  readonly formats?: readonly Format[];
}

/** By extension, each that was asked for. */
export type Written<Format extends string> = Partial<Record<Format, string | Uint8Array>>;

export function written<Format extends string, Result>(
  writers: Readonly<Record<Format, (result: Result) => string | Uint8Array>>,
  result: Result,
  formats: readonly Format[] = [],
): Written<Format> {
  return Object.fromEntries(
    [...new Set(formats)].map((format) => [format, writers[format](result)]),
  ) as Written<Format>;
}
