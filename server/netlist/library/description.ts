import type { LibraryCell } from '../cell-library';
import { mostStores, stored, typeOfModel } from '../cell-model';
import type { CellOutput, CellType, PinType, Storage } from '../cell-type';
import { and, type Logic, not, one, pin } from '../logic';
import { Unmodelled } from '../state-table';
import { withFewestStores } from '../store-merging';
import { areEqual } from '../truth-table';
import { parseFunction } from './function';
import { type StateTable, storageOfNode } from './liberty-table';

export interface PinDescription extends Pick<PinType, 'name' | 'bus'> {
  readonly direction: string;
  readonly function?: string;
  /** The output floats while this holds. */
  readonly threeState?: string;
  /** The only level that an open drain or an open source drives. */
  readonly drivesOnly?: 0 | 1;
  /** The node of the state table that the pin shows, and the pins that stand for the table's inputs. */
  readonly node?: string;
  readonly inputMap?: readonly string[];
  /** Its place in a bus or a bundle. In its functions, any bus or bundle stands for that member. */
  readonly member?: number;
}

export interface StorageDescription {
  readonly kind: Storage['kind'];
  /** The names of the state and of its complement. */
  readonly variables: readonly string[];
  /** The number of bits in a bank. */
  readonly width?: number;
  readonly next?: string;
  readonly clock?: string;
  /** The clock of a second stage, which passes on what the first has taken. */
  readonly slaveClock?: string;
  /** With both active the state is X, whatever the library says: tools and models disagree there. */
  readonly clear?: string;
  readonly preset?: string;
}

/** A cell in Liberty's terms, with its functions still as text. */
export interface CellDescription extends Pick<
  CellType,
  'name' | 'isScanCell' | 'scanMarks' | 'area'
> {
  readonly pins: readonly PinDescription[];
  /** The members of each bus and bundle. */
  readonly vectors?: ReadonlyMap<string, readonly string[]>;
  readonly powerPins?: readonly string[];
  readonly stores?: readonly StorageDescription[];
  readonly stateTable?: StateTable;
  /** Set where the cell holds something that has no model. */
  readonly obstacle?: string;
}

const drives = ({ direction, function: logic, node }: PinDescription): boolean =>
  direction === 'output' || (direction === 'inout' && (logic ?? node) !== undefined);

export function cellOf(description: CellDescription): LibraryCell {
  const signals = description.pins.filter(({ direction }) => direction !== 'internal');
  const pins = signals.map((signal): PinType => ({
    name: signal.name,
    direction: drives(signal) ? 'output' : 'input',
    bus: signal.bus,
  }));
  try {
    if (description.obstacle) throw new Unmodelled(description.obstacle);
    // Only a cell with nothing but inputs is physical. A bus keeper has an inout pin, so it is
    // kept.
    if (signals.every(({ direction }) => direction === 'input')) return { kind: 'physical' };
    const reader = new FunctionReader(description, [...pins]);
    const outputs = signals.flatMap((signal, index) =>
      drives(signal) ? [{ pin: index, ...reader.driveOf(signal) }] : [],
    );
    const stores = reader.allStores();
    const { name, area, isScanCell, scanMarks, powerPins = [] } = description;
    const model = {
      name,
      origin: 'library' as const,
      pins: reader.pins,
      outputs,
      stores,
      area,
      isScanCell,
      scanMarks,
    };
    const type = typeOfModel(stores.length > 1 ? withFewestStores(model) : model);
    return { kind: 'logic', powerPins, type, assumption: reader.assumption };
  } catch (error) {
    if (!(error instanceof Unmodelled)) throw error;
    return { kind: 'black-box', reason: error.message, pins };
  }
}

const mostNestedPins = 16;

/** Reads functions over a cell's pins and stored bits. An inout pin that is read gets a twin, which is added to `pins`. */
class FunctionReader {
  assumption: string | undefined;
  /** The way to read each stored bit. Reading one may find more. */
  private readonly stores: (() => Storage)[] = [];
  private readonly firstBits = new Map<StorageDescription, number>();
  private readonly tableBits = new Map<string, number>();
  private readonly described: Map<string, PinDescription>;
  private readonly inputs = new Map<string, number>();
  private readonly values = new Map<string, Logic>();
  private readonly open = new Set<string>();

  constructor(
    private readonly cell: CellDescription,
    readonly pins: PinType[],
  ) {
    this.described = new Map(cell.pins.map((described) => [described.name, described]));
    pins.forEach(
      ({ name, direction }, index) => direction === 'input' && this.inputs.set(name, index),
    );
    for (const group of cell.stores ?? []) {
      this.firstBits.set(group, this.stores.length);
      for (let bit = 0; bit < (group.width ?? 1); bit++)
        this.addStore(() => this.storageOf(group, group.width ? bit : undefined));
    }
  }

  driveOf(signal: PinDescription): Omit<CellOutput, 'pin'> {
    const { name, threeState, drivesOnly, member, bus } = signal;
    if ((signal.function ?? signal.node) === undefined)
      throw new Unmodelled(
        bus ? 'it is a macro with bus pins' : `its output ${name} has no function`,
      );
    const logic = this.valueOf(signal);
    const enable = and(
      threeState ? not(this.read(threeState, member)) : one,
      // Some libraries call their tie cells open drains.
      drivesOnly === undefined || logic.kind === 'constant' ? one : drivesOnly ? logic : not(logic),
    );
    return { logic, enable: enable === one ? undefined : enable };
  }

  allStores(): Storage[] {
    const all: Storage[] = [];
    for (const read of this.stores) all.push(read());
    return all;
  }

  private addStore(read: () => Storage): number {
    if (this.stores.length >= mostStores)
      throw new Unmodelled(`it stores more than ${mostStores} bits`);
    return this.stores.push(read) - 1;
  }

  private read(text: string, member?: number): Logic {
    return parseFunction(text, (name) => this.logicOf(name, member));
  }

  private valueOf({ function: text, node, inputMap, member }: PinDescription): Logic {
    return text === undefined
      ? this.nodeOf(node as string, inputMap ?? [], member)
      : this.read(text, member);
  }

  private memberOf(name: string, member: number | undefined): string {
    const members = this.cell.vectors?.get(name);
    const one = members ? members[member ?? (members.length === 1 ? 0 : -1)] : name;
    if (one === undefined)
      throw new Unmodelled(`its functions do not say which bit of ${name} they use`);
    return one;
  }

  private logicOf(written: string, member?: number): Logic {
    const variable = this.variableOf(written, member);
    if (variable) return variable;
    const name = this.memberOf(written, member);
    const source = this.described.get(name);
    if (!this.inputs.has(name) && source?.direction === 'inout') {
      this.inputs.set(name, this.pins.length);
      this.pins.push({ name, direction: 'input', isTwin: true, bus: source.bus });
    }
    const index = this.inputs.get(name);
    if (index !== undefined) return pin(index);
    if (!source || (source.function ?? source.node) === undefined || this.open.has(name))
      return this.nodeOf(name, [], member);
    if (this.open.size > mostNestedPins) throw new Unmodelled('its functions nest too deeply');
    this.open.add(name);
    const logic = this.values.get(name) ?? this.valueOf(source);
    this.values.set(name, logic);
    this.open.delete(name);
    return logic;
  }

  /** The state of an ff or latch group, its complement, or one bit of a bank as in `IQ[2]`. */
  private variableOf(written: string, member?: number): Logic | undefined {
    const [, bank, index] = /^(.+)\[(\d+)\]$/.exec(written) ?? [];
    for (const [{ variables, width }, first] of this.firstBits) {
      const isIndexed = width !== undefined && variables.includes(bank);
      const side = variables.indexOf(isIndexed ? bank : written);
      if (side < 0) continue;
      const bit = isIndexed ? Number(index) : (width ?? 1) === 1 ? 0 : member;
      if (bit === undefined || bit >= (width ?? 1))
        throw new Unmodelled(`its functions do not say which bit of ${written} they use`);
      return side === 0 ? stored(first + bit) : not(stored(first + bit));
    }
    return undefined;
  }

  /** Each input map makes its own copy of the state table. It lists the inputs, and then the nodes. */
  private nodeOf(node: string, inputMap: readonly string[], member?: number): Logic {
    const table = this.cell.stateTable;
    if (!table?.nodes.includes(node))
      throw new Unmodelled(`its functions use ${node}, which it does not define`);
    const mapped = (column: number): string | undefined =>
      inputMap[column] === '-' ? undefined : inputMap[column];
    const inputs = table.inputs.map((name, column) =>
      this.memberOf(mapped(column) ?? name, member),
    );
    const columnOf = (column: number): Logic => {
      const name = inputs[column] ?? mapped(column);
      return name === undefined
        ? this.nodeOf(table.nodes[column - inputs.length], inputMap, member)
        : this.logicOf(name, member);
    };
    const key = [node, ...inputs].join(' ');
    if (!this.tableBits.has(key)) {
      const bit: number = this.addStore(() => storageOfNode(table, node, columnOf, stored(bit)));
      this.tableBits.set(key, bit);
    }
    return stored(this.tableBits.get(key) as number);
  }

  private storageOf(group: StorageDescription, bit?: number): Storage {
    if (group.kind === 'flop' && !(group.next && group.clock))
      throw new Unmodelled('its ff group lacks next_state or clocked_on');
    const [next, clock] = [group.next, group.clock].map((text) => this.read(text ?? '0', bit));
    const [clear, preset, slaveClock] = [group.clear, group.preset, group.slaveClock].map((text) =>
      text ? this.read(text, bit) : undefined,
    );
    if (!slaveClock) return { kind: group.kind, next, clock, clear, preset };
    if (!areEqual(slaveClock, not(clock))) throw new Unmodelled('it has two clocks');
    if (group.kind === 'flop')
      this.assumption = `${this.cell.name} shows its bit half a cycle after it captures it (clocked_on_also), and is taken to show it at once.`;
    return { kind: 'flop', next, clock: group.kind === 'flop' ? clock : slaveClock, clear, preset };
  }
}
