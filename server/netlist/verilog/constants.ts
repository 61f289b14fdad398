import { limits } from '../limits';
import { ReadingError } from '../problem';
import type { Span } from '../source';
import { grouped, quoted } from '../../base/wording';
import { NotNetlist } from './syntax';

/** The width and the sign of an expression, or of the context that it is evaluated in. */
export interface ValueType {
  readonly width: number;
  readonly isSigned: boolean;
}

export interface Constant {
  /** 0, 1, x and z, the lowest first. */
  readonly digits: string;
  readonly isSigned: boolean;
  /** The digit that fills any context, for a number without a size such as `'bz`. */
  readonly fill?: string;
}

export const integerType: ValueType = { width: 32, isSigned: true };
export const oneBit: ValueType = { width: 1, isSigned: false };

const bitsPerDigit: Record<string, number> = { b: 1, o: 3, h: 4 };
export const reversed = (text: string): string =>
  text.length === 1 ? text : [...text].reverse().join('');

export function checkWidth(width: number, span: Span): void {
  if (width > limits.busWidth) {
    const message = `This is wider than the limit of ${grouped(limits.busWidth)} bits.`;
    throw new ReadingError('too-large', span, message);
  }
}

export const typeOfConstant = ({ digits, isSigned }: Constant): ValueType => ({
  width: digits.length,
  isSigned,
});

/** The digits in a context. The context's sign decides how they are extended (IEEE 1364, 5.5.2). */
export function extended({ digits, fill }: Omit<Constant, 'isSigned'>, type: ValueType): string {
  if (digits.length >= type.width) return digits.slice(0, type.width);
  return digits.padEnd(type.width, fill ?? (type.isSigned ? digits[digits.length - 1] : '0'));
}

export const isKnown = (digits: string): boolean => !/[xz]/.test(digits);

export function integerOfDigits(digits: string, isSigned: boolean): bigint {
  const value = BigInt(`0b0${reversed(digits)}`);
  return isSigned ? BigInt.asIntN(digits.length, value) : value;
}

export const digitsOfInteger = (value: bigint, width: number): string =>
  reversed(BigInt.asUintN(width, value).toString(2)).padEnd(width, '0');

export function constantOfNumber(text: string, span: Span): Constant {
  const invalid = (): Error =>
    new ReadingError('syntax', span, `${quoted(text)} is not a valid number.`);
  if (/^'[01xz]$/i.test(text))
    return { digits: text[1].toLowerCase(), isSigned: false, fill: text[1].toLowerCase() };
  const parts = /^(?:(\d*)'(s?)([bodh]))?([\da-z?]+)$/.exec(text.toLowerCase());
  if (!parts && text.includes("'")) throw invalid();
  if (!parts || (!parts[3] && !/^\d+$/.test(text))) throw new NotNetlist(span, 'a real number');
  const [, size, sign = 's', base = 'd'] = parts;
  const written = parts[4].replaceAll('?', 'z');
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
  } else if (/^\d+$/.test(written)) binary = `${sign && '0'}${BigInt(written).toString(2)}`;
  else if (/^[xz]$/.test(written)) binary = written;
  else throw invalid();
  const padding = binary[0] === '1' ? '0' : binary[0];
  const width = size ? Number(size) : Math.max(32, binary.length);
  const digits = reversed(binary).slice(0, width).padEnd(width, padding);
  return { digits, isSigned: sign === 's', fill: size || padding === '0' ? undefined : padding };
}

const escapes: Record<string, string> = { n: '\n', t: '\t' };

/** Eight bits for each character. The text still has its quotes. */
export function constantOfString(text: string, span: Span): Constant {
  const characters = text
    .slice(1, -1)
    .replace(/\\([0-7]{1,3}|.)/g, (_, code: string) =>
      /^[0-7]/.test(code) ? String.fromCharCode(parseInt(code, 8)) : (escapes[code] ?? code),
    );
  if (characters.length * 8 > limits.busWidth) throw new NotNetlist(span, 'a very long string');
  const bytes = [...(characters || '\0')].map((one) =>
    digitsOfInteger(BigInt(one.charCodeAt(0)), 8),
  );
  return { digits: bytes.reverse().join(''), isSigned: false };
}
