import { InputError } from '../../base/errors';
import { listed } from '../../base/wording';
import { placeOf, statusOf, Verdict } from '../../circuit/faults/fault';
import { evaluateNetwork } from '../../circuit/network';
import type { GivenCycle, GivenTests, WrongValue } from '../../circuit/patterns/given-tests';
import { isPlain, isStuck, type ModelOptions } from '../../circuit/patterns/model-options';
import { sequenceOf, type TestResults } from '../../circuit/patterns/results';
import { cycleValues, type Sequence, type SequenceResults } from '../../circuit/patterns/sequence';
import { signalNamesOf } from '../../circuit/patterns/signals';
import { shiftClockLines, withChainTest } from '../../circuit/scan/chain-test';
import type { Analysis } from '../../circuit/testability/analysis';
import type { SimulatorName } from '../../engines/simulate/methods/method';
import { X } from '../../netlist/logic';
import { loadKernel } from '../../service/runtime/assets';
import type { JobName, JobOptions, JobResult } from '../../service/runtime/job-table';
import { type EngineName, engineNames } from '../classical/engine';
import { gradeTests } from '../combinational/flow';
import { type AtpgOptions, type AtpgTask, defaultAtpgOptions, taskOf } from '../combinational/task';
import { gradeSequences } from '../sequential/grading';
import { type SequentialEngineName, sequentialEngineNames } from '../sequential/search/options';
import { generateCurrents, gradeCurrents, withEqualNets } from './iddq-testing';
import {
  generateReduced,
  gradeReduced,
  patternsFor,
  patternsOf,
  reductionOf,
  withRepeats,
} from './model-testing';

/** Making and grading tests under any scan, for the editor and the command line alike. */

export type Runner = <Name extends JobName>(
  name: Name,
  task: AtpgTask,
  options: JobOptions<Name>,
) => Promise<JobResult<Name>>;

export const allEngineNames = [...new Set([...engineNames, ...sequentialEngineNames])];

export interface TestOptions extends Omit<AtpgOptions, 'engine'>, ModelOptions {
  readonly engine: EngineName | SequentialEngineName;
}

export const taskUnder = ({ faults, scan }: Analysis, scanned: Uint8Array): AtpgTask =>
  taskOf(faults, shiftClockLines(scan, scanned));

/** By class: it stops the clock of some flop. */
function clockClasses({ faults, circuit }: Analysis): Set<number> {
  const lines = new Set(circuit.clockLines);
  return new Set(
    lines.size > 0
      ? faults.classOf.filter((_, fault) => lines.has(faults.siteLine[placeOf(fault)]))
      : [],
  );
}

/** Adds what the chain test detects. The model has no clocks, so it proves nothing about those that no shift uses. */
function settled(analysis: Analysis, results: TestResults): TestResults {
  if (!isStuck(results.model?.options ?? {})) return results;
  const credited = withChainTest(analysis.faults, analysis.scan, results);
  for (const faultClass of clockClasses(analysis))
    if (credited.verdicts[faultClass] === Verdict.BehindUnknown)
      credited.verdicts[faultClass] = Verdict.Aborted;
  return credited;
}

function fromSequences(results: SequenceResults, scanned: Uint8Array): TestResults {
  const firsts = results.sequences.map(([first]) => first);
  return {
    ...results,
    scanned,
    patterns: firsts.map(({ pattern }) => pattern),
    responses: firsts.map(({ response }) => response),
  };
}

async function generate(
  task: AtpgTask,
  scanned: Uint8Array,
  options: TestOptions,
  run: Runner,
): Promise<TestResults> {
  const isFull = !scanned.includes(0);
  const [combinational, sequential] = [
    engineNames.find((name) => name === options.engine),
    sequentialEngineNames.find((name) => name === options.engine),
  ];
  if (isFull && combinational) return run('generate', task, { ...options, engine: combinational });
  if (!isFull && sequential)
    return fromSequences(
      await run('generateSequences', task, { ...options, engine: sequential, scanned }),
      scanned,
    );
  throw new InputError(
    `The engine ${options.engine} is for designs ${isFull ? 'with unscanned flops' : 'under full scan'}. Here there are ${listed(isFull ? engineNames : sequentialEngineNames, 20)}.`,
  );
}

export async function makeTests(
  analysis: Analysis,
  options: TestOptions,
  run: Runner,
  scanned = analysis.scan.scanned,
): Promise<TestResults> {
  if (options.model === 'iddq') return generateCurrents(analysis, options, run);
  if (!isPlain(options))
    return settled(
      analysis,
      await generateReduced(analysis, reductionOf(analysis, options, options.seed), options, run),
    );
  return settled(analysis, await generate(taskUnder(analysis, scanned), scanned, options, run));
}

export interface GradingOptions extends ModelOptions {
  readonly seed?: number;
  /** Any but `auto` is a classical method, which is slow and runs as a job. */
  readonly simulator?: SimulatorName;
  readonly repairs?: boolean;
}

export interface Graded {
  /** Each response is the true one, but X wherever the given tests compare nothing. */
  readonly results: TestResults;
  readonly wrong: readonly WrongValue[];
}

function simulate(
  analysis: Analysis,
  scanned: Uint8Array,
  sequences: readonly Sequence[],
): TestResults {
  const task = taskUnder(analysis, scanned);
  if (scanned.includes(0) || sequences.some(({ length }) => length > 1))
    return fromSequences(gradeSequences(task, scanned, sequences, loadKernel()), scanned);
  return gradeTests(
    task,
    sequences.map(([{ pattern }]) => pattern),
    sequences.map(([{ response }]) => response),
    loadKernel(),
  );
}

/** Fault-simulates given tests. A wrong expected value is reported, and detects nothing unless it is `repaired`. */
export async function gradeGiven(
  analysis: Analysis,
  given: GivenTests,
  options: GradingOptions,
  run: Runner,
): Promise<Graded> {
  const { simulator = 'auto' } = options;
  if (simulator !== 'auto' && !isPlain(options))
    throw new InputError(
      `The ${simulator} simulator grades one detection of stuck-at faults, and no other model.`,
    );
  const { scanned } = given;
  const { results, wrong, sequences } = checkGiven(analysis, given, options);
  if (simulator === 'auto') return { results: settled(analysis, results), wrong };
  const found = await run('gradeByMethod', taskUnder(analysis, scanned), {
    simulator,
    scanned,
    sequences,
  });
  const firstCycle = results.firstCycle && found.firstCycle;
  return { results: settled(analysis, { ...results, ...found, firstCycle }), wrong };
}

/** Its `sequences` expect only what is right. */
function checkGiven(
  analysis: Analysis,
  given: GivenTests,
  options: GradingOptions,
): Graded & { sequences: Sequence[] } {
  const { repairs } = options;
  const { circuit } = analysis;
  const { network, outputs } = circuit;
  const { tests, scanned } = given;
  const names = signalNamesOf(circuit);
  const labels = [...names.outputs, ...names.scanCells];
  const everything = new Uint8Array(network.observed.length);
  const compared = ({ expected, unloads }: GivenCycle): Uint8Array =>
    expected ?? (unloads ? everything : everything.slice().fill(X, outputs.length));
  const sequences = tests.map((cycles) =>
    cycles.map((cycle) => ({ ...cycle, response: compared(cycle) })),
  );
  if (options.model !== 'transistor') checkContention(analysis, given, sequences);
  const grade = isPlain(options)
    ? (all: readonly Sequence[]): TestResults => simulate(analysis, scanned, all)
    : modelGrader(analysis, given, options);
  let results = grade(sequences);

  const wrong = [...(given.wrong ?? [])];
  const corrected = sequences.map((cycles, test) =>
    cycles.map(({ pattern, loads, unloads, expected, placeOf }, cycle) => {
      const actual = sequenceOf(results, test)[cycle].response;
      const isRight = (value: number, slot: number): boolean =>
        value === X || value === actual[slot];
      if (!expected) return { pattern, loads, unloads, response: actual };
      const response = expected.map((value, slot) => {
        // Nothing compares an unscanned flop, but its state is worth showing.
        if (scanned[slot - outputs.length] === 0) return actual[slot];
        if (isRight(value, slot)) return value;
        wrong.push({
          place: placeOf(slot),
          test,
          cycle,
          signal: labels[slot],
          expected: String(value),
          actual: '01X'[actual[slot]],
        });
        return repairs ? actual[slot] : X;
      });
      return { pattern, loads, unloads, response };
    }),
  );
  if (wrong.length > 0 && !repairs) results = grade(corrected);
  const responses = corrected.map(([{ response }]) => response);
  return {
    results: { ...results, responses, sequences: results.sequences && corrected },
    sequences: corrected,
    wrong,
  };
}

function modelGrader(
  analysis: Analysis,
  { tests, scanned }: GivenTests,
  options: GradingOptions,
): (sequences: readonly Sequence[]) => TestResults {
  if (scanned.includes(0))
    throw new InputError(
      'These tests leave some flops unscanned, so they can be graded only for one detection of stuck-at faults.',
    );
  const reduction = reductionOf(analysis, options, options.seed ?? 1);
  return (sequences) => {
    const patterns = patternsFor(reduction, sequences, (test) => tests[test][0].placeOf());
    if (options.model === 'iddq') return gradeCurrents(analysis, patterns, options);
    return withRepeats(
      reduction,
      patterns,
      gradeReduced(
        reduction,
        patterns,
        sequences.map((cycles) => cycles.at(-1)?.response),
      ),
      options.detect,
    );
  };
}

function checkContention(
  { circuit: { network } }: Analysis,
  { tests, scanned }: GivenTests,
  sequences: readonly Sequence[],
): void {
  if (network.constraint < 0) return;
  sequences.forEach((sequence, test) => {
    // From an unknown state nothing can be sure, so with unscanned flops only a certain fight counts.
    const fights = (values: Uint8Array): boolean =>
      scanned.includes(0) ? values[network.constraint] === 0 : values[network.constraint] !== 1;
    const all =
      sequence.length > 1
        ? [...cycleValues(network, scanned, sequence)]
        : [evaluateNetwork(network, sequence[0].pattern)];
    const cycle = all.findIndex(fights);
    if (cycle >= 0)
      throw new InputError(
        `${tests[test][cycle].placeOf()}: Test ${test} may let the drivers of a three-state bus fight.`,
      );
  });
}

/** Adds the proofs for those of the missed faults that have no test under full scan, and so under none. */
export async function withProofs(
  analysis: Analysis,
  results: TestResults,
  run: Runner,
): Promise<TestResults> {
  const options = results.model?.options ?? {};
  if (options.model === 'iddq') return withEqualNets(analysis, results, run);
  if (!isStuck(options)) {
    const { verdicts } = await toppedUp(
      analysis,
      results,
      { ...defaultAtpgOptions, effort: 'fast' },
      run,
    );
    return {
      ...results,
      verdicts: results.verdicts.map((verdict, at) =>
        statusOf(verdicts[at]) === 'untestable' ? verdicts[at] : verdict,
      ),
    };
  }
  const task = {
    ...taskOf(analysis.faults),
    verdicts: results.verdicts.map((verdict) =>
      statusOf(verdict) === 'aborted' ? Verdict.Aborted : verdict,
    ),
  };
  const { verdicts } = (await run('prove', task, { mostExplained: 0 })).results;
  const clocks = clockClasses(analysis);
  return {
    ...results,
    verdicts: results.verdicts.map((verdict, at) =>
      statusOf(verdicts[at]) === 'untestable' && !clocks.has(at) ? verdicts[at] : verdict,
    ),
  };
}

/** Adds tests for the faults that the given ones miss. */
export async function toppedUp(
  analysis: Analysis,
  given: TestResults,
  options: TestOptions,
  run: Runner,
): Promise<TestResults> {
  if (given.model) {
    const model = given.model.options;
    if (model.model === 'iddq')
      throw new InputError('Current tests are few and quick to make, so generate them anew.');
    const reduction = reductionOf(analysis, model, options.seed);
    return settled(
      analysis,
      await generateReduced(
        analysis,
        reduction,
        { ...options, detect: model.detect },
        run,
        patternsOf(reduction, given),
      ),
    );
  }
  const scanned = given.scanned ?? new Uint8Array(analysis.circuit.flops.length).fill(1);
  const clocks = clockClasses(analysis);
  const open = Int32Array.from(given.verdicts.keys()).filter(
    (faultClass) => statusOf(given.verdicts[faultClass]) === 'aborted' && !clocks.has(faultClass),
  );
  if (open.length === 0) return given;
  const task = taskUnder(analysis, scanned);
  const added = await generate(
    {
      ...task,
      targets: open.map((faultClass) => task.targets[faultClass]),
      verdicts: new Uint8Array(open.length),
    },
    scanned,
    options,
    run,
  );
  const [verdicts, firstTest, firstCycle] = [
    given.verdicts.slice(),
    given.firstTest.slice(),
    given.firstCycle?.slice(),
  ];
  open.forEach((faultClass, at) => {
    if (added.verdicts[at] !== Verdict.Aborted) verdicts[faultClass] = added.verdicts[at];
    if (added.verdicts[at] !== Verdict.Detected) return;
    firstTest[faultClass] = given.patterns.length + added.firstTest[at];
    if (firstCycle) firstCycle[faultClass] = added.firstCycle?.[at] ?? 0;
  });
  const all = (results: TestResults): Sequence[] =>
    results.patterns.map((_, test) => sequenceOf(results, test));
  return {
    patterns: [...given.patterns, ...added.patterns],
    responses: [...given.responses, ...added.responses],
    sequences: given.sequences && [...all(given), ...all(added)],
    scanned: given.scanned,
    verdicts,
    firstTest,
    firstCycle,
    wasStopped: added.wasStopped,
  };
}
