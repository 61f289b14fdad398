/** A function: the index of its root in a `Bdd`. Equal functions have equal indices. */
export type BddNode = number;
export const zero: BddNode = 0;
export const one: BddNode = 1;

/** Values of some variables, each as `2 * variable + value`, in variable order. */
export type Cube = readonly number[];

export interface BddLimits {
  readonly mostNodes: number;
  readonly shouldStop?: () => boolean;
}

/** The diagram passed a limit, or was told to stop. Nothing is known of the function that was being built. */
export class BddLimitError extends Error {}

/** Operations recurse once for each variable, and this many fit any thread's stack. */
export const mostVariables = 2500;
const stepsBetweenChecks = 0x3fff;
/** A lossy cache can make an operation repeat itself without making new nodes. */
const stepsPerNode = 50;

/** Bryant's reduced ordered binary decision diagrams. Variable 0 is at the top. Nodes are never freed. */
export class Bdd {
  nodeCount = 2;
  /** Four words a node: its variable, its low and high child, and the next node of its bucket. */
  private nodes = new Int32Array(4 << 8);
  private buckets = new Int32Array(1 << 8);
  /** Four words an entry: the operands of `ite`, and its result. */
  private cache = new Int32Array(4 << 8);
  private steps = 0;

  constructor(
    readonly variableCount: number,
    private readonly limits: BddLimits,
  ) {
    if (variableCount > mostVariables) throw new BddLimitError();
    this.nodes[4 * zero] = this.nodes[4 * one] = variableCount;
  }

  variable(index: number): BddNode {
    return this.node(index, zero, one);
  }

  /** The variable at the root, or `variableCount` for a constant. */
  top(f: BddNode): number {
    return this.nodes[4 * f];
  }

  /** The cofactor of a function by a variable at or above its root. */
  child(f: BddNode, variable: number, value: number): BddNode {
    return this.nodes[4 * f] === variable ? this.nodes[4 * f + 1 + value] : f;
  }

  not(f: BddNode): BddNode {
    return this.ite(f, zero, one);
  }

  and(f: BddNode, g: BddNode): BddNode {
    return f < g ? this.ite(f, g, zero) : this.ite(g, f, zero);
  }

  or(f: BddNode, g: BddNode): BddNode {
    return f < g ? this.ite(f, one, g) : this.ite(g, one, f);
  }

  xor(f: BddNode, g: BddNode): BddNode {
    return this.ite(f, this.not(g), g);
  }

  /** If `f` then `g` else `h`. */
  ite(f: BddNode, g: BddNode, h: BddNode): BddNode {
    if (f === one || g === h) return g;
    if (f === zero) return h;
    if ((g === one || g === f) && (h === zero || h === f)) return f;
    let slot = 4 * (hash(f, g, h) & (this.buckets.length - 1));
    let { cache } = this;
    if (cache[slot] === f && cache[slot + 1] === g && cache[slot + 2] === h) return cache[slot + 3];
    if ((++this.steps & stepsBetweenChecks) === 0) this.checkSteps();

    const top = Math.min(this.top(f), this.top(g), this.top(h));
    const low = this.ite(this.child(f, top, 0), this.child(g, top, 0), this.child(h, top, 0));
    const high = this.ite(this.child(f, top, 1), this.child(g, top, 1), this.child(h, top, 1));
    const result = this.node(top, low, high);
    slot = 4 * (hash(f, g, h) & (this.buckets.length - 1));
    cache = this.cache;
    cache[slot] = f;
    cache[slot + 1] = g;
    cache[slot + 2] = h;
    return (cache[slot + 3] = result);
  }

  /** The function with any one variable fixed. */
  cofactor(f: BddNode, variable: number, value: number): BddNode {
    const fixed = new Map<BddNode, BddNode>();
    const of = (node: BddNode): BddNode => fixed.get(node) ?? this.child(node, variable, value);
    for (const node of this.nodesOf(f)) {
      const top = this.top(node);
      if (top < variable)
        fixed.set(node, this.node(top, of(this.child(node, top, 0)), of(this.child(node, top, 1))));
    }
    return of(f);
  }

  fromCube(cube: Cube): BddNode {
    return cube.reduceRight(
      (rest, held) =>
        held & 1 ? this.node(held >> 1, zero, rest) : this.node(held >> 1, rest, zero),
      one,
    );
  }

  /** How many assignments of all the variables make it 1. */
  count(f: BddNode): bigint {
    const counts = new Map([
      [zero, 0n],
      [one, 1n],
    ]);
    const below = (node: BddNode, variable: number): bigint =>
      (counts.get(node) as bigint) << BigInt(this.top(node) - variable - 1);
    for (const node of this.nodesOf(f)) {
      const top = this.top(node);
      counts.set(node, below(this.child(node, top, 0), top) + below(this.child(node, top, 1), top));
    }
    return below(f, -1);
  }

  /** One path to 1, of a function that is not `zero`. */
  anyCube(f: BddNode): Cube {
    const cube: number[] = [];
    for (let node = f; node !== one;) {
      const top = this.top(node);
      const value = Number(this.child(node, top, 0) === zero || this.child(node, top, 1) === one);
      cube.push(2 * top + value);
      node = this.child(node, top, value);
    }
    return cube;
  }

  /** Whether the function is 1 all over the cube. It makes no nodes. */
  contains(f: BddNode, cube: Cube): boolean {
    const fixed = new Map(cube.map((held) => [held >> 1, held & 1]));
    const reached = new Set([f]);
    const stack = [f];
    for (let node; (node = stack.pop()) !== undefined;) {
      if (node === zero) return false;
      if (node === one) continue;
      if ((++this.steps & stepsBetweenChecks) === 0) this.checkSteps();
      const top = this.top(node);
      for (let value = 0; value < 2; value++) {
        const next = this.child(node, top, value);
        if ((fixed.get(top) ?? value) !== value || reached.has(next)) continue;
        reached.add(next);
        stack.push(next);
      }
    }
    return true;
  }

  /**
   * Yields prime cubes until they cover the function, or `part` of it. Each covers something that
   * the earlier ones do not.
   */
  *primeCubes(f: BddNode, part = f): Generator<Cube> {
    for (let left = part; left !== zero;) {
      let cube = this.anyCube(left);
      for (const held of cube) {
        const wider = cube.filter((other) => other !== held);
        if (this.contains(f, wider)) cube = wider;
      }
      yield cube;
      left = this.ite(this.fromCube(cube), zero, left);
    }
  }

  /** Children before parents, without the constants. */
  private nodesOf(f: BddNode): Int32Array {
    const reached = new Set([zero, one, f]);
    for (const node of reached)
      if (node > one) reached.add(this.nodes[4 * node + 1]).add(this.nodes[4 * node + 2]);
    return Int32Array.from(reached).sort().subarray(2);
  }

  private node(variable: number, low: BddNode, high: BddNode): BddNode {
    if (low === high) return low;
    const { nodes, buckets } = this;
    const bucket = hash(variable, low, high) & (buckets.length - 1);
    for (let node = buckets[bucket]; node !== zero; node = nodes[4 * node + 3]) {
      if (
        nodes[4 * node] === variable &&
        nodes[4 * node + 1] === low &&
        nodes[4 * node + 2] === high
      )
        return node;
    }
    if (this.nodeCount >= this.limits.mostNodes) throw new BddLimitError();
    const node = this.nodeCount++;
    nodes[4 * node] = variable;
    nodes[4 * node + 1] = low;
    nodes[4 * node + 2] = high;
    nodes[4 * node + 3] = buckets[bucket];
    buckets[bucket] = node;
    if (this.nodeCount === buckets.length) this.grow();
    return node;
  }

  private grow(): void {
    const size = 4 * this.buckets.length;
    const nodes = new Int32Array(4 * size);
    nodes.set(this.nodes);
    const buckets = new Int32Array(size);
    for (let node = 2; node < this.nodeCount; node++) {
      const bucket = hash(nodes[4 * node], nodes[4 * node + 1], nodes[4 * node + 2]) & (size - 1);
      nodes[4 * node + 3] = buckets[bucket];
      buckets[bucket] = node;
    }
    [this.nodes, this.buckets, this.cache] = [nodes, buckets, new Int32Array(4 * size)];
  }

  private checkSteps(): void {
    const { mostNodes, shouldStop } = this.limits;
    if (this.steps > stepsPerNode * mostNodes || shouldStop?.()) throw new BddLimitError();
  }
}

function hash(a: number, b: number, c: number): number {
  const mixed = Math.imul(a, 0x9e3779b1) + Math.imul(b, 0x85ebca6b) + Math.imul(c, 0xc2b2ae35);
  return mixed ^ (mixed >>> 15);
}
