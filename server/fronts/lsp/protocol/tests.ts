import type { Range } from 'vscode-languageserver';
import type { Fact } from '../../../base/table-text';
import type { Code, CodeGroup } from '../../../circuit/faults/codes';
import type { Coverage } from '../../../circuit/faults/coverage';
import type { Status } from '../../../circuit/faults/fault';
import type { ModelName } from '../../../circuit/patterns/model-options';
import type { Cycle } from '../../../circuit/patterns/signals';
import type { TestFormat } from '../../../service/formats/test-writers';
import type { GroupRow } from '../../../service/report/code-table';
import type { Call, Named, NetMark, Page, RowRange } from './common';

/** Culprits of one sort, and the ATPG-untestable faults that they cost. */
export interface CauseRow {
  readonly title: string;
  readonly advice: string;
  readonly faults: number;
  /** Of test coverage. */
  readonly share: string;
  /** The costliest of them. */
  readonly target: Named;
}

export interface RunSummary extends Coverage {
  readonly isStale: boolean;
  readonly wasStopped: boolean;
  readonly testCount: number;
  /** Some test has more than one cycle. */
  readonly hasSequences: boolean;
  /** Some test has just one. */
  readonly hasVectors: boolean;
  /** The order of the bits in `pulse` and `drive`. Left out if no cycle chooses either. */
  readonly extras?: { readonly pulsed: readonly string[]; readonly inouts: readonly string[] };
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
  readonly effectiveness: string;
  /** The figures are only for the faults of a fault list. */
  readonly isLimited: boolean;
  /** The denominator of test coverage. */
  readonly detectable: number;
  readonly groups: readonly GroupRow[];
  /** The costliest causes, and how many there are in all. */
  readonly causes: readonly CauseRow[];
  readonly causeCount: number;
  /** Those that cost the most, with their test coverage. */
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
  /** Of its first cycles, if the set has `extras`: the bits of `pulse`, and of `drive` if it drives a pad. */
  readonly pulses?: readonly string[];
  readonly drives?: readonly string[];
  /** Faults that no earlier test detects. */
  readonly newFaults: number;
}

export interface FaultFilter {
  readonly status?: Status;
  readonly codes?: readonly Code[];
  readonly text?: string;
  /** Only the faults that this test detects. */
  readonly test?: number;
}

export interface FaultRow {
  readonly name: string;
  readonly status: Status | 'open';
  /** Both are left out while the fault is open. */
  readonly code?: Code;
  readonly group?: CodeGroup;
  readonly verdict: string;
  /** Of an ATPG-untestable fault. */
  readonly cause?: Pick<CauseRow, 'title' | 'advice' | 'target'>;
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

export interface TestRequests {
  /** With `topUp`, it adds to the current tests. */
  'stuckat/generate': Call<{ topUp?: boolean }, RunSummary>;
  'stuckat/chooseModel': Call<{ model: ModelName }, null>;
  /** Stops the tests that are being made or graded. If there are none, it gives up all other work on the document. */
  'stuckat/stop': Call<object, null>;
  'stuckat/tests': Call<RowRange, Page<TestRow>>;
  'stuckat/testSignals': Call<{ test: number }, readonly SignalGroup[]>;
  'stuckat/faults': Call<FaultFilter & RowRange, Page<FaultRow>>;
  /** Makes a file's tests the current ones. The result is its wrong expected values, at their places in it. */
  'stuckat/grade': Call<
    { path: string },
    readonly { line: number; character: number; message: string }[]
  >;
  'stuckat/waves': Call<{ test: number }, readonly WaveRow[]>;
  'stuckat/export': Call<{ format: TestFormat }, string>;
  'stuckat/lineCoverage': Call<object, readonly FileCoverage[]>;
  'stuckat/marks': Call<
    { range: Range; test?: number; cycle?: number; tints: boolean },
    readonly NetMark[]
  >;
}
