import type { Draft } from './draft';
import { Op } from './network';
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

/**
 * Opens every loop by feeding X into it, and returns one cycle of each loop that is a mistake.
 * A loop through one of the `storing` nodes (a latch's input or a flop's reset) is no mistake.
 */
export function cutLoops(draft: Draft, storing: ReadonlySet<number>): number[][] {
  const unknown = draft.shared(Op.Unknown);
  const { fanin, faninStart } = draft;
  for (const node of cyclicComponents(draft).flat()) {
    if (storing.has(node)) fanin[faninStart[node]] = unknown;
  }
  return cyclicComponents(draft).map((component) => {
    const cycle = cycleIn(draft, component);
    const members = new Set(component);
    for (const node of component) {
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        if (fanin[edge] >= node && members.has(fanin[edge])) fanin[edge] = unknown;
      }
    }
    return cycle;
  });
}
