// The nets of one module that ports and `tran` make one, each with all that drives it.

import { Partition } from '../../base/partition';
import type { CellOutput } from '../cell-type';
import { type Cell, type Instance, isDrivingInput, type Module, netsOf, noNet } from '../design';
import { type Logic, zero } from '../logic';
import type { Span } from '../source';
import type { Copy, Draft } from './draft';
import { evenStrength, levels, type Strength, strong } from './strengths';

/** The cells and instances of a module as its statements gave them. */
export type Parts = Pick<Module, 'cells' | 'pinNet' | 'pinStart' | 'pinEnd' | 'instances'>;

/** What the module around an instance must know of one of its port's nets. */
export interface PortNet {
  /** A firm driver is strong, and always on. */
  readonly drive?: 'firm' | 'floating';
  readonly pull?: Logic;
  readonly types: readonly NetType[];
  readonly undecidedPin?: Span;
  readonly isRead: boolean;
  /** Whether a firm drive can be taken from the net as the value of one driver. */
  readonly isSeparable: boolean;
  /**
   * A module is modelled as if it were the top. That may rest on a firm driver outside, on there
   * being none, or on the tester.
   */
  readonly assumes: ReadonlySet<'firm' | 'alone' | 'top'>;
}

export interface NetType {
  readonly name: string;
  readonly span: Span;
}

export type Driver = { readonly strength: Strength } & (
  | { readonly kind: 'pin'; readonly cell: Cell; readonly output: CellOutput }
  /** A pull or a supply, in this module or in an instance. */
  | {
      readonly kind: 'level';
      readonly level: Logic;
      readonly cell?: Cell;
      readonly instance?: Instance;
    }
  | { readonly kind: 'copy'; readonly copy: Copy }
  | { readonly kind: 'input'; readonly port: number }
  | {
      readonly kind: 'instance';
      readonly instance: Instance;
      readonly inner: PortNet;
      readonly at: number;
    }
);

export class NetGroup {
  readonly drivers: Driver[] = [];
  readonly types: NetType[] = [];
  readonly inside: { instance: Instance; inner: PortNet }[] = [];
  /** The members, where links join several. */
  linked?: Set<number>;
  readers = 0;
  ports = 0;
  isInout = false;
  /** Something was decided in the belief that the input port here is driven firmly. */
  isTrusted = false;
  resistive?: Span;
  /** A pin of a black box, which may drive the net or read it. */
  undecidedPin?: Span;

  constructor(readonly net: number) {}
}

const synonyms: Record<string, string> = { triand: 'wand', trior: 'wor' };
const resolvingTypes = new Set(['wand', 'wor', 'tri0', 'tri1', 'trireg']);
const pullStrength = evenStrength(levels.pull);
/** How many copies in a row are followed. Beyond them a net counts as one that may float. */
const longestChain = 200;

export const isStrong = ({ strength }: Driver): boolean =>
  strength[0] === levels.strong && strength[1] === levels.strong;

export const isNeverOn = (driver: Driver): boolean =>
  driver.kind === 'pin' && driver.output.enable === zero;

export class NetGroups {
  readonly all: NetGroup[] = [];
  private readonly byRoot: (NetGroup | undefined)[];
  private readonly sets: Partition;
  private readonly firm = [new Map<NetGroup, boolean>(), new Map<NetGroup, boolean>()];

  constructor(
    draft: Draft,
    public parts: Parts,
    portNetsOf: (module: Module) => ReadonlyMap<number, PortNet>,
  ) {
    const { module } = draft;
    this.sets = new Partition(module.netSignal.length);
    this.byRoot = Array.from({ length: module.netSignal.length });
    for (const { nets } of draft.links) this.sets.merge(...nets);
    const bound = parts.instances.map((instance) =>
      this.bind(instance, portNetsOf(instance.module)),
    );
    for (const { nets, resistive } of draft.links) {
      const group = this.of(nets[0]);
      (group.linked ??= new Set()).add(nets[0]).add(nets[1]);
      group.resistive ??= resistive;
    }
    module.ports.forEach((port, index) => {
      for (const group of netsOf(port.signal).map((net) => this.of(net))) {
        group.ports++;
        group.isInout ||= port.direction === 'inout';
        if (isDrivingInput(port))
          group.drivers.push({ kind: 'input', port: index, strength: strong });
      }
    });
    for (const [signal, written] of draft.netTypes) {
      const name = synonyms[written] ?? written;
      if (resolvingTypes.has(name))
        for (const net of netsOf(signal)) this.of(net).types.push({ name, span: signal });
    }
    parts.cells.forEach((cell, index) => this.addCell(cell, draft.strengths.get(index)));
    for (const copy of draft.copies) {
      this.of(copy.source.net).readers++;
      this.of(copy.target.net).drivers.push({
        kind: 'copy',
        copy,
        strength: copy.strength ?? strong,
      });
    }
    parts.instances.forEach((instance, index) => {
      for (const [inner, at] of bound[index]) this.addInstancePort(instance, inner, at);
    });
  }

  of(net: number): NetGroup {
    const root = this.sets.find(net);
    return (this.byRoot[root] ??= this.all[this.all.push(new NetGroup(root)) - 1]);
  }

  /** Whether a driver is on at all times, apart from a highz strength. With `trusting`, inputs are. */
  isAlwaysOn(driver: Driver, trusting: boolean, depth = 0): boolean {
    if (driver.kind === 'pin') return !driver.output.enable;
    if (driver.kind === 'instance') return driver.inner.drive === 'firm';
    if (driver.kind !== 'copy') return driver.kind === 'level' || trusting;
    return this.isFirm(this.of(driver.copy.source.net), trusting, depth + 1);
  }

  isFirm(group: NetGroup, trusting: boolean, depth = 0): boolean {
    const known = this.firm[Number(trusting)];
    if (!known.has(group) && depth < longestChain) {
      known.set(group, false);
      const firm = group.drivers.find(
        (driver) =>
          Math.min(...driver.strength) >= levels.strong && this.isAlwaysOn(driver, trusting, depth),
      );
      group.isTrusted ||= firm?.kind === 'input';
      known.set(group, firm !== undefined);
    }
    return known.get(group) ?? false;
  }

  /**
   * Whether a copy's source can be one net with its target, whatever else drives that: nothing
   * else would see a value flow backwards.
   */
  isTransparent(driver: Driver & { kind: 'copy' }, depth = 0): boolean {
    const source = this.of(driver.copy.source.net);
    const isPrivate =
      source.readers === 1 &&
      source.ports + source.types.length === 0 &&
      !source.resistive &&
      !source.undecidedPin;
    return (
      isPrivate &&
      isStrong(driver) &&
      depth < longestChain &&
      source.inside.every(({ inner }) => inner.assumes.size === 0) &&
      source.drivers.every(
        (inner) =>
          isStrong(inner) && (inner.kind !== 'copy' || this.isTransparent(inner, depth + 1)),
      )
    );
  }

  /** The group and those that copies and switches pass on to it, or nothing if they are too many. */
  upstreamOf(group: NetGroup): NetGroup[] | undefined {
    const found = new Set([group]);
    for (const { drivers } of found) {
      for (const driver of drivers) {
        const net = driver.kind === 'copy' ? driver.copy.source.net : this.switchedNet(driver);
        if (net !== noNet) found.add(this.of(net));
        if (found.size > longestChain) return undefined;
      }
    }
    return [...found];
  }

  /** The net at the data pin of a MOS switch. */
  switchedNet(driver: Driver): number {
    const isSwitch = driver.kind === 'pin' && driver.cell.type.switches;
    return isSwitch ? this.parts.pinNet[driver.cell.firstPin + 1] : noNet;
  }

  /** Merges the nets that meet inside an instance. Gives the place of each inner net in the bindings. */
  private bind(
    { bindings }: Instance,
    portNets: ReadonlyMap<number, PortNet>,
  ): Map<PortNet, number> {
    const places = new Map<PortNet, number>();
    for (let at = 1; at < bindings.length; at += 2) {
      const inner = portNets.get(bindings[at - 1]) as PortNet;
      const earlier = places.get(inner);
      if (earlier === undefined) places.set(inner, at);
      else this.sets.merge(bindings[earlier], bindings[at]);
    }
    return places;
  }

  private addInstancePort(instance: Instance, inner: PortNet, at: number): void {
    const group = this.of(instance.bindings[at]);
    group.inside.push({ instance, inner });
    group.readers += Number(inner.isRead);
    group.undecidedPin ??= inner.undecidedPin;
    group.types.push(...inner.types);
    if (inner.drive)
      group.drivers.push({ kind: 'instance', instance, inner, at, strength: strong });
    if (inner.pull)
      group.drivers.push({ kind: 'level', level: inner.pull, instance, strength: pullStrength });
  }

  private addCell(cell: Cell, strength: Strength | undefined): void {
    const { pinNet, pinStart, pinEnd } = this.parts;
    const { type, firstPin } = cell;
    type.pins.forEach(({ direction }, pin) => {
      const at = firstPin + pin;
      if (pinNet[at] === noNet || direction === 'output') return;
      const group = this.of(pinNet[at]);
      group.readers++;
      if (direction === 'unknown') group.undecidedPin ??= { start: pinStart[at], end: pinEnd[at] };
    });
    // A library's keepers and pulls give way to any driver when the circuit is built.
    if (type.isWeak && type.origin !== 'primitive') return;
    for (const output of type.outputs) {
      const net = pinNet[firstPin + output.pin];
      if (net === noNet || type.pins[output.pin].direction !== 'output') continue;
      const isLevel =
        type.isWeak ||
        (output.logic.kind === 'constant' &&
          !output.enable &&
          strength?.[0] === levels.supply &&
          strength[1] === levels.supply);
      this.of(net).drivers.push(
        isLevel
          ? { kind: 'level', level: output.logic, cell, strength: strength ?? pullStrength }
          : { kind: 'pin', cell, output, strength: strength ?? strong },
      );
    }
  }
}
