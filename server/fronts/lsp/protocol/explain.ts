// The requests of Explain Fault. Types only, so that the client can share them.
import type { Location, Position, Range } from 'vscode-languageserver';
import type { EngineName } from '../../../atpg/classical/engine';
import type { AllTests } from '../../../atpg/explain/all-tests';
import type { Explanation } from '../../../atpg/explain/explanation';
import type { Step } from '../../../atpg/explain/steps';
import type { SvgNode } from '../../../base/drawing/svg';
import type { Call, NetMark, Refusal } from './common';
import type { FaultRow } from './tests';

export type { AllTests, EngineName, Explanation, Step };

/** The argument of the command `stuckat.explainFault`. Without a fault, it offers those at the position. */
export interface ExplainTarget {
  readonly uri?: string;
  readonly fault?: string;
  readonly position?: Position;
}

export interface SchematicView {
  readonly drawing: SvgNode;
  readonly style: string;
  readonly folding?: string;
}

/** Those from `stuckat/schematic` on are about the fault that was explained last. */
export interface ExplainRequests {
  'stuckat/faultsAt': Call<{ position: Position }, readonly string[]>;
  /** The `serial` stays for as long as the question and the design do. */
  'stuckat/explain': Call<
    { fault: string; engine: EngineName },
    | {
        serial: number;
        explanation: Explanation;
        bitNames: readonly string[];
        cause?: FaultRow['cause'];
      }
    | Refusal
  >;
  /** Without a fault, on all of them. The first row has the headings. */
  'stuckat/compare': Call<
    { fault?: string },
    { table: readonly (readonly string[])[]; caveat?: string } | Refusal
  >;
  'stuckat/schematic': Call<{ unfolded: readonly number[] }, SchematicView>;
  'stuckat/schematicFile': Call<{ step?: number }, string>;
  'stuckat/allTests': Call<object, AllTests>;
  'stuckat/stepPlace': Call<{ step: number }, Location | null>;
  'stuckat/stepMarks': Call<{ step: number; range: Range }, readonly NetMark[]>;
}
