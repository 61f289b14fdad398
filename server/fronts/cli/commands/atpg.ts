import type { Command } from 'commander';
import { testerWriters } from '../../../service/formats/test-writers';
import { accessOf } from '../../../circuit/scan/access';
import { openSoundDesign } from '../terminal/opening';
import { type CommonOptions, netlistCommand } from '../terminal/options';
import { extensionOf, prepareOutput } from '../terminal/output';
import {
  checkShardingOptions,
  makeAndDeliver,
  preparePart,
  type ShardingOptions,
  withShardingOptions,
} from '../terminal/sharding';
import {
  modelOptionsOf,
  type TestingOptions,
  testOptionsOf,
  withTestOptions,
  writers,
} from '../terminal/test-options';
import { deliverTests } from '../terminal/test-report';

export function atpgCommand(program: Command): void {
  const command = netlistCommand(program, 'atpg', 'generate tests', Object.keys(writers));
  withShardingOptions(withTestOptions(command)).action(atpg);
}

async function atpg(
  files: string[],
  options: CommonOptions & TestingOptions & ShardingOptions,
): Promise<void> {
  checkShardingOptions(options);
  const makePart = options.shard && preparePart(files, options);
  const deliver = prepareOutput(options, writers, files);
  const analysis = await openSoundDesign(files, options, true);
  const tests = { ...testOptionsOf(options), ...modelOptionsOf(analysis, options) };
  if (makePart) return makePart(analysis, tests);
  // Better to learn now than after the run that there are no chains to shift through.
  if (options.output?.some((file) => Object.hasOwn(testerWriters, extensionOf(file))))
    accessOf(analysis.scan, analysis.scan.scanned);
  await makeAndDeliver(analysis, tests, options, (results) =>
    deliverTests(analysis, results, deliver, options.minCoverage),
  );
}
