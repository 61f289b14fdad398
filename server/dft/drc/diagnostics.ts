// Runs the design rule checks (DRC), and turns their findings into diagnostics.

import type { Proofs } from '../../atpg/combinational/proofs';
import { counted } from '../../base/wording';
import type { Analysis } from '../../circuit/testability/analysis';
import { multiValued } from './multi-valued';
import { defaultRuleSettings, type Finding, type RuleSettings, type Severity } from './rule';
import { type RuleId, ruleIds, rules } from './table';

export interface Diagnostic extends Finding {
  readonly rule: RuleId;
  readonly severity: Exclude<Severity, 'off'>;
}

export function severityOf(rule: RuleId, settings: RuleSettings): Severity {
  return settings.severities[rule] ?? rules[rule].severity;
}

/** Only binary logic has an X to cut a loop with. */
const isBlocking = (rule: RuleId, { design }: Analysis): boolean =>
  rules[rule].severity === 'error' || (rule === 'combinational-loop' && design.radix !== undefined);

/** The errors that block any work on binary logic. A multi-valued netlist is one, listed last. */
export function blockingErrors(analysis: Analysis): Diagnostic[] {
  return [
    ...errorsOf(analysis),
    ...multiValued(analysis).map((finding): Diagnostic => ({
      ...finding,
      rule: 'multi-valued',
      severity: 'error',
    })),
  ];
}

/** The errors that would make any result wrong. No setting turns them off. */
export function errorsOf(analysis: Analysis): Diagnostic[] {
  const blocking = ruleIds.filter((rule) => isBlocking(rule, analysis));
  return collect(analysis, defaultRuleSettings, blocking).filter(
    ({ severity }) => severity === 'error',
  );
}

/** All diagnostics, in source order. Redundant faults are included once `proofs` is given. */
export function diagnosticsOf(
  analysis: Analysis,
  settings: RuleSettings,
  proofs?: Proofs,
): Diagnostic[] {
  return collect(analysis, settings, ruleIds, proofs);
}

function collect(
  analysis: Analysis,
  settings: RuleSettings,
  wanted: readonly RuleId[],
  proofs?: Proofs,
): Diagnostic[] {
  const { design, circuit } = analysis;
  if (design.rtl) {
    const message = `This is RTL, not a gate-level netlist: it uses ${design.rtl.construct}. It must be synthesised first.`;
    return [{ rule: 'not-a-netlist', severity: 'error', span: design.rtl.span, message }];
  }
  const problems = [...design.problems, ...circuit.problems];
  // A design that was cut off at a limit would only add noise about its missing parts.
  const isCutOff = problems.some(({ rule }) => rule === 'too-large');
  const findingsOf = (rule: RuleId): Iterable<Finding> => {
    const { fromProofs } = rules[rule];
    if (fromProofs) return proofs ? fromProofs(analysis, proofs) : [];
    return (
      (isCutOff ? undefined : rules[rule].check?.(analysis, settings)) ??
      problems.filter((problem) => problem.rule === rule)
    );
  };
  const applies = (rule: RuleId): boolean =>
    !design.radix || isBlocking(rule, analysis) || (rules[rule].fitsAnyRadix ?? false);
  return wanted
    .filter((rule) => applies(rule) && severityOf(rule, settings) !== 'off')
    .flatMap((rule) =>
      capped(
        rule,
        findingsOf(rule),
        isBlocking(rule, analysis)
          ? { ...settings, severities: { [rule]: 'error', ...settings.severities } }
          : settings,
        rule === 'redundant-fault' ? (proofs?.unexplained ?? 0) : 0,
      ),
    )
    .sort((a, b) => a.span.start - b.span.start);
}

function capped(
  rule: RuleId,
  findings: Iterable<Finding>,
  settings: RuleSettings,
  leftOut: number,
): Diagnostic[] {
  const severity = severityOf(rule, settings) as Diagnostic['severity'];
  // A module that is used many times shows the same thing at the same place each time.
  const byPlace = new Map<number, Finding>();
  for (const finding of findings) {
    const known = byPlace.get(finding.span.start);
    if (!known || (known.harmless && !finding.harmless)) byPlace.set(finding.span.start, finding);
  }
  const all = [...byPlace.values()].sort(
    (a, b) => Number(a.harmless ?? false) - Number(b.harmless ?? false),
  );
  const shown = all.slice(0, settings.mostPerRule);
  const hidden = all.length - shown.length + leftOut;
  return shown.map((finding, index) => ({
    ...finding,
    rule,
    severity:
      finding.isDeliberate && severity !== 'hint'
        ? 'info'
        : finding.harmless && severity === 'error'
          ? 'warning'
          : severity,
    message:
      hidden > 0 && index === shown.length - 1
        ? `${finding.message} (${counted(hidden, 'more is', 'more are')} not shown.)`
        : finding.message,
  }));
}
