import { faninOf, fanoutOf, inversionOf } from '../../circuit/network';
import { placeOf, stuckAt, stuckValueOf } from '../../circuit/faults/fault';
import { Outcome } from '../../engines/solve/circuit-solver';
import { networkOfRows, sparseMatrix } from '../../engines/solve/sparse-matrix';
import type { Engine, EngineSetting } from './engine';
import { type SignalLiteral, literal, type Signal, signalOf } from './implication';
import { type Move, type Option, Search } from './search';
import { exitsOf, sensitising, withoutProof } from './single-path';

/**
 * Acken's path sensitisation on the sparse matrix model, where every line is an OR of terms. The
 * error goes down its column to one row, whose other terms are forced to 0. A row that must be 1
 * then takes one of its terms.
 */
export function matrix(setting: EngineSetting): Engine {
  const model = sparseMatrix(setting.network, true);
  const { network, nodeOfRow, rowOfNode } = networkOfRows(model, setting.network);
  const origin = rowOfNode.map((row) => model.rows[row]?.node ?? -1);
  const search = new Search({ ...setting, network });
  const { state } = search;

  /** An entry's inverter and a fork row only lead on to the next row of the logic. */
  const rowAfter = (exit: number): number => {
    let edge = exit;
    for (let node; isWire((node = network.reader[edge]));)
      edge = network.fanoutEdge[network.fanoutStart[node]];
    return edge;
  };
  const isWire = (node: number): boolean =>
    !network.isObserved[node] &&
    (rowOfNode[node] < 0 || model.rows[rowOfNode[node]].kind === 'fork');

  /** The column that a term reads, and the value there that makes the term 1. */
  const columnOf = (term: Signal): SignalLiteral => {
    let [node, value] = [state.nodeOf(term), 1];
    for (; isWire(node); [node] = faninOf(network, node)) value ^= inversionOf(network.op[node]);
    return literal(node, value);
  };

  const next = (taken: readonly Option[]): Move => {
    const last = taken.findLast(({ edge }) => edge !== undefined)?.edge;
    const head = last === undefined ? state.cone[0] : network.reader[last];
    if (!network.isObserved[head]) {
      return exitsOf(search, head)
        .map(rowAfter)
        .map((edge) => ({
          reason: 'drive',
          gate: network.reader[edge],
          edge,
          literals: [...sensitising(search, edge), ...sensitising(search, edge, true)],
        }));
    }
    const [row, ...queued] = state.unjustified();
    if (row === undefined) return 'found';
    const wanted = new Set(queued.flatMap((other) => state.openInputs(other).map(columnOf)));
    const rank = (term: Signal): number => {
      const column = signalOf(columnOf(term));
      const isHarmless = wanted.has(columnOf(term)) || fanoutOf(network, column).length === 1;
      return rowOfNode[column] + (isHarmless ? 0 : model.rows.length);
    };
    return state
      .openInputs(row)
      .sort((a, b) => rank(a) - rank(b))
      .map((term) => ({
        reason: 'justify',
        gate: state.nodeOf(row),
        aim: literal(row, state.values[row]),
        literals: [literal(term, 1)],
      }));
  };

  const engine = search.engine(() =>
    withoutProof(search, search.activate() ? search.run({ next }) : Outcome.Impossible),
  );
  return (fault, isTraced) => {
    const node = nodeOfRow[model.rowOfLine[placeOf(fault)]];
    const attempt = engine(stuckAt(node, stuckValueOf(fault)), isTraced);
    return { ...attempt, trace: attempt.trace && { ...attempt.trace, model: { network, origin } } };
  };
}
