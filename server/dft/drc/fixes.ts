import type { TestMode } from '../scan/test-mode';
import type { Analysis } from '../../circuit/testability/analysis';
import { defaultRuleSettings } from './rule';
import { type RuleId, rules } from './table';

export const fixableRules: RuleId[] = [
  'gated-clock',
  'divided-clock',
  'data-clock',
  'logic-reset',
  'mixed-edges',
  'latch',
  'shift-contention',
  'x-source',
];

/** The test-mode fixes of these rules' findings: all of them, or those at one place, which every instance of its module has. */
export function curesFor(
  analysis: Analysis,
  wanted: readonly RuleId[],
  position?: number,
): ((cures: TestMode) => void)[] {
  return [...new Set(wanted)].flatMap((rule) =>
    [...(rules[rule].check?.(analysis, defaultRuleSettings) ?? [])].flatMap(({ span, fix }) =>
      fix && span.start === (position ?? span.start) ? [fix.apply] : [],
    ),
  );
}
