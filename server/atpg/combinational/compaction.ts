// Repeats passes of static compaction over a finished pattern set, as far as the plan allows.

import { lookUp } from '../../base/groups';
import type { Pattern } from '../../circuit/network';
import { blockSize } from '../../engines/simulate/fault-simulator';
import { OpenFaults } from '../../engines/simulate/grading';
import { type PatternGenerator, itemsAtOnce } from './pattern-generator';
import { boundFromPatterns } from './lower-bound';
import type { Plan } from './plans';
import type { WorkerPool, WorkerContext } from './worker-context';

/** While patterns times classes is at most this, static compaction tracks every class. */
const smallTable = 3e6;
/**
 * In a larger table it tracks only the classes with this few detections, which a move could lose.
 */
const fewDetections = 10;
/**
 * Static compaction keeps two bits for each node of each pattern that faults may move into. Past
 * this product, a pass moves them into a random share of the patterns.
 */
const mostHostNodes = 2e9;

/**
 * Drops patterns until that stalls or meets the lower bound. Returns the best lower bound found.
 */
export function compact(
  generator: PatternGenerator,
  context: WorkerContext,
  pool: WorkerPool,
  plan: Plan,
): number {
  const { staticCompaction, idlePasses } = plan;
  let bound = Math.max(generator.independent.length, Math.sign(generator.patterns.length));
  if (!staticCompaction) return bound;
  const { detected } = generator;
  const isOver = (): boolean => generator.patterns.length <= bound || context.shouldStop();
  for (let pass = 0, idle = 0; !isOver(); pass++) {
    const { patterns } = generator;
    const classes =
      patterns.length * detected.length <= smallTable
        ? detected
        : rarelyDetected(context, patterns, detected);
    // When passes repeat, each tries several seeds and the smallest result is kept.
    const items = Array.from({ length: idlePasses > 0 ? itemsAtOnce : 1 }, () => ({
      ...staticCompaction,
      patterns,
      classes,
      lowerBound: bound,
      mostHosts: Math.ceil(mostHostNodes / context.task.network.nodeCount),
      seed: generator.nextSeed(),
    }));
    const best = pool(context, 'compact', items).reduce((a, b) => (b.length < a.length ? b : a));
    generator.replacePatterns(best);
    if (generator.patterns.length > patterns.length) generator.patterns = patterns;
    idle = generator.patterns.length < patterns.length ? 0 : idle + 1;
    const isLast = idle >= idlePasses;
    if ((pass === 0 || isLast) && !isOver())
      bound = Math.max(bound, boundFromPatterns(context, generator.patterns, classes, plan));
    if (isLast) break;
  }
  return bound;
}

function rarelyDetected(
  { simulator, task }: WorkerContext,
  patterns: readonly Pattern[],
  classes: Int32Array,
): Int32Array {
  const open = new OpenFaults(lookUp(classes, task.targets));
  const counts = new Int32Array(classes.length);
  for (let first = 0; first < patterns.length; first += blockSize) {
    simulator.load(patterns.slice(first, first + blockSize));
    for (const index of simulator.detect(open.targets))
      counts[open.positions[index]] += simulator.laneCount(index);
    open.keep((position) => counts[position] <= fewDetections);
  }
  return lookUp(open.positions, classes);
}
