import { availableParallelism } from 'node:os';
import { InputError, UsageError } from '../../../base/errors';
import type { Analysis } from '../../../circuit/testability/analysis';
import { blockingErrors, type Diagnostic, errorsOf } from '../../../dft/drc/diagnostics';
import { projectFileName } from '../../../service/options/project-file';
import { readSource } from '../../../service/runtime/files';
import { openDesign } from '../../../service/runtime/open-design';
import { withProject } from '../../../service/runtime/project';
import { prepareWorkers } from '../../../service/runtime/threads';
import { findYosys, synthesise } from '../../../service/runtime/yosys';
import type { CommonOptions } from './options';
import { diagnosticText } from './output';

const mostErrorsShown = 20;
const charactersWorthAWorker = 100_000;

export const designOptionsOf = (named: readonly string[], given: CommonOptions): CommonOptions =>
  withProject(named, { ...given, defines: given.define }).options;

/** Opens the design that the arguments and the project file name, whatever its errors. */
export async function openNamedDesign(
  named: readonly string[],
  given: CommonOptions,
  runsJob = false,
): Promise<Analysis> {
  const { files, options } = withProject(named, { ...given, defines: given.define });
  if (files.length === 0)
    throw new UsageError(`Name a netlist, or list "netlists" in a ${projectFileName}.`);
  const texts = files.map(readSource);
  if (runsJob && texts[0].text.length > charactersWorthAWorker)
    prepareWorkers(Math.min(2, given.threads ?? availableParallelism()));
  const analysis = await openDesign(texts, options);
  if (!analysis.design.rtl || !options.synthesize) return analysis;
  return openDesign(
    [{ path: `${files[0]} (synthesised)`, text: await synthesise(files, options) }],
    { ...options, format: 'verilog' },
  );
}

export function synthesisOffer(): string {
  const yosys = findYosys();
  return yosys
    ? `Add --synthesize to have ${yosys} do that first.`
    : 'With Yosys on the path, --synthesize would do that first.';
}

/** Opens a design that results can be trusted on, or throws its errors. */
export async function openSoundDesign(
  files: readonly string[],
  options: CommonOptions,
  runsJob = false,
): Promise<Analysis> {
  const analysis = await openNamedDesign(files, options, runsJob);
  throwAny(blockingErrors(analysis), analysis);
  const { refusal } = analysis.scan.selection;
  if (refusal) throw new InputError(refusal);
  return analysis;
}

/** Like `openSoundDesign`, for work that needs no scan and takes a multi-valued netlist too. */
export async function openLogic(
  files: readonly string[],
  options: CommonOptions,
): Promise<Analysis> {
  const analysis = await openNamedDesign(files, options);
  throwAny(errorsOf(analysis), analysis);
  return analysis;
}

function throwAny(errors: readonly Diagnostic[], analysis: Analysis): void {
  if (errors.length === 0) return;
  const lines = errors
    .slice(0, mostErrorsShown)
    .map((error) => diagnosticText(error, analysis.design.sources));
  if (errors.length > lines.length) lines.push("There are more errors; 'stuckat lint' lists them.");
  if (analysis.design.rtl) lines.push(synthesisOffer());
  throw new InputError(lines.join('\n'));
}
