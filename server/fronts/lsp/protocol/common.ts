import type { Range } from 'vscode-languageserver';

export interface RowRange {
  readonly first: number;
  readonly count: number;
}

export interface Page<Row> {
  readonly total: number;
  readonly rows: readonly Row[];
}

export interface NetMark {
  readonly range: Range;
  readonly value?: string;
  /** From 0, the easiest nets of this design, to 3; and 4 for a net that cannot be tested. */
  readonly tint?: number;
  /** Of the loop or the race that is shown. */
  readonly part?: 'end' | 'path';
}

/** Something in the netlist, by a name that outlasts edits. */
export interface Named {
  readonly kind: 'net' | 'fault' | 'cell' | 'module' | 'port';
  readonly name: string;
}

export type Call<Params, Result> = { params: Params; result: Result };

export interface Refusal {
  readonly refusal: string;
  readonly nearest?: readonly string[];
}
