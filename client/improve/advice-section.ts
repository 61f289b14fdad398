import type { AdviceAnswer, AdviceRow } from '../../server/fronts/lsp/protocol';
import { type Child, element, fill, link } from '../panel/widgets/dom';
import { request, send } from '../panel/widgets/host';

function entry({ fix, title, summary, test, texts, addedPins }: AdviceRow): HTMLElement {
  const facts = [
    ['Coverage', texts.coverage],
    ['Bad in a million', texts.defects],
    ['Area', texts.area],
    ...(addedPins === 0 ? [] : [['Pins', texts.pins]]),
  ];
  return element(
    'li',
    '',
    link(
      `${title}…`,
      () => send({ kind: 'command', command: 'improve', argument: { fix } }),
      summary,
    ),
    test !== undefined && element('div', 'dim', `For ${test}`),
    element(
      'dl',
      'facts',
      ...facts.flatMap(([label, text]) => [element('dt', 'dim', label), element('dd', '', text)]),
    ),
  );
}

/** The fixes, best first. They are tried only on request, since each runs test generation. */
export function adviceSection(): { element: HTMLElement; refresh(): void } {
  const body = element('div');
  const yieldField = element('vscode-textfield', {
    label: 'Yield in percent',
    value: '90',
    onchange: () => void load(false),
  });
  const yieldRow = element('p', 'advice-yield', 'Yield', yieldField, '%');
  let asked = 0;

  function contentOf(answer: AdviceAnswer | undefined): Child[] {
    const offer = element(
      'p',
      '',
      link('Try the fixes, and rank them', () => void load(true)),
    );
    if (!answer?.advice)
      return [answer?.refusal !== undefined && element('p', 'dim', answer.refusal), offer];
    const { baseline, rows, unhelpful } = answer.advice;
    return [
      element('p', '', baseline),
      element('ol', '', ...rows.map(entry)),
      ...unhelpful.map(({ title, reason }) => element('p', 'dim', `${title}: ${reason}`)),
    ];
  }

  async function load(starts: boolean): Promise<void> {
    const question = ++asked;
    if (starts)
      fill(
        body,
        element(
          'p',
          { role: 'status' },
          'Trying each fix… ',
          link('Stop', () => void request('stuckat/stopImproving', {})),
        ),
      );
    const answer = await request('stuckat/advice', {
      starts,
      yield: Number(yieldField.value) / 100,
    });
    if (question === asked) fill(body, ...contentOf(answer));
  }

  fill(body, ...contentOf(undefined));
  return {
    element: element('div', 'advice', element('h2', '', 'Advice'), yieldRow, body),
    refresh: () => void (asked > 0 && load(false)),
  };
}
