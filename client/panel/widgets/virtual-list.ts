import type { Page, RowRange } from '../../../server/fronts/lsp/protocol';
import { type Child, element } from './dom';

const rowHeight = 22;
const pageSize = 100;

export interface ListOptions<Row> {
  readonly label: string;
  readonly className: string;
  readonly fetch: (window: RowRange) => Promise<Page<Row> | undefined> | Page<Row>;
  readonly cells: (row: Row, index: number) => Child[];
  /** On a click or an arrow key. */
  readonly onPick: (row: Row, index: number) => void;
  /** On Enter. */
  readonly onOpen?: (row: Row) => void;
  readonly onTotal?: (total: number) => void;
}

/** A list of any length that fetches and draws only the rows in view. */
export class VirtualList<Row> {
  readonly element: HTMLElement;
  private readonly canvas = element('div', 'canvas');
  private pages = new Map<number, Promise<Page<Row> | undefined>>();
  private readonly drawn = new Map<number, HTMLElement>();
  private drawnFrom = this.pages;
  private total = 0;
  private selected: number | undefined;

  constructor(private readonly options: ListOptions<Row>) {
    this.element = element(
      'div',
      {
        className: `list ${options.className}`,
        role: 'listbox',
        ariaLabel: options.label,
        tabIndex: 0,
        onscroll: () => void this.draw(),
        onkeydown: (event) => this.onKey(event),
      },
      this.canvas,
    );
    new ResizeObserver(() => void this.draw()).observe(this.element);
  }

  reload(fromTop = false): void {
    this.pages = new Map();
    if (fromTop) {
      this.element.scrollTop = 0;
      this.selected = undefined;
    }
    void this.draw();
  }

  /** Takes the rows away at once, where they would mislead until the next ones arrive. */
  clear(): void {
    this.canvas.replaceChildren();
    this.drawn.clear();
  }

  async select(index: number | undefined): Promise<void> {
    const hasMoved = index !== this.selected;
    this.selected = index;
    await this.draw();
    if (index === undefined || !hasMoved) return;
    const { scrollTop, clientHeight } = this.element;
    this.element.scrollTop = Math.min(
      index * rowHeight,
      Math.max(scrollTop, (index + 1) * rowHeight - clientHeight),
    );
  }

  private pageOf(index: number): Promise<Page<Row> | undefined> {
    const first = index - (index % pageSize);
    const page =
      this.pages.get(first) ?? Promise.resolve(this.options.fetch({ first, count: pageSize }));
    this.pages.set(first, page);
    return page;
  }

  private async draw(): Promise<void> {
    const { pages, drawn } = this;
    const { scrollTop, clientHeight } = this.element;
    if (!this.element.checkVisibility()) return;
    const first = Math.max(0, Math.floor(scrollTop / rowHeight) - 4);
    const indices = Array.from(
      { length: Math.ceil(clientHeight / rowHeight) + 9 },
      (_, offset) => first + offset,
    );
    const fetched = await Promise.all(indices.map((index) => this.pageOf(index)));
    if (pages !== this.pages || scrollTop !== this.element.scrollTop) return;

    this.total = fetched[0]?.total ?? 0;
    this.canvas.style.height = `${this.total * rowHeight}px`;
    this.options.onTotal?.(this.total);
    // Rows that stay are kept, so that a click or the focus is not lost to a redraw.
    for (const [index, row] of drawn) {
      if (this.drawnFrom === pages && indices.includes(index)) continue;
      row.remove();
      drawn.delete(index);
    }
    this.drawnFrom = pages;
    indices.forEach((index, offset) => {
      const row = fetched[offset]?.rows[index % pageSize];
      if (row !== undefined && !drawn.has(index))
        drawn.set(index, this.canvas.appendChild(this.rowElement(row, index)));
      drawn.get(index)?.setAttribute('aria-selected', String(index === this.selected));
    });
    this.element.setAttribute('aria-activedescendant', drawn.get(this.selected ?? -1)?.id ?? '');
  }

  private rowElement(row: Row, index: number): HTMLElement {
    const id = `${this.options.label.replaceAll(' ', '-')}-${index}`;
    const made = element(
      'div',
      { id, className: 'row', role: 'option', onclick: () => void this.pick(index) },
      ...this.options.cells(row, index),
    );
    made.style.top = `${index * rowHeight}px`;
    return made;
  }

  private async rowAt(index: number): Promise<Row | undefined> {
    return (await this.pageOf(index))?.rows[index % pageSize];
  }

  private async pick(index: number): Promise<void> {
    void this.select(index);
    const row = await this.rowAt(index);
    if (row !== undefined && index === this.selected) this.options.onPick(row, index);
  }

  private onKey(event: KeyboardEvent): void {
    if (event.target !== this.element) return;
    const screenful = Math.floor(this.element.clientHeight / rowHeight);
    const at = this.selected ?? -1;
    const moves: Record<string, number | undefined> = {
      ArrowDown: at + 1,
      ArrowUp: at - 1,
      PageDown: at + screenful,
      PageUp: at - screenful,
      Home: 0,
      End: this.total,
    };
    const target = moves[event.key];
    if (event.key === 'Enter' && at >= 0)
      void this.rowAt(at).then((row) => row && this.options.onOpen?.(row));
    if (target === undefined || this.total === 0) return;
    event.preventDefault();
    void this.pick(Math.max(0, Math.min(this.total - 1, target)));
  }
}
