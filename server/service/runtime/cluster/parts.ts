import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import type { AtpgTask, Interim, SavingMonitor } from '../../../atpg/combinational/task';
import { InputError } from '../../../base/errors';
import { type Origin, PartFile, partText } from '../../formats/part-file';
import { attempt, readSource, writeFiles } from '../files';

/** The files that hold part of a run's work: those of shards, and checkpoints. */

const digest = (text: string): string => createHash('sha256').update(text).digest('hex');

export function fingerprintOf({ network, targets, verdicts, heldNodes }: AtpgTask): string {
  const { op, faninStart, fanin, controls, observed, blindSpots, constraint, conditional } =
    network;
  const hash = createHash('sha256').update(JSON.stringify([constraint, heldNodes]));
  for (const array of [
    op,
    faninStart,
    fanin,
    controls,
    observed,
    blindSpots,
    conditional,
    targets,
    verdicts,
  ])
    hash.update(`${array?.length};`).update(array ?? '');
  return hash.digest('hex');
}

export const partTextOf = (origin: Origin, work: Interim): string => partText(origin, work, digest);
export const readPart = (file: string): PartFile => new PartFile(readSource(file), digest);

export function checkNetlist({ path: file, origin }: PartFile, fingerprint: string): string[] {
  return origin.fingerprint === fingerprint
    ? []
    : [
        `${file}: This was made from another netlist, or with other held ports, libraries or faults.`,
      ];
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
  return PartFile.joined([part], task.targets.length);
}
