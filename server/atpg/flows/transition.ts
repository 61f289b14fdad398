// Transition faults: on the tester's cycle if they are launched on capture.
import { Verdict } from '../../circuit/faults/fault';
import type { ModelOptions } from '../../circuit/patterns/model-options';
import { defaultAtpgOptions } from '../combinational/task';
import { noTarget } from '../models/reduction';
import { transitionModel } from '../models/transition';
import { checkedByCycles } from './checked-method';
import { isDelayed } from './cycle-grading';
import { onCycles } from './cycle-method';
import type { TestMethod } from './method';
import { generateReduced, type ReducedModel } from './reduced-generation';
import { reducedMethod } from './reduced-method';
import { withRicherCycles } from './richer-cycles';

const twoFrames: ReducedModel = {
  reduce: (analysis, options, _, kernel) => transitionModel(analysis, options, kernel),
  engines: ['auto', 'sat'],
  noTestVerdict: Verdict.NoTestInModel,
};
const reduced = reducedMethod(twoFrames);

const onCapture = onCycles({
  ...reduced,
  testsFor(analysis, { model, verdicts }, options, runtime) {
    const reduction = reduced.reduce(analysis, model, options.seed, runtime.tools.kernel);
    const isSettled = (faultClass: number): boolean => verdicts[faultClass] !== Verdict.Aborted;
    const rounds = reduction.rounds.map((round) => ({
      ...round,
      targets: round.targets.map((target, at) => (isSettled(at) ? noTarget : target)),
    }));
    const known = reduction.verdicts.map((verdict, at) => (isSettled(at) ? verdicts[at] : verdict));
    const once = { ...options, detect: undefined };
    return generateReduced(
      analysis,
      twoFrames,
      { ...reduction, rounds, verdicts: known },
      once,
      runtime,
    );
  },
});

const shifted = checkedByCycles(reduced, true);
const onlyReasons = { takesOpen: false, mayDropTests: false };

/** A fault that no shift launches may still be redundant, which the second pass tells. */
const onShift: TestMethod = {
  ...shifted,
  generate: async (analysis, options, runtime) =>
    withRicherCycles(
      analysis,
      await shifted.generate(analysis, options, runtime),
      options,
      runtime,
      onlyReasons,
    ),
  prove: async (analysis, results, runtime) =>
    withRicherCycles(
      analysis,
      await shifted.prove(analysis, results, runtime),
      defaultAtpgOptions,
      runtime,
      onlyReasons,
    ),
};

const methodFor = (options: ModelOptions): TestMethod => (isDelayed(options) ? onCapture : onShift);

export const transitionMethod: TestMethod = {
  ...onCapture,
  generate: (analysis, options, runtime) => methodFor(options).generate(analysis, options, runtime),
  grader: (analysis, given, options, kernel) =>
    methodFor(options).grader(analysis, given, options, kernel),
  prove: (analysis, results, runtime, depth) =>
    methodFor(results.model).prove(analysis, results, runtime, depth),
  detectedBy: (analysis, results, test, kernel) =>
    methodFor(results.model).detectedBy(analysis, results, test, kernel),
  topUp: (analysis, given, options, runtime) =>
    (methodFor(given.model).topUp as typeof onCapture.topUp)(analysis, given, options, runtime),
};
