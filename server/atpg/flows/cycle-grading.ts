// Grading on the cycle model, for the tests and the designs that one pulse does not describe.
import { CycleModel } from '../../circuit/cycle/cycle-model';
import { hasLiveResets, isPlainlyClocked, trailingInputsOf } from '../../circuit/cycle/plainness';
import { statusOf, Verdict } from '../../circuit/faults/fault';
import type { FaultList } from '../../circuit/faults/fault-list';
import { structuralVerdicts } from '../../circuit/faults/structural';
import type { ModelOptions } from '../../circuit/patterns/model-options';
import type { TestResults } from '../../circuit/patterns/results';
import type { Sequence } from '../../circuit/patterns/sequence';
import { shiftClockLines } from '../../circuit/scan/chain-test';
import type { ScanView } from '../../circuit/scan/view';
import type { Analysis } from '../../circuit/testability/analysis';
import { noTest } from '../../engines/simulate/grading';
import { X } from '../../netlist/logic';
import { CycleFaults } from '../cycles/cycle-faults';
import { CycleSimulator } from '../cycles/simulation';

const models = new WeakMap<ScanView, CycleModel>();

/** Whether tests are launched on capture, and so run on the cycle model at speed. */
export const isDelayed = ({ model, launch }: ModelOptions): boolean =>
  model === 'transition' && launch !== 'shift';

export const faultListOf = (analysis: Analysis, { model }: ModelOptions): FaultList =>
  model === 'transition' ? analysis.transitionFaults : analysis.faults;

export function cycleModelOf(view: ScanView, scanned: Uint8Array): CycleModel {
  if (models.get(view)?.scanned.join() !== scanned.join())
    models.set(view, new CycleModel(view, scanned));
  return models.get(view) as CycleModel;
}

export function cycleSimulatorOf(
  analysis: Analysis,
  scanned: Uint8Array,
  options: ModelOptions,
): CycleSimulator {
  const model = cycleModelOf(analysis.scan, scanned);
  return new CycleSimulator(
    new CycleFaults(model, faultListOf(analysis, options), isDelayed(options)),
  );
}

/** Whether the single pulse is right about every test that it can express. */
export function isSinglePulseExact({ circuit, scan }: Analysis, isAtSpeed: boolean): boolean {
  if (!isPlainlyClocked(circuit)) return false;
  return !isAtSpeed || (!hasLiveResets(circuit) && trailingInputsOf(scan).length === 0);
}

/** No tests yet, and the verdicts that the wiring gives for tests of any length. */
export function blankResults(
  analysis: Analysis,
  scanned: Uint8Array,
  options: ModelOptions,
): TestResults {
  const faults = faultListOf(analysis, options);
  const clocks = options.model === 'transition' ? [] : shiftClockLines(analysis.scan, scanned);
  const [firstTest, firstCycle] = [0, 1].map(() =>
    new Int32Array(faults.leader.length).fill(noTest),
  );
  const { model = 'stuck', launch = 'capture', holdInputs, maskOutputs } = options;
  return {
    tests: [],
    scanned,
    model: model === 'stuck' ? { model } : { model, launch, holdInputs, maskOutputs },
    faults,
    verdicts: structuralVerdicts(faults, clocks).map((verdict) =>
      verdict === Verdict.BehindUnknown ? Verdict.Aborted : verdict,
    ),
    firstTest,
    firstCycle,
    flagged: {},
    lowerBound: undefined,
    notes: [],
    wasStopped: false,
  };
}

/** For a search on a few classes: every other one counts as detected, so no pass takes it up. */
export function openOnlyAt(blank: TestResults, classes: Iterable<number>): TestResults {
  const verdicts = blank.verdicts.map(() => Verdict.Detected);
  for (const faultClass of classes) verdicts[faultClass] = blank.verdicts[faultClass];
  return { ...blank, verdicts };
}

export function classesWhere(
  { verdicts }: Pick<TestResults, 'verdicts'>,
  isWanted: (verdict: Verdict, faultClass: number) => boolean,
): number[] {
  const classes: number[] = [];
  verdicts.forEach(
    (verdict, faultClass) => isWanted(verdict, faultClass) && classes.push(faultClass),
  );
  return classes;
}

export const isOpen = (verdict: Verdict): boolean => statusOf(verdict) === 'aborted';

/**
 * Puts these tests after those of `results`, with their true responses, and credits them with the
 * `classes` that they detect. An X in a given response is not compared, and stays if `keepsMasks`.
 */
export function withTests(
  simulator: CycleSimulator,
  results: TestResults,
  given: readonly Sequence[],
  classes: readonly number[],
  keepsMasks = true,
): TestResults & { fights: Int32Array } {
  const graded = simulator.grade(given, classes);
  const [verdicts, firstTest, firstCycle] = [
    results.verdicts.slice(),
    results.firstTest.slice(),
    results.firstCycle.slice(),
  ];
  for (const faultClass of classes) {
    if (graded.firstTest[faultClass] !== noTest) {
      verdicts[faultClass] = Verdict.Detected;
      firstTest[faultClass] = results.tests.length + graded.firstTest[faultClass];
      firstCycle[faultClass] = graded.firstCycle[faultClass];
    } else if (graded.isPossible[faultClass] && verdicts[faultClass] === Verdict.Aborted)
      verdicts[faultClass] = Verdict.PossiblyDetected;
  }
  const tests = graded.tests.map((cycles, test) =>
    cycles.map((cycle, at) => {
      const { response: wanted } = given[test][at];
      return keepsMasks
        ? { ...cycle, response: cycle.response.map((bit, slot) => (wanted[slot] === X ? X : bit)) }
        : cycle;
    }),
  );
  return {
    ...results,
    tests: [...results.tests, ...tests],
    verdicts,
    firstTest,
    firstCycle,
    fights: graded.fights,
  };
}

/** Drops each test from `first` on that is not the first to detect any fault. */
export function withoutIdleTests(results: TestResults, first = 0): TestResults {
  const useful = new Set(results.firstTest);
  const kept = [...results.tests.keys()].filter((test) => test < first || useful.has(test));
  const renumbered = new Map(kept.map((test, at) => [test, at]));
  return {
    ...results,
    tests: kept.map((test) => results.tests[test]),
    firstTest: results.firstTest.map((test) => renumbered.get(test) ?? noTest),
  };
}

/** Keeps the inputs that matter at the launch's trailing edge steady, but for those that end a shift. */
export function withSteadyInputs(
  view: ScanView,
  tests: readonly Sequence[],
  { launch }: ModelOptions,
): Sequence[] {
  const shifting = launch === 'shift' ? view.tracing?.mode.levels : undefined;
  const slots = trailingInputsOf(view).filter((slot) => !shifting?.has(view.circuit.inputs[slot]));
  return tests.map((cycles) => {
    if (cycles.length < 2 || slots.length === 0) return cycles;
    const [before, last] = cycles.slice(-2);
    const pattern = last.pattern.slice();
    for (const slot of slots) pattern[slot] = before.pattern[slot];
    return cycles.with(-1, { ...last, pattern });
  });
}

/** Ends each test before the first cycle in which drivers surely fight. */
export function withoutFights(tests: readonly Sequence[], fights: Int32Array): Sequence[] {
  return tests
    .map((cycles, test) => (fights[test] < 0 ? cycles : cycles.slice(0, fights[test])))
    .filter((cycles) => cycles.length > 0);
}
