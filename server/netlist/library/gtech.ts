// Design Compiler's generic cells, which a design is made of until it is compiled.

import type { LibraryCell } from '../cell-library';
import { type CellDescription, cellOf, type PinDescription } from './description';
import { majority, mux, type Shorthand } from './shorthand';

const gate = (logic: string): Shorthand => ({ outputs: { Z: logic } });
const mux4 = (first: number): string =>
  mux('B', mux('A', `D${first}`, `D${first + 1}`), mux('A', `D${first + 2}`, `D${first + 3}`));
const latch = (clock: string, clear?: string, hasInverse = true): Shorthand => ({
  outputs: hasInverse ? { Q: 'IQ', QN: '!IQ' } : { Q: 'IQ' },
  storage: { kind: 'latch', clock, next: 'D', clear },
});

const cells: Record<string, Shorthand> = {
  ZERO: gate('0'),
  ONE: gate('1'),
  BUF: gate('A'),
  NOT: gate('!A'),
  AND_NOT: gate('A & !B'),
  OR_NOT: gate('A | !B'),
  AO21: gate('A & B | C'),
  AO22: gate('A & B | C & D'),
  OA21: gate('(A | B) & C'),
  OA22: gate('(A | B) & (C | D)'),
  AOI21: gate('!(A & B | C)'),
  AOI22: gate('!(A & B | C & D)'),
  AOI222: gate('!(A & B | C & D | E & F)'),
  AOI2N2: gate('!(A & B | !(C | D))'),
  OAI21: gate('!((A | B) & C)'),
  OAI22: gate('!((A | B) & (C | D))'),
  OAI2N2: gate('!((A | B) & !(C & D))'),
  MAJ23: gate(majority('A', 'B', 'C')),
  MUX2: gate(mux('S', 'A', 'B')),
  MUXI2: gate(`!${mux('S', 'A', 'B')}`),
  MUX4: gate(mux4(0)),
  MUX8: gate(mux('C', mux4(0), mux4(4))),
  ADD_AB: { outputs: { S: 'A ^ B', COUT: 'A & B' } },
  ADD_ABC: { outputs: { S: 'A ^ B ^ C', COUT: majority('A', 'B', 'C') } },
  TBUF: { ...gate('A'), floats: '!E' },
  INBUF: { outputs: { DATA_IN: 'PAD_IN' } },
  OUTBUF: { outputs: { PAD_OUT: 'DATA_OUT' }, floats: '!OE' },
  LD1: latch('G'),
  LD2: latch('!GN'),
  LD2_1: latch('!GN', undefined, false),
  LD3: latch('G', '!CD'),
  LD4: latch('!GN', '!CD'),
  LD4_1: latch('!GN', '!CD', false),
  LSR0: { outputs: { Q: 'IQ', QN: '!IQ' }, storage: { kind: 'latch', clear: '!R', preset: '!S' } },
};

/** After FD or FJK, 2 has a clear, 4 a preset and 3 both. S is the scan cell, and 4 or 8 a register. */
function flop(name: string): Shorthand | undefined {
  const [, family, resets, form] = /^F(D|JK)([1-4])([S48]?)$/.exec(name) ?? [];
  const width = Number(form) || undefined;
  if (!family || (width && family !== 'D')) return undefined;
  const data = family === 'D' ? 'D' : mux('IQ', 'J', '!K');
  return {
    outputs: { Q: 'IQ', QN: '!IQ' },
    isScanCell: form === 'S',
    perBit: width ? ['D', 'Q', 'QN'] : undefined,
    storage: {
      kind: 'flop',
      width,
      clock: 'CP',
      next: form === 'S' ? mux('TE', data, 'TI') : data,
      clear: '23'.includes(resets) ? '!CD' : undefined,
      preset: '34'.includes(resets) ? '!SD' : undefined,
    },
  };
}

function plainGate(name: string): Shorthand | undefined {
  const [, negated, kind, width] =
    /^(N?)(AND|OR)([2-58])$/.exec(name) ?? /^X(N?)(O)R([2-4])$/.exec(name) ?? [];
  if (!kind) return undefined;
  const logic = [...'ABCDEFGH'.slice(0, Number(width))].join(
    { AND: ' & ', OR: ' | ' }[kind] ?? ' ^ ',
  );
  return gate(negated ? `!(${logic})` : logic);
}

export function gtechCell(fullName: string): Shorthand | undefined {
  if (fullName === '**TSGEN**') return { outputs: { output: 'function' }, floats: 'three_state' };
  const name = /^GTECH_(\w+)$/.exec(fullName)?.[1];
  if (!name) return undefined;
  return Object.hasOwn(cells, name) ? cells[name] : (flop(name) ?? plainGate(name));
}

/** How an instance is connected, for the cells that take their form from that. */
export interface Shape {
  readonly pinNames: readonly string[];
  readonly widthOf: (pin: string) => number;
  readonly isTiedLow: (pin: string) => boolean;
}

const inputs = (names: readonly string[]): PinDescription[] =>
  names.map((name) => ({ name, direction: 'input' }));

/** Any flop or latch. It is a latch if its clock is tied off. In a flop, `enable` loads `data_in` at once. */
function register(isLatch: boolean): Omit<CellDescription, 'name'> {
  const taken = mux('synch_toggle', mux('synch_enable', 'IQ', 'next_state'), '!IQ');
  return {
    pins: [
      ...inputs(['clear', 'preset', 'next_state', 'clocked_on', 'data_in', 'enable']),
      ...inputs(['synch_clear', 'synch_preset', 'synch_toggle', 'synch_enable']),
      { name: 'Q', direction: 'output', function: 'IQ' },
      { name: 'QN', direction: 'output', function: '!IQ' },
    ],
    stores: [
      isLatch
        ? {
            kind: 'latch',
            variables: ['IQ'],
            clock: 'enable',
            next: 'data_in',
            clear: 'clear',
            preset: 'preset',
          }
        : {
            kind: 'flop',
            variables: ['IQ'],
            clock: 'clocked_on',
            next: `!synch_clear & (synch_preset | ${taken})`,
            clear: 'clear | enable & !data_in',
            preset: 'preset | enable & data_in',
          },
    ],
  };
}

/** Z is the OR of the data buses, each under its condition. */
function selection(
  width: number,
  controls: readonly string[],
  choices: readonly (readonly [data: string, condition: string])[],
): Omit<CellDescription, 'name'> {
  const bus = (
    name: string,
    direction: string,
    logic?: (index: string) => string,
  ): PinDescription[] =>
    Array.from({ length: width }, (_, offset) => {
      const index = width > 1 ? `[${offset}]` : '';
      return {
        name: name + index,
        direction,
        function: logic?.(index),
        bus: width > 1 ? { name, offset } : undefined,
      };
    });
  const sum = (index: string): string =>
    choices.map(([data, condition]) => `${data}${index} & ${condition}`).join(' | ');
  return {
    pins: [
      ...choices.flatMap(([data]) => bus(data, 'input')),
      ...inputs(controls),
      ...bus('Z', 'output', sum),
    ],
  };
}

const mostSelectedBits = 2 ** 14;

/** `key` is the same for all instances of one form. */
export function shapedCell(
  name: string,
  { pinNames, widthOf, isTiedLow }: Shape,
): { key: string; make: () => LibraryCell } | undefined {
  const form = (
    key: unknown,
    describe: () => Omit<CellDescription, 'name'>,
  ): ReturnType<typeof shapedCell> => ({
    key: `${name} ${String(key)}`,
    make: () => cellOf({ name, ...describe() }),
  });
  const unmapped = (): Omit<CellDescription, 'name'> => ({
    pins: [],
    obstacle: "it is an operator of a design written before 'compile', so map the design first",
  });
  if (name === '**SEQGEN**')
    return form(isTiedLow('clocked_on'), () => register(isTiedLow('clocked_on')));
  if (/^[A-Z]+(_(UNS|TC|CI))+_OP$/.test(name)) return form('', unmapped);
  if (name !== 'SELECT_OP' && name !== 'MUX_OP') return undefined;
  const width = widthOf('Z');
  const controls = pinNames.filter((pin) => /^(CONTROL|S)\d+$/.test(pin));
  const data = pinNames.filter((pin) => /^D(ATA)?\d+$/.test(pin));
  const numberOf = (pin: string): number => Number(pin.replace(/\D+/, ''));
  const conditionOf = (pin: string): string =>
    name === 'SELECT_OP'
      ? `CONTROL${numberOf(pin)}`
      : controls
          .map((select) => ((numberOf(pin) >> numberOf(select)) & 1 ? select : `!${select}`))
          .join(' & ');
  const isWhole = data.length === (name === 'MUX_OP' ? 2 ** controls.length : controls.length);
  return isWhole && controls.length > 0 && width * data.length <= mostSelectedBits
    ? form([width, ...pinNames], () =>
        selection(
          width,
          controls,
          data.map((pin) => [pin, conditionOf(pin)]),
        ),
      )
    : form('', unmapped);
}
