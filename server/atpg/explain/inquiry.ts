import type { Monitor } from '../../base/monitor';
import { type LineFault, Verdict } from '../../circuit/faults/fault';
import { FaultSimulator } from '../../engines/simulate/fault-simulator';
import { Outcome } from '../../engines/solve/circuit-solver';
import type { Attempt, EngineName, MethodName } from '../classical/engine';
import { engines } from '../classical/table';
import { Prover } from '../combinational/prover';
import type { AtpgTask, Tools } from '../combinational/task';

export interface InquiryOptions {
  readonly fault: LineFault;
  readonly faultClass: number;
  readonly engine: EngineName;
  readonly backtrackLimit: number;
}

/** One traced search, in terms of nodes. */
export interface Inquiry {
  readonly engine: MethodName;
  readonly verdict: Verdict;
  /** Left out where no search applies. */
  readonly attempt?: Attempt;
  /** The classes that simulation shows the test to detect. */
  readonly detected: readonly number[];
}

/** For `auto`, the plainest method whose story stays short, and then one that always ends. */
const plainestFirst: readonly (readonly [MethodName, backtracks: number])[] = [
  ['fan', 8],
  ['recursive', 60],
  ['sat', Infinity],
];

export function inquire(
  task: AtpgTask,
  { fault, faultClass, engine, backtrackLimit }: InquiryOptions,
  tools: Tools,
  { shouldStop }: Monitor,
): Inquiry {
  const { network, targets } = task;
  const known: Verdict = task.verdicts[faultClass];
  const methods = engine === 'auto' ? plainestFirst : [[engine, backtrackLimit] as const];
  let inquiry: Inquiry = { engine: methods[0][0], verdict: known, detected: [] };
  if (known === Verdict.DetectedByChainTest) return inquiry;
  for (const [name, limit] of methods) {
    const attempt = engines[name]({
      network,
      createSolver: tools.createSolver,
      shouldStop,
      backtrackLimit: Math.min(limit, backtrackLimit),
    })(fault, true);
    inquiry = { ...inquiry, engine: name, attempt };
    if (attempt.pattern) {
      const simulator = new FaultSimulator(tools.kernel, network, targets.length);
      simulator.load([attempt.pattern]);
      const detected = [...simulator.detect(targets)];
      if (!detected.includes(faultClass)) throw new Error('A new test does not detect its fault.');
      return { ...inquiry, verdict: Verdict.Detected, detected };
    }
    if (attempt.outcome === Outcome.Impossible) {
      if (known !== Verdict.Aborted) return inquiry;
      return { ...inquiry, verdict: new Prover(task, 'auto', tools, shouldStop).reasonFor(fault) };
    }
  }
  return inquiry;
}
