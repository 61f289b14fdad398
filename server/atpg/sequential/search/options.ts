import type { Effort } from '../../combinational/task';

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
