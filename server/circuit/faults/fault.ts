import type { Branded } from '../../base/brand';

/** A stuck-at fault is a number: twice its place, plus the stuck value. */

/** A fault on a line of the network. The algorithms work on these. */
export type LineFault = Branded<'LineFault'>;
/** A fault on a site that the user wrote. These have names, and are what coverage counts. */
export type Fault = Branded<'Fault'>;

export const stuckAt = (line: number, value: number): LineFault => line * 2 + value;
export const siteFault = (site: number, value: number): Fault => site * 2 + value;
export const placeOf = (fault: Fault | LineFault): number => fault >>> 1;
export const stuckValueOf = (fault: Fault | LineFault): number => fault & 1;

/** What is known of a class of equivalent faults. Every verdict from `Redundant` on is a proof. */
export const enum Verdict {
  Aborted,
  Detected,
  /** It stops a scan chain, so shifting shows it. */
  DetectedByChainTest,
  /** The ways in which the delay models detect. */
  DetectedRobustly,
  DetectedNonRobustly,
  DetectedOnLongestPath,
  DetectedOnLongestWayOut,
  /** A test expects a known value where the fault gives X. It counts as aborted. */
  PossiblyDetected,
  Redundant,
  Tied,
  Unused,
  Held,
  BehindUnknown,
  /** No sequence of any length detects it while the unscanned flops start at X. */
  NeedsScan,
  /** For a model other than stuck-at, where no reason above holds. */
  NoTestInModel,
  FalsePath,
  AlwaysEqual,
  /** No test of one load and up to `--depth` cycles exists, for want of a known state or a clean edge. */
  BeyondDepth,
}

export type Status = 'detected' | 'untestable' | 'aborted';

export function statusOf(verdict: Verdict): Status {
  if (verdict === Verdict.Aborted || verdict === Verdict.PossiblyDetected) return 'aborted';
  return verdict >= Verdict.Redundant ? 'untestable' : 'detected';
}

/** By verdict. */
export const verdictNames = [
  'aborted',
  'detected',
  'detected by the chain test',
  'detected robustly',
  'detected non-robustly',
  'detected on the longest path',
  'detected on the longest way out',
  'possibly detected',
  'redundant',
  'tied',
  'unused',
  'held by test mode',
  'behind an unknown value',
  'behind unscanned flops',
  'no test in this model',
  'false path',
  'always equal',
  'no test at this depth',
] as const;

export const statusNamed = (name: string): Status =>
  statusOf((verdictNames as readonly string[]).indexOf(name));
