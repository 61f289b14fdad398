// ATPG for the fault models that reduce to stuck-at faults of a derived network.
import { InputError } from '../../base/errors';
import { counted, listed } from '../../base/wording';
import { Verdict } from '../../circuit/faults/fault';
import type { Pattern } from '../../circuit/network';
import type { ModelOptions } from '../../circuit/patterns/model-options';
import type { TestResults } from '../../circuit/patterns/results';
import { Analysis } from '../../circuit/testability/analysis';
import { FaultSimulator } from '../../engines/simulate/fault-simulator';
import { gradePatterns, noTest } from '../../engines/simulate/grading';
import type { EngineName } from '../classical/engine';
import type { AtpgOptions } from '../combinational/task';
import { repeatTests } from '../models/n-detect';
import { noTarget, type Reduction } from '../models/reduction';
import type { AtpgRuntime, Reducer, TestOptions } from './method';
import { allTargets, gradeReduced, taskFor, withRepeats } from './reduced-grading';

export interface ReducedModel {
  readonly reduce: Reducer;
  /** The combinational engines that can serve it. The classical ones know no conditional faults. */
  readonly engines: readonly EngineName[];
  /** The verdict of a class whose every target is redundant. */
  readonly noTestVerdict: Verdict;
  /** Gives some of the untestable classes a more exact verdict, in place. */
  readonly refine?: (
    analysis: Analysis,
    reduction: Reduction,
    verdicts: Uint8Array,
    runtime: AtpgRuntime,
  ) => void;
}

export function searchOptionsFor(
  { engines }: ReducedModel,
  { model = 'stuck' }: ModelOptions,
  { seed, effort, fill, abortLimit, engine: asked }: TestOptions,
): AtpgOptions {
  const engine = engines.find((name) => name === asked);
  if (engine) return { seed, effort, fill, engine, abortLimit };
  throw new InputError(`The model ${model} has the engines ${listed(engines, 20)}.`);
}

interface Rounds {
  readonly patterns: Pattern[];
  readonly verdicts: Uint8Array;
  /** By class: the round in which a pattern detects it, or -1. */
  readonly foundIn: Int8Array;
  readonly lowerBound?: number;
  readonly wasStopped: boolean;
}

/** Searches round by round, each time for the classes that no pattern detects yet. */
async function searchRounds(
  reduction: Reduction,
  noTestVerdict: Verdict,
  options: AtpgOptions,
  runtime: AtpgRuntime,
  given: readonly Pattern[],
): Promise<Rounds> {
  const { rounds, network, unprovable } = reduction;
  const verdicts = reduction.verdicts.slice();
  const simulator = new FaultSimulator(runtime.tools.kernel, network, verdicts.length);
  const isDone = verdicts.map((verdict) => Number(verdict !== Verdict.Aborted));
  const isInDoubt = new Set(unprovable);
  const reasons = new Uint8Array(verdicts.length).fill(Verdict.Redundant);
  const foundIn = new Int8Array(verdicts.length).fill(-1);
  const patterns = [...given];
  let wasStopped = false;
  let lowerBound: number | undefined;
  for (const [index, { targets }] of rounds.entries()) {
    const targetsOf = (classes: Int32Array): Int32Array => classes.map((each) => targets[each]);
    const candidates = Int32Array.from(targets.keys()).filter(
      (faultClass) => !isDone[faultClass] && targets[faultClass] !== noTarget,
    );
    const earlier = gradePatterns(simulator, targetsOf(candidates), patterns);
    const open = candidates.filter((_, at) => earlier[at] === noTest);
    const made =
      open.length === 0
        ? undefined
        : await runtime.generate(taskFor(reduction, targetsOf(open)), options);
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
      verdicts[faultClass] = reason === Verdict.Redundant ? noTestVerdict : reason;
  return { patterns, verdicts, foundIn, lowerBound, wasStopped };
}

/** For N-detect: adds patterns until each detected class has `detect` of them. */
function repeated(
  reduction: Reduction,
  found: Rounds,
  options: AtpgOptions & { detect: number },
  { tools, monitor }: AtpgRuntime,
): Rounds {
  const { foundIn, patterns } = found;
  const { targets, owners } = allTargets(
    reduction,
    (faultClass, round) => foundIn[faultClass] >= 0 && round >= foundIn[faultClass],
  );
  const task = taskFor(reduction, targets);
  const more = repeatTests(task, { ...options, owners, patterns }, tools, monitor);
  return {
    ...found,
    patterns: more.patterns,
    lowerBound: undefined,
    wasStopped: found.wasStopped || more.wasStopped,
  };
}

/** Generates tests for a reduced model, after the `given` patterns. */
export async function generateReduced(
  analysis: Analysis,
  model: ReducedModel,
  reduction: Reduction,
  options: TestOptions,
  runtime: AtpgRuntime,
  given: readonly Pattern[] = [],
): Promise<TestResults> {
  const { detect = 1 } = options;
  const { kernel } = runtime.tools;
  const search = searchOptionsFor(model, reduction.options, options);
  if (detect > 1 && search.fill !== 'random')
    throw new InputError('Several different tests for each fault need random fill.');
  if (reduction.verdicts.length === 0)
    throw new InputError(`This design has no fault of the model ${reduction.options.model}.`);
  const once = await searchRounds(reduction, model.noTestVerdict, search, runtime, given);
  const { patterns, verdicts, lowerBound, wasStopped } =
    detect > 1 ? repeated(reduction, once, { ...search, detect }, runtime) : once;
  model.refine?.(analysis, reduction, verdicts, runtime);
  const graded = gradeReduced(reduction, patterns, kernel, [], verdicts);
  const results = withRepeats(reduction, patterns, graded, kernel, detect);
  const short = results.flagged.fewerTests?.length;
  const notes =
    short && !wasStopped
      ? [
          `${counted(short, 'class has', 'classes have')} fewer than ${detect} tests in all, and each of those is in the set.`,
        ]
      : [];
  const { cutShortAt } = reduction;
  if (cutShortAt) notes.push(`There was time to list only ${cutShortAt}.`);
  return { ...results, lowerBound, wasStopped: wasStopped || cutShortAt !== undefined, notes };
}
