import type { Storage } from './cell-type';
import { type Logic, not, state, type Value, X, zero } from './logic';
import { logicOfTable } from './truth-table';

/**
 * A row of a UDP or of a Liberty state table, over the values 0 and 1 alone. A level is the string
 * of the values that it matches, such as '0', '01' or ''.
 */
export interface TableRow {
  /**
   * The level of each input. For the input that has the edge, this is its level before the edge.
   */
  readonly inputs: readonly string[];
  /** The input that changes, and its level after. */
  readonly edge?: { readonly input: number; readonly to: string };
  /** The edges at which a row of levels does not apply. */
  readonly except?: readonly { readonly input: number; readonly to: string }[];
  readonly state: string;
  readonly next: Value | 'hold';
}

/** Why a cell or a table has no model. The message continues "... cannot be modelled: ". */
export class Unmodelled extends Error {}

const mostInputs = 12;
const bitOf = (values: number, input: number): number => (values >> input) & 1;

function combinations(inputs: readonly Logic[]): number[] {
  if (inputs.length > mostInputs)
    throw new Unmodelled(`its table has more than ${mostInputs} inputs`);
  return [...Array(2 ** inputs.length).keys()];
}

/** The first row that matches. With `changed`, that input has just taken its value in `values`. */
function lookUp(
  rows: readonly TableRow[],
  values: number,
  stored: number,
  changed?: number,
): Value | undefined {
  const happened = ({ input, to }: NonNullable<TableRow['edge']>): boolean =>
    input === changed && to.includes(String(bitOf(values, input)));
  const row = rows.find(
    ({ inputs, edge, except, state: level }) =>
      level.includes(String(stored)) &&
      (edge ? happened(edge) : !except?.some(happened)) &&
      inputs.every((input, index) =>
        input.includes(String(bitOf(values, index) ^ Number(index === edge?.input))),
      ),
  );
  return row?.next === 'hold' ? (stored as Value) : row?.next;
}

export function logicOfRows(rows: readonly TableRow[], inputs: readonly Logic[]): Logic {
  return logicOfTable(
    combinations(inputs).map((values) => lookUp(rows, values, 0) ?? X),
    inputs,
  );
}

/** By combination of the inputs: the state that they force, if they do. */
type Forced = readonly (Value | undefined)[];

/**
 * Where a table writes its levels as edges, the states that inputs force show only in what can be
 * reached: after a clear has fallen, no row leads to a 1 until it rises.
 */
function forcedByEdges(rows: readonly TableRow[], inputCount: number, forced: Forced): Forced {
  const inputs = [...Array(inputCount).keys()];
  const reached = new Set<number>();
  const reach = (values: number, after: Value | undefined): void => {
    if (after === 0 || after === 1) reached.add(2 * values + after);
  };
  for (const values of forced.keys()) {
    for (const input of inputs) {
      const [fromZero, fromOne] = [0, 1].map((stored) => lookUp(rows, values, stored, input));
      if (fromZero === fromOne) reach(values, fromZero);
    }
  }
  for (const pair of reached) {
    for (const input of inputs) {
      const values = (pair >> 1) ^ (1 << input);
      reach(values, lookUp(rows, values, pair & 1, input));
    }
  }
  const found = forced.map((value, values) => {
    const [hasZero, hasOne] = [0, 1].map((stored) => reached.has(2 * values + stored));
    return value ?? (hasZero === hasOne ? undefined : hasOne ? 1 : 0);
  });
  return found.includes(undefined) ? found : forced;
}

/** Finds the flop or the latch that a table describes, by trying every input, state and edge. */
export function storageOfRows(rows: readonly TableRow[], inputs: readonly Logic[]): Storage {
  const all = combinations(inputs);
  let forced: Forced = all.map((values) => {
    const [fromZero, fromOne] = [0, 1].map((stored) => lookUp(rows, values, stored));
    if (fromZero === 1 && fromOne === 0) throw new Unmodelled('its table oscillates');
    return fromZero === fromOne ? fromZero : undefined;
  });
  const findClocks = (): { input: number; level: number }[] =>
    inputs.flatMap((_, input) =>
      [0, 1]
        .filter((level) =>
          all.some(
            (values) =>
              bitOf(values, input) === level &&
              forced[values] === undefined &&
              [0, 1].some((stored) => lookUp(rows, values, stored, input) === 1 - stored),
          ),
        )
        .map((level) => ({ input, level })),
    );
  let clocks = findClocks();
  if (clocks.length > 1) {
    forced = forcedByEdges(rows, inputs.length, forced);
    clocks = findClocks();
  }
  if (clocks.length > 1) throw new Unmodelled('its table has more than one clock edge');
  if (clocks.length === 0) {
    const clock = logicOfTable(
      forced.map((value) => (value === undefined ? 0 : 1)),
      inputs,
    );
    return { kind: 'latch', clock, next: logicOfTable(forced, inputs) };
  }

  const [{ input, level }] = clocks;
  // Where no row applies at either level of the clock, as under both resets at once, the state is X.
  const isUncovered = (values: number): boolean =>
    [0, 1].every((stored) =>
      inputs.every((_, changed) => (lookUp(rows, values, stored, changed) ?? X) === X),
    );
  forced = forced.map(
    (value, values) =>
      value ?? (isUncovered(values) && isUncovered(values ^ (1 << input)) ? X : undefined),
  );
  const next = [0, 1].flatMap((stored) =>
    all.map((values) => {
      const atEdge = (values & ~(1 << input)) | (level << input);
      return forced[atEdge] === undefined ? (lookUp(rows, atEdge, stored, input) ?? X) : undefined;
    }),
  );
  // A forced X counts as both resets at once, which is X.
  const [clear, preset] = [0, 1].map((value) =>
    logicOfTable(
      forced.map((found) => (found === value || found === X ? 1 : 0)),
      inputs,
    ),
  );
  return {
    kind: 'flop',
    clock: level ? inputs[input] : not(inputs[input]),
    next: logicOfTable(next, [...inputs, state]),
    clear: clear === zero ? undefined : clear,
    preset: preset === zero ? undefined : preset,
  };
}
