import type { AtpgTask, Tools } from '../../atpg/combinational/task';
import { faultListsAt } from '../../atpg/inspection/fault-lists';
import type { HazardQuestion } from '../../atpg/inspection/hazard-report';
import { gradeByMethod } from '../../atpg/sequential/method-grading';
import type { Monitor } from '../../base/monitor';
import { type GateGraph, pathCount } from '../../circuit/testability/gate-graph';
import { reconvergenceOf } from '../../circuit/testability/reconvergence';
import { hazardsOf } from '../../engines/hazards/hazards';
import { blockedFaults } from '../../engines/implication/blocked-faults';
import { cutLines } from '../../engines/multivalued/cut-lines';
import { levelHazards } from '../../engines/multivalued/hazards';
import type { Line, Model } from '../../engines/multivalued/model';
import { lineTests } from '../../engines/multivalued/test-sets';
import { type LogicOptions, simulateLogic } from '../../engines/simulate/logic-simulation';

const hazardBudget = { perCone: 300_000, total: 4_000_000, mostCubes: 8 };
const mostLevelSteps = 3e8;

const job =
  <Options extends object, Result>(
    run: (options: Options, task: AtpgTask, monitor: Monitor) => Result,
  ) =>
  (task: AtpgTask, options: Options, _: Tools, monitor: Monitor): Result =>
    run(options, task, monitor);

/** Each runs on one thread. */
export const logicJobs = {
  gradeByMethod,
  faultLists: faultListsAt,
  simulateLogic: job((options: LogicOptions, { network }) => simulateLogic(network, options)),
  reconvergence: job(({ graph, mostLoops }: { graph: GateGraph; mostLoops: number }) => ({
    ...reconvergenceOf(graph, mostLoops),
    paths: pathCount(graph),
  })),
  blockedFaults: job((_: object, { network }) => blockedFaults(network)),
  hazards: job(({ roles, targets }: HazardQuestion, { network }, { shouldStop }) =>
    hazardsOf(network, roles, targets, hazardBudget, shouldStop),
  ),
  levelHazards: job(({ model, targets }: { model: Model; targets: readonly number[] }) => ({
    ...levelHazards(model, targets, mostLevelSteps),
    cutLines: cutLines(model),
  })),
  lineTests: job(({ model, line }: { model: Model; line: Line }) =>
    lineTests(model, line, mostLevelSteps),
  ),
};
