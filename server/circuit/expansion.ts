import { isConstant } from '../netlist/cell-type';
import { type Cell, noNet } from '../netlist/design';
import { Draft } from './draft';
import { membersOf, sizeOf } from '../base/groups';
import type { PlacedCell, Scope } from './hierarchy';
import { Op } from './network';
import { ParallelDrivers } from './parallel-drivers';
import { movedStorage, type StorageNodes, templateOf } from './template';
import type { PortBit, Wiring } from './wiring';

export interface StorageCell extends PlacedCell, StorageNodes {}

export interface Bus {
  readonly net: number;
  /** Its three-state outputs, and the node that enables each. */
  readonly drivers: readonly number[];
  readonly enables: readonly number[];
}

/** An `inout` that the design drives only at times, so that a tester may drive it at the others. */
export interface Pad {
  readonly port: PortBit;
  /** The nodes that turn the design's drivers on. */
  readonly enables: readonly number[];
}

/** Every cell and port as primitive nodes of a draft, wired together. */
export class Expansion {
  readonly draft = new Draft();
  /** By terminal: the node of one that drives, or the edge of one that reads. */
  readonly place: Int32Array;
  readonly netNode: Int32Array;
  readonly storage: StorageCell[] = [];
  /** Nets with several drivers that can fight, and those whose drivers always agree. */
  readonly conflicts: number[] = [];
  readonly gangs: number[] = [];
  private readonly parallel: ParallelDrivers;
  /** The nodes that read the inputs of black boxes. */
  readonly boxInputs: number[] = [];
  /** For each bus with several drivers, a node that is 1 while none of them fight. */
  readonly busChecks: number[] = [];
  readonly buses: Bus[] = [];
  readonly pads: Pad[] = [];
  /** The enable of each three-state output, by terminal. */
  private readonly enables = new Map<number, number>();

  /** The outputs of pull-ups and pull-downs. */
  private readonly weak = new Set<number>();
  /**
   * `passedOn` lists the edges that read whether the net at a switch's data pin is driven. `driven`
   * has that node for each bus.
   */
  private readonly passedOn: [edge: number, net: number, pin: number][] = [];
  private readonly driven = new Map<number, number>();

  constructor(
    private readonly wiring: Wiring,
    inputOp: (port: PortBit) => Op,
  ) {
    const { draft } = this;
    const { hierarchy } = wiring;
    this.place = new Int32Array(wiring.net.length);
    this.parallel = new ParallelDrivers(wiring);
    for (const port of wiring.ports) {
      if (!wiring.drives[port.terminal]) this.read(port.terminal);
      const node = draft.finishNode(wiring.drives[port.terminal] ? inputOp(port) : Op.And);
      if (wiring.drives[port.terminal]) this.place[port.terminal] = node;
    }
    for (const scope of hierarchy.scopes) {
      for (const cell of scope.module.cells) this.addCell(scope, cell);
    }
    this.netNode = new Int32Array(hierarchy.netCount);
    for (let net = 0; net < hierarchy.netCount; net++) this.netNode[net] = this.nodeOfNet(net);
    for (const port of wiring.ports) if (port.direction === 'inout') this.addPad(port);
    for (const [edge, net] of this.passedOn)
      draft.fanin[edge] = this.driven.get(net) ?? draft.shared(Op.One);
    for (let terminal = 0; terminal < wiring.net.length; terminal++) {
      if (wiring.drives[terminal]) continue;
      const net = wiring.net[terminal];
      draft.fanin[this.place[terminal]] = net === noNet ? draft.add(Op.Unknown) : this.netNode[net];
    }
  }

  /** Ports are the first nodes, in order. */
  nodeOfPort({ terminal }: PortBit): number {
    return terminal - this.wiring.hierarchy.pinCount;
  }

  /** The node that reads an input pin. */
  readerOf(terminal: number): number {
    const { faninStart } = this.draft;
    let [low, high] = [0, faninStart.length - 1];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (faninStart[middle] <= this.place[terminal]) low = middle;
      else high = middle;
    }
    return low;
  }

  /** The data pins of switches on a bus. A fault there drives what would float. */
  get switchedPins(): number[] {
    return this.passedOn.flatMap(([, net, pin]) =>
      this.driven.has(net) ? this.readerOf(pin) : [],
    );
  }

  private addPad(port: PortBit): void {
    const drivers = [...membersOf(this.wiring.drivers, this.wiring.net[port.terminal])];
    if (drivers.length === 0 || !drivers.every((terminal) => this.enables.has(terminal))) return;
    const strong = drivers.filter((terminal) => !this.weak.has(terminal));
    this.pads.push({ port, enables: strong.map((at) => this.enables.get(at) as number) });
  }

  /** Adds an edge that is tied to its net once every net has a node. */
  private read(terminal: number): void {
    this.place[terminal] = this.draft.fanin.push(0) - 1;
  }

  private addCell(scope: Scope, cell: Cell): void {
    const { draft, wiring } = this;
    const template = templateOf(cell.type);
    const firstPin = scope.pinBase + cell.firstPin;
    const base = draft.nodeCount;
    for (let node = 0; node < template.op.length; node++) {
      let op = template.op[node];
      for (const input of template.inputs[node]) {
        if (input >= 0) draft.fanin.push(base + input);
        else if (!wiring.drives[firstPin + ~input]) this.read(firstPin + ~input);
        else op = Op.Unknown;
      }
      draft.finishNode(op);
      if (op === Op.And && cell.type.origin === 'unknown' && template.inputs[node][0] < 0)
        this.boxInputs.push(base + node);
    }
    for (const { pin, node, enable } of template.outputs) {
      if (!wiring.drives[firstPin + pin]) continue;
      this.place[firstPin + pin] = base + node;
      if (enable !== undefined) this.enables.set(firstPin + pin, base + enable);
      if (cell.type.isWeak) this.weak.add(firstPin + pin);
      if (enable !== undefined && cell.type.switches) {
        this.enables.set(firstPin + pin, draft.add(Op.And, [base + enable, 0]));
        this.passedOn.push([draft.fanin.length - 1, wiring.net[firstPin + 1], firstPin + 1]);
      }
      // Under full scan a flop's output is as easy to set as an input.
      if (
        template.storage?.kind !== 'flop' &&
        !isConstant(cell.type) &&
        !cell.type.pins[pin].isInner
      )
        draft.weighted.push(base + node);
    }
    if (template.storage)
      this.storage.push(
        Object.assign(
          movedStorage(template.storage, (node) => node + base),
          { scope, cell },
        ),
      );
  }

  private nodeOfNet(net: number): number {
    const { drivers } = this.wiring;
    const first = drivers.members[drivers.start[net]];
    if (sizeOf(drivers, net) === 1 && !this.enables.has(first)) return this.place[first];
    const terminals = [...membersOf(drivers, net)];
    if (terminals.length > 0 && terminals.every((terminal) => this.enables.has(terminal)))
      return this.bus(net, terminals);
    const strong = terminals.filter((terminal) => !this.weak.has(terminal));
    if (strong.length === 1) return this.draft.add(Op.And, [this.place[strong[0]]]);
    if (strong.length > 1 && this.parallel.agree(strong)) return this.gang(net, strong);
    if (strong.length > 1) this.conflicts.push(net);
    return this.draft.add(Op.Unknown);
  }

  /** A fault on one driver of a gang makes it fight the others, which gives X. */
  private gang(net: number, drivers: readonly number[]): number {
    const { draft } = this;
    const outputs = drivers.map((terminal) => this.place[terminal]);
    const fight = draft.add(Op.And, [draft.add(Op.Or, outputs), draft.add(Op.Unknown)]);
    const node = draft.add(Op.Or, [draft.add(Op.And, outputs), fight]);
    this.gangs.push(net);
    draft.copies.set(node, outputs[0]);
    return node;
  }

  /**
   * A bus is known while its enabled drivers agree, and X under contention. With no driver on, it
   * takes its pull or is X.
   */
  private bus(net: number, all: readonly number[]): number {
    const { draft } = this;
    const pulls = all
      .filter((terminal) => this.weak.has(terminal))
      .map((terminal) => this.place[terminal]);
    const drivers = all.filter((terminal) => !this.weak.has(terminal));
    if (drivers.length === 0) return pulls.length === 1 ? pulls[0] : draft.add(Op.Unknown);
    if (pulls.length === 0 && this.passedOn.length > 0)
      this.driven.set(
        net,
        draft.add(
          Op.Or,
          drivers.map((terminal) => this.enables.get(terminal) as number),
        ),
      );
    const pulling = (polarity: Op): number =>
      draft.add(
        Op.Or,
        drivers.map((terminal) => {
          const data = draft.add(polarity, [this.place[terminal]]);
          return draft.add(Op.And, [this.enables.get(terminal) as number, data]);
        }),
      );
    const [up, down] = [pulling(Op.And), pulling(Op.Nand)];
    if (drivers.length > 1) {
      const enables = drivers.map((terminal) => this.enables.get(terminal) as number);
      this.buses.push({ net, drivers, enables });
      let earlier = enables[0];
      const overlaps = enables.slice(1).map((enable) => {
        const overlap = draft.add(Op.And, [earlier, enable]);
        earlier = draft.add(Op.Or, [earlier, enable]);
        return overlap;
      });
      this.busChecks.push(draft.add(Op.Nand, [draft.add(Op.Or, overlaps), up, down]));
    }
    const unknown = draft.add(Op.Unknown);
    const notLow = draft.add(Op.Nand, [
      down,
      draft.add(Op.Or, [draft.add(Op.Nand, [up]), unknown]),
    ]);
    return draft.add(Op.And, [
      notLow,
      draft.add(Op.Or, [up, pulls.length === 1 ? pulls[0] : unknown]),
    ]);
  }
}
