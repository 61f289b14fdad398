import { execFile, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import type { AtpgTask } from '../../../atpg/combinational/task';
import { InputError } from '../../../base/errors';
import { counted } from '../../../base/wording';
import type { TestResults } from '../../../circuit/patterns/results';
import type { PartFile } from '../../formats/part-file';
import { findProgram } from '../files';
import type { JobOptions } from '../job-table';
import { type RunControl, runJob } from '../runner';
import { merging } from './merging';
import { SharedFolder } from './shared-folder';

export const defaultShards = 4;
export const mostShards = 1000;

export interface SlurmSetup {
  readonly shards: number;
  /** Every node must see it under this path. */
  readonly folder: string;
  readonly sbatchOptions: readonly string[];
}

const millisecondsBetweenLooks = 500;
const millisecondsBetweenQueries = 3000;
const mostAttempts = 3;
/** A controller may be away for a while, as it restarts. */
const mostFailedQueries = 100;

function programNamed(name: string): string {
  const found = findProgram(name);
  if (found) return found;
  throw new InputError(`Running on Slurm needs ${name}, and there is none on the path.`);
}

const causeOf = (error: unknown): string =>
  (error as { stderr?: string }).stderr?.trim() || (error as Error).message;

/** The job arrays of one run. No shell is involved, so names and options stay text. */
class Arrays {
  private readonly programs = ['sbatch', 'squeue', 'scancel'].map(programNamed);
  /** By shard: the array that it was last submitted in, and how often that makes. */
  private readonly attempts = new Map<number, { job: string; count: number }>();
  private failedQueries = 0;

  constructor(private readonly setup: SlurmSetup) {}

  attemptsAt(shard: number): number {
    return this.attempts.get(shard)?.count ?? 0;
  }

  async submit(shards: readonly number[], folder: SharedFolder): Promise<string> {
    const indices = shards.length === this.setup.shards ? `1-${shards.length}` : shards.join(',');
    const { stdout } = await promisify(execFile)(this.programs[0], [
      '--job-name=stuckat',
      ...this.setup.sbatchOptions,
      ...['--parsable', `--array=${indices}`, `--chdir=${folder.path}`],
      ...[`--output=${SharedFolder.logName('%a')}`, folder.script],
    ]).catch((error: unknown) => {
      throw new InputError(`Slurm refused the shards: ${causeOf(error)}`);
    });
    const job = /^(?:Submitted batch job )?(\d+)/m.exec(stdout)?.[1];
    if (!job) throw new InputError(`sbatch gave no job number: ${stdout.trim()}`);
    for (const shard of shards)
      this.attempts.set(shard, { job, count: this.attemptsAt(shard) + 1 });
    return job;
  }

  /** Those of the shards that are neither queued nor running. */
  async gone(shards: readonly number[]): Promise<number[]> {
    const listed = new Set<string>();
    for (const job of new Set(shards.map((shard) => this.attempts.get(shard)?.job))) {
      try {
        const query = ['--noheader', '--array', `--jobs=${job}`, '--format=%i'];
        const { stdout } = await promisify(execFile)(this.programs[1], query);
        for (const id of stdout.split(/\s+/)) listed.add(id);
      } catch (error) {
        // That is how Slurm says that it has forgotten a finished job.
        if (/invalid job id/i.test(causeOf(error))) continue;
        if (++this.failedQueries < mostFailedQueries) return [];
        throw new InputError(`Slurm does not answer: ${causeOf(error)}`);
      }
    }
    this.failedQueries = 0;
    return shards.filter((shard) => !listed.has(`${this.attempts.get(shard)?.job}_${shard}`));
  }

  /** It does not wait for the event loop, so that it also works as the process ends. */
  readonly cancel = (): void => {
    const jobs = new Set(Array.from(this.attempts.values(), ({ job }) => job));
    if (jobs.size > 0) spawnSync(this.programs[2], [...jobs], { timeout: 30_000 });
  };
}

/** Runs the shards as a job array, and merges them. If it is stopped, it merges what they have saved. */
export async function onSlurm(
  setup: SlurmSetup,
  task: AtpgTask,
  options: JobOptions<'generate'>,
  control: RunControl,
  tell: (message: string) => void,
): Promise<TestResults> {
  const { stop, deadline = Infinity, onProgress } = control;
  const arrays = new Arrays(setup);
  const folder = SharedFolder.create(setup.folder, { task, options, shards: setup.shards });
  const all = Array.from({ length: setup.shards }, (_, at) => at + 1);
  const parts = new Map<number, PartFile | undefined>();
  const stillOpen = (): number[] =>
    all.filter((shard) => !(parts.get(shard) ?? parts.set(shard, folder.partOf(shard)).get(shard)));
  let keepsLogs = false;
  process.on('exit', arrays.cancel);
  try {
    tell(`Submitted ${counted(all.length, 'shard')} as job ${await arrays.submit(all, folder)}.`);
    let [lastQuery, missed, left] = [Date.now(), [] as number[], all.length];
    for (let open = all; open.length > 0 && !stop?.aborted && Date.now() < deadline;) {
      await sleep(millisecondsBetweenLooks);
      open = stillOpen();
      onProgress?.(folder.progress(task, all));
      if (open.length < left)
        tell(`${all.length - (left = open.length)} of ${counted(all.length, 'shard')} done.`);
      if (Date.now() - lastQuery < millisecondsBetweenQueries) continue;
      // A part may show on a network disk some time after its job has ended, so only a second miss counts.
      const gone = await arrays.gone(open);
      const lost = gone.filter((shard) => missed.includes(shard));
      [lastQuery, missed] = [Date.now(), gone.filter((shard) => !lost.includes(shard))];
      const hopeless = lost.find((shard) => arrays.attemptsAt(shard) >= mostAttempts);
      if (hopeless !== undefined) {
        keepsLogs = true;
        throw new InputError(
          `Shard ${hopeless} was lost ${mostAttempts} times. ${folder.lastWordsOf(hopeless)}`,
        );
      }
      if (lost.length > 0)
        tell(
          `Lost ${lost.length > 1 ? 'shards' : 'shard'} ${lost.join(', ')}. Submitted again as job ${await arrays.submit(lost, folder)}.`,
        );
    }
    for (const shard of stillOpen()) parts.set(shard, folder.checkpointOf(shard));
  } finally {
    process.off('exit', arrays.cancel);
    if (stillOpen().length > 0 || stop?.aborted || Date.now() >= deadline) arrays.cancel();
    if (!keepsLogs) fs.rmSync(folder.path, { recursive: true, force: true, maxRetries: 5 });
  }
  const found = all.flatMap((shard) => parts.get(shard) ?? []);
  return merging(found, (name, ...job) => runJob(name, ...job, control))(task, options);
}
