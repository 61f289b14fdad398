import {
  type CellOutput,
  type CellType,
  constantType,
  outputThenInputs,
  type Storage,
} from '../cell-type';
import type { Mention, Module, Signal, Terminal } from '../design';
import { limits } from '../limits';
import { type Logic, pin, substitution } from '../logic';
import { ReadingError, type ReadingRule } from '../problem';
import type { Span } from '../source';
import { grouped } from '../../base/wording';
import type { ModuleNets } from './nets';
import type { Bounds } from './selects';
import type { Strength } from './strengths';

/** The state that all modules of one design share during elaboration. */
export interface Elaboration {
  readonly mentions: Mention[];
  expandedBits: number;
  scopeCount: number;
  /** Of the modules and generate blocks that are being built. */
  depth: number;
  readonly nets: Map<Module, ModuleNets>;
}

/** One bit that a statement drives. Its logic reads the draft's operands as pins. */
export type Drive = Omit<CellOutput, 'pin'>;

/** One bit of `assign target = source`. */
export interface Copy {
  readonly target: Terminal;
  readonly source: Terminal;
  readonly span: Span;
  readonly strength?: Strength;
}

/** Two nets that are one in both directions: by `tran`, `rtran` or a port. */
export interface Link {
  readonly nets: readonly [number, number];
  /** The statement, for an `rtran`. */
  readonly resistive?: Span;
}

/** A module as its statements give it, before the drivers of each net are settled. */
export class Draft {
  /** Those other than `wire`, `tri` and `reg`. */
  readonly netTypes = new Map<Signal, string>();
  readonly signed = new Set<Signal>();
  /** Every operand of the current statement. Each written one is a pin with faults of its own. */
  readonly operands: Terminal[] = [];
  readonly copies: Copy[] = [];
  readonly links: Link[] = [];
  /** By the index of a cell, where it is not the default. */
  readonly strengths = new Map<number, Strength>();
  readonly bySpelling = new Map<string, Signal>();
  /** The names of port expressions, which no net may take. */
  readonly portNames = new Set<string>();

  constructor(
    readonly module: Module,
    readonly elaboration: Elaboration,
  ) {}

  /** Of a module that this one instantiates. */
  netsOf(inner: Module): ModuleNets {
    return this.elaboration.nets.get(inner) as ModuleNets;
  }

  report(rule: ReadingRule, { start, end }: Span, message: string): void {
    this.module.problems.push({ rule, span: { start, end }, message });
  }

  /** For a connection that the standard defines, but that is often a mistake. */
  warn({ start, end }: Span, message: string): void {
    const last = this.module.problems.at(-1);
    // A generate loop would repeat it.
    if (last?.span.start === start && last.message === message) return;
    this.module.problems.push({
      rule: 'bad-connection',
      span: { start, end },
      message,
      harmless: true,
    });
  }

  /**
   * Counts expanded bits against the limit, so that a few lines of text cannot ask for gigabytes.
   */
  countExpansion(bits: number, span: Span): void {
    this.elaboration.expandedBits += bits;
    if (this.elaboration.expandedBits > limits.expandedBits) {
      const message = `Buses, arrays, loops and parameters expand to more than ${grouped(limits.expandedBits)} bits.`;
      throw new ReadingError('too-large', span, message);
    }
  }

  /** Adds a signal that the module's text does not call by this name, or that shares it with another. */
  addSpelledSignal(name: string, spelling: string, span: Span, range?: Bounds): Signal {
    let free = name;
    while (this.module.signals.has(free) || this.portNames.has(free)) free += '$net';
    const signal = this.module.addSignal(free, span, range);
    signal.spelling = spelling;
    if (!this.bySpelling.has(spelling)) this.bySpelling.set(spelling, signal);
    return signal;
  }

  addCell(
    type: CellType,
    name: string,
    span: Span,
    pins: readonly Terminal[],
    strength?: Strength,
  ): void {
    if (strength) this.strengths.set(this.module.cells.length, strength);
    this.module.addCell(type, name, span, pins);
  }

  unnamedTerminal({ start, end }: Span): Terminal {
    return { net: this.module.addUnnamedNet(), start, end };
  }

  operand(terminal: Terminal): Logic {
    return pin(this.operands.push(terminal) - 1);
  }

  /** Makes one cell of an assigned bit. A plain copy is no cell, since it may make two nets one. */
  drive(
    target: Terminal,
    { logic, enable }: Drive,
    span: Span,
    { storage, strength }: { storage?: Storage; strength?: Strength } = {},
  ): void {
    if (logic.kind === 'pin' && !enable) {
      this.copies.push({ target, source: this.operands[logic.pin], span, strength });
      return;
    }
    const shared = logic.kind === 'constant' && !enable && !storage && constantType(logic.value);
    if (shared) return this.addCell(shared, '', span, [target], strength);
    const pins = [target];
    const renumber = substitution((index) => pin(pins.push(this.operands[index]) - 1));
    const optional = (part?: Logic): Logic | undefined => part && renumber(part);
    const outputs = [{ pin: 0, logic: renumber(logic), enable: optional(enable) }];
    const stored = storage && {
      kind: storage.kind,
      next: renumber(storage.next),
      clock: optional(storage.clock),
      clear: optional(storage.clear),
      preset: optional(storage.preset),
    };
    const type: CellType = {
      name: storage?.kind ?? (pins.length > 1 ? 'assign' : 'constant'),
      origin: 'expression',
      pins: outputThenInputs(pins.length - 1),
      outputs,
      storage: stored,
    };
    this.addCell(type, '', span, pins, strength);
  }
}
