import { type Command, Option } from 'commander';
import { Diagnoser, type Diagnosis, type Resolution } from '../../../atpg/diagnosis/diagnoser';
import { type DictionaryKind, dictionaryKinds } from '../../../atpg/diagnosis/dictionary';
import { InputError, UsageError } from '../../../base/errors';
import { jsonText } from '../../../base/json';
import { tableText } from '../../../base/table-text';
import { counted, grouped, listed } from '../../../base/wording';
import { percent } from '../../../circuit/faults/coverage';
import type { ModelFlags } from '../../../circuit/patterns/model-options';
import type { ChainLimits } from '../../../circuit/scan/planning';
import { csvText } from '../../../service/formats/common/csv';
import { wrongValueText } from '../../../service/report/figures';
import { readSource } from '../../../service/runtime/files';
import { append, type CommonOptions, integerFrom, netlistCommand } from '../terminal/options';
import { placeText, prepareOutput, tell } from '../terminal/output';
import { runnerFor } from '../terminal/running';
import {
  handoverOf,
  openGraded,
  withModelOptions,
  writers as testWriters,
} from '../terminal/test-options';

interface Options extends CommonOptions, ModelFlags, ChainLimits {
  readonly tests: string;
  readonly failures?: string;
  readonly dictionary?: DictionaryKind;
  readonly distinguish?: readonly string[];
}

type Report = Partial<Diagnosis> & {
  readonly dictionary?: Omit<Resolution, 'entries'>;
  readonly entries?: Resolution['entries'];
};

const mostCandidatesShown = 10;

const writers = {
  json: jsonText,
  csv: ({ candidates, entries = [] }: Report): string =>
    csvText(
      candidates
        ? [
            ['rank', 'score', 'fault'],
            ...candidates.flatMap(({ faults, score }, rank) =>
              faults.map((fault) => [rank + 1, score, fault]),
            ),
          ]
        : [
            ['entry', 'fault', 'failures'],
            ...entries.flatMap(({ faults, tests, failures }, entry) =>
              faults.map((fault) => [entry, fault, (failures ?? tests).join(', ')]),
            ),
          ],
    ),
};

export function diagnoseCommand(program: Command): void {
  const command = netlistCommand(
    program,
    'diagnose',
    'find the fault behind the failures of a chip',
    Object.keys(writers),
  )
    .requiredOption('--tests <file>', 'the tests that the chip was given')
    .option(
      '--failures <file>',
      "a line of TEST SIGNAL for each wrong bit, or our testbench's output",
    )
    .option(
      '--distinguish <file>',
      "write further tests that tell the first candidate's faults apart (repeatable)",
      append,
    )
    .addOption(
      new Option(
        '--dictionary <kind>',
        'give the resolution of a fault dictionary, and with -o its entries',
      ).choices(dictionaryKinds),
    )
    .option(
      '--chains <n>',
      'the number of chains, for a netlist that has none yet',
      integerFrom(1),
    );
  withModelOptions(command).action(diagnose);
}

async function diagnose(files: string[], options: Options): Promise<void> {
  if (options.failures === undefined && (!options.dictionary || options.distinguish))
    throw new UsageError('Name a log with --failures, or ask for a --dictionary.');
  const deliver = prepareOutput<Report>(options, writers, files);
  const deliverTests = prepareOutput(
    { ...options, output: options.distinguish, json: false },
    testWriters,
    files,
  );
  const { analysis, results, wrong } = await openGraded(files, options);
  if (wrong.length > 0)
    throw new InputError(
      `${wrongValueText(wrong[0])}\nA good chip would fail these tests, so they cannot be diagnosed.`,
    );
  const diagnoser = new Diagnoser(analysis, results, runnerFor(options));
  const diagnosis =
    options.failures === undefined
      ? undefined
      : await diagnoser.diagnose(readSource(options.failures), options);
  const { entries, ...dictionary } = (options.dictionary &&
    (await diagnoser.dictionary(options.dictionary, options.output !== undefined))) ?? {
    entries: undefined,
  };
  const resolution = 'kind' in dictionary ? dictionary : undefined;
  const places = diagnoser.spans.map(([span]) => placeText(analysis.design.sources, span.start));
  deliver({ ...diagnosis, dictionary: resolution, entries }, () =>
    [diagnosis && diagnosisText(diagnosis, places), resolution && resolutionText(resolution)]
      .filter(Boolean)
      .join('\n'),
  );
  if (!options.distinguish) return;
  const further = await diagnoser.distinguish(options.seed);
  if (further.results) deliverTests(handoverOf(analysis, further.results), () => '');
  tell(further.summary);
}

function diagnosisText(
  { summary, notes, candidates }: Diagnosis,
  places: readonly string[],
): string {
  const rows = candidates
    .slice(0, mostCandidatesShown)
    .map(({ faults, explained, unexplained, mispredicted }, rank) => [
      `${rank + 1}.`,
      listed(faults, 3),
      places[rank],
      percent(explained, explained + unexplained + mispredicted),
      ...[explained, unexplained, mispredicted].map(grouped),
    ]);
  const table =
    rows.length > 0
      ? `\n${tableText([['', 'Faults', 'At', 'Score', 'Explained', 'Unexplained', 'Mispredicted'], ...rows], 3)}`
      : '';
  return `${[summary, ...notes].join('\n')}\n${table}`;
}

function resolutionText({
  kind,
  detected,
  distinct,
  unique,
  largest,
  expectedSuspects,
}: Omit<Resolution, 'entries'>): string {
  return tableText([
    [
      'Dictionary',
      `${kind}, with ${counted(distinct, 'entry', 'entries')} for ${counted(detected, 'detected class', 'detected classes')}`,
    ],
    ['Resolution', `${percent(unique, detected)} of the classes have an entry to themselves`],
    ['Suspects', `${expectedSuspects} on average, and at most ${grouped(largest)}`],
  ]);
}
