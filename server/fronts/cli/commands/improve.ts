import { resolve } from 'node:path';
import { UsageError } from '../../../base/errors';
import { tableText } from '../../../base/table-text';
import type { Advice } from '../../../dft/improve/advice';
import type { Improvement } from '../../../dft/improve/improver';
import { fixes } from '../../../dft/improve/table';
import { proofText } from '../../../dft/improve/wording';
import type { GivenOptions } from '../../../service/options/settling';
import type { CommandSpec } from '../terminal/flags';
import { extensionOf, Output, paragraphs, tell } from '../terminal/output';
import { designOf, runSearch } from '../terminal/running';

const formats = ['json', 'v', 'bench', 'diff'] as const;

const fixRows = Object.entries(fixes).flatMap(([name, { description, takes, styles }]) => [
  [`  ${name}`, description],
  ...Object.entries(takes).map(([choice, meaning]) => ['', `  --${choice}: ${meaning}`]),
  ...(styles ? [['', `  --style: ${styles.join(', ')}`]] : []),
]);

export const improveCommand: CommandSpec<'improve'> = {
  name: 'improve',
  summary: 'rewrite for testability',
  moreHelp: `Fixes:\n${tableText(fixRows)}`,
  formats,
  action: (files, options) => (options.fix ? improve : advise)(files, options),
};

async function improve(files: string[], options: GivenOptions<'improve'>): Promise<void> {
  const output = new Output(options, formats, { netlists: true });
  const design = designOf(files, options);
  const overwritten = design.files.find((file) =>
    options.output?.some((other) => resolve(other) === resolve(file.path)),
  );
  if (overwritten && design.files.length > 1)
    throw new UsageError(
      `${overwritten.path}: All the design's files would go into this one of them. Name a new file, or a .diff.`,
    );
  const netlists = output.others.filter((format) => format !== 'diff');
  const made = await runSearch('improve', design, { ...options, formats: netlists });
  const { outcome, diff } = made;
  made.losses.forEach(tell);
  const facts = typeof outcome === 'string' ? { summary: outcome } : outcome;
  const shownDiff = options.output ? undefined : diff;
  output.report(
    { fix: options.fix, changed: diff !== '', ...facts, diff: shownDiff },
    () =>
      typeof outcome === 'string'
        ? `${outcome}\n`
        : paragraphs(improvementText(outcome), shownDiff),
    { ...made.files, diff },
  );
}

function improvementText(made: Omit<Improvement, 'files'>): string {
  const { summary, comparedPoints, testPins, comparisons, notes } = made;
  const sentences = [summary, proofText(comparedPoints, testPins), ...notes];
  return `${sentences.join('\n')}\n\n${tableText([['', 'Before', 'After'], ...comparisons], 1)}`;
}

async function advise(files: string[], options: GivenOptions<'improve'>): Promise<void> {
  if (options.output?.some((file) => extensionOf(file) !== 'json'))
    throw new UsageError(`To write a netlist, name a --fix: ${Object.keys(fixes).join(', ')}.`);
  const output = new Output(options, ['json']);
  const { advice } = await runSearch('advise', designOf(files, options), options);
  output.report(advice, () => adviceText(advice));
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
