import type { CycleExtras } from './sequence';

/** One cycle of a given test, in the circuit's own order of signals. What the file does not set or expect is X. */
export interface GivenCycle extends CycleExtras {
  readonly pattern: Uint8Array;
  /** Undefined where the file gives no response at all: everything is then compared. */
  expected?: Uint8Array;
  readonly loads: boolean;
  unloads: boolean;
  /** `file:line:column` of an expected value, or of the cycle. */
  placeOf: (observed?: number) => string;
}

export interface WrongValue {
  readonly place: string;
  /** Left out for a bit that only passes through a chain. */
  readonly test?: number;
  readonly cycle?: number;
  readonly signal: string;
  readonly expected: string;
  readonly actual: string;
}

export interface GivenTests {
  readonly tests: readonly (readonly GivenCycle[])[];
  /** By flop: the tests shift through it. */
  readonly scanned: Uint8Array;
  /** The tests in which the supply current is measured, if the file marks any. */
  readonly measured?: readonly number[];
  readonly wrong?: readonly WrongValue[];
}
