// The cells of Yosys that work on whole words. Its single-bit cells are in `library/yosys.ts`.
import { clocklessFlop, expressionType } from '../cell-type';
import { pin, type Value } from '../logic';
import { ReadingError } from '../problem';
import type { Span } from '../source';
import { logicOfTable, widestTable } from '../truth-table';
import { type Expression, type Name, NotNetlist } from '../verilog/syntax';
import { busOf, constantAt, nameAt, type OwnCells, pinAt, type Statements } from './statements';

export interface WordCell extends Span {
  readonly type: Name;
  readonly name?: Name;
  /** The bits on a pin, and those of a parameter as a text, each from the lowest. */
  readonly bits: (pin: string) => Expression[];
  readonly parameter: (name: string) => string;
}

const unary: Readonly<Record<string, string>> = {
  $not: '~',
  $reduce_and: '&',
  $reduce_or: '|',
  $reduce_bool: '|',
  $reduce_xor: '^',
  $reduce_xnor: '~^',
  $logic_not: '!',
};
const binary: Readonly<Record<string, string>> = {
  $and: '&',
  $or: '|',
  $xor: '^',
  $xnor: '~^',
  $logic_and: '&&',
  $logic_or: '||',
  $eq: '==',
  $ne: '!=',
};

/** The family of single-bit cells, and which pin of the word-level cell each of their pins is. */
const storing: Readonly<Record<string, readonly [string, Record<string, string>]>> = {
  $dff: ['DFF', { C: 'CLK' }],
  $dffe: ['DFFE', { C: 'CLK', E: 'EN' }],
  $adff: ['DFF', { C: 'CLK', R: 'ARST' }],
  $adffe: ['DFFE', { C: 'CLK', R: 'ARST', E: 'EN' }],
  $sdff: ['SDFF', { C: 'CLK', R: 'SRST' }],
  $sdffe: ['SDFFE', { C: 'CLK', R: 'SRST', E: 'EN' }],
  $sdffce: ['SDFFCE', { C: 'CLK', R: 'SRST', E: 'EN' }],
  $dffsr: ['DFFSR', { C: 'CLK', S: 'SET', R: 'CLR' }],
  $dffsre: ['DFFSRE', { C: 'CLK', S: 'SET', R: 'CLR', E: 'EN' }],
  $dlatch: ['DLATCH', { E: 'EN' }],
  $adlatch: ['DLATCH', { E: 'EN', R: 'ARST' }],
};

function expressionOf(cell: WordCell): Expression | undefined {
  const { type, bits, parameter, start, end } = cell;
  const place = { start, end };
  const operand = (name: string): Expression => {
    const own = bits(name);
    const others = /^\$(eq|ne)$/.test(type.text) ? [bits('A'), bits('B')] : [bits('Y')];
    const isExtended = parameter('A_SIGNED').includes('1') && !/reduce|logic/.test(type.text);
    const width = isExtended ? Math.max(own.length, ...others.map(({ length }) => length)) : 0;
    const signs = Array.from({ length: width - own.length }, () => own[own.length - 1]);
    return busOf([...own, ...signs], cell);
  };
  if (Object.hasOwn(unary, type.text))
    return { kind: 'unary', operator: unary[type.text], operand: operand('A'), ...place };
  if (Object.hasOwn(binary, type.text))
    return {
      kind: 'binary',
      operator: binary[type.text],
      operands: ['A', 'B'].map(operand),
      ...place,
    };
  const choice = (select: string, whenTrue: Expression, whenFalse: Expression): Expression => ({
    kind: 'conditional',
    condition: operand(select),
    whenTrue,
    whenFalse,
    ...place,
  });
  if (type.text === '$pos' || type.text === '$buf') return operand('A');
  if (type.text === '$mux') return choice('S', operand('B'), operand('A'));
  if (type.text !== '$tribuf') return undefined;
  const floating = bits('Y').map(() => constantAt('z', cell));
  return choice('EN', operand('A'), busOf(floating, cell));
}

function addStores(module: Statements, cells: OwnCells, cell: WordCell): void {
  const { type, bits, parameter } = cell;
  const [outputs, data] = [bits('Q'), bits('D')];
  const bitOf = (own: readonly Expression[], bit: number): Expression => own[bit % own.length];
  outputs.forEach((output, bit) => {
    const name =
      cell.name && outputs.length > 1 ? nameAt(`${cell.name.text}[${bit}]`, cell.name) : cell.name;
    if (!Object.hasOwn(storing, type.text))
      return cells.add(
        module,
        ['DFF', () => clocklessFlop],
        [output, bitOf(data, bit)],
        cell,
        name,
      );
    const [family, controls] = storing[type.text];
    const letters = Object.values(controls).map((control) => {
      const edge = parameter(`${control}_POLARITY`).includes('1') ? 'P' : 'N';
      return edge + (control.endsWith('RST') ? +(parameter(`${control}_VALUE`)[bit] === '1') : '');
    });
    const pins = Object.entries({ Q: 'Q', D: 'D', ...controls }).map(([own, control]) =>
      pinAt(nameAt(own, cell), bitOf(bits(control), bit)),
    );
    module.instantiate(nameAt(`$_${family}_${letters.join('')}_`, type), name, pins, cell);
  });
}

function addTable(module: Statements, cells: OwnCells, cell: WordCell): void {
  const inputs = cell.bits('A');
  const { length } = inputs;
  if (length > widestTable)
    throw new ReadingError('too-large', cell.type, `A LUT takes at most ${widestTable} inputs.`);
  const digits = cell.parameter('LUT').padEnd(2 ** length, '0');
  const table = Array.from(digits.slice(0, 2 ** length), (digit) => {
    const level = '01'.indexOf(digit);
    return (level < 0 ? 2 : level) as Value;
  });
  const pins = inputs.map((_, at) => pin(at + 1));
  cells.add(
    module,
    [`LUT ${digits}`, () => expressionType('LUT', length, logicOfTable(table, pins))],
    [cell.bits('Y')[0], ...inputs],
    cell,
    cell.name,
  );
}

/** Gates, multiplexers, tables and flops are a netlist already. Arithmetic and memories are not. */
export function addWordCell(module: Statements, cells: OwnCells, cell: WordCell): void {
  const { text } = cell.type;
  if (Object.hasOwn(storing, text) || text === '$ff' || text === '$_FF_')
    return addStores(module, cells, cell);
  if (text === '$lut') return addTable(module, cells, cell);
  const value = expressionOf(cell);
  if (!value) throw new NotNetlist(cell.type, `the cell ${text}`);
  module.assign(busOf(cell.bits('Y'), cell), value, cell);
}
