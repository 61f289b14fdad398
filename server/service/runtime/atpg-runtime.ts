import type { EngineName } from '../../atpg/classical/engine';
import { generateTests } from '../../atpg/combinational/flow';
import { proveFaults } from '../../atpg/combinational/proofs';
import type { AtpgTask, SavingMonitor } from '../../atpg/combinational/task';
import type { WorkerPool } from '../../atpg/combinational/worker-context';
import type { AtpgRuntime } from '../../atpg/flows/method';
import { loadTools } from './assets';
import type { Control } from './control';
import { Helpers } from './helper-threads';
import type { DesignSource } from './open-design';
import { prepareThread } from './threads';

/** Below these sizes, a search is over before a second thread has started. */
const nodesWorthAHelper = 1500;
const charactersWorthAHelper = 100_000;

/** For an operation that will search: starts the helper thread while the design is being read. */
export function prepareHelper({ files }: DesignSource, { limits }: Control): void {
  if (limits.threads > 1 && files[0].text.length > charactersWorthAHelper) prepareThread();
}

function withPool<Result>(
  task: AtpgTask,
  engine: EngineName,
  { limits }: Control,
  search: (pool?: WorkerPool) => Result,
): Result {
  if (limits.threads < 2 || task.network.nodeCount < nodesWorthAHelper) return search();
  const helpers = new Helpers({ task, engine, limits });
  try {
    return search(helpers.pool);
  } finally {
    helpers.dismiss();
  }
}

/** ATPG on as many threads as the control allows. `keep` is offered the work so far, for a checkpoint. */
export async function runtimeOf(
  control: Control,
  keep?: SavingMonitor['keep'],
): Promise<AtpgRuntime> {
  const tools = await loadTools();
  return {
    tools,
    monitor: control,
    generate: async (task, options) =>
      withPool(task, options.engine, control, (pool) =>
        generateTests(task, options, tools, { ...control, keep }, pool),
      ),
    prove: (task, options) =>
      withPool(task, 'auto', control, (pool) => proveFaults(task, options, tools, control, pool)),
  };
}
