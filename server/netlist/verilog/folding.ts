// Folds the gates and UDPs of a module into the model of one cell.

import { type CellModel, mappedModel, mappedStorage, stored } from '../cell-model';
import type { CellOutput, CellType, PinType } from '../cell-type';
import { type Direction, type Module, netsOf, noNet, type Signal } from '../design';
import {
  and,
  choose,
  constant,
  folder,
  type Logic,
  not,
  or,
  pin,
  state,
  substitution,
  unknown,
  zero,
} from '../logic';
import { supplyLevel } from '../power';
import { Unmodelled } from '../state-table';
import { rederived } from '../truth-table';

const mostParts = 512;

/** A loop of gates would be an error if the module were opened up. */
export class LoopInModel extends Unmodelled {}

type Drive = Omit<CellOutput, 'pin'>;

/** A cell inside the module, with the net on each of its pins. */
interface Part {
  readonly type: CellType;
  readonly nets: readonly number[];
}

const hasConstant = (logic: Logic): boolean =>
  folder<boolean>(
    (leaf) => leaf.kind === 'constant',
    (_, operands) => operands.includes(true),
  )(logic);

/** Throws `Unmodelled` if the module cannot be one cell. */
export function modelOfModule(module: Module, origin: CellType['origin']): CellModel {
  const folded = new Folding(module).model(origin);
  // Checks of the supplies and of timing leave constants behind, which would hide a plain flop.
  const model = mappedModel(folded, (logic) => (hasConstant(logic) ? rederived(logic) : logic));
  const active = (reset?: Logic): Logic | undefined => (reset === zero ? undefined : reset);
  return {
    ...model,
    stores: model.stores.map((storage) => ({
      ...storage,
      clear: active(storage.clear),
      preset: active(storage.preset),
    })),
  };
}

/** Writes a module's outputs and stored bits as logic over its inputs. What no output shows is left out. */
class Folding {
  private readonly parts: Part[] = [];
  /** Pairs of nets that are one: the target, then the source. */
  private readonly joins: (readonly [number, number])[] = [];
  private netCount = 0;
  private readonly pins: PinType[] = [];
  private readonly pinNets: number[] = [];
  private readonly supplies = new Map<number, Logic>();
  private readonly stores: Part[] = [];
  /** By net: its logic. It is null while being computed, so meeting a null means a loop. */
  private readonly drives = new Map<number, Drive | null>();

  constructor(private readonly module: Module) {
    this.add(module);
    for (const { signal, direction } of module.ports) {
      const level = supplyLevel(signal.name);
      if (level !== undefined) this.supplies.set(signal.firstNet, constant(level));
      else this.addPins(signal, direction);
    }
  }

  private addPins(signal: Signal, direction: Direction): void {
    const { module } = this;
    // The lowest index goes first, so that stored bits are numbered as the pins are.
    const isDescending = signal.range && signal.range.left > signal.range.right;
    for (const net of isDescending ? netsOf(signal).reverse() : netsOf(signal)) {
      const isDriven = direction === 'inout' && this.driversOf(net).length > 0;
      this.pinNets.push(net);
      this.pins.push({
        name: signal.width > 1 ? module.netName(net) : signal.name,
        direction: direction === 'output' || isDriven ? 'output' : 'input',
        bus:
          signal.width > 1
            ? { name: signal.name, offset: signal.firstNet + signal.width - 1 - net }
            : undefined,
      });
    }
  }

  model(origin: CellType['origin']): CellModel {
    const outputs = [...this.pins].flatMap(({ direction }, index) =>
      direction === 'output' ? [{ pin: index, ...this.driveOf(this.pinNets[index]) }] : [],
    );
    const stores = [];
    for (const part of this.stores)
      if (part.type.storage) stores.push(mappedStorage(part.type.storage, this.reading(part)));
    return { name: this.module.name, origin, pins: this.pins, outputs, stores };
  }

  /** Adds the cells of a module and of those inside it, and returns the number that its nets start from. */
  private add({ netSignal, cells, pinNet, joins, instances, ports }: Module): number {
    const base = this.netCount;
    this.netCount += netSignal.length;
    const size = this.parts.length + this.joins.length + cells.length + joins.length / 2;
    if (Math.max(size + instances.length + ports.length, this.netCount / 4) > mostParts)
      throw new Unmodelled(`it has more than ${mostParts} parts`);
    for (const { type, firstPin } of cells) {
      const nets = pinNet.slice(firstPin, firstPin + type.pins.length);
      this.parts.push({ type, nets: nets.map((net) => (net === noNet ? net : base + net)) });
    }
    for (let at = 0; at < joins.length; at += 2)
      this.joins.push([base + joins[at], base + joins[at + 1]]);
    for (const { module, bindings } of instances) {
      const inner = this.add(module);
      for (let at = 0; at < bindings.length; at += 2) {
        const port = module.ports.find(({ signal }) => signal === module.netSignal[bindings[at]]);
        const [within, around] = [inner + bindings[at], base + bindings[at + 1]];
        if (port?.direction === 'inout' && supplyLevel(port.signal.name) === undefined)
          throw new Unmodelled(`${module.name} inside it has an inout port`);
        this.joins.push(port?.direction === 'output' ? [around, within] : [within, around]);
      }
    }
    return base;
  }

  private reading(part: Part): (logic: Logic) => Logic {
    if (part.type.origin === 'unknown')
      throw new Unmodelled(`${part.type.name} inside it is a black box`);
    if (part.type.storage && !this.stores.includes(part)) this.stores.push(part);
    const valueOn = (index: number): Logic => {
      const { logic, enable } = this.readOf(part.nets[index]);
      return enable ? choose(enable, logic, unknown) : logic;
    };
    return substitution(valueOn, part.type.storage ? stored(this.stores.indexOf(part)) : state);
  }

  /** What a reader of the net sees. On an inout pin that is the bus outside, through the pin's twin. */
  private readOf(net: number): Drive {
    const supply = this.supplies.get(net);
    if (supply) return { logic: supply };
    const port = this.module.ports.find(({ signal }) => signal === this.module.netSignal[net]);
    if (!port || port.direction === 'output') return this.driveOf(net);
    const index = this.pinNets.lastIndexOf(net);
    if (port.direction === 'input' && this.driversOf(net).length > 0)
      throw new Unmodelled(`it drives its input ${port.signal.name}`);
    if (this.pins[index].direction === 'input') return { logic: pin(index) };
    this.pinNets.push(net);
    return {
      logic: pin(this.pins.push({ ...this.pins[index], direction: 'input', isTwin: true }) - 1),
    };
  }

  private driveOf(net: number): Drive {
    const known = this.drives.get(net);
    if (known) return known;
    if (known === null) throw new LoopInModel('its gates form a loop');
    this.drives.set(net, null);
    const drivers = this.driversOf(net);
    if (drivers.length > 1 && drivers.some(({ type }) => type?.isWeak ?? type?.switches))
      throw new Unmodelled('switches or pulls share a net inside it');
    const drive = resolved(drivers.map(({ read }) => read()));
    this.drives.set(net, drive);
    return drive;
  }

  private driversOf(net: number): { type?: CellType; read: () => Drive }[] {
    const joined = this.joins.filter(([target]) => target === net);
    return [
      ...joined.map(([, source]) => ({ read: () => this.readOf(source) })),
      ...(net === noNet ? [] : this.parts).flatMap((part) =>
        part.type.outputs
          .filter((output) => part.nets[output.pin] === net)
          .map(({ logic, enable }) => ({
            type: part.type,
            read: (): Drive => {
              const read = this.reading(part);
              // A pull that has a net to itself drives it.
              return {
                logic: read(logic),
                enable: enable && !part.type.isWeak ? read(enable) : undefined,
              };
            },
          })),
      ),
    ];
  }
}

/** Three-state drivers on one net, as a multiplexer may be built: X while they fight. */
function resolved(drives: readonly Drive[]): Drive {
  if (drives.length < 2) return drives[0] ?? { logic: unknown };
  const enables = drives.flatMap(({ enable }) => enable ?? []);
  if (enables.length < drives.length) throw new Unmodelled('a net inside it has several drivers');
  const [up, down] = [false, true].map((isLow) =>
    or(...drives.map(({ logic }, at) => and(enables[at], isLow ? not(logic) : logic))),
  );
  const enable = rederived(or(...enables));
  return {
    logic: and(up, or(not(down), unknown)),
    enable: enable === constant(1) ? undefined : enable,
  };
}
