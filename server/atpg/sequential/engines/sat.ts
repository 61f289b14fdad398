import { Outcome } from '../../../engines/solve/circuit-solver';
import type { SequenceGenerator, Turns } from '../search/sequence-generator';
import { solveUnrolled } from '../search/unrolling';

const firstAbortLimit = 300;
/** No unrolling has more gates than this. */
const mostGates = 500_000;

/**
 * SAT-based sequential ATPG by bounded unrolling from the end of the sequence. A fault gets twice
 * the frames once it is shown to need more, and twice the abort limit once the solver aborts it.
 */
export function* sat(generator: SequenceGenerator): Turns {
  const { nodeCount, hasConstraint } = generator.aig;
  const mostFrames = Math.max(2, Math.floor(mostGates / nodeCount));
  const bounds = new Map<number, { frames: number; abortLimit: number }>();
  for (const { fault } of generator.targets()) {
    const bound = bounds.get(fault) ?? { frames: 4, abortLimit: firstAbortLimit };
    bounds.set(fault, bound);
    const found = solveUnrolled(generator, generator.startOf(fault), {
      ...bound,
      firstWatched: 0,
      keepsConstraint: hasConstraint,
    });
    if (found === Outcome.Impossible) bound.frames = Math.min(2 * bound.frames, mostFrames);
    else if (found === Outcome.GaveUp) bound.abortLimit *= 2;
    else generator.offer(found);
    yield;
  }
}
