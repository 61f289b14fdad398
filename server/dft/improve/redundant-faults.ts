import { decideAll } from '../../atpg/combinational/flow';
import { taskOf } from '../../atpg/combinational/task';
import { type Fault, Verdict } from '../../circuit/faults/fault';
import type { Analysis } from '../../circuit/testability/analysis';
import type { FixContext } from './fix';

/** The faults that are proved redundant under full scan. */
export function redundantFaultsOf({ tools, monitor }: FixContext, { faults }: Analysis): Fault[] {
  const { verdicts } = decideAll(taskOf(faults), [], tools, monitor);
  return [...faults.classOf.keys()].filter(
    (fault) => verdicts[faults.classOf[fault]] === Verdict.Redundant,
  );
}
