import { type Command, Option } from 'commander';
import {
  type FaultListReport,
  type ListMethod,
  listMethods,
} from '../../../atpg/inspection/fault-lists';
import { faultListsOf, simulated } from '../../../atpg/inspection/inspection';
import { glitchText, type Simulation } from '../../../atpg/inspection/simulation-report';
import { jsonText } from '../../../base/json';
import { tableText } from '../../../base/table-text';
import { counted, listed } from '../../../base/wording';
import { type LogicMethod, logicMethods } from '../../../engines/simulate/logic-simulation';
import { openLogic } from '../terminal/opening';
import { append, type CommonOptions, netlistCommand } from '../terminal/options';
import { prepareOutput, tell } from '../terminal/output';
import { runnerFor } from '../terminal/running';

interface Options extends CommonOptions {
  readonly vector: readonly string[];
  readonly method: LogicMethod;
  readonly delay?: readonly string[];
  readonly inertial?: boolean;
  readonly allNets?: boolean;
  readonly faultLists?: ListMethod;
}

const mostGlitchesShown = 20;
const mostFaultsAtANet = 1000;

export function simulateCommand(program: Command): void {
  netlistCommand(program, 'simulate', 'show the values and glitches that given vectors make', [
    'json',
  ])
    .requiredOption(
      '--vector <values>',
      "a digit for each input, or such as 'a=1 bus=0110' (repeatable)",
      append,
    )
    .addOption(
      new Option('--method <name>', 'event-driven with gate delays, or compiled without')
        .choices(logicMethods)
        .default('event'),
    )
    .option(
      '--delay <time>',
      'such as 2, NAND=2 or n5=3/2 for rise and fall (repeatable; default: 1)',
      append,
    )
    .option('--inertial', 'let a gate swallow pulses that are shorter than its delay')
    .option('--all-nets', 'print every net, and not only the ports and flops')
    .addOption(
      new Option(
        '--fault-lists <method>',
        'also print the faults at each net under the last vector',
      ).choices(listMethods),
    )
    .action(simulate);
}

async function simulate(files: string[], options: Options): Promise<void> {
  const deliver = prepareOutput<object>(options, { json: jsonText }, files);
  const analysis = await openLogic(files, options);
  const run = runnerFor(options);
  const { vector: vectors, method, delay: delays = [], inertial: isInertial = false } = options;
  const simulation = await simulated(analysis, { vectors, method, delays, isInertial }, run);
  const faultLists =
    options.faultLists &&
    (await faultListsOf(
      analysis,
      { vectors, method: options.faultLists, mostEach: mostFaultsAtANet },
      run,
    ));
  const isTimed = method === 'event' && !analysis.design.radix;
  deliver({ ...simulation, faultLists }, () =>
    [
      valuesText(simulation, options.allNets),
      isTimed && glitchesText(simulation),
      faultLists && listsText(faultLists),
    ]
      .filter(Boolean)
      .join('\n'),
  );
  if (simulation.contention.length > 0)
    tell(
      `The drivers of a three-state bus fight under vector ${listed(simulation.contention.map(String))}.`,
    );
}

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
