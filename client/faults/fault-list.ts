import type { FaultFilter, FaultRow } from '../../server/fronts/lsp/protocol';
import { element, link } from '../panel/widgets/dom';
import { request, send } from '../panel/widgets/host';
import { VirtualList } from '../panel/widgets/virtual-list';

const explain = (fault: string): void =>
  send({ kind: 'command', command: 'explainFault', argument: { fault } });

const verdictText = ({ verdict, cause }: FaultRow): string =>
  cause ? `ATPG-untestable, ${verdict}.\nCause: ${cause.title}. ${cause.advice}` : verdict;

/** The fault's first test or its cause, each as a link; or else its verdict. */
function outcomeOf(row: FaultRow, showTest: (test: number) => void): HTMLElement {
  const { test, cause, verdict } = row;
  if (test !== undefined)
    return link(`test ${test}`, () => showTest(test), 'Show the first test that detects it');
  const outcome = cause
    ? link(cause.title, () => send({ kind: 'reveal', target: cause.target }), verdictText(row))
    : element(
        'span',
        { className: 'dim', title: verdict },
        verdict.replace('detected by the ', ''),
      );
  outcome.classList.add('outcome');
  return outcome;
}

/** Faults that lead to the source when picked, and to their explanation. With `showTest`, each also leads to its first test. */
export function faultList(
  label: string,
  filter: () => FaultFilter,
  onTotal: (total: number) => void,
  showTest?: (test: number) => void,
): VirtualList<FaultRow> {
  let picked: string | undefined;
  const list = new VirtualList<FaultRow>({
    label,
    className: 'faults',
    fetch: (window) => request('stuckat/faults', { ...filter(), ...window }),
    cells: (row) => {
      const { name, code, group = 'open', isStuckAt } = row;
      const title = `${name}: ${verdictText(row)}`;
      return [
        element('span', { className: `status ${group} name`, title }, name),
        showTest && outcomeOf(row, showTest),
        showTest && code && element('span', { className: 'dim code', title }, code),
        isStuckAt && link('why', () => explain(name), 'Explain this fault (Shift+Enter)'),
      ];
    },
    onPick: ({ name, isStuckAt }) => {
      picked = isStuckAt ? name : undefined;
      send({ kind: 'reveal', target: { kind: 'fault', name } });
    },
    onOpen: ({ name, test, cause, isStuckAt }) => {
      if (test !== undefined && showTest) showTest(test);
      else if (cause) send({ kind: 'reveal', target: cause.target });
      else if (isStuckAt) explain(name);
    },
    onTotal,
  });
  const onKey = (event: KeyboardEvent): void => {
    if (event.key !== 'Enter' || !event.shiftKey || picked === undefined) return;
    event.stopImmediatePropagation();
    explain(picked);
  };
  list.element.addEventListener('keydown', onKey, { capture: true });
  return list;
}
