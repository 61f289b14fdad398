// Holds the tests of a model that knows only the single pulse to the tester's cycle, so that a good
// chip passes them.
import { InputError } from '../../base/errors';
import { statusOf, Verdict } from '../../circuit/faults/fault';
import { hasExtras } from '../../circuit/patterns/pulses';
import type { TestResults } from '../../circuit/patterns/results';
import type { Analysis } from '../../circuit/testability/analysis';
import { X } from '../../netlist/logic';
import { cycleSimulatorOf, isSinglePulseExact, withSteadyInputs } from './cycle-grading';
import type { AtpgRuntime, TestMethod, TestOptions } from './method';

export function checkedByCycles(method: TestMethod, isAtSpeed = false): TestMethod {
  /** Expects only the bits on which both models agree, and credits only what those show. */
  const checked = (
    analysis: Analysis,
    results: TestResults,
    { seed }: TestOptions,
    { tools }: AtpgRuntime,
    keptCount = 0,
  ): TestResults => {
    if (isSinglePulseExact(analysis, isAtSpeed) || results.tests.length === 0) return results;
    const { scanned, model } = results;
    const grade = (tests: TestResults['tests']): TestResults => {
      const given = tests.map((cycles) => cycles.map((cycle) => ({ ...cycle, placeOf: () => '' })));
      return method.grader(
        analysis,
        { tests: given, scanned },
        { ...model, seed },
        tools.kernel,
      )(tests);
    };
    const own = results.tests.slice(keptCount);
    const steady = [
      ...results.tests.slice(0, keptCount),
      ...(isAtSpeed ? withSteadyInputs(analysis.scan, own, model) : own),
    ];
    const claimed = isAtSpeed ? grade(steady).tests : steady;
    const { tests: actual, fights } = cycleSimulatorOf(analysis, scanned, {}).run(claimed);
    const tests = claimed
      .map((cycles, test) =>
        cycles.map((cycle, at) => ({
          ...cycle,
          response: cycle.response.map((bit, slot) =>
            actual[test][at].response[slot] === bit && steady[test][at].response[slot] !== X
              ? bit
              : X,
          ),
        })),
      )
      .filter((_, test) => fights[test] < 0 || test < keptCount || model.model === 'transistor');
    const graded = grade(tests);
    const verdicts = results.verdicts.map((verdict, at) => {
      if (statusOf(verdict) !== 'detected') return verdict;
      return statusOf(graded.verdicts[at]) === 'detected' ? graded.verdicts[at] : Verdict.Aborted;
    });
    const { firstTest, firstCycle, flagged } = graded;
    return { ...results, tests, verdicts, firstTest, firstCycle, flagged };
  };
  const { topUp } = method;
  return {
    ...method,
    generate: async (analysis, options, runtime) =>
      checked(analysis, await method.generate(analysis, options, runtime), options, runtime),
    topUp:
      topUp &&
      (async (analysis, given, options, runtime) =>
        checked(
          analysis,
          await topUp(analysis, given, options, runtime),
          options,
          runtime,
          given.tests.length,
        )),
    grader(analysis, given, options, kernel) {
      const rich = given.tests.flat().find(hasExtras);
      if (rich)
        throw new InputError(
          `${rich.placeOf()}: This cycle chooses its pulses or drives a pad, so it can be graded only for stuck-at faults, or for transitions launched on capture.`,
        );
      return method.grader(analysis, given, options, kernel);
    },
  };
}
