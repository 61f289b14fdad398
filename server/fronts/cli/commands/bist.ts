import { resolve } from 'node:path';
import { UsageError } from '../../../base/errors';
import { tableText } from '../../../base/table-text';
import { reportText } from '../../../dft/bist/report';
import { writeFiles } from '../../../service/runtime/files';
import type { CommandSpec } from '../terminal/flags';
import { claimOutput, Output } from '../terminal/output';
import { designOf, runSearch } from '../terminal/running';

const formats = ['json', 'v', 'bench'] as const;
const mostNamesShown = 10;

export const bistCommand: CommandSpec<'bist'> = {
  name: 'bist',
  summary: 'insert a self-test, and work out its signature',
  formats,
  async action(files, options) {
    const { testbench, topUp } = options;
    const output = new Output(options, formats, { netlists: true });
    const taken = [...(options.output ?? [])];
    for (const file of [testbench, topUp].filter((name) => name !== undefined)) {
      if (taken.some((other) => resolve(other) === resolve(file)))
        throw new UsageError(`${file}: This is another output already.`);
      claimOutput(file);
      taken.push(file);
    }
    const made = await runSearch('bist', designOf(files, options), {
      ...options,
      formats: output.others,
    });
    const extras = new Map<string, string>();
    if (testbench !== undefined) extras.set(testbench, made.testbench);
    if (topUp !== undefined) extras.set(topUp, made.topUp);
    try {
      output.report(
        made.report,
        () => reportText(made.report, tableText, mostNamesShown),
        made.files,
      );
    } finally {
      writeFiles(extras);
    }
  },
};
