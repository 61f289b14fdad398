import type { Command } from 'commander';
import { makeTests } from '../../../atpg/flows/testing';
import { InputError, UsageError } from '../../../base/errors';
import {
  merging,
  optionDifferences,
  readParts,
  withFirstSearch,
} from '../../../service/runtime/cluster/merging';
import { openSoundDesign } from '../terminal/opening';
import { type CommonOptions, netlistCommand } from '../terminal/options';
import { prepareOutput } from '../terminal/output';
import { runnerFor } from '../terminal/running';
import type { RecordedOptions } from '../terminal/sharding';
import { type TestingOptions, withTestOptions, writers } from '../terminal/test-options';
import { deliverTests } from '../terminal/test-report';

export function mergeCommand(program: Command): void {
  withTestOptions(
    netlistCommand(
      program,
      'merge',
      'join the parts of atpg --shard into one test set',
      Object.keys(writers),
    ),
  )
    .usage('[options] [netlist...] <part.json...>')
    .action(merge);
}

async function merge(
  files: string[],
  options: CommonOptions & TestingOptions,
  command: Command,
): Promise<void> {
  const isPart = (file: string): boolean => /\.json(\.gz)?$/i.test(file);
  if (!files.some(isPart)) throw new UsageError('Name the .json file of each part.');
  const deliver = prepareOutput(options, writers, files);
  const parts = readParts(files.filter(isPart));
  const { top, hold, idealClock, ...recorded } = parts[0].origin
    .options as unknown as RecordedOptions;
  const repeated = Object.entries(recorded).filter(
    ([name]) => name !== 'bridges' && command.getOptionValueSource(name) === 'cli',
  );
  const differences = optionDifferences(
    Object.fromEntries(repeated),
    Object.fromEntries(repeated.map(([name]) => [name, command.getOptionValue(name)])),
  );
  if (differences)
    throw new InputError(`${parts[0].path}: This was made with other options: ${differences}.`);
  const analysis = await openSoundDesign(
    files.filter((file) => !isPart(file)),
    { top, hold, idealClock, ...options },
    true,
  );
  if (!analysis.scan.isFull) throw new InputError('The parts were made under full scan.');
  const run = runnerFor(options);
  const results = await makeTests(analysis, recorded, withFirstSearch(run, merging(parts, run)));
  deliverTests(analysis, results, deliver, options.minCoverage);
}
