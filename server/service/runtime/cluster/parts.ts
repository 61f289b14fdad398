import { createHash } from 'node:crypto';
import { type AtpgTask, type Interim, taskOf } from '../../../atpg/combinational/task';
import { faultListOf } from '../../../atpg/flows/cycle-grading';
import type { ShareWork } from '../../../atpg/flows/shares';
import type { ModelOptions } from '../../../circuit/patterns/model-options';
import type { Analysis } from '../../../circuit/testability/analysis';
import { type Origin, PartFile, partText } from '../../formats/part-file';
import { readSource } from '../files';

/** The files that hold part of a run's work: those of shards, and checkpoints. */

export const digest = (text: string): string => createHash('sha256').update(text).digest('hex');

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

/** Of all that the whole flow depends on: the faults, the scan, and the cells behind the network. */
export function flowFingerprintOf(analysis: Analysis, options: ModelOptions): string {
  const { circuit, scan } = analysis;
  const { target: targets } = faultListOf(analysis, options);
  const cells = circuit.storage.map(({ kind, next, clock, clear, preset }) => [
    kind,
    next,
    clock,
    clear,
    preset,
  ]);
  const task = { ...taskOf(analysis.faults), targets, verdicts: scan.scanned };
  return digest(JSON.stringify([fingerprintOf(task), cells, [...circuit.cutPins]]));
}

export const partTextOf = (origin: Origin, work: Interim | ShareWork): string =>
  partText(origin, work, digest);
export const readPart = (file: string): PartFile => new PartFile(readSource(file), digest);

export function checkNetlist({ path: file, origin }: PartFile, fingerprint: string): string[] {
  return origin.fingerprint === fingerprint
    ? []
    : [
        `${file}: This was made from another netlist, or with other held ports, scan, libraries or faults.`,
      ];
}
