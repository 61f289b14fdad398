import type { PlacedCell, Scope } from '../../circuit/hierarchy';
import { isDeliberate } from '../edit/deliberate';
import type { Editor, Wire } from '../edit/editor';
import { type Cell, type Module, netsOf, noNet } from '../../netlist/design';
import {
  constant,
  folder,
  isGate,
  type Logic,
  not,
  pinsOf,
  type Value,
  X,
} from '../../netlist/logic';
import { isPlainGate } from './open-logic';

const holdsUnknown = (logic: Logic): boolean =>
  folder<boolean>(
    (leaf) => leaf.kind === 'constant' && leaf.value === X,
    (_, operands) => operands.includes(true),
  )(logic);

/** Ties some pins to fixed values, and simplifies the logic. */
export function withTies(logic: Logic, ties: ReadonlyMap<number, number>): Logic {
  return folder<Logic>(
    (leaf) =>
      leaf.kind === 'pin' && ties.has(leaf.pin) ? constant(ties.get(leaf.pin) as Value) : leaf,
    ({ kind, inverted }, all) => {
      const operands = all.filter((operand) => operand.kind !== 'constant');
      const ones = all.filter((operand) => operand.kind === 'constant' && operand.value).length;
      const isDecided =
        kind === 'or' ? ones > 0 : kind === 'and' && ones + operands.length < all.length;
      const inverts = inverted !== (kind === 'xor' && ones % 2 === 1);
      let plain: Logic = operands.length === 1 ? operands[0] : { kind, inverted: false, operands };
      if (isDecided || operands.length === 0)
        plain = constant(Number(isDecided ? kind === 'or' : kind === 'and') as Value);
      if (!inverts) return plain;
      return isGate(plain) && plain.operands.length === 1 ? plain.operands[0] : not(plain);
    },
  )(logic);
}

/** The gates of one module as they are being changed. Every instance of it gets the same changes. */
export class ModuleGates {
  readonly module: Module;
  /** By net. */
  readonly driver = new Map<number, Cell>();
  readonly readers = new Map<number, { cell: Cell; pin: number }[]>();
  /** The nets that ports, instances and copies touch. */
  readonly exposed = new Set<number>();
  private readonly changeable = new Map<Cell, boolean>();
  private readonly ties = new Map<Cell, Map<number, number>>();
  private readonly constants = new Map<Cell, number>();
  private readonly rebuilt = new Map<Cell, readonly number[]>();

  constructor(
    private readonly editor: Editor,
    readonly scopes: readonly Scope[],
  ) {
    const module = (this.module = scopes[0].module);
    for (const cell of module.cells) {
      cell.type.pins.forEach(({ direction }, pin) => {
        const net = module.pinNet[cell.firstPin + pin];
        if (net === noNet) return;
        if (direction === 'output') this.driver.set(net, cell);
        else if (!this.readers.get(net)?.push({ cell, pin }))
          this.readers.set(net, [{ cell, pin }]);
      });
    }
    for (const net of module.joins) this.exposed.add(net);
    for (const { signal } of module.ports) for (const net of netsOf(signal)) this.exposed.add(net);
    for (const { bindings } of module.instances)
      for (let at = 1; at < bindings.length; at += 2) this.exposed.add(bindings[at]);
  }

  /**
   * A gate can change if it is plain, has one output and its own statement, and is not marked as
   * deliberate.
   */
  canChange(cell: Cell): boolean {
    if (!this.changeable.has(cell)) {
      const { outputs, pins } = cell.type;
      this.changeable.set(
        cell,
        isPlainGate(cell) &&
          outputs.length === 1 &&
          pins.every((_, pin) => this.netAt(cell, pin) !== noNet) &&
          this.module.netSignal[this.outputOf(cell)] !== undefined &&
          !holdsUnknown(outputs[0].logic) &&
          !isDeliberate(this.editor.circuit.design, cell) &&
          this.editor.canRewrite({ scope: this.scopes[0], cell }),
      );
    }
    return this.changeable.get(cell) as boolean;
  }

  netAt({ firstPin }: Cell, pin: number): number {
    return this.module.pinNet[firstPin + pin];
  }

  outputOf(cell: Cell): number {
    return this.netAt(cell, cell.type.outputs[0].pin);
  }

  inputsOf(cell: Cell): number[] {
    return pinsOf(this.logicOf(cell)).map((pin) => this.netAt(cell, pin));
  }

  /**
   * Ties an input pin or the output to a value, and propagates constants. Returns false if it is
   * tied already.
   */
  tie(cell: Cell, pin: number, value: number): boolean {
    if (this.constants.has(cell) || this.ties.get(cell)?.has(pin)) return false;
    const pending = [{ cell, pin, value }];
    for (const { cell, pin, value } of pending) {
      if (this.constants.has(cell)) continue;
      const ties = this.ties.get(cell) ?? new Map<number, number>();
      this.ties.set(cell, ties.set(pin, ties.get(pin) ?? value));
      const logic =
        pin === cell.type.outputs[0].pin ? constant(value as Value) : this.logicOf(cell);
      if (logic.kind !== 'constant') continue;
      this.constants.set(cell, logic.value);
      for (const reader of this.readers.get(this.outputOf(cell)) ?? [])
        if (this.canChange(reader.cell)) pending.push({ ...reader, value: logic.value });
    }
    return true;
  }

  /** Notes that the caller writes this gate anew, from these nets. */
  markRebuilt(cell: Cell, inputs: readonly number[]): void {
    this.rebuilt.set(cell, inputs);
  }

  /**
   * Writes the changes and removes the gates that they leave unread. A gate that was unread before
   * goes too if `wasIdle` says so.
   */
  finish(wasIdle: (cell: Cell) => boolean = () => false): number {
    const uses = new Map([...this.readers].map(([net, { length }]) => [net, length]));
    const loose = new Set<number>();
    const count = (nets: readonly number[], step: number): void => {
      for (const net of nets) {
        uses.set(net, (uses.get(net) ?? 0) + step);
        if (uses.get(net) === 0) loose.add(net);
      }
    };
    const writtenInputs = (cell: Cell): number[] =>
      cell.type.pins.flatMap(({ direction }, pin) =>
        direction === 'output' ? [] : this.netAt(cell, pin),
      );
    const changed = new Set([...this.ties.keys(), ...this.rebuilt.keys()]);
    for (const cell of changed) count(this.rebuilt.get(cell) ?? this.inputsOf(cell), 1);
    for (const cell of changed) count(writtenInputs(cell), -1);
    for (const [net, cell] of this.driver) if (!uses.has(net) && wasIdle(cell)) loose.add(net);
    const removed = new Set<Cell>();
    for (const net of loose) {
      const cell = this.driver.get(net);
      if (!cell || this.exposed.has(net) || !this.canChange(cell) || this.rebuilt.has(cell))
        continue;
      removed.add(cell);
      count(changed.has(cell) ? this.inputsOf(cell) : writtenInputs(cell), -1);
    }
    for (const scope of this.scopes) {
      for (const cell of removed) this.editor.remove({ scope, cell });
      for (const cell of this.ties.keys())
        if (!removed.has(cell))
          this.editor.redefine(
            { scope, cell },
            this.logicOf(cell),
            pinWires(this.editor, { scope, cell }),
          );
    }
    return removed.size;
  }

  private logicOf(cell: Cell): Logic {
    const [value, ties] = [this.constants.get(cell), this.ties.get(cell)];
    const { logic } = cell.type.outputs[0];
    return value === undefined ? (ties ? withTies(logic, ties) : logic) : constant(value as Value);
  }
}

export const pinWires = (editor: Editor, { scope, cell }: PlacedCell): Wire[] =>
  cell.type.pins.map((_, pin) => editor.pin(scope.pinBase + cell.firstPin + pin));

export function gatesByModule(editor: Editor): Map<Module, ModuleGates> {
  const uses = new Map<Module, Scope[]>();
  for (const scope of editor.circuit.wiring.hierarchy.scopes)
    if (!uses.get(scope.module)?.push(scope)) uses.set(scope.module, [scope]);
  return new Map([...uses].map(([module, scopes]) => [module, new ModuleGates(editor, scopes)]));
}
