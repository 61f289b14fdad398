import { Outcome } from '../../../engines/solve/circuit-solver';
import type { SequenceGenerator } from '../search/sequence-generator';
import { solveUnrolled } from '../search/unrolling';

const firstConflicts = 300;
/** No unrolling has more gates than this. */
const mostGates = 500_000;

/**
 * Bounded unrolling from the end of the sequence. A fault gets twice the frames once it is shown to
 * need more, and twice the conflicts once the solver gives up.
 */
export function* sat(generator: SequenceGenerator): Generator<void, void> {
  const { nodeCount, hasConstraint } = generator.aig;
  const mostFrames = Math.max(2, Math.floor(mostGates / nodeCount));
  const bounds = new Map<number, { frames: number; conflicts: number }>();
  for (const { fault } of generator.targets()) {
    const bound = bounds.get(fault) ?? { frames: 4, conflicts: firstConflicts };
    bounds.set(fault, bound);
    const found = solveUnrolled(generator, generator.startOf(fault), {
      ...bound,
      firstWatched: 0,
      keepsConstraint: hasConstraint,
    });
    if (found === Outcome.Impossible) bound.frames = Math.min(2 * bound.frames, mostFrames);
    else if (found === Outcome.GaveUp) bound.conflicts *= 2;
    else generator.offer(found);
    yield;
  }
}
