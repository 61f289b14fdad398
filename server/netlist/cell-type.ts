import { constant, type Logic, type Operator, pin, state, unknown, type Value } from './logic';

export interface PinType {
  readonly name: string;
  /** A pin of a cell with no definition drives its net if nothing else does. */
  readonly direction: 'input' | 'output' | 'unknown';
  /** The reading side of an inout pin. Its faults are those of the driving side. */
  readonly isTwin?: boolean;
  /** It joins two parts of one cell. The user writes no such pin, so it has no faults. */
  readonly isInner?: boolean;
  /** For one bit of a bus pin: the bus, and the bit's place from the right. */
  readonly bus?: { readonly name: string; readonly offset: number };
}

export interface CellOutput {
  readonly pin: number;
  readonly logic: Logic;
  /** Present on a three-state output, which floats while this is 0. */
  readonly enable?: Logic;
}

export interface Storage {
  readonly kind: 'flop' | 'latch';
  readonly next: Logic;
  /** A flop captures when this rises, and a latch is open while it is 1. `.bench` leaves it out. */
  readonly clock?: Logic;
  readonly clear?: Logic;
  readonly preset?: Logic;
}

export type ScanMark = 'data' | 'enable' | 'inverted enable';

/**
 * Anything the user writes as one piece of logic: a primitive gate, one bit of an assignment, a
 * flop or a library cell. Faults sit on its pins, never inside it.
 */
export interface CellType {
  readonly name: string;
  readonly origin: 'primitive' | 'expression' | 'module' | 'library' | 'unknown';
  readonly pins: readonly PinType[];
  readonly outputs: readonly CellOutput[];
  readonly storage?: Storage;
  /** A cell that stores several bits is placed as these: one for each bit, and one for the pins that they share. */
  readonly parts?: readonly CellType[];
  /** Set on each of those. A pin's wire is a pin of the whole cell, or past those a wire inside it. */
  readonly part?: {
    readonly whole: CellType;
    readonly index: number;
    readonly wires: readonly number[];
  };
  readonly isScanCell?: boolean;
  /** What the library says of the scan pins, by their names. */
  readonly scanMarks?: ReadonlyMap<string, ScanMark>;
  /**
   * The scan pins of a two-port or LSSD cell. `storage` describes it while its scan clocks are off.
   */
  readonly shiftPins?: {
    readonly data: number;
    readonly master: number;
    readonly slave: number;
    readonly enable?: number;
  };
  /**
   * For a MOS switch: the level of each control that turns it on. A switch passes a floating input
   * on.
   */
  readonly switches?: readonly number[];
  /** A pull-up or pull-down, which every other driver overrides. */
  readonly isWeak?: boolean;
  readonly area?: number;
}

/** Pin 0 is the output, and the inputs follow. */
export function outputThenInputs(inputCount: number): PinType[] {
  return Array.from({ length: inputCount + 1 }, (_, index) =>
    index === 0 ? { name: 'Y', direction: 'output' } : { name: `A${index}`, direction: 'input' },
  );
}

export interface GateFunction {
  readonly name: string;
  readonly operator: Operator;
  readonly inverted: boolean;
  readonly isSingleInput?: boolean;
}

const functions: readonly GateFunction[] = [
  { name: 'AND', operator: 'and', inverted: false },
  { name: 'NAND', operator: 'and', inverted: true },
  { name: 'OR', operator: 'or', inverted: false },
  { name: 'NOR', operator: 'or', inverted: true },
  { name: 'XOR', operator: 'xor', inverted: false },
  { name: 'XNOR', operator: 'xor', inverted: true },
  { name: 'BUF', operator: 'and', inverted: false, isSingleInput: true },
  { name: 'NOT', operator: 'and', inverted: true, isSingleInput: true },
];

/** The primitive gates that `.bench` and Verilog share, by upper-case name. */
export const gateFunctions: ReadonlyMap<string, GateFunction> = new Map(
  functions.map((gate) => [gate.name, gate]),
);

const gateTypes = new Map<GateFunction, CellType[]>(functions.map((gate) => [gate, []]));

export function gateType(gate: GateFunction, inputCount: number): CellType {
  const known = gateTypes.get(gate) as CellType[];
  if (!known[inputCount]) {
    const operands = Array.from({ length: inputCount }, (_, index) => pin(index + 1));
    known[inputCount] = {
      name: gate.name,
      origin: 'primitive',
      pins: outputThenInputs(inputCount),
      outputs: [{ pin: 0, logic: { kind: gate.operator, inverted: gate.inverted, operands } }],
    };
  }
  return known[inputCount];
}

export const gateNamed = (name: string, inputCount: number): CellType =>
  gateType(gateFunctions.get(name) as GateFunction, inputCount);

/** Logic that a netlist spells out in place. Its inputs are the pins from 1 on. */
export function expressionType(name: string, inputCount: number, logic: Logic): CellType {
  const outputs = [{ pin: 0, logic }];
  return { name, origin: 'expression', pins: outputThenInputs(inputCount), outputs };
}

const constantTypes = ([0, 1, 2] as const).map((value) =>
  expressionType('constant', 0, constant(value)),
);
export const constantType = (value: Value): CellType => constantTypes[value];

/** The flop of `.bench`, whose clock is not written. */
export const clocklessFlop: CellType = {
  name: 'DFF',
  origin: 'primitive',
  pins: [
    { name: 'Q', direction: 'output' },
    { name: 'D', direction: 'input' },
  ],
  outputs: [{ pin: 0, logic: state }],
  storage: { kind: 'flop', next: pin(1) },
};

/** A black box. It also stands in for a broken gate, so that the nets around it raise no further errors. */
export function unknownType(name: string, pins: readonly PinType[]): CellType {
  const outputs = pins.flatMap(({ direction }, index) =>
    direction === 'input' ? [] : [{ pin: index, logic: unknown }],
  );
  return { name, origin: 'unknown', pins, outputs };
}

/** A written constant such as `1'b0`. It drives a net, but is no gate and has no pin of the user's. */
export function isConstant(type: CellType): boolean {
  return type.origin === 'expression' && type.pins.length === 1;
}
