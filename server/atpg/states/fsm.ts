import { groupBy, membersOf } from '../../base/groups';

/** A Mealy machine. A symbol stands for one vector of input bits, and symbols ascend with their vectors. */
export interface Fsm {
  readonly stateCount: number;
  readonly symbolCount: number;
  /** Both at `symbol * stateCount + state`. Under one symbol, equal outputs have equal numbers. */
  readonly next: Int32Array;
  readonly output: Int32Array;
  readonly stateText: (state: number) => string;
  readonly inputText: (symbol: number) => string;
  readonly outputText: (state: number, symbol: number) => string;
}

export const indices = (length: number): number[] => Array.from({ length }, (_, index) => index);

export const nextOf = ({ next, stateCount }: Fsm, state: number, symbol: number): number =>
  next[symbol * stateCount + state];

export const outputOf = ({ output, stateCount }: Fsm, state: number, symbol: number): number =>
  output[symbol * stateCount + state];

export function endOf(machine: Fsm, start: number, symbols: readonly number[]): number {
  return symbols.reduce((state, symbol) => nextOf(machine, state, symbol), start);
}

export function responseOf(machine: Fsm, start: number, symbols: readonly number[]): string[] {
  let state = start;
  return symbols.map((symbol) => {
    const text = machine.outputText(state, symbol);
    state = nextOf(machine, state, symbol);
    return text;
  });
}

/** The machine on some states and symbols. `renumber` must take every next state to one of them. */
export function partOf(
  machine: Fsm,
  states: readonly number[],
  renumber: (state: number) => number,
  symbols: readonly number[] = indices(machine.symbolCount),
): Fsm {
  const next = new Int32Array(states.length * symbols.length);
  const output = new Int32Array(next.length);
  let at = 0;
  for (const symbol of symbols) {
    for (const state of states) {
      next[at] = renumber(nextOf(machine, state, symbol));
      output[at++] = outputOf(machine, state, symbol);
    }
  }
  return {
    stateCount: states.length,
    symbolCount: symbols.length,
    next,
    output,
    stateText: (state) => machine.stateText(states[state]),
    inputText: (symbol) => machine.inputText(symbols[symbol]),
    outputText: (state, symbol) => machine.outputText(states[state], symbols[symbol]),
  };
}

/**
 * Keeps only the lowest of symbols that act alike in every state, since a search needs no others.
 */
export function distinctSymbols({ stateCount, symbolCount, next, output }: Fsm): number[] {
  const byHash = new Map<number, number>();
  return indices(symbolCount).filter((symbol) => {
    const first = symbol * stateCount;
    let hash = 0;
    for (let at = first; at < first + stateCount; at++)
      hash =
        Math.imul(Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d) + next[at], 0x297a2d39) + output[at];
    const twin = byHash.get(hash);
    if (twin === undefined) byHash.set(hash, first);
    for (let state = 0; twin !== undefined && state < stateCount; state++) {
      const [one, other] = [first + state, twin + state];
      if (next[one] !== next[other] || output[one] !== output[other]) return true;
    }
    return twin === undefined;
  });
}

export const withSymbols = (machine: Fsm, symbols: readonly number[]): Fsm =>
  partOf(machine, indices(machine.stateCount), (state) => state, symbols);

/** The classes of states that no sequence tells apart, by Hopcroft's method. All are in ascending order. */
export function equivalenceClasses(machine: Fsm): number[][] {
  const { stateCount, symbolCount, next } = machine;
  const blocks = [new Set(indices(stateCount))];
  const blockOf = new Int32Array(stateCount);
  const waiting = new Set<number>();
  const split = (states: Iterable<number>): void => {
    for (const [block, moved] of grouping(states, (state) => blockOf[state])) {
      if (moved.length === blocks[block].size) continue;
      for (const state of moved) {
        blocks[block].delete(state);
        blockOf[state] = blocks.length;
      }
      waiting.add(waiting.has(block) || moved.length < blocks[block].size ? blocks.length : block);
      blocks.push(new Set(moved));
    }
  };
  for (let symbol = 0; symbol < symbolCount && blocks.length < stateCount; symbol++)
    grouping(indices(stateCount), (state) => outputOf(machine, state, symbol)).forEach(split);
  const entering = groupBy(
    next.map((state, at) => at - (at % stateCount) + state),
    next.length,
  );
  for (const block of waiting) {
    waiting.delete(block);
    const targets = [...blocks[block]];
    for (let symbol = 0; symbol < symbolCount && blocks.length < stateCount; symbol++) {
      const sources: number[] = [];
      for (const target of targets)
        for (const at of membersOf(entering, symbol * stateCount + target))
          sources.push(at % stateCount);
      split(sources);
    }
  }
  return [...grouping(indices(stateCount), (state) => blockOf[state]).values()];
}

export function grouping<Item, Key>(
  items: Iterable<Item>,
  keyOf: (item: Item) => Key,
): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

/** Merges equivalent states. Each class takes the name of its first state. */
export function minimised(machine: Fsm, classes: readonly number[][]): Fsm {
  const classOf = new Int32Array(machine.stateCount);
  classes.forEach((states, index) => states.forEach((state) => (classOf[state] = index)));
  return partOf(
    machine,
    classes.map(([first]) => first),
    (state) => classOf[state],
  );
}

/** By state: each next state, and the lowest symbol that leads there. */
export type Moves = readonly Map<number, number>[];

export function movesOf(machine: Fsm): Moves {
  return indices(machine.stateCount).map((state) => {
    const moves = new Map<number, number>();
    for (let symbol = 0; symbol < machine.symbolCount; symbol++) {
      const next = nextOf(machine, state, symbol);
      if (!moves.has(next)) moves.set(next, symbol);
    }
    return moves;
  });
}

/** A shortest transfer sequence to the nearest goal. */
export function transfer(
  moves: Moves,
  start: number,
  isGoal: (state: number) => boolean,
): number[] | undefined {
  const cameFrom = new Map([[start, start]]);
  for (const state of cameFrom.keys()) {
    if (isGoal(state)) {
      const symbols: number[] = [];
      for (let at = state; at !== start; at = cameFrom.get(at) as number)
        symbols.push(moves[cameFrom.get(at) as number].get(at) as number);
      return symbols.reverse();
    }
    for (const next of moves[state].keys()) if (!cameFrom.has(next)) cameFrom.set(next, state);
  }
  return undefined;
}
