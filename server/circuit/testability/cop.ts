import {
  controllingValue,
  inversionOf,
  isParity,
  lineCountOf,
  type Network,
  Op,
  sourceOf,
} from '../network';
import { type LineFault, placeOf, stuckValueOf } from '../faults/fault';

/**
 * Brglez's COP: probabilities under uniform random patterns, taking signals to be independent.
 * They are exact where no fanout reconverges, and estimates elsewhere.
 */
export interface Cop {
  /** The chance that node n is v is at `2 * n + v`. With X around, the two add up to less than 1. */
  readonly chance: Float64Array;
  /** By line: the chance that a flip there is observed. */
  readonly observe: Float64Array;
}

/** 1 − (1 − a)(1 − b), in a form that keeps tiny chances. */
const either = (a: number, b: number): number => a + b - a * b;

export function cop(network: Network): Cop {
  const { nodeCount, fanin, faninStart } = network;
  const chance = new Float64Array(2 * nodeCount);
  for (let node = 0; node < nodeCount; node++) {
    const op: Op = network.op[node];
    if (op === Op.Control) chance[2 * node] = chance[2 * node + 1] = 0.5;
    else if (op === Op.Zero || op === Op.One) chance[2 * node + inversionOf(op)] = 1;
    if (op >= Op.Zero) continue;
    const deciding = isParity(op) ? 1 : controllingValue(op);
    let decided = 0;
    let passed = 1;
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      const decides = chance[2 * fanin[edge] + deciding];
      const passes = chance[2 * fanin[edge] + (deciding ^ 1)];
      const odd = decided * passes + passed * decides;
      passed = passed * passes + (isParity(op) ? decided * decides : 0);
      decided = isParity(op) ? odd : either(decided, decides);
    }
    // A sum that misses 1 only by rounding is normalised, because every level would multiply the
    // error.
    const total = Math.abs(decided + passed - 1) < 1e-9 ? decided + passed : 1;
    chance[2 * node + (deciding ^ inversionOf(op))] = decided / total;
    chance[2 * node + (deciding ^ inversionOf(op) ^ 1)] = passed / total;
  }

  const observe = new Float64Array(lineCountOf(network));
  const passing = (op: Op, input: number): number =>
    isParity(op)
      ? chance[2 * input] + chance[2 * input + 1]
      : chance[2 * input + (controllingValue(op) ^ 1)];
  for (const node of network.observed) observe[node] = 1;
  for (let node = nodeCount - 1; node >= 0; node--) {
    let others = observe[node];
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      observe[nodeCount + edge] = others;
      others *= passing(network.op[node], fanin[edge]);
    }
    others = 1;
    for (let edge = faninStart[node + 1] - 1; edge >= faninStart[node]; edge--) {
      observe[nodeCount + edge] *= others;
      observe[fanin[edge]] = either(observe[fanin[edge]], observe[nodeCount + edge]);
      others *= passing(network.op[node], fanin[edge]);
    }
  }
  return { chance, observe };
}

/** The chance that one random pattern detects a fault. */
export function detectionChance(
  network: Network,
  { chance, observe }: Cop,
  fault: LineFault,
): number {
  const line = placeOf(fault);
  return chance[2 * sourceOf(network, line) + (stuckValueOf(fault) ^ 1)] * observe[line];
}
