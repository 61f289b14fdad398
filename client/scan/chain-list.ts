import { counted, type ScanPlan } from '../../server/fronts/lsp/protocol';
import { element } from '../panel/widgets/dom';
import { send } from '../panel/widgets/host';
import { VirtualList } from '../panel/widgets/virtual-list';

interface Row {
  readonly kind: 'in' | 'cell' | 'latch' | 'out';
  readonly text: string;
  readonly note: string;
  readonly title?: string;
  readonly isInverted?: boolean;
}

function rowsOf({ chains }: ScanPlan): Row[] {
  return chains.flatMap(({ scanIn, scanOut, cells, clocks = [], inverted }): Row[] => {
    const isInverted = new Set(inverted);
    let first = 0;
    const body = clocks.flatMap(({ clock, edge, length, lockUp }): Row[] => {
      const note = `${clock ?? ''} ${edge === 'rising' ? '↑' : '↓'}`;
      const members = cells.slice(first, (first += length)).map((text): Row => {
        const title = `${text}, on the ${edge} edge${clock ? ` of ${clock}` : ''}${isInverted.has(text) ? ', holds the inverse of the bit shifted in' : ''}`;
        return { kind: 'cell', text, note, title, isInverted: isInverted.has(text) };
      });
      return lockUp ? [{ kind: 'latch', text: 'lock-up latch', note: '' }, ...members] : members;
    });
    return [
      { kind: 'in', text: scanIn, note: counted(cells.length, 'cell') },
      ...body,
      { kind: 'out', text: scanOut, note: '' },
    ];
  });
}

/** The chains, drawn downwards from each scan-in. A cell leads to its source. */
export function chainList(): { element: HTMLElement; show(plan: ScanPlan | undefined): void } {
  let rows: Row[] = [];
  const list = new VirtualList<Row>({
    label: 'Scan chains',
    className: 'chains',
    fetch: ({ first, count }) => ({ total: rows.length, rows: rows.slice(first, first + count) }),
    cells: ({ kind, text, note, title = text, isInverted }) => [
      element('span', `rail ${kind}${isInverted ? ' inverted' : ''}`),
      element(
        kind === 'in' || kind === 'out' ? 'strong' : 'span',
        { className: kind === 'latch' ? 'name dim' : 'name', title },
        text,
      ),
      element('span', 'dim', note),
    ],
    onPick: ({ kind, text }) =>
      kind === 'cell' && send({ kind: 'reveal', target: { kind: 'cell', name: text } }),
  });
  return {
    element: list.element,
    show(plan) {
      rows = plan ? rowsOf(plan) : [];
      list.reload();
    },
  };
}
