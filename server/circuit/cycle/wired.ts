// The gates between the pins and the storing cells as they are wired, with no capture folded in.
import { groupBy, type Groups, membersOf } from '../../base/groups';
import { reachable } from '../../base/reachable';
import { X } from '../../netlist/logic';
import type { Circuit } from '../circuit';
import type { StorageCell } from '../expansion';
import { evaluateNetwork, lineCountOf, Op } from '../network';
import { type PulsedPort, pulsedPortsOf } from '../patterns/pulses';
import { outputNodesOf } from '../store-outputs';
import type { PortBit } from '../wiring';

/** A flop or a latch, by the nodes at its pins. */
export interface Store {
  readonly cell: StorageCell;
  readonly isLatch: boolean;
  readonly data: number;
  /** Undefined for a latch that is only set and cleared. */
  readonly clock?: number;
  readonly clear?: number;
  readonly preset?: number;
}

/** The pins that move a cell's output: all but the data of a flop. */
export const livePinsOf = ({ isLatch, data, clock, clear, preset }: Store): number[] =>
  [isLatch ? data : undefined, clock, clear, preset].filter((node) => node !== undefined);

/**
 * It keeps the numbers of the circuit's nodes and edges, and adds the tester's drivers on the pads.
 * Its sources are the ports, then the enable and the level of each pad's driver, then a clock for
 * flops that have none written, and last the outputs of the stores.
 */
export class Wired {
  readonly op: Op[];
  readonly faninStart: number[];
  readonly fanin: number[];
  /** By node and by edge: the line whose faults act there, or -1. */
  readonly nodeLine: number[];
  readonly edgeLine: number[];
  /** By node: twice the source that it shows, plus 1 if inverted; or -1. */
  readonly sourceAt: number[];
  readonly ports: readonly PortBit[];
  readonly pulsed: readonly PulsedPort[];
  readonly stores: readonly Store[];
  readonly firstPad: number;
  readonly unwrittenClock: number;
  readonly firstStore: number;
  /** Nodes that are 1 while no drivers fight. */
  readonly checks: number[];
  /** By node of the circuit: the value that ties and held ports give it, or X. */
  readonly constants: Uint8Array;
  /** By the node of a pad's net: the node that joins the tester's driver to it. */
  private readonly joined = new Map<number, number>();
  private readonly nodesOfSource: Groups;
  private readonly readers: Groups;
  private readonly readerOfEdge: Int32Array;

  constructor(readonly circuit: Circuit) {
    const { network, terminalLine, netNode, inputRoles, storage, pads, setup } = circuit;
    const { nodeCount } = network;
    this.op = Array.from(network.op);
    this.faninStart = Array.from(network.faninStart);
    this.fanin = Array.from(network.fanin);
    for (const [pin, driver] of circuit.cutPins) this.fanin[this.faninStart[pin]] = driver;
    const lines = new Int32Array(lineCountOf(network)).fill(-1);
    for (const sites of [terminalLine, netNode]) for (const line of sites) lines[line] = line;
    this.nodeLine = Array.from(lines.subarray(0, nodeCount));
    this.edgeLine = Array.from(lines.subarray(nodeCount));
    this.sourceAt = new Array<number>(nodeCount).fill(-1);
    this.constants = evaluateNetwork(network);

    this.ports = [...inputRoles].flatMap(([port, role]) => (role === 'power' ? [] : port));
    this.pulsed = pulsedPortsOf(circuit);
    this.firstPad = this.ports.length;
    this.unwrittenClock = this.firstPad + 2 * pads.length;
    this.firstStore = this.unwrittenClock + 1;
    this.ports.forEach(({ terminal }, at) => (this.sourceAt[terminalLine[terminal]] = 2 * at));
    const testClock = this.addSource(this.unwrittenClock);
    this.stores = storage.map((cell, at) => {
      const { kind, next, clock, clear, preset } = cell;
      // A flop with an enable reads its own state, which a reset hides from its outputs.
      for (const [node, inverts] of [[cell.state, 0], ...outputNodesOf(network, cell)])
        this.sourceAt[node] = 2 * (this.firstStore + at) + inverts;
      const isLatch = kind === 'latch';
      const ownClock = isLatch ? clock : setup.idealClock ? testClock : (clock ?? testClock);
      return { cell, isLatch, data: next, clock: ownClock, clear, preset };
    });
    this.checks = [...circuit.busChecks];
    this.addPads();

    this.nodesOfSource = groupBy(
      Int32Array.from(this.sourceAt, (source) => source >> 1),
      this.sourceCount,
    );
    this.readers = groupBy(Int32Array.from(this.fanin), this.op.length);
    this.readerOfEdge = new Int32Array(this.fanin.length);
    this.op.forEach((_, node) =>
      this.readerOfEdge.fill(node, this.faninStart[node], this.faninStart[node + 1]),
    );
  }

  get sourceCount(): number {
    return this.firstStore + this.stores.length;
  }

  nodeOfNet(net: number): number {
    const node = this.circuit.netNode[net];
    return this.joined.get(node) ?? node;
  }

  sourceOfPulse({ port }: PulsedPort): number {
    return port
      ? this.sourceAt[this.circuit.terminalLine[port.terminal]] >> 1
      : this.unwrittenClock;
  }

  /** The nodes that these sources can change through gates. With `heedsConstants`, a constant stops them. */
  reachedFrom(sources: readonly number[], heedsConstants = false): Set<number> {
    const isOpen = (node: number): boolean =>
      this.sourceAt[node] < 0 && !(heedsConstants && (this.constants[node] ?? X) !== X);
    return reachable(
      sources.flatMap((source) => [...membersOf(this.nodesOfSource, source)]),
      (node) =>
        Array.from(membersOf(this.readers, node), (edge) => this.readerOfEdge[edge]).filter(isOpen),
    );
  }

  /** The sources that can change these nodes through gates. */
  sourcesOf(nodes: Iterable<number>): number[] {
    const cone = reachable(nodes, (node) => (this.sourceAt[node] < 0 ? this.inputsOf(node) : []));
    return [...cone].flatMap((node) => (this.sourceAt[node] < 0 ? [] : this.sourceAt[node] >> 1));
  }

  /** The first node before this one that is no buffer or inverter. */
  originOf(node: number): number {
    const { copies } = this.circuit;
    let at = node;
    while (this.sourceAt[at] < 0 && (this.inputsOf(at).length === 1 || copies.has(at)))
      at = copies.get(at) ?? this.inputsOf(at)[0];
    return at;
  }

  inputsOf(node: number): number[] {
    return this.fanin.slice(this.faninStart[node], this.faninStart[node + 1]);
  }

  private add(op: Op, inputs: readonly number[] = [], line = -1): number {
    for (const input of inputs) {
      this.fanin.push(input);
      this.edgeLine.push(-1);
    }
    this.faninStart.push(this.fanin.length);
    this.nodeLine.push(line);
    this.sourceAt.push(-1);
    return this.op.push(op) - 1;
  }

  private addSource(source: number, line = -1): number {
    const node = this.add(Op.Control, [], line);
    this.sourceAt[node] = 2 * source;
    return node;
  }

  /** A fault on a pad's port spoils what goes in as well as what comes out. */
  private addPads(): void {
    const { pads, netNode, wiring, terminalLine, network } = this.circuit;
    const { joined } = this;
    pads.forEach(({ port, enables }, at) => {
      const bus = netNode[wiring.net[port.terminal]];
      const drives = this.addSource(this.firstPad + 2 * at);
      const level = this.addSource(this.firstPad + 2 * at + 1, terminalLine[port.terminal]);
      const isOn = enables.length > 0 ? this.add(Op.Or, enables) : this.add(Op.Zero);
      const fights = this.add(Op.And, [drives, isOn]);
      this.checks.push(this.add(Op.Nand, [fights]));
      const ways = [
        this.add(Op.And, [drives, level, this.add(Op.Nand, [isOn])]),
        this.add(Op.And, [this.add(Op.Nand, [drives]), bus]),
        this.add(Op.And, [fights, this.add(Op.Unknown)]),
      ];
      joined.set(bus, this.add(Op.Or, ways, this.nodeLine[bus]));
      this.nodeLine[bus] = -1;
    });
    for (let edge = 0; joined.size > 0 && edge < network.fanin.length; edge++)
      this.fanin[edge] = joined.get(this.fanin[edge]) ?? this.fanin[edge];
  }
}
