import { type Command, Option } from 'commander';
import {
  type HazardReport,
  type HazardScope,
  hazardScopes,
  hazardSummary,
  otherConditionsText,
} from '../../../atpg/inspection/hazard-report';
import {
  blockedIn,
  hazardsIn,
  loopsOf,
  requireBinary,
  testsOfLine,
} from '../../../atpg/inspection/inspection';
import type { BlockedReport, LoopReport } from '../../../atpg/inspection/loop-report';
import { type MatrixView, matrixView } from '../../../atpg/inspection/matrix-view';
import { jsonText } from '../../../base/json';
import { tableText } from '../../../base/table-text';
import { listed } from '../../../base/wording';
import type { LineTests } from '../../../engines/multivalued/test-sets';
import { lineWording } from '../../../engines/multivalued/wording';
import { openLogic } from '../terminal/opening';
import { type CommonOptions, integerFrom, netlistCommand } from '../terminal/options';
import { prepareOutput } from '../terminal/output';
import { runnerFor } from '../terminal/running';

interface Options extends CommonOptions {
  readonly loops?: boolean;
  readonly hazards?: HazardScope;
  readonly matrix?: boolean;
  readonly forks?: boolean;
  readonly line?: string;
  readonly most: number;
}

export function inspectCommand(program: Command): void {
  netlistCommand(
    program,
    'inspect',
    'show reconvergence, hazards, the matrix, or multi-valued test sets',
    ['json'],
  )
    .option('--loops', 'the class of reconvergence, its loops, and the redundancy that they show')
    .addOption(
      new Option('--hazards <nets>', 'the steps that can make these nets glitch').choices(
        hazardScopes,
      ),
    )
    .option('--matrix', 'the sparse matrix model')
    .addOption(
      new Option('--forks', 'the matrix, with a row for each fanout branch').implies({
        matrix: true,
      }),
    )
    .option(
      '--line <name>',
      "in a multi-valued netlist, the derivatives and all tests of 'g' or 'g->y'",
    )
    .option(
      '--most <n>',
      'list at most this many loops, and print as many hazards',
      integerFrom(0),
      50,
    )
    .addHelpText('after', '\nWith none of these, it shows --loops and --hazards outputs.')
    .action(inspect);
}

async function inspect(files: string[], options: Options): Promise<void> {
  const deliver = prepareOutput<object>(options, { json: jsonText }, files);
  const analysis = await openLogic(files, options);
  const run = runnerFor(options);
  const isPlain =
    (options.loops ?? options.hazards ?? options.matrix ?? options.line) === undefined;
  const scope = isPlain ? 'outputs' : options.hazards;
  if (options.matrix) requireBinary(analysis, 'The matrix');
  const line =
    options.line === undefined ? undefined : await testsOfLine(analysis, options.line, run);
  const reconvergence =
    isPlain || options.loops ? await loopsOf(analysis, options.most, run) : undefined;
  const untestable =
    reconvergence && !analysis.design.radix ? await blockedIn(analysis, run) : undefined;
  const hazards = scope && (await hazardsIn(analysis, scope, run));
  const matrix = options.matrix ? matrixView(analysis.circuit, options.forks ?? false) : undefined;
  const { wiring } = analysis.circuit;
  const named = hazards && {
    ...hazards,
    hazards: hazards.hazards.map(({ nets, ...row }) => ({
      ...row,
      racing: nets.racing.map((net) => wiring.netName(net)),
    })),
    unanalysed: hazards.unanalysed.map(({ name }) => name),
  };
  deliver({ reconvergence, untestable, ...named, matrix, line }, () =>
    [
      reconvergence && loopsText(reconvergence),
      untestable && blockedText(untestable, options.most),
      hazards && hazardsText(hazards, options.most),
      matrix && matrixText(matrix),
      line && lineText(options.line as string, line),
    ]
      .filter(Boolean)
      .join('\n'),
  );
}

const indented = (lines: readonly string[], total = lines.length): string =>
  [...lines, ...(total > lines.length ? ['… --most lists more'] : [])]
    .map((line) => `  ${line}\n`)
    .join('');

function loopsText(report: LoopReport): string {
  const loops = report.loops.map(({ stem, gate }) => `${stem} to ${gate}`);
  return `Class: ${report.class ?? 'not known'}. ${report.text}\n${report.countText}${loops.length > 0 ? ':' : '.'}\n${indented(loops, report.loopCount)}`;
}

function blockedText({ faults, constants, isFinished }: BlockedReport, most: number): string {
  const found = `Untestable without search${isFinished ? '' : ', before the budget ended'}: ${listed(faults, most) || 'none found'}.`;
  return `${found}\n${indented(constants.slice(0, most), constants.length)}`;
}

function hazardsText(report: HazardReport & { cutLines?: string[][] }, most: number): string {
  const { hazards, cutLines } = report;
  const lines = hazards
    .slice(0, most)
    .map((row) => `${row.text} ${otherConditionsText(row)}`.trim());
  const cuts = cutLines?.map((set) => `{${set.join(', ')}}`) ?? [];
  const cutting =
    hazards.length > 0 && cuts.length > 0
      ? `Smallest sets of lines that cut every race: ${listed(cuts, 12)}.\n`
      : '';
  return `${hazardSummary(report)}\n${indented(lines, hazards.length)}${cutting}`;
}

function matrixText({ text, rows }: MatrixView): string {
  const table = rows.map(({ name, entries, readers, equation }) => [
    name,
    String(entries.length),
    String(readers),
    equation,
  ]);
  return `${text}\n${tableText([['row', 'R', 'K', 'is'], ...table])}`;
}

function lineText(name: string, tests: LineTests): string {
  if (!tests.isKnown) return `${name}: ${tests.text}\n`;
  const { derivatives, faults, vectors } = lineWording(name, tests);
  const rows = faults.map((fault) => [fault.name, fault.count, fault.tests]);
  return [
    ...derivatives,
    '',
    tableText([['fault', 'tests', `of ${vectors} vectors`], ...rows]),
  ].join('\n');
}
