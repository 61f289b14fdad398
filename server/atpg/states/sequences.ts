import { distinctSymbols, grouping, indices, type Fsm, nextOf, outputOf, withSymbols } from './fsm';

/** `none` is a proof. `undecided` means that a limit was reached first. */
export type Search =
  | { readonly status: 'found'; readonly symbols: readonly number[]; readonly isShortest: boolean }
  | { readonly status: 'none'; readonly pair?: readonly [number, number] }
  | { readonly status: 'undecided' };

export type Purpose = 'synchronising' | 'homing' | 'distinguishing';

/** Charges steps to a budget, and returns whether the search may go on. */
export type Spend = (steps: number) => boolean;

/** Counts work, so that a result does not depend on the speed of the machine. */
export function budget(steps: number, shouldStop: () => boolean = () => false): Spend {
  let nextLook = steps - 10_000;
  return (spent) => {
    steps -= spent;
    if (steps < nextLook) {
      nextLook = steps - 10_000;
      if (shouldStop()) steps = -1;
    }
    return steps >= 0;
  };
}

/**
 * Searches breadth first and lowest symbol first, so the first hit is a shortest sequence. `step`
 * returns undefined at a dead end.
 */
export function shortest<Node>(
  start: Node,
  symbolCount: number,
  step: (node: Node, symbol: number) => Node | undefined,
  isGoal: (node: Node) => boolean,
  mayStep: (node: Node) => boolean,
): Search {
  if (isGoal(start)) return { status: 'found', symbols: [], isShortest: true };
  const seen = new Set([start]);
  // By node in the order seen: its parent's place times `symbolCount`, plus the symbol between them.
  const ways = [-1];
  let place = 0;
  for (const node of seen) {
    for (let symbol = 0; symbol < symbolCount; symbol++) {
      if (!mayStep(node)) return { status: 'undecided' };
      const child = step(node, symbol);
      if (child === undefined || seen.has(child)) continue;
      seen.add(child);
      ways.push(place * symbolCount + symbol);
      if (!isGoal(child)) continue;
      const symbols: number[] = [];
      for (let way = ways[ways.length - 1]; way >= 0; way = ways[Math.floor(way / symbolCount)])
        symbols.push(way % symbolCount);
      return { status: 'found', symbols: symbols.reverse(), isShortest: true };
    }
    place++;
  }
  return { status: 'none' };
}

/** The uncertainty: the groups of states that are not yet told apart. It is empty at the goal. */
type Uncertainty = readonly (readonly number[])[];

/**
 * Returns undefined if the symbol merges two states that a distinguishing sequence has yet to tell
 * apart.
 */
function uncertaintyAfter(
  machine: Fsm,
  purpose: Purpose,
  uncertainty: Uncertainty,
  symbol: number,
): Uncertainty | undefined {
  const groups: number[][] = [];
  for (const group of uncertainty) {
    const parts =
      purpose === 'synchronising'
        ? [group]
        : grouping(group, (state) => outputOf(machine, state, symbol)).values();
    for (const part of parts) {
      if (part.length < 2) continue;
      const sorted = new Int32Array(part.length);
      part.forEach((state, at) => (sorted[at] = nextOf(machine, state, symbol)));
      sorted.sort();
      const states: number[] = [];
      for (const state of sorted) if (state !== states[states.length - 1]) states.push(state);
      if (purpose === 'distinguishing' && states.length < part.length) return undefined;
      if (states.length > 1) groups.push(states);
    }
  }
  return groups;
}

const sizeOf = (uncertainty: Uncertainty): number =>
  uncertainty.reduce((sum, { length }) => sum + length, 0);

function searchTree(machine: Fsm, purpose: Purpose, spend: Spend): Search {
  const textOf = (uncertainty: Uncertainty): string =>
    [...new Set(uncertainty.map(String))].sort().join(' ');
  let [opened, uncertainty]: [string, Uncertainty] = ['', []];
  const step = (text: string, symbol: number): string | undefined => {
    if (text !== opened)
      [opened, uncertainty] = [text, text.split(' ').map((group) => group.split(',').map(Number))];
    const after = uncertaintyAfter(machine, purpose, uncertainty, symbol);
    return after && textOf(after);
  };
  const start = machine.stateCount > 1 ? textOf([indices(machine.stateCount)]) : '';
  return shortest(
    start,
    machine.symbolCount,
    step,
    (text) => text === '',
    (text) => spend(40 + text.length),
  );
}

/** A shortest sequence that merges or distinguishes two states, as the purpose requires. */
export function resolvePair(
  machine: Fsm,
  purpose: Purpose,
  one: number,
  other: number,
  spend: Spend,
): Search {
  const { stateCount, symbolCount } = machine;
  const step = (pair: number, symbol: number): number | undefined => {
    const [a, b] = [Math.floor(pair / stateCount), pair % stateCount];
    if (
      purpose !== 'synchronising' &&
      outputOf(machine, a, symbol) !== outputOf(machine, b, symbol)
    )
      return -1;
    const [c, d] = [nextOf(machine, a, symbol), nextOf(machine, b, symbol)];
    if (c === d) return purpose === 'distinguishing' ? undefined : -1;
    return Math.min(c, d) * stateCount + Math.max(c, d);
  };
  return shortest(
    one * stateCount + other,
    symbolCount,
    step,
    (pair) => pair < 0,
    () => spend(16),
  );
}

/**
 * Resolves one pair of states after another. The sequence may be long, but an unresolvable pair
 * proves that none exists.
 */
function pairByPair(machine: Fsm, purpose: Purpose, spend: Spend): Search {
  const symbols: number[] = [];
  let uncertainty: Uncertainty = [indices(machine.stateCount)];
  const crowding = (groups: Uncertainty): number =>
    groups.reduce((sum, { length }) => sum + length ** 2, 0);
  while (uncertainty.length > 0) {
    const [one, other] = uncertainty[0];
    const search = resolvePair(machine, purpose, one, other, spend);
    if (search.status === 'none') return { status: 'none', pair: [one, other] };
    if (search.status === 'undecided') return search;
    // A single symbol often reduces the uncertainty more than the pair's whole sequence does.
    const choices = [search.symbols, ...indices(machine.symbolCount).map((symbol) => [symbol])];
    let best = { choice: search.symbols, after: uncertainty, left: Infinity };
    for (const choice of choices) {
      if (!spend(choice.length * (10 + sizeOf(uncertainty)))) return { status: 'undecided' };
      const after = choice.reduce<Uncertainty>(
        (groups, symbol) => uncertaintyAfter(machine, purpose, groups, symbol) as Uncertainty,
        uncertainty,
      );
      if (crowding(after) < best.left) best = { choice, after, left: crowding(after) };
    }
    for (const symbol of best.choice) symbols.push(symbol);
    uncertainty = best.after;
  }
  return { status: 'found', symbols, isShortest: false };
}

function mergesNothing(machine: Fsm): boolean {
  const isEntered = new Uint8Array(machine.next.length);
  machine.next.forEach((state, at) => (isEntered[at - (at % machine.stateCount) + state] = 1));
  return !isEntered.includes(0);
}

/**
 * Finds a shortest sequence if the search can finish, and otherwise any sequence. For homing, the
 * machine must be minimal.
 */
export function findSequence(
  whole: Fsm,
  purpose: Purpose,
  shouldStop?: () => boolean,
  treeSteps = 30_000_000,
): Search {
  const kept = distinctSymbols(whole);
  const machine = withSymbols(whole, kept);
  if (purpose === 'synchronising' && machine.stateCount > 1 && mergesNothing(machine))
    return { status: 'none', pair: [0, 1] };
  const isPairwise = purpose !== 'distinguishing' && machine.stateCount > 1;
  const any = isPairwise ? pairByPair(machine, purpose, budget(60_000_000, shouldStop)) : undefined;
  if (any?.status === 'none') return any;
  const best = searchTree(machine, purpose, budget(treeSteps, shouldStop));
  const search = best.status === 'undecided' ? (any ?? best) : best;
  if (search.status !== 'found') return search;
  return { ...search, symbols: search.symbols.map((symbol) => kept[symbol]) };
}

/** The states that a sequence can end in, in ascending order. */
export function endsOf(machine: Fsm, symbols: readonly number[]): number[] {
  const ends = symbols.reduce(
    (states, symbol) => [...new Set(states.map((state) => nextOf(machine, state, symbol)))],
    indices(machine.stateCount),
  );
  return ends.sort((one, other) => one - other);
}
