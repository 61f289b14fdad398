import { firstAffected, lineCountOf, type Network, Op, type Pattern } from '../../circuit/network';
import type { LineFault } from '../../circuit/faults/fault';
import { X } from '../../netlist/logic';

export const enum Outcome {
  Found,
  /**
   * No pattern detects the fault and keeps the detections so far. For an empty test, this proves
   * the fault untestable.
   */
  Impossible,
  GaveUp,
}

/** Values of nodes, each as `2 * node + value`. */
export type Literals = Int32Array;

/** SCOAP costs, by node and value and by node. */
export interface Costs {
  readonly control: Float64Array;
  readonly observe: Float64Array;
}

interface Kernel {
  readonly memory: WebAssembly.Memory;
  allocateGraph(nodes: number, edges: number): number;
  prepare(constraint: number, needsKnownValues: boolean): number;
  seedChoices(seed: number): void;
  setCondition(literal: number): void;
  work(): number;
  clear(): void;
  load(count: number): void;
  loadConditions(count: number): void;
  keep(fault: LineFault): number;
  tighten(): void;
  loosen(): void;
  extend(fault: LineFault, conflictLimit: number): Outcome;
  extendIfLikely(fault: LineFault, conflictLimit: number): Outcome;
  restsOnUnknown(): number;
  getCube(): number;
  getValues(all: boolean): number;
  assumeNecessary(fault: LineFault): void;
}

const never = 0x7fffffff;

/**
 * Builds one pattern at a time, fault by fault, for dynamic compaction. It is a structural search
 * with conflict-driven clause learning (CDCL) directly on the gates. It follows a path for the
 * fault effect, and justifies only what that path needs.
 *
 * A test is kept in two forms. Its conditions are values of inner nodes that guarantee every
 * detection so far. Its cube is the care bits on PIs and PPIs that justify the conditions. While
 * the test is firm, a secondary fault must fit the cube, which is quick to check. Once it is loose,
 * the fault need only fit the conditions.
 *
 * Implication runs through every gate, not only those that the search has touched. Limiting it
 * finds conflicts late, and takes six times the steps on b15.
 */
export class CircuitSolver {
  private readonly kernel: Kernel;
  private readonly exchange: Int32Array;
  private readonly controlIndex: Int32Array;

  /** With `leavesX`, cubes detect their faults even if their free controls stay X. */
  constructor(
    module: WebAssembly.Module,
    private readonly network: Network,
    costs: Costs,
    leavesX = false,
  ) {
    const kernel = (this.kernel = new WebAssembly.Instance(module).exports as unknown as Kernel);
    const { nodeCount } = network;
    const table = kernel.allocateGraph(nodeCount, network.fanin.length);
    [
      network.op,
      network.isObserved,
      network.faninStart,
      network.fanin,
      network.reader,
      network.fanoutStart,
      network.fanout,
      network.fanoutEdge,
      wholeCosts(costs.control),
      wholeCosts(costs.observe),
      outputGroupsOf(network),
    ].forEach((array, index) => {
      const address = new Uint32Array(kernel.memory.buffer, table >>> 0)[index];
      new Uint8Array(kernel.memory.buffer, address).set(
        new Uint8Array(array.buffer, array.byteOffset, array.byteLength),
      );
    });
    const address = kernel.prepare(network.constraint, leavesX || hasUnknowns(network)) >>> 0;
    this.exchange = new Int32Array(kernel.memory.buffer, address, nodeCount);
    this.controlIndex = new Int32Array(nodeCount);
    network.controls.forEach((node, index) => (this.controlIndex[node] = index));
  }

  /** Steps taken so far: a measure of time that is the same on every run. */
  get work(): number {
    return this.kernel.work();
  }

  /** The last `extend` gave up because the test that it found needs an X to have a value. */
  get restsOnUnknown(): boolean {
    return this.kernel.restsOnUnknown() !== 0;
  }

  /** Varies the choices of the searches that follow. 0 takes the cheapest every time. */
  seed(seed: number): void {
    this.kernel.seedChoices(seed);
  }

  /** Starts an empty, firm test. */
  clear(): void {
    this.kernel.clear();
  }

  /** Starts from an existing test, with the conditions for the given faults. Follow it with `tighten` or `loosen`. False if that took more than `mostSweeps` of the network, as it can along a very deep chain. */
  load(pattern: Pattern, faults: Iterable<LineFault>, mostSweeps = Infinity): boolean {
    const { controls } = this.network;
    let count = 0;
    for (let index = 0; index < pattern.length; index++) {
      if (pattern[index] !== X) this.exchange[count++] = 2 * controls[index] + pattern[index];
    }
    this.kernel.load(count);
    const limit = this.work + mostSweeps * (this.network.nodeCount + 10_000);
    for (const fault of faults) {
      if (this.work > limit) return false;
      if (!this.kernel.keep(this.onLine(fault)))
        throw new Error('A test does not detect a fault that it was made for.');
    }
    return true;
  }

  /** Starts a loose test from conditions that some test meets. */
  loadConditions(conditions: Literals): void {
    this.exchange.set(conditions);
    this.kernel.loadConditions(conditions.length);
  }

  /** Cuts the cube down to the care bits that the conditions need. Call it right after `load`. */
  tighten(): void {
    this.kernel.tighten();
  }

  loosen(): void {
    this.kernel.loosen();
  }

  extend(fault: LineFault, conflictLimit: number): Outcome {
    return this.kernel.extend(this.onLine(fault), conflictLimit);
  }

  /** Like `extend`, but much quicker over many faults. It may give up on a fault that would fit. */
  extendIfLikely(fault: LineFault, conflictLimit: number): Outcome {
    return this.kernel.extendIfLikely(this.onLine(fault), conflictLimit);
  }

  cube(): Pattern {
    const cube = new Uint8Array(this.network.controls.length).fill(X);
    const count = this.kernel.getCube();
    for (let index = 0; index < count; index++)
      cube[this.controlIndex[this.exchange[index] >> 1]] = this.exchange[index] & 1;
    return cube;
  }

  /** All that the test implies as it stands. Valid until the next call. */
  values(): Literals {
    return this.exchange.subarray(0, this.kernel.getValues(true));
  }

  /**
   * The necessary assignments of a testable fault. The `leading` ones imply the rest. This clears
   * the test, and `all` is valid until the next call.
   */
  necessary(fault: LineFault): { leading: Literals; all: Literals } {
    this.kernel.assumeNecessary(this.onLine(fault));
    const leading = this.exchange.slice(0, this.kernel.getValues(false));
    return { leading, all: this.values() };
  }

  /** Hands a conditional fault's condition to the kernel. */
  private onLine(fault: LineFault): LineFault {
    const { conditional } = this.network;
    if (!conditional) return fault;
    const at = 2 * (fault - 2 * lineCountOf(this.network));
    this.kernel.setCondition(at < 0 ? -1 : conditional[at + 1]);
    return at < 0 ? fault : conditional[at];
  }
}

function wholeCosts(costs: Float64Array): Int32Array {
  const whole = new Int32Array(costs.length);
  for (let at = 0; at < costs.length; at++)
    whole[at] = costs[at] === Infinity ? never : Math.min(costs[at], 2 ** 29);
  return whole;
}

export function hasUnknowns({ op, fanoutStart }: Network): boolean {
  for (let node = op.indexOf(Op.Unknown); node >= 0; node = op.indexOf(Op.Unknown, node + 1)) {
    if (fanoutStart[node + 1] > fanoutStart[node]) return true;
  }
  return false;
}

/**
 * Gives each node two words, with a bit for each group of outputs that it reaches. Outputs that are
 * listed together tend to share logic, so they share a group.
 */
function outputGroupsOf(network: Network): Int32Array {
  const { nodeCount, observed, constraint, fanin, reader, conditional } = network;
  const groups = new Int32Array(2 * nodeCount);
  const inherit = (node: number, from: number): void => {
    groups[2 * node] |= groups[2 * from];
    groups[2 * node + 1] |= groups[2 * from + 1];
  };
  const spread = (): void => {
    for (let edge = fanin.length - 1; edge >= 0; edge--) inherit(fanin[edge], reader[edge]);
  };
  observed.forEach((node, index) => {
    const group = Math.floor((64 * index) / observed.length);
    groups[2 * node + (group >> 5)] |= 1 << group;
  });
  if (constraint >= 0) groups[2 * constraint] = 1;
  spread();
  if (!conditional) return groups;
  // A condition matters wherever its fault does.
  for (let at = 0; at < conditional.length; at += 2)
    inherit(conditional[at + 1] >> 1, firstAffected(network, conditional[at] >> 1));
  spread();
  return groups;
}
