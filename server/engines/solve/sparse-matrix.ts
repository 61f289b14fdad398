import { Draft } from '../../circuit/draft';
import {
  controllingValue,
  fanoutOf,
  inversionOf,
  isGateOp,
  isParity,
  lineCountOf,
  type Network,
  Op,
} from '../../circuit/network';

/** A column taken plain or complemented. Both at once make the row 1, which is `u`. */
export type Entry = 'i' | 'c' | 'u';

export interface Row {
  /** A `term` is one of the extra rows of a parity gate, and a `fork` is a fanout branch. */
  readonly kind: 'input' | 'unknown' | 'gate' | 'term' | 'fork';
  /** The node that it stands for, or -1. */
  readonly node: number;
  /** The row holds the complement of the user's net, as for an AND or a NOR. */
  readonly isInverted: boolean;
  /** By column, which is an earlier row. The row is the OR of these. An input has only its diagonal, which is left out. */
  readonly entries: ReadonlyMap<number, Entry>;
}

/** Acken's sparse matrix model: wiring and logic in one lower triangular matrix. */
export interface SparseMatrix {
  readonly rows: readonly Row[];
  /** The row that carries each line of the network. Only with forks does a branch have its own. */
  readonly rowOfLine: Int32Array;
  /** The row of each observed node. */
  readonly outputs: readonly number[];
}

export function sparseMatrix(network: Network, withForks = false): SparseMatrix {
  const { nodeCount, op, fanin, faninStart, isObserved } = network;
  const rows: Row[] = [];
  const rowOfLine = new Int32Array(lineCountOf(network));
  /** A term is a row and whether the user's value of it is complemented. */
  type Term = readonly [row: number, isComplemented: boolean];
  const add = (kind: Row['kind'], node: number, terms: Term[], isInverted = false): number => {
    const entries = new Map<number, Entry>();
    for (const [column, isComplemented] of terms) {
      const entry = isComplemented === rows[column].isInverted ? 'i' : 'c';
      entries.set(column, (entries.get(column) ?? entry) === entry ? entry : 'u');
    }
    return rows.push({ kind, node, isInverted, entries }) - 1;
  };
  const addParity = (node: number, inputs: number[]): number =>
    inputs.reduce((a, b, index) => {
      const halves = [true, false].map((flip): Term => {
        const half = add('term', -1, [
          [a, flip],
          [b, !flip],
        ]);
        return [half, true];
      });
      return index < inputs.length - 1
        ? add('term', -1, halves)
        : add('gate', node, halves, op[node] === Op.Xnor);
    });

  for (let node = 0; node < nodeCount; node++) {
    const inputs: number[] = [];
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      const stem = rowOfLine[fanin[edge]];
      const forks = withForks && fanoutOf(network, fanin[edge]).length > 1;
      inputs.push((rowOfLine[nodeCount + edge] = forks ? add('fork', -1, [[stem, false]]) : stem));
    }
    const isInverting = inversionOf(op[node]) === 1;
    if (op[node] === Op.Control) rowOfLine[node] = add('input', node, []);
    else if (op[node] === Op.Unknown) rowOfLine[node] = add('unknown', node, []);
    else if (!isGateOp(op[node])) rowOfLine[node] = add('gate', node, [], op[node] === Op.One);
    // An output port needs no row of its own, since it only selects one.
    else if (inputs.length === 1 && isObserved[node] && !isInverting) rowOfLine[node] = inputs[0];
    else if (inputs.length === 1) rowOfLine[node] = add('gate', node, [[inputs[0], isInverting]]);
    else if (isParity(op[node])) rowOfLine[node] = addParity(node, inputs);
    else {
      const isAnd = controllingValue(op[node]) === 0;
      const terms = inputs.map((input): Term => [input, isAnd]);
      rowOfLine[node] = add('gate', node, terms, isAnd !== isInverting);
    }
  }
  return { rows, rowOfLine, outputs: Array.from(network.observed, (node) => rowOfLine[node]) };
}

/** The matrix as gates, for the implication core: an OR for each row, in the user's polarity. */
export function networkOfRows(
  { rows, rowOfLine, outputs }: SparseMatrix,
  source: Network,
): { network: Network; nodeOfRow: Int32Array; rowOfNode: Int32Array } {
  const draft = new Draft();
  const drafted: number[] = [];
  for (const { kind, entries, isInverted } of rows) {
    const terms = Array.from(entries, ([column, entry]) => {
      if (entry === 'u') return draft.add(Op.One);
      const isPlain = (entry === 'i') !== rows[column].isInverted;
      return isPlain ? drafted[column] : draft.add(Op.Nor, [drafted[column]]);
    });
    if (kind === 'input' || kind === 'unknown')
      drafted.push(draft.add(kind === 'input' ? Op.Control : Op.Unknown));
    else drafted.push(draft.add((terms.length > 0 ? Op.Or : Op.Zero) + Number(isInverted), terms));
    if (kind === 'gate') draft.weighted.push(drafted[drafted.length - 1]);
  }
  const observed = outputs.map((row) => draft.add(Op.Or, [drafted[row]]));
  const { network, nodeOf } = draft.finish(draft.levelOrder(), {
    controls: Array.from(source.controls, (node) => drafted[rowOfLine[node]]),
    observed,
    blindSpots: [],
    flopCount: source.flopCount,
    constraint: source.constraint < 0 ? -1 : drafted[rowOfLine[source.constraint]],
  });
  const nodeOfRow = Int32Array.from(drafted, (node) => nodeOf[node]);
  const rowOfNode = new Int32Array(network.nodeCount).fill(-1);
  nodeOfRow.forEach((node, row) => (rowOfNode[node] = row));
  return { network, nodeOfRow, rowOfNode };
}
