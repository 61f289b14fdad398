import type { ShrinkingGraph } from './shrinking-graph';

/** Branching on a larger component would not finish, and this bounds the depth of the recursion. */
const largestSearched = 600;

export interface FeedbackSet {
  readonly vertices: readonly number[];
  /** No feedback vertex set is smaller than this. */
  readonly lowerBound: number;
}

function byTraffic(graph: ShrinkingGraph): number[] {
  graph.budget.steps -= graph.vertices.size;
  return Array.from(graph.vertices, ([vertex, { before, after }]) => [
    vertex,
    before.size * after.size,
  ])
    .sort((one, other) => other[1] - one[1])
    .map(([vertex]) => vertex);
}

/** A shortest cycle through a vertex that avoids the `closed` ones. */
function cycleThrough(
  graph: ShrinkingGraph,
  start: number,
  closed?: ReadonlySet<number>,
): number[] | undefined {
  const cameFrom = new Map([[start, start]]);
  const { before } = graph.at(start);
  for (const vertex of cameFrom.keys()) {
    for (const next of graph.at(vertex).after) {
      graph.budget.steps--;
      if (cameFrom.has(next) || closed?.has(next)) continue;
      cameFrom.set(next, vertex);
      if (!before.has(next)) continue;
      const cycle = [start];
      for (let at = next; at !== start; at = cameFrom.get(at) as number) cycle.push(at);
      return cycle;
    }
  }
  return undefined;
}

/**
 * Takes the vertices of highest degree until no cycle is left, then drops those that are not
 * needed.
 */
function greedySet(graph: ShrinkingGraph): number[] {
  const rest = graph.copy();
  while (rest.vertices.size > 0) {
    for (const vertex of byTraffic(rest).slice(0, Math.ceil(rest.vertices.size / 50))) {
      if (rest.vertices.has(vertex)) rest.take(vertex);
      rest.contract();
    }
  }
  const set = new Set(rest.taken);
  const floor = graph.budget.steps / 2;
  for (const vertex of rest.taken.reverse()) {
    if (graph.budget.steps > floor && !cycleThrough(graph, vertex, set)) set.delete(vertex);
  }
  return [...set];
}

/**
 * Bounds the set from below by disjoint subgraphs. A cycle needs one vertex, and a two-way clique
 * all but one.
 */
function lowerBoundOf(graph: ShrinkingGraph): number {
  const rest = graph.copy();
  let bound = 0;
  for (const vertex of byTraffic(rest).reverse()) {
    if (bound > 0 && graph.budget.steps <= 0) break;
    if (!rest.vertices.has(vertex)) continue;
    const clique = [vertex];
    for (const next of rest.at(vertex).after)
      if (clique.every((member) => rest.isTwoWay(member, next))) clique.push(next);
    const part = clique.length > 1 ? clique : cycleThrough(rest, vertex);
    if (part) bound += Math.max(1, clique.length - 1);
    for (const member of part ?? clique) rest.remove(member);
    rest.contract();
  }
  return bound + rest.taken.length;
}

/**
 * Finds the smallest set with fewer than `limit` vertices, if one exists and the budget lasts. It
 * destroys the graph.
 */
function search(graph: ShrinkingGraph, limit: number): number[] | undefined {
  graph.reduce();
  if (graph.budget.steps <= 0) return undefined;
  const set = graph.taken;
  const parts = graph.components().map((members) => graph.copy(members));
  const bounds = parts.map(lowerBoundOf);
  let slack = bounds.reduce((left, bound) => left - bound, limit - set.length);
  if (slack <= 0) return undefined;
  for (const [index, part] of parts.entries()) {
    const [busiest] = byTraffic(part);
    const spared = part.copy();
    spared.bypass(busiest);
    part.take(busiest);
    const taking = search(part, bounds[index] + slack);
    const best =
      taking?.length === bounds[index]
        ? taking
        : (search(spared, taking?.length ?? bounds[index] + slack) ?? taking);
    if (!best) return undefined;
    slack -= best.length - bounds[index];
    set.push(...best);
  }
  return set;
}

/**
 * Finds a feedback vertex set, which is a minimum one if the graph's budget lasts. It destroys the
 * graph.
 */
export function feedbackSetOf(graph: ShrinkingGraph): FeedbackSet {
  graph.reduce();
  // Every component is bounded before any search starts, because one search may spend the whole
  // budget.
  const parts = graph
    .components()
    .sort((one, other) => one.length - other.length)
    .map((members) => {
      const part = graph.copy(members);
      part.contract();
      const forced = part.taken.splice(0);
      return { part, forced, set: greedySet(part), bound: lowerBoundOf(part) };
    });
  let lowerBound = graph.taken.length;
  const sets = parts.map(({ part, forced, bound, set }) => {
    const isSearched = bound < set.length && part.vertices.size <= largestSearched;
    const best = (isSearched && search(part, set.length)) || set;
    lowerBound += forced.length + (isSearched && graph.budget.steps > 0 ? best.length : bound);
    return forced.concat(best);
  });
  return { vertices: graph.taken.concat(sets.flat()), lowerBound };
}
