import {
  type Bdd,
  BddLimitError,
  type BddNode,
  type Cube,
  one,
  zero,
} from '../../engines/solve/bdd';

/** Kronecker functional decision diagrams, and their variable order after Luo's thesis on synthesis for testability. */

/** With f2 = f0 ^ f1: `x' f0 + x f1`, `f0 ^ x f2` and `f1 ^ x' f2`. */
export const expansions = ['shannon', 'positive', 'negative'] as const;
export type Expansion = (typeof expansions)[number];

/**
 * The nodes name their functions in a `Bdd`, whose variable order may differ from the diagram's.
 */
export interface DiagramNode {
  readonly value: BddNode;
  readonly variable: number;
  readonly expansion: Expansion;
  readonly left: BddNode;
  readonly right: BddNode;
}

const mostOrders = 48;
const mostOrdersTried = 16;
const mostTerms = 500;
const mostVariablesForAllLists = 4;

/**
 * Builds a diagram and returns its nodes, parents first. `types` is by variable, and Shannon by
 * default. It gives up once the nodes so far and the variables still to place reach `bound`.
 */
export function diagramOf(
  bdd: Bdd,
  roots: readonly BddNode[],
  order: readonly number[],
  types: readonly Expansion[] = [],
  bound = Infinity,
): DiagramNode[] | undefined {
  const nodes: DiagramNode[] = [];
  let open = new Set(roots);
  for (const [level, variable] of order.entries()) {
    if (nodes.length + order.length - level >= bound) return undefined;
    const expansion = types[variable] ?? 'shannon';
    const below = new Set<BddNode>();
    for (const value of open) {
      const [low, high] = [0, 1].map((side) => bdd.cofactor(value, variable, side));
      if (low === high) {
        below.add(value);
        continue;
      }
      const left = expansion === 'negative' ? high : low;
      const right = expansion === 'shannon' ? high : bdd.xor(low, high);
      nodes.push({ value, variable, expansion, left, right });
      below.add(left).add(right);
    }
    open = below;
  }
  return nodes.length < bound ? nodes : undefined;
}

/** The values of its left and right child that a node never gets. They decide which of its gates would be redundant. */
export function missingPairs(bdd: Bdd, { left, right }: DiagramNode): string[] {
  const at = (f: BddNode, digit: string): BddNode => (digit === '1' ? f : bdd.not(f));
  return ['00', '01', '10', '11'].filter(([a, b]) => bdd.and(at(left, a), at(right, b)) === zero);
}

/** The variables of each term of a prime cover that has no term to spare. */
export function termsOf(bdd: Bdd, f: BddNode): number[][] {
  let cubes: Cube[] = [];
  for (const cube of bdd.primeCubes(f)) if (cubes.push(cube) >= mostTerms) break;
  for (const cube of cubes.length < mostTerms / 5 ? cubes : []) {
    const rest = cubes.filter((other) => other !== cube);
    if (rest.reduce((sum, other) => bdd.or(sum, bdd.fromCube(other)), zero) === f) cubes = rest;
  }
  return cubes.map((cube) => cube.map((held) => held >> 1));
}

const areRelated = (terms: readonly number[][], a: number, b: number): boolean =>
  terms.some((term) => term.includes(a) && term.includes(b));

/** A guess at a BDD's size. It is exact only where the terms share no variable. */
export function estimatedSize(terms: readonly number[][], order: readonly number[]): number {
  const widths = order.map(() => 1);
  order.forEach((variable, level) => {
    const next = order.findIndex((other, at) => at > level && areRelated(terms, variable, other));
    for (let between = level + 1; between < next; between++) widths[between] *= 2;
  });
  return widths.reduce((sum, width) => sum + width, 0);
}

/** Each variable is followed by the one in most terms among those that share a term with it. Ties branch. */
function* ordersBy(
  terms: readonly number[][],
  placed: number[],
  left: readonly number[],
): Generator<number[]> {
  if (left.length === 0) return yield placed;
  const degreeOf = (variable: number): number =>
    terms.filter((term) => term.includes(variable)).length;
  const related = left.filter((variable) => areRelated(terms, placed.at(-1) ?? -1, variable));
  const choices = related.length > 0 ? related : left;
  const highest = Math.max(...choices.map(degreeOf));
  for (const next of choices.filter((variable) => degreeOf(variable) === highest))
    yield* ordersBy(
      terms,
      [...placed, next],
      left.filter((variable) => variable !== next),
    );
}

/** The smallest diagram found, or nothing if each has `bound` nodes or more. */
export function smallestDiagram(
  bdd: Bdd,
  f: BddNode,
  usesDavio: boolean,
  bound = Infinity,
): DiagramNode[] | undefined {
  if (f === zero || f === one) return [];
  const support = [...Array(bdd.variableCount).keys()].filter(
    (variable) => bdd.cofactor(f, variable, 0) !== f,
  );
  let best: { nodes?: DiagramNode[]; order: number[]; types: Expansion[] } = {
    order: support,
    types: [],
  };
  const consider = (order: number[], types: Expansion[]): void => {
    const nodes = diagramOf(bdd, [f], order, types, best.nodes?.length ?? bound);
    if (nodes) best = { nodes, order, types };
  };
  try {
    const terms = termsOf(bdd, f);
    const orders: { order: number[]; estimate: number }[] = [];
    for (const order of ordersBy(terms, [], support))
      if (orders.push({ order, estimate: estimatedSize(terms, order) }) >= mostOrders) break;
    orders.sort((a, b) => a.estimate - b.estimate);
    // The order in which the cone meets its inputs is often good too.
    for (const { order } of [...orders.slice(0, mostOrdersTried), { order: support }])
      consider(order, []);
    if (!usesDavio) return best.nodes;
    const triesAll = support.length <= mostVariablesForAllLists;
    for (let list = 1; triesAll && list < 3 ** support.length; list++) {
      const types: Expansion[] = [];
      support.forEach(
        (variable, at) => (types[variable] = expansions[Math.floor(list / 3 ** at) % 3]),
      );
      for (const order of [best.order, support]) consider(order, types);
    }
    for (const variable of triesAll ? [] : best.order)
      for (const expansion of expansions.slice(1))
        consider(best.order, Object.assign([...best.types], { [variable]: expansion }));
  } catch (error) {
    if (!(error instanceof BddLimitError)) throw error;
  }
  return best.nodes;
}
