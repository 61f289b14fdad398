import {
  type ComparisonOptions,
  grouped,
  type StrategyRow,
} from '../../server/fronts/lsp/protocol';
import { element, fill, link } from '../panel/widgets/dom';
import { request } from '../panel/widgets/host';

export const strategyTitles = {
  full: 'Full scan',
  'strongly-balanced': 'Strongly balanced',
  balanced: 'Balanced',
  'internally-balanced': 'Internally balanced',
  acyclic: 'Acyclic',
  none: 'No scan',
};

/** The strategies side by side. A name chooses that strategy. */
export function strategyTable(
  limits: () => ComparisonOptions,
  choose: (strategy: string) => void,
): { element: HTMLElement; load(): void } {
  const root = element('div', 'scrolls');
  let asked = 0;

  function show(rows: readonly StrategyRow[], isMeasured: boolean): void {
    const heading = (text: string, title: string): HTMLElement => element('th', { title }, text);
    const cells = ({
      scanned = 0,
      area = 0,
      cycles,
      cyclesPerLoad = 0,
      testCoverage = '',
      wasStopped,
    }: StrategyRow): string[] => [
      grouped(scanned),
      `${area.toFixed(1)}%`,
      grouped(cycles ?? cyclesPerLoad),
      ...(isMeasured ? [testCoverage + (wasStopped ? '*' : '')] : []),
    ];
    const table = element(
      'table',
      'figures strategies',
      element(
        'tr',
        '',
        element('th'),
        heading('Flops', 'Scanned flops'),
        heading('Area', 'Added, in gate equivalents'),
        heading('Cycles', isMeasured ? 'For all tests' : 'For each load'),
        isMeasured && heading('Coverage', 'Test coverage'),
      ),
      ...rows.map((row) =>
        element(
          'tr',
          '',
          element(
            'td',
            '',
            link(strategyTitles[row.strategy], () => choose(row.strategy), 'Use this strategy'),
          ),
          ...(row.refusal
            ? [element('td', { colSpan: 4, className: 'dim', title: row.refusal }, 'out of reach')]
            : cells(row).map((text) => element('td', '', text))),
        ),
      ),
    );
    const note = isMeasured
      ? element(
          'p',
          'dim',
          `Cycles and test coverage are of tests made at fast effort.${rows.some(({ wasStopped }) => wasStopped) ? ' A * marks a run that was cut short.' : ''}`,
        )
      : element(
          'p',
          'dim',
          'Cycles are for each load. ',
          link('Measure coverage and total cycles', () => void load(true)),
        );
    fill(root, table, note);
  }

  async function load(measures: boolean): Promise<void> {
    const question = ++asked;
    if (measures || !root.firstChild)
      root.append(
        element(
          'p',
          { role: 'status' },
          measures ? 'Generating tests for each strategy…' : 'Choosing flops…',
        ),
      );
    const rows = await request('stuckat/compareScan', { ...limits(), measures });
    if (question === asked) return rows ? show(rows, measures) : void fill(root);
  }

  return { element: root, load: () => void load(false) };
}
