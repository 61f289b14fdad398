import type { CellType, Storage } from './cell-type';
import {
  choose,
  constant,
  literalOf,
  type Logic,
  not,
  pin,
  pinsOf,
  substitution,
  withConstantsFolded,
} from './logic';
import { areEqual, rederived } from './truth-table';

export interface ScanPins {
  /** While `enable` is at `level`, the flop takes `data`, or its inverse if it `inverts`. */
  readonly enable: number;
  readonly level: 0 | 1;
  readonly data: number;
  readonly inverts: boolean;
}

const scanInName =
  /^(S[ID]|SCD|SD?IN?|T[ID]|(scan|test)_?(s?in?|d(ata)?)(_?in?)?)(_[NB])?[\d[\]]*$/i;
const dataName = /^(D|DI|DIN|data(_?in)?)[\d[\]]*$/i;
const activeLowName = /(_N|_B|EN[NB]|EB)$|^N_?[ST]E$/i;
/** The stored state, as one more input of a function. */
const oldState = pin(-1);

const known = new WeakMap<CellType, ScanPins | undefined>();

/**
 * The pins of a multiplexed scan cell. The function gives the ways to read it as one. Among these
 * the library's marks decide, and where it has none, the pins' names.
 */
export function scanPinsOf(type: CellType): ScanPins | undefined {
  if (type.storage?.kind !== 'flop' || (type.origin !== 'library' && type.origin !== 'module'))
    return undefined;
  if (!known.has(type)) known.set(type, bestOf(type, selectionsOf(type.storage)));
  return known.get(type);
}

const cofactor = (logic: Logic, at: number, level: number): Logic =>
  withConstantsFolded(
    substitution((index) => (index === at ? constant(level ? 1 : 0) : pin(index)))(logic),
  );

/** Each pin and level at which the flop takes one other pin, which it ignores at the other level. */
function selectionsOf(storage: Storage): ScanPins[] {
  const read = pinsOf(storage.next);
  // With fewer than three pins, a select can only choose between data and the old state or a reset
  // value.
  if (read.length < 3) return [];
  const next = substitution(pin, oldState)(storage.next);
  return read.flatMap((enable) =>
    ([1, 0] as const).flatMap((level) => {
      const [shifting, working] = [level, level ^ 1].map((value) => cofactor(next, enable, value));
      const { base, inverted } = literalOf(rederived(shifting));
      if (base.kind !== 'pin' || base.pin < 0) return [];
      const data = base.pin;
      const isIgnored =
        !pinsOf(working).includes(data) ||
        areEqual(cofactor(working, data, 0), cofactor(working, data, 1));
      return isIgnored ? [{ enable, level, data, inverts: inverted }] : [];
    }),
  );
}

function bestOf({ pins, scanMarks }: CellType, choices: ScanPins[]): ScanPins | undefined {
  const clues = ({ enable, level, data }: ScanPins): boolean[] => [
    scanMarks?.get(pins[data].name) === 'data',
    scanMarks?.get(pins[enable].name) === (level ? 'enable' : 'inverted enable'),
    // In a cell of several bits, the chain runs from one to the next inside.
    Boolean(pins[data].isInner && pins[data].name.startsWith('IQ')),
    scanInName.test(pins[data].name),
    !dataName.test(pins[data].name),
    activeLowName.test(pins[enable].name) === (level === 0),
  ];
  const scoreOf = (choice: ScanPins): number =>
    clues(choice).reduce((score, holds) => 2 * score + Number(holds), 0);
  return choices.sort((a, b) => scoreOf(b) - scoreOf(a))[0];
}

/**
 * What a flop captures. Chains are traced gate by gate, so a scan cell whose function hides its
 * multiplexer, as a sum of all prime implicants does, is given one.
 */
export function nextStateOf(type: CellType): Logic {
  const { next } = type.storage as Storage;
  const scan = scanPinsOf(type);
  if (!scan) return next;
  const { enable, level, data, inverts } = scan;
  if (literalOf(cofactor(next, enable, level)).base.kind === 'pin') return next;
  return choose(
    level ? pin(enable) : not(pin(enable)),
    inverts ? not(pin(data)) : pin(data),
    cofactor(cofactor(next, enable, level ^ 1), data, 0),
  );
}
