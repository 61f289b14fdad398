import type { Circuit } from '../circuit';
import { membersOf, sizeOf } from '../../base/groups';
import { firstAffected } from '../network';
import { isConstant } from '../../netlist/cell-type';
import { noNet } from '../../netlist/design';
import type { Span } from '../../netlist/source';
import { representatives } from './collapse';
import { type Fault, placeOf, stuckAt, stuckValueOf } from './fault';
import type { Faults } from './faults';

/** The stuck-at faults of a circuit, or its transition faults: their sites, names and equivalence classes. */
export class FaultList implements Faults {
  /** Sites are in net order: those of net n start at `firstSite[n]`. */
  readonly firstSite: Int32Array;
  readonly siteTerminal: Int32Array;
  readonly siteLine: Int32Array;
  /** By fault. It is -1 for a class that is not kept. */
  readonly classOf: Int32Array;
  /**
   * By class: the member nearest the outputs, that member as a line fault, and the number of
   * members.
   */
  readonly leader: Int32Array;
  readonly target: Int32Array;
  readonly classSize: Int32Array;

  /**
   * Among transition faults, slow-to-rise takes the number of stuck-at-0. Clocks have no transition
   * faults. With `isListed`, only a class with a listed fault is kept, and only those faults count.
   */
  constructor(
    readonly circuit: Circuit,
    private readonly areTransitions = false,
    readonly isListed?: Uint8Array,
  ) {
    const { wiring, network } = circuit;
    // A terminal is the site of at most one pair of faults.
    const [terminals, lines] = [0, 1].map(() => new Int32Array(wiring.net.length));
    let siteCount = 0;
    const add = (terminal: number, line = circuit.terminalLine[terminal]): void => {
      terminals[siteCount] = terminal;
      lines[siteCount++] = line;
    };
    const power = new Set(
      [...circuit.inputRoles].flatMap(([port, role]) =>
        role === 'power' ? [wiring.net[port.terminal]] : [],
      ),
    );
    const clocks = new Set(areTransitions ? circuit.clockLines : []);
    this.firstSite = new Int32Array(wiring.hierarchy.netCount + 1);
    for (let net = 0; net < wiring.hierarchy.netCount; net++) {
      if (!power.has(net) && !(areTransitions && clocks.has(circuit.netNode[net])))
        this.addSitesOf(net, add);
      this.firstSite[net + 1] = siteCount;
    }
    this.siteTerminal = terminals.slice(0, siteCount);
    this.siteLine = lines.slice(0, siteCount);

    const representative = representatives(network, areTransitions);
    const classOfRepresentative = new Int32Array(representative.length).fill(-1);
    const [leaders, depths, sizes, targets] = [0, 1, 2, 3].map(() => new Int32Array(2 * siteCount));
    let classCount = 0;
    const depthOf = (fault: Fault): number => {
      const line = lines[placeOf(fault)];
      return 2 * firstAffected(network, line) + Number(line < network.nodeCount);
    };
    this.classOf = new Int32Array(2 * siteCount);
    for (let fault = 0; fault < this.classOf.length; fault++) {
      if (isListed && !isListed[fault]) continue;
      const key = representative[this.onLine(fault)];
      if (classOfRepresentative[key] < 0) {
        classOfRepresentative[key] = classCount;
        targets[classCount] = key;
        leaders[classCount++] = fault;
      }
      const faultClass = (this.classOf[fault] = classOfRepresentative[key]);
      sizes[faultClass]++;
      const depth = depthOf(fault);
      if (depth <= depths[faultClass]) continue;
      depths[faultClass] = depth;
      leaders[faultClass] = fault;
    }
    // What is known of any member, such as that it stops a clock, holds for its class.
    for (let fault = 0; isListed && fault < this.classOf.length; fault++)
      this.classOf[fault] = classOfRepresentative[representative[this.onLine(fault)]];
    this.leader = leaders.slice(0, classCount);
    this.target = targets.slice(0, classCount);
    this.classSize = sizes.slice(0, classCount);
  }

  get count(): number {
    return this.classOf.length;
  }

  get classCount(): number {
    return this.leader.length;
  }

  private addSitesOf(net: number, add: (terminal: number, line?: number) => void): void {
    const { wiring, netNode } = this.circuit;
    const { drivers, readers } = wiring;
    if (this.circuit.hasLibraryCells) {
      for (const terminal of membersOf(drivers, net))
        if (!this.isConstantSource(terminal) && !this.isUnwrittenPin(terminal)) add(terminal);
    } else if (sizeOf(drivers, net) > 0 && wiring.signalOf(net)) {
      add(drivers.members[drivers.start[net]], netNode[net]);
    }
    if (!this.circuit.hasLibraryCells && sizeOf(readers, net) < 2) return;
    for (let index = readers.start[net]; index < readers.start[net + 1]; index++) {
      const terminal = readers.members[index];
      if (!this.circuit.hasLibraryCells || !this.isUnwrittenPin(terminal)) add(terminal);
    }
  }

  private isUnwrittenPin(terminal: number): boolean {
    const { wiring } = this.circuit;
    if (wiring.portAt(terminal)) return false;
    const { cell, pin } = wiring.hierarchy.cellAt(terminal);
    const { isTwin, isInner } = cell.type.pins[pin];
    return isTwin ?? isInner ?? false;
  }

  private isConstantSource(terminal: number): boolean {
    const { wiring } = this.circuit;
    return !wiring.portAt(terminal) && isConstant(wiring.hierarchy.cellAt(terminal).cell.type);
  }

  onLine(fault: Fault): number {
    return stuckAt(this.siteLine[placeOf(fault)], stuckValueOf(fault));
  }

  netOf(fault: Fault): number {
    return this.circuit.wiring.net[this.siteTerminal[placeOf(fault)]];
  }

  terminalOf(fault: Fault): number {
    return this.siteTerminal[placeOf(fault)];
  }

  spanOf(fault: Fault): Span {
    return this.circuit.wiring.terminalSpan(this.terminalOf(fault));
  }

  nameOf(fault: Fault): string {
    return `${this.siteName(placeOf(fault))} ${(this.areTransitions ? ['str', 'stf'] : ['sa0', 'sa1'])[stuckValueOf(fault)]}`;
  }

  siteName(site: number): string {
    const { wiring } = this.circuit;
    const terminal = this.siteTerminal[site];
    const net = wiring.net[terminal];
    const port = wiring.portAt(terminal);
    const isPinOf = (at: number): boolean =>
      this.circuit.hasLibraryCells &&
      !wiring.portAt(at) &&
      !['primitive', 'expression'].includes(wiring.hierarchy.cellAt(at).cell.type.origin);
    if (port) {
      if (wiring.drives[terminal]) return port.name;
      const name = wiring.netName(net);
      const isTaken =
        name === port.name && membersOf(wiring.drivers, net).some((driver) => !isPinOf(driver));
      if (this.circuit.hasLibraryCells && !isTaken) return port.name;
      const hasTwins = membersOf(wiring.readers, net).some(
        (other) => other !== terminal && wiring.portAt(other),
      );
      return `${name}->${hasTwins && name !== port.name ? port.name : 'OUTPUT'}`;
    }
    const placed = wiring.hierarchy.cellAt(terminal);
    const { type } = placed.cell;
    if (isPinOf(terminal)) return wiring.pinName(terminal);
    if (wiring.drives[terminal]) return wiring.netName(net);
    const output = wiring.outputOf(placed);
    const branch = `${wiring.netName(net)}->${output === noNet ? wiring.cellName(placed) : wiring.netName(output)}`;
    // The pins of a plain gate are alike, but a net's second use in an expression is another fault.
    if (type.origin === 'primitive' && !type.outputs[0].enable) return branch;
    const earlier = wiring.net
      .subarray(terminal - placed.pin, terminal)
      .filter((other, pin) => other === net && !wiring.drives[terminal - placed.pin + pin]);
    return earlier.length > 0 ? `${branch}#${earlier.length + 1}` : branch;
  }
}
