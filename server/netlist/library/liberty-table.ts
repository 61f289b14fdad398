import { mappedStorage } from '../cell-model';
import type { Storage } from '../cell-type';
import { type Logic, pin, substitution, X } from '../logic';
import { storageOfRows, type TableRow, Unmodelled } from '../state-table';

/** Liberty's `statetable`. Each row has the inputs, then the nodes as they are, then as they become. */
export interface StateTable {
  readonly inputs: readonly string[];
  readonly nodes: readonly string[];
  readonly rows: string;
}

/** For an edge, the level before it. */
const levels = new Map(
  Object.entries({ L: '0', H: '1', '-': '01', R: '0', F: '1', '~R': '01', '~F': '01' }),
);
const nextStates = new Map(Object.entries<TableRow['next']>({ L: 0, H: 1, N: 'hold', X, '-': X }));

/** By row, the symbols of each of its three fields. */
function symbolsOf({ inputs, nodes, rows }: StateTable): string[][][] {
  return rows
    .replace(/[\\"]/g, ' ')
    .split(',')
    .filter((line) => line.trim())
    .flatMap((line) =>
      // L/H and H/L stand for two rows.
      line.includes('/') ? ['$1', '$2'].map((side) => line.replace(/([LH])\/([LH])/g, side)) : line,
    )
    .map((line) => {
      const fields = line.split(':').map((field): string[] => field.match(/\S+/g) ?? []);
      const isSound =
        fields.length === 3 &&
        fields.every(
          (symbols, field) =>
            symbols.length === (field === 0 ? inputs : nodes).length &&
            symbols.every((symbol) => (field === 2 ? nextStates : levels).has(symbol)),
        );
      if (!isSound) throw new Unmodelled('its state table cannot be read');
      return fields;
    });
}

/** The flop or latch of one node, which reads itself as `own`. `columnOf` gives an input, or after those another node. */
export function storageOfNode(
  table: StateTable,
  node: string,
  columnOf: (column: number) => Logic,
  own: Logic,
): Storage {
  const index = table.nodes.indexOf(node);
  const lines = symbolsOf(table).map(([inputs, nodes, results]) => ({
    symbols: [...inputs, ...nodes],
    state: levels.get(nodes[index]) as string,
    next: nextStates.get(results[index]) as TableRow['next'],
  }));
  const columns = [...[...table.inputs, ...table.nodes].keys()].filter(
    (column) =>
      column !== table.inputs.length + index &&
      lines.some(({ symbols }) => symbols[column] !== '-'),
  );
  const rows = lines.map(({ symbols, state, next }): TableRow => {
    const used = columns.map((column) => symbols[column]);
    const edges = (prefix: string): NonNullable<TableRow['edge']>[] =>
      used.flatMap((symbol, input) =>
        symbol === `${prefix}R` || symbol === `${prefix}F`
          ? { input, to: symbol.endsWith('R') ? '1' : '0' }
          : [],
      );
    if (edges('').length > 1) throw new Unmodelled('its table has more than one clock edge');
    const inputs = used.map((symbol) => levels.get(symbol) as string);
    return { inputs, edge: edges('')[0], except: edges('~'), state, next };
  });
  // A column is looked up only if the node depends on it, as a library may leave others unmapped.
  const storage = storageOfRows(rows, columns.map(pin));
  return mappedStorage(storage, substitution(columnOf, own));
}
