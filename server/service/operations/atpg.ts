// Automatic test pattern generation (ATPG): in one run, or as shards that are merged.
import type { GenerationOptions } from '../../atpg/combinational/flow';
import type { AtpgTask, Shard } from '../../atpg/combinational/task';
import { type FaultModel, faultModelOf, faultModels } from '../../atpg/flows/fault-models';
import {
  type AtpgRuntime,
  type PatternSearch,
  type TestOptions,
  withFirstSearch,
} from '../../atpg/flows/method';
import { shareOf, sharesWholeFlow } from '../../atpg/flows/shares';
import { makeTests } from '../../atpg/flows/testing';
import { InputError } from '../../base/errors';
import { counted, listed } from '../../base/wording';
import { coverageOf } from '../../circuit/faults/coverage';
import { statusOf } from '../../circuit/faults/fault';
import { isStuck, modelNames } from '../../circuit/patterns/model-options';
import type { PatternResults, TestResults } from '../../circuit/patterns/results';
import { Analysis } from '../../circuit/testability/analysis';
import type { Origin } from '../formats/part-file';
import {
  type DesignOptions,
  type GivenOptions,
  idleNote,
  idleNotes,
  optionName,
  type SettledOptions,
  withDefaults,
} from '../options/settling';
import { modelOptions } from '../options/table';
import { isPlanFile } from '../options/value-types';
import { loadKernel } from '../runtime/assets';
import { prepareHelper, runtimeOf } from '../runtime/atpg-runtime';
import {
  type Checkpoint,
  checkpointOf,
  keeperOf,
  resumeFrom,
} from '../runtime/cluster/checkpoints';
import { mergedFlows, merging, optionDifferences, readParts } from '../runtime/cluster/merging';
import { fingerprintOf, flowFingerprintOf, partTextOf } from '../runtime/cluster/parts';
import type { Control } from '../runtime/control';
import type { DesignSource } from '../runtime/open-design';
import { withListedFaults } from './listed-faults';
import { begin, openSound } from './opening';
import {
  checkClusterOptions,
  faultModelSetupOf,
  runtimeFor,
  searchOptionsOf,
} from './test-options';
import {
  checkFormats,
  checkTesterAccess,
  type Delivery,
  type TestRun,
  testRunOf,
} from './test-run';

/** What `merge` takes from the parts, so that it need not be told again. */
type RecordedOptions = TestOptions &
  Pick<DesignOptions, 'top' | 'hold' | 'idealClock' | 'scan' | 'exclude' | 'keepSelfLoops'>;

interface Checkpointed {
  /** The file that the run may have saved its work in. The front closes it once the results are safe. */
  readonly checkpoint?: string;
}

export type AtpgResult = TestRun & Checkpointed;

export interface ShardResult extends Checkpointed {
  /** The text of the part file. */
  readonly part: string;
  readonly testCount: number;
  readonly proofCount: number;
  readonly wasStopped: boolean;
}

interface Plan {
  readonly analysis: Analysis;
  readonly options: SettledOptions<'atpg'>;
  readonly tests: TestOptions;
}

async function planOf(
  design: DesignSource,
  given: GivenOptions<'atpg'>,
  control: Control,
): Promise<Plan> {
  checkClusterOptions(given);
  prepareHelper(design, control);
  const { analysis } = await openSound(design);
  const options = withDefaults('atpg', given);
  const model = faultModelSetupOf(analysis, given, control);
  const facts = { model, isFullScan: analysis.scan.isFull };
  idleNotes('atpg', given, analysis, facts).forEach(control.note);
  const tests = { ...searchOptionsOf(options), ...model };
  return { analysis: withListedFaults(analysis, given, model), options, tests };
}

function dividedSearchOf(
  { analysis, tests }: Plan,
  what: string,
): NonNullable<FaultModel['firstSearch']> {
  const { firstSearch } = faultModelOf(tests);
  if (firstSearch && analysis.scan.isFull) return firstSearch;
  const others = modelNames.filter((name) => !faultModels[name].firstSearch);
  throw new InputError(`${what} needs full scan, and a fault model other than ${listed(others)}.`);
}

function originOf({ analysis, options, tests }: Plan, fingerprint: string): Origin {
  const { hold, idealClock } = analysis.circuit.setup;
  const { top, scan, exclude, keepSelfLoops, shard } = options;
  // A plan's file may have another path where the parts are merged, so it is named again there.
  const choice = { scan: scan && isPlanFile(scan) ? undefined : scan, exclude, keepSelfLoops };
  const recorded: RecordedOptions = { ...tests, top, hold, idealClock, ...choice };
  return { shard, fingerprint, options: { ...recorded } };
}

const checkpointFor = (plan: Plan, task: AtpgTask): Checkpoint =>
  checkpointOf(plan.options, originOf(plan, fingerprintOf(task)));

/** A search that saves its work from time to time, and starts from what is saved if it resumes. */
async function searchWith(
  checkpoint: Checkpoint,
  { shard, resume }: Pick<Plan['options'], 'shard' | 'resume'>,
  [task, search]: [AtpgTask, GenerationOptions],
  control: Control,
): Promise<PatternResults> {
  const earlier = resume ? resumeFrom(checkpoint, task) : undefined;
  if (resume)
    control.tell(
      earlier
        ? `Going on from ${counted(earlier.patterns.length, 'test')} in ${checkpoint.file}.`
        : `There is no ${checkpoint.file}, so this starts from the beginning.`,
    );
  const { generate } = await runtimeOf(control, keeperOf(checkpoint));
  return generate(task, { ...search, shard, earlier });
}

/** A runtime whose first search saves its work, and a way to ask for the file once that has run. */
function checkpointed(
  plan: Plan,
  runtime: AtpgRuntime,
  control: Control,
): [AtpgRuntime, () => string | undefined] {
  const { checkpoint: named, resume, areSettings } = plan.options;
  if (named !== undefined || (resume && !areSettings)) dividedSearchOf(plan, 'A checkpoint');
  let checkpoint: Checkpoint | undefined;
  const saving: PatternSearch = (task, search) => {
    checkpoint = checkpointFor(plan, task);
    return searchWith(checkpoint, { resume }, [task, search], control);
  };
  return [withFirstSearch(runtime, saving), () => checkpoint?.file];
}

function newTestsOf(
  analysis: Analysis,
  results: TestResults,
  delivery: Delivery,
  control: Control,
): TestRun {
  if (results.tests.length > 0 || !isStuck(results.model) || analysis.limit)
    return testRunOf(analysis, results, delivery);
  results.notes.forEach(control.tell);
  const { circuit, scan } = analysis;
  const { details, faults } = coverageOf(results.faults, results.verdicts);
  const reasons = details.map(({ verdict, faults: count }) => `${count} ${verdict}`).join(', ');
  const contention =
    circuit.network.constraint >= 0 ? ' while the buses are free of contention' : '';
  throw new InputError(
    `${circuit.design.sources.files[0].path}: No test could be made, as no output or ${scan.isFull ? 'flop' : 'scan cell'} ever has a known value${contention}. Faults: ${reasons || `${faults.aborted} aborted`}.`,
  );
}

export async function atpg(
  design: DesignSource,
  given: GivenOptions<'atpg'> & Delivery,
  control: Control,
): Promise<AtpgResult> {
  const plan = await planOf(design, given, control);
  const { analysis, options, tests } = plan;
  checkTesterAccess(analysis, given);
  checkFormats(analysis, tests, given, control);
  if (options.cluster) dividedSearchOf(plan, 'A cluster');
  const plain = await runtimeFor(options, control);
  const [runtime, fileOf] = options.cluster ? [plain] : checkpointed(plan, plain, control);
  const results = await makeTests(analysis, tests, runtime);
  return { ...newTestsOf(analysis, results, given, control), checkpoint: fileOf?.() };
}

async function wholeFlowShard(plan: Plan, share: Shard, control: Control): Promise<ShardResult> {
  const { analysis, tests } = plan;
  const [runtime, fileOf] = checkpointed(plan, await runtimeOf(control), control);
  const work = await shareOf(analysis, share, tests, runtime);
  const proofs = [...work.verdicts.values()].filter(
    (verdict) => statusOf(verdict) === 'untestable',
  );
  return {
    part: partTextOf(originOf(plan, flowFingerprintOf(analysis, tests)), work),
    testCount: work.tests.length,
    proofCount: proofs.length,
    wasStopped: work.wasStopped,
    checkpoint: fileOf(),
  };
}

/** Works on the share of the faults that the option `shard` names. */
export async function shard(
  design: DesignSource,
  given: GivenOptions<'atpg'>,
  control: Control,
): Promise<ShardResult> {
  const plan = await planOf(design, given, control);
  if (given.shard && sharesWholeFlow(plan.analysis, plan.tests))
    return wholeFlowShard(plan, given.shard, control);
  const first = dividedSearchOf(plan, 'A shard of this kind of test')(
    plan.analysis,
    plan.tests,
    loadKernel(),
  );
  const [task] = first;
  const checkpoint = checkpointFor(plan, task);
  const results = await searchWith(checkpoint, plan.options, first, control);
  const proofs = results.verdicts.filter(
    (verdict, at) => statusOf(verdict) === 'untestable' && verdict !== task.verdicts[at],
  );
  return {
    part: partTextOf(checkpoint.origin, results),
    testCount: results.patterns.length,
    proofCount: proofs.length,
    wasStopped: results.wasStopped,
    checkpoint: checkpoint.file,
  };
}

/** Joins the part files of all shards into one test set. */
export async function merge(
  design: DesignSource,
  given: GivenOptions<'merge'> & Delivery & { readonly parts: readonly string[] },
  control: Control,
): Promise<TestRun> {
  const parts = readParts(given.parts);
  const { top, hold, idealClock, scan, exclude, keepSelfLoops, ...recorded } = parts[0].origin
    .options as unknown as RecordedOptions;
  const flags: Readonly<Record<string, unknown>> = { ...given };
  // A part holds the bridges themselves, and not the name of their file.
  const repeated = Object.entries(recorded).filter(
    ([name]) => name !== 'bridges' && flags[name] !== undefined,
  );
  const differences = optionDifferences(
    Object.fromEntries(repeated),
    Object.fromEntries(repeated.map(([name]) => [name, flags[name]])),
  );
  if (differences)
    throw new InputError(`${parts[0].path}: This was made with other options: ${differences}.`);
  for (const [key, row] of Object.entries(modelOptions))
    if (flags[key] !== undefined && !repeated.some(([name]) => name === key))
      control.note(idleNote(optionName(key, row, given), 'the parts decide the faults'));
  prepareHelper(design, control);
  const setup = { top, hold, idealClock, scan, exclude, keepSelfLoops };
  const asRecorded = { ...design, options: { ...setup, ...design.options } };
  const opened = await begin('merge', asRecorded, given, control);
  const analysis = withListedFaults(opened.analysis, given, recorded);
  checkTesterAccess(analysis, given);
  checkFormats(analysis, recorded, given, control);
  const runtime = await runtimeOf(control);
  if (parts[0].isWholeFlow)
    return newTestsOf(
      analysis,
      await mergedFlows(analysis, parts, recorded, runtime),
      given,
      control,
    );
  if (!analysis.scan.isFull) throw new InputError('The parts were made under full scan.');
  const joining = withFirstSearch(runtime, merging(parts, runtime.generate));
  return newTestsOf(analysis, await makeTests(analysis, recorded, joining), given, control);
}
