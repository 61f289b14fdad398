import { tableText } from '../../../base/table-text';
import { counted, grouped } from '../../../base/wording';
import type { StrategyRow } from '../../../dft/scan/comparison';
import type { ScanResult } from '../../../service/operations/scan';
import { placeText } from '../../../service/report/places';
import type { CommandSpec } from '../terminal/flags';
import { Output, paragraphs, tell } from '../terminal/output';
import { designOf, runBriefly, runSearch } from '../terminal/running';

const formats = ['json', 'v', 'bench', 'bsdl'] as const;
const mostProblemsShown = 20;

export const scanCommand: CommandSpec<'scan'> = {
  name: 'scan',
  summary: 'plan scan chains, and insert them',
  formats,
  async action(files, options) {
    const output = new Output(options, formats, { netlists: true, file: options.scan });
    const run = options.measure ? runSearch : runBriefly;
    const made = await run('scan', designOf(files, options), {
      ...options,
      formats: output.others,
    });
    const { plan, testCycles, strategies, breaks, races } = made;
    output.report(
      {
        ...plan,
        ...(testCycles !== undefined && { testCycles }),
        ...(strategies && { strategies }),
      },
      () =>
        paragraphs(
          tableText(made.assumptions),
          chainsText(made),
          tableText(made.facts),
          strategies && strategiesText(strategies),
        ),
      made.files,
    );
    made.losses.forEach(tell);
    for (const { place, message } of [...breaks, ...races].slice(0, mostProblemsShown))
      tell(`${placeText(place)}: ${message}`);
    if (breaks.length > 0 && plan.existing) process.exitCode = 1;
  },
};

function chainsText({ plan: { chains }, hasFlops }: ScanResult): string {
  if (chains.length === 0)
    return `${hasFlops ? 'No flop is scanned' : 'There are no flops'}, so there are no chains.\n`;
  const rows = chains.map(({ scanIn, scanOut, cells, clocks = [] }) => {
    const shown = cells.length > 5 ? [...cells.slice(0, 2), '…', ...cells.slice(-2)] : cells;
    const runs = clocks.flatMap(({ clock, edge }) =>
      clock === undefined ? [] : `${clock}${edge === 'rising' ? '↑' : '↓'}`,
    );
    return [
      scanIn,
      scanOut,
      grouped(cells.length),
      runs.length > 4 ? counted(runs.length, 'run') : runs.join(' '),
      shown.join(' → '),
    ];
  });
  const table = [['Scan-in', 'Scan-out', 'Length', 'Clocks', 'Cells'], ...rows];
  return tableText(rows.some((row) => row[3]) ? table : table.map((row) => row.toSpliced(3, 1)));
}

function strategiesText(rows: readonly StrategyRow[]): string {
  const isMeasured = rows.some(({ faultCoverage }) => faultCoverage);
  const table = rows.map(
    ({
      strategy,
      refusal,
      scanned = 0,
      area = 0,
      cyclesPerLoad = 0,
      cycles = 0,
      testCoverage = '',
      faultCoverage = '',
      wasStopped,
    }) =>
      refusal
        ? [strategy, 'out of reach']
        : [
            strategy,
            grouped(scanned),
            `${area.toFixed(1)}%`,
            grouped(cyclesPerLoad),
            ...(isMeasured
              ? [grouped(cycles), testCoverage, faultCoverage, wasStopped ? 'cut short' : '']
              : []),
          ],
  );
  return tableText(
    [
      [
        'Strategy',
        'Scanned',
        'Added area',
        'Cycles a load',
        ...(isMeasured ? ['Test cycles', 'Test coverage', 'Fault coverage'] : []),
      ],
      ...table,
    ],
    1,
  );
}
