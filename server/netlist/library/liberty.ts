import type { SourceText } from '../source';
import {
  type CellDescription,
  cellOf,
  type PinDescription,
  type StorageDescription,
} from './description';
import { type Group, LibertyError, parseLiberty } from './liberty-syntax';
import { lazyLibrary, type Library } from '../cell-library';

const inside = (group: Group, ...kinds: string[]): Group[] =>
  group.groups.filter(({ kind }) => kinds.includes(kind));

export function readLiberty(
  source: SourceText,
): Library & { readonly cellNames: readonly string[] } {
  const refused = (offset: number, message: string): Library & { cellNames: string[] } => ({
    find: () => undefined,
    usableWith: () => [],
    cellNames: [],
    error: { source, offset, message },
  });
  let libraries: Group[];
  try {
    libraries = inside(parseLiberty(source.text), 'library');
  } catch (error) {
    if (error instanceof LibertyError) return refused(error.offset, error.message);
    throw error;
  }
  if (libraries.length === 0)
    return refused(0, 'This is not a Liberty file: it has no library group.');
  const cells = new Map(
    libraries.flatMap((library) => inside(library, 'cell')).map((cell) => [cell.names[0], cell]),
  );
  // Cells for power gating, delay and probing can have a plain gate's function, and even less area.
  const isUsable = ([name, { attributes }]: [string, Group]): boolean =>
    attributes.get('dont_use') !== 'true' && !/lpflow|probe|dly|clk|lsbuf|iso/i.test(name);
  const library = lazyLibrary(
    (name) => {
      const cell = cells.get(name);
      return cell && cellOf(describe(cell));
    },
    () => [...cells].filter(isUsable).map(([name]) => name),
  );
  return { ...library, cellNames: [...cells.keys()] };
}

function describe(cell: Group): CellDescription {
  const stores = inside(cell, 'ff', 'latch', 'ff_bank', 'latch_bank');
  // A cell with an ff group may say the same again as a state table.
  const [table] = stores.length > 0 ? [] : inside(cell, 'statetable');
  const [tableInputs, tableNodes] = [0, 1].map(
    (field) => table?.names[field]?.trim().split(/\s+/) ?? [],
  );
  const pinGroups = inside(cell, 'pin', 'bus', 'bundle');
  const marksScan = (pin: Group): boolean =>
    /scan_in/.test(`${pin.attributes.get('nextstate_type')} ${pin.attributes.get('signal_type')}`);
  let obstacle: string | undefined;
  if (stores.length > 1 || tableNodes.length > 1 || stores[0]?.kind.endsWith('_bank'))
    obstacle = 'it stores more than one bit';
  else if (pinGroups.some(({ kind }) => kind !== 'pin')) obstacle = 'it is a macro with bus pins';
  else if (stores[0]?.attributes.has('clocked_on_also') || stores[0]?.attributes.has('enable_also'))
    obstacle = 'it has two clocks';
  const area = Number(cell.attributes.get('area'));
  return {
    name: cell.names[0],
    pins: pinGroups.flatMap((group) =>
      (group.kind === 'pin' ? group.names : group.names.slice(0, 1)).map((name) =>
        pinOf(name, group),
      ),
    ),
    powerPins: inside(cell, 'pg_pin').flatMap(({ names }) => names),
    storage: stores[0] && storageOf(stores[0]),
    stateTable: table && {
      inputs: tableInputs,
      node: tableNodes[0],
      rows: table.attributes.get('table') ?? '',
    },
    isScanCell: [cell, ...inside(cell, 'test_cell')].some((group) =>
      inside(group, 'pin').some(marksScan),
    ),
    area: Number.isFinite(area) ? area : undefined,
    obstacle,
  };
}

function pinOf(name: string, { attributes, groups }: Group): PinDescription {
  const logic =
    attributes.get('function') ??
    attributes.get('state_function') ??
    attributes.get('internal_node');
  const direction =
    attributes.get('direction') ??
    groups[0]?.attributes.get('direction') ??
    (logic ? 'output' : 'input');
  return { name, direction, function: logic, threeState: attributes.get('three_state') };
}

function storageOf({ kind, names, attributes }: Group): StorageDescription {
  const isFlop = kind === 'ff';
  return {
    kind: isFlop ? 'flop' : 'latch',
    variables: names,
    next: attributes.get(isFlop ? 'next_state' : 'data_in'),
    clock: attributes.get(isFlop ? 'clocked_on' : 'enable'),
    clear: attributes.get('clear'),
    preset: attributes.get('preset'),
  };
}
