// Logic simulation, reconvergence, hazards and multi-valued test sets, in the user's names.
import { InputError } from '../../base/errors';
import { quoted } from '../../base/wording';
import { withoutHolds } from '../../circuit/faults/structural';
import type { Analysis } from '../../circuit/testability/analysis';
import { gateGraph, pathCount } from '../../circuit/testability/gate-graph';
import { bodyOf, reconvergenceOf } from '../../circuit/testability/reconvergence';
import { hazardsOf } from '../../engines/hazards/hazards';
import { blockedFaults } from '../../engines/implication/blocked-faults';
import { cutLines } from '../../engines/multivalued/cut-lines';
import { levelHazards } from '../../engines/multivalued/hazards';
import { lineNamed, modelOf } from '../../engines/multivalued/model';
import { type LineTests, lineTests } from '../../engines/multivalued/test-sets';
import { type LogicMethod, simulateLogic } from '../../engines/simulate/logic-simulation';
import { taskFor } from '../flows/reduced-grading';
import {
  faultListReport,
  type FaultListReport,
  faultListsAt,
  type ListMethod,
} from './fault-lists';
import {
  hazardQuestion,
  hazardReport,
  type HazardReport,
  type HazardRow,
  type HazardScope,
  levelHazardReport,
  levelTargets,
} from './hazard-report';
import { blockedReport, type BlockedReport, loopReport, type LoopReport } from './loop-report';
import { levelSimulationOf, type Simulation, simulationOf } from './simulation-report';
import { assignmentsOf, delaysOf } from './vectors';

export interface SimulationOptions {
  readonly vectors: readonly string[];
  readonly method: LogicMethod;
  readonly delays: readonly string[];
  readonly isInertial: boolean;
}

const hazardBudget = { perCone: 300_000, total: 4_000_000, mostCubes: 8 };
const mostLevelSteps = 3e8;

export function requireBinary({ design }: Analysis, what: string): void {
  if (design.radix)
    throw new InputError(
      `${what} needs a binary netlist, and this one has ${design.radix.value} values.`,
    );
}

export function simulated(analysis: Analysis, options: SimulationOptions): Simulation {
  const { circuit, design } = analysis;
  if (options.delays.length > 0 || options.isInertial) {
    requireBinary(analysis, 'Simulation with delays');
    if (options.method === 'compiled') throw new InputError('Compiled simulation has no delays.');
  }
  if (design.radix) return levelSimulationOf(circuit, modelOf(circuit), options.vectors);
  const history = simulateLogic(circuit.network, {
    ...options,
    vectors: assignmentsOf(circuit, options.vectors),
    delays: delaysOf(circuit, options.delays),
  });
  return simulationOf(circuit, history);
}

export function faultListsOf(
  analysis: Analysis,
  {
    vectors,
    method,
    mostEach,
  }: { vectors: readonly string[]; method: ListMethod; mostEach: number },
): FaultListReport {
  requireBinary(analysis, 'Fault simulation');
  const { circuit, faults } = analysis;
  const targets = faults.classOf.map((_, fault) => faults.onLine(fault));
  const task = taskFor({ network: circuit.network, heldNodes: [] }, targets);
  const nodes = circuit.netNode.filter((_, net) => circuit.wiring.signalOf(net)).sort();
  const options = { method, vectors: assignmentsOf(circuit, vectors), nodes, mostEach };
  return faultListReport(faults, nodes, faultListsAt(task, options));
}

export function loopsOf(analysis: Analysis, mostLoops: number): LoopReport & { paths: string } {
  const graph = gateGraph(analysis.circuit);
  const found = reconvergenceOf(graph, mostLoops);
  return { ...loopReport(analysis.circuit, graph, found), paths: String(pathCount(graph)) };
}

export function blockedIn(analysis: Analysis): BlockedReport {
  requireBinary(analysis, 'The check for redundancy');
  // Holds are left out, since a shift or the chip's normal use may need logic that they hide.
  return blockedReport(analysis.faults, blockedFaults(withoutHolds(analysis.circuit)));
}

/** A multi-valued netlist also gets the smallest sets of lines that cut every race, where they can be listed. */
export function hazardsIn(
  analysis: Analysis,
  scope: HazardScope,
  shouldStop: () => boolean,
): HazardReport & { cutLines?: string[][] } {
  const { circuit, design } = analysis;
  if (!design.radix) {
    const question = hazardQuestion(circuit, scope);
    const { roles, targets } = question;
    const found = hazardsOf(circuit.network, roles, targets, hazardBudget, shouldStop);
    return hazardReport(circuit, question, found);
  }
  const model = modelOf(circuit);
  const targets = levelTargets(model, scope);
  const found = levelHazards(model, targets, mostLevelSteps);
  return { ...levelHazardReport(model, targets.length, found), cutLines: cutLines(model) };
}

export function testsOfLine(analysis: Analysis, name: string): LineTests {
  if (!analysis.design.radix)
    throw new InputError(
      'This netlist is binary, so stuckat explain --all-tests lists the tests of its faults.',
    );
  const model = modelOf(analysis.circuit);
  const line = lineNamed(model, name);
  if (!line)
    throw new InputError(
      `There is no line ${quoted(name)}. Name a net, or its branch into a gate as NET->GATE.`,
    );
  return lineTests(model, line, mostLevelSteps);
}

/** The nets between the stem and the gate of a reconvergent loop. Undefined if either name is unknown. */
export function loopNets(
  { circuit }: Analysis,
  ends: { stem: string; gate: string },
): HazardRow['nets'] | undefined {
  const graph = gateGraph(circuit);
  const { netOf } = graph;
  const [stem, gate] = [ends.stem, ends.gate].map((name) =>
    netOf.findIndex((net) => circuit.wiring.netName(net) === name),
  );
  if (stem < 0 || gate < 0) return undefined;
  const racing = bodyOf(graph, { stem, gate }).map((vertex) => netOf[vertex]);
  return { source: netOf[stem], target: netOf[gate], racing };
}
