import {
  counted,
  grouped,
  type HazardScope,
  listed,
  type MatrixView,
} from '../../server/fronts/lsp/protocol';
import { element, fill, link, select } from '../panel/widgets/dom';
import { send } from '../panel/widgets/host';
import { VirtualList } from '../panel/widgets/virtual-list';
import { asker, dim, field, netLink, showInEditor, type View } from './logic-parts';

const mostGridRows = 60;
const statusLine = (): HTMLElement => element('div', { role: 'status' });

export function loopsView(): View {
  let loops: readonly { stem: string; gate: string }[] = [];
  const [status, summary, blockedStatus, blocked] = [
    statusLine(),
    element('div'),
    statusLine(),
    element('div'),
  ];
  const list = new VirtualList({
    label: 'Loops',
    className: 'loops',
    fetch: ({ first, count }) => ({ total: loops.length, rows: loops.slice(first, first + count) }),
    cells: ({ stem, gate }) =>
      [stem, gate].map((name) => element('span', { className: 'name', title: name }, name)),
    onPick: showInEditor,
  });
  const headings = element(
    'div',
    'headings',
    element('span', '', 'Stem'),
    element('span', '', 'Paths meet at'),
  );
  const askBlocked = asker('stuckat/blocked', blockedStatus, (answer) => {
    const { faults = [], constants = [], isFinished } = answer ?? {};
    fill(
      blocked,
      answer &&
        element(
          'p',
          '',
          `Untestable without search${isFinished ? '' : ', before the budget ended'}: ${listed(faults, 12) || 'none found'}.`,
        ),
      constants.length > 0 && dim(`${listed(constants, 3)}.`),
    );
  });
  const ask = asker('stuckat/loops', status, (answer) => {
    loops = answer?.loops ?? [];
    headings.hidden = loops.length === 0;
    const rest =
      answer && answer.loopCount > loops.length
        ? `; the first ${grouped(loops.length)} are listed`
        : '';
    fill(
      summary,
      answer &&
        element(
          'p',
          '',
          element('strong', 'badge', answer.class ?? 'not known'),
          ` ${answer.countText}${rest}`,
        ),
      answer && dim(answer.text),
    );
    fill(blockedStatus);
    fill(
      blocked,
      loops.length > 0 &&
        element(
          'p',
          '',
          link('Find the faults that the loops block', () => void askBlocked({})),
        ),
    );
    list.reload();
  });
  return {
    element: element(
      'section',
      '',
      status,
      summary,
      blockedStatus,
      blocked,
      headings,
      list.element,
    ),
    refresh: () => void ask({}),
  };
}

function grid({ rows }: MatrixView): HTMLElement {
  const cells = rows.map(({ name, net, isInput, isInverted, entries, equation }, row) => {
    const label = element(
      'th',
      { className: isInverted ? 'inverted' : '', title: `${name}: ${equation}` },
      netLink(name, net),
    );
    const marks = rows.map((other, column) => {
      const here = entries.filter((entry) => entry.column === column);
      const text =
        isInput && column === row
          ? 'i'
          : here.map(({ entry, isDelayed }) => entry + (isDelayed ? '′' : '')).join('');
      const reveal = (): void => send({ kind: 'reveal', target: { kind: 'net', name: net } });
      return element(
        'td',
        '',
        text &&
          link(
            text,
            reveal,
            here.length > 0 ? `${name} reads ${other.name}` : `${name} is an input`,
          ),
      );
    });
    return element('tr', '', label, ...marks);
  });
  const heads = rows.map(({ name }) => element('th', '', element('span', '', name)));
  return element('table', 'matrix bits', element('tr', '', element('td'), ...heads), ...cells);
}

export function matrixView(): View {
  const [status, body] = [statusLine(), element('div')];
  const ask = asker('stuckat/matrix', status, (answer) => {
    if (!answer) return void fill(body);
    const { rows, rowCount, columnCount, text } = answer;
    const isSmall = rowCount <= mostGridRows;
    const delayed = columnCount > rowCount ? ', and ′ reads the cycle before' : '';
    fill(
      body,
      dim(text, isSmall && ` A row with a bar holds its net's complement${delayed}.`),
      isSmall && element('div', 'wide', grid(answer)),
      element(
        'dl',
        'facts bits',
        ...rows.flatMap(({ name, net, isInput, equation }) =>
          isInput ? [] : [element('dt', '', netLink(name, net)), element('dd', '', equation)],
        ),
      ),
      rowCount > rows.length &&
        dim(`The first ${counted(rows.length, 'row')}. stuckat inspect --matrix prints them all.`),
    );
  });
  const refresh = (): void => void ask({ withForks: choice.value === 'forks' });
  const choice = select(
    'Rows',
    [
      ['nets', 'A row for each net'],
      ['forks', 'Also a row for each branch'],
    ],
    refresh,
  );
  return {
    element: element('section', 'scrolls', element('div', 'controls', choice), status, body),
    refresh,
  };
}

export function hazardsView(simulate: (vectors: readonly string[]) => void): View {
  const [status, body] = [statusLine(), element('div')];
  const ask = asker('stuckat/hazards', status, (answer) => {
    if (!answer) return void fill(body);
    const { summary, isComplete, hazards, hazardCount } = answer;
    const items = hazards.map(({ text, others, vectors }, hazard) =>
      element(
        'li',
        '',
        text,
        others && element('div', 'dim', others),
        element(
          'div',
          'choices',
          link('Show the race', () => showInEditor({ hazard })),
          vectors && link('Simulate the step', () => simulate(vectors)),
        ),
      ),
    );
    fill(
      body,
      element('p', isComplete ? '' : 'notice', summary),
      element('ul', 'hazards', ...items),
      hazardCount > hazards.length &&
        dim(`The first ${hazards.length} of ${counted(hazardCount, 'hazard')}.`),
    );
  });
  const refresh = (): void => void ask({ scope: (scope.value || 'outputs') as HazardScope });
  const scope = select(
    'Nets to check',
    [
      ['outputs', 'Outputs, clocks, resets and enables'],
      ['controls', 'Clocks, resets and latch enables'],
      ['all', 'Every net'],
    ],
    refresh,
  );
  return {
    element: element('section', 'scrolls', element('div', 'controls', scope), status, body),
    refresh,
  };
}

/** For multi-valued netlists. */
export function testSetsView(simulate: (vectors: readonly string[]) => void): View {
  const [status, body] = [statusLine(), element('div')];
  const ask = asker('stuckat/lineTests', status, (answer) => {
    if (!answer) return void fill(body);
    fill(
      body,
      element('h2', '', 'Derivatives'),
      ...answer.derivatives.map((text) => element('p', 'bits', text)),
      answer.derivatives.length === 0 && dim('This line reaches no output.'),
      element('h2', '', 'Complete test sets'),
      ...answer.faults.flatMap(({ name, count, tests, example }) => [
        element(
          'p',
          '',
          element('strong', '', name),
          `: ${count} of ${answer.vectors} vectors`,
          example && ', such as ',
          example && link(example, () => simulate([example]), 'Simulate this test'),
        ),
        element('p', 'bits dim', tests),
      ]),
    );
  });
  const refresh = (): void => {
    if (line.value.trim()) void ask({ line: line.value.trim() });
    else
      fill(
        body,
        dim(
          'Name a net, or its branch into a gate. In the answers, x[1,2] means that x is from 1 to 2.',
        ),
      );
  };
  const line = field('Line', 'Line, such as g or g->y', refresh);
  return {
    element: element('section', 'scrolls', element('div', 'controls', line), status, body),
    refresh,
  };
}
