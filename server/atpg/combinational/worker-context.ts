import { FaultSimulator } from '../../engines/simulate/fault-simulator';
import { buildTests, decideFaults } from './dynamic-compaction';
import { Prover } from './prover';
import { shrinkTests } from './static-compaction';
import { surveyFaults } from './survey';
import type { EngineName } from '../classical/engine';
import type { AtpgTask, Tools } from './task';

/** The solver and the simulator of one thread. */
export class WorkerContext {
  readonly simulator: FaultSimulator;
  private knownProver: Prover | undefined;

  constructor(
    readonly task: AtpgTask,
    private readonly engine: EngineName,
    readonly tools: Tools,
    readonly shouldStop: () => boolean,
  ) {
    this.simulator = new FaultSimulator(tools.kernel, task.network, task.targets.length);
  }

  get prover(): Prover {
    return (this.knownProver ??= new Prover(this.task, this.engine, this.tools, this.shouldStop));
  }

  perform<Name extends StepName>(name: Name, order: WorkItem<Name>): StepResult<Name> {
    return (steps[name] as (context: WorkerContext, order: WorkItem<Name>) => StepResult<Name>)(
      this,
      order,
    );
  }
}

/**
 * The work that threads share. A step's result depends on its order alone, never on what the
 * workbench did before, so it is the same whichever thread takes it.
 */
const steps = {
  survey: surveyFaults,
  decide: decideFaults,
  build: buildTests,
  shrink: shrinkTests,
};

export type StepName = keyof typeof steps;
export type WorkItem<Name extends StepName> = Parameters<(typeof steps)[Name]>[1];
export type StepResult<Name extends StepName> = ReturnType<(typeof steps)[Name]>;

/** Carries out orders, on the given workbench and on any other threads that there are. */
export type WorkerPool = <Name extends StepName>(
  context: WorkerContext,
  name: Name,
  orders: readonly WorkItem<Name>[],
) => StepResult<Name>[];

export const singleThread: WorkerPool = (context, name, orders) =>
  orders.map((order) => context.perform(name, order));
