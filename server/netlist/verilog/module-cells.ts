import {
  type CellOutput,
  type CellType,
  clocklessFlop,
  type PinType,
  type Storage,
} from '../cell-type';
import { type Module, noNet } from '../design';
import {
  choose,
  constant,
  literalOf,
  type Logic,
  not,
  pin,
  state,
  substitution,
  unknown,
} from '../logic';
import { supplyLevel } from '../power';
import type { Instantiation } from './syntax';

const mostParts = 128;

/** A cell inside the module, with the net on each of its pins. */
interface Part {
  readonly type: CellType;
  readonly nets: readonly number[];
}

/**
 * A module that is nothing but a flop acts as one cell, which goes by its instance's name and has
 * faults on its pins alone. The flop may be an `always` block, or two latches on opposite phases.
 */
export function flopOfModule(module: Module): CellType | undefined {
  const stores = module.cells.filter(({ type }) => type.storage);
  const isPlain = module.cells.every(
    ({ type }) =>
      type.origin !== 'library' &&
      (type.storage ||
        (type.pins.length === 2 && (stores.length === 2 || type.origin === 'expression'))),
  );
  const cell =
    stores.length > 0 && isPlain && module.instances.length === 0
      ? cellOfModule(module, 'module')
      : undefined;
  const showsOnlyState = cell?.outputs.every(
    ({ logic, enable }) => !enable && literalOf(logic).base === state,
  );
  return cell?.storage?.kind === 'flop' && showsOnlyState ? cell : undefined;
}

/** Folds a small module with one-bit ports, and at most one stored bit, into one cell. */
export function cellOfModule(module: Module, origin: CellType['origin']): CellType | undefined {
  const size = module.cells.length + module.instances.length + module.joins.length / 2;
  const ports = module.ports.filter(({ signal }) => supplyLevel(signal.name) === undefined);
  if (
    size > mostParts ||
    ports.some(({ signal, direction }) => signal.width > 1 || direction === 'inout')
  )
    return undefined;
  const parts: Part[] = module.cells.map(({ type, firstPin }) => ({
    type,
    nets: module.pinNet.slice(firstPin, firstPin + type.pins.length),
  }));
  for (const { module: inner, bindings } of module.instances) {
    const type = cellOfModule(inner, origin);
    if (!type) return undefined;
    const outside = (net: number | undefined): number =>
      bindings.find((_, index) => index % 2 === 1 && bindings[index - 1] === net) ?? noNet;
    parts.push({
      type,
      nets: type.pins.map(({ name }) => outside(inner.signals.get(name)?.firstNet)),
    });
  }
  const stores = parts.filter(({ type }) => type.storage);
  if (stores.length > 2 || parts.some(({ type }) => type.origin === 'unknown')) return undefined;
  const pins = ports.map(({ signal, direction }) => ({ name: signal.name, direction }) as PinType);
  const fold = (slave?: Part, master?: Part): CellType | undefined => {
    const logic = new Folding(module, pins, parts, master).result(slave);
    return logic && { name: module.name, origin, pins, ...logic };
  };
  return stores.length < 2
    ? fold(stores[0])
    : (fold(stores[0], stores[1]) ?? fold(stores[1], stores[0]));
}

const masterState = pin(-1);

/** Writes a module's outputs and storage as logic over its input ports. */
class Folding {
  private isSound = true;
  private readsOfMaster = 0;
  /** By net: its logic. It is null while being computed, so meeting a null means a loop. */
  private readonly drives = new Map<number, Omit<CellOutput, 'pin'> | null>();

  constructor(
    private readonly module: Module,
    private readonly pins: readonly PinType[],
    private readonly parts: readonly Part[],
    private readonly master: Part | undefined,
  ) {}

  result(slave: Part | undefined): Pick<CellType, 'outputs' | 'storage'> | undefined {
    let outputs = this.pins.flatMap(({ name, direction }, index) =>
      direction === 'output'
        ? [{ pin: index, ...this.driveOf(this.module.signals.get(name)?.firstNet ?? noNet) }]
        : [],
    );
    let storage = this.master
      ? this.masterSlave(slave as Part, this.master)
      : slave && this.storageOf(slave);
    if (!this.isSound || outputs.length === 0 || (slave && !storage)) return undefined;
    // If every output is inverted, invert the state, so that a scan load shows as it was loaded.
    if (
      storage &&
      outputs.every(({ logic }) => literalOf(logic).base === state && literalOf(logic).inverted)
    ) {
      const flip = substitution(pin, not(state));
      storage = {
        ...storage,
        next: not(flip(storage.next)),
        clear: storage.preset,
        preset: storage.clear,
      };
      outputs = outputs.map((output) => ({ ...output, logic: flip(output.logic) }));
    }
    return { outputs, storage };
  }

  /** The flop that two latches make, if one feeds nothing but the other and they open on opposite levels. */
  private masterSlave(slave: Part, master: Part): Storage | undefined {
    const first = this.storageOf(master);
    if (this.readsOfMaster > 0) return undefined;
    const second = this.storageOf(slave);
    const [closes, opens, link] = [first.clock, second.clock, second.next].map((logic) =>
      literalOf(logic ?? unknown),
    );
    const sharesClock =
      opens.base.kind === 'pin' && closes.base.kind === 'pin' && opens.base.pin === closes.base.pin;
    const arePlainLatches = [first, second].every(
      ({ kind, clear, preset }) => kind === 'latch' && !clear && !preset,
    );
    if (
      !arePlainLatches ||
      !sharesClock ||
      opens.inverted === closes.inverted ||
      link.base !== masterState
    )
      return undefined;
    return {
      kind: 'flop',
      next: link.inverted ? not(first.next) : first.next,
      clock: second.clock,
    };
  }

  private storageOf(part: Part): Storage {
    const { kind, next, clock, clear, preset } = part.type.storage as Storage;
    const read = this.reading(part);
    return {
      kind,
      next: read(next),
      clock: clock && read(clock),
      clear: clear && read(clear),
      preset: preset && read(preset),
    };
  }

  private reading(part: Part): (logic: Logic) => Logic {
    const valueOn = (index: number): Logic => {
      const { logic, enable } = this.driveOf(part.nets[index]);
      return enable ? choose(enable, logic, unknown) : logic;
    };
    return substitution(valueOn, part === this.master ? masterState : state);
  }

  private driveOf(net: number): Omit<CellOutput, 'pin'> {
    const known = this.drives.get(net);
    if (known) return known;
    const drivers = this.driversOf(net);
    this.isSound &&= known === undefined && drivers.length < 2;
    if (!this.isSound || drivers.length === 0) return { logic: unknown };
    this.drives.set(net, null);
    const drive = drivers[0]();
    this.drives.set(net, drive);
    return drive;
  }

  private driversOf(net: number): (() => Omit<CellOutput, 'pin'>)[] {
    const { ports, joins } = this.module;
    const drivers: (() => Omit<CellOutput, 'pin'>)[] = [];
    for (const { signal, direction } of ports) {
      if (direction === 'output' || signal.firstNet !== net) continue;
      const level = supplyLevel(signal.name);
      drivers.push(() => ({
        logic:
          level === undefined
            ? pin(this.pins.findIndex(({ name }) => name === signal.name))
            : constant(level),
      }));
    }
    for (let index = 0; index < joins.length; index += 2) {
      if (joins[index] === net) drivers.push(() => this.driveOf(joins[index + 1]));
    }
    for (const part of net === noNet ? [] : this.parts) {
      for (const { logic, enable } of part.type.outputs.filter(
        (output) => part.nets[output.pin] === net,
      )) {
        drivers.push(() => {
          const read = this.reading(part);
          if (part === this.master) this.readsOfMaster++;
          return { logic: read(logic), enable: enable && read(enable) };
        });
      }
    }
    return drivers;
  }
}

const clockedFlop: CellType = {
  name: 'DFF',
  origin: 'module',
  pins: [
    { name: 'CK', direction: 'input' },
    { name: 'Q', direction: 'output' },
    { name: 'D', direction: 'input' },
  ],
  outputs: [{ pin: 1, logic: state }],
  storage: { kind: 'flop', next: pin(2), clock: pin(0) },
};

/** The ISCAS89 netlists use a module `dff` that some of them never define. */
export function conventionalFlop({ type, connections }: Instantiation): CellType | undefined {
  if (type.text.toLowerCase() !== 'dff') return undefined;
  return [clocklessFlop, clockedFlop].find(
    ({ pins }) =>
      pins.length === connections.length &&
      connections.every(({ name }) => !name || pins.some((known) => known.name === name.text)),
  );
}
