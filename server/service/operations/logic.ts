// Operations on the logic itself, which need no scan and take a multi-valued netlist too.
import type { FaultListReport } from '../../atpg/inspection/fault-lists';
import type { HazardReport, HazardRow } from '../../atpg/inspection/hazard-report';
import {
  blockedIn,
  faultListsOf,
  hazardsIn,
  loopNets,
  loopsOf,
  requireBinary,
  simulated,
  testsOfLine,
} from '../../atpg/inspection/inspection';
import type { BlockedReport, LoopReport } from '../../atpg/inspection/loop-report';
import { type MatrixView, matrixView } from '../../atpg/inspection/matrix-view';
import type { Simulation } from '../../atpg/inspection/simulation-report';
import type { LineTests } from '../../engines/multivalued/test-sets';
import type { GivenOptions } from '../options/settling';
import type { Control } from '../runtime/control';
import type { DesignSource } from '../runtime/open-design';
import { begin, openLogic } from './opening';

export interface SimulateResult {
  readonly simulation: Simulation;
  readonly faultLists?: FaultListReport;
  /** The gates had delays, so nets could glitch. */
  readonly isTimed: boolean;
}

export async function simulate(
  design: DesignSource,
  given: GivenOptions<'simulate'> & { readonly mostFaultsAtANet: number },
  control: Control,
): Promise<SimulateResult> {
  const { analysis, options } = await begin('simulate', design, given, control, openLogic);
  const { vector: vectors, method, delay: delays = [], inertial: isInertial = false } = options;
  const { faultLists, mostFaultsAtANet: mostEach } = options;
  return {
    simulation: simulated(analysis, { vectors, method, delays, isInertial }),
    faultLists: faultLists && faultListsOf(analysis, { vectors, method: faultLists, mostEach }),
    isTimed: method === 'event' && !analysis.design.radix,
  };
}

export interface InspectExtras {
  /** The faults that are untestable without search. By default they come with the loops of a binary netlist. */
  readonly blocked?: boolean;
  /** Of the matrix. */
  readonly mostRows?: number;
}

export interface Inspection {
  readonly reconvergence?: LoopReport & { readonly paths: string };
  readonly untestable?: BlockedReport;
  readonly hazards?: HazardReport & { readonly cutLines?: string[][] };
  /** By hazard: the names of the nets that race. */
  readonly racing: readonly (readonly string[])[];
  readonly matrix?: MatrixView;
  readonly line?: LineTests;
}

export async function inspect(
  design: DesignSource,
  given: GivenOptions<'inspect'> & InspectExtras,
  control: Control,
): Promise<Inspection> {
  const { analysis, options } = await begin('inspect', design, given, control, openLogic);
  const { circuit } = analysis;
  const { forks = false, line, most, mostRows } = options;
  const matrix = options.matrix || forks;
  const isPlain =
    !(options.loops || options.hazards || matrix || options.blocked) && line === undefined;
  const loops = isPlain || options.loops;
  const scope = isPlain ? 'outputs' : options.hazards;
  const { blocked = loops && !analysis.design.radix } = options;
  if (matrix) requireBinary(analysis, 'The matrix');
  const tests = line === undefined ? undefined : testsOfLine(analysis, line);
  const hazards = scope && hazardsIn(analysis, scope, control.shouldStop);
  return {
    reconvergence: loops ? loopsOf(analysis, most) : undefined,
    untestable: blocked ? blockedIn(analysis) : undefined,
    hazards,
    racing: (hazards?.hazards ?? []).map(({ nets }) =>
      nets.racing.map((net) => circuit.wiring.netName(net)),
    ),
    matrix: matrix ? matrixView(circuit, forks, mostRows) : undefined,
    line: tests,
  };
}

export async function netsOfLoop(
  design: DesignSource,
  ends: { readonly stem: string; readonly gate: string },
): Promise<HazardRow['nets'] | undefined> {
  return loopNets((await openLogic(design)).analysis, ends);
}
