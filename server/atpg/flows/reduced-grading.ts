// Grading for the fault models that reduce to stuck-at faults of a derived network.
import { InputError } from '../../base/errors';
import { Tally } from '../models/n-detect';
import { statusOf } from '../../circuit/faults/fault';
import type { Pattern } from '../../circuit/network';
import type { GivenTests } from '../../circuit/patterns/given-tests';
import { fromPatterns, type TestResults } from '../../circuit/patterns/results';
import type { Sequence } from '../../circuit/patterns/sequence';
import type { Expectations } from '../../engines/simulate/fault-simulator';
import { noTest } from '../../engines/simulate/grading';
import { gradeTests } from '../combinational/flow';
import type { AtpgTask } from '../combinational/task';
import { noTarget, type Reduction } from '../models/reduction';

export function taskFor(
  { network, heldNodes, seams, drivers, leavesReasons }: Omit<AtpgTask, 'targets' | 'verdicts'>,
  targets: Int32Array,
): AtpgTask {
  return {
    network,
    heldNodes,
    seams,
    drivers,
    leavesReasons,
    targets,
    verdicts: new Uint8Array(targets.length),
  };
}

/** Lists the targets of every round, class by class, with the class and the round of each. */
export function allTargets(
  { rounds, verdicts }: Reduction,
  isWanted: (faultClass: number, round: number) => boolean = () => true,
): { targets: Int32Array; owners: Int32Array; roundOf: number[] } {
  const [targets, owners, roundOf]: number[][] = [[], [], []];
  for (let faultClass = 0; faultClass < verdicts.length; faultClass++) {
    rounds.forEach((round, index) => {
      if (round.targets[faultClass] === noTarget || !isWanted(faultClass, index)) return;
      targets.push(round.targets[faultClass]);
      owners.push(faultClass);
      roundOf.push(index);
    });
  }
  return { targets: Int32Array.from(targets), owners: Int32Array.from(owners), roundOf };
}

/** Turns tests into patterns of the derived network. `placeOf` locates one that is no test of the model. */
export function patternsFor(
  { application, options }: Pick<Reduction, 'application' | 'options'>,
  tests: readonly Sequence[],
  placeOf?: (test: number) => string,
): Pattern[] {
  return tests.map((sequence, test) => {
    try {
      if (application) return application.patternOf(sequence);
      if (sequence.length === 1) return sequence[0].pattern;
      throw new InputError(
        `has ${sequence.length} cycles, but the model ${options.model} takes one`,
      );
    } catch (error) {
      throw error instanceof InputError
        ? new InputError(`${placeOf ? `${placeOf(test)}: ` : ''}Test ${test} ${error.message}.`)
        : error;
    }
  });
}

export function requireScannedTests({ scanned }: GivenTests): void {
  if (scanned.includes(0))
    throw new InputError(
      'These tests leave some flops unscanned, so they can be graded only for one detection of stuck-at faults.',
    );
}

/** Takes "detected" from a fresh simulation of these patterns alone. `known` holds the proofs. */
export function gradeReduced(
  reduction: Reduction,
  patterns: readonly Pattern[],
  kernel: WebAssembly.Module,
  expected: Expectations = [],
  known = reduction.verdicts,
): TestResults {
  const { rounds, application, faults, options, flagged = {} } = reduction;
  const { targets, owners, roundOf } = allTargets(reduction);
  const graded = gradeTests(taskFor(reduction, targets), patterns, expected, kernel);
  const verdicts = known.slice();
  const firstTest = new Int32Array(known.length).fill(noTest);
  // The best round comes first in the list, so going backwards lets it name the verdict.
  for (let target = targets.length - 1; target >= 0; target--) {
    const [faultClass, test] = [owners[target], graded.firstTest[target]];
    if (test === noTest) continue;
    if (statusOf(known[faultClass]) === 'untestable')
      throw new Error('A test detects a fault that was proved untestable.');
    verdicts[faultClass] = rounds[roundOf[target]].verdict;
    firstTest[faultClass] =
      firstTest[faultClass] === noTest ? test : Math.min(test, firstTest[faultClass]);
  }
  const model = { ...options, model: options.model ?? 'stuck' };
  const results = fromPatterns(faults, { ...graded, verdicts, firstTest }, model);
  const tests = application?.sequencesOf(patterns, graded.responses) ?? results.tests;
  // Only the last cycle of a test is observed.
  const firstCycle = firstTest.map((test) => (test === noTest ? noTest : tests[test].length - 1));
  return { ...results, tests, firstCycle, flagged };
}

/** For N-detect: flags the detected classes that have fewer tests than were wanted. */
export function withRepeats(
  reduction: Reduction,
  patterns: readonly Pattern[],
  results: TestResults,
  kernel: WebAssembly.Module,
  detect = 1,
): TestResults {
  if (detect < 2) return results;
  const { network, faults } = reduction;
  const { targets, owners } = allTargets(
    reduction,
    (faultClass) => results.firstTest[faultClass] !== noTest,
  );
  const tally = new Tally({ network, targets }, owners, detect, kernel);
  tally.offer(patterns, true);
  const fewerTests = [...new Set(tally.short.map((target) => owners[target]))].map((faultClass) =>
    faults.nameOf(faults.leader[faultClass]),
  );
  return {
    ...results,
    model: { ...results.model, detect },
    flagged: { ...results.flagged, fewerTests },
  };
}
