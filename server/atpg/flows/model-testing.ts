import { InputError } from '../../base/errors';
import { counted, listed } from '../../base/wording';
import { statusOf, Verdict } from '../../circuit/faults/fault';
import type { Pattern } from '../../circuit/network';
import { isPlain, type ModelOptions } from '../../circuit/patterns/model-options';
import { sequenceOf, type TestResults } from '../../circuit/patterns/results';
import type { Sequence } from '../../circuit/patterns/sequence';
import type { Analysis } from '../../circuit/testability/analysis';
import { type Expectations, FaultSimulator } from '../../engines/simulate/fault-simulator';
import { gradePatterns, noTest } from '../../engines/simulate/grading';
import { loadKernel } from '../../service/runtime/assets';
import { type EngineName, engineNames } from '../classical/engine';
import { gradeTests } from '../combinational/flow';
import type { AtpgOptions, AtpgTask } from '../combinational/task';
import { bridgeModel } from '../models/bridge';
import { functionChangeModel } from '../models/function-change';
import { Tally } from '../models/n-detect';
import { pathDelayModel, sensitisationOf } from '../models/path-delay';
import { noTarget, type Reduction } from '../models/reduction';
import { transistorModel } from '../models/transistor';
import { transitionModel } from '../models/transition';
import { type Runner, taskUnder, type TestOptions } from './testing';

/** Making and grading tests for the models that reduce to stuck-at faults. */

export function reductionOf(analysis: Analysis, options: ModelOptions, seed: number): Reduction {
  const { circuit, scan, faults } = analysis;
  const { model = 'stuck' } = options;
  if (!scan.isFull)
    throw new InputError(`${model === 'stuck' ? 'This' : `The model ${model}`} needs full scan.`);
  if (model === 'transition') return transitionModel(scan, options, loadKernel());
  if (model === 'path-delay') return pathDelayModel(scan, options, loadKernel());
  if (model === 'transistor') return transistorModel(scan, options, loadKernel());
  if (model === 'bridge') return bridgeModel(analysis, options, seed);
  if (model === 'function-change') return functionChangeModel(circuit);
  const { targets, ...task } = taskUnder(analysis, scan.scanned);
  return { ...task, options: { model }, faults, rounds: [{ targets, verdict: Verdict.Detected }] };
}

function taskFor(
  { network, heldNodes }: Pick<Reduction, 'network' | 'heldNodes'>,
  targets: Int32Array,
): AtpgTask {
  return { network, heldNodes, targets, verdicts: new Uint8Array(targets.length) };
}

/** Every target, class by class. */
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

/** Tests in the derived network's terms. `placeOf` locates one that is no test of the model. */
export function patternsFor(
  { application, options }: Reduction,
  sequences: readonly Sequence[],
  placeOf?: (test: number) => string,
): Pattern[] {
  return sequences.map((sequence, test) => {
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

export const patternsOf = (reduction: Reduction, results: TestResults): Pattern[] =>
  patternsFor(
    reduction,
    results.patterns.map((_, test) => sequenceOf(results, test)),
  );

/** Takes "detected" from a fresh simulation of these tests alone. `known` holds the proofs. */
export function gradeReduced(
  reduction: Reduction,
  patterns: readonly Pattern[],
  expected: Expectations = [],
  known = reduction.verdicts,
): TestResults {
  const { rounds, application, faults, options, flagged } = reduction;
  const { targets, owners, roundOf } = allTargets(reduction);
  const graded = gradeTests(taskFor(reduction, targets), patterns, expected, loadKernel());
  const verdicts = known.slice();
  const firstTest = new Int32Array(known.length).fill(noTest);
  // Backwards, so that the best round names the verdict, and its test is the one shown.
  for (let target = targets.length - 1; target >= 0; target--) {
    const [faultClass, test] = [owners[target], graded.firstTest[target]];
    if (test === noTest) continue;
    if (statusOf(known[faultClass]) === 'untestable')
      throw new Error('A test detects a fault that was proved untestable.');
    verdicts[faultClass] = rounds[roundOf[target]].verdict;
    firstTest[faultClass] =
      firstTest[faultClass] === noTest ? test : Math.min(test, firstTest[faultClass]);
  }
  const sequences = application?.sequencesOf(patterns, graded.responses);
  return {
    patterns: sequences?.map(([{ pattern }]) => pattern) ?? patterns,
    responses: sequences?.map(([{ response }]) => response) ?? graded.responses,
    sequences,
    verdicts,
    firstTest,
    wasStopped: false,
    model: { options, faults, flagged },
  };
}

/** What one test of a set detects alone. */
export function gradeOne(analysis: Analysis, results: TestResults, test: number): TestResults {
  const reduction = reductionOf(analysis, results.model?.options ?? {}, 0);
  const sequence = sequenceOf(results, test);
  return gradeReduced(reduction, patternsFor(reduction, [sequence]), [sequence.at(-1)?.response]);
}

/** Says how many of the detected classes have fewer tests than were wanted. */
export function withRepeats(
  reduction: Reduction,
  patterns: readonly Pattern[],
  results: TestResults,
  detect = 1,
): TestResults {
  if (detect < 2) return results;
  const { targets, owners } = allTargets(
    reduction,
    (faultClass) => results.firstTest[faultClass] !== noTest,
  );
  const tally = new Tally({ network: reduction.network, targets }, owners, detect, loadKernel());
  tally.offer(patterns, true);
  const short = [...new Set(tally.short.map((target) => owners[target]))].map((faultClass) =>
    reduction.faults.nameOf(reduction.faults.leader[faultClass]),
  );
  const { options, faults, flagged } = reduction;
  return {
    ...results,
    model: { options: { ...options, detect }, faults, flagged: { ...flagged, fewerTests: short } },
  };
}

function engineFor({ options: { model } }: Reduction, options: TestOptions): EngineName {
  const engine = engineNames.find((name) => name === options.engine);
  if (engine && (model === 'stuck' || engine === 'auto' || engine === 'sat')) return engine;
  throw new InputError(
    `The model ${model} has the engines ${model === 'stuck' ? listed(engineNames, 20) : 'auto and sat'}.`,
  );
}

/** The search that making tests starts with, which is the one that shards divide. */
export function firstSearchOf(analysis: Analysis, options: TestOptions): [AtpgTask, AtpgOptions] {
  const reduction = reductionOf(analysis, options, options.seed);
  const { seed, effort, fill } = options;
  const { rounds, verdicts } = reduction;
  const open = rounds[0].targets.filter(
    (target, faultClass) => target !== noTarget && verdicts[faultClass] === Verdict.Aborted,
  );
  return [
    isPlain(options) ? taskUnder(analysis, analysis.scan.scanned) : taskFor(reduction, open),
    { seed, effort, fill, engine: engineFor(reduction, options) },
  ];
}

/** Generates round by round, each for the classes that are left. It adds to the `given` tests. */
export async function generateReduced(
  analysis: Analysis,
  reduction: Reduction,
  options: TestOptions,
  run: Runner,
  given: readonly Pattern[] = [],
): Promise<TestResults> {
  const { rounds, network, unprovable } = reduction;
  const { seed, effort, fill, detect = 1 } = options;
  const engine = engineFor(reduction, options);
  const isStuck = reduction.options.model === 'stuck';
  if (detect > 1 && fill !== 'random')
    throw new InputError('Several different tests for each fault need random fill.');
  if (reduction.verdicts.length === 0)
    throw new InputError(`This design has no fault of the model ${reduction.options.model}.`);
  const verdicts = reduction.verdicts.slice();
  const simulator = new FaultSimulator(loadKernel(), network, verdicts.length);
  const isDone = verdicts.map((verdict) => Number(verdict !== Verdict.Aborted));
  const isInDoubt = new Set(unprovable);
  const reasons = new Uint8Array(verdicts.length).fill(Verdict.Redundant);
  const foundIn = new Int8Array(verdicts.length).fill(-1);
  let patterns = [...given];
  let [wasStopped, lowerBound] = [false, undefined as number | undefined];
  for (const [index, { targets }] of rounds.entries()) {
    const candidates = Int32Array.from(targets.keys()).filter(
      (faultClass) => !isDone[faultClass] && targets[faultClass] !== noTarget,
    );
    const earlier = gradePatterns(
      simulator,
      candidates.map((faultClass) => targets[faultClass]),
      patterns,
    );
    const open = candidates.filter((_, at) => earlier[at] === noTest);
    const made =
      open.length === 0
        ? undefined
        : await run(
            'generate',
            taskFor(
              reduction,
              open.map((faultClass) => targets[faultClass]),
            ),
            { seed, engine, effort, fill },
          );
    const outcomes = new Map(
      Array.from(open, (faultClass, at) => [faultClass, made?.verdicts[at] as Verdict]),
    );
    for (const faultClass of candidates) {
      const outcome = outcomes.get(faultClass) ?? Verdict.Detected;
      if (outcome === Verdict.Detected) [isDone[faultClass], foundIn[faultClass]] = [1, index];
      else if (outcome === Verdict.Aborted) isInDoubt.add(faultClass);
      else reasons[faultClass] = Math.max(reasons[faultClass], outcome);
    }
    patterns.push(...(made?.patterns ?? []));
    wasStopped ||= made?.wasStopped ?? false;
    if (rounds.length === 1 && given.length === 0) lowerBound = made?.lowerBound;
  }
  for (const [faultClass, reason] of reasons.entries())
    if (!isDone[faultClass] && !isInDoubt.has(faultClass))
      verdicts[faultClass] =
        reason === Verdict.Redundant && !isStuck ? Verdict.NoTestInModel : reason;
  if (detect > 1) {
    const { targets, owners } = allTargets(
      reduction,
      (faultClass, round) => foundIn[faultClass] >= 0 && round >= foundIn[faultClass],
    );
    const repeated = await run('repeatTests', taskFor(reduction, targets), {
      seed,
      engine,
      effort,
      fill,
      detect,
      owners,
      patterns,
    });
    [patterns, wasStopped, lowerBound] = [
      repeated.patterns,
      wasStopped || repeated.wasStopped,
      undefined,
    ];
  }
  if (reduction.options.paths !== undefined)
    await nameFalsePaths(analysis, reduction.options.paths, verdicts, run);
  const results = withRepeats(
    reduction,
    patterns,
    { ...gradeReduced(reduction, patterns, [], verdicts), wasStopped, lowerBound },
    detect,
  );
  const short = results.model?.flagged?.fewerTests?.length;
  return {
    ...results,
    notes:
      short && !wasStopped
        ? [
            `${counted(short, 'class has', 'classes have')} fewer than ${detect} tests in all, and each of those is in the set.`,
          ]
        : [],
  };
}

async function nameFalsePaths(
  { circuit }: Analysis,
  count: number,
  verdicts: Uint8Array,
  run: Runner,
): Promise<void> {
  const untested = [...verdicts.keys()].filter(
    (faultClass) => verdicts[faultClass] === Verdict.NoTestInModel,
  );
  if (untested.length === 0) return;
  const single = sensitisationOf(circuit, count);
  const targets = Int32Array.from(
    untested.flatMap((faultClass) => single.targets.map((round) => round[faultClass])),
  );
  const proved = (await run('prove', taskFor(single, targets), { mostExplained: 0 })).results
    .verdicts;
  untested.forEach((faultClass, at) => {
    if (statusOf(proved[2 * at]) === 'untestable' && statusOf(proved[2 * at + 1]) === 'untestable')
      verdicts[faultClass] = Verdict.FalsePath;
  });
}
