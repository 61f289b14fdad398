import { zero } from '../../engines/solve/bdd';
import { withDifference } from '../../engines/solve/boolean-difference';
import { Outcome } from '../../engines/solve/circuit-solver';
import { algebraicEngine, type Solution } from './algebraic';
import type { Engine, EngineSetting } from './engine';
import type { Note } from './trace';

const nodesPerBacktrack = 25;

/** The Boolean difference as a BDD, one output at a time, until one shows the fault. */
export function bdd(setting: EngineSetting): Engine {
  const { network, shouldStop, abortLimit } = setting;
  const mostNodes = nodesPerBacktrack * (abortLimit + 100);
  return algebraicEngine(setting, (fault): Solution => {
    const solution = withDifference(
      network,
      fault,
      { mostNodes, shouldStop },
      (difference): Solution => {
        const notes: Note[] = [];
        for (const gate of difference.outputs) {
          const tests = difference.testsAt(gate);
          notes.push({ reason: 'difference', gate, figures: [Number(tests !== zero)] });
          if (tests !== zero)
            return {
              outcome: Outcome.Found,
              pattern: difference.patternIn(tests),
              story: () => ({ notes }),
            };
        }
        return {
          outcome: Outcome.Impossible,
          story: () => ({ notes, ending: { reason: 'emptySet' } }),
        };
      },
    );
    const ending: Note = { reason: 'nodeLimit', figures: [mostNodes] };
    return solution ?? { outcome: Outcome.GaveUp, story: () => ({ notes: [], ending }) };
  });
}
