// What the flops and latches of a design hold after the tester has moved some pins.
//
// An edge of a pulse acts in two steps. The cells that the pins reach through gates act first and
// together, as a balanced clock tree makes them. Whatever their outputs then set off, and whatever a
// change of the inputs does, happens in an unknown order, and leaves X where the order matters.
import { type Canvas, type Change, Changes, either, moves, steady, Values } from './moments';
import type { Races } from './races';
import { Skew } from './skew';
import { never, not, type Signal, unknown } from './stage';
import {
  changeEndingAt,
  nextOfFlop,
  nextOfLatch,
  possibleChange,
  underLevels,
  underResets,
} from './stores';
import type { Store } from './wired';

/** Cells that set each other off are followed through this many. Past that, they may be X. */
const mostRounds = 4;

/**
 * Improves a safe estimate round by round. Where cells form a loop, each round makes new signals
 * for all of them, so the rounds end once no fewer cells change than before.
 */
function refined<Item>(
  first: Item[],
  improve: (items: Item[]) => Item[],
  isSame: (a: Item, b: Item) => boolean = Object.is,
): Item[] {
  let items = first;
  for (let round = 0, before = Infinity; round < mostRounds; round++) {
    const next = improve(items);
    const changed = next.filter((item, at) => !isSame(item, items[at])).length;
    items = next;
    if (changed === 0 || (changed >= before && round > 0)) break;
    before = changed;
  }
  return items;
}

export class Events {
  private readonly stores: readonly Store[];
  private readonly firstStore: number;

  constructor(
    private readonly canvas: Canvas,
    private readonly races: Races,
  ) {
    ({ stores: this.stores, firstStore: this.firstStore } = canvas.wired);
  }

  valuesOf(pins: readonly Signal[], states: readonly Signal[]): Values {
    return new Values(this.canvas, pins.concat(states));
  }

  pinsOf({ sources }: Values): Signal[] {
    return sources.slice(0, this.firstStore);
  }

  statesOf({ sources }: Values): Signal[] {
    return sources.slice(this.firstStore);
  }

  /** The end of a load: open latches follow their data, and active resets hold their cells. */
  atRest(pins: readonly Signal[], loaded: readonly Signal[]): Values {
    const { gates } = this.canvas;
    const first = this.stores.map(({ isLatch, clear, preset }, at) =>
      isLatch || (clear ?? preset) !== undefined ? unknown : loaded[at],
    );
    const states = refined(first, (estimate) => {
      const now = this.valuesOf(pins, estimate);
      return this.stores.map((store, at) => underLevels(gates, store, loaded[at], now));
    });
    return this.valuesOf(pins, states);
  }

  /** The inputs go to new levels. */
  forced(before: Values, pins: readonly Signal[]): Values {
    const { gates } = this.canvas;
    const changes = pins.map((to, at): Change => {
      const from = before.sources[at];
      return from === to && to !== unknown
        ? steady
        : { rises: gates.and(not(from), to), falls: gates.and(from, not(to)) };
    });
    return this.settled(before, changes, pins, this.statesOf(before));
  }

  /**
   * One edge of the pulses, which takes the pins to new levels by these changes. At speed, flops
   * capture from the `sampled` values, in which a slow line is late.
   */
  edge(
    before: Values,
    pins: readonly Signal[],
    edges: readonly Change[],
    sampled = before,
  ): Values {
    const { canvas, races } = this;
    const { gates } = canvas;
    const states = this.statesOf(before);
    const after = this.valuesOf(pins, states);
    const changes = new Changes(canvas, before, (source) => edges[source] ?? steady);
    const possible = this.stores.map((store, at) =>
      possibleChange(gates, store, states[at], { before, changes }),
    );
    const passage = { before, changes, after };
    const skew = new Skew(canvas, races, edges, passage);
    const clocked = this.stores.map((store, at) => {
      if (store.isLatch) return nextOfLatch(gates, store, states[at], passage, skew.dataMoves(at));
      const sample = (): Signal => {
        const [data, clear, preset] = [store.data, store.clear, store.preset].map((pin) =>
          sampled.at(pin),
        );
        const taken = sampled === before ? data : underResets(gates, data, clear, preset);
        return gates.blurred(taken, skew.dataMoves(at));
      };
      return nextOfFlop(gates, store, states[at], passage, sample, true);
    });
    const doubts = clocked.map((_, at) => skew.isInDoubt(at));
    const next = clocked.map((state, at) => gates.blurred(state, doubts[at]));
    const early = next.map((state, at) =>
      either(gates, changeEndingAt(gates, state, possible[at]), {
        rises: doubts[at],
        falls: doubts[at],
      }),
    );
    const all = [...pins.map(() => steady), ...early];
    return this.settled(after, all, pins, next, canvas.wired.circuit.setup.idealClock);
  }

  /** Lets the cells answer to changes of the sources, and to each other. `states` follow those changes. */
  private settled(
    before: Values,
    started: readonly Change[],
    pins: readonly Signal[],
    states: readonly Signal[],
    sparesFlops = false,
  ): Values {
    const { canvas, races, firstStore, stores } = this;
    const { gates } = canvas;
    const changesWith = (late: (store: number) => Change): Changes => {
      const ofSource = (source: number): Change =>
        either(
          gates,
          started[source] ?? steady,
          source < firstStore ? steady : late(source - firstStore),
        );
      return new Changes(canvas, before, ofSource, true);
    };
    const isSpared = (at: number): boolean => sparesFlops && !stores[at].isLatch;
    const answers = (late: readonly Change[]): Change[] => {
      const changes = changesWith((at) => late[at] ?? steady);
      return stores.map((store, at) =>
        isSpared(at) ? steady : possibleChange(gates, store, states[at], { before, changes }),
      );
    };
    // Cells cannot set each other off unless one of them starts, and then any of them may move.
    const direct = answers([]).map((change, at) => (races.followsStores[at] ? steady : change));
    const starts = gates.any(
      answers(direct).map((change, at) =>
        races.followsStores[at] && races.leadsStores[at] ? moves(gates, change) : never,
      ),
    );
    const late = refined(
      direct.map((change, at) =>
        races.followsStores[at] ? { rises: starts, falls: starts } : change,
      ),
      answers,
      (a, b) => a.rises === b.rises && a.falls === b.falls,
    );
    const changes = changesWith((at) => late[at]);

    // The flops on one free clock capture together, so their own changes come too late to matter.
    const racing = new Map<number, Changes>();
    const sampleOf = (at: number): Signal => {
      const clock = races.freeClocks[at];
      if (clock < 0) return unknown;
      if (!racing.has(clock))
        racing.set(
          clock,
          changesWith((other) => (races.freeClocks[other] === clock ? steady : late[other])),
        );
      const { data } = stores[at];
      return gates.blurred(before.at(data), moves(gates, (racing.get(clock) as Changes).at(data)));
    };
    const vague = states.map((state, at) => gates.blurred(state, moves(gates, late[at])));
    const ended = refined(vague, (estimate) => {
      const passage = { before, changes, after: this.valuesOf(pins, estimate) };
      return stores.map((store, at) => {
        if (isSpared(at)) return states[at];
        return store.isLatch
          ? nextOfLatch(gates, store, states[at], passage, moves(gates, changes.at(store.data)))
          : nextOfFlop(gates, store, states[at], passage, () => sampleOf(at), false);
      });
    });
    return this.valuesOf(pins, ended);
  }
}
