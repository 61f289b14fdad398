import { FaultSimulator } from '../../engines/simulate/fault-simulator';
import { buildTests, decideFaults } from './dynamic-compaction';
import { Prover } from './prover';
import { shrinkTests } from './static-compaction';
import { surveyFaults } from './survey';
import type { EngineName } from '../classical/engine';
import type { AtpgTask, Tools } from './task';

/** The solver and the simulator of one thread. */
export class Workbench {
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

  perform<Name extends StepName>(name: Name, order: Order<Name>): StepResult<Name> {
    return (steps[name] as (bench: Workbench, order: Order<Name>) => StepResult<Name>)(this, order);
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
export type Order<Name extends StepName> = Parameters<(typeof steps)[Name]>[1];
export type StepResult<Name extends StepName> = ReturnType<(typeof steps)[Name]>;

/** Carries out orders, on the given workbench and on any other threads that there are. */
export type Crew = <Name extends StepName>(
  bench: Workbench,
  name: Name,
  orders: readonly Order<Name>[],
) => StepResult<Name>[];

export const alone: Crew = (bench, name, orders) =>
  orders.map((order) => bench.perform(name, order));
