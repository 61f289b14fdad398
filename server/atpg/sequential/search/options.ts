import type { Effort, Monitor } from '../../combinational/task';

export const sequentialEngineNames = [
  'auto',
  'frames',
  'back',
  'sat',
  'contest',
  'genetic',
  'spectral',
] as const;
export type SequentialEngineName = (typeof sequentialEngineNames)[number];

export interface SequenceOptions {
  /** By flop: 1 if it is scanned. */
  readonly scanned: Uint8Array;
  readonly engine: SequentialEngineName;
  readonly seed: number;
  readonly effort: Effort;
}

export interface TimedMonitor extends Monitor {
  /** Until the time limit, if there is one. */
  readonly secondsLeft?: () => number;
}
