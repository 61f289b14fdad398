import type { Circuit } from '../../circuit/circuit';
import { faninOf, fanoutOf, firstAffected, sourceOf } from '../../circuit/network';
import { noNet } from '../../netlist/design';

/** One input of the gate, cell or port that a spot stands for. */
export interface Pin {
  readonly edge: number;
  readonly source: number;
  /** Undefined for an edge that only the clock model adds, which has no pin in the source. */
  readonly terminal?: number;
}

export const gatesPerUnfolding = 12;

/**
 * A fault's cone and the logic that feeds it, at the grain that the user wrote. A spot is a node
 * that is a net or is observed; the nodes between spots lie inside cells.
 */
export class Cone {
  /** The nodes that the fault can reach. */
  readonly affected: Set<number>;
  readonly gateCount: number;
  private readonly terminalOfLine: Int32Array;
  private readonly knownPins = new Map<number, Pin[]>();

  constructor(
    readonly circuit: Circuit,
    readonly line: number,
  ) {
    const { network, terminalLine } = circuit;
    this.terminalOfLine = new Int32Array(network.nodeCount + network.fanin.length).fill(-1);
    terminalLine.forEach((at, terminal) => (this.terminalOfLine[at] = terminal));
    const affected = (this.affected = new Set([firstAffected(network, line)]));
    for (const node of affected) for (const reader of fanoutOf(network, node)) affected.add(reader);
    const isFed = new Uint8Array(network.nodeCount);
    for (const node of affected) isFed[node] = Number(this.isSpot(node));
    isFed[sourceOf(network, line)] = 1;
    let gateCount = 0;
    for (let node = network.nodeCount - 1; node >= 0; node--) {
      if (!isFed[node]) continue;
      for (const input of faninOf(network, node)) isFed[input] = 1;
      gateCount += this.costOf(node);
    }
    this.gateCount = gateCount;
  }

  /** 1 for a gate, and 0 for a port, a flop or a constant. */
  costOf(spot: number): number {
    const { network, nodeNet } = this.circuit;
    return nodeNet[spot] !== noNet ? network.weight[spot] : 0;
  }

  pinsOf(spot: number): Pin[] {
    let pins = this.knownPins.get(spot);
    if (pins) return pins;
    const { nodeCount, fanin, faninStart } = this.circuit.network;
    this.knownPins.set(spot, (pins = []));
    const inside = new Set([spot]);
    for (const node of inside) {
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        const [source, terminal] = [fanin[edge], this.terminalOfLine[nodeCount + edge]];
        if (!this.isSpot(source)) inside.add(source);
        else pins.push({ edge, source, terminal: terminal < 0 ? undefined : terminal });
      }
    }
    return pins.sort(
      (a, b) => (a.terminal ?? Infinity) - (b.terminal ?? Infinity) || a.edge - b.edge,
    );
  }

  /** The spots that the fault reaches next from a node. */
  readersOf(node: number): number[] {
    const reached = new Set(this.affected.has(node) ? fanoutOf(this.circuit.network, node) : []);
    for (const at of reached)
      if (!this.isSpot(at))
        for (const reader of fanoutOf(this.circuit.network, at)) reached.add(reader);
    return [...reached].filter((at) => this.isSpot(at));
  }

  /** Where the fault sits, and the spots that it changes first. */
  origins(): number[] {
    const { network } = this.circuit;
    const [site, first] = [sourceOf(network, this.line), firstAffected(network, this.line)];
    const spots = [site, first].filter((node) => this.isSpot(node));
    return this.isSpot(first) ? spots : [...spots, ...this.readersOf(first)];
  }

  /** The spots to draw: the `wanted` ones first, then their surroundings, and then those of each `unfolded` one. */
  select(wanted: readonly number[], budget: number, unfolded: readonly number[]): Set<number> {
    const chosen = new Set<number>();
    const grow = (seeds: readonly number[], gates: number): void => {
      const reached = new Set(seeds);
      let left = gates;
      for (const spot of reached) {
        if (left <= 0) break;
        // Outputs are cheap to draw, but a net may feed thousands.
        if (!chosen.has(spot)) left -= this.costOf(spot) || 0.1;
        else if (!seeds.includes(spot)) continue;
        chosen.add(spot);
        for (const reader of this.readersOf(spot)) reached.add(reader);
        for (const { source } of this.pinsOf(spot)) reached.add(source);
      }
    };
    grow(wanted, this.gateCount <= budget ? 1.5 * budget : budget);
    for (const spot of unfolded) grow([spot], gatesPerUnfolding);
    return chosen;
  }

  private isSpot(node: number): boolean {
    return this.circuit.nodeNet[node] !== noNet || this.circuit.network.isObserved[node] === 1;
  }
}
