// One more try at each of some hard faults, which share a SAT solver.

import { lookUp } from '../../base/groups';
import { randomWords } from '../../base/random';
import { type LineFault, Verdict } from '../../circuit/faults/fault';
import type { Pattern } from '../../circuit/network';
import { blockSize } from '../../engines/simulate/fault-simulator';
import { WindowMiter } from '../../engines/solve/window-miter';
import { Harvest } from './harvest';
import type { WorkerContext } from './worker-context';

export interface WindowItem {
  /** Neighbours in the circuit, the one nearest the inputs first. */
  readonly classes: Int32Array;
  /** The abort limit of each. */
  readonly conflicts: number;
  readonly seed: number;
}

export interface WindowResult {
  readonly patterns: Pattern[];
  /** By class of the item: a proof's verdict, `Detected`, or `Aborted`. */
  readonly verdicts: Uint8Array;
  /** The aborted classes that more effort would not decide, as they are left to richer cycles. */
  readonly givenUp: number[];
}

/** The gates after the fault in each window, and its share of the abort limit. */
const windows = [
  [1, 1 / 4],
  [64, 1 / 4],
  [Infinity, 1 / 2],
] as const;

/** The circuit solver needs no clauses written, so it goes first, and below this abort limit alone. */
const leastForWindows = 1000;
/** Above that limit, an item goes straight to the windows once the circuit solver has failed so often. */
const mostFailures = 2;

export function searchInWindows(
  { simulator, task, tools, prover, shouldStop }: WorkerContext,
  { classes, conflicts, seed }: WindowItem,
): WindowResult {
  const targets = lookUp(classes, task.targets);
  const harvest = new Harvest(simulator, targets);
  const randomWord = randomWords(seed);
  const tryCube = (cube: Pattern): void => {
    simulator.loadFills([cube], blockSize, randomWord);
    harvest.gather();
  };
  const givenUp: number[] = [];
  let failures = 0;
  const searchGates = (position: number, abortLimit?: number): Verdict => {
    prover.solver.seed(0);
    const verdict = prover.decide(targets[position], abortLimit);
    if (verdict === Verdict.Aborted && !prover.metAbortLimit) givenUp.push(classes[position]);
    if (verdict === Verdict.Detected) tryCube(prover.solver.cube());
    return verdict;
  };
  const solver = tools.createSolver();
  const miter = new WindowMiter(task.network, solver);
  const decide = (target: LineFault, position: number): Verdict => {
    if (failures < mostFailures && !harvest.isDetected[position] && !shouldStop()) {
      const verdict = searchGates(position, conflicts);
      if (!prover.metAbortLimit || conflicts < leastForWindows) return verdict;
      failures++;
    }
    for (const [gates, share] of windows) {
      if (harvest.isDetected[position] || shouldStop()) break;
      const limits = { conflicts: Math.ceil(share * conflicts), shouldStop };
      const { answer, pattern, isWhole } = miter.ask(target, gates, limits);
      if (answer === 'unsatisfiable') return prover.reasonFor(target);
      if (pattern) tryCube(pattern);
      if (!pattern || !isWhole || harvest.isDetected[position]) continue;
      // That test needs an X to have a value, so the search must know three.
      return searchGates(position);
    }
    return harvest.isDetected[position] ? Verdict.Detected : Verdict.Aborted;
  };
  try {
    return { verdicts: Uint8Array.from(targets, decide), patterns: harvest.patterns, givenUp };
  } finally {
    solver.dispose();
  }
}
