import { packed, strongComponents } from '../../base/components';
import { grouped } from '../../base/wording';
import {
  endOf,
  grouping,
  indices,
  type Fsm,
  type Moves,
  movesOf,
  nextOf,
  partOf,
  responseOf,
  transfer,
} from './fsm';
import { budget, findSequence, resolvePair, type Search } from './sequences';

const mostStates = 256;
const mostTransitions = 16_384;
const mostCycles = 200_000;

export interface Experiment {
  readonly status: 'found';
  /** The number of states checked. They form a set that the machine can never leave. */
  readonly stateCount: number;
  /**
   * Any machine with no more states that gives the same response is equivalent. This guarantee
   * needs a distinguishing sequence.
   */
  readonly isGuaranteed: boolean;
  /**
   * A synchronising or a homing sequence. After a homing sequence, its response selects one of the
   * `transfers`.
   */
  readonly prefix: readonly string[];
  readonly transfers?: readonly { outputs: readonly string[]; sequence: readonly string[] }[];
  /** The inputs after the prefix, cycle by cycle, and the response of a good machine. */
  readonly sequence: readonly string[];
  readonly outputs: readonly string[];
}

export type Checking =
  Experiment | { readonly status: 'none' | 'undecided'; readonly reason: string };

/** The sets of states that lead to one another and nowhere else. */
function closedParts(moves: Moves): number[][] {
  const { componentOf } = strongComponents(packed(moves.map((next) => [...next.keys()])));
  return [...grouping(moves.keys(), (state) => componentOf[state]).values()].filter((states) =>
    states.every((state) =>
      [...moves[state].keys()].every((next) => componentOf[next] === componentOf[state]),
    ),
  );
}

/** Identifies each state, and then verifies each transition, moving only along those already verified. */
function verifyingTour(machine: Fsm, start: number, identify: readonly number[]): number[] {
  const { stateCount, symbolCount } = machine;
  const moves = movesOf(machine);
  const symbols: number[] = [];
  let state = start;
  const apply = (sequence: readonly number[] = []): void => {
    for (const symbol of sequence) symbols.push(symbol);
    state = endOf(machine, state, sequence);
  };
  const unchecked = new Set(indices(stateCount));
  while (unchecked.size > 0 && symbols.length <= mostCycles) {
    apply(transfer(moves, state, (next) => unchecked.has(next)));
    unchecked.delete(state);
    // The second application identifies the state in which the first one ends.
    apply([...identify, ...identify]);
  }
  const verified = moves.map(() => new Map<number, number>());
  const nextSymbol = new Int32Array(stateCount);
  for (let left = stateCount * symbolCount; left > 0 && symbols.length <= mostCycles; left--) {
    apply(transfer(verified, state, (next) => nextSymbol[next] < symbolCount));
    const symbol = nextSymbol[state]++;
    const next = nextOf(machine, state, symbol);
    if (!verified[state].has(next)) verified[state].set(next, symbol);
    apply([symbol, ...identify]);
  }
  return symbols;
}

/** Follows each transition with each of a set of sequences that tell its end from every other state. */
function separatingTour(
  machine: Fsm,
  start: number,
  shouldStop: () => boolean,
): number[] | undefined {
  const states = indices(machine.stateCount);
  const spend = budget(200_000_000, shouldStop);
  const separators: (readonly number[])[][] = [];
  for (const state of states) {
    const own: (readonly number[])[] = [];
    for (let others = states.filter((other) => other !== state); others.length > 0;) {
      const search = resolvePair(machine, 'distinguishing', state, others[0], spend);
      if (search.status !== 'found' || !spend(50 * others.length * search.symbols.length))
        return undefined;
      const response = (from: number): string => responseOf(machine, from, search.symbols).join();
      const expected = response(state);
      others = others.filter((other) => response(other) === expected);
      own.push(search.symbols);
    }
    separators.push(own);
  }
  const due = states.map((state) =>
    indices(machine.symbolCount)
      .reverse()
      .flatMap((symbol) =>
        separators[nextOf(machine, state, symbol)].map((separator) => ({ symbol, separator })),
      ),
  );
  const moves = movesOf(machine);
  const symbols: number[] = [];
  for (let state = start; symbols.length <= mostCycles;) {
    const way = transfer(moves, state, (next) => due[next].length > 0);
    if (!way) break;
    const [{ symbol, separator }] = due[endOf(machine, state, way)].splice(-1);
    const piece = [...way, symbol, ...separator];
    for (const applied of piece) symbols.push(applied);
    state = endOf(machine, state, piece);
  }
  return symbols;
}

/** A sequence that checks every transition of a minimal machine through its pins. */
export function checkingExperiment(
  machine: Fsm,
  homing: Search,
  shouldStop: () => boolean,
): Checking {
  const tooLarge = {
    status: 'undecided',
    reason: `The limit is ${mostStates} states, ${grouped(mostTransitions)} transitions and ${grouped(mostCycles)} cycles.`,
  } as const;
  const gaveUp = { status: 'undecided', reason: 'The search reached its limit.' } as const;
  const moves = movesOf(machine);
  const parts = closedParts(moves);
  if (parts.length > 1)
    return {
      status: 'none',
      reason: `The states fall into ${grouped(parts.length)} parts that cannot be left, so no one run visits them all.`,
    };
  const [states] = parts;
  if (states.length > mostStates || states.length * machine.symbolCount > mostTransitions)
    return tooLarge;
  const core = partOf(machine, states, (state) => states.indexOf(state));

  const reset = findSequence(machine, 'synchronising', shouldStop);
  const prefix = reset.status === 'found' ? reset : homing;
  if (prefix.status !== 'found') return gaveUp;
  if (prefix === homing && machine.stateCount > mostStates) return tooLarge;
  // The closed part cannot be left, so a reset from every state ends inside it.
  const start = prefix === reset ? endOf(machine, 0, prefix.symbols) : states[0];
  const identify = findSequence(core, 'distinguishing', shouldStop);
  const symbols =
    identify.status === 'found'
      ? verifyingTour(core, states.indexOf(start), identify.symbols)
      : separatingTour(core, states.indexOf(start), shouldStop);
  if (!symbols) return gaveUp;
  if (symbols.length > mostCycles) return tooLarge;

  const homed = (state: number): string[] => responseOf(machine, state, prefix.symbols);
  const transfers = (): Experiment['transfers'] =>
    Array.from(
      grouping(indices(machine.stateCount), (state) => homed(state).join()).values(),
      ([state]) => ({
        outputs: homed(state),
        sequence: (
          transfer(
            moves,
            endOf(machine, state, prefix.symbols),
            (next) => next === start,
          ) as number[]
        ).map(machine.inputText),
      }),
    );
  return {
    status: 'found',
    stateCount: states.length,
    isGuaranteed: identify.status === 'found',
    prefix: prefix.symbols.map(machine.inputText),
    transfers: prefix === reset ? undefined : transfers(),
    sequence: symbols.map(machine.inputText),
    outputs: responseOf(machine, start, symbols),
  };
}
