import { lookUp } from '../../base/groups';
import type { Pattern } from '../../circuit/network';
import { blockSize } from '../../engines/simulate/fault-simulator';
import { OpenFaults } from '../../engines/simulate/grading';
import { type Campaign, ordersAtOnce } from './campaign';
import { boundFromTests } from './lower-bound';
import type { Plan } from './plans';
import type { Crew, Workbench } from './worker-context';

/** Tests times classes. Up to this, shrinking keeps track of every class. */
const smallTable = 3e6;
/** Otherwise only of those that so few tests detect that they could be lost. */
const fewDetections = 10;
/** Tests times nodes. Shrinking keeps two bits for each, so past this it is left out. */
const largestShrink = 2e9;

/** Drops tests until that stalls or meets the lower bound, and returns the best bound found on the way. */
export function compact(campaign: Campaign, bench: Workbench, crew: Crew, plan: Plan): number {
  const { shrinking, idlePasses } = plan;
  let bound = Math.max(campaign.independent.length, Math.sign(campaign.patterns.length));
  if (!shrinking || campaign.patterns.length * bench.task.network.nodeCount > largestShrink)
    return bound;
  const { detected } = campaign;
  const isOver = (): boolean => campaign.patterns.length <= bound || bench.shouldStop();
  for (let pass = 0, idle = 0; !isOver(); pass++) {
    const { patterns } = campaign;
    const classes =
      patterns.length * detected.length <= smallTable
        ? detected
        : rarelyDetected(bench, patterns, detected);
    // Passes that repeat try several seeds, and go on from the best.
    const orders = Array.from({ length: idlePasses > 0 ? ordersAtOnce : 1 }, () => ({
      ...shrinking,
      patterns,
      classes,
      enough: bound,
      seed: campaign.nextSeed(),
    }));
    const best = crew(bench, 'shrink', orders).reduce((a, b) => (b.length < a.length ? b : a));
    campaign.replaceTests(best);
    if (campaign.patterns.length > patterns.length) campaign.patterns = patterns;
    idle = campaign.patterns.length < patterns.length ? 0 : idle + 1;
    const isLast = idle >= idlePasses;
    if ((pass === 0 || isLast) && !isOver())
      bound = Math.max(bound, boundFromTests(bench, campaign.patterns, classes, plan));
    if (isLast) break;
  }
  return bound;
}

function rarelyDetected(
  { simulator, task }: Workbench,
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
