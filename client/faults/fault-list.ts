import type { FaultFilter, FaultRow } from '../../server/fronts/lsp/protocol';
import { element, link } from '../panel/widgets/dom';
import { request, send } from '../panel/widgets/host';
import { VirtualList } from '../panel/widgets/virtual-list';

const explain = (fault: string): void =>
  send({ kind: 'command', command: 'explainFault', argument: { fault } });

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
    cells: ({ name, status, verdict, test, isStuckAt }) => [
      element('span', { className: `status ${status} name`, title: `${name}: ${verdict}` }, name),
      showTest &&
        (test === undefined
          ? element(
              'span',
              { className: 'dim', title: verdict },
              verdict.replace('detected by the ', ''),
            )
          : link(`test ${test}`, () => showTest(test), 'Show the first test that detects it')),
      isStuckAt && link('why', () => explain(name), 'Explain this fault (Shift+Enter)'),
    ],
    onPick: ({ name, isStuckAt }) => {
      picked = isStuckAt ? name : undefined;
      send({ kind: 'reveal', target: { kind: 'fault', name } });
    },
    onOpen: ({ name, test, isStuckAt }) => {
      if (test !== undefined && showTest) showTest(test);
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
