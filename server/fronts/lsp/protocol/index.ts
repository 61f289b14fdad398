// What Stuckat adds to the Language Server Protocol. Types only, so that the client can share them.
import type { Location, Range } from 'vscode-languageserver';
import type { Progress } from '../../../base/monitor';
import type { Fact } from '../../../base/table-text';
import type { Coverage } from '../../../circuit/faults/coverage';
import type { Status } from '../../../circuit/faults/fault';
import type { ModelName } from '../../../circuit/patterns/model-options';
import type { Cycle } from '../../../circuit/patterns/signals';
import type { TestFormat } from '../../../service/formats/test-writers';
import type { SelfTestRequests } from '../requests/bist';
import type { DiagnosisRequests } from '../requests/diagnosis';
import type { ImproveRequests } from '../requests/improve';
import type { ModuleRequests } from '../requests/modules';
import type { ScanRequests } from '../requests/scan';
import type { StatesRequests } from '../requests/states';
import type { ExplainRequests } from './explain';
import type { LogicRequests } from './logic';

export type { Fact, Progress, Status, TestFormat };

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

export interface Overview {
  /** Why no tests can be generated, if they cannot. */
  readonly obstacle?: string;
  readonly isRtl: boolean;
  /** It is RTL, and Yosys is on the path. */
  readonly canSynthesise: boolean;
  readonly lacksLibrary: boolean;
  readonly assumptions: readonly Fact[];
  readonly flopCount: number;
  readonly hardest: readonly { readonly name: string; readonly costs: readonly string[] }[];
  /** What Generate Tests aims at. */
  readonly model?: ModelName;
  readonly run?: RunSummary;
}

export interface Window {
  readonly first: number;
  readonly count: number;
}

export interface Page<Row> {
  readonly total: number;
  readonly rows: readonly Row[];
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

export interface NetMark {
  readonly range: Range;
  readonly value?: string;
  /** From 0, the easiest nets of this design, to 3; and 4 for a net that cannot be tested. */
  readonly tint?: number;
  /** Of the loop or the race that is shown. */
  readonly part?: 'end' | 'path';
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

export type Call<Params, Result> = { params: Params; result: Result };

/** By method. Each also takes the `uri` of an open document. */
export interface Requests
  extends
    ScanRequests,
    StatesRequests,
    ExplainRequests,
    DiagnosisRequests,
    LogicRequests,
    ModuleRequests,
    SelfTestRequests,
    ImproveRequests {
  /** For a file that the editor cannot hold. The other requests then take its `uri`. */
  'stuckat/openFromDisk': Call<object, null>;
  'stuckat/overview': Call<object, Overview>;
  /** With `topUp`, it adds to the current tests. */
  'stuckat/generate': Call<{ topUp?: boolean }, RunSummary>;
  'stuckat/chooseModel': Call<{ model: ModelName }, null>;
  'stuckat/stop': Call<object, null>;
  'stuckat/tests': Call<Window, Page<TestRow>>;
  'stuckat/testSignals': Call<{ test: number }, readonly SignalGroup[]>;
  'stuckat/faults': Call<FaultFilter & Window, Page<FaultRow>>;
  'stuckat/locate': Call<
    { kind: 'net' | 'fault' | 'cell' | 'module'; name: string },
    Location | null
  >;
  /** Makes a file's tests the current ones. The result is its wrong expected values, at their places in it. */
  'stuckat/grade': Call<
    { path: string },
    readonly { line: number; character: number; message: string }[]
  >;
  'stuckat/waves': Call<{ test: number }, readonly WaveRow[]>;
  'stuckat/export': Call<{ format: TestFormat }, string>;
  'stuckat/lineCoverage': Call<object, readonly FileCoverage[]>;
  /** The project file that applies, or where a new one would go. */
  'stuckat/projectFile': Call<object, { path: string; exists: boolean }>;
  /** Runs Yosys, so a client asks only in a workspace that the user trusts. */
  'stuckat/synthesise': Call<object, string>;
  'stuckat/marks': Call<
    { range: Range; test?: number; cycle?: number; tints: boolean },
    readonly NetMark[]
  >;
}

export type Method = keyof Requests;
export type Params<Name extends Method> = Requests[Name]['params'];
export type Result<Name extends Method> = Requests[Name]['result'];

export interface Notifications {
  /** The overview of this document may have changed. */
  'stuckat/changed': { readonly uri: string };
  'stuckat/progress': { readonly uri: string } & Progress;
}

export interface InitializationOptions {
  /** No grammar colours Verilog in this editor, so semantic tokens should. */
  readonly coloursVerilog?: boolean;
  /** Hovers may hold `command:` links. */
  readonly linksCommands?: boolean;
}
