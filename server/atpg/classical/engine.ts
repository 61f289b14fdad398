// The interface of the classical combinational ATPG algorithms, such as the D-algorithm, PODEM and
// FAN.

import type { Network, Pattern } from '../../circuit/network';
import type { LineFault } from '../../circuit/faults/fault';
import type { Outcome } from '../../engines/solve/circuit-solver';
import type { SolverFactory } from '../../engines/solve/formula';
import type { Trace } from './trace';

/** The names that `--engine` takes for the classical algorithms. */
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

/**
 * The engine that targets the primary fault of each pattern. `auto` is the circuit solver, and then
 * SAT for the faults that it aborts.
 */
export const engineNames = ['auto', ...methodNames] as const;
export type EngineName = (typeof engineNames)[number];

/** The default abort limit. */
export const defaultAbortLimit = 10_000;

export interface EngineSetting {
  readonly network: Network;
  readonly createSolver: SolverFactory;
  readonly shouldStop: () => boolean;
  /** The abort limit for one fault. The budgets for implications and BDD nodes grow with it. */
  readonly abortLimit: number;
}

export interface Attempt {
  readonly outcome: Outcome;
  /** A cube that detects the fault in three-valued simulation, so any fill of its X bits works. */
  readonly pattern?: Pattern;
  /** Undefined for the SAT and BDD engines, which make no decisions that we can count. */
  readonly effort?: { readonly decisions: number; readonly backtracks: number };
  readonly trace?: Trace;
}

/** Runs ATPG on one fault. The result never depends on the faults that were tried before. */
export type Engine = (fault: LineFault, isTraced?: boolean) => Attempt;
