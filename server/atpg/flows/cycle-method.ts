// Puts a fault model on the tester's cycle. Its own method stays the first pass, since one pulse of
// all clocks finds nearly every test of a synchronous design, and far sooner.
import { InputError, UsageError } from '../../base/errors';
import { statusOf, Verdict } from '../../circuit/faults/fault';
import type { GivenTests } from '../../circuit/patterns/given-tests';
import type { ModelOptions } from '../../circuit/patterns/model-options';
import { hasExtras } from '../../circuit/patterns/pulses';
import type { TestResults } from '../../circuit/patterns/results';
import type { Analysis } from '../../circuit/testability/analysis';
import { noTest } from '../../engines/simulate/grading';
import { defaultAtpgOptions } from '../combinational/task';
import { spoiledShifts } from '../cycles/shift-faults';
import {
  blankResults,
  classesWhere,
  cycleSimulatorOf,
  isDelayed,
  isOpen,
  isSinglePulseExact,
  withTests,
} from './cycle-grading';
import { Repeats } from './cycle-repeats';
import {
  type AtpgRuntime,
  type Grader,
  type TestMethod,
  type TestOptions,
  withProofsFrom,
} from './method';
import { regraded, withRicherCycles } from './richer-cycles';

export interface FirstPass extends Required<Omit<TestMethod, 'creditChainTest'>> {
  creditChainTest?: TestMethod['creditChainTest'];
}

/** Whether the first pass can simulate these tests, and is right about them. */
export function fitsFirstPass(
  analysis: Analysis,
  { tests, scanned }: Pick<GivenTests | TestResults, 'tests' | 'scanned'>,
  model: ModelOptions,
): boolean {
  const isAtSpeed = isDelayed(model);
  if (!isSinglePulseExact(analysis, isAtSpeed) || analysis.scan.tracing?.phases) return false;
  const isReduced = isAtSpeed || (model.detect ?? 1) > 1;
  if (isReduced && scanned.includes(0)) return false;
  return tests.every(
    (cycles) => !cycles.some(hasExtras) && (!isReduced || cycles.length === (isAtSpeed ? 2 : 1)),
  );
}

/** The results with only these classes open, and no tests. */
function openAt(results: TestResults, classes: readonly number[]): TestResults {
  const verdicts = results.verdicts.map((verdict) =>
    isOpen(verdict) ? Verdict.Detected : verdict,
  );
  for (const faultClass of classes) verdicts[faultClass] = Verdict.Aborted;
  const none = (): Int32Array => results.firstTest.map(() => noTest);
  const model = { ...results.model, detect: undefined };
  return {
    ...results,
    model,
    tests: [],
    verdicts,
    firstTest: none(),
    firstCycle: none(),
    lowerBound: undefined,
  };
}

function joined(given: TestResults, added: TestResults, classes: readonly number[]): TestResults {
  const [verdicts, firstTest, firstCycle] = [
    given.verdicts.slice(),
    given.firstTest.slice(),
    given.firstCycle.slice(),
  ];
  for (const faultClass of classes) {
    if (added.verdicts[faultClass] !== Verdict.Aborted)
      verdicts[faultClass] = added.verdicts[faultClass];
    else if (!isOpen(verdicts[faultClass])) verdicts[faultClass] = Verdict.Aborted;
    if (added.firstTest[faultClass] === noTest) continue;
    firstTest[faultClass] = given.tests.length + added.firstTest[faultClass];
    firstCycle[faultClass] = added.firstCycle[faultClass];
  }
  const { wasStopped } = added;
  const tests = [...given.tests, ...added.tests];
  return {
    ...given,
    tests,
    verdicts,
    firstTest,
    firstCycle,
    lowerBound: undefined,
    notes: [],
    wasStopped,
  };
}

/** The open classes, and those whose verdict is only that of the wiring or of one pulse. */
const undecidedIn = (results: TestResults): number[] =>
  classesWhere(
    results,
    (verdict) => isOpen(verdict) || verdict === Verdict.BehindUnknown || verdict === Verdict.Held,
  );

function checkLaunch({ tests }: GivenTests, hasFlops: boolean): void {
  const reloaded = tests.findIndex(
    (cycles) => hasFlops && cycles.length > 1 && (cycles.at(-1)?.loads || cycles.at(-2)?.unloads),
  );
  const [test, problem] = tests.every(({ length }) => length === 1)
    ? [0, 'has one cycle, but this model needs two']
    : [reloaded, 'does not launch on capture'];
  if (tests[test]) throw new InputError(`${tests[test][0].placeOf()}: Test ${test} ${problem}.`);
}

function cycleGrader(analysis: Analysis, given: GivenTests, options: ModelOptions): Grader {
  const { scanned } = given;
  if (isDelayed(options)) checkLaunch(given, scanned.includes(1));
  const blank = blankResults(analysis, scanned, options);
  const simulator = cycleSimulatorOf(analysis, scanned, options);
  return (tests) => {
    const { fights, ...results } = withTests(
      simulator,
      blank,
      tests,
      classesWhere(blank, isOpen),
      false,
    );
    const test = fights.findIndex((cycle) => cycle >= 0);
    if (test >= 0)
      throw new InputError(
        `${given.tests[test][fights[test]].placeOf()}: Test ${test} lets two drivers of a bus or a pad fight.`,
      );
    const missed = isDelayed(options) ? [] : classesWhere(results, isOpen);
    for (const faultClass of spoiledShifts(simulator.faults, missed).wrong)
      results.verdicts[faultClass] = Verdict.DetectedByChainTest;
    const { detect = 1 } = options;
    return detect > 1
      ? {
          ...new Repeats(simulator, { ...results, tests }, detect).results(false),
          tests: results.tests,
        }
      : results;
  };
}

export function onCycles(
  first: FirstPass,
): Required<Omit<TestMethod, 'creditChainTest'>> & TestMethod {
  const completed = (
    analysis: Analysis,
    found: TestResults,
    options: TestOptions,
    runtime: AtpgRuntime,
  ): TestResults => {
    const mayDropTests = (found.model.detect ?? 1) < 2;
    const isExact = isSinglePulseExact(analysis, isDelayed(found.model));
    const checked =
      isExact || found.tests.length === 0 ? found : regraded(analysis, found, !mayDropTests);
    const takesOpen = !isExact || (isDelayed(found.model) && found.scanned.includes(0));
    const credited = first.creditChainTest?.(analysis, checked) ?? checked;
    return withRicherCycles(analysis, credited, options, runtime, { takesOpen, mayDropTests });
  };

  /** Launch on capture with unscanned flops has no first pass. */
  const testsFor: TestMethod['testsFor'] = async (analysis, known, options, runtime) => {
    const isBare = isDelayed(known.model) && known.scanned.includes(0);
    const found = isBare ? known : await first.testsFor(analysis, known, options, runtime);
    return completed(analysis, found, options, runtime);
  };

  const repeated = async (
    analysis: Analysis,
    results: TestResults,
    options: TestOptions,
    runtime: AtpgRuntime,
  ): Promise<TestResults> => {
    const { detect = 1, seed } = options;
    if (
      detect < 2 ||
      (results.model.detect === detect && fitsFirstPass(analysis, results, results.model))
    )
      return results;
    if (options.fill !== 'random')
      throw new InputError('Several different tests for each fault need random fill.');
    const repeats = new Repeats(
      cycleSimulatorOf(analysis, results.scanned, results.model),
      results,
      detect,
    );
    const { shouldStop } = runtime.monitor;
    for (let pass = 1; pass <= 2 * detect && repeats.short.length > 0 && !shouldStop(); pass++) {
      const again = { ...options, seed: seed + pass, detect: undefined };
      const { tests } = await testsFor(analysis, openAt(results, repeats.short), again, runtime);
      if (repeats.offer(tests) === 0) break;
    }
    const wasStopped = results.wasStopped || (repeats.short.length > 0 && shouldStop());
    return { ...repeats.results(!wasStopped), wasStopped };
  };

  return {
    ...first,
    testsFor,

    async generate(analysis, options, runtime) {
      const { scan } = analysis;
      if (isDelayed(options) && options.depth === 1)
        throw new UsageError('A test at speed takes two cycles, so --depth cannot be 1.');
      if (!scan.isFull && options.longPaths)
        throw new InputError('Tests along long paths need full scan.');
      const once = { ...options, detect: undefined };
      const results =
        isDelayed(options) && !scan.isFull
          ? await testsFor(analysis, blankResults(analysis, scan.scanned, options), once, runtime)
          : completed(
              analysis,
              await first.generate(analysis, scan.isFull ? options : once, runtime),
              options,
              runtime,
            );
      return repeated(analysis, results, options, runtime);
    },

    grader: (analysis, given, options, kernel) =>
      fitsFirstPass(analysis, given, options)
        ? first.grader(analysis, given, options, kernel)
        : cycleGrader(analysis, given, options),

    async topUp(analysis, given, options, runtime) {
      const { detect } = given.model;
      const wanted = { ...options, detect };
      if (
        (isDelayed(given.model) || (detect ?? 1) > 1) &&
        fitsFirstPass(analysis, given, given.model)
      ) {
        const found = await first.topUp(analysis, given, options, runtime);
        const pass = { takesOpen: false, mayDropTests: false };
        return repeated(
          analysis,
          withRicherCycles(analysis, found, options, runtime, pass),
          wanted,
          runtime,
        );
      }
      const open = undecidedIn(given);
      const added = await testsFor(analysis, openAt(given, open), options, runtime);
      return repeated(analysis, joined(given, added, open), wanted, runtime);
    },

    async prove(analysis, results, runtime, depth) {
      const options = { ...defaultAtpgOptions, effort: 'fast', depth } as const;
      const open = undecidedIn(results);
      const known = openAt(results, open);
      const pass = { takesOpen: false, mayDropTests: false };
      const { verdicts } = isDelayed(results.model)
        ? await testsFor(analysis, known, options, runtime)
        : withRicherCycles(
            analysis,
            await first.prove(analysis, known, runtime),
            options,
            runtime,
            pass,
          );
      const reopened = results.verdicts.slice();
      for (const faultClass of open)
        if (!isOpen(reopened[faultClass])) reopened[faultClass] = Verdict.Aborted;
      return withProofsFrom(
        { ...results, verdicts: reopened },
        verdicts,
        (at) => statusOf(reopened[at]) === 'aborted',
      );
    },

    detectedBy(analysis, results, test, kernel) {
      if (fitsFirstPass(analysis, results, results.model))
        return first.detectedBy(analysis, results, test, kernel);
      const classes = classesWhere(
        results,
        (_, at) => results.firstTest[at] !== noTest && results.firstTest[at] <= test,
      );
      const simulator = cycleSimulatorOf(analysis, results.scanned, results.model);
      const { firstTest } = simulator.grade([results.tests[test]], classes);
      return (faultClass) => firstTest[faultClass] !== noTest;
    },
  };
}
