// Finds the culprit that keeps a line from being tested, by a few sweeps of the network.
import {
  controllingValue,
  inversionOf,
  isGateOp,
  isParity,
  lineCountOf,
  type Network,
  Op,
  ppiOf,
  ppoOf,
  sourceOf,
} from '../../circuit/network';

export const nobody = -1;
/** A tie or a dead end is in the way, which no change to the test set-up removes. */
const byDesign = -2;
const far = 2 ** 30;
/** A search for the nearest culprit crosses this many flops. */
const mostFlopsCrossed = 2;

/** Where culprits act on the network. A culprit is a number from 0. */
export class Marks {
  /** A node that gets its value from a culprit: always `level`, or else X. */
  readonly sources: { node: number; culprit: number; level?: number }[] = [];
  /** A line whose value a culprit takes out of sight. */
  readonly sinks: { line: number; culprit: number }[] = [];
  /** A node that a culprit spoils only at times. */
  readonly neighbours: { node: number; culprit: number }[] = [];

  get isEmpty(): boolean {
    return this.sources.length + this.sinks.length + this.neighbours.length === 0;
  }
}

/** Gives the culprit of a line, or `nobody`. */
export type Blame = (line: number) => number;

/** Of two obstacles that both stand, the one that would stay if every culprit went. */
const either = (a: number, b: number): number => (a === nobody || b === byDesign ? b : a);

/** Of the obstacles on two ways of which one would do: none if a way is free, else a culprit before a tie. */
function both(a: number, b: number): number {
  if (a === nobody || b === nobody) return nobody;
  return a === byDesign ? b : a;
}

/** At `2 * node + value`: what keeps the node from ever having that value. */
function obstaclesToValues(network: Network, { sources }: Marks): Int32Array {
  const { nodeCount, op, fanin, faninStart } = network;
  const bars = new Int32Array(2 * nodeCount).fill(nobody);
  const isSource = new Uint8Array(nodeCount);
  for (const { node, culprit, level } of sources) {
    isSource[node] = 1;
    for (const value of [0, 1]) if (value !== level) bars[2 * node + value] = culprit;
  }
  for (let node = 0; node < nodeCount; node++) {
    if (isSource[node]) continue;
    if (op[node] === Op.Zero) bars[2 * node + 1] = byDesign;
    else if (op[node] === Op.One) bars[2 * node] = byDesign;
    if (!isGateOp(op[node])) continue;
    const flip = inversionOf(op[node]);
    if (isParity(op[node])) {
      let [even, odd] = [nobody, byDesign];
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        const [zero, one] = [bars[2 * fanin[edge]], bars[2 * fanin[edge] + 1]];
        [even, odd] = [
          both(either(even, zero), either(odd, one)),
          both(either(even, one), either(odd, zero)),
        ];
      }
      bars[2 * node + flip] = even;
      bars[2 * node + (flip ^ 1)] = odd;
      continue;
    }
    const deciding = controllingValue(op[node]);
    let [byOne, byAll] = [byDesign, nobody];
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      byOne = both(byOne, bars[2 * fanin[edge] + deciding]);
      byAll = either(byAll, bars[2 * fanin[edge] + (deciding ^ 1)]);
    }
    bars[2 * node + (deciding ^ flip)] = byOne;
    bars[2 * node + (deciding ^ flip ^ 1)] = byAll;
  }
  return bars;
}

/** By line: what closes every path from it to an output or a flop. */
function obstaclesToSight(network: Network, { sinks }: Marks, bars: Int32Array): Int32Array {
  const { nodeCount, op, fanin, faninStart, isObserved } = network;
  const hides = new Int32Array(lineCountOf(network)).fill(byDesign);
  const sinkAt = new Int32Array(hides.length).fill(nobody);
  for (const { line, culprit } of sinks) sinkAt[line] = culprit;
  const barAt = (node: number, edge: number): number =>
    isParity(op[node])
      ? both(bars[2 * fanin[edge]], bars[2 * fanin[edge] + 1])
      : bars[2 * fanin[edge] + (controllingValue(op[node]) ^ 1)];
  for (let node = nodeCount - 1; node >= 0; node--) {
    if (isObserved[node]) hides[node] = nobody;
    if (sinkAt[node] !== nobody) hides[node] = sinkAt[node];
    const [first, end] = [faninStart[node], faninStart[node + 1]];
    // Each input is barred by those before it and by those after it.
    for (let edge = first, earlier = nobody; edge < end; edge++) {
      hides[nodeCount + edge] = earlier;
      earlier = either(earlier, barAt(node, edge));
    }
    for (let edge = end - 1, later = nobody; edge >= first; edge--) {
      const line = nodeCount + edge;
      hides[line] =
        sinkAt[line] === nobody ? either(either(hides[line], later), hides[node]) : sinkAt[line];
      hides[fanin[edge]] = both(hides[line], hides[fanin[edge]]);
      later = either(later, barAt(node, edge));
    }
  }
  return hides;
}

/** Blames a culprit only where it surely hides a line, or keeps it from one of its values. */
export function sureBlame(network: Network, marks: Marks): Blame {
  if (marks.isEmpty) return () => nobody;
  const bars = obstaclesToValues(network, marks);
  const hides = obstaclesToSight(network, marks, bars);
  for (const { node, culprit } of marks.sources) hides[node] = culprit;
  return (line) => {
    const node = sourceOf(network, line);
    return hides[line] >= 0 ? hides[line] : Math.max(nobody, bars[2 * node], bars[2 * node + 1]);
  };
}

/** By node: the nearest culprit found so far, and how many cells away it is. */
class Nearest {
  readonly culprit: Int32Array;
  readonly distance: Int32Array;

  constructor(private readonly network: Network) {
    this.culprit = new Int32Array(network.nodeCount).fill(nobody);
    this.distance = new Int32Array(network.nodeCount).fill(far);
  }

  offer(node: number, culprit: number, distance: number): void {
    if (distance >= this.distance[node]) return;
    this.culprit[node] = culprit;
    this.distance[node] = distance;
  }

  /** Carries the culprits along the signals, or against them. */
  spread(isForward: boolean): void {
    const { network, culprit, distance } = this;
    const { nodeCount, fanin, faninStart, weight, flopCount } = network;
    const pass = (from: number, to: number, cost: number): void =>
      isForward
        ? this.offer(to, culprit[from], distance[from] + cost)
        : this.offer(from, culprit[to], distance[to] + cost);
    for (let round = 0; round <= (flopCount > 0 ? mostFlopsCrossed : 0); round++) {
      // All that lies within one cycle is nearer than anything behind a flop.
      for (let flop = 0; round > 0 && flop < flopCount; flop++)
        pass(ppoOf(network, flop), ppiOf(network, flop), nodeCount);
      for (let step = 0; step < nodeCount; step++) {
        const node = isForward ? step : nodeCount - 1 - step;
        for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++)
          pass(fanin[edge], node, weight[node]);
      }
    }
  }
}

/**
 * Blames the nearest culprit that feeds a line, meets it on a way out, or lies at the end of one.
 * Failing those, it takes one that shares an input with the line.
 */
export function nearestBlame(network: Network, marks: Marks): Blame {
  if (marks.isEmpty) return () => nobody;
  const { nodeCount, reader } = network;
  const nearest = new Nearest(network);
  for (const { node, culprit } of [...marks.sources, ...marks.neighbours])
    nearest.offer(node, culprit, 0);
  nearest.spread(true);
  const readerOf = (line: number): number => (line < nodeCount ? line : reader[line - nodeCount]);
  for (const { line, culprit } of marks.sinks) nearest.offer(readerOf(line), culprit, 0);
  nearest.spread(false);
  const onItsWay = nearest.culprit.slice();
  nearest.spread(true);
  return (line) => {
    const node = readerOf(line);
    return onItsWay[node] === nobody ? nearest.culprit[node] : onItsWay[node];
  };
}

/** Blames a source for each line that depends on sources and ties alone. */
export function soleBlame(network: Network, marks: Marks): Blame {
  if (marks.isEmpty) return () => nobody;
  const { nodeCount, op, fanin, faninStart } = network;
  const culprits = new Int32Array(nodeCount).fill(byDesign);
  for (const { node, culprit } of marks.sources) culprits[node] = culprit;
  for (let node = 0; node < nodeCount; node++) {
    if (op[node] >= Op.Control && culprits[node] === byDesign) culprits[node] = nobody;
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++)
      culprits[node] = both(culprits[node], culprits[fanin[edge]]);
  }
  return (line) => Math.max(nobody, culprits[sourceOf(network, line)]);
}
