import { Draft } from '../../circuit/draft';
import { type Network, Op, partsOf } from '../../circuit/network';
import { type LineFault, placeOf, stuckAt, stuckValueOf } from '../../circuit/faults/fault';
import { copyNetwork, type CopyOptions } from '../../circuit/network-copy';

/**
 * Builds a network with one fault, whose tests are exactly the patterns that distinguish two
 * classes. The fault-free network behaves as the first class, and the faulty one as the second.
 * Conditions read a further copy that has neither class.
 */
export function distinctionOf(
  base: Network,
  first: readonly LineFault[],
  second: readonly LineFault[],
): { network: Network; target: LineFault } {
  const draft = new Draft();
  const controls = Array.from(base.controls, () => draft.add(Op.Control));
  const copy = (splice?: CopyOptions['splice']): Int32Array =>
    copyNetwork(draft, base, { controls, splice, keepsWeights: false }).node;
  const good = base.conditional || base.constraint >= 0 ? copy() : undefined;
  const holdsSecond = draft.add(Op.Zero);
  const defects = [first, second].flatMap((targets, side) =>
    targets.map((target) => {
      const [fault, condition] = partsOf(base, target);
      const operands = [draft.add(side ? Op.And : Op.Nand, [holdsSecond])];
      if (good && condition >= 0)
        operands.push(draft.add(condition & 1 ? Op.And : Op.Nand, [good[condition >> 1]]));
      return { fault, acts: draft.add(stuckValueOf(fault) ? Op.And : Op.Nand, operands) };
    }),
  );
  const faulty = copy((line, value) =>
    defects.reduce(
      (result, { fault, acts }) =>
        placeOf(fault) === line
          ? draft.add(stuckValueOf(fault) ? Op.Or : Op.And, [result, acts])
          : result,
      value,
    ),
  );
  const observed = Array.from(base.observed, (node) => faulty[node]);
  const { network, nodeOf } = draft.finish(draft.levelOrder(), {
    controls,
    observed,
    blindSpots: [],
    flopCount: 0,
    constraint: good?.[base.constraint] ?? -1,
  });
  return { network, target: stuckAt(nodeOf[holdsSecond], 1) };
}
