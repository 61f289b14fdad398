// Stuck-at ATPG and grading, under full scan, partial scan or none.
import { InputError } from '../../base/errors';
import { lookUp } from '../../base/groups';
import { listed } from '../../base/wording';
import { Verdict } from '../../circuit/faults/fault';
import type { Faults } from '../../circuit/faults/faults';
import { isPlain } from '../../circuit/patterns/model-options';
import {
  fromPatterns,
  fromSequences,
  isCombinational,
  type TestResults,
} from '../../circuit/patterns/results';
import type { Sequence } from '../../circuit/patterns/sequence';
import { clockClassesOf, withChainTest } from '../../circuit/scan/chain-test';
import { Analysis } from '../../circuit/testability/analysis';
import { noTest } from '../../engines/simulate/grading';
import { engineNames } from '../classical/engine';
import { gradeTests } from '../combinational/flow';
import type { AtpgTask } from '../combinational/task';
import { generateSequences } from '../sequential/flow';
import { gradeSequences } from '../sequential/grading';
import { sequentialEngineNames } from '../sequential/search/options';
import { blankResults, classesWhere } from './cycle-grading';
import { onCycles } from './cycle-method';
import { type AtpgRuntime, taskUnder, type TestOptions, withProofsFrom } from './method';
import { type ReducedModel, searchOptionsFor } from './reduced-generation';
import { reducedMethod } from './reduced-method';

const asReduced: ReducedModel = {
  engines: engineNames,
  noTestVerdict: Verdict.Redundant,
  reduce(analysis) {
    const { targets, ...task } = taskUnder(analysis, analysis.scan.scanned);
    const rounds = [{ targets, verdict: Verdict.Detected }];
    return { ...task, options: { model: 'stuck' }, faults: analysis.faults, rounds };
  },
};

/** N-detect counts tests in the way of the reduced models. */
const nDetect = reducedMethod(asReduced);

/** The network has no clocks, so it proves nothing about the clock faults that the chain test leaves. */
function creditChainTest(analysis: Analysis, results: TestResults): TestResults {
  const credited = withChainTest(analysis.faults, analysis.scan, results);
  for (const faultClass of clockClassesOf(analysis.faults))
    if (credited.verdicts[faultClass] === Verdict.BehindUnknown)
      credited.verdicts[faultClass] = Verdict.Aborted;
  return credited;
}

/** Under full scan, the second pass takes over whatever the first leaves open. */
const asFirstPass = (task: AtpgTask): AtpgTask => ({ ...task, leavesUnknowns: task.leavesReasons });

/** Runs combinational ATPG under full scan, and sequential ATPG otherwise. */
async function search(
  faults: Faults,
  task: AtpgTask,
  scanned: Uint8Array,
  options: TestOptions,
  runtime: AtpgRuntime,
): Promise<TestResults> {
  const isFull = !scanned.includes(0);
  const combinational = engineNames.find((name) => name === options.engine);
  const sequential = sequentialEngineNames.find((name) => name === options.engine);
  if (isFull && combinational)
    return fromPatterns(
      faults,
      await runtime.generate(asFirstPass(task), { ...options, engine: combinational }),
    );
  if (!isFull && sequential) {
    const wanted = { ...options, engine: sequential, scanned };
    const found = generateSequences(task, wanted, runtime.tools, runtime.monitor);
    return fromSequences(faults, found, scanned);
  }
  throw new InputError(
    `The engine ${options.engine} is for designs ${isFull ? 'with unscanned flops' : 'under full scan'}. Here there are ${listed(isFull ? engineNames : sequentialEngineNames, 20)}.`,
  );
}

function simulate(
  analysis: Analysis,
  scanned: Uint8Array,
  tests: readonly Sequence[],
  kernel: WebAssembly.Module,
): TestResults {
  const task = taskUnder(analysis, scanned);
  if (!isCombinational({ tests, scanned }))
    return fromSequences(analysis.faults, gradeSequences(task, scanned, tests, kernel), scanned);
  const patterns = tests.map(([{ pattern }]) => pattern);
  const expected = tests.map(([{ response }]) => response);
  return fromPatterns(analysis.faults, gradeTests(task, patterns, expected, kernel));
}

/** Searches for the classes that are open in `known`. The clocks are left to the second pass. */
async function testsFor(
  analysis: Analysis,
  known: TestResults,
  options: TestOptions,
  runtime: AtpgRuntime,
): Promise<TestResults> {
  const { scanned, faults } = known;
  const task = taskUnder(analysis, scanned);
  const verdicts = known.verdicts.map((verdict, at) =>
    verdict === Verdict.Aborted ? task.verdicts[at] : verdict,
  );
  const open = Int32Array.from(
    classesWhere({ verdicts }, (verdict) => verdict === Verdict.Aborted),
  );
  if (open.length === 0) return { ...known, verdicts };
  const rest = {
    ...task,
    targets: lookUp(open, task.targets),
    verdicts: new Uint8Array(open.length),
  };
  const added = await search(faults, rest, scanned, options, runtime);
  const [firstTest, firstCycle] = [known.firstTest.slice(), known.firstCycle.slice()];
  open.forEach((faultClass, at) => {
    verdicts[faultClass] = added.verdicts[at];
    firstTest[faultClass] = added.firstTest[at];
    firstCycle[faultClass] = added.firstCycle[at];
  });
  return { ...added, verdicts, firstTest, firstCycle, lowerBound: undefined };
}

export const stuckAtMethod = onCycles({
  creditChainTest,
  reduce: nDetect.reduce,
  testsFor,

  generate(analysis, options, runtime) {
    const { faults, scan } = analysis;
    return isPlain(options)
      ? search(faults, taskUnder(analysis, scan.scanned), scan.scanned, options, runtime)
      : nDetect.generate(analysis, options, runtime);
  },

  grader: (analysis, given, options, kernel) =>
    isPlain(options)
      ? (tests) => simulate(analysis, given.scanned, tests, kernel)
      : nDetect.grader(analysis, given, options, kernel),

  topUp: async (analysis, given, options, runtime) =>
    creditChainTest(analysis, await nDetect.topUp(analysis, given, options, runtime)),

  firstSearch: (analysis, options, kernel) =>
    isPlain(options)
      ? [
          asFirstPass(taskUnder(analysis, analysis.scan.scanned)),
          searchOptionsFor(asReduced, options, options),
        ]
      : nDetect.firstSearch(analysis, options, kernel),

  // The proofs assume full scan. A fault that has no test there has none under less scan either.
  async prove(analysis, results, runtime) {
    const task = taskUnder(analysis, results.scanned);
    const verdicts = results.verdicts.map((verdict, at) =>
      verdict === Verdict.Aborted ? task.verdicts[at] : verdict,
    );
    const proofs = runtime.prove({ ...task, verdicts }, { mostExplained: 0 });
    return withProofsFrom(results, proofs.results.verdicts);
  },

  detectedBy(analysis, results, test, kernel) {
    const { tests, scanned } = results;
    // A long sequence that stands alone need not be simulated again.
    const { firstTest } =
      tests.length === 1 ? results : simulate(analysis, scanned, [tests[test]], kernel);
    return (faultClass) => firstTest[faultClass] !== noTest;
  },
});

/** Generates one test for each stuck-at fault, with these flops scanned. */
export const stuckAtTests = (
  analysis: Analysis,
  scanned: Uint8Array,
  options: TestOptions,
  runtime: AtpgRuntime,
): Promise<TestResults> =>
  stuckAtMethod.testsFor(analysis, blankResults(analysis, scanned, {}), options, runtime);
