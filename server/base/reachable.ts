/** The starts and all that can be reached from them. The set iterates in breadth-first order. */
export function reachable<Vertex>(
  starts: Iterable<Vertex>,
  neighboursOf: (vertex: Vertex) => Iterable<Vertex>,
): Set<Vertex> {
  const reached = new Set(starts);
  for (const vertex of reached) for (const next of neighboursOf(vertex)) reached.add(next);
  return reached;
}
