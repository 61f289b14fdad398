import type { ElkNode } from 'elkjs/lib/elk-api';
import { methodNames } from '../../atpg/classical/engine';
import { taskOf, type Tools } from '../../atpg/combinational/task';
import {
  type AllTests,
  allTestsOf,
  defaultMostCubes,
  defaultMostNodes,
} from '../../atpg/explain/all-tests';
import { compareEngines, type EngineRow } from '../../atpg/explain/comparison';
import {
  type ConeSchematic,
  coneSchematic,
  type ConeView,
} from '../../atpg/explain/cone-schematic';
import { type Explained, explanationOf, searchTraceOptions } from '../../atpg/explain/explanation';
import { faultNamed } from '../../atpg/explain/fault-names';
import { traceSearch } from '../../atpg/explain/search-trace';
import { scanCaveat } from '../../atpg/explain/wording';
import { schematicGraph } from '../../base/drawing/schematic';
import { UsageError } from '../../base/errors';
import type { Fault } from '../../circuit/faults/fault';
import { FaultList } from '../../circuit/faults/fault-list';
import { type SignalNames, signalNamesOf } from '../../circuit/patterns/signals';
import type { GivenOptions } from '../options/settling';
import { loadLayout, loadTools } from '../runtime/assets';
import type { Control } from '../runtime/control';
import type { DesignSource } from '../runtime/open-design';
import { begin, type Formats, openSound } from './opening';

export interface DrawnCone {
  readonly schematic: ConeSchematic;
  readonly placed: ElkNode;
}

export interface ExplainResult {
  readonly fault: Fault;
  readonly explained: Explained;
  readonly names: SignalNames;
  /** Set where the explanation assumes more scan than the design has. */
  readonly caveat?: string;
  readonly allTests?: AllTests;
  readonly drawn?: DrawnCone;
}

function testsOfFault(
  faults: FaultList,
  fault: Fault,
  mostCubes: number,
  tools: Tools,
  control: Control,
): AllTests {
  const budgets = { fault: faults.onLine(fault), mostCubes, mostNodes: defaultMostNodes };
  return allTestsOf(taskOf(faults), budgets, tools, control);
}

async function coneOf(
  faults: FaultList,
  { fault, explained }: Pick<ExplainResult, 'fault' | 'explained'>,
  view: ConeView,
): Promise<DrawnCone> {
  const schematic = coneSchematic(faults, fault, explained, view);
  return { schematic, placed: await loadLayout()(schematicGraph(schematic.parts)) };
}

/** Says why a fault has its test, or none, step by step. */
export async function explain(
  design: DesignSource,
  given: GivenOptions<'explain'> & Formats<'svg'>,
  control: Control,
): Promise<ExplainResult> {
  if (given.fault === undefined)
    throw new UsageError(
      "Name a fault, as in --fault 'N10 sa0', or add --compare for all of them.",
    );
  const { analysis, options } = await begin('explain', design, given, control);
  const { faults, circuit } = analysis;
  const tools = await loadTools();
  const fault = faultNamed(faults, given.fault);
  const asked = searchTraceOptions(faults, fault, options.engine, options.backtracks);
  const explained = explanationOf(
    faults,
    fault,
    traceSearch(taskOf(faults), asked, tools, control),
  );
  return {
    fault,
    explained,
    names: signalNamesOf(circuit),
    caveat: scanCaveat(analysis),
    allTests: options.allTests
      ? testsOfFault(faults, fault, options.cubes, tools, control)
      : undefined,
    drawn: options.formats?.includes('svg')
      ? await coneOf(faults, { fault, explained }, { budget: options.gates })
      : undefined,
  };
}

/** Draws the cone of a fault that has been explained, with some nets unfolded. */
export async function drawCone(
  design: DesignSource,
  { unfolded, ...known }: Pick<ExplainResult, 'fault' | 'explained'> & Pick<ConeView, 'unfolded'>,
): Promise<DrawnCone> {
  return coneOf((await openSound(design)).analysis.faults, known, { unfolded });
}

/** Counts every test of a fault that has been explained, and lists them as cubes. */
export async function listTests(
  design: DesignSource,
  { fault }: Pick<ExplainResult, 'fault'>,
  control: Control,
): Promise<AllTests> {
  const { faults } = (await openSound(design)).analysis;
  return testsOfFault(faults, fault, defaultMostCubes, await loadTools(), control);
}

export interface EngineComparison {
  readonly fault?: string;
  readonly engines: readonly EngineRow[];
  readonly secondsEach: number;
  readonly caveat?: string;
}

/** Has each classical engine search for one fault, or for all. */
export async function compare(
  design: DesignSource,
  given: GivenOptions<'explain'>,
  control: Control,
): Promise<EngineComparison> {
  const { analysis, options } = await begin('explain', design, given, control);
  const { faults } = analysis;
  const { engine, timeLimit, backtracks: abortLimit } = options;
  const fault = options.fault === undefined ? undefined : faultNamed(faults, options.fault);
  const methods = engine === 'auto' ? methodNames : [engine];
  const secondsEach = timeLimit === undefined ? options.engineSeconds : timeLimit / methods.length;
  const target = fault === undefined ? undefined : faults.onLine(fault);
  const asked = { methods, fault: target, abortLimit, secondsEach };
  // The engines share the time limit equally, so the last one must not lose what reading took.
  const unlimited = control.restarted(Infinity);
  return {
    fault: fault === undefined ? undefined : faults.nameOf(fault),
    engines: compareEngines(taskOf(faults), asked, await loadTools(), unlimited),
    secondsEach,
    caveat: scanCaveat(analysis),
  };
}
