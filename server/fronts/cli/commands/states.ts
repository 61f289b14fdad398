import type { Command } from 'commander';
import { taskOf } from '../../../atpg/combinational/task';
import { checkEnumerable } from '../../../atpg/states/enumeration';
import { findingsOf, vectorsText } from '../../../atpg/states/findings';
import { type Finding, stateNamesOf, type StateReport } from '../../../atpg/states/study';
import { tableText } from '../../../base/table-text';
import { stateWriters } from '../../../service/operations/states';
import { assumptionsOf } from '../../../service/report/summary';
import { openSoundDesign } from '../terminal/opening';
import { type CommonOptions, netlistCommand } from '../terminal/options';
import { prepareOutput } from '../terminal/output';
import { runWithProgress } from '../terminal/running';

const mostRows = 80;
const assumptionsShown = ['Top', 'Clocks', 'Resets', 'Held', 'Note'];

interface Options extends CommonOptions {
  readonly sequence?: string;
}

export function statesCommand(program: Command): void {
  netlistCommand(
    program,
    'states',
    'find reset, homing and distinguishing sequences for a small design without scan',
    Object.keys(stateWriters),
  )
    .option('--sequence <vectors>', 'also try these inputs from every state, such as 10,01,11')
    .action(states);
}

async function states(files: string[], options: Options): Promise<void> {
  const deliver = prepareOutput(options, stateWriters);
  const analysis = await openSoundDesign(files, options);
  const { circuit } = analysis;
  checkEnumerable(circuit.network);
  // With one input, the commas may be left out.
  const sequence = options.sequence
    ?.split(circuit.inputs.length === 1 ? /[\s,]*/ : /[\s,]+/)
    .filter(Boolean);
  const draws = options.output?.some((file) => /\.svg$/i.test(file)) ?? false;
  const result = await runWithProgress(
    'states',
    taskOf(analysis.faults),
    { names: stateNamesOf(circuit), sequence, draws },
    { ...options, threads: 1 },
  );
  deliver(result, () => {
    const { answer, warning, facts } = findingsOf(result.report);
    const assumptions = assumptionsOf(analysis).filter(([label]) =>
      assumptionsShown.includes(label),
    );
    return [
      `Can this design be reset? ${answer}\n${warning ? `Warning: ${warning}\n` : ''}`,
      tableText([...assumptions, ...facts]),
      ...tablesOf(result.report).map((rows) => (rows.length > mostRows ? '' : tableText(rows))),
    ]
      .filter(Boolean)
      .join('\n');
  });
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
