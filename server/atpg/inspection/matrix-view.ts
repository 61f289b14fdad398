import type { Circuit } from '../../circuit/circuit';
import { noNet } from '../../netlist/design';
import { counted, grouped } from '../../base/wording';
import { type Entry, sparseMatrix } from '../../engines/solve/sparse-matrix';
import { NodeNames } from '../explain/node-names';

export interface MatrixEntry {
  /** The index of the row that this entry reads. */
  readonly column: number;
  readonly entry: Entry;
  /** It reads the cycle before, through a flop. */
  readonly isDelayed?: boolean;
}

export interface MatrixRow {
  readonly name: string;
  /** The net to show for it. */
  readonly net: string;
  readonly isInput: boolean;
  /** The row holds the complement of its net, as for an AND or a NOR. */
  readonly isInverted: boolean;
  /** The number of entries is Acken's R. */
  readonly entries: readonly MatrixEntry[];
  /** The entries in its column: Acken's K. */
  readonly readers: number;
  readonly equation: string;
}

export interface MatrixView {
  /** The first rows, up to the limit that was asked for. */
  readonly rows: readonly MatrixRow[];
  readonly rowCount: number;
  readonly columnCount: number;
  /** The number of entries, including the inputs' diagonal: Acken's gamma. */
  readonly entryCount: number;
  readonly density: number;
  readonly text: string;
}

const flipped = (entry: Entry, flips: boolean): Entry =>
  entry === 'u' || !flips ? entry : entry === 'i' ? 'c' : 'i';

/** The sparse matrix in the user's names. Wires inside cells get no rows, and a flop is a column for the cycle before. */
export function matrixView(circuit: Circuit, withForks: boolean, mostRows = Infinity): MatrixView {
  const { network, nodeNet, wiring, flops, outputs } = circuit;
  const matrix = sparseMatrix(network, withForks);
  const { rows } = matrix;
  const flopOutputs = new Set(flops.map((flop) => wiring.outputOf(flop)));

  // By row: if the row is only a wire, the entry for its source; otherwise an entry for itself.
  const through: MatrixEntry[] = [];
  const followed = (column: number, entry: Entry): MatrixEntry => ({
    ...through[column],
    entry: entry === 'u' ? entry : flipped(through[column].entry, entry === 'c'),
  });
  rows.forEach(({ kind, node, entries }, row) => {
    const isWire =
      kind === 'gate' &&
      entries.size === 1 &&
      (nodeNet[node] === noNet || flopOutputs.has(nodeNet[node]));
    const [[column, entry] = [row, 'u' as Entry]] = entries;
    through.push(isWire && entry !== 'u' ? followed(column, entry) : { column: row, entry: 'i' });
  });
  const captures = new Map(
    flops.map(({ state }, flop): [number, MatrixEntry] => {
      const row = matrix.outputs[outputs.length + flop];
      return [
        matrix.rowOfLine[state],
        { ...followed(row, rows[row].isInverted ? 'c' : 'i'), isDelayed: true },
      ];
    }),
  );
  // A flop becomes a delayed column only if a gate feeds it and no other flop reads it directly.
  const captured = new Set([...captures.values()].map(({ column }) => column));
  const isFolded = (row: number): boolean =>
    rows[captures.get(row)?.column ?? -1]?.kind === 'gate' && !captured.has(row);
  const shown = [...rows.keys()].filter((row) => through[row].column === row && !isFolded(row));
  const placeOf = new Map(shown.map((row, place) => [row, place]));
  const readers = new Int32Array(shown.length);
  const entriesOf = shown.map((row) => {
    const capture = captures.get(row);
    const direct = Array.from(rows[row].entries, ([column, entry]) => followed(column, entry));
    return (capture ? [capture] : direct).map((read): MatrixEntry => {
      const earlier = isFolded(read.column) && captures.get(read.column);
      const final = earlier
        ? {
            ...earlier,
            entry: read.entry === 'u' ? read.entry : flipped(earlier.entry, read.entry === 'c'),
          }
        : read;
      const column = placeOf.get(final.column) as number;
      readers[column]++;
      return { ...final, column };
    });
  });

  const names = new NodeNames(circuit);
  // A fork belongs to the node that reads it, and a term to the next gate.
  const forkReaders = new Map<number, number>();
  if (withForks)
    network.reader.forEach((node, edge) =>
      forkReaders.set(matrix.rowOfLine[network.nodeCount + edge], node),
    );
  const nodeOf = (row: number): number => {
    if (rows[row].kind === 'fork') return forkReaders.get(row) as number;
    let at = row;
    while (rows[at].node < 0) at++;
    return rows[at].node;
  };
  const nameOf = (row: number): string => {
    const node = nodeOf(row);
    const flop =
      captures.has(row) && flops[network.controls.lastIndexOf(node) - circuit.inputs.length];
    if (flop) return wiring.cellName(flop);
    if (rows[row].kind === 'fork') {
      const [stem] = rows[row].entries.keys();
      return `${names.name(nodeOf(stem))}->${network.isObserved[node] ? 'OUTPUT' : netName(node)}`;
    }
    return rows[row].node >= 0 && nodeNet[node] !== noNet
      ? netName(node)
      : `${netName(node)}#${placeOf.get(row)}`;
  };
  const netName = (node: number): string =>
    names.placeOf(node) === noNet ? '' : wiring.netName(names.placeOf(node));
  const isInput = (row: number): boolean =>
    ['input', 'unknown'].includes(rows[row].kind) && !captures.has(row);

  const inputCount = shown.filter(isInput).length;
  const entryCount = entriesOf.reduce((sum, { length }) => sum + length, inputCount);
  const columnCount = shown.length + (flops.length > 0 ? shown.length - inputCount : 0);
  const density = entryCount / (shown.length * columnCount);
  return {
    rows: shown.slice(0, mostRows).map((row, place) => {
      const { isInverted } = rows[row];
      const terms = entriesOf[place].map(
        ({ column, entry, isDelayed }) =>
          `${entry}·${nameOf(shown[column])}${isDelayed ? '(t−1)' : ''}`,
      );
      const sum = isInput(row)
        ? rows[row].kind === 'input'
          ? 'input'
          : 'unknown'
        : terms.join(' + ') || '0';
      return {
        name: nameOf(row),
        net: netName(nodeOf(row)),
        isInput: isInput(row),
        isInverted,
        entries: entriesOf[place],
        readers: readers[place],
        equation: sum + (isInverted ? ', inverted' : ''),
      };
    }),
    rowCount: shown.length,
    columnCount,
    entryCount,
    density,
    text: `${grouped(shown.length)} × ${grouped(columnCount)}, ${counted(entryCount, 'entry', 'entries')}, density ${Number(density.toPrecision(2))}. Each row is the OR of other rows, plain (i) or complemented (c).`,
  };
}
