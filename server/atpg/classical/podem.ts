import { controllingValue, inversionOf, isGateOp, isParity } from '../../circuit/network';
import { X } from '../../netlist/logic';
import type { Engine, EngineSetting } from './engine';
import { literal, type Signal } from './implication';
import { deadEnd, type Move, Search } from './search';

/**
 * Goel's PODEM ("An Implicit Enumeration Algorithm to Generate Tests for Combinational Logic
 * Circuits"): it decides inputs only, and simulates each decision forward.
 */
export function podem(setting: EngineSetting): Engine {
  const search = new Search(setting);
  const { state } = search;
  state.impliesBackward = false;
  return search.engine(() => {
    search.demand([], {
      reason: 'activate',
      gate: state.site,
      aim: literal(state.site, state.activating),
    });
    return search.run({ next: () => nextInput(search) });
  });
}

function nextInput(search: Search): Move {
  const { state, routes, network } = search;
  const { values, site, activating } = state;
  const { constraint, op } = network;
  if (values[site] !== X && values[site] !== activating) {
    search.note({ reason: 'inactive', gate: site, nodes: [site] });
    return deadEnd;
  }
  if (constraint >= 0 && values[constraint] !== X && values[constraint] !== 1) {
    search.note({ reason: 'contention' });
    return deadEnd;
  }
  if (!search.hasRoute()) return deadEnd;
  if (values[site] === X) return backtrace(search, site, activating);
  if (routes.isOut)
    return constraint >= 0 && values[constraint] === X ? backtrace(search, constraint, 1) : 'found';

  const gate = search.bestOf(routes.frontier);
  const passing = (input: Signal): number =>
    isParity(op[gate]) ? search.easierValue(input) : controllingValue(op[gate]) ^ 1;
  const open = state.openInputs(values[gate] === X ? gate : state.faulty(gate));
  const hardest = search.cheapest(open, (input) => -search.cost(input, passing(input)));
  return backtrace(search, hardest, passing(hardest), gate);
}

/** Turns an objective into a decision on one PI or PPI. */
function backtrace(search: Search, start: Signal, wanted: number, gate?: number): Move {
  const { state, network } = search;
  let [signal, value] = [start, wanted];
  for (let op; isGateOp((op = network.op[state.nodeOf(signal)]));) {
    const open = state.openInputs(signal);
    state.work += open.length;
    if (isParity(op)) {
      value = search.parityLeft(signal, value);
      signal = search.cheapest(open, (input) => -search.cost(input, search.easierValue(input)));
      for (const other of open) if (other !== signal) value ^= search.easierValue(other);
    } else {
      value ^= inversionOf(op);
      // Where all inputs are needed, the hardest fails soonest; where one is enough, take the easiest.
      const sign = value === controllingValue(op) ? 1 : -1;
      signal = search.cheapest(open, (input) => sign * search.cost(input, value));
    }
  }
  return search.branch(signal, value, { reason: 'backtrace', gate, aim: literal(start, wanted) });
}
