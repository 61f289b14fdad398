import { type Direction, netsOf, type Signal } from '../design';
import { ReadingError } from '../problem';
import type { PortShape } from './instances';
import type { Scope } from './scope';
import {
  type Connection,
  type ModuleSyntax,
  type Name,
  operandsOf,
  type Expression,
} from './syntax';

export type Directions = ReadonlyMap<Signal, { direction: Direction; name: Name }>;

/** The net's name, if the port is nothing else. */
function plainName({ name, value }: Connection): Name | undefined {
  if (value?.kind !== 'reference' || value.select || value.path) return undefined;
  return !name || name.text === value.name.text ? value.name : undefined;
}

/** The names that the ports of a module give to something other than the net of that name. */
export const portAliasesOf = ({ portExpressions = [] }: ModuleSyntax): string[] =>
  portExpressions.flatMap((port) => (port.name && !plainName(port) ? port.name.text : []));

/** Whether the header alone connects two ports, by putting one net on both. */
export function joinsPorts({ portNames, portExpressions = [] }: ModuleSyntax): boolean {
  const wholeNets = (value?: Expression): Name[] =>
    value?.kind === 'concatenation'
      ? value.parts.flatMap(wholeNets)
      : value?.kind === 'reference' && !value.select
        ? [value.name]
        : [];
  const names = [...portNames, ...portExpressions.flatMap(({ value }) => wholeNets(value))];
  return new Set(names.map(({ text }) => text)).size < names.length;
}

/** Gives a module its ports (IEEE 1364, 12.3). */
export class PortList {
  /** In the order of the header, with the empty ones. */
  readonly shapes: PortShape[] = [];
  private readonly listed = new Set<Signal>();
  private readonly drivenNets = new Set<number>();
  private readonly isWhole: boolean;
  private hasUnnamed = false;

  constructor(
    private readonly syntax: ModuleSyntax,
    private readonly scope: Scope,
    private readonly directions: Directions,
  ) {
    this.isWhole = syntax.brokenNames.length === 0;
  }

  addName(name: Name): void {
    const { scope } = this;
    const signal = this.signalNamed(name);
    if (this.listed.has(signal)) {
      const { start, end } = name;
      if (this.syntax.isAnsi) this.report(name, `The port ${name.text} is listed twice.`);
      const isNamed = !this.shapes.some((shape) => shape.name === name.text);
      const value = { kind: 'reference', name, start, end } as const;
      return this.addAlias({ name: isNamed ? name : undefined, value, start, end }, value);
    }
    if (!this.syntax.isAnsi) scope.mention(name, signal, 'declares');
    const declared = this.directions.get(signal);
    this.listed.add(signal);
    this.add(signal, declared?.direction ?? 'inout', declared?.name ?? name, netsOf(signal));
  }

  addExpression(port: Connection): void {
    const name = plainName(port);
    if (name) {
      this.addName(name);
      if (port.name)
        this.scope.mention(port.name, this.scope.ownSignal(name.text) as Signal, 'declares');
    } else if (port.value) this.addAlias(port, port.value);
    else {
      this.shapes.push({ name: port.name?.text ?? '', direction: 'power' });
      this.fixHeader();
    }
  }

  /** Adds what is declared as a port and not listed, so that its nets raise no further errors. */
  finish(): void {
    const { module } = this.scope;
    for (const [signal, { direction, name }] of this.directions) {
      if (this.listed.has(signal)) continue;
      this.add(signal, direction, name, []);
      this.report(name, `${name.text} is not in the port list of ${module.name}.`);
    }
    if (this.hasUnnamed) module.portOrder = this.shapes.map(({ signal }) => signal?.name);
  }

  private signalNamed(name: Name): Signal {
    const signal = this.scope.ownSignal(name.text) ?? this.scope.addSignal(name);
    if (!this.directions.has(signal))
      this.report(name, `The port ${name.text} is declared neither input nor output.`);
    return signal;
  }

  /** The port is a signal of its own, which is one with the nets of its expression. */
  private addAlias(port: Connection, value: Expression): void {
    const { scope } = this;
    const { module, draft } = scope;
    const namesIn = (part: Expression): Name[] =>
      part.kind === 'reference' ? [part.name] : operandsOf(part).flatMap(namesIn);
    if (!scope.isNet(value))
      throw new ReadingError('bad-connection', value, 'A port must be made of nets.');
    const signals = namesIn(value).map((name) => this.signalNamed(name));
    for (const signal of signals) this.listed.add(signal);
    const [direction, other] = new Set(
      signals.map((one) => this.directions.get(one)?.direction ?? 'inout'),
    );
    if (other)
      this.report(
        value,
        `This port is part ${direction} and part ${other}, which is not modelled.`,
      );
    const nets = scope
      .terminals(value, 'declares')
      .map(({ net }) => net)
      .reverse();
    let name = port.name?.text ?? `port$${this.shapes.length + 1}`;
    if (port.name && this.shapes.some((shape) => shape.name === name))
      this.report(port.name, `The port ${name} is listed twice.`);
    while (module.signals.has(name)) name += '$port';
    const range = nets.length > 1 ? { left: nets.length - 1, right: 0 } : undefined;
    const signal = module.addSignal(name, port.name ?? port, range);
    signal.spelling = '';
    if (value.kind === 'reference' && !value.select && draft.signed.has(signals[0]))
      draft.signed.add(signal);
    nets.forEach((net, bit) => {
      draft.links.push({ nets: [signal.firstNet + bit, net] });
      module.portNets.set(signal.firstNet + bit, net);
    });
    if (!port.name) this.fixHeader();
    this.hasUnnamed ||= !port.name;
    this.add(signal, direction, port.name ?? port, nets, port.name?.text);
  }

  private add(
    signal: Signal,
    direction: Direction,
    span: Name | Connection,
    nets: readonly number[],
    name = signal.name,
  ): void {
    const { module, draft } = this.scope;
    // Of two inputs that are one net, the tester can drive only the first.
    const isFollower =
      direction === 'input' && nets.length > 0 && nets.every((net) => this.drivenNets.has(net));
    if (direction === 'input') for (const net of nets) this.drivenNets.add(net);
    module.ports.push(
      isFollower ? { signal, direction, span, isFollower } : { signal, direction, span },
    );
    this.shapes.push({ name, direction, signal, isSigned: draft.signed.has(signal) });
  }

  private fixHeader(): void {
    const { module } = this.scope;
    const end = this.syntax.portExpressions?.at(-1)?.end ?? this.syntax.portNames.at(-1)?.end;
    const span = { start: module.span.start, end: (end as number) + 1 };
    module.fixedText.push({ span, construct: 'a header with an empty or unnamed port' });
  }

  private report(span: Name | Expression, message: string): void {
    if (this.isWhole) this.scope.draft.report('bad-connection', span, message);
  }
}
