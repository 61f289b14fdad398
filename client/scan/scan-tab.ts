import type { PlanOptions, ScanAnswer } from '../../server/fronts/lsp/protocol';
import { chainList } from './chain-list';
import { element, fill, link, select, switcher, type Tab } from '../panel/widgets/dom';
import { graphView } from '../panel/widgets/graph-view';
import { request, send } from '../panel/widgets/host';
import { strategyTable, strategyTitles } from './strategy-table';

const baseName = (path: string): string => path.replace(/^.*[\\/]/, '');

export function scanTab(): Tab {
  let placement: string | undefined;
  let asked = 0;
  const replan = (): void => void plan();
  const choose = (scan: string): void => void request('stuckat/chooseScan', { scan });
  const strategies = [['', 'Default scan'], ...Object.entries(strategyTitles)] as [
    string,
    string,
  ][];
  const strategy = select('Scanned flops', strategies, () =>
    choose(strategies[strategy.selectedIndex][0]),
  );
  const kind = select(
    'Plan by',
    [
      ['chains', 'Chains'],
      ['maxLength', 'Max. length'],
    ],
    replan,
  );
  const amount = element('vscode-textfield', {
    type: 'number',
    min: 1,
    value: '',
    placeholder: 'auto',
    label: 'Amount',
    className: 'amount',
    oninput: replan,
  });
  const choices = {
    mix: select(
      'Clocks',
      [
        ['all', 'Mix clocks and edges'],
        ['edges', 'One clock to a chain'],
        ['none', 'One edge to a chain'],
      ],
      replan,
    ),
    order: select(
      'Order',
      [
        ['time', 'For test time'],
        ['wire', 'For wire length'],
        ['logic', 'For least logic'],
      ],
      replan,
    ),
    style: select(
      'Cells',
      [
        ['mux', 'Multiplexed'],
        ['two-port', 'Two-port'],
        ['lssd', 'LSSD'],
      ],
      replan,
    ),
    ports: select(
      'Ports',
      [
        ['new', 'New'],
        ['shared', 'Shared'],
      ],
      replan,
    ),
    testPort: select(
      'Test port',
      [
        ['none', 'None'],
        ['jtag', 'IEEE 1149.1'],
      ],
      replan,
    ),
  };
  const options = (): PlanOptions =>
    ({
      ...(amount.value && {
        [kind.selectedIndex > 0 ? 'maxLength' : 'chains']: Number(amount.value),
      }),
      mix: choices.mix.value || undefined,
      order: choices.order.value || undefined,
      style: choices.style.value || undefined,
      sharePorts: choices.ports.value === 'shared',
      testPort: choices.testPort.value === 'jtag',
      placement,
    }) as PlanOptions;
  const button = (
    text: string,
    command: 'insertScan' | 'saveScanPlan' | 'insertSelfTest',
  ): HTMLElementTagNameMap['vscode-button'] =>
    element(
      'vscode-button',
      { secondary: true, onclick: () => send({ kind: 'command', command, argument: options() }) },
      text,
    );
  const [insert, save] = [button('Insert…', 'insertScan'), button('Save…', 'saveScanPlan')];
  const settings = element(
    'details',
    'options',
    element('summary', '', 'Options'),
    element(
      'dl',
      'facts',
      ...Object.values(choices).flatMap((choice) => [
        element('dt', 'dim', choice.label),
        element('dd', '', choice),
      ]),
    ),
  );
  const controls = [
    element('div', 'controls', strategy),
    element('div', 'controls', kind, amount),
    settings,
    element('div', 'controls', insert, save, button('Self-Test…', 'insertSelfTest')),
  ];
  const outcome = element('div', { role: 'status' });
  const chains = chainList();
  const graph = element('div', 'scrolls');
  const table = strategyTable(options, choose);
  const views = switcher(
    'Scan views',
    [
      ['Chains', chains.element],
      ['Flop graph', graph],
      ['Compare', table.element],
    ],
    () => showView(),
  );

  async function showView(): Promise<void> {
    if (!table.element.hidden) table.load();
    if (graph.hidden) return;
    const answer = await request('stuckat/flopGraph', {});
    fill(graph, element('p', 'dim', answer?.caption), answer?.drawing && graphView(answer.drawing));
  }

  function describe({ plan: made, refusal, facts = [] }: Partial<ScanAnswer>): void {
    const needsPlacement = choices.order.value === 'wire';
    const pick = link(placement ? baseName(placement) : 'Choose a DEF file…', () =>
      send({ kind: 'command', command: 'choosePlacement' }),
    );
    fill(
      outcome,
      refusal && element('p', 'notice', refusal),
      needsPlacement && element('p', '', 'Placement: ', pick),
      made?.chains.length === 0 &&
        element('p', 'dim', 'No flop is scanned, so there are no chains.'),
      element(
        'dl',
        'facts',
        ...facts.flatMap(([label, text]) => [element('dt', 'dim', label), element('dd', '', text)]),
      ),
    );
  }

  async function plan(): Promise<void> {
    const question = ++asked;
    const isValid = /^([1-9]\d{0,8})?$/.test(amount.value);
    const answer = isValid
      ? await request('stuckat/scan', options())
      : { refusal: 'Give a whole number of at least 1.' };
    if (question !== asked || !answer) return;
    const { plan: made, choice } = answer as Partial<ScanAnswer>;
    if (choice !== undefined)
      strategy.selectedIndex = Math.max(
        0,
        strategies.findIndex(([name]) => name === choice),
      );

    save.disabled = !made?.chains.length;
    insert.disabled =
      !made || ((made.existing === true || made.chains.length === 0) && !options().testPort);
    chains.show(made);
    describe(answer);
    if (!table.element.hidden) table.load();
  }

  const nothing = element('p', 'dim', 'This design has no flops, so it needs no scan chains.');
  const parts = [...controls, outcome, views.element];
  const body = element('section', '', ...parts, chains.element, graph, table.element);
  return {
    element: element('section', '', nothing, body),
    update({ overview, placement: chosen }, isNew) {
      body.hidden = overview?.flopCount === 0;
      nothing.hidden = !body.hidden;
      if (body.hidden || (!isNew && chosen === placement)) return;
      placement = chosen;
      replan();
      if (!graph.hidden) void showView();
    },
  };
}
