import { resolve } from 'node:path';
import { type Command, Option } from 'commander';
import { efforts, taskOf } from '../../../atpg/combinational/task';
import { UsageError } from '../../../base/errors';
import { jsonText } from '../../../base/json';
import { tableText } from '../../../base/table-text';
import { listed } from '../../../base/wording';
import { unifiedDiff } from '../../../dft/edit/line-diff';
import { type Advice, adviceOf, defaultYield } from '../../../dft/improve/advice';
import type { FixOptions } from '../../../dft/improve/fix';
import { type Improvement, textsOf } from '../../../dft/improve/improver';
import { fixes } from '../../../dft/improve/table';
import { proofText } from '../../../dft/improve/wording';
import { benchLosses, benchText } from '../../../service/formats/netlists/bench-writer';
import { verilogText } from '../../../service/formats/netlists/verilog-writer';
import { openDesign } from '../../../service/runtime/open-design';
import { designOptionsOf, openSoundDesign } from '../terminal/opening';
import { type CommonOptions, integerFrom, netlistCommand, numberFrom } from '../terminal/options';
import { extensionOf, prepareOutput, tell } from '../terminal/output';
import { runWithProgress } from '../terminal/running';

interface Options extends CommonOptions, FixOptions {
  readonly fix: string;
  readonly yield?: number;
}

interface Outcome {
  readonly report: object;
  readonly diff: string;
  /** The result in the design's own format, and in the other if that is asked for. */
  readonly texts: Partial<Record<'bench' | 'verilog', string>>;
}

const writers = {
  json: ({ report }: Outcome): string => jsonText(report),
  v: ({ texts }: Outcome): string => texts.verilog ?? '',
  bench: ({ texts }: Outcome): string => texts.bench ?? '',
  diff: ({ diff }: Outcome): string => diff,
};

const choices = ['budget', 'observe', 'fault', 'net'] as const;

export function improveCommand(program: Command): void {
  const help = Object.entries(fixes).flatMap(([name, { description, takes, styles }]) => [
    [`  ${name}`, description],
    ...Object.entries(takes).map(([choice, meaning]) => ['', `  --${choice}: ${meaning}`]),
    ...(styles ? [['', `  --style: ${styles.join(', ')}`]] : []),
  ]);
  netlistCommand(program, 'improve', 'rewrite for testability', Object.keys(writers))
    .addOption(
      new Option(
        '--fix <kind>',
        'the rewrite to make; without it, all are tried and ranked',
      ).choices(Object.keys(fixes)),
    )
    .option('--budget <n>', 'the most that the fix may add or change', integerFrom(0))
    .option('--observe <n>', 'the most observation points', integerFrom(0))
    .option('--fault <name>', 'fix only this fault')
    .option('--net <name>', 'fix only at this net')
    .option('--style <name>', 'a variant of the fix')
    .addOption(
      new Option('--effort <level>', 'of the tests that measure it')
        .choices(efforts)
        .default('normal'),
    )
    .option(
      '--yield <percent>',
      `the share of good chips, for the defect level (default: ${100 * defaultYield})`,
      numberFrom(0.001, 100),
    )
    .addHelpText('after', `\nFixes:\n${tableText(help)}`)
    .action((files: string[], options: Options) =>
      (options.fix ? improve : advise)(files, options),
    );
}

function checkChoices(options: Options): void {
  const { takes, styles } = fixes[options.fix];
  const stray = choices.find((choice) => options[choice] !== undefined && !takes[choice]);
  if (options.yield !== undefined)
    throw new UsageError('--yield is for the ranking, without --fix.');
  if (stray) throw new UsageError(`--fix ${options.fix} takes no --${stray}.`);
  if (options.style !== undefined && !styles?.includes(options.style))
    throw new UsageError(
      `--fix ${options.fix} ${styles ? `has the styles ${listed(styles, 8)}` : 'takes no --style'}.`,
    );
}

async function improve(files: string[], options: Options): Promise<void> {
  checkChoices(options);
  const deliver = prepareOutput(options, writers);
  const analysis = await openSoundDesign(files, options);
  const design = textsOf(analysis, designOptionsOf(files, options));
  const { fix } = options;
  const overwritten = design.files.find((file) =>
    options.output?.some((output) => resolve(output) === resolve(file.path)),
  );
  if (overwritten && design.files.length > 1)
    throw new UsageError(
      `${overwritten.path}: All the design's files would go into this one of them. Name a new file, or a .diff.`,
    );
  const made = await runWithProgress(
    'improve',
    taskOf(analysis.faults),
    { design, fix, options },
    options,
  );
  const { files: edited, ...facts } =
    typeof made === 'string' ? { files: design.files, summary: made } : made;
  const { format } = analysis.design;
  const texts = { [format]: edited.map(({ text }) => text).join('\n') };
  if (options.output?.some((file) => extensionOf(file) === (format === 'bench' ? 'v' : 'bench'))) {
    const { circuit } = await openDesign(edited, design.options);
    if (format === 'bench') texts.verilog = verilogText(circuit);
    else texts.bench = benchText(circuit);
    if (format !== 'bench') benchLosses(circuit).forEach(tell);
  }
  const diff = design.files
    .map(({ path, text }, index) => unifiedDiff(path, text, edited[index].text))
    .join('');
  const shownDiff = options.output ? undefined : diff;
  deliver({ report: { fix, changed: diff !== '', ...facts, diff: shownDiff }, diff, texts }, () =>
    typeof made === 'string'
      ? `${made}\n`
      : [improvementText(made), shownDiff].filter(Boolean).join('\n'),
  );
}

function improvementText(made: Improvement): string {
  const { summary, comparedPoints, testPins, comparisons, notes } = made;
  const sentences = [summary, proofText(comparedPoints, testPins), ...notes];
  return `${sentences.join('\n')}\n\n${tableText([['', 'Before', 'After'], ...comparisons], 1)}`;
}

async function advise(files: string[], options: Options): Promise<void> {
  const stray = [...choices, 'style' as const].find((choice) => options[choice] !== undefined);
  if (stray) throw new UsageError(`--${stray} needs a --fix.`);
  if (options.output?.some((file) => extensionOf(file) !== 'json'))
    throw new UsageError(`To write a netlist, name a --fix: ${Object.keys(fixes).join(', ')}.`);
  const deliver = prepareOutput<Advice>(options, { json: jsonText });
  const analysis = await openSoundDesign(files, options);
  const { figures, trials } = await runWithProgress(
    'tryFixes',
    taskOf(analysis.faults),
    { design: textsOf(analysis, designOptionsOf(files, options)), seed: options.seed },
    options,
  );
  const advice = adviceOf(
    figures,
    trials,
    options.yield === undefined ? defaultYield : options.yield / 100,
  );
  deliver(advice, () => adviceText(advice));
}

function adviceText({ baseline, rows, unhelpful }: Advice): string {
  const table = rows.map(({ fix, test, texts }) => [
    test ? `${fix}, for ${test}` : fix,
    texts.coverage,
    texts.defects,
    texts.area,
    texts.pins,
  ]);
  return [
    `${baseline}\n`,
    rows.length > 0 &&
      tableText([['--fix', 'Fault coverage', 'Bad in a million', 'Area', 'Pins'], ...table], 1),
    tableText(unhelpful.map(({ fix, reason }) => [fix, reason])),
  ]
    .filter(Boolean)
    .join('\n');
}
