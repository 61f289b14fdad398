import { InputError } from '../../base/errors';
import { quoted } from '../../base/wording';
import { withoutHolds } from '../../circuit/faults/structural';
import type { Analysis } from '../../circuit/testability/analysis';
import { gateGraph } from '../../circuit/testability/gate-graph';
import { lineNamed, modelOf } from '../../engines/multivalued/model';
import type { LineTests } from '../../engines/multivalued/test-sets';
import type { LogicMethod } from '../../engines/simulate/logic-simulation';
import type { AtpgTask } from '../combinational/task';
import type { Runner } from '../flows/testing';
import { faultListReport, type FaultListReport, type ListMethod } from './fault-lists';
import {
  hazardQuestion,
  hazardReport,
  type HazardReport,
  type HazardScope,
  levelHazardReport,
  levelTargets,
} from './hazard-report';
import { blockedReport, type BlockedReport, loopReport, type LoopReport } from './loop-report';
import { levelSimulationOf, type Simulation, simulationOf } from './simulation-report';
import { assignmentsOf, delaysOf } from './vectors';

/** Simulation, loops, hazards and multi-valued test sets, for the editor and the command line alike. */

export interface SimulationOptions {
  readonly vectors: readonly string[];
  readonly method: LogicMethod;
  readonly delays: readonly string[];
  readonly isInertial: boolean;
}

function taskFor(
  { circuit: { network } }: Analysis,
  targets: Int32Array = new Int32Array(),
): AtpgTask {
  return { network, targets, verdicts: new Uint8Array(targets.length), heldNodes: [] };
}

export function requireBinary({ design }: Analysis, what: string): void {
  if (design.radix)
    throw new InputError(
      `${what} needs a binary netlist, and this one has ${design.radix.value} values.`,
    );
}

export async function simulated(
  analysis: Analysis,
  options: SimulationOptions,
  run: Runner,
): Promise<Simulation> {
  const { circuit, design } = analysis;
  if (options.delays.length > 0 || options.isInertial) {
    requireBinary(analysis, 'Simulation with delays');
    if (options.method === 'compiled') throw new InputError('Compiled simulation has no delays.');
  }
  if (design.radix) return levelSimulationOf(circuit, modelOf(circuit), options.vectors);
  const history = await run('simulateLogic', taskFor(analysis), {
    ...options,
    vectors: assignmentsOf(circuit, options.vectors),
    delays: delaysOf(circuit, options.delays),
  });
  return simulationOf(circuit, history);
}

export async function faultListsOf(
  analysis: Analysis,
  {
    vectors,
    method,
    mostEach,
  }: { vectors: readonly string[]; method: ListMethod; mostEach: number },
  run: Runner,
): Promise<FaultListReport> {
  requireBinary(analysis, 'Fault simulation');
  const { circuit, faults } = analysis;
  const task = taskFor(
    analysis,
    faults.classOf.map((_, fault) => faults.onLine(fault)),
  );
  const nodes = circuit.netNode.filter((_, net) => circuit.wiring.signalOf(net)).sort();
  const options = { method, vectors: assignmentsOf(circuit, vectors), nodes, mostEach };
  return faultListReport(faults, nodes, await run('faultLists', task, options));
}

export async function loopsOf(
  analysis: Analysis,
  mostLoops: number,
  run: Runner,
): Promise<LoopReport & { paths: string }> {
  const graph = gateGraph(analysis.circuit);
  const found = await run('reconvergence', taskFor(analysis), { graph, mostLoops });
  return { ...loopReport(analysis.circuit, graph, found), paths: String(found.paths) };
}

export async function blockedIn(analysis: Analysis, run: Runner): Promise<BlockedReport> {
  requireBinary(analysis, 'The check for redundancy');
  // What only a held port hides, a shift or the chip's normal use may still need.
  const task = { ...taskFor(analysis), network: withoutHolds(analysis.circuit) };
  return blockedReport(analysis.faults, await run('blockedFaults', task, {}));
}

/** A multi-valued netlist also gets the smallest sets of lines that cut every race, where they can be listed. */
export async function hazardsIn(
  analysis: Analysis,
  scope: HazardScope,
  run: Runner,
): Promise<HazardReport & { cutLines?: string[][] }> {
  const { circuit, design } = analysis;
  if (!design.radix) {
    const question = hazardQuestion(circuit, scope);
    return hazardReport(circuit, question, await run('hazards', taskFor(analysis), question));
  }
  const model = modelOf(circuit);
  const targets = levelTargets(model, scope);
  const found = await run('levelHazards', taskFor(analysis), { model, targets });
  return { ...levelHazardReport(model, targets.length, found), cutLines: found.cutLines };
}

export async function testsOfLine(
  analysis: Analysis,
  name: string,
  run: Runner,
): Promise<LineTests> {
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
  return run('lineTests', taskFor(analysis), { model, line });
}
