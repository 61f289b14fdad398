import type { Position, TextEdit } from 'vscode-languageserver';
import type { SvgNode } from '../../../base/drawing/svg';
import type { Fact } from '../../../base/table-text';
import type { ScanPlan } from '../../../circuit/scan/plan';
import type { ChainLimits } from '../../../circuit/scan/planning';
import type { RuleId } from '../../../dft/drc/table';
import type { StrategyRow } from '../../../dft/scan/comparison';

export interface PlanOptions extends ChainLimits {
  /** The path of a DEF file. */
  readonly placement?: string;
  readonly testPort?: boolean;
}

export interface ComparisonOptions extends Pick<ChainLimits, 'chains' | 'maxLength'> {
  /** Also makes tests for each strategy. */
  readonly measures?: boolean;
}

export interface ScanAnswer {
  readonly plan?: ScanPlan;
  readonly refusal?: string;
  readonly facts?: readonly Fact[];
  /** The strategy or the plan file in force; empty for the default. */
  readonly choice: string;
  readonly shift: number;
  readonly testCount?: number;
  readonly cycles?: number;
}

/** An edit that is not applied yet. It fits only documents whose text is still `before`. */
export interface Preview {
  readonly summary: string;
  readonly files: readonly {
    readonly uri: string;
    readonly before: string;
    readonly after: string;
    readonly edits: TextEdit[];
  }[];
  readonly bsdl?: string;
}

export interface FixPlace {
  readonly rule: RuleId;
  readonly position: Position;
}

export interface ScanRequests {
  'stuckat/scan': { params: PlanOptions; result: ScanAnswer };
  /** For this document, in place of the setting. Empty goes back to that. */
  'stuckat/chooseScan': { params: { scan: string }; result: null };
  'stuckat/flopGraph': { params: object; result: { drawing?: SvgNode; caption: string } };
  'stuckat/compareScan': { params: ComparisonOptions; result: readonly StrategyRow[] };
  'stuckat/previewScan': { params: PlanOptions; result: Preview };
  'stuckat/previewFix': { params: FixPlace; result: Preview };
}

export type { ScanPlan, StrategyRow };
