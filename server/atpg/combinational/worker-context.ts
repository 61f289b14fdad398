// The parts of combinational ATPG that can run on any thread, and the work items that ask for them.

import { FaultSimulator } from '../../engines/simulate/fault-simulator';
import { generatePatterns, decideFaults } from './dynamic-compaction';
import { enumeratePatterns } from './enumeration';
import { mutatePatterns } from './mutation';
import { Prover } from './prover';
import { compactStatically } from './static-compaction';
import { surveyFaults } from './survey';
import { searchInWindows } from './window-search';
import type { EngineName } from '../classical/engine';
import type { AtpgTask, Tools } from './task';

/** The solver and the simulator of one thread. */
export class WorkerContext {
  readonly simulator: FaultSimulator;
  private knownProver: Prover | undefined;

  constructor(
    readonly task: AtpgTask,
    readonly engine: EngineName,
    readonly tools: Tools,
    readonly shouldStop: () => boolean,
  ) {
    this.simulator = new FaultSimulator(tools.kernel, task.network, task.targets.length);
  }

  get prover(): Prover {
    return (this.knownProver ??= new Prover(this.task, this.engine, this.tools, this.shouldStop));
  }

  perform<Name extends StepName>(name: Name, item: WorkItem<Name>): StepResult<Name> {
    const step = steps[name] as (context: WorkerContext, item: WorkItem<Name>) => StepResult<Name>;
    return step(this, item);
  }
}

/**
 * The work that threads share. A step's result depends on its work item alone, never on what the
 * context did before, so it is the same whichever thread takes the item.
 */
const steps = {
  survey: surveyFaults,
  decide: decideFaults,
  generate: generatePatterns,
  mutate: mutatePatterns,
  enumerate: enumeratePatterns,
  window: searchInWindows,
  compact: compactStatically,
};

export type StepName = keyof typeof steps;
export type WorkItem<Name extends StepName> = Parameters<(typeof steps)[Name]>[1];
export type StepResult<Name extends StepName> = ReturnType<(typeof steps)[Name]>;

/** Performs work items in the given context and on any helper threads. Results keep their order. */
export type WorkerPool = <Name extends StepName>(
  context: WorkerContext,
  name: Name,
  items: readonly WorkItem<Name>[],
) => StepResult<Name>[];

export const singleThread: WorkerPool = (context, name, items) =>
  items.map((item) => context.perform(name, item));
