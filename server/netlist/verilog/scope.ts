import type { MentionRole, Module, Signal, Terminal } from '../design';
import { unknown } from '../logic';
import { ReadingError } from '../problem';
import { integerOf } from './constant-expressions';
import { checkWidth, type ValueType } from './constants';
import type { Draft } from './draft';
import { spanBetween, verilogName } from './lexer';
import type { Override, ParameterValue } from './parameters';
import { type Bounds, sizeOf, stretchOf } from './selects';
import {
  type Expression,
  type Instantiation,
  type Name,
  NotNetlist,
  type Range,
  type Reference,
} from './syntax';

/** What a scope leaves to the body of its module. */
export interface Resolver {
  declareImplicitly(scope: Scope, name: Name): Signal;
  /** The signal that a hierarchical name leads to. */
  signalAt(scope: Scope, reference: Reference): Signal;
}

/** Bits of a signal, counted from its lowest. An element outside its array has no signal. */
interface Slice {
  readonly signal?: Signal;
  readonly low: number;
  readonly width: number;
  readonly isWhole: boolean;
}

const noOverrides: readonly Override[] = [];

/** The names of a module, or of a generate block in it. */
export class Scope {
  readonly id: number;
  readonly module: Module;
  readonly parameters = new Map<string, () => ParameterValue>();
  /** Each array of nets, with its elements by their indices. */
  readonly arrays = new Map<
    string,
    { rank: number; width: number; elements: Map<string, Signal> }
  >();
  readonly instances = new Map<string, Instantiation>();
  readonly blockNames = new Set<string>();
  /** The defparams that lead into this generate block. */
  arriving: readonly Override[] = [];
  /** The defparams that are on their way down, by the instance or the block that comes next. */
  readonly pending = new Map<string, Override[]>();
  /** The signals that the module does not list under the name that they have here. */
  private readonly spelled = new Map<string, Signal>();
  private readonly indices = new Map<Expression, number | undefined>();

  /** `prefix` starts the names of what is declared here, and `spelling` their hierarchical names. */
  constructor(
    readonly draft: Draft,
    readonly resolver: Resolver,
    readonly outer?: Scope,
    readonly prefix = '',
    readonly spelling = '',
  ) {
    this.id = draft.elaboration.scopeCount++;
    this.module = draft.module;
  }

  /** Undefined if it has an x or a z. */
  index(expression: Expression): number | undefined {
    if (expression.kind === 'number' && /^\d{1,9}$/.test(expression.text))
      return Number(expression.text);
    if (!this.indices.has(expression)) {
      const value = integerOf(this, expression);
      const bounded = Math.max(-(2 ** 50), Math.min(2 ** 50, Number(value)));
      this.indices.set(expression, value === undefined ? undefined : bounded);
    }
    return this.indices.get(expression);
  }

  integer(expression: Expression): number {
    const value = this.index(expression);
    if (value !== undefined) return value;
    throw new ReadingError('bad-connection', expression, 'This must be a number without x or z.');
  }

  bounds(range: Range): Bounds {
    const bounds = { left: this.integer(range.left), right: this.integer(range.right) };
    checkWidth(sizeOf(bounds), spanBetween(range.left, range.right));
    return bounds;
  }

  /** The instances and blocks of a hierarchical name, each as it is spelled, with its index. */
  stepsOf({ path = [] }: Reference): string[] {
    return path.map(
      ({ name, index }) => verilogName(name.text) + (index ? `[${this.integer(index)}]` : ''),
    );
  }

  passDown(override: Override): void {
    const [next, ...path] = override.path;
    if (!this.pending.has(next)) this.pending.set(next, []);
    this.pending.get(next)?.push({ ...override, path });
  }

  /** Hands over the defparams for an instance or a block. */
  takePending(name: string): readonly Override[] {
    const overrides = this.pending.get(name);
    if (overrides) this.pending.delete(name);
    return overrides ?? noOverrides;
  }

  ownSignal(name: string): Signal | undefined {
    const signal = this.outer ? undefined : this.module.signals.get(name);
    return signal && signal.spelling === undefined ? signal : this.spelled.get(name);
  }

  addSignal(name: Name, range?: Bounds): Signal {
    const { draft, module, prefix } = this;
    const { text } = name;
    if (!prefix && !module.signals.has(text) && !draft.portNames.has(text))
      return module.addSignal(text, name, range);
    const spelling = this.spelling + verilogName(text);
    const signal = draft.addSpelledSignal(prefix + text, spelling, name, range);
    this.spelled.set(text, signal);
    return signal;
  }

  /** The scope in which a name is declared, or else the one in which it would be. */
  private homeOf(reference: Reference): Scope {
    return (this.outer && this.declaring(reference.name.text)) ?? this;
  }

  private declaring(name: string): Scope | undefined {
    const isHere = this.parameters.has(name) || this.arrays.has(name) || this.ownSignal(name);
    return isHere ? this : this.outer?.declaring(name);
  }

  parameterOf(reference: Reference): (() => ParameterValue) | undefined {
    if (reference.path || (!this.outer && this.parameters.size === 0)) return undefined;
    const parameter = this.homeOf(reference).parameters.get(reference.name.text);
    if (parameter && reference.indices) throw new NotNetlist(reference, 'an array of parameters');
    return parameter;
  }

  mention(
    { start, end }: Name,
    signal: Signal,
    role: MentionRole,
    net = signal.firstNet,
    width = signal.width,
    selectEnd = end,
  ): void {
    this.draft.elaboration.mentions.push({ start, end, signal, net, width, role, selectEnd });
  }

  private slice(reference: Reference): Slice {
    const { name, select, indices } = reference;
    // Nearly every pin of a large netlist is one plain name.
    const plain = select || reference.path ? undefined : this.ownSignal(name.text);
    if (plain) return { signal: plain, low: 0, width: plain.width, isWhole: true };
    const home = this.homeOf(reference);
    const array = reference.path ? undefined : home.arrays.get(name.text);
    let signal = reference.path
      ? this.resolver.signalAt(this, reference)
      : home.ownSignal(name.text);
    let isWhole = !select;
    const refuse = (reason: string): Error => {
      if (signal) this.module.inBrokenStatements.add(signal);
      return new ReadingError('bad-connection', reference, `${name.text} ${reason}.`);
    };
    if (array) {
      const written = [...(indices ?? []), ...(select && !select.mode ? [select.left] : [])];
      isWhole = (indices?.length ?? 0) < array.rank;
      if (written.length < array.rank || (indices?.length ?? 0) > array.rank)
        throw refuse('is an array, so one of its elements must be named');
      const key = written.slice(0, array.rank).map((index) => `[${this.index(index)}]`);
      signal = array.elements.get(key.join(''));
      if (!signal) {
        const width = isWhole
          ? array.width
          : stretchOf(this, reference, { left: 0, right: 0 }).width;
        return { low: 0, width, isWhole };
      }
    } else if (indices) throw refuse('is not an array');
    signal ??= this.resolver.declareImplicitly(this, name);
    if (isWhole) return { signal, low: 0, width: signal.width, isWhole };
    if (!signal.range) throw refuse('is not declared as a bus, so it has no bits to select');
    const { low, width } = stretchOf(this, reference, signal.range);
    return { signal, low, width, isWhole };
  }

  typeOfNet(reference: Reference): ValueType {
    const { signal, width, isWhole } = this.slice(reference);
    return { width, isSigned: isWhole && signal !== undefined && this.draft.signed.has(signal) };
  }

  /** Whether this is a name, a select or a concatenation of them, which can be driven. */
  isNet(expression: Expression): boolean {
    if (expression.kind === 'reference') return !this.parameterOf(expression);
    if (expression.kind !== 'concatenation' || expression.times) return false;
    return expression.parts.every((part) => this.isNet(part));
  }

  /** The bits of a name, a select or a concatenation of them, the lowest first. */
  terminals(expression: Expression, role: MentionRole): Terminal[] {
    if (expression.kind === 'concatenation' && !expression.times) {
      return expression.parts.toReversed().flatMap((part) => this.terminals(part, role));
    }
    if (expression.kind === 'other') throw new NotNetlist(expression, expression.construct);
    if (expression.kind !== 'reference' || this.parameterOf(expression)) {
      throw new ReadingError('bad-connection', expression, 'Only a net can be driven here.');
    }
    const { signal, low, width } = this.slice(expression);
    const { name, start, end } = expression;
    if (width > 1) this.draft.countExpansion(width - 1, expression);
    if (!signal || low < 0 || low + width > signal.width)
      return this.partlyOutside(expression, { signal, low, width, isWhole: false }, role);
    const lowest = signal.firstNet + signal.width - 1 - low;
    this.mention(name, signal, role, lowest - width + 1, width, end);
    if (width === 1) return [{ net: lowest, start, end }];
    return Array.from({ length: width }, (_, bit) => ({ net: lowest - bit, start, end }));
  }

  /** Bits outside a vector read as x, and what drives them is lost (IEEE 1364, 5.2.1). */
  private partlyOutside(
    reference: Reference,
    { signal, low, width }: Slice,
    role: MentionRole,
  ): Terminal[] {
    const { name, start, end } = reference;
    const place = signal?.range
      ? `${name.text} is declared [${signal.range.left}:${signal.range.right}], and this select reaches outside it`
      : `This element lies outside the array ${name.text}`;
    const effect = role === 'reads' ? 'are X' : 'go nowhere';
    this.draft.warn(reference, `${place}. The bits there ${effect}.`);
    if (signal) this.mention(name, signal, role);
    return Array.from({ length: width }, (_, bit) => {
      if (signal && low + bit >= 0 && low + bit < signal.width)
        return { net: signal.firstNet + signal.width - 1 - low - bit, start, end };
      const terminal = this.draft.unnamedTerminal(reference);
      if (role === 'reads') this.draft.drive(terminal, { logic: unknown }, reference);
      return terminal;
    });
  }
}
