// Carries out the plan of each net: joins, buffers, and the cells that combine drivers.

import { type CellOutput, type CellType, gateNamed, outputThenInputs } from '../cell-type';
import { type Cell, type Instance, noNet, type Terminal } from '../design';
import { type Logic, one, pin, unknown, zero } from '../logic';
import type { Span } from '../source';
import type { Draft, Drive } from './draft';
import {
  anyOf,
  both,
  type Contribution,
  doubtingType,
  isOnAt,
  openDrainType,
  resolved,
} from './driver-logic';
import { type Driver, isNeverOn, type NetGroup, type NetGroups } from './net-groups';
import { hasType, isOpenDrain, isShared, type NetPlan, obstacleOf } from './net-plans';
import { chargeLatch } from './primitives';
import { levels } from './strengths';

export const buffer = gateNamed('BUF', 1);

/** A copy of a net that may float, which drives X then. */
const threeStateCopy: CellType = {
  name: 'assign',
  origin: 'expression',
  pins: outputThenInputs(1),
  outputs: [{ pin: 0, logic: pin(1), enable: one }],
};
/** The same, but it floats when its source does. */
const passingCopy: CellType = { ...threeStateCopy, switches: [] };

/** Writes a module's cells and instances anew from its parts, with every net as its plan says. */
export class NetResolution {
  private readonly types = new Map<Cell, CellType>();
  private readonly removed = new Set<Cell>();
  /** By a pin's index in the parts: the net that it drives instead. */
  private readonly moved = new Map<number, number>();
  private readonly bindings = new Map<Instance, number[]>();
  /** By cell: the further outputs that tell whether it drives. */
  private readonly taps = new Map<Cell, { logic: Logic; terminal: Terminal }[]>();
  /** The nets that the text does not have. Pins on them have no faults. */
  private readonly innerNets = new Set<number>();
  /** New cells follow the written ones. */
  private readonly additions: (() => void)[] = [];

  constructor(
    private readonly draft: Draft,
    private readonly groups: NetGroups,
  ) {}

  apply(plans: ReadonlyMap<NetGroup, NetPlan>): void {
    const { module } = this.draft;
    const { cells, instances } = this.groups.parts;
    for (const [group, plan] of plans) this.settle(group, plan);
    for (const cell of cells) {
      if (this.removed.has(cell)) continue;
      const pins = cell.type.pins.map((_, index) => this.terminalOf(cell, index));
      let type = this.types.get(cell) ?? cell.type;
      for (const { logic, terminal } of this.taps.get(cell) ?? [])
        type = {
          ...type,
          pins: [...type.pins, { name: 'drives', direction: 'output', isInner: true }],
          outputs: [...type.outputs, { pin: pins.push(terminal) - 1, logic }],
        };
      module.addCell(type, cell.name, cell, pins);
    }
    for (const instance of instances)
      module.instances.push({
        ...instance,
        bindings: this.bindings.get(instance) ?? instance.bindings,
      });
    for (const add of this.additions) add();
  }

  private terminalOf({ firstPin }: Cell, index: number): Terminal {
    const { pinNet, pinStart, pinEnd } = this.groups.parts;
    const at = firstPin + index;
    return { net: this.moved.get(at) ?? pinNet[at], start: pinStart[at], end: pinEnd[at] };
  }

  private settle(group: NetGroup, plan: NetPlan): void {
    const { draft } = this;
    const obstacle = obstacleOf(this.groups, group, plan, () => draft.module.netName(group.net));
    if (obstacle) draft.report('bad-connection', obstacle.span, obstacle.message);
    if (group.linked) this.join(group, plan);
    plan.idle.forEach((driver, index) => this.retire(group, driver, plan.active.length + index));
    if (plan.needsResolver) return this.addResolver(group, plan);
    for (const driver of plan.active) {
      if (driver.kind === 'copy') this.addCopy(driver, driver.copy.target, isShared(plan));
      if (driver.kind !== 'pin') continue;
      const { cell, output, strength } = driver;
      let { type } = cell;
      if (isOpenDrain(driver)) type = openDrainType(type, output, strength);
      else if (plan.floor && type.origin === 'expression') type = doubtingType(type);
      if (!isShared(plan) && hasType(group, 'trireg')) type = chargeLatch(type);
      if (type !== cell.type) this.types.set(cell, type);
    }
  }

  /** Joins lead away from the driver, so that a cell model can be folded along them. */
  private join({ linked, net: first, drivers }: NetGroup, plan: NetPlan): void {
    const { joins, ports } = this.draft.module;
    const [driver] = plan.needsResolver ? [] : plan.active;
    const members = [...(linked as Set<number>)];
    const isDriven = (net: number): boolean => {
      if (driver?.kind === 'input')
        return this.draft.module.netSignal[net] === ports[driver.port].signal;
      if (driver?.kind === 'copy') return net === driver.copy.target.net;
      if (driver?.kind === 'instance') return net === driver.instance.bindings[driver.at];
      const output = driver?.kind === 'pin' ? driver.output.pin : 0;
      return net === (driver?.cell ? this.terminalOf(driver.cell, output).net : first);
    };
    const anchor = members.find(isDriven) ?? members[0];
    for (const net of members) {
      if (net === anchor) continue;
      joins.push(net, anchor);
      if (drivers.length > 1 && !plan.needsResolver) joins.push(anchor, net);
    }
  }

  /** Takes a driver off its net. A gate stays, and drives a net that nothing reads. */
  private retire(group: NetGroup, driver: Driver, index: number): void {
    const { ports } = this.draft.module;
    if (driver.kind === 'input') {
      const port = ports[driver.port];
      if (port.signal.width === 1) ports[driver.port] = { ...port, isFollower: true };
    } else if (
      driver.kind === 'level' ||
      (isNeverOn(driver) && driver.kind === 'pin' && driver.cell.type.pins.length === 1)
    ) {
      if (driver.cell) this.removed.add(driver.cell);
    } else if (driver.kind !== 'copy') {
      this.divert(driver, this.driverNet(group, index), false);
    }
  }

  private driverNet(group: NetGroup, index: number): number {
    const { module } = this.draft;
    const net = module.addUnnamedNet();
    this.innerNets.add(net);
    module.driverNets.set(net, `${module.netName(group.net)}$${index + 1}`);
    return net;
  }

  private divert(driver: Driver, net: number, isBus: boolean): void {
    if (driver.kind === 'pin') {
      this.moved.set(driver.cell.firstPin + driver.output.pin, net);
      this.fix(this.terminalOf(driver.cell, driver.output.pin));
    } else if (driver.kind === 'instance') {
      const { instance, at } = driver;
      if (!this.bindings.has(instance)) this.bindings.set(instance, [...instance.bindings]);
      (this.bindings.get(instance) as number[])[at] = net;
    } else if (driver.kind === 'copy') {
      this.addCopy(driver, { ...driver.copy.target, net }, isBus);
    }
  }

  private fix({ start, end }: Span): void {
    const construct = 'a net whose drivers are combined by its type or their strengths';
    this.draft.module.fixedText.push({ span: { start, end }, construct });
  }

  private addCopy(driver: Driver & { kind: 'copy' }, target: Terminal, isBus: boolean): void {
    const { draft, groups } = this;
    const { source, span } = driver.copy;
    if (isOpenDrain(driver)) {
      const logic = driver.strength[1] === levels.highz ? zero : one;
      return this.addExpression(
        target,
        { logic, enable: this.enableOf(driver, new Map(), 0) },
        span,
      );
    }
    const isFirm = isBus && groups.isAlwaysOn(driver, true);
    if (!isBus || (!isFirm && groups.isTransparent(driver))) {
      draft.module.joins.push(target.net, source.net);
      return;
    }
    // The circuit knows when the design drives a net, but not when the tester does.
    const isPassed = groups.upstreamOf(groups.of(source.net))?.every(({ isInout }) => !isInout);
    const type = isFirm ? buffer : isPassed ? passingCopy : threeStateCopy;
    this.additions.push(() => draft.module.addCell(type, '', span, [target, source]));
  }

  /** Where it cannot be told, a driver counts as on. It then gives X while it floats. */
  private enableOf(
    driver: Driver,
    known: Map<NetGroup, Logic>,
    depth: number,
    value?: Logic,
  ): Logic {
    const { draft, groups } = this;
    if (driver.kind === 'copy') {
      const { source } = driver.copy;
      const isOn = isOpenDrain(driver)
        ? isOnAt(value ?? draft.operand(source), driver.strength)
        : one;
      return both(this.drivenOf(groups.of(source.net), known, depth + 1), isOn);
    }
    if (driver.kind !== 'pin') return one;
    const { cell, output, strength } = driver;
    const isOn = isOpenDrain(driver) ? isOnAt(value ?? output.logic, strength) : one;
    const enable = value
      ? both(this.tap(cell, output, output.enable ?? one), isOn)
      : this.tap(cell, output, both(output.enable ?? one, isOn));
    const data = groups.switchedNet(driver);
    return data === noNet ? enable : both(enable, this.drivenOf(groups.of(data), known, depth + 1));
  }

  /** Brings logic over a cell's pins out of it, so that the faults on those pins act on it too. */
  private tap(cell: Cell, output: CellOutput, logic: Logic): Logic {
    if (logic.kind === 'constant') return logic;
    const terminal = this.draft.unnamedTerminal(this.terminalOf(cell, output.pin));
    this.innerNets.add(terminal.net);
    this.taps.set(cell, [...(this.taps.get(cell) ?? []), { logic, terminal }]);
    return this.draft.operand(terminal);
  }

  private addExpression(target: Terminal, drive: Drive, span: Span): void {
    this.additions.push(() => {
      const { cells, pinNet } = this.draft.module;
      this.draft.drive(target, drive, span);
      const cell = cells.pop() as Cell;
      const pins = cell.type.pins.map((own, index) =>
        index > 0 && this.innerNets.has(pinNet[cell.firstPin + index])
          ? { ...own, isInner: true }
          : own,
      );
      cells.push({ ...cell, type: { ...cell.type, pins } });
    });
  }

  private drivenOf(group: NetGroup, known: Map<NetGroup, Logic>, depth: number): Logic {
    const isOpaque = group.isInout || group.undecidedPin || hasType(group, 'trireg') || depth > 32;
    if (isOpaque || this.groups.isFirm(group, false)) return one;
    if (!known.has(group)) {
      known.set(group, one);
      this.draft.countExpansion(group.drivers.length, this.draft.module.nameSpan);
      known.set(group, anyOf(group.drivers.map((driver) => this.enableOf(driver, known, depth))));
    }
    return known.get(group) as Logic;
  }

  private addResolver(group: NetGroup, { active }: NetPlan): void {
    const { draft } = this;
    const winner = hasType(group, 'wand') ? zero : hasType(group, 'wor') ? one : unknown;
    // Equal drivers of a plain wire stay one bus, so that tests avoid their contention.
    const buses = new Map<number | Driver, Driver[]>();
    for (const driver of active) {
      const [low, high] = driver.strength;
      const key = winner === unknown && low === high && driver.kind !== 'level' ? low : driver;
      if (!buses.has(key)) buses.set(key, []);
      buses.get(key)?.push(driver);
    }
    const { start, end } = draft.module.netSignal[group.net] ?? draft.module.nameSpan;
    const place = { net: group.net, start, end };
    this.fix(place);
    const values = [...buses.values()].map((drivers, index): Logic | Terminal => {
      const [first] = drivers;
      if (first.kind === 'level') {
        this.retire(group, first, index);
        return first.level;
      }
      if (first.kind === 'copy' && drivers.length === 1) return first.copy.source;
      const net = this.driverNet(group, index);
      for (const driver of drivers) this.divert(driver, net, true);
      return first.kind === 'pin'
        ? this.terminalOf(first.cell, first.output.pin)
        : { ...place, net };
    });
    const known = new Map<NetGroup, Logic>();
    const contributions = [...buses.values()].map((drivers, index): Contribution => {
      const given = values[index];
      const value = 'net' in given ? draft.operand(given) : given;
      const enable = anyOf(drivers.map((driver) => this.enableOf(driver, known, 0, value)));
      return { value, enable, strength: drivers[0].strength };
    });
    const enable = anyOf(contributions.map((each) => each.enable));
    // One operand alone would be taken for a copy.
    const operands = [resolved(contributions, winner)];
    const logic: Logic = { kind: 'and', inverted: false, operands };
    this.addExpression(place, { logic, enable: enable === one ? undefined : enable }, place);
  }
}
