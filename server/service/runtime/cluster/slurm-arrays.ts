// Slurm's programs, as one run uses them. No shell is involved, so names and options stay text.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { InputError } from '../../../base/errors';
import { findProgram } from '../files';
import { SharedFolder } from './shared-folder';

/** A shard that has `ended` may have done well, and one that has `failed` has not. */
export type ShardState = 'queued' | 'ended' | 'failed';

const failures = /^(BOOT_FAIL|CANCELLED|DEADLINE|FAILED|NODE_FAIL|OUT_OF_MEMORY|PREEMPTED|TIMEOUT)/;

function programNamed(name: string): string {
  const found = findProgram(name);
  if (found) return found;
  throw new InputError(`Running on Slurm needs ${name}, and there is none on the path.`);
}

function causeOf(error: unknown): string {
  const { stderr, message } = error as Error & { stderr?: string };
  return stderr?.trim() || message;
}

/** A user's own defaults would hide shards from squeue, and spare them from scancel. */
const isFilter = (variable: string): boolean => /^(SQUEUE|SCANCEL)_/.test(variable);

export class Arrays {
  private readonly programs = ['sbatch', 'squeue', 'scancel'].map(programNamed);
  /** By shard: the array that it was last submitted in, and how often that makes. */
  private readonly attempts = new Map<number, { job: string; count: number }>();
  private readonly jobs = new Set<string>();
  /** The tasks that have been seen to get past waiting, such as `12_3`. */
  private readonly started = new Set<string>();
  /** Job numbers hold only on the cluster that gave them, so all arrays go where the first went. */
  private cluster: string[] = [];

  constructor(private readonly sbatchOptions: readonly string[]) {}

  attemptsAt(shard: number): number {
    return this.attempts.get(shard)?.count ?? 0;
  }

  /** `shards` are in rising order. */
  async submit(shards: readonly number[], folder: SharedFolder): Promise<string> {
    const isRange = shards.length > 1 && shards.at(-1) === shards.length;
    const { stdout } = await promisify(execFile)(this.programs[0], [
      '--job-name=stuckat',
      ...this.sbatchOptions,
      ...this.cluster,
      ...['--parsable', `--array=${isRange ? `1-${shards.length}` : shards.join(',')}`],
      ...[`--chdir=${folder.path}`, `--output=${SharedFolder.logName('%a')}`, folder.script],
    ]).catch((error: unknown) => {
      throw new InputError(`Slurm refused the shards: ${causeOf(error)}`);
    });
    const [, job, cluster] =
      /^(?:Submitted batch job )?(\d+)(?:(?:;| on cluster )(\S+))?\s*$/m.exec(stdout) ?? [];
    if (!job) throw new InputError(`sbatch gave no job number: ${stdout.trim()}`);
    if (cluster) this.cluster = [`--clusters=${cluster}`];
    this.jobs.add(job);
    for (const shard of shards)
      this.attempts.set(shard, { job, count: this.attemptsAt(shard) + 1 });
    return job;
  }

  /** Throws if Slurm does not answer before `signal` gives up. */
  async statesOf(shards: readonly number[], signal: AbortSignal): Promise<ShardState[]> {
    const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !isFilter(name)));
    const listed = new Map<string, string>();
    for (const job of new Set(shards.map((shard) => this.attempts.get(shard)?.job))) {
      const query = ['--noheader', '--array', '--all', '--states=all', '--format=%i %T'];
      const { stdout } = await promisify(execFile)(
        this.programs[1],
        [...this.cluster, ...query, `--jobs=${job}`],
        { env, signal, killSignal: 'SIGKILL' },
      ).catch((error: unknown) => {
        // That is how Slurm says that it has forgotten a finished job.
        if (/invalid job id/i.test(causeOf(error))) return { stdout: '' };
        throw new InputError(
          `Slurm does not answer: ${signal.aborted ? 'squeue hangs.' : causeOf(error)}`,
        );
      });
      for (const [, id, state = ''] of stdout.matchAll(/(\d+_\d+)(?: +([A-Z_]+))?/g))
        listed.set(id, state);
    }
    const remembered = new Set<string>();
    for (const [id, state] of listed) {
      if (state) remembered.add(id.split('_')[0]);
      if (state !== 'PENDING') this.started.add(id);
    }
    return shards.map((shard) => {
      const { job = '' } = this.attempts.get(shard) ?? {};
      const id = `${job}_${shard}`;
      // A task that is cancelled as it waits leaves no record, though the rest of its array does.
      const unlisted = remembered.has(job) && !this.started.has(id) ? 'CANCELLED' : 'COMPLETED';
      const state = listed.get(id) ?? unlisted;
      return failures.test(state) ? 'failed' : state === 'COMPLETED' ? 'ended' : 'queued';
    });
  }

  /** The command that cancels every array so far. It is empty while there is none. */
  get cancelling(): string[] {
    if (this.jobs.size === 0) return [];
    const unset = Object.keys(process.env).flatMap((name) => (isFilter(name) ? ['-u', name] : []));
    const clearing = unset.length > 0 ? ['/usr/bin/env', ...unset] : [];
    return [...clearing, this.programs[2], ...this.cluster, ...this.jobs];
  }
}
