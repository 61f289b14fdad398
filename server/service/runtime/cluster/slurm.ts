import { execFile } from 'node:child_process';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import type { GenerationOptions } from '../../../atpg/combinational/flow';
import type { AtpgTask } from '../../../atpg/combinational/task';
import { InputError } from '../../../base/errors';
import { counted } from '../../../base/wording';
import type { PatternResults } from '../../../circuit/patterns/results';
import type { PartFile } from '../../formats/part-file';
import { runtimeOf } from '../atpg-runtime';
import { type Control, runToEnd } from '../control';
import { findProgram } from '../files';
import { merging } from './merging';
import { SharedFolder } from './shared-folder';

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

  /** The command that cancels every array so far. It is empty while there is none. */
  get cancelling(): string[] {
    const jobs = new Set(Array.from(this.attempts.values(), ({ job }) => job));
    return jobs.size > 0 ? [this.programs[2], ...jobs] : [];
  }
}

/** Runs the shards as a job array, and merges them. If it is stopped, it merges what they have saved. */
export async function onSlurm(
  setup: SlurmSetup,
  task: AtpgTask,
  options: GenerationOptions,
  control: Control,
): Promise<PatternResults> {
  const { shouldStop, tell } = control;
  const arrays = new Arrays(setup);
  const folder = SharedFolder.create(setup.folder, { task, options, shards: setup.shards });
  const all = Array.from({ length: setup.shards }, (_, at) => at + 1);
  const parts = new Map<number, PartFile | undefined>();
  const stillOpen = (): number[] =>
    all.filter((shard) => !(parts.get(shard) ?? parts.set(shard, folder.partOf(shard)).get(shard)));
  let keepsLogs = false;
  const submit = async (shards: readonly number[]): Promise<string> => {
    const job = await arrays.submit(shards, folder);
    control.atExit(arrays.cancelling);
    return job;
  };
  try {
    tell(`Submitted ${counted(all.length, 'shard')} as job ${await submit(all)}.`);
    let [lastQuery, missed, left] = [Date.now(), [] as number[], all.length];
    for (let open = all; open.length > 0 && !shouldStop();) {
      await sleep(millisecondsBetweenLooks);
      open = stillOpen();
      control.report(folder.progress(task, all));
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
          `Lost ${lost.length > 1 ? 'shards' : 'shard'} ${lost.join(', ')}. Submitted again as job ${await submit(lost)}.`,
        );
    }
    for (const shard of stillOpen()) parts.set(shard, folder.checkpointOf(shard));
  } finally {
    if (stillOpen().length > 0 || shouldStop()) runToEnd(arrays.cancelling);
    control.atExit([]);
    if (!keepsLogs) fs.rmSync(folder.path, { recursive: true, force: true, maxRetries: 5 });
  }
  const found = all.flatMap((shard) => parts.get(shard) ?? []);
  return merging(found, (await runtimeOf(control)).generate)(task, options);
}
