import type { DrcFixer } from '../scan/test-mode';
import type { Analysis } from '../../circuit/testability/analysis';
import { defaultRuleSettings } from './rule';
import { type RuleId, rules } from './table';

/** The rules whose violations have an automatic DRC fix. */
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

/**
 * The DRC fixes for the violations of these rules. With `position`, only those at that place in the
 * text, in every instance of its module.
 */
export function drcFixesFor(
  analysis: Analysis,
  wanted: readonly RuleId[],
  position?: number,
): ((fixer: DrcFixer) => void)[] {
  return [...new Set(wanted)].flatMap((rule) =>
    [...(rules[rule].check?.(analysis, defaultRuleSettings) ?? [])].flatMap(({ span, fix }) =>
      fix && span.start === (position ?? span.start) ? [fix.apply] : [],
    ),
  );
}
