import {
  controllingValue,
  evaluateNetwork,
  faninOf,
  isGateOp,
  isParity,
  type Network,
  type Pattern,
} from '../../circuit/network';
import { laneCount, WordSimulator } from '../../engines/simulate/word-simulator';
import { X } from '../../netlist/logic';
import { changedBit, changedValue, type PackageVector, type WrongResponse } from './package';
import type { Region } from './region';

/**
 * Backtraces from the flagged nodes, and returns a cube with only the care bits that justify their
 * `values`.
 */
export function justified(network: Network, values: Uint8Array, isNeeded: Uint8Array): Pattern {
  for (let node = network.nodeCount - 1; node >= 0; node--) {
    const op = network.op[node];
    if (!isNeeded[node] || !isGateOp(op) || values[node] === X) continue;
    const inputs = faninOf(network, node);
    const deciding = isParity(op)
      ? []
      : inputs.filter((input) => values[input] === controllingValue(op));
    if (deciding.length === 0) for (const input of inputs) isNeeded[input] = 1;
    // The earliest node is preferred, since it tends to have the smallest fanin cone.
    else if (!deciding.some((input) => isNeeded[input]))
      isNeeded[deciding.toSorted((a, b) => a - b)[0]] = 1;
  }
  return Uint8Array.from(network.controls, (node) => (isNeeded[node] ? values[node] : X));
}

/**
 * Murray's propagation condition for one vector under one pattern of a region. The instance is cut
 * out; lane 0 has its good response, and each other lane a wrong one.
 */
export class Trial {
  /** The vector is on the instance's pins, and no bus has drivers that fight. */
  readonly delivers: boolean;
  /** The errors that change an observed node, and leave the instance's inputs alone. */
  readonly visible = new Set<WrongResponse>();
  /** By observed node: its value under the good response. */
  readonly expected: Uint8Array;
  /** The node values of the uncut network, in which a black box drives X. */
  private readonly values: Uint8Array;
  private readonly isNeeded: Uint8Array;
  private readonly simulator: WordSimulator;

  constructor(
    private readonly region: Region,
    pattern: Pattern,
    private readonly vector: PackageVector,
    errors: readonly WrongResponse[],
  ) {
    const { network, inputs, outputs, hasGates } = region;
    const values = (this.values = evaluateNetwork(network, pattern));
    const isNeeded = (this.isNeeded = new Uint8Array(network.nodeCount));
    const has = (node: number, value: number): boolean => {
      if (value !== X) isNeeded[node] = 1;
      return value === X || values[node] === value;
    };
    this.delivers =
      inputs.every((node, bit) => has(node, vector.stimulus[bit])) &&
      (!hasGates || outputs.every((node, bit) => node < 0 || has(node, vector.response[bit]))) &&
      (network.constraint < 0 || has(network.constraint, 1));
    this.simulator = new WordSimulator(network);
    this.simulator.fill(values);
    this.simulate([]);
    for (let first = 0; this.delivers && first < errors.length; first += laneCount - 1)
      this.judge(errors.slice(first, first + laneCount - 1));
    this.expected = Uint8Array.from(network.observed, (node) => this.simulator.valueAt(node, 0));
  }

  /** The part of the pattern that delivers the vector and shows the visible errors. */
  cube(): Pattern {
    return justified(this.region.network, this.values, this.isNeeded);
  }

  private simulate(errors: readonly WrongResponse[]): void {
    const { simulator, region } = this;
    const { outputs } = region;
    outputs.forEach((node, bit) => {
      if (node >= 0)
        simulator.setAll(node, region.hasGates ? this.values[node] : this.vector.response[bit]);
    });
    errors.forEach(({ changes }, index) => {
      for (const change of changes) {
        const node = outputs[changedBit(change)];
        if (node >= 0) simulator.force(node, 1 << (index + 1), changedValue(change));
      }
    });
    for (const node of region.cone) simulator.evaluate(node);
  }

  private judge(errors: readonly WrongResponse[]): void {
    const { network, inputs, follows } = this.region;
    const { simulator } = this;
    const { stimulus } = this.vector;
    this.simulate(errors);
    const fedBack = [...inputs.keys()].filter((bit) => stimulus[bit] !== X && follows[inputs[bit]]);
    const steady = fedBack.reduce(
      (mask, bit) => mask & simulator.lanesAt(inputs[bit], stimulus[bit]),
      -1,
    );
    const needs = new Map<number, number>();
    let shown = 0;
    for (const node of network.observed) {
      const good = simulator.valueAt(node, 0);
      const fresh = good === X ? 0 : simulator.lanesAt(node, good ^ 1) & steady & ~shown;
      if (fresh !== 0) needs.set(node, fresh | 1);
      shown |= fresh;
    }
    for (const bit of fedBack) needs.set(inputs[bit], shown | (needs.get(inputs[bit]) ?? 0));
    errors.forEach((error, index) => (shown >>> (index + 1)) & 1 && this.visible.add(error));
    this.traceBack(needs);
  }

  /**
   * Backtraces the lanes in which nodes of the cone must keep their values, and flags the nodes
   * outside the cone that justify them.
   */
  private traceBack(needs: Map<number, number>): void {
    const { network, cone, follows } = this.region;
    const { isNeeded } = this;
    const need = (node: number, mask: number): void => {
      if (mask === 0) return;
      if (follows[node]) needs.set(node, mask | (needs.get(node) ?? 0));
      else isNeeded[node] = 1;
    };
    for (let at = cone.length - 1; at >= 0; at--) {
      let open = needs.get(cone[at]) ?? 0;
      if (open === 0) continue;
      const op = network.op[cone[at]];
      const inputs = faninOf(network, cone[at]);
      for (const isFree of isParity(op) ? [] : [true, false])
        for (const input of inputs) {
          if (isFree && !isNeeded[input] && !follows[input]) continue;
          const decided = open & this.simulator.lanesAt(input, controllingValue(op));
          need(input, decided);
          open &= ~decided;
        }
      for (const input of inputs) need(input, open);
    }
    for (const node of this.region.outputs) if (needs.has(node)) isNeeded[node] = 1;
  }
}
