import { lookUp } from '../../base/groups';
import type { Pattern } from '../../circuit/network';
import { blockSize } from '../../engines/simulate/fault-simulator';
import { OpenFaults } from '../../engines/simulate/grading';
import { type PatternGenerator, ordersAtOnce } from './pattern-generator';
import { boundFromTests } from './lower-bound';
import type { Plan } from './plans';
import type { WorkerPool, WorkerContext } from './worker-context';

/** Tests times classes. Up to this, shrinking keeps track of every class. */
const smallTable = 3e6;
/** Otherwise only of those that so few tests detect that they could be lost. */
const fewDetections = 10;
/** Tests times nodes. Shrinking keeps two bits for each, so past this it is left out. */
const largestShrink = 2e9;

/** Drops tests until that stalls or meets the lower bound, and returns the best bound found on the way. */
export function compact(
  generator: PatternGenerator,
  context: WorkerContext,
  pool: WorkerPool,
  plan: Plan,
): number {
  const { shrinking, idlePasses } = plan;
  let bound = Math.max(generator.independent.length, Math.sign(generator.patterns.length));
  if (!shrinking || generator.patterns.length * context.task.network.nodeCount > largestShrink)
    return bound;
  const { detected } = generator;
  const isOver = (): boolean => generator.patterns.length <= bound || context.shouldStop();
  for (let pass = 0, idle = 0; !isOver(); pass++) {
    const { patterns } = generator;
    const classes =
      patterns.length * detected.length <= smallTable
        ? detected
        : rarelyDetected(context, patterns, detected);
    // Passes that repeat try several seeds, and go on from the best.
    const orders = Array.from({ length: idlePasses > 0 ? ordersAtOnce : 1 }, () => ({
      ...shrinking,
      patterns,
      classes,
      enough: bound,
      seed: generator.nextSeed(),
    }));
    const best = pool(context, 'shrink', orders).reduce((a, b) => (b.length < a.length ? b : a));
    generator.replaceTests(best);
    if (generator.patterns.length > patterns.length) generator.patterns = patterns;
    idle = generator.patterns.length < patterns.length ? 0 : idle + 1;
    const isLast = idle >= idlePasses;
    if ((pass === 0 || isLast) && !isOver())
      bound = Math.max(bound, boundFromTests(context, generator.patterns, classes, plan));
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
