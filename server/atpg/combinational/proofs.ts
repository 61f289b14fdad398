import type { Monitor } from '../../base/monitor';
import { Verdict } from '../../circuit/faults/fault';
import type { PatternResults } from '../../circuit/patterns/results';
import { type Argument, RedundancyExplainer } from '../../engines/implication/redundancy-arguments';
import { groupByCause } from '../../engines/implication/redundancy-causes';
import { decideAll } from './flow';
import type { SearchBounds } from './hard-faults';
import { carriedTests, carriedVerdicts, type Earlier } from './reuse';
import type { AtpgTask, Tools } from './task';
import type { WorkerPool } from './worker-context';

export interface Redundancy {
  /** The cause, and then the classes that follow from it. */
  readonly classes: readonly number[];
  readonly argument: Argument;
}

export interface Proofs {
  /** Every fault's verdict, with tests that are valid but not compacted. */
  readonly results: PatternResults;
  readonly redundancies: readonly Redundancy[];
  /** Causes past the limit, which were not explained. */
  readonly unexplained: number;
  /** The classes that a bound left undecided. */
  readonly tooHard: number;
}

/** What all hard faults together may cost before diagnostics are shown. */
export const conflictsForLint = 50_000;

export interface ProofOptions extends SearchBounds {
  readonly mostExplained: number;
  readonly earlier?: Earlier;
}

/** Decides every fault as quickly as it can, and says why the redundant ones have no test. */
export function proveFaults(
  task: AtpgTask,
  { mostExplained, earlier, ...bounds }: ProofOptions,
  tools: Tools,
  monitor: Monitor,
  pool?: WorkerPool,
): Proofs {
  const verdicts = earlier ? carriedVerdicts(task, earlier) : task.verdicts;
  const results = decideAll(
    { ...task, verdicts },
    earlier ? carriedTests(earlier) : [],
    tools,
    monitor,
    pool,
    bounds,
  );
  const redundant = [...results.verdicts.keys()].filter(
    (faultClass) => results.verdicts[faultClass] === Verdict.Redundant,
  );
  const groups = mostExplained > 0 ? groupByCause(task.network, task.targets, redundant) : [];
  const explainer = new RedundancyExplainer(task.network, tools.createSolver, monitor.shouldStop);
  const redundancies: { classes: number[]; argument: Argument }[] = [];
  const constants = new Map<number, number[]>();
  let explained = 0;
  for (; explained < groups.length && redundancies.length < mostExplained; explained++) {
    const classes = groups[explained];
    const argument = explainer.explain(task.targets[classes[0]]);
    const sameCause = argument.kind === 'constant' ? constants.get(argument.node) : undefined;
    if (sameCause) for (const faultClass of classes) sameCause.push(faultClass);
    else redundancies.push({ classes, argument });
    if (argument.kind === 'constant' && !sameCause) constants.set(argument.node, classes);
  }
  return {
    results,
    redundancies,
    unexplained: groups.length - explained,
    tooHard: results.tooHard,
  };
}
