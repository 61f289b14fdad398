// Decides faults by simulating every value of the inputs that they depend on. With few inputs
// before deep arithmetic, that is far quicker than any proof.

import { lookUp } from '../../base/groups';
import { faninCone, fanoutCone } from '../../circuit/cones';
import { placeOf } from '../../circuit/faults/fault';
import { firstAffected, type Network, partsOf, type Pattern } from '../../circuit/network';
import { Harvest } from './harvest';
import type { WorkerContext } from './worker-context';

export interface EnumerationItem {
  readonly open: Int32Array;
  /** The controls that take every value. */
  readonly support: Int32Array;
  readonly firstBlock: number;
  readonly blocks: number;
}

/** The controls on which it depends whether any of these faults is detected. */
export function supportOf(network: Network, targets: Int32Array): Int32Array {
  const parts = Array.from(targets, (target) => partsOf(network, target));
  const cone = faninCone(network, [
    ...fanoutCone(
      network,
      parts.map(([fault]) => firstAffected(network, placeOf(fault))),
    ),
    ...parts.flatMap(([, condition]) => (condition < 0 ? [] : condition >> 1)),
    ...(network.constraint < 0 ? [] : [network.constraint]),
  ]);
  return network.controls.filter((node) => cone.has(node));
}

export function enumeratePatterns(
  { simulator, task, shouldStop }: WorkerContext,
  { open, support, firstBlock, blocks }: EnumerationItem,
): { patterns: Pattern[]; isWhole: boolean } {
  const harvest = new Harvest(simulator, lookUp(open, task.targets));
  for (let block = 0; block < blocks && !harvest.isComplete; block++) {
    if (block % 64 === 0 && shouldStop()) return { patterns: harvest.patterns, isWhole: false };
    simulator.loadCounting(support, firstBlock + block);
    harvest.gather();
  }
  return { patterns: harvest.patterns, isWhole: true };
}
