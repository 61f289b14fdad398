import type { Pattern } from '../../circuit/network';
import type { LineFault } from '../../circuit/faults/fault';
import { X } from '../../netlist/logic';
import { Outcome } from '../../engines/solve/circuit-solver';
import type { Engine, EngineSetting } from './engine';
import { literal } from './implication';
import { Search } from './search';
import type { Note } from './trace';

export interface Solution {
  readonly outcome: Outcome;
  readonly pattern?: Pattern;
  /** Builds the steps for a search trace, with an ending unless a test was found. */
  readonly story: () => { readonly notes: readonly Note[]; readonly ending?: Note };
}

/** Wraps a SAT or BDD solver as an engine. With no search to trace, it simulates the answer. */
export function algebraicEngine(
  setting: EngineSetting,
  solve: (fault: LineFault) => Solution,
): Engine {
  return (fault, isTraced) => {
    const { outcome, pattern, story } = solve(fault);
    if (!isTraced) return { outcome, pattern };
    const search = new Search(setting);
    const { state, network } = search;
    const replay = search.engine(() => {
      const { notes, ending } = story();
      const aim = literal(state.site, state.activating);
      search.demand([], { reason: 'activate', gate: state.site, aim });
      for (const note of notes) search.note(note);
      search.ending = ending;
      const inputs = [...(pattern ?? [])].flatMap((value, index) =>
        value === X ? [] : literal(network.controls[index], value),
      );
      if (outcome === Outcome.Found) search.demand(inputs, { reason: 'model' });
      return outcome;
    });
    return { outcome, pattern, trace: replay(fault, true).trace };
  };
}
