// The graph that a search works on: the good design, and gates that are added for one fault.
import type { AndGraph, Signal } from '../../../circuit/cycle/stage';

/** A node that is neither the constant, a gate nor a control is X. */
export interface SearchGraph extends AndGraph {
  readonly controls: Int32Array;
  readonly observed: Int32Array;
  /** A fault that has a test has one that shows it at this node or a later one. */
  readonly firstLate?: number;
  /** Every test must make these true. */
  readonly constraints: readonly Signal[];
  /** Values of controls that a test should use only if it must. */
  readonly unwanted?: readonly Signal[];
}

const [favouredCost, unwantedCost] = [1e-4, 30];
const highestCost = 1e30;
const leastSpareRoom = 100_000;

export class MiterGraph {
  readonly capacity: number;
  readonly fanin: Int32Array;
  /** By node: no control can make it X. */
  readonly isBinary: Uint8Array;
  /** SCOAP's controllability of each signal. */
  readonly cost: Float32Array;
  /** By node, and then by pin: the added pins that read it, as a list that ends in 0. */
  readonly firstAdded: Int32Array;
  readonly nextAdded: Int32Array;
  readonly unknown: Signal;
  nodeCount: number;
  private readonly unwanted: ReadonlySet<Signal>;
  private readonly linked: number[] = [];

  constructor(readonly good: SearchGraph) {
    const { nodeCount, controls, observed, unwanted = [] } = good;
    const capacity = (this.capacity =
      2 * nodeCount + 6 * observed.length + Math.max(nodeCount, leastSpareRoom));
    const fanin = (this.fanin = new Int32Array(2 * capacity));
    fanin.set(good.fanin);
    this.unknown = 2 * nodeCount;
    fanin.fill(-1, this.unknown, this.unknown + 2);
    this.nodeCount = nodeCount + 1;
    this.isBinary = new Uint8Array(capacity);
    this.cost = new Float32Array(2 * capacity).fill(highestCost, 1, this.unknown + 2);
    this.isBinary[0] = 1;
    for (const node of controls) {
      this.isBinary[node] = 1;
      this.cost.fill(1, 2 * node, 2 * node + 2);
    }
    for (let pin = 2; pin < this.unknown; pin += 2)
      if (fanin[pin] >= 0)
        this.isBinary[pin >> 1] =
          this.isBinary[fanin[pin] >> 1] & this.isBinary[fanin[pin + 1] >> 1];
    for (const signal of unwanted) this.cost[signal] = unwantedCost;
    this.unwanted = new Set(unwanted);
    this.favour([]);
    this.firstAdded = new Int32Array(capacity);
    this.nextAdded = new Int32Array(2 * capacity);
  }

  /**
   * Makes these values of controls all but free, so that a cost counts the changes from the last test.
   * Faults that lie side by side have tests that differ in little more than an address.
   */
  favour(controls: readonly Signal[]): void {
    const { cost } = this;
    for (const signal of controls) {
      cost[signal] = favouredCost;
      cost[signal ^ 1] = this.unwanted.has(signal ^ 1) ? unwantedCost : 1;
    }
    this.measure(1, this.good.nodeCount);
  }

  add(a: Signal, b: Signal): Signal {
    const node = this.nodeCount++;
    this.fanin[2 * node] = a;
    this.fanin[2 * node + 1] = b;
    this.isBinary[node] = this.isBinary[a >> 1] & this.isBinary[b >> 1];
    this.measure(node, node + 1);
    return 2 * node;
  }

  /** Lists the added gates that the goal depends on among the readers of their inputs. */
  link(goal: Signal): void {
    const { fanin, firstAdded, nextAdded, linked } = this;
    for (let node = goal >> 1; 2 * node > this.unknown; node--) {
      if (firstAdded[node] === 0 && node !== goal >> 1) continue;
      for (let pin = 2 * node; pin < 2 * node + 2; pin++) {
        const input = fanin[pin] >> 1;
        if ((nextAdded[pin] = firstAdded[input]) === 0) linked.push(input);
        firstAdded[input] = pin;
      }
    }
  }

  removeAdded(): void {
    for (const node of this.linked) this.firstAdded[node] = 0;
    this.linked.length = 0;
    this.nodeCount = this.good.nodeCount + 1;
  }

  private measure(firstNode: number, endNode: number): void {
    const { cost, fanin } = this;
    for (let signal = 2 * firstNode; signal < 2 * endNode; signal += 2) {
      const a = fanin[signal];
      const b = fanin[signal + 1];
      if (a < 0) continue;
      const both = cost[a] + cost[b];
      cost[signal] = both < highestCost ? both : highestCost;
      cost[signal + 1] = cost[a ^ 1] < cost[b ^ 1] ? cost[a ^ 1] : cost[b ^ 1];
    }
  }
}
