// Verilog's operators: how each is sized (IEEE 1364, 5.4.1), and what it does to four-valued digits.

import type { Operator } from '../logic';
import { digitsOfInteger, integerOfDigits, isKnown } from './constants';

/** The bitwise and reduction operators, each with whether it inverts. */
export const bitwise: ReadonlyMap<string, readonly [Operator, boolean]> = new Map([
  ['&', ['and', false]],
  ['|', ['or', false]],
  ['^', ['xor', false]],
  ['~&', ['and', true]],
  ['~|', ['or', true]],
  ['~^', ['xor', true]],
  ['^~', ['xor', true]],
]);

const arithmetic = new Map<string, (left: bigint, right: bigint) => bigint | undefined>([
  ['+', (left, right) => left + right],
  ['-', (left, right) => left - right],
  ['*', (left, right) => left * right],
  ['/', (left, right) => (right ? left / right : undefined)],
  ['%', (left, right) => (right ? left % right : undefined)],
]);

const relations = new Map<string, (left: bigint, right: bigint) => boolean>([
  ['<', (left, right) => left < right],
  ['>', (left, right) => left > right],
  ['<=', (left, right) => left <= right],
  ['>=', (left, right) => left >= right],
]);

export const isEquality = (operator: string): boolean => /^[=!]==?$/.test(operator);
export const isComparison = (operator: string): boolean =>
  relations.has(operator) || isEquality(operator);
export const isShift = (operator: string): boolean => /^(<<<?|>>>?)$/.test(operator);
export const isLogical = (operator: string): boolean => operator === '&&' || operator === '||';
/** Whether a unary operator's operand takes the width and the sign of its context. */
export const keepsWidth = (operator: string): boolean => /^[-+~]$/.test(operator);
/** The same for both operands of a binary operator. */
export const sharesWidth = (operator: string): boolean =>
  bitwise.has(operator) || arithmetic.has(operator);

const unknownDigits = ({ length }: string): string => 'x'.repeat(length);

export const invertedDigits = (digits: string): string =>
  digits.replace(/./g, (digit) => (digit === '0' ? '1' : digit === '1' ? '0' : 'x'));

export function reducedDigits(operator: Operator, digits: string): string {
  const deciding = operator === 'and' ? '0' : '1';
  if (operator !== 'xor' && digits.includes(deciding)) return deciding;
  if (!isKnown(digits)) return 'x';
  return operator === 'xor'
    ? String(digits.replaceAll('0', '').length % 2)
    : invertedDigits(deciding);
}

/** For an operator of which `sharesWidth` holds. */
export function combinedDigits(
  operator: string,
  left: string,
  right: string,
  isSigned: boolean,
): string {
  const gate = bitwise.get(operator);
  if (gate) {
    const digits = left.replace(/./g, (digit, at: number) =>
      reducedDigits(gate[0], digit + right[at]),
    );
    return gate[1] ? invertedDigits(digits) : digits;
  }
  if (!isKnown(left + right)) return unknownDigits(left);
  const value = arithmetic.get(operator)?.(
    integerOfDigits(left, isSigned),
    integerOfDigits(right, isSigned),
  );
  return value === undefined ? unknownDigits(left) : digitsOfInteger(value, left.length);
}

export function comparedDigits(
  operator: string,
  left: string,
  right: string,
  isSigned: boolean,
): string {
  const relation = relations.get(operator);
  if (relation) {
    if (!isKnown(left + right)) return 'x';
    return relation(integerOfDigits(left, isSigned), integerOfDigits(right, isSigned)) ? '1' : '0';
  }
  const differs =
    operator.length === 3
      ? String(Number(left !== right))
      : reducedDigits('or', combinedDigits('^', left, right, false));
  return operator[0] === '!' ? differs : invertedDigits(differs);
}

/** The bits after a shift, the lowest first. */
export function shifted<Bit>(
  operator: string,
  bits: readonly Bit[],
  amount: number,
  isSigned: boolean,
  zero: Bit,
): Bit[] {
  const fill = operator === '>>>' && isSigned ? bits[bits.length - 1] : zero;
  return bits.map((_, bit) => bits[operator[0] === '<' ? bit - amount : bit + amount] ?? fill);
}

/** Table 5-6 of the standard gives the results of negative exponents. */
export function poweredDigits(base: string, isSigned: boolean, exponent: bigint): string {
  if (!isKnown(base)) return unknownDigits(base);
  let factor = integerOfDigits(base, isSigned);
  if (exponent < 0n && factor === 0n) return unknownDigits(base);
  if (exponent < 0n && factor * factor !== 1n) return digitsOfInteger(0n, base.length);
  let result = 1n;
  for (let rest = exponent < 0n ? -exponent : exponent; rest > 0n; rest >>= 1n) {
    if (rest & 1n) result = BigInt.asUintN(base.length, result * factor);
    factor = BigInt.asUintN(base.length, factor * factor);
  }
  return digitsOfInteger(result, base.length);
}
