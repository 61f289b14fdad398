import type { Branded } from '../../base/brand';
import type { Circuit } from '../circuit';
import type { StorageCell } from '../expansion';
import {
  controllingValue,
  faninOf,
  inversionOf,
  isGateOp,
  isParity,
  type Network,
  Op,
} from '../network';
import { outputNodesOf } from '../store-outputs';
import type { PortBit } from '../wiring';

/** 0 or 1, or else a node's value: twice the node, plus 2, plus 1 if inverted. */
export type ModeLiteral = Branded<'ModeLiteral'>;
export type Level = 0 | 1;

export const literalFor = (node: number): ModeLiteral => 2 + 2 * node;
/** The node that a literal copies, or -1 for a constant. */
export const originOf = (literal: ModeLiteral): number => (literal >> 1) - 1;
export const isInverted = (literal: ModeLiteral): boolean => (literal & 1) === 1;

/**
 * Reduces a node, given the literals on its edges, to a constant, the one input that it passes on,
 * or itself.
 */
export function reducedNode(
  network: Network,
  node: number,
  onEdge: (edge: number) => ModeLiteral,
): ModeLiteral {
  const op = network.op[node];
  if (!isGateOp(op)) return op === Op.Zero ? 0 : op === Op.One ? 1 : literalFor(node);
  const deciding = isParity(op) ? -1 : controllingValue(op);
  let flip = inversionOf(op);
  let passed = isParity(op) ? 0 : deciding ^ 1;
  let open = 0;
  for (let edge = network.faninStart[node]; edge < network.faninStart[node + 1]; edge++) {
    const input = onEdge(edge);
    if (input === deciding) return deciding ^ inversionOf(op);
    if (input > 1 && open++ === 0) passed = input;
    else if (input < 2 && deciding < 0) flip ^= input;
  }
  return open > 1 ? literalFor(node) : passed ^ flip;
}

const deepestJustification = 40;

/**
 * A circuit with some input ports at fixed levels. It tells which nodes are then constant, and
 * which only copy another.
 */
export class Mode {
  readonly literals: Int32Array;
  /** By node. */
  readonly ports = new Map<number, PortBit>();
  /** By the node of a flop's state, or of what a latch shows. */
  readonly stores = new Map<number, StorageCell>();
  /**
   * The subset of the shift levels that enable scan, without those that only turn off a reset or
   * open a clock gate.
   */
  enables: ReadonlyMap<PortBit, Level> = new Map();
  /** Sets and clears that are taken to be off, though no level makes them so. */
  readonly ignoredResets = new Set<number>();
  private knownOutputs: Set<number> | undefined;
  private readonly failed = new Set<ModeLiteral>();

  /** `openGates` are latches of clock gates that are taken to let the clock through. */
  constructor(
    readonly circuit: Circuit,
    readonly levels = new Map<PortBit, Level>(),
    private readonly openGates: ReadonlySet<StorageCell> = new Set(),
  ) {
    for (const port of circuit.inputRoles.keys())
      this.ports.set(circuit.terminalLine[port.terminal], port);
    for (const cell of circuit.storage)
      this.stores.set(cell.kind === 'flop' ? cell.state : cell.shown, cell);
    this.literals = new Int32Array(circuit.network.nodeCount);
    this.update();
  }

  /** Call this after adding levels. */
  update(): void {
    const { literals, circuit } = this;
    const { network } = circuit;
    const isSpecial = new Uint8Array(network.nodeCount);
    for (const nodes of [this.ports, this.stores, this.ignoredResets, circuit.copies])
      for (const node of nodes.keys()) isSpecial[node] = 1;
    const onEdge = (edge: number): ModeLiteral => literals[network.fanin[edge]];
    for (let node = 0; node < network.nodeCount; node++)
      literals[node] =
        (isSpecial[node] ? this.fixedAt(node) : undefined) ?? reducedNode(network, node, onEdge);
    this.failed.clear();
  }

  portAt(literal: ModeLiteral): PortBit | undefined {
    return this.ports.get(originOf(literal));
  }

  storeAt(literal: ModeLiteral): StorageCell | undefined {
    return this.stores.get(originOf(literal));
  }

  /** The clock port that a node copies. `isLate` if the node rises as the port falls. */
  clockAt(node: number | undefined): { port: PortBit; isLate: boolean } | undefined {
    const literal = this.literals[node ?? -1];
    const port = this.portAt(literal);
    return port && this.circuit.inputRoles.get(port) === 'clock'
      ? { port, isLate: isInverted(literal) }
      : undefined;
  }

  isNeverReset({ clear, preset }: StorageCell): boolean {
    return [clear, preset].every((node) => node === undefined || this.literals[node] === 0);
  }

  /** Adds levels that give a node this value, if free ports alone can. A held port is free only with `overridesHolds`. */
  justify(node: number, value: number, overridesHolds = false): boolean {
    const added: PortBit[] = [];
    const attempt = (at: number, wanted: number, depth: number): boolean => {
      const port = this.ports.get(at);
      if (port) {
        const role = this.circuit.inputRoles.get(port);
        const isFree =
          !this.levels.has(port) && (role === 'data' || (overridesHolds && role === 'held'));
        if (isFree) this.levels.set(added[added.push(port) - 1], wanted as Level);
        return (this.levels.get(port) ?? this.literals[at]) === wanted;
      }
      const literal = this.literals[at];
      if (literal === wanted || (literal < 2 && !overridesHolds)) return literal === wanted;
      if (!overridesHolds && this.flopOutputs.has(at)) return false;
      if (depth > deepestJustification || this.failed.has(2 * at + wanted)) return false;
      const mark = added.length;
      if (this.through(at, wanted, (input, needed) => attempt(input, needed, depth + 1)))
        return true;
      for (const undone of added.splice(mark)) this.levels.delete(undone);
      this.failed.add(2 * at + wanted);
      return false;
    };
    return attempt(node, value, 0);
  }

  /** A port can decide these only by holding a set or clear on, which a shift must not do. */
  private get flopOutputs(): ReadonlySet<number> {
    const { network, storage } = this.circuit;
    return (this.knownOutputs ??= new Set(
      storage.flatMap((cell) =>
        cell.kind === 'flop' ? outputNodesOf(network, cell).map(([node]) => node) : [],
      ),
    ));
  }

  private through(
    node: number,
    wanted: number,
    attempt: (node: number, value: number) => boolean,
  ): boolean {
    const { network } = this.circuit;
    const literal = this.literals[node];
    if (literal > 1 && originOf(literal) !== node)
      return attempt(originOf(literal), wanted ^ (literal & 1));
    const latch = this.stores.get(node);
    if (latch)
      return latch.kind === 'latch' && !!this.clockAt(latch.clock) && attempt(latch.next, wanted);
    const op = network.op[node];
    if (!isGateOp(op) || isParity(op)) return false;
    const needed = wanted ^ inversionOf(op);
    const inputs = faninOf(network, node);
    return needed === controllingValue(op)
      ? inputs.some((input) => attempt(input, needed))
      : inputs.every((input) => attempt(input, needed));
  }

  private fixedAt(node: number): ModeLiteral | undefined {
    if (this.ignoredResets.has(node)) return 0;
    const copied = this.circuit.copies.get(node);
    if (copied !== undefined) return this.literals[copied];
    const port = this.ports.get(node);
    if (port) return this.levels.get(port);
    const cell = this.stores.get(node) as StorageCell;
    if (cell.kind === 'flop') return undefined;
    if (this.openGates.has(cell)) return 1;
    // A latch that a clock opens shows a constant input from its first cycle on.
    const next = this.literals[cell.next];
    return next < 2 && this.clockAt(cell.clock) && this.isNeverReset(cell) ? next : undefined;
  }
}
