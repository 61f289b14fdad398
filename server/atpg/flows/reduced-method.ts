import { Verdict } from '../../circuit/faults/fault';
import { noTest } from '../../engines/simulate/grading';
import { defaultAtpgOptions } from '../combinational/task';
import { noTarget } from '../models/reduction';
import { type Reducer, requireFullScan, type TestMethod, withProofsFrom } from './method';
import { generateReduced, type ReducedModel, searchOptionsFor } from './reduced-generation';
import {
  gradeReduced,
  patternsFor,
  requireScannedTests,
  taskFor,
  withRepeats,
} from './reduced-grading';

/** Of a time limit. Setting the search up takes about twice as long again. */
const listingShare = 0.25;

/** All that a fault model can do once it reduces to stuck-at faults. Each part needs full scan. */
export function reducedMethod(
  model: ReducedModel,
): Required<Omit<TestMethod, 'creditChainTest' | 'testsFor'>> {
  const reduce: Reducer = (analysis, options, seed, kernel, isLate) => {
    requireFullScan(analysis, options);
    return model.reduce(analysis, options, seed, kernel, isLate);
  };
  const topUp: TestMethod['topUp'] = (analysis, given, options, runtime) => {
    const reduction = reduce(analysis, given.model, options.seed, runtime.tools.kernel);
    const patterns = patternsFor(reduction, given.tests);
    const { detect } = given.model;
    return generateReduced(analysis, model, reduction, { ...options, detect }, runtime, patterns);
  };
  return {
    reduce,
    topUp,

    generate(analysis, options, runtime) {
      const { shouldStop, secondsLeft = () => Infinity } = runtime.monitor;
      const keptBack = secondsLeft() * (1 - listingShare);
      const isLate = (): boolean => shouldStop() || secondsLeft() < keptBack;
      const reduction = reduce(analysis, options, options.seed, runtime.tools.kernel, isLate);
      return generateReduced(analysis, model, reduction, options, runtime);
    },

    grader(analysis, given, options, kernel) {
      requireScannedTests(given);
      const reduction = reduce(analysis, options, options.seed ?? 1, kernel);
      return (tests) => {
        const patterns = patternsFor(reduction, tests, (test) => given.tests[test][0].placeOf());
        const expected = tests.map((cycles) => cycles.at(-1)?.response);
        const results = gradeReduced(reduction, patterns, kernel, expected);
        return withRepeats(reduction, patterns, results, kernel, options.detect);
      };
    },

    async prove(analysis, results, runtime) {
      const options = { ...defaultAtpgOptions, effort: 'fast' } as const;
      return withProofsFrom(results, (await topUp(analysis, results, options, runtime)).verdicts);
    },

    detectedBy(analysis, results, test, kernel) {
      const reduction = reduce(analysis, results.model, 0, kernel);
      const cycles = results.tests[test];
      const patterns = patternsFor(reduction, [cycles]);
      const { firstTest } = gradeReduced(reduction, patterns, kernel, [cycles.at(-1)?.response]);
      return (faultClass) => firstTest[faultClass] !== noTest;
    },

    firstSearch(analysis, options, kernel) {
      const reduction = reduce(analysis, options, options.seed, kernel);
      const { rounds, verdicts } = reduction;
      const open = rounds[0].targets.filter(
        (target, faultClass) => target !== noTarget && verdicts[faultClass] === Verdict.Aborted,
      );
      return [taskFor(reduction, open), searchOptionsFor(model, reduction.options, options)];
    },
  };
}
