export interface Limits {
  /** Shared memory, because a busy thread reads no messages. Not 0 means stop. */
  readonly stopFlag: Int32Array;
  /** As `Date.now()` counts. */
  readonly deadline: number;
}

export function stopCheck({ stopFlag, deadline }: Limits): () => boolean {
  return () => Atomics.load(stopFlag, 0) !== 0 || (deadline < Infinity && Date.now() > deadline);
}
