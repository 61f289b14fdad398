import { findingsOf, vectorsText } from '../../../atpg/states/findings';
import type { Finding, StateReport } from '../../../atpg/states/study';
import { tableText } from '../../../base/table-text';
import { stateWriters } from '../../../service/formats/state-writers';
import { written } from '../../../service/operations/opening';
import type { StatesResult } from '../../../service/operations/states';
import type { CommandSpec } from '../terminal/flags';
import { formatsOf, Output, paragraphs } from '../terminal/output';
import { designOf, runSearch } from '../terminal/running';

const formats = formatsOf(stateWriters);
const mostRows = 80;
const assumptionsShown = ['Top', 'Clocks', 'Resets', 'Held', 'Note'];

export const statesCommand: CommandSpec<'states'> = {
  name: 'states',
  summary: 'find reset, homing and distinguishing sequences for a small design without scan',
  formats,
  async action(files, options) {
    const output = new Output(options, formats);
    const draws = output.formats.includes('svg');
    const result = await runSearch('states', designOf(files, options), { ...options, draws });
    output.deliver(written(stateWriters, result, output.formats), () => statesText(result));
  },
};

function statesText({ report, assumptions }: StatesResult): string {
  const { answer, warning, facts } = findingsOf(report);
  return paragraphs(
    `Can this design be reset? ${answer}\n${warning ? `Warning: ${warning}\n` : ''}`,
    tableText([...assumptions.filter(([label]) => assumptionsShown.includes(label)), ...facts]),
    ...tablesOf(report).map((rows) => rows.length <= mostRows && tableText(rows)),
  );
}

function tablesOf({
  table = [],
  homing,
  distinguishing,
  tried,
  synchronising,
}: StateReport): string[][][] {
  const responses = (title: string, finding?: Finding): string[][] =>
    finding?.responses && finding.sequence?.length
      ? [
          [`${title} from`, 'Outputs', 'Ends in'],
          ...finding.responses.map(({ start, outputs, end }) => [start, vectorsText(outputs), end]),
        ]
      : [];
  const transitions = table.flatMap(({ state, fromReset, moves }) => {
    const way = !fromReset ? 'never' : vectorsText(fromReset) || `${fromReset.length} cycles`;
    return moves.map(({ inputs, outputs, next }, index) => [
      index === 0 ? state : '',
      inputs.join(' '),
      outputs,
      next,
      index === 0 && synchronising.end ? way : '',
    ]);
  });
  const headings = ['State', 'Inputs', 'Outputs', 'Next', synchronising.end ? 'After a reset' : ''];
  return [
    transitions.length > 0 ? [headings, ...transitions] : [],
    String(homing.sequence) === String(distinguishing.sequence) ? [] : responses('Homing', homing),
    responses('Distinguishing', distinguishing),
    responses('Your sequence', tried),
  ];
}
