// Where a long run saves its work, and how it goes on from there.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { AtpgTask, Interim, SavingMonitor } from '../../../atpg/combinational/task';
import { InputError } from '../../../base/errors';
import { type Origin, PartFile } from '../../formats/part-file';
import { attempt, writeFiles } from '../files';
import { checkNetlist, partTextOf, readPart } from './parts';

export interface CheckpointOptions {
  readonly checkpoint?: string;
  readonly output?: readonly string[];
  readonly resume?: boolean;
}

function cacheFolder(): string {
  try {
    return process.env.XDG_CACHE_HOME || path.join(os.homedir(), '.cache');
  } catch {
    // A user of a container may have no home.
    return os.tmpdir();
  }
}

export function checkpointOf(
  { checkpoint, output }: CheckpointOptions,
  origin: Origin,
): Checkpoint {
  // It will be written over and removed, so it must not be a file of any other kind.
  if (checkpoint && fs.existsSync(checkpoint)) readPart(checkpoint);
  if (checkpoint !== undefined) return { file: checkpoint, origin };
  // A device has no folder to put a file in.
  const beside = output?.find(
    (file) => fs.statSync(file, { throwIfNoEntry: false })?.isFile() ?? true,
  );
  const { fingerprint, shard } = origin;
  const name = `${fingerprint.slice(0, 16)}${shard ? `-${shard.index}-${shard.count}` : ''}`;
  return { file: `${beside ?? path.join(cacheFolder(), 'stuckat', name)}.checkpoint`, origin };
}

/** For a front, once the results are safe. A run that was stopped keeps its checkpoint, whose file is returned. */
export function closeCheckpoint(file: string | undefined, wasStopped: boolean): string | undefined {
  if (file === undefined || !fs.existsSync(file)) return undefined;
  if (wasStopped) return file;
  fs.rmSync(file, { force: true });
  return undefined;
}

export interface Checkpoint {
  readonly file: string;
  readonly origin: Origin;
}

const firstCheckpointMilliseconds = 1000;

/** Saving takes at most one part in so many of the time. */
const savingShare = 50;

/** Saves a run's work from time to time. A checkpoint that cannot be written is not worth ending the run for. */
export function keeperOf({ file, origin }: Checkpoint): SavingMonitor['keep'] {
  let due = Date.now() + firstCheckpointMilliseconds;
  return (work) => {
    const started = Date.now();
    if (started < due) return;
    try {
      attempt(file, 'write', () => fs.mkdirSync(path.dirname(file), { recursive: true }));
      writeFiles(new Map([[file, partTextOf(origin, work)]]));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
    due = Date.now() + Math.max(firstCheckpointMilliseconds, savingShare * (Date.now() - started));
  };
}

/** The work that a checkpoint holds, if there is one. Tests and proofs hold whatever effort, seed or shard they came from. */
export function resumeFrom({ file, origin }: Checkpoint, task: AtpgTask): Interim | undefined {
  if (!fs.existsSync(file)) return undefined;
  const part = readPart(file);
  const [refusal] = checkNetlist(part, origin.fingerprint);
  if (refusal) throw new InputError(`${refusal} Leave out --resume to start again.`);
  return PartFile.joined([part], task);
}
