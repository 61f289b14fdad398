// What may already have happened when an edge reaches a cell, if another clock's edge is earlier.
import { type Canvas, type Change, Changes, either, moves, steady } from './moments';
import type { Domain, Races } from './races';
import { never, not, type Signal } from './stage';
import { type Passage, possibleChange, resetsMove } from './stores';

/** A change is followed back through this many cells. Before those, any cell may have moved. */
const mostCells = 3;

/** The races of one edge of the pulses. `passage` holds what the pins alone do. */
export class Skew {
  private readonly made = new Map<string, Changes>();

  constructor(
    private readonly canvas: Canvas,
    private readonly races: Races,
    private readonly edges: readonly Change[],
    private readonly passage: Passage,
  ) {}

  /** The data of a store may move before its own edge. */
  dataMoves(at: number, depth = mostCells): Signal {
    const { canvas, races, edges } = this;
    const own = this.before(races.domains[at], depth, true).at(canvas.wired.stores[at].data);
    return canvas.gates.any(
      [own, ...races.resetsBefore[at].map((source) => edges[source])].map((change) =>
        moves(canvas.gates, change),
      ),
    );
  }

  /** The edge may or may not act on a store, since another cell can close its gate or end its reset. */
  isInDoubt(at: number): Signal {
    const { canvas, races, passage } = this;
    const { gates, wired } = canvas;
    if (!races.followsStores[at]) return never;
    const { isLatch, data, clock, clear, preset } = wired.stores[at];
    const { before, changes } = passage;
    const edge = changes.at(clock);
    const isOvertaken = isLatch
      ? gates.and(
          gates.or(before.at(clock), edge.rises),
          gates.any([
            moves(gates, changes.at(data)),
            changes.at(clear).falls,
            changes.at(preset).falls,
          ]),
        )
      : never;
    if (this.othersMove(races.domains[at]) === never) return isOvertaken;
    const early = this.before(races.domains[at], mostCells, true);
    const glitches = gates.and(early.at(clock).rises, early.at(clock).falls);
    const isStopped = gates.and(
      isLatch ? moves(gates, edge) : edge.rises,
      gates.any([glitches, early.at(clear).falls, early.at(preset).falls]),
    );
    // What slips into a closing latch moves its output too, which may open a clock gate.
    const slipsIn = isLatch ? gates.and(edge.falls, this.dataMoves(at)) : never;
    return gates.any([isOvertaken, isStopped, slipsIn]);
  }

  private othersMove(domain: Domain): Signal {
    const { canvas, races, edges } = this;
    const others = [...races.clocking].filter((source) => !domain.includes(source));
    return canvas.gates.any(others.map((source) => moves(canvas.gates, edges[source])));
  }

  private before(domain: Domain, depth: number, hasOwnEdges: boolean): Changes {
    const { canvas, races, edges, made } = this;
    const key = [depth, hasOwnEdges, domain].join();
    const ofSource = (source: number): Change => {
      const store = source - canvas.wired.firstStore;
      if (store >= 0) return this.changeOf(store, domain, depth);
      const counts = races.clocking.has(source) && (hasOwnEdges || !domain.includes(source));
      return counts ? edges[source] : steady;
    };
    if (!made.has(key)) made.set(key, new Changes(canvas, this.passage.before, ofSource));
    return made.get(key) as Changes;
  }

  /** What a store's output may do before the edge of a domain. */
  private changeOf(at: number, domain: Domain, depth: number): Change {
    const { canvas, races, passage } = this;
    const { gates, wired } = canvas;
    const [store, state] = [wired.stores[at], passage.before.sources[wired.firstStore + at]];
    const isForeign = races.domains[at] !== domain && races.domains[at].length > 0;
    // A pulsed reset is allowed for by structure.
    const direct = isForeign
      ? possibleChange(gates, { ...store, clear: undefined, preset: undefined }, state, passage)
      : steady;
    const starts = races.followsStores[at] ? this.othersMove(domain) : never;
    if (starts === never) return direct;
    if (depth === 0) return either(gates, direct, { rises: starts, falls: starts });

    const changes = this.before(domain, depth - 1, isForeign);
    const { rises, falls } = possibleChange(gates, store, state, { ...passage, changes });
    // A latch closes before the cells on its own clock can change, which is what makes it a lock-up.
    const isShut =
      store.isLatch && isForeign
        ? gates.all([
            not(passage.after.at(store.clock)),
            not(changes.at(store.clock).rises),
            not(this.dataMoves(at, depth - 1)),
            not(resetsMove(gates, store, changes)),
          ])
        : never;
    const passes = gates.and(starts, not(isShut));
    return either(gates, direct, {
      rises: gates.and(rises, passes),
      falls: gates.and(falls, passes),
    });
  }
}
