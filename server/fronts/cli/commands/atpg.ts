import { UsageError } from '../../../base/errors';
import { counted } from '../../../base/wording';
import type { GivenOptions } from '../../../service/options/settling';
import { closeCheckpoint } from '../../../service/runtime/cluster/checkpoints';
import type { CommandSpec } from '../terminal/flags';
import { Output, tell } from '../terminal/output';
import { designOf, runSearch } from '../terminal/running';
import { deliverTests, testFormats } from '../terminal/test-report';

export const atpgCommand: CommandSpec<'atpg'> = {
  name: 'atpg',
  summary: 'generate tests',
  formats: testFormats,
  action: (files, options) => (options.shard ? makePart : makeTestSet)(files, options),
};

function finish(checkpoint: string | undefined, wasStopped: boolean): void {
  const kept = closeCheckpoint(checkpoint, wasStopped);
  if (kept) tell(`--resume goes on from ${kept}.`);
}

async function makeTestSet(files: string[], options: GivenOptions<'atpg'>): Promise<void> {
  const output = new Output(options, testFormats);
  const { formats } = output;
  const run = await runSearch('atpg', designOf(files, options), { ...options, formats });
  deliverTests(output, run, options.minCoverage);
  finish(run.checkpoint, run.report.wasStopped);
}

async function makePart(files: string[], options: GivenOptions<'atpg'>): Promise<void> {
  if (!options.output && !options.json)
    throw new UsageError('Name the file for this shard with -o PART.json.');
  const output = new Output(options, ['json']);
  const made = await runSearch('shard', designOf(files, options), options);
  output.deliver(
    { json: made.part },
    () =>
      `Shard ${options.shard?.index}/${options.shard?.count} has ${counted(made.testCount, 'test')} and ${counted(made.proofCount, 'proof')}.\n`,
  );
  if (made.wasStopped) tell("Stopped early. 'merge' will decide the faults that are left.");
  finish(made.checkpoint, made.wasStopped);
}
