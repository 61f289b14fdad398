// The requests of the Logic tab. Types only, so that the client can share them.
import type { Location, Range } from 'vscode-languageserver';
import type { FaultListReport, ListMethod } from '../../../atpg/inspection/fault-lists';
import type { HazardRow, HazardScope } from '../../../atpg/inspection/hazard-report';
import type { SimulationOptions } from '../../../atpg/inspection/inspection';
import type { BlockedReport, LoopReport } from '../../../atpg/inspection/loop-report';
import type { MatrixView } from '../../../atpg/inspection/matrix-view';
import type { Trace } from '../../../atpg/inspection/simulation-report';
import type { LineWording } from '../../../engines/multivalued/wording';
import type { Call, NetMark, Refusal } from './common';

export type { FaultListReport, HazardScope, ListMethod, MatrixView };

/** What the editor shows: the last simulation at a time, a loop by its ends, or a hazard of the last list. */
export type Shown =
  | { readonly time: number }
  | { readonly stem: string; readonly gate: string }
  | { readonly hazard: number };

export interface SimulationView {
  readonly starts: readonly number[];
  /** The ports, and as many others as a waveform can use, those that glitch first. */
  readonly nets: readonly (Trace & { readonly glitches: boolean })[];
  readonly netCount: number;
  /** The first ones. */
  readonly glitches: readonly { readonly text: string; readonly time: number }[];
  readonly glitchCount: number;
  readonly contention: readonly number[];
}

export interface LogicRequests {
  /** A vector's digits are for `names`, of which the last `flopCount` may be left out. */
  'stuckat/logic': Call<
    object,
    { radix?: number; names: readonly string[]; flopCount: number } | Refusal
  >;
  'stuckat/simulate': Call<SimulationOptions, SimulationView | Refusal>;
  /** With the first nets, or those whose names hold `filter`. */
  'stuckat/faultLists': Call<
    { vectors: readonly string[]; method: ListMethod; filter: string },
    (FaultListReport & { netCount: number }) | Refusal
  >;
  'stuckat/loops': Call<object, LoopReport | Refusal>;
  'stuckat/blocked': Call<object, BlockedReport | Refusal>;
  'stuckat/matrix': Call<{ withForks: boolean }, MatrixView | Refusal>;
  'stuckat/hazards': Call<
    { scope: HazardScope },
    | {
        summary: string;
        isComplete: boolean;
        hazards: readonly (Pick<HazardRow, 'text' | 'vectors'> & { others: string })[];
        hazardCount: number;
      }
    | Refusal
  >;
  'stuckat/lineTests': Call<{ line: string }, LineWording | Refusal>;
  'stuckat/logicPlace': Call<{ shown: Shown }, Location | null>;
  'stuckat/logicMarks': Call<{ shown: Shown; range: Range }, readonly NetMark[]>;
}
