// The second pass of ATPG. The faults that one pulse of all clocks leaves go on to tests that
// choose their pulses, drive pads, and keep state over several cycles.
import { fanoutCone } from '../../circuit/cones';
import type { CycleModel } from '../../circuit/cycle/cycle-model';
import {
  hasHiddenState,
  hasLiveResets,
  isPlainlyClocked,
  trailingInputsOf,
} from '../../circuit/cycle/plainness';
import { placeOf, statusOf, Verdict } from '../../circuit/faults/fault';
import type { FaultList } from '../../circuit/faults/fault-list';
import { withoutHolds } from '../../circuit/faults/structural';
import { evaluateNetwork, sourceOf } from '../../circuit/network';
import { defaultDepth, type ModelOptions } from '../../circuit/patterns/model-options';
import type { TestResults } from '../../circuit/patterns/results';
import type { Sequence } from '../../circuit/patterns/sequence';
import { clockClassesOf } from '../../circuit/scan/chain-test';
import type { Analysis } from '../../circuit/testability/analysis';
import { noTest } from '../../engines/simulate/grading';
import { X } from '../../netlist/logic';
import { generateCycles } from '../cycles/generation';
import { limitFinder } from '../cycles/limits';
import { spoiledShifts } from '../cycles/shift-faults';
import type { Limits } from '../cycles/unrolling';
import {
  classesWhere,
  cycleSimulatorOf,
  faultListOf,
  isDelayed,
  isOpen,
  withoutFights,
  withoutIdleTests,
  withSteadyInputs,
  withTests,
} from './cycle-grading';
import type { AtpgRuntime, TestOptions } from './method';

/** What a test may not choose. Flops without a written clock are clocked in every cycle. */
function limitsOf(model: CycleModel, options: ModelOptions, launchesByInputs: boolean): Limits {
  const { view, circuit, wired, firstPulse, firstDrive } = model;
  const isAtSpeed = isDelayed(options);
  const trailing = new Set(isAtSpeed ? trailingInputsOf(view) : []);
  const enables = view.tracing?.chains.length ? view.tracing.mode.enables : undefined;
  return {
    masksOutputs: (fromEnd) => fromEnd === 0 && (options.maskOutputs ?? false),
    bound: (input, fromEnd) => {
      const pulsed = wired.pulsed[input - firstPulse] as (typeof wired.pulsed)[number] | undefined;
      if (pulsed && !pulsed.port) return 1;
      if (!isAtSpeed || fromEnd > 1) return undefined;
      if (pulsed) return !pulsed.isClock || (launchesByInputs && fromEnd === 1) ? 0 : undefined;
      // A scan enable cannot change at speed.
      const shifting = enables?.get(circuit.inputs[input]);
      if (shifting !== undefined) return shifting ? 0 : 1;
      const isSteady = options.holdInputs || input >= firstDrive || trailing.has(input);
      return fromEnd === 0 && isSteady ? 'steady' : undefined;
    },
  };
}

/** A cycle without a pulse changes nothing, so a long test can do all that a short one does. */
function depthsFor({ circuit, scanned, wired }: CycleModel, options: TestOptions): number[] {
  const least = isDelayed(options) ? 2 : 1;
  const hasState =
    circuit.storage.length > 0 && (scanned.includes(0) || !isPlainlyClocked(circuit));
  const most = hasState ? Math.max(least, options.depth ?? defaultDepth) : least;
  const all = Array.from({ length: most - least + 1 }, (_, at) => least + at);
  return wired.pulsed.some(({ port }) => !port)
    ? all
    : all.filter((depth) => depth <= 2 || depth === most);
}

/** Takes "detected" and the responses from the cycle model alone. The tests may detect `open` classes too. */
export function regraded(
  analysis: Analysis,
  first: TestResults,
  keepsAll: boolean,
  open: readonly number[] = [],
): TestResults {
  const { scanned, model } = first;
  const simulator = cycleSimulatorOf(analysis, scanned, model);
  const claimed = classesWhere(first, (_, faultClass) => first.firstTest[faultClass] !== noTest);
  const cleared = {
    ...first,
    tests: [],
    verdicts: first.verdicts.map((verdict, at) =>
      first.firstTest[at] === noTest ? verdict : Verdict.Aborted,
    ),
    firstTest: first.firstTest.map(() => noTest),
    firstCycle: first.firstTest.map(() => noTest),
  };
  const outputCount = analysis.circuit.outputs.length;
  const comparingAll = (cycles: Sequence): Sequence =>
    cycles.map((cycle, at) => {
      const isMasked = model.maskOutputs && at === cycles.length - 1;
      return {
        ...cycle,
        response: cycle.response.map((_, slot) => (isMasked && slot < outputCount ? X : 0)),
      };
    });
  let tests = (
    isDelayed(model) ? withSteadyInputs(analysis.scan, first.tests, model) : first.tests
  ).map(comparingAll);
  if (simulator.faults.model.wired.checks.length > 0)
    tests = withoutFights(tests, simulator.run(tests).fights);
  const results = withTests(simulator, cleared, tests, [...claimed, ...open]);
  // A test that took the longest path in the first pass still does.
  for (const faultClass of claimed)
    if (results.verdicts[faultClass] === Verdict.Detected)
      results.verdicts[faultClass] = first.verdicts[faultClass];
  return keepsAll ? results : withoutIdleTests(results);
}

/** A line that the netlist ties can make no transition. */
function tiedLines({ circuit, target }: FaultList): (faultClass: number) => boolean {
  const released = withoutHolds(circuit);
  const constants = evaluateNetwork(released);
  return (faultClass) => constants[sourceOf(released, placeOf(target[faultClass]))] !== X;
}

function movedByInputs({ circuit, target }: FaultList): (faultClass: number) => boolean {
  const { network, inputs } = circuit;
  const moved = fanoutCone(network, [...network.controls.subarray(0, inputs.length)]);
  return (faultClass) => moved.has(sourceOf(network, placeOf(target[faultClass])));
}

export interface SecondPass {
  /** The open classes go on as well, and not only those that the first pass found no test for. */
  readonly takesOpen: boolean;
  /** The tests so far are this run's own, so those that the new ones make idle can go. */
  readonly mayDropTests: boolean;
}

/** Decides anew each fault that has no test of one pulse, and adds tests for those that have others. */
export function withRicherCycles(
  analysis: Analysis,
  first: TestResults,
  options: TestOptions,
  { tools, monitor }: AtpgRuntime,
  { takesOpen, mayDropTests }: SecondPass,
): TestResults {
  const { circuit } = analysis;
  const { scanned, model } = first;
  const [isPlain, isFull] = [isPlainlyClocked(circuit), !scanned.includes(0)];
  const isTransition = model.model === 'transition';
  const hasPins =
    circuit.pads.length > 0 ||
    circuit.storage.some(
      ({ kind, clock, shown, state }) => kind === 'latch' || clock !== undefined || shown !== state,
    );
  if (!hasPins && !isTransition) return first;
  const faults = faultListOf(analysis, model);
  const clocks = isTransition ? new Set() : clockClassesOf(faults);
  const mayNeedResets = !isPlain || hasLiveResets(circuit);
  const left = classesWhere(first, (verdict, faultClass) => {
    if (isOpen(verdict)) return takesOpen || clocks.has(faultClass);
    if (verdict === Verdict.NeedsScan) return mayNeedResets;
    return (
      verdict === Verdict.Held ||
      verdict === Verdict.BehindUnknown ||
      verdict === Verdict.NoTestInModel
    );
  });
  if (left.length === 0) return first;

  const verdicts = first.verdicts.slice();
  const limitOf = limitFinder(faults, left, tools, monitor.shouldStop);
  const isTied = isTransition ? tiedLines(faults) : () => false;
  let open = left.filter((faultClass) => {
    const limit = isTied(faultClass)
      ? Verdict.Tied
      : monitor.shouldStop()
        ? undefined
        : limitOf(faultClass);
    if (limit !== undefined) verdicts[faultClass] = limit;
    return limit === undefined;
  });
  if (isTransition && (!isDelayed(model) || (isFull && !hasPins && !takesOpen))) {
    for (const faultClass of open)
      if (!isOpen(verdicts[faultClass])) verdicts[faultClass] = Verdict.NoTestInModel;
    return { ...first, verdicts };
  }
  if (open.length === 0 && isPlain) return { ...first, verdicts };

  const simulator = cycleSimulatorOf(analysis, scanned, model);
  const cycles = simulator.faults.model;
  const untested = left.filter((faultClass) => verdicts[faultClass] !== Verdict.Redundant);
  const shifts = spoiledShifts(simulator.faults, isTransition ? [] : untested);
  for (const faultClass of shifts.wrong) verdicts[faultClass] = Verdict.DetectedByChainTest;
  open = open.filter((faultClass) => !shifts.wrong.has(faultClass));
  for (const faultClass of open) verdicts[faultClass] = Verdict.Aborted;
  let results: TestResults = { ...first, verdicts };
  if (mayDropTests && !isPlain && isFull) {
    results = withTests(simulator, { ...results, tests: [] }, first.tests, open);
    open = open.filter((faultClass) => isOpen(results.verdicts[faultClass]));
  }

  // With one clock, the first pass has tried every launch but that by the inputs alone.
  const hasOneClock =
    isPlain && isFull && cycles.wired.pulsed.filter(({ isClock }) => isClock).length === 1;
  const isTried = (faultClass: number): boolean =>
    isTransition && hasOneClock && !isOpen(first.verdicts[faultClass]);
  const depths = depthsFor(cycles, { ...options, ...model });
  const searches = [true, false].map((tried) => {
    const search = { ...options, depths, limits: limitsOf(cycles, model, tried) };
    const own = open.filter((at) => isTried(at) === tried);
    const mayMove = tried && own.length > 0 ? movedByInputs(faults) : () => true;
    const found = generateCycles(simulator, own.filter(mayMove), search, tools, monitor);
    return { ...found, impossible: [...found.impossible, ...own.filter((at) => !mayMove(at))] };
  });
  // Late tests were made for the faults left over, and often cover all that an early one did.
  const added = searches.flatMap(({ tests }) => tests).reverse();
  if (added.length > 0) {
    const { tests } = results;
    results =
      mayDropTests && !isPlain && isFull
        ? regraded(analysis, { ...results, tests: [...added, ...tests.toReversed()] }, false, open)
        : withoutIdleTests(withTests(simulator, results, added, open), tests.length);
    results = { ...results, lowerBound: undefined };
  }

  const beyond = isTransition ? Verdict.NoTestInModel : Verdict.BeyondDepth;
  for (const faultClass of searches.flatMap(({ impossible }) => impossible)) {
    const before = first.verdicts[faultClass];
    // Sequential ATPG is not bound by the depth, so what it leaves open stays open.
    if (!isOpen(results.verdicts[faultClass]) || (isOpen(before) && !isFull && !isTransition))
      continue;
    const keepsReason =
      !isOpen(before) &&
      (before === Verdict.NeedsScan || (!isTransition && isFull && !hasHiddenState(circuit)));
    results.verdicts[faultClass] = keepsReason ? before : beyond;
  }
  for (const faultClass of shifts.unsure)
    if (statusOf(results.verdicts[faultClass]) !== 'detected')
      results.verdicts[faultClass] = Verdict.PossiblyDetected;
  const isCutShort = monitor.shouldStop() && open.some((at) => isOpen(results.verdicts[at]));
  return { ...results, wasStopped: first.wasStopped || isCutShort };
}
