import type { FaultModelSetup } from '../../circuit/patterns/model-options';
import { Analysis } from '../../circuit/testability/analysis';
import type { ValueType } from './value-types';

/** What a run is, for judging whether an option has any effect in it. */
export interface RunFacts {
  readonly command: string;
  /** As given, without defaults. */
  readonly options: Readonly<Record<string, unknown>>;
  readonly analysis: Analysis;
  /** For a run that makes or grades tests. */
  readonly tests?: { readonly model: FaultModelSetup; readonly isFullScan: boolean };
}

/** A row of the table of options. */
export interface Option<Value = unknown> {
  /** As commander takes it. Left out for what only the editor has. */
  readonly flag?: string;
  /** A phrase for `--help`, which also opens the text of the setting, the schema and the manual. */
  readonly help: string;
  /** Whole sentences that follow it everywhere but in `--help`. */
  readonly more?: string;
  readonly type: ValueType<Value>;
  /** The service fills this in. */
  readonly default?: Value;
  /** What holds if it is left out, where a file or another option may decide otherwise. */
  readonly usual?: Value;
  /** Its name after `stuckat.`, or true for the row's own. */
  readonly setting?: string | true;
  /** It is a field of stuckat.json, for all netlists in the folder or only for the design that the file lists. */
  readonly project?: 'folder' | 'design';
  readonly isRequired?: boolean;
  /** The rows that it cannot be given with. */
  readonly conflicts?: readonly string[];
  /** Says why it has no effect in a run, if it has none. The user then gets a note. */
  readonly idle?: (run: RunFacts) => string | false | undefined;
}

export type Options = Readonly<Record<string, Option>>;

type ValueOf<Row> = Row extends { type: ValueType<infer Value> } ? Value : never;

/** What a front passes: only what the user gave. */
export type Given<Rows> = { readonly [Key in keyof Rows]?: ValueOf<Rows[Key]> };

/** The same, with the defaults filled in. */
export type Settled<Rows> = Given<Rows> & {
  readonly [
    Key in keyof Rows as Rows[Key] extends { default: unknown } | { isRequired: true } ? Key : never
  ]: ValueOf<Rows[Key]>;
};

export const flagNameOf = ({ flag }: Option): string | undefined => flag?.match(/--[\w-]+/)?.[0];

export const settingNameOf = (key: string, { setting }: Option): string | undefined =>
  setting === true ? key : setting;

/** What a setting holds until the user changes it. */
export const settingDefaultOf = (row: Option): unknown =>
  row.default ?? row.usual ?? row.type.blank;

/** The values of `rows` in `upper`, joined with those in `lower`. */
export function layered<Rows extends Options>(
  rows: Rows,
  upper: Given<Rows>,
  lower: Given<Rows>,
): Given<Rows> {
  const entries = Object.entries(rows).flatMap(([key, { type }]) => {
    const [value, under] = [upper[key], lower[key]];
    const joined =
      type.over && value !== undefined && under !== undefined
        ? type.over(value, under)
        : (value ?? under);
    return joined === undefined ? [] : [[key, joined]];
  });
  return Object.fromEntries(entries);
}
