// Hands a search that has used up its conflicts to the SAT solver.
import type { Signal } from '../../../circuit/cycle/stage';
import { Outcome } from '../circuit-solver';
import { falseLiteral, Formula, type Literal, type SolverFactory, trueLiteral } from '../formula';
import { isDenied, isOne } from './facts';
import type { MiterGraph } from './graph';
import type { Trail } from './trail';

export interface LastResort {
  readonly createSolver: SolverFactory;
  readonly shouldStop: () => boolean;
  readonly conflicts?: number;
}

/** Finds values of the free controls that make the roots 1. A node that may be X gets two variables. */
export function solveAsFormula(
  { fanin, isBinary }: MiterGraph,
  trail: Trail,
  roots: readonly Signal[],
  { createSolver, shouldStop, conflicts }: LastResort,
): { outcome: Outcome; controls: Signal[] } {
  const solver = createSolver();
  try {
    const formula = new Formula(solver);
    const variables = new Map<Signal, Literal>();
    const literalOf = (signal: Signal): Literal => {
      if (trail.has(isOne(signal))) return trueLiteral;
      if (trail.has(isDenied(signal))) return falseLiteral;
      if (!variables.has(signal)) {
        const opposite = variables.get(signal ^ 1);
        const own = opposite && isBinary[signal >> 1] ? -opposite : formula.variable();
        variables.set(signal, own);
        if (opposite && own !== -opposite) solver.addClause([-own, -opposite]);
      }
      return variables.get(signal) as Literal;
    };
    for (const root of roots) solver.addClause([literalOf(root)]);
    for (const [signal, own] of variables) {
      if (fanin[signal] < 0) continue;
      const inputs = [signal & ~1, signal | 1].map((pin) => literalOf(fanin[pin] ^ (signal & 1)));
      if (signal & 1) solver.addClause([-own, ...inputs]);
      else for (const input of inputs) solver.addClause([-own, input]);
    }
    const answer = solver.solve({ shouldStop, conflicts });
    if (answer !== 'satisfiable')
      return { outcome: answer === 'unknown' ? Outcome.GaveUp : Outcome.Impossible, controls: [] };
    const set = [...variables].filter(([signal, own]) => fanin[signal] < 0 && solver.value(own));
    return { outcome: Outcome.Found, controls: set.map(([signal]) => signal) };
  } finally {
    solver.dispose();
  }
}
