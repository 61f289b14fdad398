import { Cadical, type CadicalModule } from 'cadical-wasm';
import type { SolverFactory } from './formula';

export function cadicalFactory(module: CadicalModule): SolverFactory {
  return () => {
    const solver = new Cadical(module, { quiet: true });
    return {
      addClause: (clause) => solver.addClause(clause),
      solve: ({ assumptions, conflicts, shouldStop }) => {
        solver.setTerminate(shouldStop ?? null);
        return solver.solve({ assumptions, conflicts });
      },
      // The query uses the variable, because CaDiCaL's answer for a negative literal differs by
      // version.
      value: (literal) => solver.value(Math.abs(literal)) === literal > 0,
      needed: (assumption) => solver.failed(assumption),
      dispose: () => solver.dispose(),
    };
  };
}
