import { type CellType, type PinType, unknownType } from '../cell-type';
import { type Direction, type Module, noNet, type Signal, type Terminal } from '../design';
import { supplyLevel } from '../power';
import { ReadingError } from '../problem';
import type { Span } from '../source';
import { counted, listed } from '../../base/wording';
import { plainConstant } from './constants';
import { sourcesOf, widthOf } from './expressions';
import { chargeLatch, primitiveOf } from './primitives';
import type { Scope } from './scope';
import type { Connection, Expression, Instantiation } from './syntax';

export interface PortShape {
  readonly name: string;
  readonly direction: Direction | 'unknown' | 'power';
  readonly signal?: Signal;
}

/** What an instance's type turned out to be. */
export type Definition =
  | { readonly kind: 'physical' }
  /** `ports` is empty where nothing is known of it. */
  | { readonly kind: 'black-box'; readonly ports: readonly PortShape[] }
  | { readonly kind: 'module'; readonly ports: readonly PortShape[]; readonly module: Module }
  /** Liberty gives pins no order, so such a cell cannot be connected by position. */
  | {
      readonly kind: 'cell';
      readonly ports: readonly PortShape[];
      readonly cell: CellType;
      readonly hasOrder: boolean;
    };

/** One name for a plain instance, and one for each element of an array, the rightmost first. */
function elementNames(
  scope: Scope,
  { name, range, start, end, connections }: Instantiation,
): string[] {
  if (!range) return [name?.text ?? ''];
  const { left, right } = scope.bounds(range);
  const count = Math.abs(left - right) + 1;
  scope.countExpansion(count * (connections.length + 1), { start, end });
  return Array.from(
    { length: count },
    (_, index) => `${name?.text}[${left > right ? right + index : right - index}]`,
  );
}

/** The bits of one connection, the lowest first: enough for one element, or for each in turn. */
function connect(scope: Scope, value: Expression, port: PortShape, elements: number): Terminal[] {
  const width = port.signal?.width ?? 1;
  const constant = plainConstant(value, scope.parameter);
  const written = constant && !constant.isSized ? width : widthOf(scope, value);
  if (written !== width && written !== width * elements) {
    const message = `${port.name} is ${counted(width, 'bit')} wide, but this has ${counted(written, 'bit')}.`;
    throw new ReadingError('bad-connection', value, message);
  }
  return port.direction === 'output'
    ? scope.terminals(value, 'drives')
    : sourcesOf(scope, value, written);
}

const bitFor = (bits: readonly Terminal[], element: number): Terminal =>
  bits[element % bits.length];
const unconnected = ({ start, end }: Span): Terminal => ({ net: noNet, start, end });

export function addPrimitive(scope: Scope, instance: Instantiation): void {
  const { type, outputCount } = primitiveOf(instance);
  const names = elementNames(scope, instance);
  const terminals = instance.connections.map((connection, index) => {
    if (!connection.value)
      throw new ReadingError(
        'bad-connection',
        connection,
        "A gate's terminal cannot be left open.",
      );
    const port = {
      name: "A gate's terminal",
      direction: index < outputCount ? 'output' : 'input',
    } as const;
    return connect(scope, connection.value, port, names.length);
  });
  names.forEach((name, element) => {
    const pins = terminals.map((bits) => bitFor(bits, element));
    for (const output of pins.slice(0, outputCount)) {
      const signal = scope.module.netSignal[output.net];
      const holdsCharge = signal && scope.netTypes.get(signal) === 'trireg';
      scope.module.addCell(holdsCharge ? chargeLatch(type) : type, name, instance, [
        output,
        ...pins.slice(outputCount),
      ]);
    }
  });
}

/** The connection that each port gets, by the port's index. */
function matchPorts(
  scope: Scope,
  instance: Instantiation,
  ports: readonly PortShape[],
  allowsSupplies: boolean,
): (Connection | undefined)[] {
  const typeName = instance.type.text;
  const matched: (Connection | undefined)[] = [];
  const indices =
    ports.length > 16 ? new Map(ports.map(({ name }, index) => [name, index])) : undefined;
  instance.connections.forEach((connection, position) => {
    const { name } = connection;
    const index = !name
      ? position
      : indices
        ? (indices.get(name.text) ?? -1)
        : ports.findIndex((port) => port.name === name.text);
    const refuse = (message: string): Error =>
      new ReadingError('bad-connection', name ?? connection, message);
    // Netlists connect supplies whether or not the cell's model lists them.
    if (!ports[index] && name && allowsSupplies && supplyLevel(name.text) !== undefined) return;
    if (!ports[index]) {
      const known = listed(
        ports.map((port) => port.name),
        12,
      );
      throw refuse(
        name
          ? `${typeName} has no pin ${name.text}. Its pins are ${known}.`
          : `${typeName} has only ${counted(ports.length, 'pin')}: ${known}.`,
      );
    }
    if (matched[index]) throw refuse(`The pin ${ports[index].name} is connected twice.`);
    matched[index] = connection;
    const { signal } = ports[index];
    if (name && signal) scope.mention(name, signal, 'names-port');
  });
  return matched;
}

export function addInstance(scope: Scope, instance: Instantiation, definition: Definition): void {
  const names = elementNames(scope, instance);
  if (definition.kind === 'physical') {
    scope.module.physicalCells += names.length;
    for (const { value } of instance.connections) mentionOnly(scope, value);
    return;
  }
  if (definition.kind === 'black-box') return addBlackBox(scope, instance, definition.ports);
  if (
    definition.kind === 'cell' &&
    !definition.hasOrder &&
    instance.connections.some(({ name }) => !name)
  ) {
    const message = `Liberty gives the pins of ${instance.type.text} no order. Connect them by name, or add the cell's Verilog model.`;
    throw new ReadingError('bad-connection', instance.type, message);
  }
  const { ports } = definition;
  const matched = matchPorts(scope, instance, ports, definition.kind === 'cell');
  const connected = ports.map((port, index) => {
    const value = matched[index]?.value;
    if (port.direction !== 'power') return value && connect(scope, value, port, names.length);
    return void mentionOnly(scope, value);
  });
  names.forEach((name, element) => {
    if (definition.kind === 'cell') {
      const pins = definition.cell.pins.map((pin) => {
        const index = ports.findIndex((port) => port.name === pin.name);
        const bits = connected[index];
        return bits ? bitFor(bits, element) : unconnected(matched[index] ?? instance.type);
      });
      scope.module.addCell(definition.cell, name, instance, pins);
      return;
    }
    const { module } = definition;
    const bindings = module.ports.flatMap(({ signal: { firstNet, width } }, index) => {
      const bits = connected[index];
      if (!bits) return [];
      if (element > 0) scope.countExpansion(width, instance);
      const own = bits.length === width ? bits : bits.slice(element * width, (element + 1) * width);
      return own.flatMap(({ net }, bit) => [firstNet + width - 1 - bit, net]);
    });
    const label = name || `${module.name}$${scope.module.instances.length}`;
    scope.module.instances.push({
      name: label,
      module,
      bindings,
      start: instance.start,
      end: instance.end,
    });
  });
}

/** A net on a pin that is left out of the circuit still has its hover, and follows a rename. */
function mentionOnly(scope: Scope, value: Expression | undefined): void {
  if (value?.kind === 'reference' && supplyLevel(value.name.text) === undefined)
    scope.terminals(value, 'reads');
}

/** One cell, even for an array, with a pin for every connected bit. */
function addBlackBox(scope: Scope, instance: Instantiation, ports: readonly PortShape[]): void {
  if (ports.length > 0) matchPorts(scope, instance, ports, true);
  const pins: PinType[] = [];
  const terminals: Terminal[] = [];
  instance.connections.forEach(({ name, value }, position) => {
    const port = name ? ports.find((known) => known.name === name.text) : ports[position];
    const label = name?.text ?? port?.name ?? String(position + 1);
    if (!value || supplyLevel(label) !== undefined) return;
    const direction =
      port?.direction === 'input' || port?.direction === 'output' ? port.direction : 'unknown';
    const bits =
      direction === 'output'
        ? scope.terminals(value, 'drives')
        : sourcesOf(scope, value, widthOf(scope, value));
    bits.forEach((terminal, bit) => {
      pins.push({ name: bits.length > 1 ? `${label}[${bit}]` : label, direction });
      terminals.push(terminal);
    });
  });
  scope.module.addCell(
    unknownType(instance.type.text, pins),
    instance.name?.text ?? '',
    instance,
    terminals,
  );
}
