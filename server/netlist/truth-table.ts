import {
  and,
  combine,
  evaluate,
  type Logic,
  not,
  one,
  or,
  pin,
  pinsOf,
  unknown,
  type Value,
  X,
  zero,
} from './logic';

/** The value for each combination of the inputs, input 0 being the lowest bit. Undefined is "either". */
export type TruthTable = readonly (Value | undefined)[];

/** The most inputs of a look-up table. */
export const widestTable = 15;

const mostTabulated = 10;

const tableOf = (logic: Logic, pins: readonly number[]): Value[] =>
  Array.from({ length: 1 << pins.length }, (_, row) =>
    evaluate(logic, (at) => ((row >> pins.indexOf(at)) & 1) as Value),
  );

/** Whether two functions of pins agree on every input. False if they have too many to try. */
export function areEqual(first: Logic, second: Logic): boolean {
  const pins = pinsOf(and(first, second));
  return (
    pins.length <= mostTabulated && tableOf(first, pins).join() === tableOf(second, pins).join()
  );
}

/** A function of pins, made anew from its truth table unless that is too large. */
export function rederived(logic: Logic): Logic {
  const pins = pinsOf(logic);
  return pins.length > mostTabulated ? logic : logicOfTable(tableOf(logic, pins), pins.map(pin));
}

/** Logic for a truth table: a parity gate, or an irredundant sum of products of it or of its complement. */
export function logicOfTable(table: TruthTable, inputs: readonly Logic[]): Logic {
  const where = (...values: (Value | undefined)[]): bigint =>
    BigInt(
      `0b${table
        .map((value) => Number(values.includes(value)))
        .reverse()
        .join('')}`,
    );
  const cover = (needed: bigint, allowed: bigint): Logic[][] =>
    irredundantCover(needed, allowed, inputs, inputs.length).products;
  const sum = (products: Logic[][]): Logic =>
    products.some((product) => product.length === 0)
      ? one
      : combine(
          'or',
          products.map((product) => combine('and', product)),
        );

  const parityOf = (row: number): number => row.toString(2).replaceAll('0', '').length & 1;
  if (
    inputs.length > 1 &&
    table.every((value, row) => value === (parityOf(row) ^ Number(table[0] === 1)))
  ) {
    return { kind: 'xor', inverted: table[0] === 1, operands: inputs };
  }
  const [ones, zeros] = [
    cover(where(1), where(1, undefined)),
    cover(where(0), where(0, undefined)),
  ];
  if (table.includes(X)) return or(sum(ones), and(not(sum(zeros)), unknown));
  return zeros.flat().length < ones.flat().length
    ? not(sum(zeros))
    : ones.length > 0
      ? sum(ones)
      : zero;
}

/** Minato and Morreale's recursion, on tables of the first `count` inputs held as bits. */
function irredundantCover(
  needed: bigint,
  allowed: bigint,
  inputs: readonly Logic[],
  count: number,
): { products: Logic[][]; covered: bigint } {
  const everything = (1n << (1n << BigInt(count))) - 1n;
  if (needed === 0n) return { products: [], covered: 0n };
  if (allowed === everything) return { products: [[]], covered: everything };
  const half = 1n << BigInt(count - 1);
  const halves = (bits: bigint): bigint[] => [bits & ((1n << half) - 1n), bits >> half];
  const [[neededLow, neededHigh], [allowedLow, allowedHigh]] = [halves(needed), halves(allowed)];
  const low = irredundantCover(neededLow & ~allowedHigh, allowedLow, inputs, count - 1);
  const high = irredundantCover(neededHigh & ~allowedLow, allowedHigh, inputs, count - 1);
  const both = irredundantCover(
    (neededLow & ~low.covered) | (neededHigh & ~high.covered),
    allowedLow & allowedHigh,
    inputs,
    count - 1,
  );
  const input = inputs[count - 1];
  const complement = not(input);
  return {
    products: [
      ...low.products.map((product) => [...product, complement]),
      ...high.products.map((product) => [...product, input]),
      ...both.products,
    ],
    covered: low.covered | both.covered | ((high.covered | both.covered) << half),
  };
}
