import { controllingValue, isGateOp, isParity } from '../../circuit/network';
import { X } from '../../netlist/logic';
import { Outcome } from '../../engines/solve/circuit-solver';
import type { Engine, EngineSetting } from './engine';
import { type Implicator, literal, unknown } from './implication';
import { deadEnd, type Move, Search } from './search';

/**
 * The D-algorithm on Cheng's SPLIT model: the good and the faulty circuit are justified apart, and
 * what is driven along one path is the relation "differs", whose values may follow later.
 */
export function split(setting: EngineSetting): Engine {
  const search = new Search(setting);
  const { state } = search;
  state.relate = (gate) => relate(state, gate);
  return search.engine(() =>
    search.activate() ? search.run({ next: () => nextMove(search) }) : Outcome.Impossible,
  );
}

function nextMove(search: Search): Move {
  const { state, routes, network } = search;
  if (!search.hasRoute()) return deadEnd;
  const relationOf = (node: number): number => state.values[state.relation(node)];
  const output = state.cone.find((node) => network.isObserved[node] && relationOf(node) === 1);
  if (output === undefined) {
    const frontier = state.cone.filter(
      (gate) =>
        relationOf(gate) === X && routes.isOnRoute(gate) && inputRelations(state, gate).includes(1),
    );
    const gate = search.bestOf(frontier);
    return [
      { reason: 'drive', gate, literals: [literal(state.relation(gate), 1)] },
      { reason: 'close', gate, literals: [literal(state.relation(gate), 0)] },
    ];
  }
  const demand = search.nextDemand();
  if (demand !== undefined) return search.justify(demand);
  if (state.hasError(output)) return 'found';
  // The paper stops once the output differs, but a tester needs a value to expect.
  return search
    .branch(output, search.easierValue(output), { reason: 'output', gate: output })
    .slice(0, 2);
}

function inputRelations(state: Implicator, gate: number): number[] {
  const { fanin, faninStart } = state.network;
  const relations: number[] = [];
  for (let edge = faninStart[gate]; edge < faninStart[gate + 1]; edge++) {
    const input = fanin[edge];
    relations.push(
      state.isInCone(input)
        ? state.values[state.relation(input)]
        : Number(state.isFaultyEdge(edge)),
    );
  }
  return relations;
}

/** Implies between the relations around a gate, and between its own relation and its values. */
function relate(state: Implicator, gate: number): void {
  const { values, mayBeUnknown } = state;
  const { op, fanin, faninStart } = state.network;
  const own = state.relation(gate);
  const twin = state.faulty(gate);
  if (values[gate] === unknown || values[twin] === unknown) state.assign(own, 0, own);
  else if (values[gate] !== X && values[twin] !== X)
    state.assign(own, values[gate] ^ values[twin], own);
  // Beside an X source, two values that do not differ need not be equal.
  else if (values[own] === 1 || (values[own] === 0 && !mayBeUnknown[gate])) {
    if (values[gate] !== X) state.assign(twin, values[gate] ^ values[own], own);
    else if (values[twin] !== X) state.assign(gate, values[twin] ^ values[own], own);
  }
  if (gate === state.site || !isGateOp(op[gate])) return;

  const first = faninStart[gate];
  const relations = inputRelations(state, gate);
  state.work += 2 * relations.length;
  const open = relations.flatMap((relation, index) => (relation === X ? fanin[first + index] : []));
  const differing = relations.filter((relation) => relation === 1).length;
  if (differing === 0 && open.length === 0) state.assign(own, 0, own);
  if (differing === 0 && open.length === 1 && values[own] === 1)
    state.assign(state.relation(open[0]), 1, own);
  if (isParity(op[gate])) {
    if (mayBeUnknown[gate]) return;
    if (open.length === 0) state.assign(own, differing & 1, own);
    else if (open.length === 1 && values[own] !== X)
      state.assign(state.relation(open[0]), values[own] ^ (differing & 1), own);
    return;
  }
  const passing = controllingValue(op[gate]) ^ 1;
  let isOpened = differing === 1 && open.length === 0;
  relations.forEach((relation, index) => {
    const input = fanin[first + index];
    if (relation !== 0) return;
    if (values[own] === 1 && !(state.isInCone(input) && mayBeUnknown[input]))
      state.assign(input, passing, own);
    isOpened &&= values[input] === passing && values[state.faulty(input)] === passing;
  });
  if (isOpened) state.assign(own, 1, own);
}
