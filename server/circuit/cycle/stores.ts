// How one flop or latch answers to what happens at its pins.
import { type Change, type Changes, isSteady, moves, type Values } from './moments';
import { never, not, type Signal, type StageBuilder, unknown } from './stage';
import type { Store } from './wired';

/** The surroundings of the cells between two moments. */
export interface Passage {
  readonly before: Values;
  readonly changes: Changes;
  readonly after: Values;
}

/** A value under a clear and a preset. With both active, the result is X. */
export function underResets(
  gates: StageBuilder,
  value: Signal,
  clear: Signal,
  preset: Signal,
): Signal {
  return gates.or(
    gates.and(gates.or(value, preset), not(clear)),
    gates.all([clear, preset, unknown]),
  );
}

/** What a cell holds once the levels at its pins have acted on `held`. */
export function underLevels(gates: StageBuilder, store: Store, held: Signal, now: Values): Signal {
  const value = store.isLatch ? gates.choose(now.at(store.clock), now.at(store.data), held) : held;
  return underResets(gates, value, now.at(store.clear), now.at(store.preset));
}

/** A set or clear that is active at some time may or may not have acted last. */
function afterResetPulses(
  gates: StageBuilder,
  { clear, preset }: Store,
  value: Signal,
  { before, changes }: Passage,
): Signal {
  const doubtOf = (pin?: number): Signal =>
    isSteady(changes.at(pin))
      ? never
      : gates.and(gates.or(before.at(pin), changes.at(pin).rises), unknown);
  const [mayClear, maySet] = [clear, preset].map(doubtOf);
  return gates.or(gates.and(value, not(mayClear)), maySet);
}

export const resetsMove = (
  gates: StageBuilder,
  { clear, preset }: Store,
  changes: Changes,
): Signal => gates.or(moves(gates, changes.at(clear)), moves(gates, changes.at(preset)));

/** `sample` gives what an edge captures. Unless the clock `isExact`, it is only known that it may rise. */
export function nextOfFlop(
  gates: StageBuilder,
  store: Store,
  state: Signal,
  passage: Passage,
  sample: () => Signal,
  isExact: boolean,
): Signal {
  const { before, changes, after } = passage;
  const { rises, falls } = changes.at(store.clock);
  if (rises === never && resetsMove(gates, store, changes) === never) return state;
  let value = state;
  if (rises !== never) {
    const isUnclean = isExact
      ? falls
      : gates.any([falls, before.at(store.clock), not(after.at(store.clock))]);
    value = gates.blurred(gates.choose(rises, sample(), state), gates.and(rises, isUnclean));
  }
  return underLevels(gates, store, afterResetPulses(gates, store, value, passage), after);
}

/** A latch that closes keeps its state, unless its data moves meanwhile or its gate glitches. */
export function nextOfLatch(
  gates: StageBuilder,
  store: Store,
  state: Signal,
  passage: Passage,
  dataMoves: Signal,
): Signal {
  const { before, changes, after } = passage;
  const gate = changes.at(store.clock);
  const isStirred = gates.or(dataMoves, resetsMove(gates, store, changes));
  if (isStirred === never && isSteady(gate)) return state;
  const mayOpen = gates.or(before.at(store.clock), gate.rises);
  const isLost = gates.or(
    gates.and(mayOpen, isStirred),
    gate.rises === never ? never : gates.and(gate.rises, gates.xor(state, before.at(store.data))),
  );
  const held = afterResetPulses(gates, store, gates.blurred(state, isLost), passage);
  return underLevels(gates, store, held, after);
}

/** What a cell's output may do, judged by its state and its pins but not by the value it ends at. */
export function possibleChange(
  gates: StageBuilder,
  store: Store,
  state: Signal,
  { before, changes }: Omit<Passage, 'after'>,
): Change {
  const [clock, clear, preset] = [store.clock, store.clear, store.preset].map((pin) =>
    changes.at(pin),
  );
  const data = changes.at(store.isLatch ? store.data : undefined);
  if ([clock, clear, preset, data].every(isSteady)) return clock;
  const isForced = gates.or(clear.rises, preset.rises);
  // Where both were active, the one that stays takes over.
  const [sets, clears] = [
    gates.or(preset.rises, gates.and(clear.falls, before.at(store.preset))),
    gates.or(clear.rises, gates.and(preset.falls, before.at(store.clear))),
  ];
  if (!store.isLatch) {
    const movesTwice = gates.or(
      gates.and(clock.rises, gates.or(clock.falls, isForced)),
      gates.and(clear.rises, preset.rises),
    );
    return {
      rises: gates.and(gates.or(clock.rises, sets), gates.or(not(state), movesTwice)),
      falls: gates.and(gates.or(clock.rises, clears), gates.or(state, movesTwice)),
    };
  }
  const mayOpen = gates.or(before.at(store.clock), clock.rises);
  const opens = gates.any([clock.rises, clear.falls, preset.falls]);
  const towards = (value: number, follows: Signal, forces: Signal, other: Signal): Signal => {
    const mayDiffer = gates.or(state ^ value, other);
    const shows =
      opens === never ? never : gates.all([opens, mayDiffer, before.at(store.data) ^ value ^ 1]);
    return gates.or(
      gates.and(mayOpen, gates.or(follows, shows)),
      gates.and(forces, gates.or(mayDiffer, mayOpen)),
    );
  };
  return {
    rises: towards(1, data.rises, sets, clears),
    falls: towards(0, data.falls, clears, sets),
  };
}

/** Narrows what a cell's output may do by the value that it ends at. */
export function changeEndingAt(gates: StageBuilder, to: Signal, possible: Change): Change {
  const glitches = gates.and(possible.rises, possible.falls);
  return {
    rises: gates.and(possible.rises, gates.or(to, glitches)),
    falls: gates.and(possible.falls, gates.or(not(to), glitches)),
  };
}
