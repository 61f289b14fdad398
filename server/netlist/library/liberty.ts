import { lazyLibrary, type Library } from '../cell-library';
import type { ScanMark } from '../cell-type';
import type { SourceText } from '../source';
import { type CellDescription, cellOf, type StorageDescription } from './description';
import { pinsOfCell } from './liberty-pins';
import {
  type Group,
  type IncludeReader,
  inside,
  LibertyError,
  parseLiberty,
} from './liberty-syntax';

export function readLiberty(
  source: SourceText,
  readInclude?: IncludeReader,
): Library & { readonly cellNames: readonly string[] } {
  const refused = (error: Library['error']): Library & { cellNames: string[] } => ({
    find: () => undefined,
    usableWith: () => [],
    cellNames: [],
    error,
  });
  let libraries: Group[];
  try {
    libraries = inside(parseLiberty(source, readInclude), 'library');
  } catch (error) {
    if (error instanceof LibertyError) return refused(error);
    throw error;
  }
  if (libraries.length === 0)
    return refused({
      source,
      offset: 0,
      message: 'This is not a Liberty file: it has no library group.',
    });
  const cells = new Map(
    libraries.flatMap((library) => {
      const types = inside(library, 'type');
      return inside(library, 'cell').map((cell) => [cell.names[0] ?? '', { cell, types }] as const);
    }),
  );
  // Cells for power gating, delay and probing can have a plain gate's function, and even less area.
  const isUsable = (name: string): boolean =>
    cells.get(name)?.cell.attributes.get('dont_use') !== 'true' &&
    !/lpflow|probe|dly|clk|lsbuf|iso/i.test(name);
  const library = lazyLibrary(
    (name) => {
      const found = cells.get(name);
      return found && cellOf(describe(found.cell, found.types));
    },
    () => [...cells.keys()].filter(isUsable),
  );
  return { ...library, cellNames: [...cells.keys()] };
}

function describe(cell: Group, libraryTypes: readonly Group[]): CellDescription {
  const types = [...libraryTypes, ...inside(cell, 'type')];
  const { pins, vectors, obstacle } = pinsOfCell(
    cell,
    new Map(types.map((type) => [type.names[0], type])),
  );
  const scanMarks = scanMarksOf(cell, vectors);
  const stores = inside(cell, 'ff', 'latch', 'ff_bank', 'latch_bank').map(storageOf);
  const [table] = inside(cell, 'statetable');
  const [inputs, nodes] = [0, 1].map(
    (field): string[] => table?.names[field]?.match(/[^\s\\]+/g) ?? [],
  );
  // A bank says the same of each bit, so it cannot say how one scan input runs through them.
  const hidesChain = stores.some(
    ({ width = 1, next }) =>
      width > 1 &&
      next?.split(/\W+/).some((name) => scanMarks.get(name) === 'data' && !vectors?.has(name)),
  );
  // A cell with an ff group may say the same again as a state table.
  const usesTable = table && hidesChain;
  const area = Number(cell.attributes.get('area'));
  return {
    name: cell.names[0],
    pins: usesTable ? pins.map((own) => (own.node ? { ...own, function: undefined } : own)) : pins,
    vectors,
    powerPins: inside(cell, 'pg_pin').flatMap(({ names }) => names),
    stores: usesTable ? [] : stores,
    stateTable: table && { inputs, nodes, rows: table.attributes.get('table') ?? '' },
    isScanCell: [...scanMarks.values()].includes('data'),
    scanMarks,
    area: Number.isFinite(area) ? area : undefined,
    obstacle:
      hidesChain && !table ? 'its bank does not say how the scan input reaches each bit' : obstacle,
  };
}

const marks = new Map<string | undefined, ScanMark>([
  ['scan_in', 'data'],
  ['test_scan_in', 'data'],
  ['test_scan_in_inverted', 'data'],
  ['test_scan_enable', 'enable'],
  ['test_scan_enable_inverted', 'inverted enable'],
]);

function scanMarksOf(cell: Group, vectors: CellDescription['vectors']): Map<string, ScanMark> {
  const groups = [cell, ...inside(cell, 'test_cell')]
    .flatMap((group) => inside(group, 'pin', 'bus', 'bundle'))
    .flatMap((group) => [group, ...inside(group, 'pin')]);
  return new Map(
    groups.flatMap(({ names, attributes }) => {
      const mark =
        marks.get(attributes.get('signal_type')) ?? marks.get(attributes.get('nextstate_type'));
      return mark
        ? names
            .flatMap((name) => [name, ...(vectors?.get(name) ?? [])])
            .map((name) => [name, mark] as const)
        : [];
    }),
  );
}

function storageOf({ kind, names, attributes }: Group): StorageDescription {
  const isFlop = kind.startsWith('ff');
  const isBank = kind.endsWith('_bank');
  // Names of reference pins may come before the two variables.
  const variables = (isBank ? names.slice(0, -1) : names).slice(-2);
  return {
    kind: isFlop ? 'flop' : 'latch',
    variables,
    width: isBank ? Math.max(1, Number.parseInt(names[names.length - 1]) || 1) : undefined,
    next: attributes.get(isFlop ? 'next_state' : 'data_in'),
    clock: attributes.get(isFlop ? 'clocked_on' : 'enable'),
    slaveClock: attributes.get(isFlop ? 'clocked_on_also' : 'enable_also'),
    clear: attributes.get('clear'),
    preset: attributes.get('preset'),
  };
}
