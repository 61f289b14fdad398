import { InputError } from '../../base/errors';
import { membersOf } from '../../base/groups';
import { counted } from '../../base/wording';
import type { Network } from '../network';
import { Balance } from './balance';
import { feedbackSetOf } from './feedback-set';
import { feedsItself, type FlopGraph, flopGraphOf, tanglesOf, tooManyPaths } from './flop-graph';
import { ShrinkingGraph } from './shrinking-graph';
import { balanceStrongly } from './strong-balance';

/** The last four are the classes of Kim, Agrawal and Saluja, "Combinational Test Generation for Various Classes of Acyclic Sequential Circuits". */
export const scanStrategies = [
  'full',
  'none',
  'acyclic',
  'internally-balanced',
  'balanced',
  'strongly-balanced',
] as const;

export type ScanStrategy = (typeof scanStrategies)[number];

export interface SelectionOptions {
  readonly strategy: ScanStrategy;
  /** A flop may feed itself and stay unscanned. Only `acyclic` reads this. */
  readonly keepSelfLoops?: boolean;
  /** By flop: 1 if it must not be scanned. */
  readonly excluded?: Uint8Array;
}

export interface Selection {
  /** By flop. */
  readonly scanned: Uint8Array;
  /** No selection of this class scans fewer flops. `full` and `none` have no bound. */
  readonly lowerBound?: number;
  /** The choice is proved to be a smallest one. */
  readonly isExact: boolean;
}

/** The class cannot be reached while these flops are excluded. */
export class ExclusionError extends InputError {
  constructor(
    readonly strategy: ScanStrategy,
    readonly flops: readonly number[],
  ) {
    super(
      `The design cannot be made ${strategy.replace('-', ' ')} because of ${counted(flops.length, 'excluded flop')}.`,
    );
  }
}

const searchSteps = 20_000_000;
const mostTangledEdges = 4_000_000;

const countOf = (flags: Uint8Array): number => flags.reduce((sum, flag) => sum + flag, 0);

function breakCycles(
  graph: FlopGraph,
  { strategy, keepSelfLoops, excluded }: Required<SelectionOptions>,
): { scanned: Uint8Array; lowerBound: number } {
  const scanned = excluded.map((_, flop) => Number(!keepSelfLoops && feedsItself(graph, flop)));
  const blocked = excluded.map((isExcluded, flop) => isExcluded & scanned[flop]);
  const scannable = excluded.map((isExcluded) => 1 - isExcluded);
  for (const tangle of tanglesOf(graph, scannable)) for (const flop of tangle) blocked[flop] = 1;
  if (blocked.includes(1))
    throw new ExclusionError(
      strategy,
      [...blocked.keys()].filter((flop) => blocked[flop]),
    );

  const budget = { steps: mostTangledEdges };
  const tangled = new ShrinkingGraph(budget);
  for (const tangle of tanglesOf(graph, scanned)) {
    const members = new Set(tangle);
    for (const from of tangle) {
      for (const to of membersOf(graph.successors, from))
        if (to !== from && members.has(to)) tangled.join(from, to);
      if (budget.steps < 0) throw tooManyPaths(graph.flopCount);
    }
  }
  budget.steps += searchSteps;
  for (const [flop, { before, after }] of tangled.vertices) {
    if (!excluded[flop]) continue;
    if (before.size * after.size > Math.min(budget.steps, mostTangledEdges))
      throw tooManyPaths(graph.flopCount);
    tangled.bypass(flop);
  }
  budget.steps = searchSteps;
  const selfLoops = countOf(scanned);
  const { vertices, lowerBound } = feedbackSetOf(tangled);
  for (const flop of vertices) scanned[flop] = 1;
  return { scanned, lowerBound: selfLoops + lowerBound };
}

/**
 * Each class starts from the selection for the next stricter class, so it never scans more flops.
 */
function balance(
  network: Network,
  strategy: ScanStrategy,
  excluded: Uint8Array,
  acyclic: Uint8Array,
): Uint8Array {
  const strong = balanceStrongly(flopGraphOf(network), excluded);
  let { obstacles } = strong;
  let best = obstacles.length === 0 ? strong.scanned : undefined;
  const relax = (splitsInputs: boolean): void => {
    const search = new Balance(network, splitsInputs);
    // Scanning one more flop never upsets the balance, so this decides whether the class is in reach.
    const start = best ?? excluded.map((isExcluded) => 1 - isExcluded);
    obstacles = search.obstacles(start);
    if (obstacles.length > 0) return;
    const isEnough = countOf(acyclic) < countOf(start) && search.obstacles(acyclic).length === 0;
    best = isEnough ? acyclic : search.improve(start, excluded, countOf(acyclic));
  };
  if (strategy !== 'strongly-balanced') relax(false);
  if (strategy === 'internally-balanced') relax(true);
  if (!best) throw new ExclusionError(strategy, obstacles);
  return best;
}

/** Chooses the flops to scan. Throws an `ExclusionError`, or an `InputError` if the flop graph is too large. */
export function selectFlops(network: Network, options: SelectionOptions): Selection {
  const { strategy, excluded = new Uint8Array(network.flopCount) } = options;
  if (strategy === 'none') return { scanned: new Uint8Array(network.flopCount), isExact: true };
  if (strategy === 'full')
    return { scanned: excluded.map((isExcluded) => 1 - isExcluded), isExact: true };
  const keepSelfLoops = strategy === 'acyclic' && (options.keepSelfLoops ?? false);
  const acyclic = breakCycles(flopGraphOf(network), { strategy, keepSelfLoops, excluded });
  const scanned =
    strategy === 'acyclic'
      ? acyclic.scanned
      : balance(network, strategy, excluded, acyclic.scanned);
  const { lowerBound } = acyclic;
  return { scanned, lowerBound, isExact: countOf(scanned) === lowerBound };
}
