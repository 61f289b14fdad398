// What Stuckat adds to the Language Server Protocol. The client imports nothing else of the server.
import type { Location } from 'vscode-languageserver';
import type { Progress } from '../../../base/monitor';
import type { Fact } from '../../../base/table-text';
import type { Status } from '../../../circuit/faults/fault';
import type { ModelName } from '../../../circuit/patterns/model-options';
import type { TestFormat } from '../../../service/formats/test-writers';
import type { SelfTestRequests } from './bist';
import type { Call, Named } from './common';
import type { DiagnosisRequests } from './diagnosis';
import type { ExplainRequests } from './explain';
import type { ImproveRequests } from './improve';
import type { LogicRequests } from './logic';
import type { ModuleRequests } from './modules';
import type { ScanRequests } from './scan';
import type { StatesRequests } from './states';
import type { RunSummary, TestRequests } from './tests';

export type * from './bist';
export type * from './common';
export type * from './diagnosis';
export type * from './explain';
export type * from './improve';
export type * from './logic';
export type * from './modules';
export type * from './scan';
export type * from './states';
export type * from './tests';
export type { Fact, ModelName, Progress, Status, TestFormat };
export type { SvgNode } from '../../../base/drawing/svg';

// Both ends word their figures, and write JSON, in one way.
export { jsonText } from '../../../base/json';
export { counted, grouped, listed } from '../../../base/wording';
export { type Code, groupOfCode } from '../../../circuit/faults/codes';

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
  /** Each fault model, with its title. */
  readonly models: readonly (readonly [ModelName, string])[];
  readonly run?: RunSummary;
}

/** By method. Each also takes the `uri` of an open document. */
export interface Requests
  extends
    TestRequests,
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
  'stuckat/locate': Call<Named, Location | null>;
  /** The project file that applies, or where a new one would go. */
  'stuckat/projectFile': Call<object, { path: string; exists: boolean }>;
  /** Fails if saving there would lose a file. A plan may replace the plan that was read, and tests the tests. */
  'stuckat/checkOutput': Call<{ file: string; holds?: 'plan' | 'tests' }, null>;
  /** Runs Yosys, so a client asks only in a workspace that the user trusts. */
  'stuckat/synthesise': Call<object, string>;
}

export type Method = keyof Requests;
export type Params<Name extends Method> = Requests[Name]['params'];
export type Result<Name extends Method> = Requests[Name]['result'];

export interface Notifications {
  /** The overview of this document may have changed. */
  'stuckat/changed': { readonly uri: string };
  /** Something that the user should see at once, as plain text. */
  'stuckat/warning': { readonly message: string };
  'stuckat/progress': { readonly uri: string } & Progress;
}

export interface InitializationOptions {
  /** No grammar colours Verilog in this editor, so semantic tokens should. */
  readonly coloursVerilog?: boolean;
  /** Hovers may hold `command:` links. */
  readonly linksCommands?: boolean;
}
