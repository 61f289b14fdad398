import type { Graph, GraphEdge } from '../../base/drawing/graph';
import { reachable } from '../../base/reachable';
import { bitsText } from './enumeration';
import { grouping, indices, type Fsm, movesOf, nextOf, transfer } from './fsm';

export const mostListedStates = 256;
const mostListedTransitions = 16_384;
export const mostDrawnStates = 16;
export const mostDrawnEdges = 80;
const statesThatCrowd = 8;
const edgesThatCrowd = 24;
const longestEdgeLabel = 12;

export interface StateRow {
  readonly state: string;
  /** A shortest transfer sequence from the reset state, if there is one. */
  readonly fromReset?: readonly string[];
  /** In `inputs`, "-" stands for either bit. */
  readonly moves: readonly { inputs: readonly string[]; outputs: string; next: string }[];
}

/**
 * Covers exactly these vectors with cubes, in which "-" stands for either bit. It stops after
 * `most` cubes.
 */
export function patternsOf(vectors: readonly string[], most = Infinity): string[] {
  const width = vectors[0]?.length ?? 0;
  const all = new Set(vectors.map((bits) => parseInt(`0${bits}`, 2)));
  const open = new Set(all);
  const patterns: string[] = [];
  for (const first of open) {
    if (patterns.length === most) break;
    let covered = [first];
    const pattern = Array.from(bitsText(first, width), (bit, place) => {
      const mirrored = covered.map((vector) => vector ^ (1 << (width - 1 - place)));
      if (!mirrored.every((vector) => all.has(vector))) return bit;
      covered = covered.concat(mirrored);
      return '-';
    });
    for (const vector of covered) open.delete(vector);
    patterns.push(pattern.join(''));
  }
  return patterns;
}

/** The symbols that synchronise the machine in one cycle. */
export function resettingSymbols({ next, stateCount, symbolCount }: Fsm): number[] {
  return indices(symbolCount).filter((symbol) =>
    next
      .subarray(symbol * stateCount, (symbol + 1) * stateCount)
      .every((state, _, all) => state === all[0]),
  );
}

function movesFrom(machine: Fsm, state: number, symbols: readonly number[]): StateRow['moves'] {
  const alike = grouping(
    symbols,
    (symbol) => `${nextOf(machine, state, symbol)} ${machine.outputText(state, symbol)}`,
  );
  return Array.from(alike.values(), (group) => ({
    inputs: patternsOf(group.map(machine.inputText)),
    outputs: machine.outputText(state, group[0]),
    next: machine.stateText(nextOf(machine, state, group[0])),
  }));
}

const isListable = ({ stateCount, next }: Fsm): boolean =>
  stateCount <= mostListedStates && next.length <= mostListedTransitions;

export function stateTable(machine: Fsm, resetState?: number): StateRow[] | undefined {
  if (!isListable(machine)) return undefined;
  const moves = movesOf(machine);
  return indices(machine.stateCount).map((state) => ({
    state: machine.stateText(state),
    fromReset:
      resetState === undefined
        ? undefined
        : transfer(moves, resetState, (next) => next === state)?.map(machine.inputText),
    moves: movesFrom(machine, state, indices(machine.symbolCount)),
  }));
}

/**
 * The state diagram before layout, with its caption. It is undefined if it would be too large to
 * read.
 */
export function stateDiagram(
  machine: Fsm,
  resetState?: number,
): { graph: Graph; caption: string } | undefined {
  const moves = movesOf(machine);
  const reached = reachable(resetState === undefined ? moves.keys() : [resetState], (state) =>
    moves[state].keys(),
  );
  const states = [
    ...new Set([...reached, ...(machine.stateCount > statesThatCrowd ? [] : moves.keys())]),
  ];
  if (
    states.length > mostDrawnStates ||
    states.length * machine.symbolCount > mostListedTransitions
  )
    return undefined;

  const resets = new Set(
    resettingSymbols(machine).filter((symbol) => nextOf(machine, 0, symbol) === resetState),
  );
  const hidesResets =
    resets.size > 0 && states.reduce((sum, state) => sum + moves[state].size, 0) > edgesThatCrowd;
  const symbols = indices(machine.symbolCount).filter(
    (symbol) => !hidesResets || !resets.has(symbol),
  );
  const names = states.map(machine.stateText);
  const edges = states.flatMap((state, from) =>
    Array.from(
      grouping(movesFrom(machine, state, symbols), ({ next }) => next),
      ([next, alike]): GraphEdge => {
        const lines = alike.flatMap(({ inputs, outputs }) =>
          inputs.map((bits) => `${bits}/${outputs}`),
        );
        const shown = (lines.length > 3 ? [...lines.slice(0, 2), '…'] : lines).map((line) =>
          line.length > longestEdgeLabel ? `${line.slice(0, longestEdgeLabel - 1)}…` : line,
        );
        return {
          from,
          to: names.indexOf(next),
          label: shown.join('\n'),
          title: `${names[from]} → ${next}\n${lines.slice(0, 40).join('\n')}`,
          highlight: reached.has(state) ? undefined : 'faint',
        };
      },
    ),
  );
  if (edges.length > mostDrawnEdges) return undefined;
  const nodes = states.map((state, index) => ({
    label: names[index],
    highlight:
      state === resetState
        ? ('chosen' as const)
        : reached.has(state)
          ? undefined
          : ('faint' as const),
  }));
  const sentences = [
    'An arrow reads inputs/outputs, and - is either bit.',
    resetState !== undefined && 'The reset state is filled.',
    reached.size < machine.stateCount &&
      `States that cannot follow a reset are ${states.length < machine.stateCount ? 'left out' : 'faint'}.`,
    hidesResets && 'Inputs that lead to the reset state from everywhere are left out.',
  ];
  return {
    graph: { label: 'State diagram', nodes, edges, isOrdered: resetState !== undefined },
    caption: sentences.filter(Boolean).join(' '),
  };
}
