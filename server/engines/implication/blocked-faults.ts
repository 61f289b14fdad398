import {
  controllingValue,
  evaluateNetwork,
  evaluateNode,
  fanoutOf,
  isParity,
  lineCountOf,
  type Network,
  Op,
  sourceOf,
} from '../../circuit/network';
import { NodeQueue } from '../../circuit/node-queue';
import { stuckAt } from '../../circuit/faults/fault';
import { X } from '../../netlist/logic';

export interface BlockedFaults {
  /** By line fault: 1 if it has no test. */
  readonly isUntestable: Uint8Array;
  /** The nodes that take the same value under both values of a stem. */
  readonly constants: readonly { node: number; value: number; stem: number }[];
  /** It is false if the budget ran out before every stem was tried. */
  readonly isFinished: boolean;
}

/**
 * Karimi's redundancy check, which needs no search. A fault is untestable if it is unexcited or
 * blocked both while a stem is 0 and while it is 1. The check is sound but incomplete.
 */
export function blockedFaults(network: Network, mostSteps = 5e7): BlockedFaults {
  const { nodeCount } = network;
  const known = evaluateNetwork(network);
  const isUntestable = new Uint8Array(2 * lineCountOf(network));
  const constants: BlockedFaults['constants'][number][] = [];
  const blocking = new Blocking(network);
  for (let before = -1; before < constants.length;) {
    before = constants.length;
    for (let stem = 0; stem < nodeCount; stem++) {
      if (fanoutOf(network, stem).length < 2) continue;
      if (blocking.steps > mostSteps) return { isUntestable, constants, isFinished: false };
      const cases = [0, 1].map((value) => implied(network, known, stem, value));
      const blocked = cases.map((values) => blocking.linesUnder(values, mostSteps));
      for (let line = 0; line < blocked[0].length; line++) {
        const node = sourceOf(network, line);
        for (let value = 0; value < 2; value++)
          if (
            (blocked[0][line] || cases[0][node] === value) &&
            (blocked[1][line] || cases[1][node] === value)
          )
            isUntestable[stuckAt(line, value)] = 1;
      }
      for (let node = stem; node < nodeCount; node++) {
        const value = cases[0][node];
        if (known[node] !== X || value === X || value !== cases[1][node]) continue;
        known[node] = value;
        constants.push({ node, value, stem });
      }
    }
  }
  return { isUntestable, constants, isFinished: true };
}

function implied(network: Network, known: Uint8Array, stem: number, value: number): Uint8Array {
  const { op, fanin, faninStart } = network;
  const values = known.slice();
  if (values[stem] === X) values[stem] = value;
  for (let node = stem + 1; node < values.length; node++)
    if (values[node] === X && op[node] !== Op.Control)
      values[node] = evaluateNode(op[node], fanin, faninStart[node], faninStart[node + 1], values);
  return values;
}

class Blocking {
  steps = 0;
  private readonly queue: NodeQueue;
  /** By node: the last stem's walk that reached it. */
  private readonly reachedIn: Int32Array;
  private walk = 0;
  /**
   * By node: a fault effect there may be observed. This includes clock pins, latches and black
   * boxes, where it is not known to be harmless.
   */
  private readonly isEnd: Uint8Array;

  constructor(private readonly network: Network) {
    this.queue = new NodeQueue(network.nodeCount);
    this.isEnd = network.isObserved.slice();
    for (const node of network.blindSpots) this.isEnd[node] = 1;
    this.reachedIn = new Int32Array(network.nodeCount);
  }

  /** By line: 1 if no change on it can reach an observed node. */
  linesUnder(values: Uint8Array, mostSteps: number): Uint8Array {
    const { network } = this;
    const { nodeCount, op, fanin, faninStart, fanoutStart, fanoutEdge } = network;
    const blocked = new Uint8Array(lineCountOf(network));
    this.steps += blocked.length;
    for (let node = nodeCount - 1; node >= 0; node--) {
      let isBlocked = !this.isEnd[node];
      for (let at = fanoutStart[node]; isBlocked && at < fanoutStart[node + 1]; at++)
        isBlocked = blocked[nodeCount + fanoutEdge[at]] === 1;
      // Branches may block each other, but they all change when their stem does, so a stem needs
      // its own check.
      if (isBlocked && fanoutStart[node + 1] - fanoutStart[node] > 1)
        isBlocked = this.steps <= mostSteps && !this.escapes(node, values);
      blocked[node] = Number(isBlocked);
      const deciding = isParity(op[node]) ? -1 : controllingValue(op[node]);
      let deciders = 0;
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++)
        deciders += Number(values[fanin[edge]] === deciding);
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++)
        blocked[nodeCount + edge] = Number(
          isBlocked || deciders > Number(values[fanin[edge]] === deciding),
        );
    }
    return blocked;
  }

  /**
   * Whether a change at the stem can reach a PO or PPO. Only values outside its fanout cone may
   * block it.
   */
  private escapes(stem: number, values: Uint8Array): boolean {
    const { queue, reachedIn, network } = this;
    const { op, fanin, faninStart, fanout, fanoutStart } = network;
    const walk = ++this.walk;
    queue.clear();
    queue.add(stem);
    while (!queue.isEmpty) {
      const node = queue.take();
      const deciding = node === stem || isParity(op[node]) ? -1 : controllingValue(op[node]);
      let isStopped = false;
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++, this.steps++)
        isStopped ||= values[fanin[edge]] === deciding && reachedIn[fanin[edge]] !== walk;
      if (isStopped) continue;
      if (this.isEnd[node]) return true;
      reachedIn[node] = walk;
      for (let at = fanoutStart[node]; at < fanoutStart[node + 1]; at++) queue.add(fanout[at]);
    }
    return false;
  }
}
