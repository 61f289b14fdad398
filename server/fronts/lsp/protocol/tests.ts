import type { Fact } from '../../../base/table-text';
import type { Coverage } from '../../../circuit/faults/coverage';
import type { Status } from '../../../circuit/faults/fault';
import type { Cycle } from '../../../circuit/patterns/signals';

export interface RunSummary extends Coverage {
  readonly isStale: boolean;
  readonly wasStopped: boolean;
  readonly testCount: number;
  /** Some test has more than one cycle. */
  readonly hasSequences: boolean;
  /** The count in words, with the lower bound. */
  readonly sizeText: string;
  readonly seconds: number;
  /** The name of the file that the tests were read from, and how many of its expected values are wrong. */
  readonly origin?: { readonly name: string; readonly wrongValues: number };
  readonly notes?: readonly string[];
  /** The fault model and its options, unless that is one detection of stuck-at faults. */
  readonly model?: string;
  readonly faultCoverage: string;
  readonly testCoverage: string;
  readonly costOfUnknowns: string;
  /** Those that miss the most faults. */
  readonly modules: readonly { name: string; instances: number; total: number; coverage: string }[];
  /** Faults detected by the first 0, 1, 2... tests. */
  readonly curve: readonly number[];
}

export interface WaveRow {
  readonly name: string;
  readonly group: string;
  /** A bit for each cycle. */
  readonly values: string;
}

/** A test's first cycle. */
export interface TestRow extends Cycle {
  readonly cycles: number;
  /** Faults that no earlier test detects. */
  readonly newFaults: number;
}

export interface FaultFilter {
  readonly status?: Status;
  readonly text?: string;
  /** Only the faults that this test detects. */
  readonly test?: number;
}

export interface FaultRow {
  readonly name: string;
  readonly status: Status | 'open';
  readonly verdict: string;
  /** Only these can be explained. */
  readonly isStuckAt: boolean;
  readonly test?: number;
}

export interface SignalGroup {
  readonly title: string;
  /** The bits of a bus are one entry. */
  readonly signals: readonly Fact[];
}

export interface FileCoverage {
  readonly uri: string;
  readonly lines: readonly {
    line: number;
    total: number;
    detected: number;
    missed: readonly string[];
  }[];
}
