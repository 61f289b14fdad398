import { randomWords } from '../../base/random';
import { packed, strongComponents } from '../../base/components';
import { membersOf } from '../../base/groups';
import type { FlopGraph } from './flop-graph';
import { Partition } from '../../base/partition';

const searchSteps = 5_000_000;
const attempts = 40;

/** Sources that feed one target must lie at one depth, so they are scanned together or not at all. */
interface Stage {
  readonly flops: number[];
  readonly before: Set<Stage>;
  readonly after: Set<Stage>;
  /** Unscanned flops between the inputs and this stage's outputs. At 0 it is scanned. */
  depth: number;
}

/**
 * Returns the stage of the PIs and constants, and the other stages in topological order as far as
 * cycles allow.
 */
function stagesOf(graph: FlopGraph): { inputs: Stage; stages: Stage[] } {
  const { flopCount, outputCount, predecessors } = graph;
  const together = new Partition(flopCount + 1);
  const feeder = Int32Array.from({ length: flopCount + outputCount }, (_, target) => {
    const sources = membersOf(predecessors, target);
    const first = Math.min(sources[0] ?? flopCount, flopCount);
    for (const source of sources) together.merge(first, Math.min(source, flopCount));
    return first;
  });
  const byName = new Map<number, Stage>();
  const stageOf = (source: number): Stage => {
    const name = together.find(source);
    if (!byName.has(name))
      byName.set(name, { flops: [], before: new Set(), after: new Set(), depth: 0 });
    return byName.get(name) as Stage;
  };
  const inputs = stageOf(flopCount);
  for (let flop = 0; flop < flopCount; flop++) {
    const [from, to] = [stageOf(feeder[flop]), stageOf(flop)];
    to.flops.push(flop);
    to.before.add(from);
    from.after.add(to);
  }
  const indexOf = new Map([...byName.values()].map((stage, index) => [stage, index]));
  const index = (stage: Stage): number => indexOf.get(stage) as number;
  const { componentOf } = strongComponents(
    packed([...byName.values()].map(({ before }) => [...before].map(index))),
  );
  const stages = [...byName.values()].sort((a, b) => componentOf[index(a)] - componentOf[index(b)]);
  return { inputs, stages };
}

/**
 * Flops to scan so that every path from an input or a scanned flop to one place has the same
 * number of flops. `obstacles` are the excluded flops that make this impossible.
 */
export function balanceStrongly(
  graph: FlopGraph,
  excluded: Uint8Array,
): { scanned: Uint8Array; obstacles: number[] } {
  const { inputs, stages } = stagesOf(graph);
  let steps = 0;

  /**
   * Unscans a stage, and deepens other stages only as far as that requires. If it fails, nothing
   * changes.
   */
  const release = (first: Stage): boolean => {
    const earlier = new Map<Stage, number>();
    const queue: { stage: Stage; causes: number }[] = [];
    const deepen = (stage: Stage, depth: number, causes: number): void => {
      steps++;
      if (stage.depth >= depth) return;
      if (!earlier.has(stage)) earlier.set(stage, stage.depth);
      if (stage.depth === 0) {
        for (const from of stage.before) depth = Math.max(depth, from.depth + 1);
        // Unscanning a stage adds new constraints between the others, so the count of causes
        // restarts.
        causes = 0;
      }
      stage.depth = depth;
      queue.push({ stage, causes });
    };
    deepen(first, 1, 0);
    for (const { stage, causes } of queue) {
      // A chain of causes as long as the number of stages has a cycle, so the depths would grow for
      // ever.
      if (inputs.depth > 0 || causes >= earlier.size) {
        for (const [changed, depth] of earlier) changed.depth = depth;
        return false;
      }
      for (const from of stage.before) deepen(from, stage.depth - 1, causes + 1);
      for (const to of stage.after) if (to.depth > 0) deepen(to, stage.depth + 1, causes + 1);
    }
    return true;
  };

  const obstacles = stages
    .filter((stage) => stage.flops.some((flop) => excluded[flop]) && !release(stage))
    .flatMap(({ flops }) => flops.filter((flop) => excluded[flop]))
    .sort((one, other) => one - other);
  const forced = stages.map(({ depth }) => depth);
  const random = randomWords(1);
  let best = new Uint8Array(graph.flopCount).fill(1);
  let [order, mostReleased] = [stages, 0];
  steps = 0;
  for (let attempt = 0; attempt < attempts && steps < searchSteps; attempt++) {
    stages.forEach((stage, index) => (stage.depth = forced[index]));
    for (const stage of order) if (steps < searchSteps) release(stage);
    const released = stages.flatMap(({ depth, flops }) => (depth > 0 ? flops : []));
    if (released.length > mostReleased) {
      mostReleased = released.length;
      best = best.map(() => 1);
      for (const flop of released) best[flop] = 0;
    }
    if (mostReleased === graph.flopCount) break;
    steps += graph.flopCount;
    order = stages
      .map((stage) => ({ stage, rank: stage.flops.length * (2 ** 31 + (random() >>> 0)) }))
      .sort((one, other) => other.rank - one.rank)
      .map(({ stage }) => stage);
  }
  return { scanned: best, obstacles };
}
