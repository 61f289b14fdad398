// Single-path sensitisation, which the `matrix` and `paths` engines share.

import { controllingValue, isParity } from '../../circuit/network';
import { Outcome } from '../../engines/solve/circuit-solver';
import { type SignalLiteral, literal, type Signal } from './implication';
import type { Search } from './search';

/** The values that let a change on an edge through its gate, in the good or the faulty circuit. */
export function sensitising(search: Search, edge: number, inFaulty = false): SignalLiteral[] {
  const { state, network } = search;
  const { op, faninStart, reader } = network;
  const gate = reader[edge];
  const inputs = state.inputsFor(inFaulty ? state.faulty(gate) : gate);
  const sides: Signal[] = [];
  for (let side = faninStart[gate]; side < faninStart[gate + 1] && !isParity(op[gate]); side++)
    if (side !== edge) sides.push(inputs[side]);
  return sides.map((side) => literal(side, controllingValue(op[gate]) ^ 1));
}

/** The edges by which a path can leave a node for an output, the easiest to observe first. */
export function exitsOf({ state, network, scoap }: Search, node: number): number[] {
  const { fanoutEdge, fanoutStart, reader } = network;
  return [...fanoutEdge.subarray(fanoutStart[node], fanoutStart[node + 1])]
    .filter((edge) => state.isInCone(reader[edge]))
    .sort((a, b) => scoap.observe[reader[a]] - scoap.observe[reader[b]] || a - b);
}

/** Turns a failed search into an abort, since a fault may need several sensitised paths at once. */
export function withoutProof(search: Search, outcome: Outcome): Outcome {
  if (outcome !== Outcome.Impossible) return outcome;
  search.ending = { reason: 'noSinglePath' };
  return Outcome.GaveUp;
}
