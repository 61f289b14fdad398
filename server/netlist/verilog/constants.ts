import { limits } from '../limits';
import { ReadingError } from '../problem';
import type { Span } from '../source';
import { grouped, quoted } from '../../base/wording';
import { type Expression, NotNetlist } from './syntax';

/** Digits 0, 1, x and z, the lowest first. `fill` extends a number that has no width of its own. */
export interface Constant {
  readonly digits: string;
  readonly isSized: boolean;
  readonly fill: string;
}

const bitsPerDigit: Record<string, number> = { b: 1, o: 3, h: 4 };
const reversed = (text: string): string => [...text].reverse().join('');

export function checkWidth(width: number, span: Span): void {
  if (width > limits.busWidth) {
    const message = `This is wider than the limit of ${grouped(limits.busWidth)} bits.`;
    throw new ReadingError('too-large', span, message);
  }
}

export function constantOfNumber(text: string, span: Span): Constant {
  const invalid = (): Error =>
    new ReadingError('syntax', span, `${quoted(text)} is not a valid number.`);
  if (/^'[01xz]$/i.test(text))
    return { digits: text[1].toLowerCase(), isSized: false, fill: text[1].toLowerCase() };
  const parts = /^(?:(\d*)'s?([bodh]))?([\da-z?]+)$/.exec(text.toLowerCase());
  if (!parts || (!parts[2] && !/^\d+$/.test(text))) throw new NotNetlist(span, 'a real number');
  const [, size, base = 'd'] = parts;
  const written = parts[3].replaceAll('?', 'z');
  checkWidth(Math.max(Number(size ?? 0), written.length), span);
  if (size && Number(size) === 0) throw invalid();
  let binary = '';
  if (base !== 'd') {
    const width = bitsPerDigit[base];
    for (const digit of written) {
      const value = parseInt(digit, 2 ** width);
      if (digit === 'x' || digit === 'z') binary += digit.repeat(width);
      else if (Number.isNaN(value)) throw invalid();
      else binary += value.toString(2).padStart(width, '0');
    }
  } else if (/^\d+$/.test(written)) binary = BigInt(written).toString(2);
  else if (/^[xz]$/.test(written)) binary = written;
  else throw invalid();
  const fill = binary[0] === '1' ? '0' : binary[0];
  const width = size ? Number(size) : Math.max(32, binary.length);
  const digits = reversed(binary).slice(0, width).padEnd(width, fill);
  return { digits, isSized: Boolean(size), fill: size ? '0' : fill };
}

export function constantOfInteger(value: number, width?: number): Constant {
  const size = width ?? 32;
  const digits = reversed(BigInt.asUintN(size, BigInt(value)).toString(2)).padEnd(size, '0');
  return {
    digits,
    isSized: width !== undefined,
    fill: width === undefined && value < 0 ? '1' : '0',
  };
}

const arithmetic: Record<string, (left: number, right: number) => number | boolean> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => Math.trunc(left / right),
  '%': (left, right) => left % right,
  '**': (left, right) => left ** right,
  '<<': (left, right) => left * 2 ** right,
  '>>': (left, right) => Math.floor(left / 2 ** right),
  '<': (left, right) => left < right,
  '>': (left, right) => left > right,
  '<=': (left, right) => left <= right,
  '>=': (left, right) => left >= right,
  '==': (left, right) => left === right,
  '!=': (left, right) => left !== right,
};

export type ParameterLookup = (name: string) => Constant | undefined;

/** A number or a parameter, with its width; undefined for anything else. */
export function plainConstant(
  expression: Expression,
  parameter: ParameterLookup,
): Constant | undefined {
  if (expression.kind === 'number') return constantOfNumber(expression.text, expression);
  const isName = expression.kind === 'reference' && !expression.select;
  return isName ? parameter(expression.name.text) : undefined;
}

/** The value of an index, a bound or a count. */
export function integerOf(expression: Expression, parameter: ParameterLookup): number {
  if (expression.kind === 'number' && /^\d{1,9}$/.test(expression.text))
    return Number(expression.text);
  const inner = (operand: Expression): number => integerOf(operand, parameter);
  const constant = plainConstant(expression, parameter);
  let value = NaN;
  if (constant && !/[xz]/.test(constant.digits)) {
    value = parseInt(reversed(constant.digits), 2);
    if (constant.fill === '1') value -= 2 ** constant.digits.length;
  } else if (expression.kind === 'unary' && '+-'.includes(expression.operator)) {
    value = Number(arithmetic[expression.operator](0, inner(expression.operand)));
  } else if (expression.kind === 'binary' && expression.operator in arithmetic) {
    const apply = arithmetic[expression.operator];
    value = expression.operands.map(inner).reduce((left, right) => Number(apply(left, right)));
  } else if (expression.kind === 'conditional') {
    value = inner(inner(expression.condition) ? expression.whenTrue : expression.whenFalse);
  }
  if (!Number.isSafeInteger(value))
    throw new NotNetlist(expression, 'an index or a size that is not a constant');
  return value;
}
