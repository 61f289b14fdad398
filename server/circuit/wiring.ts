import {
  type Direction,
  isDrivingInput,
  type Module,
  netsOf,
  noNet,
  type Signal,
} from '../netlist/design';
import type { Span } from '../netlist/source';
import { groupBy, type Groups, membersOf } from '../base/groups';
import { Hierarchy, type PlacedCell } from './hierarchy';

/** One bit of a port of the top module. */
export interface PortBit {
  readonly name: string;
  readonly direction: Direction;
  readonly span: Span;
  readonly terminal: number;
}

/**
 * The drivers and readers of each flat net, under the user's names. A terminal is a flat pin, or a
 * port bit numbered after the pins.
 */
export class Wiring {
  readonly hierarchy: Hierarchy;
  readonly ports: PortBit[] = [];
  /** By terminal. */
  readonly net: Int32Array;
  readonly drives: Uint8Array;
  /** Terminals, by net. */
  readonly drivers: Groups;
  readonly readers: Groups;

  constructor(top: Module) {
    const hierarchy = (this.hierarchy = new Hierarchy(top));
    const size = top.ports.reduce((sum, { signal }) => sum + signal.width, hierarchy.pinCount);
    const net = (this.net = new Int32Array(size));
    const drives = (this.drives = new Uint8Array(size));
    const undecided: number[] = [];
    for (const scope of hierarchy.scopes) {
      const { cells, pinNet } = scope.module;
      for (const { type, firstPin } of cells) {
        for (let pin = 0; pin < type.pins.length; pin++) {
          const terminal = scope.pinBase + firstPin + pin;
          const { direction } = type.pins[pin];
          net[terminal] = hierarchy.netIn(scope, pinNet[firstPin + pin]);
          if (direction === 'output') drives[terminal] = 1;
          else if (direction === 'unknown') undecided.push(terminal);
        }
      }
    }
    const twoWay: number[] = [];
    for (const port of top.ports) {
      const { signal, direction, span } = port;
      for (const local of netsOf(signal)) {
        const terminal = hierarchy.pinCount + this.ports.length;
        this.ports.push({ name: top.netName(local), direction, span, terminal });
        net[terminal] = hierarchy.netIn(hierarchy.scopes[0], local);
        if (isDrivingInput(port)) drives[terminal] = 1;
        else if (direction === 'inout') twoWay.push(terminal);
      }
    }
    this.decideDirections(undecided.concat(twoWay));
    const [driven, read] = [net.slice(), net.slice()];
    for (let terminal = 0; terminal < size; terminal++)
      (drives[terminal] ? read : driven)[terminal] = noNet;
    this.drivers = groupBy(driven, hierarchy.netCount);
    this.readers = groupBy(read, hierarchy.netCount);
  }

  /** An inout port, or a pin of an undefined cell, drives its net if nothing before it does. */
  private decideDirections(undecided: readonly number[]): void {
    if (undecided.length === 0) return;
    const { net, drives } = this;
    const isDriven = new Uint8Array(this.hierarchy.netCount);
    net.forEach((at, terminal) => (isDriven[at] |= drives[terminal]));
    for (const terminal of undecided) {
      drives[terminal] = isDriven[net[terminal]] ? 0 : 1;
      isDriven[net[terminal]] = 1;
    }
  }

  portAt(terminal: number): PortBit | undefined {
    const index = terminal - this.hierarchy.pinCount;
    return index < 0 ? undefined : this.ports[index];
  }

  signalOf(flatNet: number): Signal | undefined {
    const { scope, net } = this.hierarchy.homeOf(flatNet);
    return scope.module.netSignal[net];
  }

  netName(flatNet: number): string {
    const { scope, net } = this.hierarchy.homeOf(flatNet);
    return scope.path + scope.module.netName(net);
  }

  /** Where a net gets its value, or else where it is declared. */
  netSpan(flatNet: number): Span {
    const [driver] = membersOf(this.drivers, flatNet);
    const { start, end } =
      driver === undefined ? (this.signalOf(flatNet) as Signal) : this.terminalSpan(driver);
    return { start, end };
  }

  terminalSpan(terminal: number): Span {
    const port = this.portAt(terminal);
    if (port) return { start: port.span.start, end: port.span.end };
    const { scope } = this.hierarchy.cellAt(terminal);
    const pin = terminal - scope.pinBase;
    return { start: scope.module.pinStart[pin], end: scope.module.pinEnd[pin] };
  }

  /** The first net that a cell drives, or `noNet`. */
  outputOf({ scope, cell }: PlacedCell): number {
    const first = scope.pinBase + cell.firstPin;
    const output = cell.type.outputs.find(
      ({ pin }) => this.drives[first + pin] && this.net[first + pin] !== noNet,
    );
    return output ? this.net[first + output.pin] : noNet;
  }

  /** A pin as faults name it. The bits of one cell have its name alone here, as their pins differ. */
  pinName(terminal: number): string {
    const { scope, cell, pin } = this.hierarchy.cellAt(terminal);
    const owner = cell.type.part ? scope.path + cell.name : this.cellName({ scope, cell });
    return `${owner}/${cell.type.pins[pin].name}`;
  }

  /**
   * A cell's instance path, with an index for each bit of one that stores several. An unnamed cell takes the name that its output has in its own module.
   */
  cellName({ scope, cell }: PlacedCell): string {
    const { part, storage } = cell.type;
    if (cell.name) return scope.path + cell.name + (part && storage ? `[${part.index}]` : '');
    const output = scope.module.pinNet[cell.firstPin + (cell.type.outputs[0]?.pin ?? 0)] ?? noNet;
    return (
      scope.path +
      (output === noNet ? `${cell.type.name}$${cell.firstPin}` : scope.module.netName(output))
    );
  }
}
