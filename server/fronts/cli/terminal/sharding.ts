import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { AtpgTask, Shard } from '../../../atpg/combinational/task';
import { firstSearchOf } from '../../../atpg/flows/model-testing';
import { makeTests, type TestOptions } from '../../../atpg/flows/testing';
import { UsageError } from '../../../base/errors';
import { counted } from '../../../base/wording';
import { statusOf } from '../../../circuit/faults/fault';
import type { TestResults } from '../../../circuit/patterns/results';
import type { Analysis } from '../../../circuit/testability/analysis';
import type { Origin } from '../../../service/formats/part-file';
import type { Project } from '../../../service/options/project-file';
import {
  type Generator,
  needsFullScan,
  withFirstSearch,
} from '../../../service/runtime/cluster/merging';
import {
  type Checkpoint,
  fingerprintOf,
  partTextOf,
  readPart,
  resumeFrom,
} from '../../../service/runtime/cluster/parts';
import { defaultShards, mostShards, onSlurm } from '../../../service/runtime/cluster/slurm';
import { append, type CommonOptions, integerFrom } from './options';
import { prepareOutput, tell } from './output';
import { runnerFor, supervised } from './running';

/** The ways in which `atpg` outlasts one process: shards, a cluster, and checkpoints. */

export interface ShardingOptions {
  readonly shard?: Shard;
  readonly cluster?: 'slurm';
  readonly shards?: number;
  readonly partition?: string;
  readonly sbatch?: readonly string[];
  readonly clusterFolder?: string;
  readonly checkpoint?: string;
  readonly resume?: boolean;
}

/** What `merge` takes from the parts, so that it need not be told again. */
export type RecordedOptions = TestOptions & Pick<Project, 'top' | 'hold' | 'idealClock'>;

type Options = CommonOptions & ShardingOptions;

function shardFrom(text: string): Shard {
  const [index, count] = (/^(\d+)\/(\d+)$/.exec(text) ?? []).slice(1).map(Number);
  if (index >= 1 && index <= count && count <= mostShards) return { index, count };
  throw new InvalidArgumentError(
    `Write it as I/N, with I from 1 to N, and N at most ${mostShards}.`,
  );
}

export function withShardingOptions(command: Command): Command {
  return command
    .addOption(
      new Option('--shard <i/n>', "work on one share of the faults, and write a part for 'merge'")
        .argParser(shardFrom)
        .conflicts(['cluster', 'minCoverage']),
    )
    .addOption(
      new Option('--cluster <system>', 'run the shards there, and merge them')
        .choices(['slurm'])
        .conflicts(['resume', 'checkpoint']),
    )
    .option(
      '--shards <n>',
      `how many shards go to the cluster (default: ${defaultShards})`,
      integerFrom(1, mostShards),
    )
    .option('--partition <name>', "the cluster's partition")
    .option(
      '--sbatch <option>',
      'an option for sbatch, as in --sbatch=--mem=8G (repeatable)',
      append,
    )
    .option('--cluster-folder <folder>', 'a folder that every node can write (default: this one)')
    .option('--checkpoint <file>', 'where a long run saves its work (default: beside the first -o)')
    .option('--resume', 'go on from the checkpoint');
}

export function checkShardingOptions(options: Options): void {
  const { shards, partition, sbatch, clusterFolder } = options;
  if (!options.cluster && (shards ?? partition ?? sbatch ?? clusterFolder) !== undefined)
    throw new UsageError(
      '--shards, --partition, --sbatch and --cluster-folder go with --cluster slurm.',
    );
  if (options.shard && !options.output && !options.json)
    throw new UsageError('Name the file for this shard with -o PART.json.');
}

function originOf(
  { circuit: { setup } }: Analysis,
  task: AtpgTask,
  tests: TestOptions,
  { shard, top }: Options,
): Origin {
  const options: RecordedOptions = {
    ...tests,
    top,
    hold: setup.hold,
    idealClock: setup.idealClock,
  };
  return { shard, fingerprint: fingerprintOf(task), options: { ...options } };
}

function checkpointFile({ checkpoint, output, shard }: Options, { fingerprint }: Origin): string {
  const cache = process.env.XDG_CACHE_HOME || path.join(os.homedir(), '.cache');
  const name = `${fingerprint.slice(0, 16)}${shard ? `-${shard.index}-${shard.count}` : ''}`;
  // A device has no folder to put a file in.
  const beside = output?.find(
    (file) => fs.statSync(file, { throwIfNoEntry: false })?.isFile() ?? true,
  );
  return checkpoint ?? `${beside ?? path.join(cache, 'stuckat', name)}.checkpoint`;
}

/** Searches with a checkpoint. `finish` removes that once the results are safe, unless they are only a part of the way. */
function checkpointed(
  analysis: Analysis,
  tests: TestOptions,
  options: Options,
): { generate: Generator; finish: (results: TestResults) => void } {
  let checkpoint: Checkpoint | undefined;
  return {
    generate(task, jobOptions) {
      const origin = originOf(analysis, task, tests, options);
      checkpoint = { file: checkpointFile(options, origin), origin };
      // It will be written over and removed, so it must not be a file of any other kind.
      if (options.checkpoint && fs.existsSync(options.checkpoint)) readPart(options.checkpoint);
      const earlier = options.resume ? resumeFrom(checkpoint, task) : undefined;
      if (options.resume)
        tell(
          earlier
            ? `Going on from ${counted(earlier.patterns.length, 'test')} in ${checkpoint.file}.`
            : `There is no ${checkpoint.file}, so this starts from the beginning.`,
        );
      return runnerFor(options)('generate', task, {
        ...jobOptions,
        shard: options.shard,
        earlier,
        checkpoint,
      });
    },
    finish({ wasStopped }) {
      if (!checkpoint || !fs.existsSync(checkpoint.file)) return;
      if (wasStopped) tell(`--resume goes on from ${checkpoint.file}.`);
      else fs.rmSync(checkpoint.file, { force: true });
    },
  };
}

/** Makes the tests here or on the cluster, and hands them to `deliver`. */
export async function makeAndDeliver(
  analysis: Analysis,
  tests: TestOptions,
  options: Options,
  deliver: (results: TestResults) => void,
): Promise<void> {
  const { cluster, resume, checkpoint, shards = defaultShards, partition, sbatch = [] } = options;
  if ((cluster ?? resume ?? checkpoint) && (!analysis.scan.isFull || tests.model === 'iddq'))
    throw needsFullScan(cluster ? 'A cluster' : 'A checkpoint');
  const run = runnerFor(options);
  const { generate, finish } = checkpointed(analysis, tests, options);
  const slurm = {
    shards,
    folder: options.clusterFolder ?? '.',
    sbatchOptions: [...(partition === undefined ? [] : [`--partition=${partition}`]), ...sbatch],
  };
  const onCluster: Generator = (task, jobOptions) =>
    supervised(options, ['SIGINT', 'SIGTERM', 'SIGHUP'], (control) =>
      onSlurm(slurm, task, jobOptions, control, tell),
    );
  const results = await makeTests(
    analysis,
    tests,
    withFirstSearch(run, cluster ? onCluster : generate),
  );
  deliver(results);
  finish(results);
}

/** Checks the `-o` files, and returns the function that makes a shard's part. */
export function preparePart(
  files: readonly string[],
  options: Options,
): (analysis: Analysis, tests: TestOptions) => Promise<void> {
  const deliver = prepareOutput<string>(options, { json: (text) => text }, files);
  return async (analysis, tests) => {
    if (!analysis.scan.isFull || tests.model === 'iddq') throw needsFullScan('A shard');
    const [task, jobOptions] = firstSearchOf(analysis, tests);
    const { generate, finish } = checkpointed(analysis, tests, options);
    const results = await generate(task, jobOptions);
    const proofs = results.verdicts.filter(
      (verdict, at) => statusOf(verdict) === 'untestable' && verdict !== task.verdicts[at],
    );
    deliver(
      partTextOf(originOf(analysis, task, tests, options), results),
      () =>
        `Shard ${options.shard?.index}/${options.shard?.count} has ${counted(results.patterns.length, 'test')} and ${counted(proofs.length, 'proof')}.\n`,
    );
    if (results.wasStopped) tell("Stopped early. 'merge' will decide the faults that are left.");
    finish(results);
  };
}
