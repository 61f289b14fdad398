import { controllingValue, isParity } from '../../circuit/network';
import { X } from '../../netlist/logic';
import { Outcome } from '../../engines/solve/circuit-solver';
import type { Engine, EngineSetting } from './engine';
import { Fan, sensitiseUniquely } from './fan';
import {
  type SignalLiteral,
  literal,
  type Signal,
  signalOf,
  unknown,
  valueOf,
} from './implication';
import { learningPatience, Search } from './search';
import type { Note } from './trace';

/** The backtracks that each round may add. Each round learns one level deeper than the last. */
const abortLimitByRound = [10, 30, 30, 30, Infinity];

/**
 * Kunz and Pradhan's recursive learning, under FAN's decisions. It tries every way to justify a gate
 * and every gate of the D-frontier, and keeps what all the ways that survive have in common.
 */
export function recursiveLearning(setting: EngineSetting): Engine {
  const search = new Search(setting, learningPatience);
  const fan = new Fan(search);
  return search.engine(() => {
    if (!search.activate()) return Outcome.Impossible;
    for (const [round, backtracks] of abortLimitByRound.entries()) {
      const depth = Math.max(1, round);
      if (round > 0) search.note({ reason: 'restartDeeper', figures: [depth] });
      if (!learn(search, depth)) return search.isSpent ? Outcome.GaveUp : Outcome.Impossible;
      const mark = search.state.trail.length;
      // The first round learns only before its first decision, which is enough for most faults.
      const strategy = fan.strategy((taken) => learn(search, taken > 0 ? round : 0));
      const outcome = search.run(strategy, search.backtracks + backtracks);
      if (outcome !== Outcome.GaveUp || !search.canGoOn) return outcome;
      search.undoTo(mark);
    }
    return Outcome.GaveUp;
  });
}

/** One case of a split: values to assume, and a gate that the fault effect is assumed to pass. */
interface Case {
  readonly literals: readonly SignalLiteral[];
  readonly start?: number;
}

/**
 * Sets every value that `depth` levels of cases show to be needed. Below the top it looks only at
 * the demands from `firstDemand` on, and at the routes from `start`. False on a conflict.
 */
function learn(search: Search, depth: number, firstDemand?: number, start?: number): boolean {
  const { state, routes } = search;
  const isTop = firstDemand === undefined;
  const settle = (): boolean => sensitiseUniquely(search, true, start);
  const adopt = (cases: readonly Case[], found: Note, failed: Note): boolean => {
    const common = commonValues(search, cases, depth - 1);
    if (!common && !search.isSpent) search.note(failed);
    return common?.length === 0 || (!!common && search.demand(common, found) && settle());
  };
  if (!settle()) return false;
  for (let length = -1; depth > 0 && length < state.trail.length;) {
    length = state.trail.length;
    for (const demand of state.unjustified(firstDemand)) {
      if (state.evaluate(demand) !== X) continue;
      const gate = state.nodeOf(demand);
      const cases = justifications(search, demand).map((held) => ({ literals: [held], start }));
      const about = { gate, aim: literal(demand, state.values[demand]), figures: [depth] };
      const found: Note = { reason: 'everyJustification', ...about };
      if (!adopt(cases, found, { reason: 'noJustification', ...about })) return false;
    }
    if (!isTop && start === undefined) continue;
    routes.survey(start);
    if (routes.isOut || routes.frontier.length < 2) continue;
    const cases = routes.frontier.map((gate) => ({ literals: [], start: gate }));
    const about = { nodes: routes.frontier, figures: [depth] };
    if (!adopt(cases, { reason: 'everyRoute', ...about }, { reason: 'noRoute', ...about }))
      return false;
  }
  return search.hasRoute(start);
}

/** A parity gate needs every input known, so the two values of one cover all cases. */
function justifications({ state, network }: Search, demand: Signal): SignalLiteral[] {
  const op = network.op[state.nodeOf(demand)];
  const open = state.openInputs(demand);
  return isParity(op)
    ? [literal(open[0], 0), literal(open[0], 1)]
    : open.map((input) => literal(input, controllingValue(op)));
}

/** The new values that all consistent cases share. Undefined if there is no such case, or no budget left. */
function commonValues(
  search: Search,
  cases: readonly Case[],
  depth: number,
): SignalLiteral[] | undefined {
  const { state } = search;
  const [mark, firstDemand] = [state.trail.length, state.demands.length];
  let common: SignalLiteral[] | undefined;
  for (const { literals, start } of cases) {
    for (const held of literals) state.assign(signalOf(held), valueOf(held));
    if (search.quietly(() => state.propagate() && learn(search, depth, firstDemand, start))) {
      common = (
        common ?? state.trail.slice(mark).map((signal) => literal(signal, state.values[signal]))
      ).filter(
        (held) => state.values[signalOf(held)] === valueOf(held) && valueOf(held) !== unknown,
      );
    }
    state.undoTo(mark);
    if (search.isSpent) return undefined;
    if (common?.length === 0) break;
  }
  return common;
}
