import { Op } from '../../circuit/network';
import { placeOf } from '../../circuit/faults/fault';
import { X } from '../../netlist/logic';
import type { Engine, EngineSetting } from './engine';
import { literal, signalOf, valueOf } from './implication';
import { deadEnd, type Move, type Option, Search } from './search';
import { exitsOf, sensitising, withoutProof } from './single-path';

/**
 * Karimi's path tests: sensitise a whole path from an input to an output, and give its input the
 * value that excites the fault. The path is grown from the fault, so that it is sure to cross it.
 */
export function paths(setting: EngineSetting): Engine {
  const search = new Search(setting);
  const { state, network } = search;
  const { fanin, reader, faninStart, op, isObserved, nodeCount } = network;

  return search.engine((fault) => {
    const branch = placeOf(fault) - nodeCount;
    const edgesOf = (taken: readonly Option[], reason: Option['reason']): number[] =>
      taken.flatMap((option) => (option.reason === reason ? (option.edge ?? []) : []));
    const extension = (reason: Option['reason'], edge: number): Option => ({
      reason,
      gate: reader[edge],
      nodes: [fanin[edge]],
      edge,
      literals: sensitising(search, edge),
    });

    const costOf = ({ literals }: Option): number =>
      literals.reduce((sum, held) => sum + search.cost(signalOf(held), valueOf(held)), 0);

    const next = (taken: readonly Option[]): Move => {
      state.work += taken.length;
      const ahead = edgesOf(taken, 'drive');
      if (branch >= 0 && ahead.length === 0) return [extension('drive', branch)];
      const head = ahead.length > 0 ? reader[ahead[ahead.length - 1]] : state.site;
      if (!isObserved[head]) return exitsOf(search, head).map((edge) => extension('drive', edge));

      const tail = fanin[edgesOf(taken, 'extendBack').at(-1) ?? -1] ?? state.site;
      if (op[tail] !== Op.Control) {
        return Array.from({ length: faninStart[tail + 1] - faninStart[tail] }, (_, index) =>
          extension('extendBack', faninStart[tail] + index),
        ).sort((a, b) => costOf(a) - costOf(b));
      }
      if (!taken.some(({ reason }) => reason === 'activate')) {
        // The error must not flip a side input and cancel itself.
        const literals = [
          literal(state.site, state.activating),
          ...ahead.flatMap((edge) => sensitising(search, edge, true)),
          ...(network.constraint < 0 ? [] : [literal(network.constraint, 1)]),
        ];
        return [{ reason: 'activate', gate: state.site, literals }];
      }
      return complete(search, ahead);
    };

    const onConflict = (taken: readonly Option[]): void => {
      if (taken[taken.length - 1].edge === undefined) return;
      const nodes = [
        ...edgesOf(taken, 'extendBack')
          .map((edge) => fanin[edge])
          .reverse(),
        state.site,
        ...edgesOf(taken, 'drive').map((edge) => reader[edge]),
      ];
      search.note({ reason: 'falsePath', nodes });
    };
    return withoutProof(search, search.run({ next, onConflict }));
  });
}

/** Justifies the path's values. The side input of an XOR on the path may be 0 or 1, but not X. */
function complete(search: Search, edges: readonly number[]): Move {
  const { state, network } = search;
  const gate = edges.map((edge) => network.reader[edge]).find((node) => !state.hasError(node));
  if (gate === undefined) {
    const demand = search.nextDemand();
    return demand === undefined ? 'found' : search.justify(demand);
  }
  const open = [gate, state.faulty(gate)].find((signal) => state.values[signal] === X);
  if (open === undefined) {
    search.note({ reason: 'blocked', nodes: [gate] });
    return deadEnd;
  }
  const [side] = state.openInputs(open);
  return search.branch(side, search.easierValue(side), { reason: 'side', gate }).slice(0, 2);
}
