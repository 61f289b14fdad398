import type { HazardScope } from '../../atpg/inspection/hazard-report';
import type { Problem } from '../../netlist/problem';
import type { Analysis } from '../../circuit/testability/analysis';
import type { TestMode } from '../scan/test-mode';

export const severities = ['error', 'warning', 'info', 'hint', 'off'] as const;
export type Severity = (typeof severities)[number];

export interface Finding extends Omit<Problem, 'rule'> {
  /** The text marks it as meant, so it only informs. */
  readonly isDeliberate?: boolean;
  /** The standard cure, where there is one. */
  readonly fix?: { readonly title: string; readonly apply: (cures: TestMode) => void };
}

export interface RuleSettings {
  /** By rule, where it differs from the table. */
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
  /** It also holds in a multi-valued netlist, as every error does. */
  readonly fitsAnyRadix?: boolean;
  /** Left out where the readers or the background proofs make the findings. */
  readonly check?: (analysis: Analysis, settings: RuleSettings) => Iterable<Finding>;
}
