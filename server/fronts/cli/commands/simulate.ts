import type { FaultListReport } from '../../../atpg/inspection/fault-lists';
import { glitchText, type Simulation } from '../../../atpg/inspection/simulation-report';
import { tableText } from '../../../base/table-text';
import { counted, listed } from '../../../base/wording';
import type { CommandSpec } from '../terminal/flags';
import { Output, paragraphs, tell } from '../terminal/output';
import { designOf, runBriefly } from '../terminal/running';

const mostGlitchesShown = 20;
const mostFaultsAtANet = 1000;

export const simulateCommand: CommandSpec<'simulate'> = {
  name: 'simulate',
  summary: 'show the values and glitches that given vectors make',
  formats: ['json'],
  async action(files, options) {
    const output = new Output(options, ['json']);
    const { simulation, faultLists, isTimed } = await runBriefly(
      'simulate',
      designOf(files, options),
      { ...options, mostFaultsAtANet },
    );
    output.report({ ...simulation, faultLists }, () =>
      paragraphs(
        valuesText(simulation, options.allNets),
        isTimed && glitchesText(simulation),
        faultLists && listsText(faultLists),
      ),
    );
    if (simulation.contention.length > 0)
      tell(
        `The drivers of a three-state bus fight under vector ${listed(simulation.contention.map(String))}.`,
      );
  },
};

function valuesText({ starts, nets }: Simulation, showsAll = false): string {
  const rows = ['input', 'flop', ...(showsAll ? ['net'] : []), 'output'].flatMap((wanted) =>
    nets.flatMap(({ name, role, settled }) => (role === wanted ? [[role, name, ...settled]] : [])),
  );
  return tableText(
    [['', 'vector', ...starts.slice(1).map((_, vector) => String(vector))], ...rows],
    2,
  );
}

function glitchesText({ glitches }: Simulation): string {
  if (glitches.length === 0) return 'No net glitches with these delays.\n';
  const lines = glitches.slice(0, mostGlitchesShown).map((glitch) => `  ${glitchText(glitch)}\n`);
  const rest = glitches.length > lines.length ? '; --json lists them all' : '';
  return `${counted(glitches.length, 'glitch', 'glitches')}${rest}:\n${lines.join('')}`;
}

function listsText({ nets, detected }: FaultListReport): string {
  const rows = nets.map(({ net, value, count, faults, unknown, masked }) => {
    const names = [
      ...faults,
      ...unknown.map((name) => `${name}?`),
      ...masked.map((name) => `(${name})`),
    ];
    return [
      net,
      value,
      names.join(', ') + (count > names.length ? ` and ${count - names.length} more` : ''),
    ];
  });
  return `${tableText([['net', 'value', 'faults'], ...rows])}\nDetected: ${detected.join(', ') || 'none'}.\n`;
}
