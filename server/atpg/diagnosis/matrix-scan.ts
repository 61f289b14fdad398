/**
 * Luo's matrix scan. The chains are the columns of a grid and the shift cycles are its rows. Each
 * row and each column has a signature.
 */

import { misrStep } from '../../base/lfsr';

/** A row, then a chain. */
export type GridCell = readonly [row: number, chain: number];

/** x^16 + x^12 + x^5 + 1. */
const polynomial = { width: 16, low: 0x1021 };

/**
 * Divides the bit stream by the polynomial, first bit highest. An error that is a multiple of the
 * polynomial aliases.
 */
export function signatureOf(bits: Iterable<number>): number {
  return [...bits].reduce((remainder, bit) => misrStep(polynomial, remainder, bit), 0);
}

export interface Flags {
  readonly rows: ReadonlySet<number>;
  readonly chains: ReadonlySet<number>;
  /** By chain: the failing rows of a replay in which the other chains are masked. */
  readonly replays: ReadonlyMap<number, ReadonlySet<number>>;
}

/**
 * If only one chain or one row fails, the crossings are the failing cells. Otherwise some crossings
 * may be false, and their chains need a replay.
 */
export function locateCells({ rows, chains, replays }: Flags): {
  failing: GridCell[];
  uncertain: GridCell[];
  toReplay: number[];
} {
  const replayed = [...replays].flatMap(([chain, found]) =>
    [...found].map((row): GridCell => [row, chain]),
  );
  const open = [...chains].filter((chain) => !replays.has(chain));
  // A row that no replay accounts for must fail in a chain that is left.
  const isSure = (row: number): boolean =>
    rows.size === 1 || (open.length === 1 && !replayed.some(([known]) => known === row));
  const crossings = open.flatMap((chain) => [...rows].map((row): GridCell => [row, chain]));
  const uncertain = crossings.filter(([row]) => !isSure(row));
  return {
    failing: [...replayed, ...crossings.filter(([row]) => isSure(row))],
    uncertain,
    toReplay: uncertain.length > 0 ? open : [],
  };
}
