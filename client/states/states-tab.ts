import type {
  Finding,
  StateReport,
  StatesAnswer,
  StatesFormat,
} from '../../server/fronts/lsp/protocol';
import { type Child, element, fill, link, select, type Tab } from '../panel/widgets/dom';
import { graphView } from '../panel/widgets/graph-view';
import { request, send } from '../panel/widgets/host';
import { Waveform, type WaveSignal, withBuses } from '../panel/widgets/waveform';

interface Sequence extends Pick<Finding, 'responses'> {
  readonly title: string;
  readonly vectors: readonly string[];
  readonly signals?: readonly WaveSignal[];
}

function signalsOf(
  group: string,
  names: readonly string[],
  vectors: readonly string[],
): WaveSignal[] {
  return names.map((name, bit) => ({ name, group, values: vectors.map((vector) => vector[bit]) }));
}

function sequencesOf(report: StateReport): Sequence[] {
  const { synchronising, simulatedReset, homing, distinguishing, checking, flops } = report;
  const of = (
    title: string,
    { sequence = [], responses }: Finding = { status: 'none' },
  ): Sequence => ({
    title,
    vectors: sequence,
    responses,
  });
  const sequences = [
    {
      ...of('Synchronising sequence', synchronising),
      signals: signalsOf('Simulated flops, after the clock', flops, synchronising.simulated ?? []),
    },
    of('Reset that a simulator shows', simulatedReset),
    of('Homing sequence', homing),
    of('Distinguishing sequence', distinguishing),
  ];
  if (checking.status === 'found') {
    // What follows a homing sequence depends on its response, so only a reset can be drawn in line.
    const prefix = checking.transfers ? [] : checking.prefix;
    const outputs = [...prefix.map(() => 'X'.repeat(report.outputs.length)), ...checking.outputs];
    sequences.push({
      title: checking.transfers ? 'Checking experiment, after homing' : 'Checking experiment',
      vectors: [...prefix, ...checking.sequence],
      signals: signalsOf('Expected outputs', report.outputs, outputs),
    });
  }
  return sequences.filter(({ vectors }) => vectors.length > 0);
}

function table(headings: readonly string[], rows: readonly (readonly string[])[]): HTMLElement {
  return element(
    'table',
    'state-table',
    element('tr', '', ...headings.map((heading) => element('th', '', heading))),
    ...rows.map((row) => element('tr', 'bits', ...row.map((cell) => element('td', '', cell)))),
  );
}

const saving = (format: StatesFormat, title: string): HTMLElement =>
  link(
    'Save…',
    () => send({ kind: 'command', command: 'saveStates', argument: { format } }),
    title,
  );

const mostTableRows = 500;

export function statesTab(): Tab {
  const root = element('section', 'scrolls states');
  const waveform = new Waveform({ label: 'Sequence' });
  let [asked, shown, chosen] = [0, '', ''];

  function sequenceView(report: StateReport): Child[] {
    const sequences = sequencesOf(report);
    if (sequences.length === 0) return [];
    const responses = element('div');
    const show = (): void => {
      const {
        title,
        vectors,
        signals = [],
        responses: rows,
      } = sequences[Math.max(0, choice.selectedIndex)];
      chosen = title;
      waveform.show({
        end: vectors.length,
        signals: withBuses([...signalsOf('Inputs', report.inputs, vectors), ...signals]),
      });
      fill(
        responses,
        rows &&
          table(
            ['From', 'Outputs', 'Ends in'],
            rows.map(({ start, outputs, end }) => [start, outputs.join(' '), end]),
          ),
      );
    };
    const choice = select(
      'Sequence',
      sequences.map(({ title }) => [title, title]),
      show,
    );
    // The element reads its options only once it is on the page.
    requestAnimationFrame(() => {
      choice.selectedIndex = Math.max(
        0,
        sequences.findIndex(({ title }) => title === chosen),
      );
      show();
    });
    return [
      element(
        'h2',
        '',
        'Sequences',
        saving('json', 'Save the sequences and the state table as JSON'),
      ),
      element('div', 'controls', choice),
      waveform.element,
      responses,
    ];
  }

  function view(answer: StatesAnswer): Child[] {
    const heading = element('h2', '', 'Can this design be reset?');
    if ('refusal' in answer)
      return [heading, element('p', { className: 'notice', role: 'status' }, answer.refusal)];
    const { report, diagram, warning, facts } = answer;
    const rows = (report.table ?? []).flatMap(({ state, moves }) =>
      moves.map(({ inputs, outputs, next }, index) => [
        index ? '' : state,
        inputs.join(' '),
        outputs,
        next,
      ]),
    );
    const isListed = rows.length > 0 && rows.length <= mostTableRows;
    return [
      heading,
      element('p', { role: 'status' }, answer.answer),
      warning && element('p', 'notice', warning),
      element(
        'dl',
        'facts',
        ...facts.flatMap(([label, text]) => [element('dt', 'dim', label), element('dd', '', text)]),
      ),
      ...sequenceView(report),
      element('h2', '', 'State diagram', diagram && saving('svg', 'Save the diagram as SVG')),
      element('p', 'dim', diagram?.caption ?? 'This machine is too large to draw.'),
      diagram && graphView(diagram.drawing),
      isListed && element('h2', '', 'State table'),
      isListed && table(['State', 'Inputs', 'Outputs', 'Next'], rows),
    ];
  }

  async function refresh(): Promise<void> {
    const question = ++asked;
    // A quick answer replaces the last one without a flicker.
    const timer = setTimeout(() => {
      if (question !== asked) return;
      shown = '';
      fill(root, element('p', { className: 'dim', role: 'status' }, 'Listing the states…'));
    }, 300);
    const answer = await request('stuckat/states', {});
    clearTimeout(timer);
    if (question !== asked || JSON.stringify(answer) === shown) return;
    shown = JSON.stringify(answer);
    fill(root, ...view(answer ?? { refusal: 'The states could not be listed.' }));
  }

  return { element: root, update: (_, isNew) => void (isNew && refresh()) };
}
