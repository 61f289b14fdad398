import {
  type EngineName,
  type Explanation,
  groupOfCode,
  type Refusal,
} from '../../server/fronts/lsp/protocol';
import { type Child, element, fill, link, select, switcher, type Tab } from '../panel/widgets/dom';
import { comparisonDetail, testsDetail } from './explain-details';
import { faultLists } from '../logic/fault-lists';
import { request, send } from '../panel/widgets/host';
import { SchematicView } from './schematic-view';
import { StepList } from './step-list';

const engineTitles: Record<EngineName, string> = {
  auto: 'Auto',
  d: 'D-algorithm',
  podem: 'PODEM',
  fan: 'FAN',
  socrates: 'SOCRATES',
  recursive: 'Recursive',
  split: 'SPLIT',
  sat: 'SAT',
  bdd: 'BDD',
  'four-state': 'Four-state',
  matrix: 'Matrix',
  paths: 'Paths',
};

export function explainTab(): Tab {
  let shown: { serial: number; explanation: Explanation; bitNames: readonly string[] } | undefined;
  let fault: string | undefined;
  let askedSerial: number | undefined;
  let lastQuestion = 0;
  let unfolded: number[] = [];

  const explain = (name: string): void => {
    field.value = fault = name;
    void ask(true);
  };
  const field = element('vscode-textfield', {
    placeholder: 'Fault, such as N10 sa0',
    label: 'Fault',
    onkeydown: ({ key }) => void (key === 'Enter' && field.value.trim() && explain(field.value)),
  });
  const engine = select('Engine', Object.entries(engineTitles), () => void ask(true));
  const verdict = element('div', { role: 'status' });
  const schematic = new SchematicView(
    (net) => void draw((unfolded = [...unfolded, net])),
    (name) => send({ kind: 'reveal', target: { kind: 'net', name } }),
  );
  const steps = new StepList(() => showStep(true));
  const folding = element('span', 'dim name');
  const [tests, lists, comparison] = [0, 1, 2].map(() => element('div', 'scrolls'));
  const views = switcher(
    'Details',
    [
      ['Steps', steps.list],
      ['All tests', tests],
      ['Fault lists', lists],
      ['Engines', comparison],
    ],
    fillView,
  );
  const body = element(
    'div',
    'explained',
    schematic.element,
    element(
      'div',
      'stepper',
      folding,
      link('−', () => schematic.zoom(0.8), 'Zoom out'),
      link('+', () => schematic.zoom(1.25), 'Zoom in'),
      link('Fit', () => schematic.fit(), 'Show the whole schematic'),
      link(
        'Export…',
        () =>
          send({ kind: 'command', command: 'exportSchematic', argument: { step: steps.current } }),
        'Save the schematic as SVG',
      ),
    ),
    steps.controls,
    views.element,
    steps.list,
    tests,
    lists,
    comparison,
  );
  const section = element('section', '', element('div', 'controls', field, engine), verdict, body);

  /** The editor shows a step only while the tab does. */
  function showStep(follows: boolean): void {
    schematic.setValues(steps.values, steps.step?.net, follows);
    const step = shown && section.checkVisibility() ? steps.current : undefined;
    send({ kind: 'command', command: 'showStep', argument: { step } });
  }

  /** Counting and comparing take time, so each waits until it is looked at. */
  function fillView(): void {
    if (!shown) return;
    const { serial, explanation, bitNames } = shown;
    steps.scrollToCurrent();
    if (!comparison.hidden) fill(comparison, comparisonDetail(explanation.fault));
    const { test } = explanation;
    const none = element(
      'p',
      'dim',
      'There is no test of one pulse to simulate. The Logic tab takes any vector.',
    );
    if (!lists.hidden)
      fill(lists, test ? faultLists([test.in + (test.load ?? '')], explanation.fault) : none);
    if (tests.hidden) return;
    fill(tests, ...testsDetail(explanation, 'Counting all tests…', bitNames));
    void request('stuckat/allTests', {}).then((all) => {
      if (all && serial === shown?.serial) fill(tests, ...testsDetail(explanation, all, bitNames));
    });
  }

  function showNothing(...message: Child[]): void {
    shown = undefined;
    body.hidden = true;
    fill(verdict, ...message);
    showStep(false);
  }

  function refuse({ refusal, nearest = [] }: Refusal): void {
    const offers = nearest.map((name) =>
      element(
        'li',
        {},
        link(name, () => explain(name)),
      ),
    );
    showNothing(
      element('p', 'notice', refusal, offers.length > 0 && ' The nearest:'),
      element('ul', 'cubes', ...offers),
    );
  }

  async function draw(nets: readonly number[]): Promise<void> {
    const serial = shown?.serial;
    const answer = await request('stuckat/schematic', { unfolded: nets });
    if (serial !== shown?.serial || nets !== unfolded) return;
    if (!answer) return schematic.clear('The schematic could not be laid out.');
    schematic.show(answer, nets.length > 0);
    fill(folding, (folding.title = answer.folding ?? '1/0 is good/faulty'));
    schematic.setValues(steps.values, steps.step?.net, false);
  }

  /** Asked again after each change of the netlist. If the answer is the same one, the user keeps their place. */
  async function ask(isNewQuestion: boolean): Promise<void> {
    const question = ++lastQuestion;
    if (fault === undefined) {
      const hint = 'Type a fault’s name, or follow Explain in a hover or “why” in the Faults tab.';
      return showNothing(element('p', 'dim', hint), comparisonDetail(undefined));
    }
    if (isNewQuestion) showNothing(element('p', 'dim', 'Searching…'));
    const answer = await request('stuckat/explain', {
      fault,
      engine: (engine.value || 'auto') as EngineName,
    });
    if (
      question !== lastQuestion ||
      (answer && 'serial' in answer && answer.serial === shown?.serial)
    )
      return;
    if (!answer || 'refusal' in answer)
      return refuse(answer ?? { refusal: 'The search did not finish.' });
    const { explanation, cause } = (shown = answer);
    const group = groupOfCode[explanation.code];
    fill(
      verdict,
      element(
        'p',
        `status ${group}`,
        explanation.summary.replace(/^\w+/, (word) =>
          group === 'blocked' ? 'ATPG-untestable' : word[0].toUpperCase() + word.slice(1),
        ),
      ),
      cause &&
        element(
          'p',
          '',
          'The cause: ',
          link(cause.title, () => send({ kind: 'reveal', target: cause.target })),
        ),
      cause && element('p', 'dim', cause.advice),
    );
    body.hidden = false;
    schematic.clear('Drawing…');
    steps.show(explanation.steps);
    fillView();
    showStep(false);
    await draw((unfolded = []));
  }

  let shownFile: string | undefined;
  let wasVisible = false;
  new ResizeObserver(() => {
    if (wasVisible !== (wasVisible = section.checkVisibility())) showStep(false);
  }).observe(section);
  return {
    element: section,
    update({ explained, fileName }, isNew) {
      const isOtherFile = shownFile !== (shownFile = fileName);
      if (explained && askedSerial !== (askedSerial = explained.serial))
        return explain(explained.fault);
      if (isOtherFile) [fault, field.value] = [undefined, ''];
      if (isOtherFile || (isNew && fault !== undefined)) void ask(false);
    },
  };
}
