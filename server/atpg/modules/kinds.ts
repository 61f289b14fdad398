import { membersOf, sizeOf } from '../../base/groups';
import { type Circuit, flatten } from '../../circuit/circuit';
import type { StorageCell } from '../../circuit/expansion';
import { placeOf, siteFault, stuckValueOf } from '../../circuit/faults/fault';
import { FaultList } from '../../circuit/faults/fault-list';
import { linesThatShow } from '../../circuit/faults/structural';
import type { Scope } from '../../circuit/hierarchy';
import { faninOf, fanoutOf, type Network, Op, ppiNodes, ppoNodes } from '../../circuit/network';
import { type Design, type Instance, type Module, netsOf, type Port } from '../../netlist/design';
import type { Span } from '../../netlist/source';
import type { PackagePort, Shape } from './package';
import type { Site } from './region';
import type { Pins } from './responses';

/** One use of a module or of a black box. */
export interface Placement {
  readonly path: string;
  /** The statement that instantiates it. */
  readonly span: Span;
  readonly site: Site;
  /** A black box has no scope. */
  readonly scope?: Scope;
}

/**
 * The instances that one package serves: those of a module with one set of parameters, or of a
 * black box.
 */
export interface Kind {
  readonly shape: Shape;
  readonly placements: readonly Placement[];
  readonly unit?: Unit;
}

/** A module as a design of its own. Every flop in it is scanned, and gets the clock. */
export class Unit {
  readonly circuit: Circuit;
  readonly faults: FaultList;
  readonly shape: Shape;
  readonly pins: Pins;
  readonly inputs: readonly Port[];
  readonly outputs: readonly Port[];
  /** By class. */
  readonly faultNames: readonly string[];

  constructor(
    design: Design,
    readonly module: Module,
  ) {
    const circuit = (this.circuit = flatten({ ...design, top: module }, { idealClock: true }));
    const { wiring, network } = circuit;
    const faults = (this.faults = new FaultList(circuit));
    this.faultNames = Array.from(faults.leader, (fault) => faults.nameOf(fault));
    const firstBits = new Map<Port, number>();
    module.ports.reduce((first, port) => {
      firstBits.set(port, first);
      return first + port.signal.width;
    }, 0);
    const bitsOf = (port: Port): typeof wiring.ports => {
      const first = firstBits.get(port) as number;
      return wiring.ports.slice(first, first + port.signal.width);
    };
    const isInput = (port: Port): boolean => wiring.drives[bitsOf(port)[0].terminal] === 1;
    this.inputs = module.ports.filter(isInput);
    this.outputs = module.ports.filter((port) => !isInput(port));

    const controls = new Map(circuit.inputs.map((bit, at) => [bit, network.controls[at]]));
    const observed = new Map(circuit.outputs.map((bit, at) => [bit, network.observed[at]]));
    // A net is a single node in the chip, so a bit that only repeats another port's net is left
    // out.
    const taken = new Set(
      [...circuit.inputRoles.keys()].map(({ terminal }) => wiring.net[terminal]),
    );
    const isOwn = (net: number): boolean =>
      sizeOf(wiring.drivers, net) > 0 && taken.size < taken.add(net).size;
    // An input that nothing depends on stays X, since an instance may well leave it open.
    const matters = linesThatShow(network, [...network.observed, network.constraint]);
    this.pins = {
      inputs: Int32Array.from(
        [
          ...this.inputs.flatMap(bitsOf).map((bit) => controls.get(bit) ?? -1),
          ...ppiNodes(network),
        ],
        (node) => (matters[node] ? node : -1),
      ),
      outputs: Int32Array.from([
        ...this.outputs
          .flatMap(bitsOf)
          .map((bit) => (isOwn(wiring.net[bit.terminal]) ? (observed.get(bit) ?? -1) : -1)),
        ...ppoNodes(network),
      ]),
    };
    const described = ({ signal: { name, width } }: Port): PackagePort => ({ name, width });
    const shape = {
      module: module.name,
      inputs: this.inputs.map(described),
      outputs: this.outputs.map(described),
      scanCells: circuit.flops.map((flop) => wiring.cellName(flop)),
    };
    const names = new TextEncoder().encode(JSON.stringify([shape, this.faultNames]));
    const { op, faninStart, fanin } = network;
    const { inputs, outputs } = this.pins;
    this.shape = { ...shape, fingerprint: digest([names, op, faninStart, fanin, inputs, outputs]) };
  }
}

/**
 * A 64-bit hash that shows when a module has changed. It covers submodules and library cells, but
 * not comments or layout.
 */
function digest(arrays: readonly (Uint8Array | Int32Array)[]): string {
  let [low, high] = [0x811c9dc5, 0x1b873593];
  const mix = (word: number): void => {
    low = Math.imul(low ^ word, 0x9e3779b1);
    low ^= low >>> 15;
    high = Math.imul(high + low, 0x85ebca6b);
    high ^= high >>> 13;
  };
  for (const array of arrays) {
    mix(array.length);
    array.forEach(mix);
  }
  return [high, low].map((word) => (word >>> 0).toString(16).padStart(8, '0')).join('');
}

/** The instances of a chip. It maps a module's own pins and faults to those of each instance. */
export class InstanceTree {
  readonly parents = new Map<Scope, { scope: Scope; instance: Instance }>();
  private readonly children = new Map<Scope, Scope[]>();
  private readonly flopAt: Map<number, number>;
  private siteAt: Int32Array | undefined;

  constructor(private readonly circuit: Circuit) {
    const { scopes } = circuit.wiring.hierarchy;
    for (const scope of scopes) {
      const first = this.parents.size + 1;
      const { instances } = scope.module;
      this.children.set(scope, scopes.slice(first, first + instances.length));
      instances.forEach((instance, at) =>
        this.parents.set(scopes[first + at], { scope, instance }),
      );
    }
    this.flopAt = new Map(
      circuit.flops.map(({ scope, cell }, flop) => [scope.pinBase + cell.firstPin, flop]),
    );
  }

  childrenOf(scope: Scope): readonly Scope[] {
    return this.children.get(scope) ?? [];
  }

  placementOf(unit: Unit, scope: Scope): Placement {
    const { network, netNode, wiring } = this.circuit;
    const terminalOf = this.terminalsOf(unit, scope);
    const flops = unit.circuit.flops.map((flop) =>
      this.flopAt.get(terminalOf(flop.scope, flop.scope.pinBase + flop.cell.firstPin)),
    );
    const nodesOf = (ports: readonly Port[], own: Int32Array, cells: Int32Array): Int32Array =>
      Int32Array.from(
        [
          ...ports.flatMap(({ signal }) =>
            netsOf(signal).map((net) => netNode[wiring.hierarchy.netIn(scope, net)]),
          ),
          ...flops.map((flop) => (flop === undefined ? -1 : cells[flop])),
        ],
        (node, bit) => (own[bit] < 0 ? -1 : node),
      );
    const { start, end } = this.parents.get(scope)?.instance as Instance;
    return {
      path: scope.path.slice(0, -1),
      span: { start, end },
      scope,
      site: {
        inputs: nodesOf(unit.inputs, unit.pins.inputs, ppiNodes(network)),
        outputs: distinct(nodesOf(unit.outputs, unit.pins.outputs, ppoNodes(network))),
        hasGates: true,
        enables: [
          ...new Set(
            flops.flatMap((flop) =>
              flop === undefined ? [] : clockEnablesOf(network, this.circuit.flops[flop]),
            ),
          ),
        ],
      },
    };
  }

  /** By class of the module: the chip's class of the same fault in one instance, or -1 if it is only a port's. */
  classesOf(unit: Unit, scope: Scope, chipFaults: FaultList): Int32Array {
    const { wiring } = unit.circuit;
    const { faults } = unit;
    if (!this.siteAt) {
      const siteAt = (this.siteAt = new Int32Array(this.circuit.wiring.net.length).fill(-1));
      chipFaults.siteTerminal.forEach((terminal, site) => (siteAt[terminal] = site));
    }
    const terminalOf = this.terminalsOf(unit, scope);
    const classes = new Int32Array(faults.classCount).fill(-1);
    for (let fault = 0; fault < faults.count; fault++) {
      if (classes[faults.classOf[fault]] >= 0) continue;
      let own = faults.siteTerminal[placeOf(fault)];
      const readers = membersOf(wiring.readers, wiring.net[own]);
      if (wiring.portAt(own) && wiring.drives[own] && readers.length === 1) own = readers[0];
      if (wiring.portAt(own)) continue;
      const terminal = terminalOf(wiring.hierarchy.cellAt(own).scope, own);
      const net = this.circuit.wiring.net[terminal];
      // A net's only reader has no fault site of its own, and uses that of the net.
      const isWholeNet =
        sizeOf(this.circuit.wiring.readers, net) === 1 &&
        chipFaults.firstSite[net + 1] > chipFaults.firstSite[net];
      const site =
        this.siteAt[terminal] < 0 && isWholeNet ? chipFaults.firstSite[net] : this.siteAt[terminal];
      if (site >= 0)
        classes[faults.classOf[fault]] = chipFaults.classOf[siteFault(site, stuckValueOf(fault))];
    }
    return classes;
  }

  /**
   * This walk goes level by level, which is the order of the scopes when the module is flattened
   * alone.
   */
  private terminalsOf(unit: Unit, root: Scope): (scope: Scope, terminal: number) => number {
    const scopes = [root];
    for (const scope of scopes) for (const child of this.childrenOf(scope)) scopes.push(child);
    const shifts = new Map(
      unit.circuit.wiring.hierarchy.scopes.map((own, at) => [
        own,
        scopes[at].pinBase - own.pinBase,
      ]),
    );
    return (scope, terminal) => terminal + (shifts.get(scope) as number);
  }
}

/**
 * The nodes that must be 1 for a flop to be clocked. They are the side inputs between its D pin and
 * its PPO, other than its reset.
 */
function clockEnablesOf(network: Network, { next, clear }: StorageCell): number[] {
  const isOwn = (side: number): boolean =>
    network.op[side] === Op.Unknown || (clear !== undefined && faninOf(network, side)[0] === clear);
  const enables: number[] = [];
  for (let node = next; fanoutOf(network, node).length === 1;) {
    const [gate] = fanoutOf(network, node);
    if (network.op[gate] === Op.And)
      enables.push(...faninOf(network, gate).filter((side) => side !== node && !isOwn(side)));
    node = gate;
  }
  return enables;
}

/** Outputs that share a net cannot take different values, so only the first is kept. */
export function distinct(nodes: Int32Array): Int32Array {
  const seen = new Set<number>();
  return nodes.map((node) => (seen.size < seen.add(node).size ? node : -1));
}
