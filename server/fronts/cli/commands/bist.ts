import { resolve } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { taskOf } from '../../../atpg/combinational/task';
import { UsageError } from '../../../base/errors';
import { jsonText } from '../../../base/json';
import { tableText } from '../../../base/table-text';
import { grouped } from '../../../base/wording';
import type { SelfTest } from '../../../dft/bist/insertion';
import { reportText } from '../../../dft/bist/report';
import { defaultSelfTest, type SelfTestOptions, selfTestStyles } from '../../../dft/bist/session';
import { textsOf } from '../../../dft/improve/improver';
import { checkWritable, writeFiles } from '../../../service/runtime/files';
import { designOptionsOf, openSoundDesign } from '../terminal/opening';
import { append, type CommonOptions, integerFrom, netlistCommand } from '../terminal/options';
import { extensionOf, prepareOutput } from '../terminal/output';
import { runWithProgress } from '../terminal/running';

interface Options extends CommonOptions, SelfTestOptions {
  readonly testbench?: string;
  readonly topUp?: string;
}

const writers = {
  json: ({ report }: SelfTest): string => jsonText(report),
  v: ({ verilog }: SelfTest): string => verilog,
  bench: ({ files }: SelfTest): string => files[0].text,
};

const mostNamesShown = 10;

function integerBetween(lowest: number, highest: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= lowest && Number(text) <= highest)
      return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${lowest} to ${grouped(highest)}.`);
  };
}

export function bistCommand(program: Command): void {
  const { style, patterns, width, maxLength, minCone } = defaultSelfTest;
  netlistCommand(
    program,
    'bist',
    'insert a self-test, and work out its signature',
    Object.keys(writers),
  )
    .addOption(
      new Option(
        '--style <kind>',
        'a generator and a signature register around scan chains, or a ring',
      )
        .choices(selfTestStyles)
        .default(style),
    )
    .option(
      '--patterns <n>',
      'how many patterns it applies',
      integerBetween(1, 1_000_000),
      patterns,
    )
    .option('--width <n>', 'the bits of the signature', integerBetween(3, 32), width)
    .option('--chains <n>', 'the number of new chains', integerFrom(1))
    .option(
      '--max-length <n>',
      `the most cells on a new chain (default: ${maxLength})`,
      integerFrom(1),
    )
    .option(
      '--min-cone <n>',
      `keep flops whose logic has fewer inputs out of the ring (default: ${minCone})`,
      integerFrom(0),
    )
    .option('--test-points <n>', 'first insert up to this many test points', integerFrom(0))
    .option('--ignore <output>', 'keep an output out of the signature (repeatable)', append)
    .option('--testbench <file>', 'write a Verilog testbench that runs it')
    .option('--top-up <file>', 'write tests for the faults that it misses, as JSON')
    .action(bist);
}

async function bist(files: string[], options: Options): Promise<void> {
  const { testbench, topUp, output = [], style } = options;
  if (style === 'circular' && (options.chains ?? options.maxLength))
    throw new UsageError('A circular self-test has no chains to plan.');
  if (style === 'chains' && options.minCone !== undefined)
    throw new UsageError('--min-cone is for --style circular.');
  const deliver = prepareOutput(options, writers);
  const analysis = await openSoundDesign(files, options);
  const design = textsOf(analysis, designOptionsOf(files, options));
  if (analysis.design.format !== 'bench' && output.some((file) => extensionOf(file) === 'bench'))
    throw new UsageError('The self-test of a Verilog design can be written only to a .v file.');
  const taken = [...design.files.map(({ path }) => path), ...output];
  for (const file of [testbench, topUp].filter((name) => name !== undefined)) {
    if (taken.some((other) => resolve(other) === resolve(file)))
      throw new UsageError(`${file}: This is a netlist or another output already.`);
    checkWritable(file);
    taken.push(file);
  }
  const made = await runWithProgress(
    'selfTest',
    taskOf(analysis.faults),
    { design, options },
    options,
  );
  const extras = new Map<string, string>();
  if (testbench !== undefined) extras.set(testbench, made.testbench);
  if (topUp !== undefined) extras.set(topUp, jsonText(made.topUp));
  writeFiles(extras);
  deliver(made, () => reportText(made.report, tableText, mostNamesShown));
}
