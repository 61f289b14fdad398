// Estimates random-pattern testability, so that ATPG can target the hardest faults first.

import { lookUp } from '../../base/groups';
import { blockSize } from '../../engines/simulate/fault-simulator';
import { OpenFaults } from '../../engines/simulate/grading';
import { randomWords } from '../../base/random';
import type { WorkerContext } from './worker-context';

export interface SurveyItem {
  readonly classes: Int32Array;
  readonly blocks: number;
  readonly seed: number;
}

const enoughDetections = 16;

/** For each of the classes, the share of random patterns that detect it. */
export function surveyFaults(
  { simulator, task, shouldStop }: WorkerContext,
  { classes, blocks, seed }: SurveyItem,
): Float32Array {
  const randomWord = randomWords(seed);
  const open = new OpenFaults(lookUp(classes, task.targets));
  const detections = new Int32Array(classes.length);
  const shares = new Float32Array(classes.length);
  for (let block = 1; block <= blocks && open.targets.length > 0 && !shouldStop(); block++) {
    simulator.loadRandom(randomWord);
    for (const index of simulator.detect(open.targets))
      detections[open.positions[index]] += simulator.laneCount(index);
    open.keep((position) => {
      shares[position] = detections[position] / (block * blockSize);
      return detections[position] < enoughDetections;
    });
  }
  return shares;
}
