// The netlist as every reader delivers it: modules, nets and cells, each with its place in the
// source.

import type { CellType } from './cell-type';
import type { Format } from './format';
import type { Problem } from './problem';
import type { Sources, Span } from './source';
import type { Library } from './cell-library';

export type Direction = 'input' | 'output' | 'inout';

/** A named wire or bus. Its bits are consecutive nets, from the left index to the right. */
export interface Signal {
  readonly name: string;
  readonly module: Module;
  readonly firstNet: number;
  readonly width: number;
  readonly range?: { readonly left: number; readonly right: number };
  /** Declared `tri`, so it may be meant to have no driver. */
  mayFloat?: boolean;
  /** How its module must write it, where that is not its name: `row[2].carry`, for one in a generate block. */
  spelling?: string;
  /** Where the name is declared, or else first used. */
  start: number;
  end: number;
}

export interface Port {
  readonly signal: Signal;
  readonly direction: Direction;
  /** An input that is only another name for a second input, and so drives nothing. */
  readonly isFollower?: boolean;
  readonly span: Span;
}

/** The span is the whole statement. The pins are in the module's pin arrays, from `firstPin`. */
export interface Cell extends Span {
  readonly type: CellType;
  /** Empty where the text gives none; such a cell goes by the net it drives. */
  readonly name: string;
  readonly firstPin: number;
}

export interface Instance extends Span {
  readonly name: string;
  /** As for a signal. */
  readonly spelling?: string;
  readonly module: Module;
  /** Pairs: a net of the instantiated module, then the net outside that it meets. */
  readonly bindings: readonly number[];
}

/** One end of a connection as it was written. */
export interface Terminal extends Span {
  readonly net: number;
}

/** In place of a net: a pin that the text leaves out or leaves open. */
export const noNet = -1;

/** One module, bit by bit, in a form that no longer depends on the file format. */
export class Module {
  readonly ports: Port[] = [];
  readonly signals = new Map<string, Signal>();
  /** By net. Constants and expressions on pins make nets that have no signal. */
  readonly netSignal: (Signal | undefined)[] = [];
  readonly cells: Cell[] = [];
  readonly pinNet: number[] = [];
  readonly pinStart: number[] = [];
  readonly pinEnd: number[] = [];
  readonly instances: Instance[] = [];
  /** Pairs of nets that `assign a = b` makes one: the target, then the source. */
  readonly joins: number[] = [];
  /** Fill, tap, decap and diode cells, which are counted and otherwise left out. */
  physicalCells = 0;
  readonly problems: Problem[] = [];
  /** The signals named in an unreadable statement, which may have driven or read them. */
  readonly inBrokenStatements = new Set<Signal>();
  /** Names for the nets that carry one driver's value to a net with several, or that lie inside a cell. The text has no such nets. */
  readonly driverNets = new Map<number, string>();
  /** By the net of a port that is an expression: the net that the module's statements know. */
  readonly portNets = new Map<number, number>();
  /** Set where some port can be connected only by position: the name at each, or none for an empty one. */
  portOrder?: readonly (string | undefined)[];
  /** The text that cannot be edited part by part, each with what it is. */
  readonly fixedText: { readonly span: Span; readonly construct: string }[] = [];

  constructor(
    readonly name: string,
    readonly nameSpan: Span,
    readonly span: Span,
  ) {}

  addSignal(name: string, { start, end }: Span, range?: Signal['range']): Signal {
    const width = range ? Math.abs(range.left - range.right) + 1 : 1;
    const signal = {
      name,
      module: this,
      firstNet: this.netSignal.length,
      width,
      range,
      start,
      end,
    };
    for (let bit = 0; bit < width; bit++) this.netSignal.push(signal);
    this.signals.set(name, signal);
    return signal;
  }

  addUnnamedNet(): number {
    return this.netSignal.push(undefined) - 1;
  }

  addCell(type: CellType, name: string, { start, end }: Span, pins: readonly Terminal[]): void {
    if (type.parts) return this.addParts(type.parts, name, { start, end }, pins);
    this.cells.push({ type, name, start, end, firstPin: this.pinNet.length });
    for (const terminal of pins) {
      this.pinNet.push(terminal.net);
      this.pinStart.push(terminal.start);
      this.pinEnd.push(terminal.end);
    }
  }

  private addParts(
    parts: readonly CellType[],
    name: string,
    span: Span,
    pins: readonly Terminal[],
  ): void {
    const terminals = [...pins];
    for (const type of parts) {
      const own = type.part?.wires.map((wire, pin) => {
        if (terminals[wire]) return terminals[wire];
        const net = this.addUnnamedNet();
        this.driverNets.set(net, `${name}/${type.pins[pin].name}`);
        // A wire inside the cell stands where the pin that feeds it does.
        return (terminals[wire] = { ...(pins[wire - pins.length] ?? span), net });
      });
      this.addCell(type, name, span, own ?? []);
    }
  }

  netName(net: number): string {
    const signal = this.netSignal[net];
    if (!signal) return this.driverNets.get(net) ?? `$${net}`;
    if (!signal.range) {
      // An escaped name may spell a bit of a real bus; it then keeps its backslash.
      const bracket = signal.name.endsWith(']') ? signal.name.lastIndexOf('[') : -1;
      const clashes = bracket > 0 && this.signals.get(signal.name.slice(0, bracket))?.range;
      return clashes ? `\\${signal.name}` : signal.name;
    }
    const { left, right } = signal.range;
    return `${signal.name}[${left + (net - signal.firstNet) * (left > right ? -1 : 1)}]`;
  }
}

export function netsOf(signal: Signal): number[] {
  return Array.from({ length: signal.width }, (_, bit) => signal.firstNet + bit);
}

export type MentionRole = 'declares' | 'drives' | 'reads' | 'names-port';

export interface Mention extends Span {
  readonly signal: Signal;
  /** The nets that the text picks: the leftmost, and how many. */
  readonly net: number;
  readonly width: number;
  readonly role: MentionRole;
  /** The end of the name and its select, if it has one. */
  readonly selectEnd: number;
}

export interface Design {
  readonly format: Format;
  readonly sources: Sources;
  /** How many of the sources are the netlists that were named. Cell models and included files follow them. */
  readonly fileCount: number;
  readonly modules: readonly Module[];
  /** An empty module if the text holds none. */
  readonly top: Module;
  /** Every place where a signal's name is written, in no particular order. */
  readonly mentions: readonly Mention[];
  readonly problems: readonly Problem[];
  /** What the reader took for granted, as sentences for the report. */
  readonly assumptions: readonly string[];
  /** The instantiated types that neither the design nor a library defines. */
  readonly undefinedCells: readonly { readonly name: string; readonly looksLikeGate: boolean }[];
  /** The cell libraries, in the order that they are searched. */
  readonly libraries?: readonly Library[];
  /** Set in a multi-valued netlist: its number of values, and where that is written. Its cells are `LevelGate`s. */
  readonly radix?: { readonly value: number; readonly span: Span };
  /** Set if the design is behavioural code and not a netlist: the first thing that shows it. */
  readonly rtl?: { readonly span: Span; readonly construct: string };
}

export const isDrivingInput = ({ direction, isFollower }: Port): boolean =>
  direction === 'input' && !isFollower;

/** The order in which ports give their names to nets. */
export function inputsFirst<Listed extends Port>(ports: readonly Listed[]): Listed[] {
  return [...ports.filter(isDrivingInput), ...ports.filter((port) => !isDrivingInput(port))];
}
