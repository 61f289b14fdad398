// AssemblyScript, like all of this folder. `../circuit-solver.ts` is the way in, and describes the method.

export const XOR: i32 = 4;
export const ZERO: i32 = 6;
export const ONE: i32 = 7;
export const CONTROL: i32 = 8;
/** The cost of what cannot be done. */
export const NEVER: i32 = 0x7fffffff;

export type Ints = StaticArray<i32>;
export type Bytes = StaticArray<u8>;

export const noInts = changetype<Ints>(0);
export const noBytes = changetype<Bytes>(0);

/** Memory is never used twice, so it is zero already. Left unwritten, the room that a search never needs costs nothing. */
export function zeros<Item>(length: i32): StaticArray<Item> {
  return changetype<StaticArray<Item>>(
    __new((<usize>length) << alignof<Item>(), idof<StaticArray<Item>>()),
  );
}

export let nodeCount: i32 = 0;
export let edgeCount: i32 = 0;
// The network's arrays, which the caller fills.
export let op = noBytes;
export let isObserved = noBytes;
export let faninStart = noInts;
export let fanin = noInts;
export let reader = noInts;
export let fanoutStart = noInts;
export let fanout = noInts;
export let fanoutEdge = noInts;
/** SCOAP, by node and value and by node. It guides every choice. */
export let controlCost = noInts;
export let observeCost = noInts;

/** By node: one bit for each of 64 groups of outputs, set if it has a path to that group. */
export let reaches = changetype<StaticArray<i64>>(0);

/** Returns a table of the arrays' addresses, in the order above. */
export function allocateGraph(nodes: i32, edges: i32): Ints {
  nodeCount = nodes;
  edgeCount = edges;
  return [
    changetype<i32>((op = zeros<u8>(nodes))),
    changetype<i32>((isObserved = zeros<u8>(nodes))),
    changetype<i32>((faninStart = zeros<i32>(nodes + 1))),
    changetype<i32>((fanin = zeros<i32>(edges))),
    changetype<i32>((reader = zeros<i32>(edges))),
    changetype<i32>((fanoutStart = zeros<i32>(nodes + 1))),
    changetype<i32>((fanout = zeros<i32>(edges))),
    changetype<i32>((fanoutEdge = zeros<i32>(edges))),
    changetype<i32>((controlCost = zeros<i32>(2 * nodes))),
    changetype<i32>((observeCost = zeros<i32>(nodes))),
    changetype<i32>((reaches = zeros<i64>(nodes))),
  ];
}

// Most gates have one or two inputs. For those, what propagation needs is laid out along the fanout lists.
export const WIDE: i32 = -1;
export const ALONE: i32 = -2;
/** Two words for each entry of `fanout`: `8 * reader + kind`, and the reader's other input, WIDE or ALONE. */
export let readers = noInts;

export function layOutReaders(): void {
  readers = zeros<i32>(2 * edgeCount);
  for (let index = 0; index < edgeCount; index++) {
    const gate = fanout[index];
    const first = faninStart[gate];
    const width = faninStart[gate + 1] - first;
    const isPair = width == 2 && isAndOr(op[gate]);
    readers[2 * index] = (gate << 3) + op[gate];
    readers[2 * index + 1] =
      width == 1 ? ALONE : isPair ? fanin[2 * first + 1 - fanoutEdge[index]] : WIDE;
  }
}

export function isGate(kind: i32): bool {
  return kind < ZERO;
}

export function isAndOr(kind: i32): bool {
  return kind < XOR;
}

/** The input value that decides an AND or an OR. For a parity gate it is 2, which no input has. */
export function deciding(kind: i32): i32 {
  return kind >> 1;
}

/** The output of an AND or an OR that an input has decided. */
export function decided(kind: i32): i32 {
  return (kind >> 1) ^ (kind & 1);
}
