import type { Draft } from './draft';
import { evaluateNode, Op } from './network';
import { X } from '../netlist/logic';
import { strongComponents } from '../base/components';
import { groupBy, membersOf, sizeOf } from '../base/groups';

/** The strongly connected components that hold a cycle. */
function cyclicComponents(draft: Draft): number[][] {
  const { count, componentOf } = strongComponents({
    start: Int32Array.from(draft.faninStart),
    members: Int32Array.from(draft.fanin),
  });
  const groups = groupBy(componentOf, count);
  const cyclic: number[][] = [];
  for (let component = 0; component < count; component++) {
    const first = groups.members[groups.start[component]];
    if (sizeOf(groups, component) > 1 || draft.inputsOf(first).includes(first))
      cyclic.push([...membersOf(groups, component)]);
  }
  return cyclic;
}

/** One shortest cycle through the component's first node, in the direction of the signal. */
function cycleIn(draft: Draft, component: readonly number[]): number[] {
  const members = new Set(component);
  const start = component.reduce((a, b) => Math.min(a, b));
  const feeds = new Map<number, number>();
  const queue = [start];
  for (const node of queue) {
    for (const input of draft.inputsOf(node)) {
      if (!members.has(input) || feeds.has(input)) continue;
      feeds.set(input, node);
      queue.push(input);
    }
    if (feeds.has(start)) break;
  }
  const cycle = [start];
  for (let node = feeds.get(start) as number; node !== start; node = feeds.get(node) as number)
    cycle.push(node);
  return cycle;
}

/** The nodes that ties and held ports decide, whatever a loop carries. `rank` is the order in which they were found. */
function constantsOf(draft: Draft): { values: Uint8Array; rank: Int32Array } {
  const { op, fanin, faninStart, nodeCount } = draft;
  const values = new Uint8Array(nodeCount).fill(X);
  const rank = new Int32Array(nodeCount).fill(nodeCount);
  const edgesFrom = groupBy(Int32Array.from(fanin), nodeCount);
  const reader = new Int32Array(fanin.length);
  for (let node = 0; node < nodeCount; node++)
    reader.fill(node, faninStart[node], faninStart[node + 1]);
  const found: number[] = [];
  const visit = (node: number): void => {
    if (values[node] !== X) return;
    values[node] = evaluateNode(op[node], fanin, faninStart[node], faninStart[node + 1], values);
    if (values[node] !== X) rank[node] = found.push(node);
  };
  for (let node = 0; node < nodeCount; node++) visit(node);
  for (const node of found) for (const edge of membersOf(edgesFrom, node)) visit(reader[edge]);
  return { values, rank };
}

export interface Cuts {
  /** One cycle of each loop of gates that no constant opens. */
  readonly cycles: number[][];
  /** By the pin of a latch or a reset at which a loop was cut: the node that drives it. */
  readonly storingDrivers: Map<number, number>;
  /** A node for each cut, which reads what the cut edge did. */
  readonly ends: number[];
}

/**
 * Opens every loop by feeding X into it. A loop through one of the `storing` nodes (a latch's input
 * or a flop's reset) is no mistake. One that a constant opens is cut there, so that it stays known.
 */
export function cutLoops(draft: Draft, storing: ReadonlySet<number>): Cuts {
  const unknown = draft.shared(Op.Unknown);
  const { fanin, faninStart } = draft;
  const ends: number[] = [];
  const cut = (edge: number): void => {
    ends.push(draft.add(Op.And, [fanin[edge]]));
    fanin[edge] = unknown;
  };
  const cutWithin = (
    component: number[],
    isCut: (node: number, input: number) => boolean,
  ): void => {
    const members = new Set(component);
    for (const node of component)
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++)
        if (members.has(fanin[edge]) && isCut(node, fanin[edge])) cut(edge);
  };
  const storingDrivers = new Map<number, number>();
  for (const node of cyclicComponents(draft).flat()) {
    if (!storing.has(node)) continue;
    storingDrivers.set(node, fanin[faninStart[node]]);
    cut(faninStart[node]);
  }
  const loops = cyclicComponents(draft);
  if (loops.length === 0) return { cycles: [], storingDrivers, ends };
  const { values, rank } = constantsOf(draft);
  for (const component of loops)
    cutWithin(component, (node, input) => values[node] !== X && rank[input] >= rank[node]);
  const cycles = cyclicComponents(draft).map((component) => {
    const cycle = cycleIn(draft, component);
    cutWithin(component, (node, input) => input >= node);
    return cycle;
  });
  return { cycles, storingDrivers, ends };
}
