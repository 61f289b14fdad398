// What a shift does to the chains when one cell is faulty.
import { faninCone, inLevelOrder } from '../../circuit/cones';
import type { CycleModel } from '../../circuit/cycle/cycle-model';
import { evaluateNetwork, evaluateNode, isGateOp, ppiNodes } from '../../circuit/network';
import { flushBits, flushLength } from '../../circuit/scan/chain-test';
import { Clocking } from '../../circuit/scan/clocking';
import { X } from '../../netlist/logic';
import type { ChainCells, ChainFault } from './chain-faults';

/** Both are by flop: what the cells now hold, and what the tester takes them to have held. */
export interface Shifted {
  readonly cells: Uint8Array;
  readonly unloaded: Uint8Array;
}

const flipped = (bit: number, inverts: number): number => (bit === X ? X : bit ^ inverts);

/** The logic before a flop's data pin, and the flops that it reads. */
interface DataCone {
  readonly gates: Int32Array;
  /** `lead` is 1 for a flop that has shifted already when this one captures. */
  readonly sources: readonly { node: number; flop: number; lead: number }[];
}

export class BrokenShift {
  private readonly longest: number;
  /** By node: its value in a shift whose scan enables are off, and X if that depends on a flop. */
  private readonly steady: Uint8Array;
  private readonly values: Uint8Array;
  private readonly flopOfNode: ReadonlyMap<number, number>;
  private readonly placeOfFlop = new Map<number, { chain: number; place: number }>();
  private readonly clocking: Clocking;
  private readonly cones = new WeakMap<ChainFault, DataCone>();

  constructor(
    private readonly model: CycleModel,
    private readonly chains: readonly ChainCells[],
  ) {
    const { circuit, view, shiftLevels } = model;
    const { network, inputs } = circuit;
    this.longest = chains.reduce((most, { length }) => Math.max(most, length), 0);
    const scanIns = new Set(view.tracing?.chains.map(({ scanIn }) => scanIn));
    const pattern = new Uint8Array(network.controls.length).fill(X);
    inputs.forEach((port, slot) => {
      const isEnable = view.tracing?.mode.enables.has(port) ?? false;
      if (!scanIns.has(port)) pattern[slot] = (shiftLevels.get(port) ?? 0) ^ Number(isEnable);
    });
    this.steady = evaluateNetwork(network, pattern);
    this.values = this.steady.slice();
    chains.forEach((cells, chain) =>
      cells.forEach(([flop], place) => this.placeOfFlop.set(flop, { chain, place })),
    );
    this.flopOfNode = new Map(Array.from(ppiNodes(network), (node, flop) => [node, flop]));
    this.clocking = new Clocking(circuit, view.tracing);
  }

  /** The cells after power-up and the chain test. */
  flushed(fault: ChainFault): Uint8Array {
    const cells = new Uint8Array(this.model.scanned.length).fill(X);
    cells[fault.flop] = fault.value;
    const bitIn = (_: number, step: number): number => Number(flushBits[step % flushBits.length]);
    return this.shifted(fault, cells, flushLength(this.longest), bitIn).cells;
  }

  /** A shorter chain gets zeros before its load. */
  loaded(fault: ChainFault, cells: Uint8Array, load: Uint8Array): Shifted {
    return this.shifted(fault, cells, this.longest, (chain, step) => {
      const cell = this.chains[chain][this.longest - 1 - step] as ChainCells[number] | undefined;
      return cell ? flipped(load[cell[0]], cell[1]) : 0;
    });
  }

  /** Here a bit is as the scan-in had it, whether or not its cell holds the inverse. */
  private shifted(
    fault: ChainFault,
    before: Uint8Array,
    stepCount: number,
    bitIn: (chain: number, step: number) => number,
  ): Shifted {
    const { chains } = this;
    const own = chains[fault.chain];
    const [, inverts] = own[fault.place];
    const held =
      fault.kind === 'cell' || fault.kind === 'scan-in' ? fault.value : before[fault.flop];
    /** By the number of steps: the bit in the faulty cell. */
    const passed = new Uint8Array(stepCount + 1).fill(flipped(held, inverts));
    if (fault.kind === 'scan-in') passed[0] = flipped(before[fault.flop], inverts);
    const bitAt = (chain: number, place: number, steps: number): number => {
      const behind = place - fault.place;
      if (chain === fault.chain && behind >= 0 && steps >= behind) return passed[steps - behind];
      if (steps > place) return bitIn(chain, steps - place - 1);
      const [flop, isInverse] = chains[chain][place - steps];
      return flipped(before[flop], isInverse);
    };
    for (let step = 0; fault.kind === 'scan-enable' && step < stepCount; step++) {
      const data = this.dataOf(fault, (flop, lead) => {
        const at = this.placeOfFlop.get(flop);
        if (!at) return before[flop];
        return flipped(bitAt(at.chain, at.place, step + lead), chains[at.chain][at.place][1]);
      });
      passed[step + 1] = flipped(data, inverts);
    }
    const [cells, unloaded] = [before.slice(), before.slice()];
    chains.forEach((members, chain) =>
      members.forEach(
        (cell, place) => (cells[cell[0]] = flipped(bitAt(chain, place, stepCount), cell[1])),
      ),
    );
    for (let place = 0; place <= fault.place; place++)
      unloaded[own[place][0]] = flipped(passed[fault.place - place], own[place][1]);
    return { cells, unloaded };
  }

  /** A cell whose scan enable is off captures its functional data at each step. */
  private dataOf(fault: ChainFault, stateOf: (flop: number, lead: number) => number): number {
    const { values } = this;
    const { network, flops } = this.model.circuit;
    const { op, fanin, faninStart } = network;
    const { gates, sources } = this.coneOf(fault);
    for (const { node, flop, lead } of sources) values[node] = stateOf(flop, lead);
    for (const node of gates)
      values[node] = evaluateNode(op[node], fanin, faninStart[node], faninStart[node + 1], values);
    return values[flops[fault.flop].next];
  }

  private coneOf(fault: ChainFault): DataCone {
    const known = this.cones.get(fault);
    if (known) return known;
    const { network, flops } = this.model.circuit;
    const nodes = inLevelOrder(
      faninCone(network, [flops[fault.flop].next], (node) => this.steady[node] === X),
    );
    const isLate = (flop: number): boolean => this.clocking.of(flops[flop]).isFalling;
    const cone = {
      gates: nodes.filter((node) => isGateOp(network.op[node])),
      sources: [...nodes].flatMap((node) => {
        const flop = this.flopOfNode.get(node);
        if (flop === undefined) return [];
        return { node, flop, lead: Number(isLate(fault.flop) && !isLate(flop)) };
      }),
    };
    this.cones.set(fault, cone);
    return cone;
  }
}
