import { membersOf, sizeOf } from '../../base/groups';
import { NodeQueue } from '../node-queue';
import type { GateGraph } from './gate-graph';

/** Two paths from the stem to the gate have only their ends in common. Both are vertices. */
export interface Loop {
  readonly stem: number;
  readonly gate: number;
}

/** What keeps a circuit out of a class. */
export type Obstacle =
  | { readonly kind: 'loop'; readonly loop: Loop }
  | { readonly kind: 'inner-stem' | 'escape'; readonly loop: Loop; readonly vertex: number }
  | {
      readonly kind: 'overlap' | 'same-gate' | 'unrelated-stems' | 'closes-twice';
      readonly loop: Loop;
      readonly other: Loop;
    };

/** Karimi's classes, each with the obstacles that it cannot have. A circuit is in the first that fits. */
const classes = [
  ['tree', ['loop']],
  ['simple', ['inner-stem', 'overlap']],
  ['nested', ['inner-stem', 'same-gate']],
  ['totally nested', ['escape', 'unrelated-stems', 'closes-twice']],
  ['connected', ['unrelated-stems', 'closes-twice']],
  ['general', []],
] as const;
export type CircuitClass = (typeof classes)[number][0];

export interface Reconvergence {
  /** It is absent if the budget ran out before the class was certain. */
  readonly circuitClass?: CircuitClass;
  /** Why the circuit is not in the next stricter class. */
  readonly obstacle?: Obstacle;
  /** Only the first loops are listed. */
  readonly loops: readonly Loop[];
  readonly loopCount: number;
  /** It is false if the budget ran out, and there may then be more loops. */
  readonly isCounted: boolean;
}

class OutOfSteps extends Error {}

/** The vertices strictly between a loop's ends, in level order. */
export function bodyOf(graph: GateGraph, loop: Loop): number[] {
  return new LoopFinder(graph, Infinity).bodyOf(loop);
}

export function reconvergenceOf(
  graph: GateGraph,
  mostLoops: number,
  mostSteps = 1e8,
): Reconvergence {
  const finder = new LoopFinder(graph, mostSteps);
  const classifier = new Classifier(graph, finder);
  const loops: Loop[] = [];
  let [loopCount, isCounted] = [0, true];
  try {
    for (let stem = 0; stem < graph.netOf.length; stem++) {
      if (sizeOf(graph.fanout, stem) < 2) continue;
      const found = finder.loopsOf(stem, membersOf(graph.fanout, stem));
      loopCount += found.length;
      for (const loop of found) if (loops.length < mostLoops) loops.push(loop);
      classifier.add(found);
    }
  } catch (error) {
    if (!(error instanceof OutOfSteps)) throw error;
    isCounted = false;
  }
  const { circuitClass, obstacle } = classifier.verdict();
  const isSure = isCounted || circuitClass === 'general';
  return { ...(isSure && { circuitClass, obstacle }), loops, loopCount, isCounted };
}

class LoopFinder {
  private readonly queue: NodeQueue;
  /** By vertex, in one sweep: the child of the stem that dominates it, which is a vertex or `~edge`. */
  private readonly dominator: Int32Array;
  private readonly sweepOf: Int32Array;
  private sweep = 0;

  constructor(
    private readonly graph: GateGraph,
    private stepsLeft: number,
  ) {
    this.queue = new NodeQueue(graph.netOf.length);
    this.dominator = new Int32Array(graph.netOf.length);
    this.sweepOf = new Int32Array(graph.netOf.length);
  }

  spend(steps: number): void {
    if ((this.stepsLeft -= steps) < 0) throw new OutOfSteps();
  }

  /** A gate closes a loop if its inputs lie under different children of the stem in the dominator tree. */
  loopsOf(stem: number, branches: Iterable<number>): Loop[] {
    const { queue, dominator, sweepOf } = this;
    const { to, fanout } = this.graph;
    const sweep = ++this.sweep;
    const closing = new Set<number>();
    const arrive = (vertex: number, under: number): void => {
      if (sweepOf[vertex] !== sweep) {
        sweepOf[vertex] = sweep;
        dominator[vertex] = under;
        queue.add(vertex);
      } else if (dominator[vertex] !== under) closing.add((dominator[vertex] = vertex));
    };
    for (const edge of branches) arrive(to[edge], ~edge);
    while (!queue.isEmpty) {
      const vertex = queue.take();
      // The last vertex left dominates all that follows.
      if (queue.isEmpty) break;
      this.spend(1 + sizeOf(fanout, vertex));
      for (let at = fanout.start[vertex]; at < fanout.start[vertex + 1]; at++)
        arrive(to[fanout.members[at]], dominator[vertex]);
    }
    return [...closing].sort((a, b) => a - b).map((gate) => ({ stem, gate }));
  }

  /** The vertices that `first` reaches, itself included, up to `last` in level order. */
  coneOf(first: number, last: number): Set<number> {
    const { to, fanout } = this.graph;
    const cone = new Set([first]);
    for (const vertex of cone) {
      this.spend(10 + sizeOf(fanout, vertex));
      for (const edge of membersOf(fanout, vertex)) if (to[edge] <= last) cone.add(to[edge]);
    }
    return cone;
  }

  bodyOf({ stem, gate }: Loop): number[] {
    const { from, fanin } = this.graph;
    const cone = this.coneOf(stem, gate);
    const body = new Set([gate]);
    for (const vertex of body)
      for (const edge of membersOf(fanin, vertex)) if (cone.has(from[edge])) body.add(from[edge]);
    return [...body].filter((vertex) => vertex !== stem && vertex !== gate).sort((a, b) => a - b);
  }
}

class Classifier {
  private readonly obstacles = new Map<Obstacle['kind'], Obstacle>();
  /** By vertex: the loops that have it in their body, and those that it closes. */
  private readonly through = new Map<number, Loop[]>();
  private readonly closedBy = new Map<number, Loop[]>();
  /** By vertex: whether some route leads from it to an exit. */
  private readonly isLive: Uint8Array;

  constructor(
    private readonly graph: GateGraph,
    private readonly finder: LoopFinder,
  ) {
    this.isLive = Uint8Array.from(graph.exits, (count) => Number(count > 0));
    for (let edge = graph.to.length - 1; edge >= 0; edge--)
      this.isLive[graph.from[edge]] |= this.isLive[graph.to[edge]];
  }

  verdict(): { circuitClass: CircuitClass; obstacle?: Obstacle } {
    let obstacle: Obstacle | undefined;
    for (const [circuitClass, kinds] of classes) {
      const found = kinds.map((kind) => this.obstacles.get(kind)).find(Boolean);
      if (!found) return { circuitClass, obstacle };
      obstacle = found;
    }
    throw new Error('The last class has no obstacles.');
  }

  /** Takes the loops of one stem. Stems come in level order. */
  add(loops: readonly Loop[]): void {
    const isSettled = (): boolean => this.verdict().circuitClass === 'general';
    if (loops.length > 1 && !isSettled()) this.checkPairs(loops[0].stem);
    for (const loop of loops) if (!isSettled()) this.checkLoop(loop);
  }

  private note(obstacle: Obstacle): void {
    if (!this.obstacles.has(obstacle.kind)) this.obstacles.set(obstacle.kind, obstacle);
  }

  private checkPairs(stem: number): void {
    const branches = membersOf(this.graph.fanout, stem);
    for (let second = 1; second < branches.length; second++) {
      for (let first = 0; first < second && !this.obstacles.has('closes-twice'); first++) {
        this.finder.spend(10);
        const [loop, other] = this.finder.loopsOf(stem, [branches[first], branches[second]]);
        if (other) this.note({ kind: 'closes-twice', loop, other });
      }
    }
  }

  private checkLoop(loop: Loop): void {
    const { graph, finder, through, closedBy } = this;
    this.note({ kind: 'loop', loop });
    const body = finder.bodyOf(loop);
    const inside = new Set([...body, loop.gate]);
    const overlapping = new Set(through.get(loop.gate));
    const file = (lists: Map<number, Loop[]>, vertex: number): void => {
      if (!lists.get(vertex)?.push(loop)) lists.set(vertex, [loop]);
    };
    for (const vertex of body) {
      const readers = membersOf(graph.fanout, vertex).map((edge) => graph.to[edge]);
      if (readers.length + graph.exits[vertex] > 1) this.note({ kind: 'inner-stem', loop, vertex });
      if (graph.exits[vertex] > 0 || readers.some((at) => !inside.has(at) && this.isLive[at]))
        this.note({ kind: 'escape', loop, vertex });
      for (const others of [through.get(vertex) ?? [], closedBy.get(vertex) ?? []]) {
        finder.spend(5 * others.length);
        for (const other of others) overlapping.add(other);
      }
      file(through, vertex);
    }
    file(closedBy, loop.gate);
    for (const other of overlapping) {
      this.note({ kind: 'overlap', loop, other });
      if (other.gate === loop.gate) this.note({ kind: 'same-gate', loop, other });
      if (this.obstacles.has('unrelated-stems')) continue;
      if (!finder.coneOf(other.stem, loop.stem).has(loop.stem))
        this.note({ kind: 'unrelated-stems', loop, other });
    }
  }
}
