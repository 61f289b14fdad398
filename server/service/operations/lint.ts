import { conflictsForLint, type ProofOptions, type Proofs } from '../../atpg/combinational/proofs';
import type { Earlier } from '../../atpg/combinational/reuse';
import { taskOf } from '../../atpg/combinational/task';
import { proveRedundancy, withSureVerdicts } from '../../atpg/inspection/sure-verdicts';
import { signalNamesOf } from '../../circuit/patterns/signals';
import { Analysis } from '../../circuit/testability/analysis';
import { blockingErrors, diagnosticsOf, severityOf } from '../../dft/drc/diagnostics';
import type { RuleSettings } from '../../dft/drc/rule';
import type { GivenOptions } from '../options/settling';
import { type PlacedDiagnostic, placedDiagnostic } from '../report/places';
import { prepareHelper, runtimeOf } from '../runtime/atpg-runtime';
import type { Control } from '../runtime/control';
import { openSource } from '../runtime/design-cache';
import type { DesignSource } from '../runtime/open-design';
import { begin, synthesisOffer } from './opening';

/** What one version of a design leaves for the next, so that an edit costs few new proofs. */
export interface ProofMemory extends Omit<Earlier, 'controls'> {
  /** Of the PIs and PPIs, by which those of the next version are matched. */
  readonly names: readonly string[];
}

export interface LintExtras {
  /** By default, faults are decided if the rule for redundancy is on. */
  readonly proves?: boolean;
  /** Asks for the verdict of every fault, with what the next version can reuse. */
  readonly keeps?: boolean;
  readonly earlier?: ProofMemory;
}

export interface LintResult {
  readonly diagnostics: readonly PlacedDiagnostic[];
  /** What to do about RTL. */
  readonly advice?: string;
  readonly wasStopped: boolean;
  readonly kept?: { readonly proofs: Proofs; readonly memory: ProofMemory };
}

function matchedTo(names: readonly string[], { names: old, task, results }: ProofMemory): Earlier {
  const oldIndex = new Map(old.map((name, index) => [name, index]));
  const controls = Int32Array.from(names, (name) => {
    const index = oldIndex.get(name) ?? -1;
    oldIndex.delete(name);
    return index;
  });
  return { task, results, controls };
}

async function proved(
  analysis: Analysis,
  options: ProofOptions,
  last: ProofMemory | undefined,
  control: Control,
): Promise<NonNullable<LintResult['kept']>> {
  const { inputs, scanCells } = signalNamesOf(analysis.circuit);
  const names = [...inputs, ...scanCells];
  const task = taskOf(analysis.faults);
  const earlier = last && matchedTo(names, last);
  const runtime = await runtimeOf(control);
  const proofs = runtime.prove(task, { ...options, earlier });
  const { patterns, verdicts } = proofs.results;
  return {
    proofs: { ...proofs, results: withSureVerdicts(analysis, proofs.results, runtime) },
    memory: { task, names, results: { patterns, verdicts } },
  };
}

/** Runs the design rule checks (DRC), and proves which faults are redundant. */
export async function lint(
  design: DesignSource,
  given: GivenOptions<'lint'> & LintExtras,
  control: Control,
): Promise<LintResult> {
  if (given.proves !== false) prepareHelper(design, control);
  const { analysis, options } = await begin('lint', design, given, control, openSource);
  const settings: RuleSettings = {
    severities: options.rules ?? {},
    mostPerRule: options.maxPerRule,
    rareOneIn: options.rareOneIn,
    hazardScope: options.hazards,
  };
  const { proves = severityOf('redundant-fault', settings) !== 'off' } = options;
  const canProve = proves && blockingErrors(analysis).length === 0;
  const { abortLimit } = options;
  const conflictsInAll = abortLimit === undefined ? conflictsForLint : undefined;
  const proving = { mostExplained: settings.mostPerRule, abortLimit, conflictsInAll };
  const kept =
    canProve && options.keeps
      ? await proved(analysis, proving, options.earlier, control)
      : undefined;
  const proofs =
    canProve && !kept ? proveRedundancy(analysis, proving, await runtimeOf(control)) : kept?.proofs;
  const { sources, rtl } = analysis.design;
  return {
    diagnostics: diagnosticsOf(analysis, settings, proofs).map((diagnostic) =>
      placedDiagnostic(sources, diagnostic),
    ),
    advice: rtl && synthesisOffer(),
    wasStopped: proofs?.results.wasStopped ?? false,
    kept,
  };
}
