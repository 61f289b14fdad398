import type { Word } from '../flat-design';
import {
  type CellType,
  clocklessFlop,
  constantType,
  expressionType,
  gateFunctions,
  gateType,
} from '../cell-type';
import { choose, pin, type Value } from '../logic';
import { ReadingError } from '../problem';
import { logicOfTable, widestTable } from '../truth-table';
import { counted, quoted } from '../../base/wording';

/** Which data input of `MUX(s, a, b)` comes first: the one for s = 1, as in ABC, or the one for s = 0. */
export const muxOrders = ['one-first', 'zero-first'] as const;
export type MuxOrder = (typeof muxOrders)[number];

export const benchGateNames = [
  'AND',
  'NAND',
  'OR',
  'NOR',
  'XOR',
  'XNOR',
  'NOT',
  'BUFF',
  'MUX',
  'LUT',
  'DFF',
];

const otherSpellings = new Map(
  Object.entries({ BUFF: 'BUF', INV: 'NOT', DFF0: 'DFF', DFF1: 'DFF' }),
);
const constants = new Map(Object.entries({ gnd: constantType(0), vdd: constantType(1) }));
const muxes = {
  'one-first': expressionType('MUX', 3, choose(pin(1), pin(2), pin(3))),
  'zero-first': expressionType('MUX', 3, choose(pin(1), pin(3), pin(2))),
};
const smallTables = new Map<string, CellType>();

export const constantNamed = (name: string): CellType | undefined =>
  constants.get(name.toLowerCase());

export function muxAssumption(order: MuxOrder): string {
  return `MUX(s, a, b) is taken to give a when s is ${order === 'one-first' ? '1, as in ABC' : '0'}. --mux-order (stuckat.muxOrder) changes that.`;
}

/**
 * The cell type of a gate. It may have fewer pins than `inputs`, as DFFRSE does; the rest are
 * unread.
 */
export function benchGate(
  word: Word,
  table: Word | undefined,
  inputs: readonly Word[],
  muxOrder: MuxOrder,
): CellType {
  const plain = gateFunctions.get(word.text);
  if (plain && inputs.length > 1 && !plain.isSingleInput) return gateType(plain, inputs.length);
  const upper = word.text.toUpperCase();
  const name = otherSpellings.get(upper) ?? upper;
  const check = (fits: boolean, wanted: string): void => {
    if (!fits)
      throw new ReadingError(
        'bad-connection',
        word,
        `${upper} takes ${wanted}, but has ${counted(inputs.length, 'input')} here.`,
      );
  };
  const gate = gateFunctions.get(name);
  if (gate?.isSingleInput || name === 'DFF') check(inputs.length === 1, 'one input');
  if (gate) {
    check(inputs.length > 0, 'at least one input');
    return gateType(gate, inputs.length);
  }
  switch (name) {
    case 'DFF':
      return clocklessFlop;
    case 'DFFRSE': {
      check(inputs.length === 5, 'five inputs');
      const control = inputs.slice(1).find(({ text }) => text.toLowerCase() !== 'gnd');
      if (control)
        throw new ReadingError(
          'unknown-gate',
          control,
          'DFFRSE is read only as ABC writes it, with gnd on its last four pins.',
        );
      return clocklessFlop;
    }
    case 'LIT':
    case 'CONST':
      throw new ReadingError(
        'unknown-gate',
        word,
        `${name} is a gate of multi-valued netlists. Put a line such as RADIX(3) before the first gate.`,
      );
    case 'MUX':
      check(inputs.length === 3, 'three inputs');
      return muxes[muxOrder];
    case 'LUT':
      check(inputs.length <= widestTable, `at most ${widestTable} inputs`);
      return lookUpTable(table ?? word, inputs.length);
  }
  const supply = inputs.length === 0 && constantNamed(name);
  if (supply) return supply;
  throw new ReadingError(
    'unknown-gate',
    word,
    `${quoted(word.text)} is not a known gate. The gates are ${benchGateNames.join(', ')}.`,
  );
}

/** The first input is the lowest bit of the index into the table. */
function lookUpTable(word: Word, inputCount: number): CellType {
  const key = `${inputCount} ${word.text}`;
  const known = smallTables.get(key);
  if (known) return known;
  const bits = /^0x[\da-f]+$/i.test(word.text) ? BigInt(word.text).toString(2) : undefined;
  if (!bits || bits.length > 2 ** inputCount) {
    throw new ReadingError(
      'syntax',
      word,
      `A LUT with ${counted(inputCount, 'input')} needs a table of ${counted(2 ** inputCount, 'bit')}, written like 0x8.`,
    );
  }
  const table = [...bits.padStart(2 ** inputCount, '0')]
    .reverse()
    .map((bit) => Number(bit) as Value);
  const type = expressionType(
    'LUT',
    inputCount,
    logicOfTable(
      table,
      Array.from({ length: inputCount }, (_, index) => pin(index + 1)),
    ),
  );
  if (inputCount <= 4) smallTables.set(key, type);
  return type;
}
