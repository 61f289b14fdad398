import type { Proofs } from '../../atpg/combinational/proofs';
import type { HazardScope } from '../../atpg/inspection/hazard-report';
import type { Problem } from '../../netlist/problem';
import type { Analysis } from '../../circuit/testability/analysis';
import type { DrcFixer } from '../scan/test-mode';

export const severities = ['error', 'warning', 'info', 'hint', 'off'] as const;
export type Severity = (typeof severities)[number];

export interface Finding extends Omit<Problem, 'rule'> {
  /** Whether the source marks the logic as deliberate, which lowers the severity to `info`. */
  readonly isDeliberate?: boolean;
  /** The standard DRC fix, where there is one. */
  readonly fix?: { readonly title: string; readonly apply: (fixer: DrcFixer) => void };
}

export interface RuleSettings {
  /** The user's severities, for the rules where they differ from the table. */
  readonly severities: Readonly<Record<string, Severity | undefined>>;
  readonly mostPerRule: number;
  /** A net is hard if fewer than one random vector in this many sets it or observes it. */
  readonly rareOneIn: number;
  readonly hazardScope: HazardScope;
}

export const defaultRuleSettings: RuleSettings = {
  severities: {},
  mostPerRule: 100,
  rareOneIn: 10_000,
  hazardScope: 'controls',
};

export interface Rule {
  /** A rule whose own severity is `error` also stops test generation, however it is shown. */
  readonly severity: Severity;
  readonly summary: string;
  /** Whether the rule also applies to a multi-valued netlist, as every error does. */
  readonly fitsAnyRadix?: boolean;
  /** Undefined for rules whose findings come from the netlist readers or from proofs. */
  readonly check?: (analysis: Analysis, settings: RuleSettings) => Iterable<Finding>;
  readonly fromProofs?: (analysis: Analysis, proofs: Proofs) => Iterable<Finding>;
}
