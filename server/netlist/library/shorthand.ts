import { cellOf, type PinDescription, type StorageDescription } from './description';
import type { LibraryCell } from '../cell-library';

/**
 * A built-in cell: each output's function by its name, in Liberty's notation. The inputs are the
 * other names that the functions use. IQ is the stored state.
 */
export interface Shorthand {
  readonly outputs: Readonly<Record<string, string>>;
  readonly floats?: string;
  /** The pins of a bus keeper, which is taken never to drive. */
  readonly holds?: readonly string[];
  readonly storage?: Omit<StorageDescription, 'variables'>;
  /** In a register, the pins that each bit has for itself, with its number after the name. */
  readonly perBit?: readonly string[];
  readonly isScanCell?: boolean;
}

export function cellOfShorthand(
  name: string,
  { outputs, floats, holds = [], storage, perBit = [], isScanCell }: Shorthand,
): LibraryCell {
  const texts = [
    ...Object.values(outputs),
    floats,
    storage?.next,
    storage?.clock,
    storage?.clear,
    storage?.preset,
  ];
  const inputs = new Set(
    texts
      .join(' ')
      .match(/[a-z]\w*/gi)
      ?.filter((word) => word !== 'IQ'),
  );
  const bits = [...Array(storage?.width ?? 0).keys()];
  const pins: PinDescription[] = [
    ...[...inputs].sort().map((input) => ({ name: input, direction: 'input' })),
    ...holds.map((held) => ({ name: held, direction: 'inout' })),
    ...Object.entries(outputs).map(([output, logic]) => ({
      name: output,
      direction: 'output',
      function: logic,
      threeState: floats,
    })),
  ];
  return cellOf({
    name,
    pins: pins.flatMap((own) =>
      perBit.includes(own.name)
        ? bits.map((member) => ({ ...own, name: own.name + member, member }))
        : own,
    ),
    vectors: new Map(perBit.map((vector) => [vector, bits.map((bit) => vector + bit)])),
    stores: storage && [{ ...storage, variables: ['IQ'] }],
    isScanCell,
  });
}

export const mux = (select: string, whenZero: string, whenOne: string): string =>
  `(!${select} & ${whenZero} | ${select} & ${whenOne})`;
export const majority = (a: string, b: string, c: string): string =>
  `${a} & ${b} | ${a} & ${c} | ${b} & ${c}`;
export const mux4 = mux('S1', mux('S0', 'A0', 'A1'), mux('S0', 'A2', 'A3'));

/** A latch that is open while the clock is low, and an AND gate. */
export const clockGate = (enable: string): Shorthand => ({
  outputs: { GCLK: 'CLK & IQ' },
  storage: { kind: 'latch', clock: '!CLK', next: enable },
});

/** sky130 and sg13g2 name the output X, or Y where the gate inverts. */
export const gate = (logic: string, inverts = false): Shorthand => ({
  outputs: inverts ? { Y: `!(${logic})` } : { X: logic },
});

/**
 * The gates whose names spell their functions: `nand3b` has one inverted input, and `a21oi` is two
 * ANDed inputs and one more into a NOR. An inverted input is named with `_N`.
 */
export function gateByName(name: string): Shorthand | undefined {
  const plain = /^(n?)(and|or)([234])(b{0,2})$/.exec(name);
  if (plain) {
    const [, negated, kind, width, bubbles] = plain;
    const isInverted = (index: number): boolean =>
      (kind === 'and' ? index : Number(width) - 1 - index) < bubbles.length;
    const inputs = [...'ABCD'.slice(0, Number(width))].map((input, index) =>
      isInverted(index) ? `!${input}_N` : input,
    );
    return gate(inputs.join(kind === 'and' ? ' & ' : ' | '), negated === 'n');
  }
  const compound = /^([ao])((?:[1-4]b{0,2}){2,4})[ao](i?)$/.exec(name);
  if (!compound) return undefined;
  const [inner, outer] = compound[1] === 'a' ? [' & ', ' | '] : [' | ', ' & '];
  const terms = [...compound[2].matchAll(/(\d)(b*)/g)].map(([, width, bubbles], term) => {
    const inputs = [...'1234'.slice(0, Number(width))].map((digit) => `${'ABCD'[term]}${digit}`);
    return `(${inputs.map((input) => (bubbles ? `!${input}_N` : input)).join(inner)})`;
  });
  return gate(terms.join(outer), compound[3] === 'i');
}
