import {
  controllingValue,
  inversionOf,
  isParity,
  type Network,
  Op,
  piNodes,
  poNodes,
  ppiOf,
  ppoOf,
} from '../network';
import { NodeQueue } from '../node-queue';

/** Goldstein's SCOAP measures by node. An impossible value or observation costs Infinity. */
export interface Scoap {
  /** The cost of setting node n to v is at `2 * n + v`. */
  readonly control: Float64Array;
  readonly observe: Float64Array;
}

// Reconvergence can double a cost at every level, and a sum must not overflow into "impossible".
const saturated = (cost: number): number =>
  cost === Infinity ? cost : Math.min(cost, Number.MAX_SAFE_INTEGER);

class Measures implements Scoap {
  readonly control: Float64Array;
  readonly observe: Float64Array;
  private readonly before: Float64Array;

  constructor(
    private readonly network: Network,
    private readonly cellCost: number,
  ) {
    this.control = new Float64Array(2 * network.nodeCount).fill(Infinity);
    this.observe = new Float64Array(network.nodeCount).fill(Infinity);
    this.before = new Float64Array(network.fanin.length);
  }

  /** Lowers the costs of setting a node, and says whether either fell. */
  lowerControl(node: number, zero: number, one: number): boolean {
    const { control } = this;
    const fell = zero < control[2 * node] || one < control[2 * node + 1];
    control[2 * node] = Math.min(control[2 * node], zero);
    control[2 * node + 1] = Math.min(control[2 * node + 1], one);
    return fell;
  }

  updateControl(node: number): boolean {
    const { control } = this;
    const { fanin, faninStart, weight } = this.network;
    const op: Op = this.network.op[node];
    if (op === Op.Zero) return this.lowerControl(node, 0, Infinity);
    if (op === Op.One) return this.lowerControl(node, Infinity, 0);
    if (op >= Op.Control) return false;
    // For a parity gate, the two costs are those of an odd and an even sum.
    const deciding = isParity(op) ? 1 : controllingValue(op);
    let decided = Infinity;
    let passed = 0;
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      const decides = control[2 * fanin[edge] + deciding];
      const passes = control[2 * fanin[edge] + (deciding ^ 1)];
      if (isParity(op)) {
        const odd = Math.min(decided + passes, passed + decides);
        passed = Math.min(passed + passes, decided + decides);
        decided = odd;
      } else {
        decided = Math.min(decided, decides);
        passed += passes;
      }
    }
    const own = weight[node] * this.cellCost;
    decided = saturated(decided + own);
    passed = saturated(passed + own);
    return deciding ^ inversionOf(op)
      ? this.lowerControl(node, passed, decided)
      : this.lowerControl(node, decided, passed);
  }

  /** Passes a node's observability on to its inputs, and queues those that got easier. */
  updateInputs(node: number, queue?: NodeQueue): void {
    const { observe, before } = this;
    const { fanin, faninStart, weight, nodeCount } = this.network;
    let others = observe[node] + weight[node] * this.cellCost;
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      before[edge] = others;
      others += this.passingCost(node, fanin[edge]);
    }
    others = 0;
    for (let edge = faninStart[node + 1] - 1; edge >= faninStart[node]; edge--) {
      const cost = saturated(before[edge] + others);
      if (cost < observe[fanin[edge]]) {
        observe[fanin[edge]] = cost;
        queue?.add(nodeCount - 1 - fanin[edge]);
      }
      others += this.passingCost(node, fanin[edge]);
    }
  }

  private passingCost(node: number, input: number): number {
    const { control } = this;
    const op = this.network.op[node];
    if (isParity(op)) return Math.min(control[2 * input], control[2 * input + 1]);
    return control[2 * input + (controllingValue(op) ^ 1)];
  }
}

/** CC0, CC1 and CO under full scan: inputs and flops cost 1 to set, and each cell adds 1. */
export function combinationalScoap(network: Network): Scoap {
  const measures = new Measures(network, 1);
  for (const node of network.controls) measures.lowerControl(node, 1, 1);
  for (let node = 0; node < network.nodeCount; node++) measures.updateControl(node);
  for (const node of network.observed) measures.observe[node] = 0;
  for (let node = network.nodeCount - 1; node >= 0; node--) measures.updateInputs(node);
  return { control: measures.control, observe: measures.observe };
}

/** SC0, SC1 and SO without scan: only flops count, each 1. Costs fall until nothing changes. */
export function sequentialScoap(network: Network): Scoap {
  const { nodeCount, flopCount, fanout, fanoutStart } = network;
  const measures = new Measures(network, 0);
  const { control, observe } = measures;
  const otherSide = new Int32Array(nodeCount).fill(-1);
  for (let flop = 0; flop < flopCount; flop++) {
    otherSide[ppiOf(network, flop)] = ppoOf(network, flop);
    otherSide[ppoOf(network, flop)] = ppiOf(network, flop);
  }

  // Each round settles the logic in level order, and only then crosses the flops.
  const queue = new NodeQueue(nodeCount);
  const queueReaders = (node: number): void => {
    for (let index = fanoutStart[node]; index < fanoutStart[node + 1]; index++)
      queue.add(fanout[index]);
  };
  for (const node of piNodes(network)) measures.lowerControl(node, 0, 0);
  for (let node = 0; node < nodeCount; node++) queue.add(node);
  while (!queue.isEmpty) {
    const captured: number[] = [];
    while (!queue.isEmpty) {
      const node = queue.take();
      if (!measures.updateControl(node)) continue;
      queueReaders(node);
      if (otherSide[node] >= 0) captured.push(node);
    }
    for (const node of captured) {
      const [zero, one] = [control[2 * node] + 1, control[2 * node + 1] + 1].map(saturated);
      if (measures.lowerControl(otherSide[node], zero, one)) queueReaders(otherSide[node]);
    }
  }

  // Node numbers are reversed in the queue, so that a node comes after its readers.
  for (const node of poNodes(network)) {
    observe[node] = 0;
    queue.add(nodeCount - 1 - node);
  }
  while (!queue.isEmpty) {
    const shown: number[] = [];
    while (!queue.isEmpty) {
      const node = nodeCount - 1 - queue.take();
      measures.updateInputs(node, queue);
      if (network.op[node] === Op.Control && otherSide[node] >= 0) shown.push(node);
    }
    for (const node of shown) {
      observe[otherSide[node]] = saturated(observe[node] + 1);
      queue.add(nodeCount - 1 - otherSide[node]);
    }
  }
  return { control, observe };
}
