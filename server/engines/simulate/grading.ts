import type { Pattern } from '../../circuit/network';
import { blockSize, type Expectations, type FaultSimulator } from './fault-simulator';

export const noTest = -1;

/** The faults of a list that are still to be detected, with their positions in it. */
export class OpenFaults {
  positions: Int32Array;
  targets: Int32Array;

  constructor(targets: Int32Array) {
    this.targets = targets.slice();
    this.positions = targets.map((_, position) => position);
  }

  keep(isOpen: (position: number) => boolean): void {
    const { positions, targets } = this;
    let kept = 0;
    for (let index = 0; index < positions.length; index++) {
      if (!isOpen(positions[index])) continue;
      positions[kept] = positions[index];
      targets[kept++] = targets[index];
    }
    this.positions = positions.subarray(0, kept);
    this.targets = targets.subarray(0, kept);
  }
}

interface Observation {
  readonly expected?: Expectations;
  /** This array receives each pattern's fault-free response. */
  readonly responses?: Uint8Array[];
}

/** For each fault, the first pattern that detects it, or `noTest`. */
export function gradePatterns(
  simulator: FaultSimulator,
  targets: Int32Array,
  patterns: readonly Pattern[],
  { expected, responses }: Observation = {},
): Int32Array {
  const firstTest = new Int32Array(targets.length).fill(noTest);
  const open = new OpenFaults(targets);
  for (
    let first = 0;
    first < patterns.length && (responses || open.targets.length > 0);
    first += blockSize
  ) {
    const block = patterns.slice(first, first + blockSize);
    simulator.load(block, expected?.slice(first, first + blockSize));
    responses?.push(...simulator.lanesOf(simulator.network.observed, block.length));
    for (const index of simulator.detect(open.targets))
      firstTest[open.positions[index]] = first + simulator.firstLane(index);
    open.keep((position) => firstTest[position] === noTest);
  }
  return firstTest;
}
