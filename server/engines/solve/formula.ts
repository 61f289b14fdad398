import type { Branded } from '../../base/brand';

/** A variable is a number from 1, and its negative is its complement. */
export type Literal = Branded<'Literal'>;

export const trueLiteral: Literal = 1;
export const falseLiteral: Literal = -1;

export type Answer = 'satisfiable' | 'unsatisfiable' | 'unknown';

export interface SatSolver {
  addClause(clause: readonly Literal[]): void;
  /** Ends with 'unknown' at the conflict limit, or once `shouldStop` says so. */
  solve(limits: {
    assumptions?: readonly Literal[];
    conflicts?: number;
    shouldStop?: () => boolean;
  }): Answer;
  value(literal: Literal): boolean;
  /** After 'unsatisfiable': whether the proof needed this assumption. */
  needed(assumption: Literal): boolean;
  dispose(): void;
}

export type SolverFactory = () => SatSolver;

/** Writes gates as clauses (Tseitin's encoding). */
export class Formula {
  /** While set, gates hold only if this literal does, so that a proof can name those it needed. */
  guard: Literal | undefined;
  private variableCount = trueLiteral;

  constructor(readonly solver: SatSolver) {
    solver.addClause([trueLiteral]);
  }

  variable(): Literal {
    return ++this.variableCount;
  }

  and(inputs: readonly Literal[]): Literal {
    if (inputs.length === 1 && !this.guard) return inputs[0];
    const output = this.variable();
    for (const input of inputs) this.gateClause([-output, input]);
    this.gateClause([output, ...inputs.map((input) => -input)]);
    return output;
  }

  or(inputs: readonly Literal[]): Literal {
    return -this.and(inputs.map((input) => -input));
  }

  xor(a: Literal, b: Literal): Literal {
    const output = this.variable();
    this.gateClause([-output, a, b]);
    this.gateClause([-output, -a, -b]);
    this.gateClause([output, -a, b]);
    this.gateClause([output, a, -b]);
    return output;
  }

  private gateClause(clause: Literal[]): void {
    if (this.guard) clause.push(-this.guard);
    this.solver.addClause(clause);
  }
}
