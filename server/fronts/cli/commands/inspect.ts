import {
  type HazardReport,
  hazardSummary,
  otherConditionsText,
} from '../../../atpg/inspection/hazard-report';
import type { BlockedReport, LoopReport } from '../../../atpg/inspection/loop-report';
import type { MatrixView } from '../../../atpg/inspection/matrix-view';
import { tableText } from '../../../base/table-text';
import { listed } from '../../../base/wording';
import type { LineTests } from '../../../engines/multivalued/test-sets';
import { lineWording } from '../../../engines/multivalued/wording';
import { withDefaults } from '../../../service/options/settling';
import type { CommandSpec } from '../terminal/flags';
import { Output, paragraphs } from '../terminal/output';
import { designOf, runSearch } from '../terminal/running';

export const inspectCommand: CommandSpec<'inspect'> = {
  name: 'inspect',
  summary: 'show reconvergence, hazards, the matrix, or multi-valued test sets',
  moreHelp: 'With none of these, it shows --loops and --hazards outputs.',
  formats: ['json'],
  async action(files, options) {
    const output = new Output(options, ['json']);
    const { reconvergence, untestable, hazards, racing, matrix, line } = await runSearch(
      'inspect',
      designOf(files, options),
      options,
    );
    const { most } = withDefaults('inspect', options);
    const named = hazards && {
      ...hazards,
      hazards: hazards.hazards.map((row, at) => ({ ...row, nets: undefined, racing: racing[at] })),
      unanalysed: hazards.unanalysed.map(({ name }) => name),
    };
    output.report({ reconvergence, untestable, ...named, matrix, line }, () =>
      paragraphs(
        reconvergence && loopsText(reconvergence),
        untestable && blockedText(untestable, most),
        hazards && hazardsText(hazards, most),
        matrix && matrixText(matrix),
        line && lineText(options.line as string, line),
      ),
    );
  },
};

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
