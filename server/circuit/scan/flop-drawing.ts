import type { Circuit } from '../circuit';
import { membersOf } from '../../base/groups';
import type { Graph, GraphEdge, GraphNode } from '../../base/drawing/graph';
import { counted, grouped } from '../../base/wording';
import { feedsItself, type FlopGraph, flopGraphOf, tanglesOf } from './flop-graph';

const mostFlops = 20;
const mostEdges = 40;
const longestLabel = 16;

type Edge = readonly [from: number, to: number];

/** A shortest cycle through one flop of a tangle, not counting a self-loop. */
function cycleThrough(graph: FlopGraph, start: number, tangle: ReadonlySet<number>): Edge[] {
  const leadsTo = new Map([[start, start]]);
  const next = new Set(membersOf(graph.successors, start));
  for (const flop of leadsTo.keys()) {
    for (const earlier of membersOf(graph.predecessors, flop)) {
      if (!tangle.has(earlier) || leadsTo.has(earlier)) continue;
      leadsTo.set(earlier, flop);
      if (!next.has(earlier)) continue;
      const cycle: Edge[] = [[start, earlier]];
      for (let at = earlier; at !== start; at = leadsTo.get(at) as number)
        cycle.push([at, leadsTo.get(at) as number]);
      return cycle;
    }
  }
  return [];
}

/**
 * Picks short cycles to show of a graph that is too large to draw. Those that scan leaves unbroken
 * come first.
 */
function sampleOf(
  graph: FlopGraph,
  scanned: Uint8Array,
  unbroken: readonly Int32Array[],
): { flops: Set<number>; edges: Edge[] } {
  const flops = new Set<number>();
  const edges: Edge[] = [];
  const addCycles = (tangles: readonly Int32Array[]): void => {
    for (const tangle of tangles.toSorted((one, other) => other.length - one.length)) {
      if (flops.size >= mostFlops) return;
      const members = new Set(tangle);
      for (const start of tangle.toSorted((a, b) => scanned[b] - scanned[a]).slice(0, mostFlops)) {
        if (flops.has(start)) continue;
        const cycle = cycleThrough(graph, start, members);
        const size = flops.size + cycle.filter(([flop]) => !flops.has(flop)).length;
        if (size > mostFlops && flops.size > 0) continue;
        for (const [flop] of cycle.slice(0, mostFlops)) flops.add(flop);
        edges.push(...cycle.slice(0, mostFlops));
      }
    }
  };
  const addFlops = (isWanted: (flop: number) => boolean): void => {
    for (let flop = 0; flop < graph.flopCount && flops.size < mostFlops; flop++)
      if (isWanted(flop)) flops.add(flop);
  };
  addCycles(unbroken);
  addFlops((flop) => !scanned[flop] && feedsItself(graph, flop));
  if (flops.size === 0) addCycles(tanglesOf(graph));
  if (flops.size === 0) addFlops((flop) => feedsItself(graph, flop));
  if (graph.flopCount <= mostFlops || flops.size === 0) addFlops(() => true);
  return { flops, edges };
}

/** The flop graph before layout, as plain data, and the words that explain it. */
export function flopGraphView(
  { network, flops: cells, wiring }: Circuit,
  scanned: Uint8Array,
): { graph: Graph; caption: string } {
  const graph = flopGraphOf(network);
  const unbroken = tanglesOf(graph, scanned);
  const tangleOf = new Int32Array(graph.flopCount).fill(-1);
  unbroken.forEach((tangle, index) => tangle.forEach((flop) => (tangleOf[flop] = index)));
  const isOnCycle = (flop: number): boolean =>
    tangleOf[flop] >= 0 || (!scanned[flop] && feedsItself(graph, flop));

  const sample = sampleOf(graph, scanned, unbroken);
  const shown = [...sample.flops].sort((one, other) => one - other);
  const among = shown.flatMap((from) =>
    [...membersOf(graph.successors, from)]
      .filter((to) => sample.flops.has(to))
      .map((to): Edge => [from, to]),
  );
  const isSampled = ([from, to]: Edge): boolean =>
    from === to || sample.edges.some((edge) => edge[0] === from && edge[1] === to);
  const isCrowded = among.filter(([from, to]) => from !== to).length > mostEdges;
  const paths =
    isCrowded && sample.edges.length > 0 ? among.filter(isSampled) : among.slice(0, 2 * mostEdges);

  const nodes = shown.map((flop): GraphNode => {
    const name = wiring.cellName(cells[flop]);
    const remark = scanned[flop] ? ', scanned' : isOnCycle(flop) ? ', on an unbroken cycle' : '';
    return {
      label: name.length > longestLabel ? `…${name.slice(1 - longestLabel)}` : name,
      title: name + remark,
      highlight: scanned[flop] ? 'chosen' : isOnCycle(flop) ? 'alarm' : undefined,
      attributes: { 'data-cell': name },
    };
  });
  const edges = paths.map(([from, to]): GraphEdge => {
    const isUnbroken = from === to || (tangleOf[from] >= 0 && tangleOf[from] === tangleOf[to]);
    return {
      from: shown.indexOf(from),
      to: shown.indexOf(to),
      highlight: scanned[to] ? 'faint' : isUnbroken ? 'alarm' : undefined,
    };
  });

  const tangled = unbroken.reduce((sum, { length }) => sum + length, 0);
  const looped = cells.filter((_, flop) => tangleOf[flop] < 0 && isOnCycle(flop)).length;
  const sentences = [
    tangled + looped === 0 && 'No cycle is left unbroken.',
    tangled > 0 && `${counted(tangled, 'flop')} lie on unbroken cycles with others (red).`,
    looped > 0 &&
      `${counted(looped, 'unscanned flop')} ${looped === 1 ? 'lies' : 'lie'} only on a self-loop (red).`,
    shown.some((flop) => scanned[flop]) &&
      'Scanned flops are filled, and the paths that end in them dashed.',
    shown.length < cells.length &&
      `Shown: ${shown.length} of ${grouped(cells.length)} flops, those on short cycles first.`,
    paths.length < among.length &&
      `${grouped(among.length - paths.length)} of the ${grouped(among.length)} paths between these flops are left out.`,
  ];
  return {
    graph: { label: 'Flops and the paths between them', nodes, edges },
    caption: sentences.filter(Boolean).join(' '),
  };
}
