import type { Packing } from './dynamic-compaction';
import type { Shrinking } from './static-compaction';
import type { Effort } from './task';

/**
 * What an effort spends, and on what. Budgets count the solver's steps and never time, so that a
 * result is the same on every machine. docs/performance.md has the figures that they were set by.
 */
export interface Plan {
  /** Blocks of random patterns that rank the faults. */
  readonly surveyBlocks: number;
  /** How many of the hardest faults are sorted into independent sets. */
  readonly independenceCandidates: number;
  /** Tests that one order builds between two fault simulations. */
  readonly testsPerOrder: number;
  readonly packing: Packing;
  /** Left out, no test is dropped by moving its faults. */
  readonly shrinking?: Shrinking;
  /** Passes of shrinking in a row that may drop no test; 0 makes just one pass. */
  readonly idlePasses: number;
  /** The budget for proving more faults independent. */
  readonly boundWork: number;
}

export function planFor(effort: Effort, nodeCount: number): Plan {
  // Packing costs about a sweep of the network for each fault that joins, and small networks can afford many.
  const sweeps = (count: number, atLeast = 0): number => Math.max(count * nodeCount, atLeast);
  const affordable = (work: number, most: number): number =>
    Math.min(most, Math.floor(work / nodeCount));
  switch (effort) {
    case 'fast':
      return {
        surveyBlocks: 2,
        independenceCandidates: affordable(2e6, 200),
        testsPerOrder: 16,
        packing: { firmWork: sweeps(3), firmPatience: sweeps(0.1), looseWork: 0, conflicts: 1 },
        idlePasses: 0,
        boundWork: 0,
      };
    case 'normal':
      return {
        surveyBlocks: 8,
        independenceCandidates: affordable(2e7, 1000),
        testsPerOrder: nodeCount > 8000 ? 2 : 1,
        packing: {
          firmWork: sweeps(20),
          firmPatience: sweeps(0.1, 10_000),
          looseWork: sweeps(4, 100_000),
          conflicts: 20,
        },
        shrinking: { work: sweeps(1500, 1.5e7), workPerDrop: sweeps(15), hostsTried: 8 },
        idlePasses: 0,
        boundWork: 2e6,
      };
    case 'max':
      return {
        surveyBlocks: 16,
        independenceCandidates: affordable(1e8, 2000),
        testsPerOrder: 1,
        packing: {
          firmWork: sweeps(40),
          firmPatience: sweeps(1),
          looseWork: sweeps(20, 200_000),
          conflicts: 20,
        },
        shrinking: { work: Infinity, workPerDrop: 0, hostsTried: 30 },
        idlePasses: 12,
        boundWork: 2e8,
      };
  }
}
