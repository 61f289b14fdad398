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
import type { Explained } from '../../atpg/explain/explanation';
import { faultNamed } from '../../atpg/explain/fault-names';
import { explainFault } from '../../atpg/explain/second-pass';
import { onePulseCaveat } from '../../atpg/explain/wording';
import { schematicGraph } from '../../base/drawing/schematic';
import { UsageError } from '../../base/errors';
import type { Fault } from '../../circuit/faults/fault';
import { FaultList } from '../../circuit/faults/fault-list';
import { type Cycle, type SignalNames, signalNamesOf } from '../../circuit/patterns/signals';
import type { Analysis } from '../../circuit/testability/analysis';
import { storedTestsOf } from '../formats/common/stored-tests';
import type { GivenOptions } from '../options/settling';
import { type Cause, causesOf } from '../report/causes';
import { placeIn } from '../report/places';
import { loadLayout, loadTools } from '../runtime/assets';
import { runtimeOf } from '../runtime/atpg-runtime';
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
  /** The flops among `names.scanCells` for which `cycles` have no bits. */
  readonly unscanned: readonly string[];
  /** The fault's test as a test set holds it, where that is more than one pulse under full scan. */
  readonly cycles?: readonly Cycle[];
  /** Set if the fault is ATPG-untestable. */
  readonly cause?: Pick<Cause, 'kind' | 'name' | 'place' | 'title' | 'advice'>;
  readonly allTests?: AllTests;
  readonly drawn?: DrawnCone;
}

function testsOfFault(
  analysis: Analysis,
  fault: Fault,
  mostCubes: number,
  tools: Tools,
  control: Control,
): AllTests {
  const { faults } = analysis;
  const budgets = { fault: faults.onLine(fault), mostCubes, mostNodes: defaultMostNodes };
  const all = allTestsOf(taskOf(faults), budgets, tools, control);
  const caveat = all.isKnown && onePulseCaveat(analysis);
  return caveat ? { ...all, text: `${all.text} ${caveat}` } : all;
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
  const runtime = await runtimeOf(control);
  const fault = faultNamed(faults, given.fault);
  const { explained, results } = await explainFault(analysis, fault, options, runtime);
  const cause = causesOf(analysis.scan, results).of(faults.classOf[fault]);
  const cycles = storedTestsOf(results).tests[0]?.cycles;
  return {
    fault,
    explained,
    names: signalNamesOf(circuit),
    unscanned: signalNamesOf(
      circuit,
      results.scanned.map((flag) => flag ^ 1),
    ).scanCells,
    cycles,
    cause: cause && {
      kind: cause.kind,
      name: cause.name,
      place: placeIn(analysis.design.sources, cause.span),
      title: cause.title,
      advice: cause.advice,
    },
    allTests: options.allTests
      ? testsOfFault(analysis, fault, options.cubes, runtime.tools, control)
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
  const { analysis } = await openSound(design);
  return testsOfFault(analysis, fault, defaultMostCubes, await loadTools(), control);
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
    caveat: onePulseCaveat(analysis),
  };
}
