import { type Command, Option } from 'commander';
import {
  defaultBacktracks,
  type EngineName,
  engineNames,
  methodNames,
} from '../../../atpg/classical/engine';
import { taskOf } from '../../../atpg/combinational/task';
import { type AllTests, defaultMostCubes, defaultMostNodes } from '../../../atpg/explain/all-tests';
import { comparisonTable, defaultSecondsEach } from '../../../atpg/explain/comparison';
import {
  coneSchematic,
  defaultGateBudget,
  mostGatesDrawn,
  schematicFile,
} from '../../../atpg/explain/cone-schematic';
import { type Explanation, explanationOf, inquiryOptions } from '../../../atpg/explain/explanation';
import { faultNamed } from '../../../atpg/explain/fault-names';
import { scanCaveat } from '../../../atpg/explain/wording';
import { schematicGraph } from '../../../base/drawing/schematic';
import { UsageError } from '../../../base/errors';
import { jsonText } from '../../../base/json';
import { tableText } from '../../../base/table-text';
import { counted, listed } from '../../../base/wording';
import { signalNamesOf } from '../../../circuit/patterns/signals';
import type { Analysis } from '../../../circuit/testability/analysis';
import { loadLayout } from '../../../service/runtime/assets';
import { openSoundDesign } from '../terminal/opening';
import { type CommonOptions, integerFrom, netlistCommand } from '../terminal/options';
import { prepareOutput, tell } from '../terminal/output';
import { runWithProgress } from '../terminal/running';

interface Options extends CommonOptions {
  readonly fault?: string;
  readonly engine: EngineName;
  readonly compare?: boolean;
  readonly allTests?: boolean;
  readonly cubes: number;
  readonly gates: number;
  readonly backtracks: number;
}

export function explainCommand(program: Command): void {
  netlistCommand(program, 'explain', 'show why a fault has this test, or none', ['json', 'svg'])
    .option('--fault <name>', "such as 'N10 sa0', 'N3->N11 /1' or 'u_alu/U12/A sa1'")
    .addOption(
      new Option('--engine <name>', 'the method of search').choices(engineNames).default('auto'),
    )
    .option(
      '--backtracks <n>',
      'give a fault up after this many',
      integerFrom(0),
      defaultBacktracks,
    )
    .option('--all-tests', 'also count every test of the fault, and list them as cubes')
    .option('--cubes <n>', 'list at most this many cubes', integerFrom(0), defaultMostCubes)
    .option(
      '--gates <n>',
      `fold the schematic past this many gates, at most ${mostGatesDrawn}`,
      integerFrom(1),
      defaultGateBudget,
    )
    .addOption(
      new Option(
        '--compare',
        'print a table of the engines, on the fault or on every fault',
      ).conflicts('allTests'),
    )
    .action((files: string[], options: Options) =>
      (options.compare ? compare : explain)(files, options),
    );
}

async function open(files: string[], options: Options): Promise<Analysis> {
  const analysis = await openSoundDesign(files, options, true);
  const caveat = scanCaveat(analysis);
  if (caveat) tell(caveat);
  return analysis;
}

async function explain(files: string[], options: Options): Promise<void> {
  if (options.fault === undefined)
    throw new UsageError(
      "Name a fault, as in --fault 'N10 sa0', or add --compare for all of them.",
    );
  if (options.gates > mostGatesDrawn)
    throw new UsageError(`--gates: A schematic can hold at most ${mostGatesDrawn}.`);
  const deliver = prepareOutput<{ report: object; drawing: string }>(options, {
    json: ({ report }) => jsonText(report),
    svg: ({ drawing }) => drawing,
  });
  const { faults, circuit } = await open(files, options);
  const fault = faultNamed(faults, options.fault);
  const task = taskOf(faults);
  const asked = inquiryOptions(faults, fault, options.engine, options.backtracks);
  const explained = explanationOf(
    faults,
    fault,
    await runWithProgress('explain', task, asked, options),
  );
  const budgets = { fault: asked.fault, mostCubes: options.cubes, mostNodes: defaultMostNodes };
  const allTests = options.allTests
    ? await runWithProgress('allTests', task, budgets, options)
    : undefined;
  let drawing = '';
  if (options.output?.some((file) => /\.svg$/i.test(file))) {
    const schematic = coneSchematic(faults, fault, explained, { budget: options.gates });
    drawing = schematicFile(
      explained,
      schematic,
      await loadLayout()(schematicGraph(schematic.parts)),
    );
    if (schematic.folding) tell(`${schematic.folding} --gates draws more.`);
  }
  const { explanation } = explained;
  const report = { ...explanation, ...signalNamesOf(circuit), allTests };
  deliver(
    { report, drawing },
    () => explanationText(explanation) + (allTests ? testsText(allTests) : ''),
  );
}

function explanationText({ fault, summary, steps, test, path, alsoDetects }: Explanation): string {
  const rows = steps.map(({ kind, depth, text }, index) => [
    String(index + 1).padStart(String(steps.length).length),
    kind,
    '  '.repeat(Math.min(depth, 8)) + text,
  ]);
  const facts = [
    [
      'Test',
      Object.entries(test ?? {})
        .flatMap(([part, bits]) => (bits ? `${part} ${bits}` : []))
        .join('  '),
    ],
    ['Sensitised', listed(path, 20)],
    ['Also detects', listed(alsoDetects, 10)],
  ].filter(([, text]) => text);
  return `${fault}: ${summary}\n\n${tableText(rows)}${facts.length > 0 ? `\n${tableText(facts)}` : ''}`;
}

function testsText(tests: AllTests): string {
  if (!tests.isKnown) return `\n${tests.text}\n`;
  const rest = tests.hasAllCubes
    ? ''
    : `These ${counted(tests.cubes.length, 'cube')} do not cover them all; see --cubes.\n`;
  return `\n${tests.text}\n${tests.cubes.map((cube) => `  ${cube}\n`).join('')}${rest}`;
}

async function compare(files: string[], options: Options): Promise<void> {
  const deliver = prepareOutput<object>(options, { json: jsonText });
  const { faults } = await open(files, options);
  const fault = options.fault === undefined ? undefined : faultNamed(faults, options.fault);
  const methods = options.engine === 'auto' ? methodNames : [options.engine];
  const secondsEach =
    options.timeLimit === undefined ? defaultSecondsEach : options.timeLimit / methods.length;
  const engines = await runWithProgress(
    'compare',
    taskOf(faults),
    {
      methods,
      fault: fault === undefined ? undefined : faults.onLine(fault),
      backtrackLimit: options.backtracks,
      secondsEach,
    },
    { ...options, timeLimit: undefined },
  );
  const name = fault === undefined ? undefined : faults.nameOf(fault);
  deliver({ fault: name, engines }, () =>
    tableText(comparisonTable(engines, name !== undefined), 1),
  );
  if (engines.some(({ untried }) => untried > 0))
    tell(
      `Each engine had ${Number(secondsEach.toPrecision(3))} s. --time-limit sets the time for all together.`,
    );
}
