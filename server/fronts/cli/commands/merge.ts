import { UsageError } from '../../../base/errors';
import type { CommandSpec } from '../terminal/flags';
import { Output } from '../terminal/output';
import { designOf, runSearch } from '../terminal/running';
import { deliverTests, testFormats } from '../terminal/test-report';

const isPart = (file: string): boolean => /\.json(\.gz)?$/i.test(file);

export const mergeCommand: CommandSpec<'merge'> = {
  name: 'merge',
  summary: 'join the parts of atpg --shard into one test set',
  usage: '[options] [netlist...] <part.json...>',
  formats: testFormats,
  async action(files, options) {
    const parts = files.filter(isPart);
    if (parts.length === 0) throw new UsageError('Name the .json file of each part.');
    const output = new Output(options, testFormats);
    const design = designOf(
      files.filter((file) => !isPart(file)),
      options,
    );
    const run = await runSearch('merge', design, { ...options, parts, formats: output.formats });
    deliverTests(output, run, options.minCoverage);
  },
};
