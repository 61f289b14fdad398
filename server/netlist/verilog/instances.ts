import { type CellType, type PinType, unknownType } from '../cell-type';
import { type Direction, type Module, noNet, type Signal, type Terminal } from '../design';
import { supplyLevel } from '../power';
import { ReadingError } from '../problem';
import type { Span } from '../source';
import { counted, listed } from '../../base/wording';
import { zero } from '../logic';
import { isConstant, typeOf } from './constant-expressions';
import { integerType } from './constants';
import { sourcesOf, widthOf } from './expressions';
import { verilogName } from './lexer';
import type { Override } from './parameters';
import { isResistive, primitiveOf, pullTypes } from './primitives';
import type { Scope } from './scope';
import { indicesOf, sizeOf } from './selects';
import { evenStrength, levels } from './strengths';
import type { Connection, Expression, Instantiation } from './syntax';

export interface PortShape {
  readonly name: string;
  /** A `power` port, which may also be an empty one, is left out of the circuit. */
  readonly direction: Direction | 'unknown' | 'power';
  readonly signal?: Signal;
  /** Of a library cell's port, which has no signal. */
  readonly width?: number;
  readonly isSigned?: boolean;
}

/** What an instance's type turned out to be. */
export type Definition = { readonly openInputs?: 0 | 1 } & (
  | { readonly kind: 'physical' }
  /** `ports` is empty where nothing is known of it. */
  | { readonly kind: 'black-box'; readonly ports: readonly PortShape[]; readonly reason?: string }
  | { readonly kind: 'module'; readonly ports: readonly PortShape[]; readonly module: Module }
  /** Liberty gives pins no order, so such a cell cannot be connected by position. */
  | {
      readonly kind: 'cell';
      readonly ports: readonly PortShape[];
      readonly cell: CellType;
      readonly hasOrder: boolean;
    }
);

/** The index of each element of an array, the rightmost first. A plain instance has an empty one. */
function elementsOf(scope: Scope, { range, start, end, connections }: Instantiation): string[] {
  if (!range) return [''];
  const bounds = scope.bounds(range);
  scope.draft.countExpansion(sizeOf(bounds) * (connections.length + 1), { start, end });
  return indicesOf(bounds).map((index) => `[${index}]`);
}

const nameOf = (scope: Scope, { name }: Instantiation, element: string): string =>
  name ? scope.prefix + name.text + element : '';

/** A number without a size, or an integer parameter, is meant for a port of any width. */
function fitsAnyWidth(scope: Scope, value: Expression): boolean {
  if (value.kind === 'number') return !/^\d+'/.test(value.text);
  if (!isConstant(scope, value)) return false;
  const { width, isSigned } = typeOf(scope, value);
  return isSigned && width === integerType.width;
}

/**
 * The bits of one connection, the lowest first: for each element in turn, or for all alike. A port
 * of another width is connected as by an assignment (IEEE 1364, 12.3.9), where `mayDiffer`.
 */
function connect(
  scope: Scope,
  value: Expression,
  port: PortShape,
  elements: number,
  mayDiffer: boolean,
): Terminal[] {
  const { draft } = scope;
  const { direction } = port;
  const width = port.signal?.width ?? port.width ?? 1;
  const nets =
    direction === 'output' || scope.isNet(value)
      ? scope.terminals(value, direction === 'output' ? 'drives' : 'reads')
      : undefined;
  const written = nets?.length ?? (fitsAnyWidth(scope, value) ? width : widthOf(scope, value));
  if (written === width || written === width * elements)
    return nets ?? sourcesOf(scope, value, written);
  const mismatch = `${port.name} is ${counted(width, 'bit')} wide, but this has ${counted(written, 'bit')}.`;
  if (!mayDiffer) throw new ReadingError('bad-connection', value, mismatch);
  const isPadded =
    direction === 'output' ? written > width : direction === 'input' && written < width;
  const isSigned = direction === 'output' ? port.isSigned : typeOf(scope, value).isSigned;
  const effect = !isPadded ? 'are not connected' : isSigned ? 'repeat the sign' : 'are 0';
  draft.warn(value, `${mismatch} The upper bits ${effect}.`);
  if (!nets) return sourcesOf(scope, value, width);
  const shared = nets.slice(0, width);
  if (!isPadded) return shared;
  draft.countExpansion(Math.abs(written - width), value);
  const upper =
    direction === 'output'
      ? nets.slice(width)
      : Array.from({ length: width - written }, () => draft.unnamedTerminal(value));
  const sign = shared[shared.length - 1];
  for (const bit of upper)
    draft.drive(bit, { logic: isSigned ? draft.operand(sign) : zero }, value);
  return direction === 'output' ? shared : [...shared, ...upper];
}

const bitFor = (bits: readonly Terminal[], element: number): Terminal =>
  bits[element % bits.length];
const unconnected = ({ start, end }: Span): Terminal => ({ net: noNet, start, end });

export function addPrimitive(scope: Scope, instance: Instantiation): void {
  const isLink = instance.type.text.endsWith('tran');
  const { type, outputCount } = isLink
    ? { type: undefined, outputCount: 2 }
    : primitiveOf(instance);
  if (isLink && instance.connections.length !== 2)
    throw new ReadingError('bad-connection', instance, `'${instance.type.text}' has 2 terminals.`);
  const elements = elementsOf(scope, instance);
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
    return connect(scope, connection.value, port, elements.length, false);
  });
  const resistive = isResistive(instance) ? instance : undefined;
  const strength = resistive ? evenStrength(levels.pull) : instance.strength;
  elements.forEach((element, index) => {
    const pins = terminals.map((bits) => bitFor(bits, index));
    if (!type) return void scope.draft.links.push({ nets: [pins[0].net, pins[1].net], resistive });
    const inputs = pins.slice(outputCount);
    for (const output of pins.slice(0, outputCount))
      scope.draft.addCell(
        type,
        nameOf(scope, instance, element),
        instance,
        [output, ...inputs],
        strength,
      );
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

/**
 * `definitionOf` takes the defparams that lead to one element. They may give the elements of an
 * array different definitions, but not different widths.
 */
export function addInstance(
  scope: Scope,
  instance: Instantiation,
  definitionOf: (defparams: readonly Override[]) => Definition,
): void {
  const elements = elementsOf(scope, instance);
  const label = scope.pending.size > 0 ? verilogName(instance.name?.text ?? '') : '';
  const defparams = elements.map((element) => scope.takePending(label + element));
  if (instance.range && defparams.some(({ length }) => length > 0))
    scope.module.fixedText.push({
      span: instance,
      construct: 'an array of instances with defparams',
    });
  const first = definitionOf(defparams[0]);
  if (first.kind === 'physical') {
    scope.module.physicalCells += elements.length;
    for (const { value } of instance.connections) mentionOnly(scope, value);
    return;
  }
  if (first.kind === 'black-box') return addBlackBox(scope, instance, first.ports);
  if (first.kind === 'cell' && !first.hasOrder && instance.connections.some(({ name }) => !name)) {
    const message = `Liberty gives the pins of ${instance.type.text} no order. Connect them by name, or add the cell's Verilog model.`;
    throw new ReadingError('bad-connection', instance.type, message);
  }
  const { ports } = first;
  const matched = matchPorts(scope, instance, ports, first.kind === 'cell');
  const connected = ports.map((port, index) => {
    const value = matched[index]?.value;
    if (port.direction === 'power') return void mentionOnly(scope, value);
    if (value) return connect(scope, value, port, elements.length, !instance.range);
    const level = port.direction === 'input' ? first.openInputs : undefined;
    return level === undefined ? undefined : pulled(scope, instance, port, level);
  });
  elements.forEach((element, index) => {
    const isAlike = index === 0 || defparams[0].length + defparams[index].length === 0;
    const definition = isAlike ? first : definitionOf(defparams[index]);
    if (
      (definition.kind !== 'cell' && definition.kind !== 'module') ||
      (definition !== first &&
        definition.ports.some(({ signal }, at) => signal?.width !== ports[at].signal?.width))
    ) {
      const message =
        'Defparams give the elements of this array different ports, which is not modelled.';
      throw new ReadingError('hierarchy', instance, message);
    }
    const name = nameOf(scope, instance, element);
    if (definition.kind === 'cell') {
      const pins = definition.cell.pins.map((pin) => {
        const at = ports.findIndex((port) => port.name === (pin.bus?.name ?? pin.name));
        const bits = connected[at];
        const width = ports[at]?.signal?.width ?? ports[at]?.width ?? 1;
        const bit = bits?.[(bits.length > width ? index * width : 0) + (pin.bus?.offset ?? 0)];
        return bit ?? unconnected(matched[at] ?? instance.type);
      });
      scope.draft.addCell(definition.cell, name, instance, pins, instance.strength);
      return;
    }
    const { module } = definition;
    const bindings = definition.ports.flatMap(({ signal }, at) => {
      const bits = connected[at];
      if (!bits || !signal) return [];
      const { firstNet, width } = signal;
      if (index > 0) scope.draft.countExpansion(width, instance);
      const own = bits.length <= width ? bits : bits.slice(index * width, (index + 1) * width);
      return own.flatMap(({ net }, bit) => [firstNet + width - 1 - bit, net]);
    });
    const written = instance.name && (scope.spelling || element) ? instance.name.text : undefined;
    scope.module.instances.push({
      name: name || `${module.name}$${scope.module.instances.length}`,
      spelling: written && scope.spelling + verilogName(written) + element,
      module,
      bindings,
      start: instance.start,
      end: instance.end,
    });
  });
}

/** The nets for an open input under `unconnected_drive. */
function pulled(
  { draft }: Scope,
  { type }: Instantiation,
  port: PortShape,
  level: 0 | 1,
): Terminal[] {
  const length = port.signal?.width ?? port.width ?? 1;
  draft.countExpansion(length, type);
  return Array.from({ length }, () => {
    const terminal = draft.unnamedTerminal(type);
    draft.addCell(pullTypes[level], '', type, [terminal]);
    return terminal;
  });
}

/** A net on a pin that is left out of the circuit still has its hover, and follows a rename. */
function mentionOnly(scope: Scope, value: Expression | undefined): void {
  if (
    value?.kind === 'reference' &&
    scope.isNet(value) &&
    supplyLevel(value.name.text) === undefined
  )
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
    nameOf(scope, instance, ''),
    instance,
    terminals,
  );
}
