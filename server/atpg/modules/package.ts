import { X } from '../../netlist/logic';

export interface PackagePort {
  readonly name: string;
  readonly width: number;
}

/** The bits of a stimulus are those of the inputs, leftmost first, then the scan cells. A response has the outputs, then the scan cells. */
export interface Shape {
  readonly module: string;
  /** A hash of the module's gates. A black box has none. */
  readonly fingerprint?: string;
  readonly inputs: readonly PackagePort[];
  readonly outputs: readonly PackagePort[];
  readonly scanCells: readonly string[];
}

/** A response that some faults give in place of the good one. */
export interface WrongResponse {
  /** The bits that differ, in ascending order, each as `4 * bit + value`. At least one is a known flip. */
  readonly changes: readonly number[];
  /** Indices into the package's `faults`. */
  readonly faults: readonly number[];
}

export interface PackageVector {
  readonly stimulus: Uint8Array;
  readonly response: Uint8Array;
  readonly errors: readonly WrongResponse[];
}

/** A module's tests, as in Murray, "Hierarchical Testing Using Precomputed Tests for Modules". */
export interface TestPackage extends Shape {
  readonly faults: readonly string[];
  readonly vectors: readonly PackageVector[];
}

/** A package as read from a file. Any missing responses and errors are computed. */
export interface GivenPackage extends Omit<TestPackage, 'vectors'> {
  readonly vectors: readonly (Omit<PackageVector, 'errors'> & Partial<PackageVector>)[];
}

export const changeOf = (bit: number, value: number): number => 4 * bit + value;
export const changedBit = (change: number): number => change >> 2;
export const changedValue = (change: number): number => change & 3;

export const bitCount = (ports: readonly PackagePort[]): number =>
  ports.reduce((sum, { width }) => sum + width, 0);

export function changesBetween(good: Uint8Array, wrong: Uint8Array): number[] {
  return [...wrong.keys()].flatMap((bit) =>
    wrong[bit] === good[bit] ? [] : changeOf(bit, wrong[bit]),
  );
}

export function withChanges(good: Uint8Array, changes: readonly number[]): Uint8Array {
  const wrong = good.slice();
  for (const change of changes) wrong[changedBit(change)] = changedValue(change);
  return wrong;
}

export const isFlip = (good: Uint8Array, change: number): boolean =>
  good[changedBit(change)] !== X && changedValue(change) !== X;

/** The errors assumed for a black box that lists no faults. Each known bit may flip alone. */
export const singleFlips = (response: Uint8Array): WrongResponse[] =>
  [...response].flatMap((value, bit) =>
    value === X ? [] : { changes: [changeOf(bit, value ^ 1)], faults: [] },
  );

/** Each port's part of a stimulus or a response, and then that of the scan cells if there are any. */
export function piecesOf(ports: readonly PackagePort[], bits: Uint8Array): Uint8Array[] {
  let end = 0;
  const pieces = ports.map(({ width }) => bits.subarray(end, (end += width)));
  return end < bits.length ? [...pieces, bits.subarray(end)] : pieces;
}
