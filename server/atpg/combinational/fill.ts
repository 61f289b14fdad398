// X-fill: gives the don't-care bits of finished patterns the values that `--fill` asks for.

import type { Pattern } from '../../circuit/network';
import { groupBy, lookUp, membersOf } from '../../base/groups';
import { X } from '../../netlist/logic';
import { gradePatterns } from '../../engines/simulate/grading';
import { CircuitSolver } from '../../engines/solve/circuit-solver';
import { combinationalScoap } from '../../circuit/testability/scoap';
import type { Fill } from './task';
import type { WorkerContext } from './worker-context';

/** No pattern of a real design takes this many sweeps to load. One that does is left as it is. */
const mostSweeps = 10_000;

/** Relaxes each pattern to the care bits of its own faults and fills the rest. Coverage is kept. */
export function refilled(
  { simulator, task, tools }: WorkerContext,
  patterns: readonly Pattern[],
  fill: Exclude<Fill, 'random'>,
): Pattern[] {
  const { network, targets } = task;
  const solver = new CircuitSolver(tools.solver, network, combinationalScoap(network), true);
  const faultsOf = groupBy(gradePatterns(simulator, targets, patterns), patterns.length);
  return patterns.map((pattern, test) => {
    const faults = lookUp(membersOf(faultsOf, test), targets);
    if (!solver.load(pattern, faults, mostSweeps)) return pattern;
    solver.tighten();
    const cube = solver.cube();
    if (fill !== 'adjacent')
      return cube.map((value) => (value === X ? '01x'.indexOf(fill) : value));
    let last = cube.find((value) => value !== X) ?? 0;
    return cube.map((value) => (last = value === X ? last : value));
  });
}
