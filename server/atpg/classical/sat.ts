import { Outcome } from '../../engines/solve/circuit-solver';
import { FaultMiter } from '../../engines/solve/fault-miter';
import { RedundancyExplainer } from '../../engines/implication/redundancy-arguments';
import { algebraicEngine, type Solution } from './algebraic';
import type { Engine, EngineSetting } from './engine';
import type { Note } from './trace';

/** SAT-based ATPG: Larrabee's formula, decided by a CDCL solver. It has no abort limit. */
export function sat(setting: EngineSetting): Engine {
  const { network, createSolver, shouldStop } = setting;
  return algebraicEngine(setting, (fault): Solution => {
    const solver = createSolver();
    try {
      let clauses = 0;
      const miter = new FaultMiter(network, fault, {
        ...solver,
        addClause: (clause) => {
          clauses++;
          solver.addClause(clause);
        },
      });
      const answer = solver.solve({ shouldStop });
      const notes: Note[] = [{ reason: 'clauses', figures: [clauses] }];
      if (answer === 'satisfiable')
        return { outcome: Outcome.Found, pattern: miter.pattern(), story: () => ({ notes }) };
      if (answer === 'unknown') return { outcome: Outcome.GaveUp, story: () => ({ notes }) };
      return {
        outcome: Outcome.Impossible,
        story: () => {
          const nodes = new RedundancyExplainer(network, createSolver, shouldStop).proofGates(
            fault,
          );
          if (nodes.length > 0) notes.push({ reason: 'core', nodes });
          return { notes, ending: { reason: 'unsatisfiable' } };
        },
      };
    } finally {
      solver.dispose();
    }
  });
}
