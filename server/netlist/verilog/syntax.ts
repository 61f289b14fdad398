// The syntax tree of the Verilog that netlists use. Nothing here is resolved or sized yet.

import type { Direction } from '../design';
import type { Span } from '../source';

export interface Name extends Span {
  readonly text: string;
}

export interface Range {
  readonly left: Expression;
  readonly right: Expression;
}

export interface Reference extends Span {
  readonly kind: 'reference';
  readonly name: Name;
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
        | { readonly kind: 'number'; readonly text: string }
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
        /** Valid Verilog that only matters if its value is needed, such as a string parameter. */
        | { readonly kind: 'other'; readonly construct: string }
      ));

export interface Assignment extends Span {
  readonly kind: 'assignment';
  readonly target: Expression;
  readonly value: Expression;
  readonly isBlocking?: boolean;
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
}

export interface Parameter {
  readonly kind: 'parameter';
  readonly name: Name;
  readonly range?: Range;
  readonly value: Expression;
  readonly isLocal: boolean;
}

/** A pin or a parameter of an instance, by name or by position. */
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
}

export interface Always extends Span {
  readonly kind: 'always';
  /** Empty where the block is sensitive to levels. */
  readonly edges: readonly { readonly isRising: boolean; readonly signal: Expression }[];
  readonly body: Procedure;
}

export type Item = Declaration | Parameter | Instantiation | Assignment | Always;

export interface ModuleSyntax {
  readonly name: Name;
  readonly span: { readonly start: number; end: number };
  readonly portNames: Name[];
  /** Whether the header declares the ports itself, so that `portNames` repeats those places. */
  readonly isAnsi: boolean;
  /**
   * Whether this models one cell, with faults on its pins alone: under `celldefine, or in a
   * library.
   */
  readonly isCell: boolean;
  readonly items: Item[];
  /** The names in statements that could not be read, which may yet drive or read anything. */
  readonly brokenNames: Name[];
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
