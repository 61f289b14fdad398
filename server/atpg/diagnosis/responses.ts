import { type LineFault, placeOf, stuckValueOf } from '../../circuit/faults/fault';
import { type Network, partsOf, type Pattern, sourceOf } from '../../circuit/network';
import { FaultPropagator } from '../../engines/simulate/fault-propagator';
import { laneCount, lowestLane, WordSimulator } from '../../engines/simulate/word-simulator';
import { X } from '../../netlist/logic';
import type { Bit } from './layout';

/** The good values of up to 32 patterns, and by slot the lanes that the tester compares. */
interface Block {
  readonly good: WordSimulator;
  readonly compared: Int32Array;
}

/** Finds the POs and PPOs at which each pattern shows a fault. */
export class ResponseSimulator {
  private readonly blocks: Block[] = [];
  private readonly slotOf: Int32Array;
  private readonly propagator: FaultPropagator;

  /** Where `expected` is X, nothing is compared. */
  constructor(
    private readonly network: Network,
    patterns: readonly Pattern[],
    expected: readonly Uint8Array[],
  ) {
    const { nodeCount, controls, observed } = network;
    this.propagator = new FaultPropagator(network);
    this.slotOf = new Int32Array(nodeCount);
    observed.forEach((node, slot) => (this.slotOf[node] = slot));
    for (let first = 0; first < patterns.length; first += laneCount) {
      const good = new WordSimulator(network);
      const compared = new Int32Array(observed.length);
      patterns.slice(first, first + laneCount).forEach((pattern, lane) => {
        pattern.forEach((value, control) => good.force(controls[control], 1 << lane, value));
        expected[first + lane].forEach(
          (value, slot) => value !== X && (compared[slot] |= 1 << lane),
        );
      });
      good.run();
      this.blocks.push({ good, compared });
    }
  }

  /** The failing bits in ascending order. The targets belong to one class, and no pattern activates two of them. */
  wrongBitsOf(targets: Iterable<number>): Bit[] {
    const bits = new Set<Bit>();
    for (const target of targets)
      this.blocks.forEach((_, block) => this.addWrongBits(target, block, bits));
    return [...bits].sort((a, b) => a - b);
  }

  private addWrongBits(target: LineFault, block: number, bits: Set<Bit>): void {
    const { network, slotOf } = this;
    const { good, compared } = this.blocks[block];
    const [fault, condition] = partsOf(network, target);
    const activated =
      good.lanesAt(sourceOf(network, placeOf(fault)), stuckValueOf(fault) ^ 1) &
      (condition < 0 ? -1 : good.lanesAt(condition >> 1, condition & 1));
    if (activated === 0) return;
    const visit = (node: number, wrong: number): void => {
      const slot = slotOf[node];
      for (let rest = wrong & compared[slot]; rest !== 0; rest &= rest - 1)
        bits.add((laneCount * block + lowestLane(rest)) * compared.length + slot);
    };
    this.propagator.propagate(good, fault, visit, activated);
  }
}
