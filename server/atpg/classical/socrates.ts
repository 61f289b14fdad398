import { controllingValue, inversionOf, isParity } from '../../circuit/network';
import { X } from '../../netlist/logic';
import { Outcome } from '../../engines/solve/circuit-solver';
import type { Engine, EngineSetting } from './engine';
import { Fan, sensitiseUniquely } from './fan';
import { type Implicator, type SignalLiteral, literal, type Signal } from './implication';
import { learningPatience, Search } from './search';

const backtracksBeforeDynamic = 10;
/** The budget of static learning. All nodes share it, so a large design learns less about each. */
const staticWork = 4e7;

/**
 * Schulz and Auth's SOCRATES: FAN with implications learned by contraposition. They are learned
 * once for the circuit, and again before each decision for a fault that this does not settle.
 */
export function socrates(setting: EngineSetting): Engine {
  const search = new Search(setting, learningPatience);
  const { state } = search;
  learnStatically(state, setting.shouldStop);
  const fan = new Fan(search);
  const plain = fan.strategy(() => sensitiseUniquely(search, true));
  const dynamic = fan.strategy(() => learnDynamically(search));
  return search.engine(() => {
    if (!search.activate() || !sensitiseUniquely(search, true)) return Outcome.Impossible;
    const mark = state.trail.length;
    const outcome = search.run(plain, backtracksBeforeDynamic);
    if (outcome !== Outcome.GaveUp || !search.canGoOn) return outcome;
    search.undoTo(mark);
    search.note({ reason: 'restartDynamic', figures: [search.backtracks] });
    return search.run(dynamic);
  });
}

function learnStatically(state: Implicator, shouldStop: () => boolean): void {
  const { nodeCount, fanoutStart } = state.network;
  const budget = Math.max(50, staticWork / (2 * nodeCount));
  for (let node = 0; node < nodeCount && !shouldStop(); node++) {
    if (state.values[node] !== X || state.mayBeUnknown[node]) continue;
    if (fanoutStart[node + 1] === fanoutStart[node]) continue;
    for (const value of [0, 1]) {
      // A value that leads to a conflict implies its own opposite, so it can never be assigned.
      if (!tryAndLearn(state, node, value, () => state.propagate(budget)))
        state.learn(literal(node, value), literal(node, value ^ 1));
    }
  }
}

/** Tries each open line both ways under the present values, until none is refuted. */
function learnDynamically(search: Search): boolean {
  const { state } = search;
  const follow = (): boolean =>
    search.quietly(() => state.propagate() && sensitiseUniquely(search, true));
  for (let length = -1; length < state.trail.length;) {
    length = state.trail.length;
    if (!sensitiseUniquely(search, true)) return false;
    if (search.routes.isOut && state.unjustified().length === 0) return true;
    for (const node of state.region) {
      if (state.mayBeUnknown[node]) continue;
      if (search.isSpent) return false;
      for (const signal of new Set([node, state.faulty(node)])) {
        for (let value = 0; value < 2 && state.values[signal] === X; value++) {
          if (tryAndLearn(state, signal, value, follow)) continue;
          const note = { reason: 'probe', gate: node, aim: literal(signal, value) } as const;
          const holds = search.demand([literal(signal, value ^ 1)], note);
          if (!holds || !sensitiseUniquely(search, true)) return false;
        }
      }
    }
  }
  return search.hasRoute();
}

/**
 * Assigns a value on trial and learns contrapositives. If the value sets all inputs of a gate and
 * so its output, the opposite output implies the opposite value, which direct implication cannot
 * find. False on a conflict.
 */
function tryAndLearn(
  state: Implicator,
  signal: Signal,
  value: number,
  follow: () => boolean,
): boolean {
  const { op, faninStart } = state.network;
  const mark = state.trail.length;
  state.assign(signal, value);
  const holds = follow();
  const premises: SignalLiteral[] = [];
  for (let at = mark + 1; holds && at < state.trail.length; at++) {
    const implied = state.trail[at];
    const gate = state.nodeOf(implied);
    const result = state.values[implied];
    const neededAll =
      isParity(op[gate]) || (result ^ inversionOf(op[gate])) !== controllingValue(op[gate]);
    const isWide = faninStart[gate + 1] - faninStart[gate] > 1;
    if (state.causes[implied] === implied && result <= 1 && neededAll && isWide)
      premises.push(literal(implied, result ^ 1));
  }
  state.undoTo(mark);
  for (const premise of premises) state.learn(premise, literal(signal, value ^ 1));
  return holds;
}
