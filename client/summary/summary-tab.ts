import {
  grouped,
  type Overview,
  type RunSummary,
  statusNamed,
} from '../../server/fronts/lsp/protocol';
import { adviceSection } from '../improve/advice-section';
import { type Child, element, fill, link, type Tab } from '../panel/widgets/dom';
import { send } from '../panel/widgets/host';
import { coverageCurve } from './coverage-curve';

function table(headings: readonly string[], rows: readonly Child[][]): HTMLElement {
  const row = (kind: 'th' | 'td', cells: readonly Child[]): HTMLElement =>
    element('tr', '', ...cells.map((cell) => element(kind, '', cell)));
  return element('table', 'figures', row('th', headings), ...rows.map((cells) => row('td', cells)));
}

function coverageSection(run: RunSummary): Child[] {
  const { faults, classes, details } = run;
  const tile = (value: string, label: string, title: string): HTMLElement =>
    element(
      'div',
      { className: 'tile', title },
      element('strong', '', value),
      element('span', 'dim', label),
    );
  const row = (label: Child, counts: readonly number[]): Child[] => [label, ...counts.map(grouped)];
  const status = (key: 'detected' | 'untestable' | 'aborted', label: string): Child[][] => [
    row(element('span', `status ${key}`, label), [faults[key], classes[key]]),
    ...details
      .filter(({ verdict }) => key === statusNamed(verdict))
      .map((detail) =>
        row(element('span', 'dim indented', detail.verdict.replace('detected ', '')), [
          detail.faults,
          detail.classes,
        ]),
      ),
  ];
  return [
    element('h2', '', 'Coverage'),
    element(
      'div',
      'tiles',
      tile(
        run.testCoverage,
        'test coverage',
        'Detected, out of the faults that are not unused, tied or redundant',
      ),
      tile(run.faultCoverage, 'fault coverage', 'Detected, out of all faults'),
      tile(
        grouped(run.testCount),
        `tests, ${run.seconds.toFixed(1)} s`,
        'Tests, and the time it took to generate them',
      ),
    ),
    element('p', 'dim', `${run.model ? `Model: ${run.model}. ` : ''}${run.sizeText}.`),
    table(
      ['', 'Faults', 'Classes'],
      [
        ...status('detected', 'Detected'),
        ...status('untestable', 'Untestable'),
        ...status('aborted', 'Aborted'),
        row('All', [faults.total, classes.total]),
      ],
    ),
    run.costOfUnknowns !== '' && element('p', '', run.costOfUnknowns),
    coverageCurve(run),
    element(
      'p',
      '',
      link('Show coverage by line', () => send({ kind: 'command', command: 'showCoverage' })),
    ),
    run.modules.length > 1 && element('h2', '', 'Test coverage by module'),
    run.modules.length > 1 &&
      table(
        ['', 'Faults', 'Detected'],
        run.modules.map(({ name, instances, total, coverage }) => [
          link(instances > 1 ? `${name} ×${instances}` : name, () =>
            send({ kind: 'reveal', target: { kind: 'module', name } }),
          ),
          grouped(total),
          coverage,
        ]),
      ),
  ];
}

function sections({ assumptions, run, hardest, obstacle }: Overview, advice: HTMLElement): Child[] {
  const netRows = hardest.map(({ name, costs }) => [
    link(name, () => send({ kind: 'reveal', target: { kind: 'net', name } })),
    ...costs,
  ]);
  return [
    element('h2', '', 'Assumed'),
    element(
      'dl',
      'facts',
      ...assumptions.flatMap(([label, text]) => [
        element('dt', 'dim', label),
        element('dd', '', text),
      ]),
    ),
    ...(run ? coverageSection(run) : []),
    obstacle === undefined && advice,
    hardest.length > 0 && element('h2', '', 'Hardest nets'),
    hardest.length > 0 && table(['', 'CC0', 'CC1', 'CO'], netRows),
  ];
}

export function summaryTab(): Tab {
  const root = element('section', 'scrolls');
  const advice = adviceSection();
  return {
    element: root,
    update: ({ overview }, isNew) => {
      if (!isNew || !overview) return;
      fill(root, ...sections(overview, advice.element));
      advice.refresh();
    },
  };
}
