import type { Network } from '../../circuit/network';
import type { DynamicCompaction } from './dynamic-compaction';
import type { StaticCompaction } from './static-compaction';
import type { Effort } from './task';

/**
 * The ATPG budgets of one `--effort`. They count solver steps and never time, so that a result is
 * the same on every machine. docs/performance.md has the figures that they give.
 */
export interface Plan {
  /** Blocks of random patterns that rank the faults. */
  readonly surveyBlocks: number;
  /** How many of the hardest faults are sorted into independent sets. */
  readonly independenceCandidates: number;
  /** The patterns that one work item generates between two fault simulations. */
  readonly patternsPerItem: number;
  readonly dynamicCompaction: DynamicCompaction;
  /** Without this, static compaction is only reverse-order fault simulation. */
  readonly staticCompaction?: StaticCompaction;
  /** Static compaction ends after this many passes in a row drop nothing; 0 makes just one pass. */
  readonly idlePasses: number;
  /** The budget for proving more faults independent. */
  readonly boundWork: number;
}

export function planFor(effort: Effort, { nodeCount, conditional }: Network): Plan {
  // A fault with a condition, such as a transition, fits a test only after a longer search.
  const scale = conditional ? 4 : 1;
  // A secondary fault costs about one sweep of the network, and small networks can afford many.
  const sweeps = (count: number, atLeast = 0): number => Math.max(count * nodeCount, atLeast);
  const affordable = (work: number, most: number): number =>
    Math.min(most, Math.floor(work / nodeCount));
  switch (effort) {
    case 'fast':
      return {
        surveyBlocks: 2,
        independenceCandidates: affordable(2e6, 200),
        patternsPerItem: 16,
        dynamicCompaction: {
          firmWork: sweeps(3),
          firmPatience: sweeps(0.1),
          looseWork: 0,
          abortLimit: 1,
        },
        idlePasses: 0,
        boundWork: 0,
      };
    case 'normal':
      return {
        surveyBlocks: 8,
        independenceCandidates: affordable(2e7, 1000),
        patternsPerItem: nodeCount > 8000 ? 2 : 1,
        dynamicCompaction: {
          firmWork: sweeps(20),
          firmPatience: sweeps(0.1, 10_000),
          looseWork: sweeps(4 * scale, 100_000),
          abortLimit: 20,
        },
        staticCompaction: {
          work: sweeps(1500 * scale, 1.5e7),
          workPerDrop: sweeps(15),
          hostsTried: 8,
        },
        idlePasses: 0,
        boundWork: 2e6,
      };
    case 'max':
      return {
        surveyBlocks: 16,
        independenceCandidates: affordable(1e8, 2000),
        patternsPerItem: 1,
        dynamicCompaction: {
          firmWork: sweeps(40),
          firmPatience: sweeps(1),
          looseWork: sweeps(20, 200_000),
          abortLimit: 20,
        },
        staticCompaction: { work: Infinity, workPerDrop: 0, hostsTried: 30 },
        idlePasses: 12,
        boundWork: 2e8,
      };
  }
}
