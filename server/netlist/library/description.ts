import type { CellOutput, PinType, Storage } from '../cell-type';
import { type Logic, not, pin, state, X } from '../logic';
import { storageOfRows, type TableRow, Unmodelled } from '../state-table';
import { parseFunction } from './function';
import type { LibraryCell } from '../cell-library';

export interface PinDescription {
  readonly name: string;
  readonly direction: string;
  readonly function?: string;
  /** The output floats while this holds. */
  readonly threeState?: string;
}

export interface StorageDescription {
  readonly kind: Storage['kind'];
  /** The names of the state and of its complement. */
  readonly variables: readonly string[];
  readonly next?: string;
  readonly clock?: string;
  /** With both active the state is X, whatever the library says: tools and models disagree there. */
  readonly clear?: string;
  readonly preset?: string;
}

/** A cell in Liberty's terms, with its functions still as text. */
export interface CellDescription {
  readonly name: string;
  readonly pins: readonly PinDescription[];
  readonly powerPins?: readonly string[];
  readonly storage?: StorageDescription;
  readonly stateTable?: {
    readonly inputs: readonly string[];
    readonly node: string;
    readonly rows: string;
  };
  readonly isScanCell?: boolean;
  readonly area?: number;
  /** Set where the cell holds something that has no model. */
  readonly obstacle?: string;
}

export function cellOf(description: CellDescription): LibraryCell {
  const signals = description.pins.filter(({ direction }) => direction !== 'internal');
  const drives = ({ direction, function: logic }: PinDescription): boolean =>
    direction === 'output' || (direction === 'inout' && logic !== undefined);
  const pins = signals.map((signal): PinType => ({
    name: signal.name,
    direction: drives(signal) ? 'output' : 'input',
  }));
  try {
    if (description.obstacle) throw new Unmodelled(description.obstacle);
    // Only a cell with nothing but inputs is physical. A bus holder has an inout pin, so it is
    // kept.
    if (signals.every(({ direction }) => direction === 'input')) return { kind: 'physical' };
    const read = functionReader(description, pins);
    const outputs = signals.flatMap((signal, index): CellOutput[] => {
      if (!drives(signal)) return [];
      if (signal.function === undefined)
        throw new Unmodelled(`its output ${signal.name} has no function`);
      return [
        {
          pin: index,
          logic: read(signal.function),
          enable: signal.threeState ? not(read(signal.threeState)) : undefined,
        },
      ];
    });
    const { name, area, isScanCell, powerPins = [] } = description;
    const storage = storageOf(description, read);
    return {
      kind: 'logic',
      powerPins,
      type: { name, origin: 'library', pins, outputs, storage, area, isScanCell },
    };
  } catch (error) {
    if (error instanceof Unmodelled) return { kind: 'black-box', reason: error.message, pins };
    throw error;
  }
}

/** Reads functions over the cell's pins. An inout pin that is read gets a twin, which is added to `pins`. */
function functionReader(
  { pins: described, storage, stateTable }: CellDescription,
  pins: PinType[],
): (text: string) => Logic {
  const open = new Set<string>();
  const logicOf = (name: string): Logic => {
    if (name === storage?.variables[0] || name === stateTable?.node) return state;
    if (name === storage?.variables[1]) return not(state);
    const source = described.find((candidate) => candidate.name === name);
    let index = pins.findIndex(
      (candidate) => candidate.name === name && candidate.direction === 'input',
    );
    if (index < 0 && source?.direction === 'inout')
      index = pins.push({ name, direction: 'input', isTwin: true }) - 1;
    if (index >= 0) return pin(index);
    if (source?.function === undefined || open.has(name))
      throw new Unmodelled(`its functions use ${name}, which it does not define`);
    open.add(name);
    const logic = parseFunction(source.function, logicOf);
    open.delete(name);
    return logic;
  };
  return (text) => parseFunction(text, logicOf);
}

function storageOf(
  { storage, stateTable }: CellDescription,
  read: (text: string) => Logic,
): Storage | undefined {
  if (stateTable)
    return storageOfRows(
      rowsOf(stateTable.rows, stateTable.inputs.length),
      stateTable.inputs.map(read),
    );
  if (!storage) return undefined;
  if (storage.kind === 'flop' && !(storage.next && storage.clock))
    throw new Unmodelled('its ff group lacks next_state or clocked_on');
  const [clear, preset] = [storage.clear, storage.preset].map((text) =>
    text ? read(text) : undefined,
  );
  return {
    kind: storage.kind,
    next: read(storage.next ?? '0'),
    clock: read(storage.clock ?? '0'),
    clear,
    preset,
  };
}

const levels: Record<string, string | undefined> = { L: '0', H: '1', '-': '01', R: '0', F: '1' };
const nextStates: Record<string, TableRow['next'] | undefined> = {
  L: 0,
  H: 1,
  N: 'hold',
  X,
  '-': X,
};

function rowsOf(table: string, inputCount: number): TableRow[] {
  // L/H and H/L stand for two rows. A row for "no such edge" only says that the state holds.
  const lines = table
    .replaceAll('\\', ' ')
    .split(',')
    .filter((line) => line.trim() && !/~[RF].*:\s*N\s*$/s.test(line));
  return lines
    .flatMap((line) =>
      line.includes('/') ? ['$1', '$2'].map((side) => line.replace(/([LH])\/([LH])/g, side)) : line,
    )
    .map((line) => {
      const [inputs, [stored] = [], [result] = []] = line
        .split(':')
        .map((field) => field.trim().split(/\s+/));
      const edge = inputs.findIndex((symbol) => symbol === 'R' || symbol === 'F');
      const next = nextStates[result];
      if (
        inputs.length !== inputCount ||
        next === undefined ||
        ![...inputs, stored].every((symbol) => levels[symbol])
      ) {
        throw new Unmodelled('its state table cannot be read');
      }
      return {
        inputs: inputs.map((symbol) => levels[symbol] as string),
        edge: edge < 0 ? undefined : { input: edge, to: inputs[edge] === 'R' ? '1' : '0' },
        state: levels[stored] as string,
        next,
      };
    });
}
