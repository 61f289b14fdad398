import { type CellOutput, type CellType, outputThenInputs, type Storage } from '../cell-type';
import { type Mention, type MentionRole, type Module, type Signal, type Terminal } from '../design';
import { limits } from '../limits';
import { type Logic, pin, substitution } from '../logic';
import { ReadingError } from '../problem';
import type { Span } from '../source';
import { grouped } from '../../base/wording';
import { checkWidth, type Constant, integerOf } from './constants';
import { type Expression, type Name, NotNetlist, type Range, type Reference } from './syntax';

/** The state that all modules of one design share during elaboration. */
export interface Elaboration {
  readonly mentions: Mention[];
  expandedBits: number;
}

/** One bit that a statement drives. Its logic reads the scope's operands as pins. */
export type Drive = Omit<CellOutput, 'pin'>;

/** The names of the module being elaborated, and the making of its cells. */
export class Scope {
  readonly parameters = new Map<string, () => Constant>();
  readonly netTypes = new Map<Signal, string>();
  readonly signed = new Set<Signal>();
  /** Every operand of the current statement. Each written one is a pin with faults of its own. */
  readonly operands: Terminal[] = [];
  readonly aliases: { target: Terminal; source: Terminal; span: Span }[] = [];

  constructor(
    readonly module: Module,
    readonly elaboration: Elaboration,
  ) {}

  readonly parameter = (name: string): Constant | undefined => this.parameters.get(name)?.();

  integer(expression: Expression): number {
    return integerOf(expression, this.parameter);
  }

  bounds(range: Range): { left: number; right: number } {
    const [left, right] = [this.integer(range.left), this.integer(range.right)];
    checkWidth(Math.abs(left - right) + 1, { start: range.left.start, end: range.right.end });
    return { left, right };
  }

  /**
   * Counts expanded bits against the limit, so that a few lines of text cannot ask for gigabytes.
   */
  countExpansion(bits: number, span: Span): void {
    this.elaboration.expandedBits += bits;
    if (this.elaboration.expandedBits > limits.expandedBits) {
      const message = `Buses and arrays expand to more than ${grouped(limits.expandedBits)} bits.`;
      throw new ReadingError('too-large', span, message);
    }
  }

  /** A name that was never declared is a one-bit wire. */
  signalNamed(name: Name): Signal {
    return this.module.signals.get(name.text) ?? this.module.addSignal(name.text, name);
  }

  mention(
    { start, end }: Name,
    signal: Signal,
    role: MentionRole,
    net = signal.firstNet,
    width = signal.width,
    selectEnd = end,
  ): void {
    this.elaboration.mentions.push({ start, end, signal, net, width, role, selectEnd });
  }

  /** The nets that a reference picks: the leftmost, and how many. */
  slice(reference: Reference): { signal: Signal; first: number; width: number } {
    const signal = this.signalNamed(reference.name);
    const { select } = reference;
    if (!select) return { signal, first: signal.firstNet, width: signal.width };
    const refuse = (reason: string): Error => {
      this.module.inBrokenStatements.add(signal);
      return new ReadingError('bad-connection', reference, `${signal.name} ${reason}.`);
    };
    if (!signal.range) throw refuse('is not declared as a bus, so it has no bits to select');
    const { left, right } = signal.range;
    let from = this.integer(select.left);
    let to = select.right ? this.integer(select.right) : from;
    if (select.mode === '+:') to = from + to - 1;
    else if (select.mode === '-:') to = from - to + 1;
    if (select.mode !== ':' && from > to !== left > right) [from, to] = [to, from];
    const [first, last] = [from, to].map((index) => (left > right ? left - index : index - left));
    if (Math.min(first, last) < 0 || Math.max(first, last) >= signal.width) {
      throw refuse(`is declared [${left}:${right}], and this select lies outside it`);
    }
    if (first > last)
      throw refuse(`is declared [${left}:${right}], and this select runs the other way`);
    return { signal, first: signal.firstNet + first, width: last - first + 1 };
  }

  /** The bits of a name, a select or a concatenation of them, the lowest first. */
  terminals(expression: Expression, role: MentionRole): Terminal[] {
    if (expression.kind === 'concatenation' && !expression.times) {
      return expression.parts.toReversed().flatMap((part) => this.terminals(part, role));
    }
    if (expression.kind === 'other') throw new NotNetlist(expression, expression.construct);
    if (expression.kind !== 'reference' || this.parameters.has(expression.name.text)) {
      throw new ReadingError('bad-connection', expression, 'Only a net can be driven here.');
    }
    const { signal, first, width } = this.slice(expression);
    const { start, end } = expression;
    this.mention(expression.name, signal, role, first, width, end);
    if (width === 1) return [{ net: first, start, end }];
    this.countExpansion(width - 1, expression);
    return Array.from({ length: width }, (_, bit) => ({
      net: first + width - 1 - bit,
      start,
      end,
    }));
  }

  operand(terminal: Terminal): Logic {
    return pin(this.operands.push(terminal) - 1);
  }

  /** Makes one cell of an assigned bit. A plain copy is no cell: it makes two nets one. */
  drive(target: Terminal, { logic, enable }: Drive, span: Span, storage?: Storage): void {
    if (logic.kind === 'pin' && !enable) {
      this.aliases.push({ target, source: this.operands[logic.pin], span });
      return;
    }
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
    this.module.addCell(type, '', span, pins);
  }
}
