import type { Network, Pattern } from '../../circuit/network';
import type { LineFault } from '../../circuit/faults/fault';
import type { Outcome } from '../../engines/solve/circuit-solver';
import type { SolverFactory } from '../../engines/solve/formula';
import type { Trace } from './trace';

/** The classical methods. */
export const methodNames = [
  'd',
  'podem',
  'fan',
  'socrates',
  'recursive',
  'split',
  'sat',
  'bdd',
  'four-state',
  'matrix',
  'paths',
] as const;
export type MethodName = (typeof methodNames)[number];

/** What decides the first fault of each test. `auto` is the circuit solver, then SAT for what that gives up on. */
export const engineNames = ['auto', ...methodNames] as const;
export type EngineName = (typeof engineNames)[number];

export const defaultBacktracks = 10_000;

export interface EngineSetting {
  readonly network: Network;
  readonly createSolver: SolverFactory;
  readonly shouldStop: () => boolean;
  /** For each fault. The budgets for implications and BDD nodes grow with it. */
  readonly backtrackLimit: number;
}

export interface Attempt {
  readonly outcome: Outcome;
  /** It detects the fault in three values, so whatever its free controls get. */
  readonly pattern?: Pattern;
  /** Left out by a method that has no search of ours to count. */
  readonly effort?: { readonly decisions: number; readonly backtracks: number };
  readonly trace?: Trace;
}

/** An attempt depends on its fault alone, never on those before it. */
export type Engine = (fault: LineFault, isTraced?: boolean) => Attempt;
