import type { Circuit } from '../../circuit/circuit';
import type { CellType } from '../../netlist/cell-type';
import {
  and,
  choose,
  evaluate,
  literalOf,
  type Logic,
  not,
  or,
  pin,
  pinsOf,
  state,
  type Value,
  xor,
} from '../../netlist/logic';
import type { GateKind } from './editor';

/** A library cell for a job, with its pins' names: the output, then the inputs in the job's order. */
export interface ChosenCell {
  readonly type: CellType;
  readonly pins: readonly string[];
}

const gateLogic: Record<GateKind, Logic> = {
  buf: pin(0),
  not: not(pin(0)),
  and: and(pin(0), pin(1)),
  or: or(pin(0), pin(1)),
  xor: xor(pin(0), pin(1)),
  mux: choose(pin(0), pin(2), pin(1)),
};
const mostInputs = 5;

/** Row r has the value of input i in bit i. */
const truthTable = (logic: Logic, inputs: readonly number[]): Value[] =>
  Array.from({ length: 1 << inputs.length }, (_, row) =>
    evaluate(logic, (input) => ((row >> inputs.indexOf(input)) & 1) as Value),
  );

const orders = (items: readonly number[]): number[][] =>
  items.length < 2
    ? [[...items]]
    : items.flatMap((item) =>
        orders(items.filter((other) => other !== item)).map((rest) => [item, ...rest]),
      );

const inputsOf = ({ pins }: CellType): number[] =>
  [...pins.keys()].filter((pin) => pins[pin].direction === 'input');

/** Picks the cells for new logic from the library that the design is made of: the smallest that does the job. */
export class CellChoice {
  /** Smallest first. Empty for a design without library cells. */
  readonly cells: readonly CellType[];
  private readonly tables = new Map<number, Map<string, ChosenCell>>();

  constructor({ design }: Circuit) {
    const used = design.modules
      .flatMap(({ cells }) => cells)
      .filter(({ type }) => type.origin === 'library');
    const { name = '' } = (used.find(({ type }) => type.storage) ?? used[0])?.type ?? {};
    // The built-in cells come last, and have some that take their form from the instance.
    const library =
      design.libraries?.find((candidate) => candidate.find(name)) ?? design.libraries?.at(-1);
    this.cells = (library?.usableWith(name) ?? [])
      .flatMap((other) => {
        const found = library?.find(other);
        return found?.kind === 'logic' ? [found.type] : [];
      })
      .sort((a, b) => (a.area ?? 0) - (b.area ?? 0));
  }

  gate(kind: GateKind): ChosenCell | undefined {
    return this.cellFor(gateLogic[kind])?.cell;
  }

  /** One cell for all the logic. `inputs` are the logic's pins, in the order that the cell takes them. */
  cellFor(logic: Logic): { cell: ChosenCell; inputs: number[] } | undefined {
    const inputs = pinsOf(logic).sort((a, b) => a - b);
    if (inputs.length > mostInputs) return undefined;
    const cell = this.tablesOf(inputs.length).get(truthTable(logic, inputs).join(''));
    return cell && { cell, inputs };
  }

  /** A plain latch. Its pins are the output, the data and the enable. */
  latch(isOpenLow: boolean): ChosenCell | undefined {
    for (const type of this.cells) {
      const { storage, pins } = type;
      const output = type.outputs.find(
        ({ logic, enable }) =>
          !enable && literalOf(logic).base === state && !literalOf(logic).inverted,
      );
      if (storage?.kind !== 'latch' || !storage.clock || !output || inputsOf(type).length !== 2)
        continue;
      const [data, enable] = [storage.next, storage.clock].map(literalOf);
      if (
        data.base.kind === 'pin' &&
        enable.base.kind === 'pin' &&
        !data.inverted &&
        enable.inverted === isOpenLow
      )
        return {
          type,
          pins: [output.pin, data.base.pin, enable.base.pin].map((pin) => pins[pin].name),
        };
    }
    return undefined;
  }

  /** By truth table: the smallest cell with this many inputs, with its pins in the table's order. */
  private tablesOf(count: number): Map<string, ChosenCell> {
    let tables = this.tables.get(count);
    if (tables) return tables;
    this.tables.set(count, (tables = new Map()));
    for (const type of this.cells) {
      const inputs = inputsOf(type);
      // A tie cell may have an output for each level.
      if (type.storage || inputs.length !== count || (count > 0 && type.outputs.length > 1))
        continue;
      for (const output of type.outputs.filter(({ enable }) => !enable)) {
        const table = truthTable(output.logic, inputs);
        for (const order of orders([...inputs.keys()])) {
          const key = table
            .map(
              (_, row) =>
                table[order.reduce((own, at, bit) => own | (((row >> bit) & 1) << at), 0)],
            )
            .join('');
          const pins = [output.pin, ...order.map((at) => inputs[at])];
          if (!tables.has(key))
            tables.set(key, { type, pins: pins.map((at) => type.pins[at].name) });
        }
      }
    }
    return tables;
  }
}
