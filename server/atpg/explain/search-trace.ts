// Runs ATPG on one fault with a classical engine, and keeps the search trace for Explain Fault.

import type { Monitor } from '../../base/monitor';
import { type LineFault, Verdict } from '../../circuit/faults/fault';
import { FaultSimulator } from '../../engines/simulate/fault-simulator';
import { Outcome } from '../../engines/solve/circuit-solver';
import type { Attempt, EngineName, MethodName } from '../classical/engine';
import { engines } from '../classical/table';
import { Prover } from '../combinational/prover';
import type { AtpgTask, Tools } from '../combinational/task';

export interface SearchTraceOptions {
  readonly fault: LineFault;
  readonly faultClass: number;
  readonly engine: EngineName;
  readonly abortLimit: number;
}

/** The outcome and the steps of one search, in terms of nodes. */
export interface SearchTrace {
  readonly engine: MethodName;
  readonly verdict: Verdict;
  /** Undefined if the chain test detects the fault, so that no search is needed. */
  readonly attempt?: Attempt;
  /** The classes that simulation shows the test to detect. */
  readonly detected: readonly number[];
}

/**
 * `auto` tries these engines and abort limits in turn, to get the simplest trace that stays short.
 */
const plainestFirst: readonly (readonly [MethodName, backtracks: number])[] = [
  ['fan', 8],
  ['recursive', 60],
  ['sat', Infinity],
];

export function traceSearch(
  task: AtpgTask,
  { fault, faultClass, engine, abortLimit }: SearchTraceOptions,
  tools: Tools,
  { shouldStop }: Monitor,
): SearchTrace {
  const { network, targets } = task;
  const known: Verdict = task.verdicts[faultClass];
  const methods = engine === 'auto' ? plainestFirst : [[engine, abortLimit] as const];
  let result: SearchTrace = { engine: methods[0][0], verdict: known, detected: [] };
  if (known === Verdict.DetectedByChainTest) return result;
  for (const [name, limit] of methods) {
    const attempt = engines[name]({
      network,
      createSolver: tools.createSolver,
      shouldStop,
      abortLimit: Math.min(limit, abortLimit),
    })(fault, true);
    result = { ...result, engine: name, attempt };
    if (attempt.pattern) {
      const simulator = new FaultSimulator(tools.kernel, network, targets.length);
      simulator.load([attempt.pattern]);
      const detected = [...simulator.detect(targets)];
      if (!detected.includes(faultClass)) throw new Error('A new test does not detect its fault.');
      return { ...result, verdict: Verdict.Detected, detected };
    }
    if (attempt.outcome === Outcome.Impossible) {
      if (known !== Verdict.Aborted) return result;
      return { ...result, verdict: new Prover(task, 'auto', tools, shouldStop).reasonFor(fault) };
    }
  }
  return result;
}
