import { packed, strongComponents } from '../../base/components';

/**
 * The steps that are left. Counting work instead of time keeps the result the same on every
 * machine.
 */
export interface Budget {
  steps: number;
}

interface Vertex {
  readonly before: Set<number>;
  readonly after: Set<number>;
}

/**
 * A directed graph under the reductions that keep a smallest feedback vertex set within reach:
 * those of Levy and Low, "A Contraction Algorithm for Finding Small Cycle Cutsets", and of Lin and
 * Jou, "On Computing the Minimum Feedback Vertex Set of a Directed Graph by Contraction Operations".
 */
export class ShrinkingGraph {
  readonly vertices = new Map<number, Vertex>();
  /** The vertices put in the set so far. */
  readonly taken: number[] = [];
  private changed: number[] = [];

  constructor(readonly budget: Budget) {}

  at(vertex: number): Vertex {
    return this.vertices.get(vertex) as Vertex;
  }

  join(from: number, to: number): void {
    for (const vertex of [from, to]) {
      if (this.vertices.has(vertex)) continue;
      this.vertices.set(vertex, { before: new Set(), after: new Set() });
      this.changed.push(vertex);
    }
    this.at(from).after.add(to);
    this.at(to).before.add(from);
    this.budget.steps--;
  }

  /** Copies the subgraph of some vertices, with `taken` empty. */
  copy(members: Iterable<number> = this.vertices.keys()): ShrinkingGraph {
    const part = new ShrinkingGraph(this.budget);
    const kept = new Set(members);
    for (const from of kept)
      for (const to of this.at(from).after) if (kept.has(to)) part.join(from, to);
    return part;
  }

  remove(vertex: number): void {
    const { before, after } = this.at(vertex);
    for (const from of before) this.cut(from, vertex);
    for (const to of after) this.cut(vertex, to);
    this.vertices.delete(vertex);
  }

  take(vertex: number): void {
    this.taken.push(vertex);
    this.remove(vertex);
  }

  /** Rules a vertex out of the set: each cycle through it must be broken elsewhere. */
  bypass(vertex: number): void {
    const { before, after } = this.at(vertex);
    for (const from of before) for (const to of after) this.join(from, to);
    this.remove(vertex);
  }

  /** Applies the single-vertex reductions wherever the graph has changed. */
  contract(): void {
    for (const vertex of this.changed) {
      const ends = this.vertices.get(vertex);
      if (!ends) continue;
      if (ends.after.has(vertex)) this.take(vertex);
      else if (ends.before.size <= 1 || ends.after.size <= 1) this.bypass(vertex);
    }
    this.changed = [];
  }

  /** Applies every reduction until none fits or the budget is spent. */
  reduce(): void {
    do {
      this.contract();
      if (this.budget.steps <= 0) return;
      this.cutOneWayBridges();
      this.cutDominatedEdges();
      this.takeCliques();
    } while (this.changed.length > 0);
  }

  /** The strongly connected components, by the edges that pass a test. */
  components(counts: (from: number, to: number) => boolean = () => true): number[][] {
    const names = [...this.vertices.keys()];
    const indexOf = new Map(names.map((vertex, index) => [vertex, index]));
    const edges = packed(
      names.map((from) =>
        [...this.at(from).after]
          .filter((to) => counts(from, to))
          .map((to) => indexOf.get(to) as number),
      ),
    );
    this.budget.steps -= 4 * names.length + edges.members.length;
    const { count, componentOf } = strongComponents(edges);
    const components = Array.from({ length: count }, (): number[] => []);
    names.forEach((vertex, index) => components[componentOf[index]].push(vertex));
    return components;
  }

  isTwoWay(one: number, other: number): boolean {
    const { before, after } = this.at(one);
    this.budget.steps--;
    return before.has(other) && after.has(other);
  }

  private cut(from: number, to: number): void {
    this.at(from).after.delete(to);
    this.at(to).before.delete(from);
    this.changed.push(from, to);
    this.budget.steps--;
  }

  /**
   * Every two-way pair puts one vertex in the set anyway, so a one-way edge matters only on a cycle
   * of one-way edges.
   */
  private cutOneWayBridges(): void {
    for (const component of this.components((from, to) => !this.isTwoWay(from, to))) {
      const members = new Set(component);
      for (const from of component) {
        for (const to of this.at(from).after)
          if (!members.has(to) && !this.isTwoWay(from, to)) this.cut(from, to);
      }
    }
  }

  /** An edge does not matter if every cycle through it has a short cut. */
  private cutDominatedEdges(): void {
    const covers = (vertex: number, ends: Set<number>, others: Set<number>): boolean => {
      for (const end of ends) if (!this.isTwoWay(vertex, end) && !others.has(end)) return false;
      return true;
    };
    for (const [from, { before, after }] of this.vertices) {
      if (this.budget.steps <= 0) return;
      for (const to of after) {
        if (before.has(to)) continue;
        const next = this.at(to);
        if (covers(from, before, next.before) || covers(to, next.after, after)) this.cut(from, to);
      }
    }
  }

  /**
   * The set needs all but one vertex of a clique. It is safe to spare a vertex that has no edges
   * outside the clique.
   */
  private takeCliques(): void {
    for (const [vertex, { before, after }] of this.vertices) {
      if (before.size !== after.size) continue;
      const clique = [vertex, ...after];
      const isClique = clique.every((one, index) =>
        clique.every((other, at) => at <= index || this.isTwoWay(one, other)),
      );
      if (isClique) for (const other of clique.slice(1)) this.take(other);
    }
  }
}
