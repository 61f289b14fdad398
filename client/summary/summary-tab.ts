import { grouped, type Overview, type RunSummary } from '../../server/fronts/lsp/protocol';
import { adviceSection } from '../improve/advice-section';
import { type Child, element, fill, link, type Tab } from '../panel/widgets/dom';
import { send } from '../panel/widgets/host';
import { causeSection } from './cause-section';
import { coverageCurve } from './coverage-curve';

const meanings: Readonly<Record<RunSummary['groups'][number]['group'], string>> = {
  detected: 'A test, or the chain test, shows a wrong value',
  undetectable: 'No test of any kind exists. Test coverage leaves these out',
  blocked: 'No test exists with this set-up. These count against test coverage',
  aborted: 'Neither detected nor shown to lack a test',
};

function table(headings: readonly string[], rows: readonly Child[][]): HTMLElement {
  const row = (kind: 'th' | 'td', cells: readonly Child[]): HTMLElement =>
    element('tr', '', ...cells.map((cell) => element(kind, '', cell)));
  return element('table', 'figures', row('th', headings), ...rows.map((cells) => row('td', cells)));
}

function coverageSection(run: RunSummary): Child[] {
  const { faults, classes } = run;
  const tile = (value: string, label: string, title: string): HTMLElement =>
    element(
      'div',
      { className: 'tile', title },
      element('strong', '', value),
      element('span', 'dim', label),
    );
  const row = (label: Child, code: Child, counts: readonly number[]): Child[] => [
    label,
    element('span', 'dim', code),
    ...counts.map(grouped),
  ];
  const counts = run.groups.flatMap(({ group, label, code, parts, ...all }) => [
    row(element('span', { className: `status ${group}`, title: meanings[group] }, label), code, [
      all.faults,
      all.classes,
    ]),
    ...parts.map((part) =>
      row(element('span', 'dim indented', part.label), part.code !== code && part.code, [
        part.faults,
        part.classes,
      ]),
    ),
  ]);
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
      tile(run.effectiveness, 'effectiveness', 'Detected or untestable, out of all faults'),
    ),
    element(
      'p',
      'dim',
      `${run.model ? `Model: ${run.model}. ` : ''}${run.sizeText}. It took ${run.seconds.toFixed(1)} s.`,
    ),
    table(
      ['', '', 'Faults', 'Classes'],
      [...counts, row('All', '', [faults.total, classes.total])],
    ),
    ...causeSection(run),
    run.causes.length > 0 && element('h2', '', 'Test coverage by test'),
    coverageCurve(run),
    element(
      'p',
      '',
      link('Show coverage by line', () => send({ kind: 'command', command: 'showCoverage' })),
    ),
    run.modules.length > 1 && element('h2', '', 'Test coverage by module'),
    run.modules.length > 1 &&
      table(
        ['', 'Faults', 'Coverage'],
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
