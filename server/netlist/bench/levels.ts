// The gates of multi-valued `.bench` netlists.

import type { Word } from '../flat-design';
import { type CellType, outputThenInputs } from '../cell-type';
import { pin, unknown } from '../logic';
import { ReadingError } from '../problem';
import { counted, quoted } from '../../base/wording';

/** The radix stops at ten, because a value is written as one digit. */
export const highestRadix = 10;
export const levelGateNames = [
  'AND',
  'NAND',
  'OR',
  'NOR',
  'NOT',
  'BUFF',
  'MIN',
  'MAX',
  'LIT',
  'CONST',
];

/** With m values: the least or greatest input, or m − 1 less that; m − 1 inside a window and 0 outside; or a constant. */
export type LevelFunction =
  | { readonly kind: 'min' | 'max'; readonly inverted: boolean }
  | { readonly kind: 'window'; readonly low: number; readonly high: number }
  | { readonly kind: 'constant'; readonly value: number };

/** A gate of a multi-valued netlist. As binary logic it is wired to its inputs and always X, so it cannot be misread. */
export interface LevelGate extends CellType {
  readonly levels: LevelFunction;
}

const extremes = new Map<string, LevelFunction>([
  ...['AND', 'MIN', 'BUF', 'BUFF'].map((name) => [name, { kind: 'min', inverted: false }] as const),
  ...['NAND', 'NOT', 'INV'].map((name) => [name, { kind: 'min', inverted: true }] as const),
  ...['OR', 'MAX'].map((name) => [name, { kind: 'max', inverted: false }] as const),
  ['NOR', { kind: 'max', inverted: true }],
]);

export function wholeNumber(word: Word, what: string, lowest: number, highest: number): number {
  const value = /^\d+$/.test(word.text) ? Number(word.text) : NaN;
  if (value >= lowest && value <= highest) return value;
  throw new ReadingError(
    'syntax',
    word,
    `${what} must be a number from ${lowest} to ${highest}, but is ${quoted(word.text)}.`,
  );
}

/** The type of a multi-valued gate. Arguments beyond the type's pins are numbers, not nets. */
export function levelGate(word: Word, given: readonly Word[], radix: number): LevelGate {
  const name = word.text.toUpperCase();
  const check = (fits: boolean, wanted: string): void => {
    if (fits) return;
    const message = `${name} takes ${wanted}, but has ${counted(given.length, 'argument')} here.`;
    throw new ReadingError('bad-connection', word, message);
  };
  const gate = (inputCount: number, levels: LevelFunction): LevelGate => {
    const operands = [unknown, ...Array.from({ length: inputCount }, (_, at) => pin(at + 1))];
    return {
      name,
      origin: 'primitive',
      pins: outputThenInputs(inputCount),
      outputs: [{ pin: 0, logic: { kind: 'xor', inverted: false, operands } }],
      levels,
    };
  };
  if (name === 'CONST') {
    check(given.length === 1, 'one value');
    return gate(0, { kind: 'constant', value: wholeNumber(given[0], 'A constant', 0, radix - 1) });
  }
  if (name === 'LIT') {
    check(given.length === 3, 'a net and the two ends of a window');
    const low = wholeNumber(given[1], "The window's low end", 0, radix - 1);
    const high = wholeNumber(given[2], "The window's high end", low, radix - 1);
    return gate(1, { kind: 'window', low, high });
  }
  const levels = extremes.get(name);
  if (!levels)
    throw new ReadingError(
      'unknown-gate',
      word,
      `${quoted(word.text)} is not a gate of a multi-valued netlist. The gates are ${levelGateNames.join(', ')}.`,
    );
  if (/^(BUF|NOT|INV)/.test(name)) check(given.length === 1, 'one input');
  check(given.length > 0, 'at least one input');
  return gate(given.length, levels);
}
