import type { EngineName } from '../../atpg/classical/engine';
import { generateTests, type GenerationOptions } from '../../atpg/combinational/flow';
import { proveFaults } from '../../atpg/combinational/proofs';
import type { AtpgTask, Tools } from '../../atpg/combinational/task';
import type { WorkerPool } from '../../atpg/combinational/worker-context';
import { buildDictionary, distinguishClasses, findSuspects } from '../../atpg/diagnosis/suspects';
import { separateNets } from '../../atpg/models/iddq';
import { repeatTests } from '../../atpg/models/n-detect';
import { reuseTests } from '../../atpg/modules/flow';
import { generateSequences } from '../../atpg/sequential/flow';
import type { Monitor, Progress } from '../../base/monitor';
import type { TestResults } from '../../circuit/patterns/results';
import { makeSelfTest } from '../../dft/bist/insertion';
import { improveJobs } from '../../dft/improve/trials';
import { drawGraphJob, selectEach } from '../../dft/scan/comparison';
import { statesJob } from '../operations/states';
import { loadTools } from './assets';
import { type Checkpoint, keeperOf } from './cluster/parts';
import { explainJobs } from './explain-jobs';
import { startHelper } from './helper-thread';
import { logicJobs } from './logic-jobs';
import { type Limits, stopCheck } from './stopping';

const table = {
  generate: (
    task: AtpgTask,
    options: GenerationOptions & { checkpoint?: Checkpoint },
    tools: Tools,
    monitor: Monitor,
    crew?: WorkerPool,
  ): TestResults =>
    generateTests(
      task,
      options,
      tools,
      { ...monitor, keep: options.checkpoint && keeperOf(options.checkpoint) },
      crew,
    ),
  prove: proveFaults,
  generateSequences,
  repeatTests,
  separateNets,
  reuseTests,
  findSuspects,
  buildDictionary,
  distinguishClasses,
  selectEach,
  drawGraph: drawGraphJob,
  states: statesJob,
  selfTest: makeSelfTest,
  ...explainJobs,
  ...logicJobs,
  ...improveJobs,
};

export type JobName = keyof typeof table;
export type JobOptions<Name extends JobName> = Parameters<(typeof table)[Name]>[1];
export type JobResult<Name extends JobName> = Awaited<ReturnType<(typeof table)[Name]>>;

export interface Job<Name extends JobName = JobName> {
  readonly limits: Limits;
  readonly threads: number;
  readonly name: Name;
  readonly task: AtpgTask;
  readonly options: JobOptions<Name>;
}

export type WorkerMessage =
  { readonly progress: Progress } | { readonly result: unknown } | { readonly refusal: string };

const millisecondsBetweenReports = 100;
/** Below this, a job is over before a second thread has started. */
const nodesWorthAHelper = 1500;

/** Does a job on the calling thread. */
export async function performJob<Name extends JobName>(
  job: Job<Name>,
  onProgress: (progress: Progress) => void,
): Promise<JobResult<Name>> {
  let lastReport = 0;
  const monitor: Monitor = {
    secondsLeft: () => (job.limits.deadline - Date.now()) / 1000,
    shouldStop: stopCheck(job.limits),
    report: (progress) => {
      if (Date.now() - lastReport < millisecondsBetweenReports) return;
      lastReport = Date.now();
      onProgress(progress);
    },
  };
  const perform = table[job.name] as (
    task: AtpgTask,
    options: JobOptions<Name>,
    tools: Tools,
    monitor: Monitor,
    crew?: WorkerPool,
  ) => JobResult<Name>;
  const { task, options, limits, threads } = job;
  const engine = 'engine' in options ? (options.engine as EngineName) : 'auto';
  const helper =
    (job.name === 'generate' || job.name === 'prove') &&
    threads > 1 &&
    task.network.nodeCount >= nodesWorthAHelper
      ? startHelper({ task, engine, limits })
      : undefined;
  try {
    return perform(task, options, await loadTools(), monitor, helper?.crew);
  } finally {
    helper?.dismiss();
  }
}
