/** Orders for the cells of one clock run. Each returns a permutation of the cells' positions. */

export type Point = readonly [x: number, y: number];

export const distance = (a: Point, b: Point): number =>
  Math.abs(a[0] - b[0]) + Math.abs(a[1] - b[1]);

/**
 * A 2-opt reversal spans at most this many cells. That keeps the work linear, and longer ones
 * rarely help on a Hilbert curve.
 */
const reach = 400;
const mostPasses = 30;

/**
 * Orders the cells along a Hilbert curve, then shortens the tour with 2-opt. Lengths are Manhattan
 * distances.
 */
export function shortestWiring(points: readonly Point[]): number[] {
  const low = [0, 1].map((axis) =>
    points.reduce((least, point) => Math.min(least, point[axis]), Infinity),
  );
  const size = points.reduce((most, [x, y]) => Math.max(most, x - low[0], y - low[1]), 0) || 1;
  const keys = points.map(([x, y]) => curveIndex((x - low[0]) / size, (y - low[1]) / size));
  const order = [...points.keys()].sort((a, b) => keys[a] - keys[b]);
  // Beyond either end there is no wire.
  const gap = (a: number, b: number): number =>
    a < 0 || b >= order.length ? 0 : distance(points[order[a]], points[order[b]]);
  for (let pass = 0, hasGained = true; hasGained && pass < mostPasses; pass++) {
    hasGained = false;
    for (let first = 0; first < order.length; first++) {
      for (let last = first + 1; last < Math.min(order.length, first + reach); last++) {
        if (
          gap(first - 1, last) + gap(first, last + 1) >=
          gap(first - 1, first) + gap(last, last + 1)
        )
          continue;
        for (let [a, b] = [first, last]; a < b; a++, b--)
          [order[a], order[b]] = [order[b], order[a]];
        hasGained = true;
      }
    }
  }
  return order;
}

function curveIndex(across: number, up: number): number {
  const side = 2 ** 15;
  let [x, y] = [across, up].map((share) => Math.round(share * (side - 1)));
  let index = 0;
  for (let half = side / 2; half >= 1; half /= 2) {
    const [right, top] = [Number((x & half) > 0), Number((y & half) > 0)];
    index += half * half * ((3 * right) ^ top);
    if (!top) [x, y] = right ? [side - 1 - y, side - 1 - x] : [y, x];
  }
  return index;
}

export interface Saving {
  readonly from: number;
  readonly to: number;
  readonly saved: number;
}

const mostCellsForExact = 14;

/**
 * Finds the order of the cells that saves the most. The search is exact for a few cells, and greedy
 * for more.
 */
export function cheapestLinking(count: number, savings: readonly Saving[]): number[] {
  if (count <= mostCellsForExact) return exactLinking(count, savings);
  const [next, previous] = [0, 1].map(() => new Int32Array(count).fill(-1));
  // For a cell at either end of a piece: the cell at its other end.
  const otherEnd = next.map((_, cell) => cell);
  for (const { from, to } of savings.toSorted((a, b) => b.saved - a.saved)) {
    if (next[from] >= 0 || previous[to] >= 0 || otherEnd[from] === to) continue;
    [next[from], previous[to]] = [to, from];
    const [head, tail] = [otherEnd[from], otherEnd[to]];
    [otherEnd[head], otherEnd[tail]] = [tail, head];
  }
  const order: number[] = [];
  for (let head = 0; head < count; head++)
    for (let cell = previous[head] < 0 ? head : -1; cell >= 0; cell = next[cell]) order.push(cell);
  return order;
}

function exactLinking(count: number, savings: readonly Saving[]): number[] {
  const saved = new Float64Array(count * count);
  for (const link of savings) saved[link.from * count + link.to] = link.saved;
  // By the set of cells still to come and the cell before them: the most that they can save, and the first of them.
  const best = new Float64Array(count << count);
  const choice = new Uint8Array(count << count);
  for (let rest = 1; rest < 1 << count; rest++) {
    for (let from = 0; from < count; from++) {
      let most = -1;
      for (let to = 0; to < count; to++) {
        if (!(rest & (1 << to))) continue;
        const link = rest & (1 << from) ? 0 : saved[from * count + to];
        const total = link + best[(rest ^ (1 << to)) * count + to];
        if (total > most) [most, choice[rest * count + from]] = [total, to];
      }
      best[rest * count + from] = most;
    }
  }
  const order: number[] = [];
  for (let rest = (1 << count) - 1; rest > 0; rest ^= 1 << order[order.length - 1])
    order.push(choice[rest * count + (order.at(-1) ?? 0)]);
  return order;
}
