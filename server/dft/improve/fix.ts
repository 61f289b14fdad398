import type { Effort, Tools } from '../../atpg/combinational/task';
import type { Monitor } from '../../base/monitor';
import type { Analysis } from '../../circuit/testability/analysis';
import type { Editor } from '../edit/editor';

/** By input port or bus: the level that it has while the chip does its work. */
export type MissionValues = Readonly<Record<string, 0 | 1>>;

/** What only some fixes take. */
export interface FixChoices {
  readonly budget?: number;
  /** The number of observation points, where the budget counts something else. */
  readonly observe?: number;
  readonly fault?: string;
  readonly net?: string;
  readonly style?: string;
}

export interface FixOptions extends FixChoices {
  readonly seed: number;
  /** Of the tests that measure the design before and after. */
  readonly effort: Effort;
}

export interface FixContext {
  readonly analysis: Analysis;
  readonly options: FixOptions;
  readonly tools: Tools;
  readonly monitor: Monitor;
  /** A fresh editor of the design's text, or of a later version of it. */
  readonly editorOf: (analysis: Analysis) => Editor;
  /** Reads the text as an editor leaves it, for a fix that works in steps. */
  readonly reopen: (editor: Pick<Editor, 'circuit' | 'edits'>) => Promise<Analysis>;
}

export type Comparison = readonly [label: string, before: string, after: string];

export interface Proposal {
  /** The design as the fix leaves it, from `reopen`. */
  readonly result: Analysis;
  /** A sentence, such as "Adds 3 control points." */
  readonly summary: string;
  /** New inputs that are not named here may take any value in the proof. */
  readonly testPins?: MissionValues;
  /** Figures of the fix's own. */
  readonly comparisons?: readonly Comparison[];
  readonly notes?: readonly string[];
  /** Where the fix is for another kind of test: the fault coverage of that, from 0 to 1, before and after. Advice ranks by it. */
  readonly ownCoverage?: { readonly of: string; readonly before: number; readonly after: number };
}

export interface Fix {
  /** As a menu names it: "Remove redundant logic". */
  readonly title: string;
  readonly description: string;
  /** The choices that it takes, each with what it means here. */
  readonly takes: Readonly<Partial<Record<Exclude<keyof FixChoices, 'style'>, string>>>;
  /** The first is the default. */
  readonly styles?: readonly string[];
  /** Set where the fix is for designs without scan, whatever the set-up says. */
  readonly scan?: 'none';
  /** A string says why there is nothing to do. What the user must put right is an `InputError`. */
  propose(context: FixContext): Promise<Proposal | string>;
}
