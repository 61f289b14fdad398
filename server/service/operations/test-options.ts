// From the options of a command to those of ATPG.
import { faultModels } from '../../atpg/flows/fault-models';
import { type AtpgRuntime, type TestOptions, withFirstSearch } from '../../atpg/flows/method';
import { bridgeableNets } from '../../atpg/models/bridge';
import { UsageError } from '../../base/errors';
import { grouped } from '../../base/wording';
import {
  type FaultModelSetup,
  modelLimits,
  type ModelName,
  modelNames,
  type ModelOptions,
} from '../../circuit/patterns/model-options';
import { Analysis } from '../../circuit/testability/analysis';
import { readBridges } from '../formats/bridge-list';
import type { Given } from '../options/option';
import { idleNote, optionName, type Provenance } from '../options/settling';
import { clusterOptions, defaultShards, modelOptions } from '../options/table';
import { runtimeOf } from '../runtime/atpg-runtime';
import type { Control } from '../runtime/control';
import { readNamed } from './opening';

type ModelChoices = Given<typeof modelOptions> & Provenance;

const modelKeys = Object.keys(modelOptions) as (keyof typeof modelOptions)[];

const ownersOf = (key: keyof ModelOptions): ModelName[] =>
  modelNames.filter((name) => faultModels[name].options.includes(key));

/** The options that fit the model. One of another model is wrong usage as a flag, and gets a note as a setting. */
function fittingOptions(model: ModelName, given: ModelChoices, control: Control): ModelChoices {
  const entries = modelKeys.flatMap((key) => {
    if (key === 'model' || given[key] === undefined) return [];
    const owners = ownersOf(key);
    if (owners.length === 0 || owners.includes(model)) return [[key, given[key]]];
    const name = optionName(key, modelOptions[key], given);
    if (!given.areSettings)
      throw new UsageError(`${name} goes with --model ${owners.join(' or ')}.`);
    control.note(idleNote(name, `it goes with the model ${owners.join(' or ')}`));
    return [];
  });
  return Object.fromEntries(entries);
}

/** The fault model of a run. Flags take precedence over what a test set records, and settings give way to it. */
export function faultModelSetupOf(
  analysis: Analysis,
  given: ModelChoices,
  control: Control,
  recorded: ModelOptions = {},
): FaultModelSetup {
  const [first, second] = given.areSettings ? [recorded, given] : [given, recorded];
  const model = first.model ?? second.model ?? 'stuck';
  const { bridges: file, ...own } = fittingOptions(model, given, control);
  const bridges =
    file === undefined || (given.areSettings && recorded.bridges)
      ? undefined
      : readBridges(readNamed(file, given), bridgeableNets(analysis), own.bridgeKind);
  const { controls } = analysis.circuit.network;
  if (Math.min(own.detect ?? 1, 2 ** controls.length) > modelLimits.detect)
    throw new UsageError(
      `${optionName('detect', modelOptions.detect, given)} may be at most ${grouped(modelLimits.detect)}.`,
    );
  const chosen = { ...own, ...(bridges && { bridges }) };
  if (given.areSettings) return { ...chosen, ...definedFields(recorded), model };
  const kept =
    own.sample === undefined && model === recorded.model ? recorded : { launch: recorded.launch };
  return { ...kept, ...chosen, model };
}

const definedFields = (options: ModelOptions): ModelOptions =>
  Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));

/** Leaves out all that is no option of the search, since a part file stores these. */
export const searchOptionsOf = ({
  seed,
  engine,
  effort,
  fill,
  depth,
  abortLimit,
}: Omit<TestOptions, keyof ModelOptions>): TestOptions => ({
  seed,
  engine,
  effort,
  fill,
  depth,
  abortLimit,
});

type ClusterChoices = Given<typeof clusterOptions> & Provenance;

export function checkClusterOptions(options: ClusterChoices): void {
  const { cluster, shards, partition, sbatch, clusterFolder, areSettings } = options;
  if (!areSettings && !cluster && (shards ?? partition ?? sbatch ?? clusterFolder) !== undefined)
    throw new UsageError(
      '--shards, --partition, --sbatch and --cluster-folder go with --cluster slurm.',
    );
}

/** ATPG on this machine's threads, but for its first search if a cluster is chosen. */
export async function runtimeFor(options: ClusterChoices, control: Control): Promise<AtpgRuntime> {
  const { cluster, shards = defaultShards, partition, sbatch = [], clusterFolder = '.' } = options;
  const runtime = await runtimeOf(control);
  if (!cluster) return runtime;
  const sbatchOptions = [
    ...(partition === undefined ? [] : [`--partition=${partition}`]),
    ...sbatch,
  ];
  const { onSlurm } = await import('../runtime/cluster/slurm');
  const setup = { shards, folder: clusterFolder, sbatchOptions };
  return withFirstSearch(runtime, (task, search) => onSlurm(setup, task, search, control));
}
