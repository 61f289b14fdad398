import type { Diagnosis, Resolution } from '../../../atpg/diagnosis/diagnoser';
import { tableText } from '../../../base/table-text';
import { counted, grouped, listed } from '../../../base/wording';
import { percent } from '../../../circuit/faults/coverage';
import { csvText } from '../../../service/formats/common/csv';
import type { DiagnoseResult } from '../../../service/operations/diagnose';
import { placeText } from '../../../service/report/places';
import type { CommandSpec } from '../terminal/flags';
import { Output, paragraphs, tell } from '../terminal/output';
import { designOf, runSearch } from '../terminal/running';
import { tellRefusals, testFormats } from '../terminal/test-report';

const formats = ['json', 'csv'] as const;
const mostCandidatesShown = 10;

export const diagnoseCommand: CommandSpec<'diagnose'> = {
  name: 'diagnose',
  summary: 'find the fault behind the failures of a chip',
  formats,
  async action(files, options) {
    const output = new Output(options, formats);
    const furtherOutput = new Output({ output: options.distinguish }, testFormats);
    const result = await runSearch('diagnose', designOf(files, options), {
      ...options,
      furtherFormats: options.distinguish && furtherOutput.formats,
    });
    const { diagnosis, dictionary, further } = result;
    const places = result.places.map(([place]) => placeText(place));
    output.report(
      {
        ...diagnosis,
        dictionary: dictionary && { ...dictionary, entries: undefined },
        entries: dictionary?.entries,
      },
      () =>
        paragraphs(
          diagnosis && diagnosisText(diagnosis, places),
          dictionary && resolutionText(dictionary),
        ),
      { csv: output.others.includes('csv') ? csvOf(result) : undefined },
    );
    if (!further) return;
    further.warnings?.forEach(tell);
    if (further.files) furtherOutput.deliver(further.files, () => '');
    tell(further.summary);
    tellRefusals(further.refusals);
  },
};

function csvOf({ diagnosis, dictionary }: DiagnoseResult): string {
  if (diagnosis)
    return csvText([
      ['rank', 'score', 'fault'],
      ...diagnosis.candidates.flatMap(({ faults, score }, rank) =>
        faults.map((fault) => [rank + 1, score, fault]),
      ),
    ]);
  return csvText([
    ['entry', 'fault', 'failures'],
    ...(dictionary?.entries ?? []).flatMap(({ faults, tests, failures }, entry) =>
      faults.map((fault) => [entry, fault, (failures ?? tests).join(', ')]),
    ),
  ]);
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
}: Resolution): string {
  return tableText([
    [
      'Dictionary',
      `${kind}, with ${counted(distinct, 'entry', 'entries')} for ${counted(detected, 'detected class', 'detected classes')}`,
    ],
    ['Resolution', `${percent(unique, detected)} of the classes have an entry to themselves`],
    ['Suspects', `${expectedSuspects} on average, and at most ${grouped(largest)}`],
  ]);
}
