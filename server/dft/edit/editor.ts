import { InputError } from '../../base/errors';
import { freshName } from '../../base/fresh-name';
import type { Circuit } from '../../circuit/circuit';
import type { PlacedCell, Scope } from '../../circuit/hierarchy';
import { writtenTerminal } from '../../circuit/scan/cell-pins';
import type { Cell } from '../../netlist/design';
import { isGate, type Logic, type LogicGate, not, pin } from '../../netlist/logic';
import type { Sources, SourceText, Span } from '../../netlist/source';

export interface TextEdit extends Span {
  readonly text: string;
}

/** One bit, as one instance of a module writes it. */
export interface Wire {
  readonly scope: Scope;
  readonly text: string;
}

/** A multiplexer takes its select, then the input for 0, then that for 1. */
export type GateKind = 'buf' | 'not' | 'and' | 'or' | 'xor' | 'mux';

/** The name of a primitive gate whose inputs are all pins, in lower case; else nothing. */
export function primitiveFor(logic: Logic): { name: string; pins: number[] } | undefined {
  const { kind, inverted, operands }: LogicGate = isGate(logic)
    ? logic
    : { kind: 'and', inverted: false, operands: [logic] };
  const pins = operands.flatMap((operand) => (operand.kind === 'pin' ? operand.pin : []));
  if (pins.length < operands.length) return undefined;
  const names = pins.length === 1 ? ['buf', 'not'] : [kind, kind === 'xor' ? 'xnor' : `n${kind}`];
  return { name: names[Number(inverted)], pins };
}

export const refusalAt = (sources: Sources, { start }: Span, message: string): InputError =>
  new InputError(`${sources.fileAt(start).placeAt(start)}: ${message}`);

export const insideCell = ({ name, type }: Cell): string =>
  `This needs a wire inside ${name}, which is one cell of several bits (${type.name}). Use cells of one bit there.`;

/** Changes to the user's own text, asked for in the circuit's terms. Whatever is not touched stays as it is written. */
export abstract class Editor {
  /** How many of each gate have been added. */
  readonly added = new Map<GateKind | 'latch', number>();
  /** The comment above new logic. */
  heading = 'Test logic';
  private readonly made = new Map<string, Wire>();
  private readonly pins = new Map<number, Wire>();

  constructor(readonly circuit: Circuit) {}

  get top(): Scope {
    return this.circuit.wiring.hierarchy.scopes[0];
  }

  /** The input port of this name, which is added if there is none. */
  input(name: string): Wire {
    return this.once(`input ${name}`, () => {
      const port = [...this.circuit.inputRoles.keys()].find((known) => known.name === name);
      return port ? this.portWire(name) : this.addPort(name);
    });
  }

  /** A name like this one that the top module does not use. */
  freshName(wanted: string): string {
    return freshName(wanted, this.top.module.signals);
  }

  /** Adds a gate and returns its output. An identical gate that was added before is reused. */
  gate(scope: Scope, kind: GateKind, inputs: readonly Wire[], name: string): Wire {
    const local = inputs.map((wire) => this.reach(wire, scope));
    return this.once(JSON.stringify([scope.path, kind, local.map(({ text }) => text)]), () => {
      this.count(kind);
      return this.addGate(scope, kind, local, name);
    });
  }

  /** A wire that is `value` while `control` is 0, and `level` while it is 1. */
  forced(value: Wire, control: Wire, level: number, name: string): Wire {
    const side = level ? control : this.gate(value.scope, 'not', [control], `${control.text}_n`);
    return this.gate(value.scope, level ? 'or' : 'and', [value, side], name);
  }

  /** The wire that a pin is connected to, after the changes so far. */
  pin(terminal: number): Wire {
    const written = writtenTerminal(this.circuit.wiring, terminal);
    return this.pins.get(written) ?? this.writtenPin(written);
  }

  setPin(terminal: number, wire: Wire): void {
    const { wiring } = this.circuit;
    const written = writtenTerminal(wiring, terminal);
    const placed = wiring.hierarchy.cellAt(written);
    if (placed.cell.type.pins[placed.pin].isInner)
      throw this.refusal(placed, insideCell(placed.cell));
    this.pins.set(written, this.reach(wire, placed.scope));
  }

  /**
   * Adds gates for logic whose pins are `inputs`. With a `reason`, they are marked as deliberate.
   */
  build(scope: Scope, logic: Logic, inputs: readonly Wire[], name: string, reason?: string): Wire {
    if (logic.kind === 'pin') return this.reach(inputs[logic.pin], scope);
    const shape = JSON.stringify(logic, (key, value: unknown) =>
      key === 'pin' ? this.reach(inputs[value as number], scope).text : value,
    );
    return this.once(JSON.stringify([scope.path, shape, reason]), () => {
      const output = this.newNet(scope, name);
      this.append(scope, this.mapped(output, logic, inputs, name, reason), reason);
      return output;
    });
  }

  /** Replaces a gate's logic, and keeps its output net. `canRewrite` must hold for the gate. */
  redefine(placed: PlacedCell, logic: Logic, inputs: readonly Wire[]): void {
    const { scope, cell } = placed;
    const output = this.pin(scope.pinBase + cell.firstPin + cell.type.outputs[0].pin);
    this.replace(placed, this.mapped(output, logic, inputs, output.text, undefined, cell));
    for (const index of cell.type.pins.keys())
      this.pins.delete(scope.pinBase + cell.firstPin + index);
  }

  /**
   * Maps logic to gates, and returns the statement of the output gate. The others are added first.
   */
  private mapped(
    output: Wire,
    logic: Logic,
    inputs: readonly Wire[],
    name: string,
    reason?: string,
    old?: Cell,
  ): string {
    const text = (index: number): string => this.reach(inputs[index], output.scope).text;
    const whole = this.statement(output, logic, text, old);
    if (whole !== undefined || !isGate(logic)) return whole as string;
    const { operands, inverted } = logic;
    let [last, parts] = [logic as Logic, operands];
    if (primitiveFor(logic)) {
      const half = Math.ceil(operands.length / 2);
      const halves = [operands.slice(0, half), operands.slice(half)];
      parts =
        operands.length > 2
          ? halves.map((some) =>
              some.length > 1 ? { ...logic, inverted: false, operands: some } : some[0],
            )
          : [{ ...logic, inverted: !inverted }];
      if (parts.length === 1) last = not(pin(0));
    }
    if (last === logic) last = { ...logic, operands: parts.map((_, index) => pin(index)) };
    const wires = parts.map((part) =>
      this.build(output.scope, part, inputs, `${name}_part`, reason),
    );
    return this.mapped(output, last, wires, name, reason, old);
  }

  refusal({ cell }: PlacedCell, message: string): InputError {
    return refusalAt(this.circuit.design.sources, cell, message);
  }

  edits(): TextEdit[] {
    return this.render(this.pins).sort((a, b) => a.start - b.start || a.end - b.end);
  }

  /** Adds an output port. */
  abstract output(name: string, wire: Wire): void;
  /** Puts a gate between an output pin and its net. `inputs` gets the wire that the pin now drives. */
  abstract interpose(terminal: number, kind: GateKind, inputs: (own: Wire) => Wire[]): void;
  /** Brings a wire into another instance, adding ports on the way. */
  abstract reach(wire: Wire, scope: Scope): Wire;
  /** A flat net, as a scope can read it. */
  abstract wireOf(net: number, scope: Scope): Wire;
  /** Whether a cell has a piece of text to itself, which can be written anew or removed. */
  abstract canRewrite(placed: PlacedCell): boolean;
  abstract remove(placed: PlacedCell): void;
  protected abstract replace(placed: PlacedCell, statement: string): void;
  protected abstract append(scope: Scope, statement: string, reason?: string): void;
  protected abstract newNet(scope: Scope, name: string): Wire;
  /**
   * The statement of a single gate for the logic, if one exists. One always does for a constant,
   * and for an AND, OR or XOR of up to two pins.
   */
  protected abstract statement(
    output: Wire,
    logic: Logic,
    input: (pin: number) => string,
    old?: Cell,
  ): string | undefined;
  protected abstract portWire(name: string): Wire;
  protected abstract addPort(name: string): Wire;
  protected abstract addGate(
    scope: Scope,
    kind: GateKind,
    inputs: readonly Wire[],
    name: string,
  ): Wire;
  protected abstract writtenPin(terminal: number): Wire;
  protected abstract render(pins: ReadonlyMap<number, Wire>): TextEdit[];

  protected count(kind: GateKind | 'latch'): void {
    this.added.set(kind, (this.added.get(kind) ?? 0) + 1);
  }

  protected once(key: string, make: () => Wire): Wire {
    return this.made.get(key) ?? (this.made.set(key, make()).get(key) as Wire);
  }

  protected checkNewPort(name: string): void {
    if (this.top.module.signals.has(name))
      throw new InputError(
        `${name} cannot be a new port: ${this.top.module.name} uses that name for something else.`,
      );
    if (!/^[!-~]+$/.test(name) || (this.circuit.design.format === 'bench' && /[(),=#]/.test(name)))
      throw new InputError(`${JSON.stringify(name)} cannot be the name of a port.`);
  }
}

/** Applies edits, which must be sorted. `base` is the position of the text's first character. */
export function applyEdits(text: string, edits: readonly TextEdit[], base = 0): string {
  const pieces: string[] = [];
  let done = 0;
  for (const edit of edits) {
    pieces.push(text.slice(done, edit.start - base), edit.text);
    done = edit.end - base;
  }
  return pieces.join('') + text.slice(done);
}

/** Every file of a design, as the edits leave it. New lines end as those of their file do. */
export function editedFiles(sources: Sources, edits: readonly TextEdit[]): SourceText[] {
  return sources.files.map((file) => {
    const ending = /\r\n?|\n/.exec(file.text)?.[0] ?? '\n';
    const own = edits
      .filter(({ start }) => file.holds(start))
      .map((edit) => ({ ...edit, text: edit.text.replace(/\r\n?|\n/g, ending) }));
    return { path: file.path, text: applyEdits(file.text, own, file.base) };
  });
}
