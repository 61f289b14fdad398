import { lookUp } from '../../base/groups';
import type { Pattern } from '../../circuit/network';
import { blockSize, wordsPerMask } from '../../engines/simulate/fault-simulator';
import { Independence } from './independence';
import type { Plan } from './plans';
import type { WorkerContext } from './worker-context';

/**
 * A lower bound on the pattern count: the size of an independent fault set among the classes that
 * the fewest patterns detect. In a compact set, each pattern exists for a fault that fits no other
 * pattern, so those classes are the likeliest to be independent.
 */
export function boundFromPatterns(
  context: WorkerContext,
  patterns: readonly Pattern[],
  classes: Int32Array,
  plan: Plan,
): number {
  const { simulator, task, prover, shouldStop } = context;
  const forEachDetected = (
    targets: Int32Array,
    visit: (fault: number, first: number) => void,
  ): void => {
    for (let first = 0; first < patterns.length; first += blockSize) {
      simulator.load(patterns.slice(first, first + blockSize));
      for (const fault of simulator.detect(targets)) visit(fault, first);
    }
  };
  const allTargets = lookUp(classes, task.targets);
  const allCounts = new Int32Array(classes.length);
  forEachDetected(allTargets, (fault) => (allCounts[fault] += simulator.laneCount(fault)));
  const rare = Int32Array.from(
    [...classes.keys()]
      .sort((a, b) => allCounts[a] - allCounts[b])
      .slice(0, 20 * plan.independenceCandidates),
  );
  const [targets, counts] = [lookUp(rare, allTargets), lookUp(rare, allCounts)];

  // A bit for each pattern and class would not fit for a large design, so only the rare ones get them.
  const words = wordsPerMask * Math.ceil(patterns.length / blockSize);
  const detecting = new Int32Array(rare.length * words);
  forEachDetected(targets, (fault, first) => {
    for (let word = 0; word < wordsPerMask; word++)
      detecting[fault * words + first / 32 + word] = simulator.results[fault * wordsPerMask + word];
  });

  // Take a few candidates from each pattern, or those with many rare faults crowd out the rest.
  const turns = new Map<number, number>();
  const ranked = [...rare.keys()].map((fault) => {
    const word = detecting.subarray(fault * words, (fault + 1) * words).findIndex(Boolean);
    const bits = detecting[fault * words + word];
    const test = 32 * word + Math.clz32(bits & -bits);
    turns.set(test, (turns.get(test) ?? 0) + 1);
    return { fault, rank: (turns.get(test) as number) * counts[fault] ** 2 };
  });
  const candidates = ranked
    .sort((a, b) => a.rank - b.rank)
    .slice(0, plan.independenceCandidates)
    .map(({ fault }) => fault);
  const shareATest = (a: number, b: number): boolean => {
    for (let word = 0; word < words; word++)
      if (detecting[candidates[a] * words + word] & detecting[candidates[b] * words + word])
        return true;
    return false;
  };
  const independence = new Independence(
    prover.solver,
    candidates.map((fault) => targets[fault]),
    task.network.nodeCount,
  );
  independence.deepen(plan.boundWork, shareATest, shouldStop);
  return independence.largestSet().length;
}
