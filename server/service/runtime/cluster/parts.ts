import { createHash } from 'node:crypto';
import type { AtpgTask, Interim } from '../../../atpg/combinational/task';
import { type Origin, PartFile, partText } from '../../formats/part-file';
import { readSource } from '../files';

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
