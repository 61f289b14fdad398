// BLIF and Yosys JSON hold modules and library cells as Verilog does, so they become its statements.
import { lazyLibrary, type Library } from '../cell-library';
import type { CellType } from '../cell-type';
import type { Direction } from '../design';
import type { Span } from '../source';
import type { Connection, Expression, ModuleSyntax, Name, Range } from '../verilog/syntax';

const placeOf = ({ start, end }: Span): Span => ({ start, end });

export const nameAt = (text: string, span: Span): Name => ({ text, ...placeOf(span) });

export const constantAt = (bit: string, span: Span): Expression => ({
  kind: 'number',
  text: `1'b${bit}`,
  ...placeOf(span),
});

function integerAt(value: number, span: Span): Expression {
  const operand: Expression = { kind: 'number', text: String(Math.abs(value)), ...placeOf(span) };
  return value < 0 ? { kind: 'unary', operator: '-', operand, ...placeOf(span) } : operand;
}

/** A net, or one bit of a bus. */
export const netAt = (name: Name, index?: number): Expression => ({
  kind: 'reference',
  name,
  select: index === undefined ? undefined : { left: integerAt(index, name) },
  ...placeOf(name),
});

/** The bits are given from the lowest. */
export const busOf = (bits: readonly Expression[], span: Span): Expression =>
  bits.length === 1
    ? bits[0]
    : { kind: 'concatenation', parts: bits.toReversed(), ...placeOf(span) };

export const pinAt = (name: Name, value: Expression | undefined): Connection => ({
  name,
  value,
  start: name.start,
  end: value?.end ?? name.end,
});

/** The statements of one module, in the making. */
export class Statements {
  readonly syntax: ModuleSyntax;

  constructor(name: Name, span: Span, isCell = false) {
    this.syntax = {
      name,
      span: placeOf(span),
      isCell,
      isAnsi: true,
      directives: { definesCell: isCell, netType: 'wire' },
      portNames: [],
      items: [],
      parameters: [],
      brokenNames: [],
      instantiated: new Set(),
      tokenCount: 0,
    };
  }

  declare(name: Name, direction?: Direction, bounds?: readonly number[]): void {
    const [left, right] = (bounds ?? []).map((bound) => integerAt(bound, name));
    const range: Range | undefined = bounds && { left, right };
    this.syntax.items.push({
      kind: 'declaration',
      direction,
      isSigned: false,
      range,
      names: [name],
    });
    if (direction) this.syntax.portNames.push(name);
  }

  assign(target: Expression, value: Expression, span: Span): void {
    this.syntax.items.push({ kind: 'assignment', target, value, ...placeOf(span) });
  }

  instantiate(type: Name, name: Name | undefined, connections: Connection[], span: Span): void {
    this.syntax.instantiated.add(type.text);
    this.syntax.items.push({
      kind: 'instance',
      type,
      name,
      connections,
      isPrimitive: false,
      parameters: [],
      ...placeOf(span),
    });
  }
}

/** The cells that a file spells out in place, such as tables and latches. */
export class OwnCells {
  private readonly types = new Map<string, CellType>();
  readonly library: Library = lazyLibrary(
    (name) => {
      const type = this.types.get(name);
      return type && { kind: 'logic', type, powerPins: [] };
    },
    () => [],
  );

  /** `key` tells the type from all others. `nets` go to its pins in order. */
  add(
    module: Statements,
    [key, make]: [key: string, make: () => CellType],
    nets: readonly Expression[],
    span: Span,
    name?: Name,
  ): void {
    // No module has a name that starts with a blank.
    const typeName = ` ${key}`;
    const type = this.types.get(typeName) ?? make();
    this.types.set(typeName, type);
    const pins = nets.map((net, pin) => pinAt(nameAt(type.pins[pin].name, net), net));
    module.instantiate(nameAt(typeName, span), name, pins, span);
  }
}
