// The syntax tree of the Verilog that netlists use. Nothing here is resolved or sized yet.

import type { Direction } from '../design';
import type { Span } from '../source';
import type { Strength } from './strengths';

export interface Name extends Span {
  readonly text: string;
}

export interface Range {
  readonly left: Expression;
  readonly right: Expression;
}

export interface Reference extends Span {
  readonly kind: 'reference';
  /** The instances and generate blocks before the name, as in `u.g[1].name`. */
  readonly path?: readonly { readonly name: Name; readonly index?: Expression }[];
  readonly name: Name;
  /** The indices before the last pair of brackets, as in `name[1][3:0]`. */
  readonly indices?: readonly Expression[];
  /** `[left]`, `[left:right]`, `[left+:right]` or `[left-:right]`. */
  readonly select?: {
    readonly left: Expression;
    readonly mode?: string;
    readonly right?: Expression;
  };
}

export type Expression =
  | Reference
  | (Span &
      (
        | { readonly kind: 'number' | 'string'; readonly text: string }
        /** A system function of one argument. */
        | { readonly kind: 'call'; readonly name: string; readonly operand: Expression }
        | {
            readonly kind: 'concatenation';
            readonly parts: Expression[];
            readonly times?: Expression;
          }
        | { readonly kind: 'unary'; readonly operator: string; readonly operand: Expression }
        /** A whole chain of one operator, such as `a & b & c`. */
        | { readonly kind: 'binary'; readonly operator: string; readonly operands: Expression[] }
        | {
            readonly kind: 'conditional';
            readonly condition: Expression;
            readonly whenTrue: Expression;
            readonly whenFalse: Expression;
          }
        /** Valid Verilog that only matters if its value is needed, such as `1:2:3` for a delay. */
        | { readonly kind: 'other'; readonly construct: string }
      ));

export interface Assignment extends Span {
  readonly kind: 'assignment';
  readonly target: Expression;
  readonly value: Expression;
  readonly isBlocking?: boolean;
  readonly strength?: Strength;
}

export type Procedure =
  | Assignment
  | { readonly kind: 'block'; readonly steps: readonly Procedure[] }
  | {
      readonly kind: 'if';
      readonly condition: Expression;
      readonly whenTrue: Procedure;
      readonly whenFalse?: Procedure;
    };

export interface Declaration {
  readonly kind: 'declaration';
  readonly direction?: Direction;
  readonly netType?: string;
  readonly isSigned: boolean;
  readonly range?: Range;
  readonly names: readonly Name[];
  /** Of an array of nets. */
  readonly dimensions?: readonly Range[];
}

/** The value that a `reg` is declared with. */
export interface InitialValue extends Omit<Assignment, 'kind'> {
  readonly kind: 'initial-value';
}

export interface Defparam extends Omit<Assignment, 'kind'> {
  readonly kind: 'defparam';
}

export interface Parameter {
  readonly kind: 'parameter';
  readonly name: Name;
  readonly range?: Range;
  /** `signed`, `integer`, `time`, `real` or `realtime`. */
  readonly type?: string;
  readonly value: Expression;
  readonly isLocal: boolean;
}

/** A port of a module, or a pin or a parameter of an instance, by name or by position. */
export interface Connection extends Span {
  readonly name?: Name;
  readonly value?: Expression;
}

export interface Instantiation extends Span {
  readonly kind: 'instance';
  readonly type: Name;
  readonly isPrimitive: boolean;
  readonly name?: Name;
  readonly range?: Range;
  readonly parameters: readonly Connection[];
  readonly connections: readonly Connection[];
  readonly strength?: Strength;
}

export interface Always extends Span {
  readonly kind: 'always';
  /** Empty where the block is sensitive to levels. */
  readonly edges: readonly { readonly isRising: boolean; readonly signal: Expression }[];
  readonly body: Procedure;
}

/** A generate block. A bare one is a single item without `begin` and `end`. */
export interface Block {
  readonly name?: Name;
  readonly items: readonly Item[];
  readonly isBare: boolean;
}

export interface Loop extends Span {
  readonly kind: 'loop';
  readonly initial: Assignment;
  readonly condition: Expression;
  readonly step: Assignment;
  readonly tokenCount: number;
  readonly block: Block;
}

/** A generate `case`, or without a subject an `if`. A branch without labels is the default. */
export interface Choice extends Span {
  readonly kind: 'choice';
  readonly subject?: Expression;
  readonly branches: { readonly labels?: readonly Expression[]; readonly block: Block }[];
}

export type Item =
  | Declaration
  | InitialValue
  | Parameter
  | Defparam
  | Instantiation
  | Assignment
  | Always
  | Loop
  | Choice;

/** The directives in force where a module starts. */
export interface Directives {
  readonly definesCell: boolean;
  /** Of nets that are not declared. It may be `none`. */
  readonly netType: string;
  /** The level of open inputs, under `unconnected_drive. */
  readonly openInputs?: 0 | 1;
}

export interface ModuleSyntax {
  readonly name: Name;
  readonly span: { readonly start: number; end: number };
  readonly portNames: Name[];
  /** In place of `portNames`, where some port is more than a plain name. */
  readonly portExpressions?: readonly Connection[];
  readonly directives: Directives;
  /** Whether the header declares the ports itself, so that `portNames` repeats those places. */
  readonly isAnsi: boolean;
  /**
   * Whether this models one cell, with faults on its pins alone: under `celldefine, or in a
   * library.
   */
  readonly isCell: boolean;
  readonly items: Item[];
  /** Those of `items`. */
  readonly parameters: Parameter[];
  /** The names in statements that could not be read, which may yet drive or read anything. */
  readonly brokenNames: Name[];
  /** The types of its instances, also of those in generate blocks. */
  readonly instantiated: Set<string>;
  /** Of the statements in `items`. */
  tokenCount: number;
  hasInitialBlock?: boolean;
  rtl?: NotNetlist;
}

/** Thrown on behavioural code, which is valid Verilog but needs synthesis first. */
export class NotNetlist extends Error {
  readonly span: Span;

  constructor(
    { start, end }: Span,
    readonly construct: string,
  ) {
    super(construct);
    this.span = { start, end };
  }
}

/** The expressions directly inside one, the indices of a reference among them. */
export function operandsOf(expression: Expression): readonly Expression[] {
  switch (expression.kind) {
    case 'reference': {
      const { indices = [], select } = expression;
      return [...indices, select?.left, select?.right].filter((index) => index !== undefined);
    }
    case 'concatenation':
      return expression.times ? [expression.times, ...expression.parts] : expression.parts;
    case 'call':
    case 'unary':
      return [expression.operand];
    case 'binary':
      return expression.operands;
    case 'conditional':
      return [expression.condition, expression.whenTrue, expression.whenFalse];
    default:
      return [];
  }
}
