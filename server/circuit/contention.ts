import { reachable } from '../base/reachable';
import type { Draft } from './draft';
import { Op } from './network';

/**
 * Builds a node that is 1 while there is no bus contention, or returns -1 if there are no buses. It
 * covers the moment before the capture, and also the one after for each bus whose drivers are known
 * then. `captured` maps each PPI to its PPO.
 */
export function contentionConstraint(
  draft: Draft,
  busChecks: readonly number[],
  captured: ReadonlyMap<number, number>,
): number {
  if (busChecks.length === 0) return -1;
  const mayBeUnknown = new Set<number>();
  const followsState = new Set(captured.keys());
  const order = draft.levelOrder();
  const cone = reachable(busChecks, (node) => draft.inputsOf(node));
  for (const node of order) {
    const inputs = draft.inputsOf(node);
    if (draft.op[node] === Op.Unknown || inputs.some((input) => mayBeUnknown.has(input)))
      mayBeUnknown.add(node);
    if (inputs.some((input) => followsState.has(input))) followsState.add(node);
  }

  // A second copy of the logic before the buses, reading the captured values. It has no faults.
  const after = new Map<number, number>();
  for (const node of order) {
    if (!cone.has(node) || mayBeUnknown.has(node)) continue;
    const inputs = draft.inputsOf(node).map((input) => after.get(input));
    const value = captured.get(node);
    if (value !== undefined) {
      if (!mayBeUnknown.has(value)) after.set(node, value);
    } else if (inputs.every((input) => input !== undefined)) {
      after.set(node, followsState.has(node) ? draft.add(draft.op[node], inputs) : node);
    }
  }
  return draft.add(Op.And, [
    ...new Set([...busChecks, ...busChecks.flatMap((check) => after.get(check) ?? [])]),
  ]);
}
