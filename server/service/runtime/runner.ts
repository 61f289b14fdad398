import { availableParallelism } from 'node:os';
import type { AtpgTask } from '../../atpg/combinational/task';
import { InputError } from '../../base/errors';
import type { Progress } from '../../base/monitor';
import {
  type Job,
  type JobName,
  type JobOptions,
  type JobResult,
  performJob,
  type WorkerMessage,
} from './job-table';
import { takeWorker } from './threads';

export interface RunControl {
  /** Ends the job early, with the results that it has. */
  readonly stop?: AbortSignal;
  /** Kills the job at once. Its promise is rejected. */
  readonly discard?: AbortSignal;
  readonly deadline?: number;
  /** By default, as many as the machine has. */
  readonly threads?: number;
  readonly onProgress?: (progress: Progress) => void;
  /** Skips the worker. The thread is then busy until the end, and neither signal can reach the job. */
  readonly inThisThread?: boolean;
}

/** A copy whose typed arrays lie in shared memory, so that sending it to a thread copies nothing. */
function shared<Fields extends object>(fields: Fields): Fields {
  const entries = Object.entries(fields).map(([name, value]: [string, unknown]) => {
    if (!(value instanceof Int32Array || value instanceof Uint8Array))
      return [name, name === 'network' ? shared(value as object) : value];
    const buffer = new SharedArrayBuffer(value.byteLength);
    const copy = value instanceof Int32Array ? new Int32Array(buffer) : new Uint8Array(buffer);
    copy.set(value);
    return [name, copy];
  });
  return Object.fromEntries(entries) as Fields;
}

/** Runs a job in a worker of its own, so that a crash there is only a rejected promise. */
export function runJob<Name extends JobName>(
  name: Name,
  task: AtpgTask,
  options: JobOptions<Name>,
  {
    stop,
    discard,
    deadline = Infinity,
    threads = availableParallelism(),
    onProgress = () => undefined,
    inThisThread,
  }: RunControl = {},
): Promise<JobResult<Name>> {
  const stopFlag = new Int32Array(new SharedArrayBuffer(4)).fill(Number(stop?.aborted ?? false));
  const job: Job<Name> = {
    name,
    task: inThisThread ? task : shared(task),
    options,
    threads,
    limits: { stopFlag, deadline },
  };
  if (inThisThread) return performJob(job, onProgress);
  stop?.addEventListener('abort', () => Atomics.store(stopFlag, 0, 1), { once: true });
  return new Promise((resolve, reject) => {
    discard?.throwIfAborted();
    const worker = takeWorker();
    worker.postMessage(job);
    discard?.addEventListener('abort', () => void worker.terminate(), { once: true });
    worker.on('message', (message: WorkerMessage) => {
      if ('progress' in message) onProgress(message.progress);
      else if ('refusal' in message) reject(new InputError(message.refusal));
      else resolve(message.result as JobResult<Name>);
    });
    worker.on('error', reject);
    worker.on('exit', (code) => reject(new Error(`The worker stopped with exit code ${code}.`)));
  });
}
