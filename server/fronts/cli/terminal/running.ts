import type { AtpgTask } from '../../../atpg/combinational/task';
import type { Runner } from '../../../atpg/flows/testing';
import type { Progress } from '../../../base/monitor';
import { counted, grouped } from '../../../base/wording';
import type { JobName, JobOptions, JobResult } from '../../../service/runtime/job-table';
import { type RunControl, runJob } from '../../../service/runtime/runner';
import type { CommonOptions } from './options';

/** Below this, a job is over sooner than a worker starts. */
const nodesWorthAWorker = 1000;

function drawProgress({ decided, total, tests }: Progress): void {
  const width = 24;
  const filled = Math.floor((width * decided) / total);
  const line = `${'█'.repeat(filled)}${'░'.repeat(width - filled)} ${grouped(decided)} of ${grouped(total)} classes, ${counted(tests, 'test')}`;
  process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
}

/** Gives work a progress bar and the time limit. The first of the `signals` stops it and keeps its results; the second kills. */
export async function supervised<Result>(
  { timeLimit = Infinity, threads }: CommonOptions,
  signals: readonly NodeJS.Signals[],
  work: (control: RunControl) => Promise<Result>,
): Promise<Result> {
  const { isTTY } = process.stderr;
  const stopper = new AbortController();
  const interrupt = (): void => {
    process.exitCode = 1;
    stopper.abort();
  };
  for (const signal of signals) process.once(signal, interrupt);
  try {
    return await work({
      stop: stopper.signal,
      deadline: performance.timeOrigin + 1000 * timeLimit,
      onProgress: isTTY ? drawProgress : undefined,
      threads,
    });
  } finally {
    for (const signal of signals) process.off(signal, interrupt);
    if (isTTY) process.stderr.write('\r\x1b[K');
  }
}

export function runWithProgress<Name extends JobName>(
  name: Name,
  task: AtpgTask,
  jobOptions: JobOptions<Name>,
  options: CommonOptions,
): Promise<JobResult<Name>> {
  const inThisThread =
    task.network.nodeCount < nodesWorthAWorker &&
    name !== 'generateSequences' &&
    !('effort' in jobOptions && jobOptions.effort === 'max');
  return supervised(options, inThisThread ? [] : ['SIGINT'], (control) =>
    runJob(name, task, jobOptions, { ...control, inThisThread }),
  );
}

export const runnerFor =
  (options: CommonOptions): Runner =>
  (name, task, jobOptions) =>
    runWithProgress(name, task, jobOptions, options);
