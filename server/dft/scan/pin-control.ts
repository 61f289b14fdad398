import type { CellType, Storage } from '../../netlist/cell-type';
import {
  constant,
  evaluate,
  type Logic,
  pin,
  pinsOf,
  substitution,
  type Value,
  X,
} from '../../netlist/logic';
import { scanPinsOf } from '../../netlist/scan-pins';

/** Levels for some pins of a cell. */
export type PinLevels = ReadonlyMap<number, number>;

const mostPins = 7;

/**
 * All pin levels that force the logic to `value` whatever the cell stores, the fewest pins first.
 */
export function levelsFor(logic: Logic, value: number): PinLevels[] {
  const pins = pinsOf(logic);
  const found: PinLevels[] = [];
  for (let code = 0; pins.length <= mostPins && code < 3 ** pins.length; code++) {
    const digits = pins.map((_, index) => Math.floor(code / 3 ** index) % 3);
    const holds = ([0, 1] as const).every(
      (stored) =>
        evaluate(
          substitution(pin, constant(stored))(logic),
          (at) => digits[pins.indexOf(at)] as Value,
        ) === value,
    );
    if (holds)
      found.push(
        new Map(pins.flatMap((at, index) => (digits[index] === X ? [] : [[at, digits[index]]]))),
      );
  }
  return found.sort((a, b) => a.size - b.size);
}

/** How to make a flop take any bit: pins at fixed levels, and pins that get the bit, or its inverse. */
export interface Steering {
  readonly fixed: PinLevels;
  readonly carrying: ReadonlyMap<number, boolean>;
}

const steerings = new WeakMap<CellType, Map<string, Steering | undefined>>();

/** The pins in `ties` are left at their levels, if the others can load the flop. */
export function steeringOf(type: CellType, ties: PinLevels = new Map()): Steering | undefined {
  const scan = scanPinsOf(type);
  if (scan)
    return {
      fixed: new Map([[scan.enable, scan.level]]),
      carrying: new Map([[scan.data, scan.inverts]]),
    };
  const known = steerings.get(type) ?? new Map<string, Steering | undefined>();
  const key = [...ties].join();
  if (!known.has(key)) {
    const { next } = type.storage as Storage;
    const tied = substitution((at) => (ties.has(at) ? constant(ties.get(at) as Value) : pin(at)));
    steerings.set(type, known.set(key, cheapestSteering(tied(next)) ?? cheapestSteering(next)));
  }
  return known.get(key);
}

function cheapestSteering(next: Logic): Steering | undefined {
  const [zeros, ones] = [0, 1].map((value) => levelsFor(next, value).slice(0, 40));
  const choices = zeros.flatMap((zero) =>
    ones.map((one): Steering => {
      const pins = [...new Set([...zero.keys(), ...one.keys()])];
      const differs = (at: number): boolean =>
        zero.has(at) && one.has(at) && zero.get(at) !== one.get(at);
      return {
        fixed: new Map(
          pins
            .filter((at) => !differs(at))
            .map((at) => [at, zero.get(at) ?? (one.get(at) as number)]),
        ),
        carrying: new Map(pins.filter(differs).map((at) => [at, zero.get(at) === 1])),
      };
    }),
  );
  const cost = ({ fixed, carrying }: Steering): number =>
    2 * fixed.size + 5 * carrying.size + [...carrying.values()].filter(Boolean).length;
  return choices.sort((a, b) => cost(a) - cost(b))[0];
}

/**
 * The scan equivalent of a flop: the scan cell with its pin names and, with scan off, its function.
 */
export function scanTwinOf(type: CellType, cells: readonly CellType[]): CellType | undefined {
  const drive = (name: string): string | undefined => /\d+$/.exec(name)?.[0];
  const twins = cells.filter((other) => isScanTwin(type, other));
  return twins.find(({ name }) => drive(name) === drive(type.name)) ?? twins[0];
}

function isScanTwin(plain: CellType, other: CellType): boolean {
  const scan = scanPinsOf(other);
  const own = other.pins.map(({ name }) => plain.pins.findIndex((known) => known.name === name));
  if (
    !scan ||
    !plain.storage ||
    plain.part !== undefined ||
    plain.pins.length > mostPins + 2 ||
    own.filter((at) => at >= 0).length < plain.pins.length
  )
    return false;
  const isExtra = (at: number): boolean => at === scan.enable || at === scan.data;
  if (other.pins.some(({ direction }, at) => direction === 'input' && own[at] < 0 !== isExtra(at)))
    return false;
  const parts = ({ storage, outputs, pins }: CellType): (Logic | undefined)[] => [
    ...(['next', 'clock', 'clear', 'preset'] as const).map((part) => storage?.[part]),
    ...plain.outputs.map(
      (wanted) =>
        outputs.find((output) => pins[output.pin].name === plain.pins[wanted.pin].name)?.logic,
    ),
  ];
  const theirs = parts(other);
  return parts(plain).every((mine, part) => {
    for (let row = 0; row < 2 << plain.pins.length; row++) {
      const stored = constant((row & 1) as Value);
      const bit = (at: number): Value => ((row >> (at + 1)) & 1) as Value;
      const value = (logic: Logic | undefined, read: (at: number) => Value): Value =>
        logic ? evaluate(substitution(pin, stored)(logic), read) : 0;
      if (
        value(mine, bit) !==
        value(theirs[part], (at) =>
          at === scan.enable ? ((scan.level ^ 1) as Value) : at === scan.data ? X : bit(own[at]),
        )
      )
        return false;
    }
    return true;
  });
}
