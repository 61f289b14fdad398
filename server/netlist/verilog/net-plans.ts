// Decides how the drivers of each net combine, by its type and their strengths (IEEE 1364, 4.6 and 7.10).

import type { Instance } from '../design';
import {
  type Driver,
  isNeverOn,
  isStrong,
  type NetGroup,
  type NetGroups,
  type PortNet,
} from './net-groups';
import { levels } from './strengths';

export interface NetPlan {
  /** Those that a stronger driver always beats, or that add nothing. */
  readonly idle: readonly Driver[];
  readonly active: readonly Driver[];
  /** A pull under all the active drivers, which stays a cell on the net. */
  readonly floor?: Driver & { kind: 'level' };
  /** Whether a cell must combine the active drivers. Otherwise they share the net as they are. */
  readonly needsResolver: boolean;
}

export const hasType = (group: NetGroup, name: string): boolean =>
  group.types.some((type) => type.name === name);
const isWired = (group: NetGroup): boolean => hasType(group, 'wand') || hasType(group, 'wor');
export const isOpenDrain = ({ strength }: Driver): boolean => strength.includes(levels.highz);
const levelsOf = (drivers: readonly Driver[]): number[] =>
  [...new Set(drivers.flatMap(({ strength }) => strength))].filter((level) => level > levels.highz);

export function planOf(groups: NetGroups, group: NetGroup): NetPlan {
  const { drivers } = group;
  if (drivers.length < 2 && !group.undecidedPin)
    return { idle: [], active: drivers, needsResolver: false };
  let held: number = levels.highz;
  if (levelsOf(drivers).length > 1)
    for (const driver of drivers)
      if (groups.isAlwaysOn(driver, true)) held = Math.max(held, Math.min(...driver.strength));
  const constants = new Set<string>();
  const isLive = (driver: Driver): boolean => {
    if (isNeverOn(driver) || Math.max(...driver.strength) < held) return false;
    if (driver.kind !== 'level') return true;
    // Under a pull alone, the pin of a black box would be taken for an input.
    if (group.undecidedPin && driver.strength[0] < levels.supply) return false;
    const key = JSON.stringify([driver.level, driver.strength]);
    return !constants.has(key) && constants.add(key).size > 0;
  };
  // Of equal pulls, one in an instance is kept, since those come last.
  const live = new Set(drivers.toReversed().filter(isLive));
  if (live.size === 0 && drivers.length > 0 && isNeverOn(drivers[0])) live.add(drivers[0]);
  const idle = drivers.filter((driver) => !live.has(driver));
  const kept = drivers.filter((driver) => live.has(driver));
  const [pull, ...otherPulls] = kept.filter((driver) => driver.kind === 'level');
  const others = kept.filter((driver) => driver !== pull);
  const isFloor =
    pull && otherPulls.length === 0 && levelsOf(others).every((level) => level > pull.strength[0]);
  const floor = isFloor && others.length > 0 ? pull : undefined;
  const active = floor ? others : kept;
  const isMixed =
    active.length > 1 &&
    (isWired(group) || levelsOf(active).length > 1 || active.some(({ kind }) => kind === 'level'));
  // Open drains under their pull are a plain gate, which has more testable faults than a bus.
  const isGate = floor?.cell && !group.isInout && active.every(isOpenDrain);
  const needsResolver = Boolean(isMixed || isGate) && !active.some(({ kind }) => kind === 'input');
  return needsResolver && !group.isInout
    ? { idle, active: kept, needsResolver }
    : { idle, active, floor, needsResolver };
}

/** Whether something other than the copy, or a charge, bears on its target. */
export const isShared = ({ active, floor }: NetPlan): boolean =>
  active.length > 1 || floor !== undefined;

/** The instances whose own model does not hold in this module, so that they must become part of it. */
export function misfitsOf(groups: NetGroups, group: NetGroup, plan: NetPlan): Instance[] {
  const misfits: Instance[] = [];
  for (const { instance, inner } of group.inside) {
    if (inner.assumes.size === 0) continue;
    const own = Number(inner.drive !== undefined) + Number(inner.pull !== undefined);
    const isCrowded =
      group.drivers.length > own || (hasType(group, 'trireg') && inner.types.length === 0);
    const isDrivenFirmly = (): boolean =>
      groups.isFirm(group, true) &&
      !plan.needsResolver &&
      plan.active.length === 1 &&
      isStrong(plan.active[0]);
    if (
      inner.assumes.has('top') ||
      (inner.assumes.has('firm') && !isDrivenFirmly()) ||
      (inner.assumes.has('alone') && isCrowded && !inner.isSeparable)
    )
      misfits.push(instance);
  }
  for (const driver of [...plan.idle, ...(plan.needsResolver ? plan.active : [])]) {
    const isSeparable =
      driver.kind === 'instance' && driver.inner.isSeparable && !driver.inner.isRead;
    if ('instance' in driver && driver.instance && !isSeparable) misfits.push(driver.instance);
  }
  // Whether a copy's source floats must be known here.
  for (const driver of plan.active) {
    const matters = isShared(plan) || isOpenDrain(driver);
    if (driver.kind !== 'copy' || !matters || groups.isAlwaysOn(driver, true)) continue;
    for (const source of groups.upstreamOf(groups.of(driver.copy.source.net)) ?? []) {
      source.isTrusted ||= source.isInout || source.drivers.some(({ kind }) => kind === 'input');
      for (const { instance, inner } of source.inside) {
        const isHidden = plan.needsResolver || isOpenDrain(driver) || inner.assumes.has('alone');
        if (inner.drive === 'floating' && isHidden) misfits.push(instance);
      }
    }
  }
  return misfits;
}

export function portNetOf(groups: NetGroups, group: NetGroup, plan: NetPlan): PortNet {
  const { idle, active, floor, needsResolver } = plan;
  const own = active.filter(({ kind }) => kind !== 'input');
  const pull = [...own, floor].find(
    (driver) => driver?.kind === 'level' && driver.strength[0] === levels.pull,
  );
  const others = own.filter((driver) => driver !== pull || needsResolver);
  const isFirm =
    others.some((driver) => isStrong(driver) && groups.isAlwaysOn(driver, false)) &&
    !levelsOf(others).includes(levels.supply);
  /** Whether the circuit's own model of a bus holds for the driver, whatever joins it outside. */
  const isOpen = (driver: Driver): boolean =>
    levelsOf([driver]).every((level) => level === levels.strong) &&
    (driver.kind !== 'copy' ||
      isShared(plan) ||
      isOpenDrain(driver) ||
      groups.isAlwaysOn(driver, false) ||
      groups.isTransparent(driver));
  const isAlone =
    needsResolver ||
    group.resistive !== undefined ||
    !others.every(isOpen) ||
    (floor !== undefined && floor !== pull) ||
    (others.length > 0 && hasType(group, 'trireg')) ||
    group.inside.some(({ inner }) => inner.assumes.has('alone'));
  const isInput = group.drivers.some(({ kind }) => kind === 'input');
  const assumes = new Set<'firm' | 'alone' | 'top'>();
  if (isAlone) assumes.add('alone');
  if (group.isTrusted || (isInput && idle.length > 0)) assumes.add('firm');
  if (idle.some(({ kind }) => kind === 'input')) assumes.add('top');
  return {
    drive: others.length === 0 ? undefined : isFirm ? 'firm' : 'floating',
    pull: pull?.kind === 'level' && !others.includes(pull) ? pull.level : undefined,
    types: [...new Map(group.types.map((type) => [type.name, type])).values()],
    undecidedPin: group.undecidedPin,
    isRead: group.readers > 0 || group.ports > 1,
    isSeparable: isFirm && (needsResolver || active.length === 1),
    assumes,
  };
}

/** Why a net is beyond the model, and where. */
export function obstacleOf(
  groups: NetGroups,
  group: NetGroup,
  plan: NetPlan,
  name: () => string,
): { span: { start: number; end: number }; message: string } | undefined {
  const types = group.types.filter((type) => type.name !== 'trireg');
  const other = types.find((type) => type.name !== types[0].name);
  if (other) {
    const message = `${name()} is declared both ${types[0].name} and ${other.name}, which is not modelled. Give it one type.`;
    return { span: other.span, message };
  }
  if (group.resistive && group.drivers.length > 1) {
    const message = `An rtran is modelled only as a connection to a single driver, and ${name()} has ${group.drivers.length}.`;
    return { span: group.resistive, message };
  }
  if (group.undecidedPin && isWired(group) && plan.active.length > 0) {
    const message = `This pin may drive the wired net ${name()}, or only read it. Declare its direction in an empty module.`;
    return { span: group.undecidedPin, message };
  }
  const weak = [...plan.active, plan.floor].filter((driver) => driver && !isStrong(driver));
  for (const driver of weak.length > 0 ? plan.active : []) {
    const data = groups.switchedNet(driver);
    if (driver.kind !== 'pin' || data < 0 || weak.every((one) => one === driver)) continue;
    const isWeakened = groups
      .upstreamOf(groups.of(data))
      ?.some(
        (source) =>
          source !== group &&
          !groups.isFirm(source, false) &&
          levelsOf(source.drivers).some((level) => level < levels.strong),
      );
    if (isWeakened) {
      const message = `This switch passes a weak value on to ${name()}, which has a weak driver of its own. Their strengths are not modelled.`;
      return { span: driver.cell, message };
    }
  }
  return undefined;
}
