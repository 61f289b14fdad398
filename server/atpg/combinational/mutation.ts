// Finds tests by simulation alone. In arithmetic, a rare case lies near another rare case, and long
// runs of equal bits make the carries and leading zeros that random patterns never do.

import { lookUp } from '../../base/groups';
import { randomWords } from '../../base/random';
import type { Pattern } from '../../circuit/network';
import { blockSize } from '../../engines/simulate/fault-simulator';
import { Harvest } from './harvest';
import type { WorkerContext } from './worker-context';

export interface MutationItem {
  readonly open: Int32Array;
  /** Earlier tests. The later ones are changed more often. */
  readonly parents: readonly Pattern[];
  readonly blocks: number;
  readonly seed: number;
}

class Mutator {
  private readonly randomWord: () => number;

  constructor(
    private readonly width: number,
    seed: number,
  ) {
    this.randomWord = randomWords(seed);
  }

  childOf(parents: readonly Pattern[]): Pattern {
    const { width } = this;
    const kind = this.below(4);
    if (kind === 0 || parents.length === 0) {
      const fresh = new Uint8Array(width);
      for (let at = 0; at < width;) at = this.setRun(fresh, at);
      return fresh;
    }
    const age = this.below(Math.min(parents.length, 8 << this.below(8)));
    const child = parents[parents.length - 1 - age].slice();
    if (kind === 1) this.setRun(child, this.below(width));
    else for (let flips = 1 << this.below(4); flips > 0; flips--) child[this.below(width)] ^= 1;
    return child;
  }

  private below(count: number): number {
    return (this.randomWord() >>> 0) % count;
  }

  /** Writes zeros, ones or random bits, and returns where they end. Runs of every scale are equally likely. */
  private setRun(pattern: Pattern, start: number): number {
    const longest = 2 << this.below(32 - Math.clz32(this.width));
    const end = Math.min(this.width, start + 1 + this.below(longest));
    const level = this.below(3);
    if (level < 2) pattern.fill(level, start, end);
    else for (let at = start; at < end; at++) pattern[at] = this.randomWord() & 1;
    return end;
  }
}

/** Simulates mutations of earlier tests, and returns those that detect an open fault. */
export function mutatePatterns(
  { simulator, task, shouldStop }: WorkerContext,
  { open, parents, blocks, seed }: MutationItem,
): Pattern[] {
  const harvest = new Harvest(simulator, lookUp(open, task.targets));
  const mutator = new Mutator(task.network.controls.length, seed);
  const family = [...parents];
  for (let block = 0; block < blocks && !harvest.isComplete && !shouldStop(); block++) {
    simulator.load(Array.from({ length: blockSize }, () => mutator.childOf(family)));
    family.push(...harvest.gather());
  }
  return harvest.patterns;
}
