import type { Faults } from '../faults/faults';
import type { Pattern } from '../network';
import type { ModelOptions } from './model-options';
import type { Sequence } from './sequence';

export interface TestResults {
  readonly patterns: readonly Pattern[];
  readonly responses: readonly Uint8Array[];
  /** Set where a test may have several cycles. `patterns` and `responses` then hold only the first of each. */
  readonly sequences?: readonly Sequence[];
  /** By class: the cycle of its first test that detects it. */
  readonly firstCycle?: Int32Array;
  /** Set where the classes are not those of the design's stuck-at faults, or more is asked of them. */
  readonly model?: {
    readonly options: ModelOptions;
    readonly faults: Faults;
    readonly flagged?: Readonly<Record<string, readonly string[]>>;
  };
  /** What an engine has to tell the user. */
  readonly notes?: readonly string[];
  /** By flop, where not all are scanned. */
  readonly scanned?: Uint8Array;
  /** By class. */
  readonly verdicts: Uint8Array;
  readonly firstTest: Int32Array;
  /** No complete test set has fewer tests than this. */
  readonly lowerBound?: number;
  /** The run was cancelled or out of time. Its tests are valid, but faults may be left. */
  readonly wasStopped: boolean;
}

export function sequenceOf(
  { sequences, patterns, responses }: TestResults,
  test: number,
): Sequence {
  return (
    sequences?.[test] ?? [
      { pattern: patterns[test], response: responses[test], loads: true, unloads: true },
    ]
  );
}
