import type { CellType } from '../../netlist/cell-type';
import { evaluate, pinsOf, X } from '../../netlist/logic';
import type { Level } from './mode';

export interface ScanPins {
  /** While `enable` is at `level`, the flop takes `data`. */
  readonly enable: number;
  readonly level: Level;
  readonly data: number;
}

const known = new WeakMap<CellType, ScanPins | undefined>();

/** The pins of a multiplexed scan cell, found from its next-state function, since not every library marks them. */
export function scanPinsOf(type: CellType): ScanPins | undefined {
  if (type.storage?.kind !== 'flop' || (type.origin !== 'library' && type.origin !== 'module'))
    return undefined;
  if (!known.has(type)) known.set(type, findScanPins(type));
  return known.get(type);
}

function findScanPins({ storage, pins }: CellType): ScanPins | undefined {
  const read = storage ? pinsOf(storage.next) : [];
  // With fewer than three pins, a select can only choose between data and the old state or a reset
  // value.
  if (!storage || read.length < 3) return undefined;
  for (const enable of read) {
    const level =
      /(_N|_B|EN?N|EB)$/i.test(pins[enable].name) && !/^S?EN$/i.test(pins[enable].name) ? 0 : 1;
    const passes = (data: number, bit: Level): boolean =>
      evaluate(storage.next, (pin) => (pin === enable ? level : pin === data ? bit : X)) === bit;
    const data = read.find((pin) => pin !== enable && passes(pin, 0) && passes(pin, 1));
    if (data !== undefined) return { enable, level, data };
  }
  return undefined;
}
