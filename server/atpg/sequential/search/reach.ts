// Structural analyses of the AIG across cycles: reachable values, paths to outputs, and cones.

import { groupBy } from '../../../base/groups';
import { alwaysTrue, firstInput, type Injection, type Aig } from '../../../engines/simulate/aig';

/**
 * Flags every literal that some sequence from power-up may make true. It takes each gate's inputs
 * to be independent, so it flags too many: one that it leaves out is never true, in any cycle.
 */
export function reachableLiterals(aig: Aig, fault?: Injection): Uint8Array {
  const { fanin, readers, readerStart, firstState, firstCapture, constraint, nodeCount } = aig;
  const { isParity } = aig;
  const reachable = new Uint8Array(2 * nodeCount);
  // By pin: 1 once it may be true, and 2 once it may be false.
  const seen = new Uint8Array(2 * nodeCount);
  const pending: number[] = [];
  const reach = (literal: number): void => {
    if (!reachable[literal]) pending.push(literal);
    reachable[literal] = 1;
  };
  const tell = (pin: number, literal: number): void => {
    const isFalse = fanin[pin] ^ literal;
    seen[pin] |= 1 << isFalse;
    const node = pin >> 1;
    if (isFalse || (seen[pin ^ 1] & 1 && !isParity[node])) reach(2 * node + isFalse);
    // An XOR is handled whole, because its AND gates alone would reach 1 from one known input.
    if (isParity[node + 2] && seen[pin ^ 1] & (2 >> isFalse)) reach(2 * (node + 2));
  };
  const { from, to, literal: forced } = fault ?? { from: 0, to: 0, literal: 0 };
  for (let index = from; index < to; index++) tell(readers[index], forced);
  reach(alwaysTrue);
  for (let literal = 2 * firstInput; literal < 2 * firstState; literal++) reach(literal);
  for (let literal; (literal = pending.pop()) !== undefined;) {
    const node = literal >> 1;
    if (node >= firstCapture && node < constraint) reach(literal - 2 * (firstCapture - firstState));
    for (let index = readerStart[node]; index < readerStart[node + 1]; index++)
      if (index < from || index >= to) tell(readers[index], literal);
  }
  return reachable;
}

/**
 * Flags the nodes from which a path of nodes that `carries` accepts leads to an output. A fault's
 * effect needs such a path: a gate has a known value that is wrong only if one of its inputs has.
 */
export function nodesThatShow(aig: Aig, carries: (node: number) => boolean): Uint8Array {
  const { fanin, firstState, firstGate, firstSink, firstCapture } = aig;
  const shows = new Uint8Array(aig.nodeCount);
  const pending: number[] = [];
  const visit = (node: number): void => {
    if (shows[node] || !carries(node)) return;
    shows[node] = 1;
    pending.push(node);
  };
  for (let sink = firstSink; sink < firstCapture; sink++) visit(sink);
  for (let node; (node = pending.pop()) !== undefined;) {
    if (node >= firstGate) {
      visit(fanin[2 * node] >> 1);
      visit(fanin[2 * node + 1] >> 1);
    } else if (node >= firstState) {
      visit(node - firstState + firstCapture);
    }
  }
  return shows;
}

/**
 * Returns a necessary condition for detection: the fault can be activated, and has a path of known
 * values to an output. `good` and `faulty` flag the literals that are ever true in each machine.
 */
export function mayShow(
  aig: Aig,
  good: Uint8Array,
  faulty?: Uint8Array,
): (fault: Injection) => boolean {
  const shows = nodesThatShow(aig, (node) =>
    faulty
      ? ((good[2 * node] & faulty[2 * node + 1]) | (good[2 * node + 1] & faulty[2 * node])) !== 0
      : (good[2 * node] | good[2 * node + 1]) !== 0,
  );
  return ({ from, to, literal }) => {
    for (let index = from; index < to && good[literal ^ 1]; index++)
      if (shows[aig.readers[index] >> 1]) return true;
    return false;
  };
}

/** By node: the fewest gates between it and an output, with each flop counted as `flopCost` of them. */
export function distancesToOutputs(aig: Aig, flopCost: number): Float64Array {
  const { fanin, firstState, firstGate, firstSink, firstCapture } = aig;
  const distances = new Float64Array(aig.nodeCount).fill(Infinity);
  const byDistance: (number[] | undefined)[] = [];
  const offer = (node: number, distance: number): void => {
    if (distance >= distances[node]) return;
    distances[node] = distance;
    (byDistance[distance] ??= []).push(node);
  };
  for (let sink = firstSink; sink < firstCapture; sink++) offer(sink, 0);
  for (let distance = 0; distance < byDistance.length; distance++) {
    for (const node of byDistance[distance] ?? []) {
      if (node >= firstGate) {
        offer(fanin[2 * node] >> 1, distance + 1);
        offer(fanin[2 * node + 1] >> 1, distance + 1);
      } else if (node >= firstState) {
        offer(node - firstState + firstCapture, distance + flopCost);
      }
    }
  }
  return distances;
}

/** The indices of some faults, with those of one cone together. */
export function inConeOrder(aig: Aig, targets: Int32Array): number[] {
  const { fanin, readers, firstSink, nodeCount } = aig;
  const keys = targets.map((target) => {
    const pin = readers[aig.injectionOf(target).from] ?? 0;
    return (pin < 2 * firstSink ? pin : fanin[pin]) >> 1;
  });
  return Array.from(groupBy(keys, nodeCount).members);
}

/** Flags the nodes that a fault can change, in any cycle. */
export function coneOf(aig: Aig, { from, to }: Injection): Uint8Array {
  const { readers, readerStart, firstState, firstCapture, constraint } = aig;
  const inCone = new Uint8Array(aig.nodeCount);
  const pending = Array.from(readers.subarray(from, to), (pin) => pin >> 1);
  for (let node; (node = pending.pop()) !== undefined;) {
    if (inCone[node]) continue;
    inCone[node] = 1;
    if (node >= firstCapture && node < constraint) pending.push(node - firstCapture + firstState);
    for (let index = readerStart[node]; index < readerStart[node + 1]; index++)
      pending.push(readers[index] >> 1);
  }
  return inCone;
}
