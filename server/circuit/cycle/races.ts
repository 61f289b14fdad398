// Which cells can race which, as far as the wiring tells.
import { X } from '../../netlist/logic';
import type { Circuit } from '../circuit';
import { evaluateNetwork, Op } from '../network';
import { livePinsOf, type Wired } from './wired';

/** The ports that clock a store, as sources. Equal domains are one object. */
export type Domain = readonly number[];

/** Each list is by store. */
export interface Races {
  /** The pulsed ports that reach a clock pin or a latch's gate, as sources. */
  readonly clocking: ReadonlySet<number>;
  /** Only cells of one domain are sure to capture together. */
  readonly domains: readonly Domain[];
  /** The pulsed resets, as sources, that can move its data or its clock. */
  readonly resetsBefore: readonly (readonly number[])[];
  /** Another cell's output can move its own, or its output another's, without an edge of a pulse. */
  readonly followsStores: readonly boolean[];
  readonly leadsStores: readonly boolean[];
  /**
   * For a flop whose clock can move while the clock ports rest, as after a divider or an OR gate: the
   * node that its clock copies. Else -1, and only a fault can give it an edge between pulses.
   */
  readonly freeClocks: readonly number[];
}

export function racesOf(wired: Wired): Races {
  const { stores, firstStore } = wired;
  const clocking = new Set<number>();
  const domains = stores.map((): number[] => []);
  const resetsBefore = stores.map((): number[] => []);
  const pulsed = wired.pulsed.map((port) => wired.sourceOfPulse(port));
  for (const source of new Set([...pulsed, wired.unwrittenClock])) {
    const reached = wired.reachedFrom([source], true);
    const isClock = wired.pulsed[pulsed.indexOf(source)]?.isClock ?? true;
    stores.forEach(({ clock = -1 }, at) => {
      if (isClock || reached.has(clock)) clocking.add(source);
      if (reached.has(clock)) domains[at].push(source);
    });
    const everReached = wired.reachedFrom([source]);
    const reset = stores.flatMap(({ clear = -1, preset = -1 }, at) =>
      everReached.has(clear) || everReached.has(preset) ? firstStore + at : [],
    );
    if (reset.length === 0 && clocking.has(source)) continue;
    const moved = movedBy(wired, clocking.has(source) ? reset : [source, ...reset]);
    stores.forEach(({ data, clock = -1 }, at) => {
      if (moved.has(data) || moved.has(clock)) resetsBefore[at].push(source);
    });
  }
  const shared = new Map(domains.map((domain) => [domain.join(), domain]));
  const atRest = valuesAtRest(wired.circuit);
  const followers = wired.reachedFrom(stores.map((_, at) => firstStore + at));
  const leaders = new Set(wired.sourcesOf(stores.flatMap(livePinsOf)));
  return {
    clocking,
    domains: domains.map((domain) => shared.get(domain.join()) as Domain),
    resetsBefore,
    followsStores: stores.map((store) => livePinsOf(store).some((pin) => followers.has(pin))),
    leadsStores: stores.map((_, at) => leaders.has(firstStore + at)),
    freeClocks: stores.map(({ isLatch, clock = -1 }) =>
      !isLatch && atRest[clock] === X ? wired.originOf(clock) : -1,
    ),
  };
}

/** The nodes that these sources can change, also by way of the stores that they set off. */
function movedBy(wired: Wired, sources: readonly number[]): Set<number> {
  const all = new Set(sources);
  for (;;) {
    const [moved, before] = [wired.reachedFrom([...all]), all.size];
    wired.stores.forEach((store, at) => {
      if (livePinsOf(store).some((pin) => moved.has(pin))) all.add(wired.firstStore + at);
    });
    if (all.size === before) return moved;
  }
}

/** By node: its value while every clock port is 0, as far as that decides it. */
function valuesAtRest({ network, inputRoles, terminalLine }: Circuit): Uint8Array {
  const op = network.op.slice();
  for (const [{ terminal }, role] of inputRoles)
    if (role === 'clock') op[terminalLine[terminal]] = Op.Zero;
  return evaluateNetwork({ ...network, op });
}
