import {
  controllingValue,
  inversionOf,
  isGateOp,
  isParity,
  type Network,
  sourceOf,
} from '../../circuit/network';
import { placeOf, stuckValueOf } from '../../circuit/faults/fault';
import { cop } from '../../circuit/testability/cop';

/** A point forces its net to 0 or to 1, or else observes it. */
export type PointKind = 0 | 1 | 'observe';

const tiny = 1e-300;

/**
 * Estimates with COP how much a point at each node would add to the log detection probabilities of
 * some faults. Two sweeps give the sensitivity to every node, so all nodes cost no more than one.
 */
export function pointEstimates(
  network: Network,
  faults: Int32Array,
  weights: ArrayLike<number>,
): (node: number, kind: PointKind) => number {
  const { nodeCount, op, fanin, faninStart, fanoutStart, fanoutEdge } = network;
  const { chance, observe } = cop(network);
  /** By line: the weight of the faults that are seen through it. */
  const passing = new Float64Array(observe.length);
  /** At `2 * node + value`: the weight of the faults that need this value. */
  const needing = new Float64Array(chance.length);
  let whole = 0;
  faults.forEach((fault, index) => {
    whole += weights[index];
    passing[placeOf(fault)] += weights[index];
    needing[2 * sourceOf(network, placeOf(fault)) + (stuckValueOf(fault) ^ 1)] += weights[index];
  });

  for (let node = 0; node < nodeCount; node++) {
    const [from, to] = [faninStart[node], faninStart[node + 1]];
    let arriving = 0;
    for (let edge = from; edge < to; edge++) arriving += passing[nodeCount + edge];
    for (let edge = from; edge < to && !isParity(op[node]); edge++)
      needing[2 * fanin[edge] + (controllingValue(op[node]) ^ 1)] +=
        arriving - passing[nodeCount + edge];
    passing[node] += arriving;
    let total = tiny;
    for (let at = fanoutStart[node]; at < fanoutStart[node + 1]; at++)
      total += observe[nodeCount + fanoutEdge[at]];
    for (let at = fanoutStart[node]; at < fanoutStart[node + 1]; at++) {
      const line = nodeCount + fanoutEdge[at];
      passing[line] += (passing[node] * observe[line]) / total;
    }
  }

  for (let node = nodeCount - 1; node >= 0; node--) {
    // Reconvergence counts a fault once for each path, so the sum is capped.
    for (const value of [0, 1])
      needing[2 * node + value] = Math.min(whole, needing[2 * node + value]);
    if (!isGateOp(op[node]) || isParity(op[node])) continue;
    const [from, to] = [faninStart[node], faninStart[node + 1]];
    const deciding = controllingValue(op[node]);
    const decided = 2 * node + (deciding ^ inversionOf(op[node]));
    let total = tiny;
    for (let edge = from; edge < to; edge++) total += chance[2 * fanin[edge] + deciding];
    for (let edge = from; edge < to; edge++) {
      const decides = 2 * fanin[edge] + deciding;
      needing[decides] += (needing[decided] * chance[decides]) / total;
      needing[decides ^ 1] += needing[decided ^ 1];
    }
  }

  return (node, kind) => {
    if (kind === 'observe') return -passing[node] * Math.log(observe[node] + tiny);
    const own = chance[2 * node + kind] + tiny;
    // A control point is active in half of the patterns, which then neither give the other value
    // nor propagate through the node.
    const lost = (needing[2 * node + (kind ^ 1)] + passing[node]) * Math.LN2;
    return needing[2 * node + kind] * Math.log((1 + own) / (2 * own)) - lost;
  };
}
