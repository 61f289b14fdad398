import { faninCone, inLevelOrder } from '../../circuit/cones';
import {
  controllingValue,
  faninOf,
  inversionOf,
  isGateOp,
  isParity,
  Op,
} from '../../circuit/network';
import type { Frame } from '../../circuit/network-copy';
import { type Derivation, having } from './reduction';

/**
 * For each node in the fanin cones of `wanted`, builds two operands. They hold while the node stays
 * at 0, and at 1, with no glitch under any delays.
 */
export function steadyValues(
  derivation: Derivation,
  [first, second]: readonly Frame[],
  wanted: Iterable<number>,
  replace?: (node: number, steady: ReadonlyMap<number, number[]>) => number[] | undefined,
): Map<number, number[]> {
  const { base } = derivation;
  const steady = new Map<number, number[]>();
  for (const node of inLevelOrder(faninCone(base, wanted))) {
    const op = base.op[node];
    const inputs = Array.from(faninOf(base, node), (input) => steady.get(input) as number[]);
    const deciding = controllingValue(op);
    const stays = (value: number): number => {
      if (!isGateOp(op))
        return derivation.and(having(first.node[node], value), having(second.node[node], value));
      if (isParity(op))
        return derivation.and(
          having(second.node[node], value),
          ...inputs.map((rails) => derivation.or(...rails)),
        );
      const needed = value ^ inversionOf(op);
      return derivation.gate(
        needed === deciding ? Op.Or : Op.And,
        inputs.map((rails) => rails[needed]),
      );
    };
    steady.set(node, replace?.(node, steady) ?? [stays(0), stays(1)]);
  }
  return steady;
}
