import type { Step } from '../../server/fronts/lsp/protocol';
import { element, fill, link } from '../panel/widgets/dom';

/** The steps of a search, and the controls that move through them. */
export class StepList {
  readonly list = element('div', {
    className: 'steps',
    role: 'listbox',
    ariaLabel: 'Steps',
    tabIndex: 0,
  });
  readonly controls: HTMLElement;
  current = 0;
  private readonly slider = element('input', { type: 'range', min: '0', ariaLabel: 'Step' });
  private readonly counter = element('span', 'dim number');
  private steps: readonly Step[] = [];

  constructor(private readonly onMove: () => void) {
    this.slider.oninput = () => this.moveTo(Number(this.slider.value));
    this.controls = element(
      'div',
      'stepper',
      link('First', () => this.moveTo(0), 'First step'),
      link('Back', () => this.moveTo(this.current - 1), 'Previous step'),
      link('Next', () => this.moveTo(this.current + 1), 'Next step'),
      this.slider,
      this.counter,
    );
    this.list.onkeydown = (event) => {
      const { current } = this;
      const moves: Record<string, number | undefined> = {
        ArrowDown: current + 1,
        ArrowUp: current - 1,
        PageDown: current + 10,
        PageUp: current - 10,
        Home: 0,
        End: Infinity,
      };
      const target = moves[event.key];
      if (target === undefined) return;
      event.preventDefault();
      this.moveTo(target);
    };
  }

  get step(): Step | undefined {
    return this.steps[this.current];
  }

  /** The value of each net after the current step. */
  get values(): Map<string, string> {
    const changes = this.steps.slice(0, this.current + 1).flatMap(({ values }) => values);
    return new Map(changes.map(({ net, value }) => [net, value]));
  }

  /** Starts at the end, where the answer is. */
  show(steps: readonly Step[]): void {
    this.steps = steps;
    this.slider.max = String(steps.length - 1);
    const rows = steps.map(({ kind, text, depth }, index) => {
      const row = element(
        'div',
        {
          id: `step-${index}`,
          className: `step ${kind}`,
          role: 'option',
          onclick: () => this.moveTo(index),
        },
        element('span', 'kind', kind),
        element('span', '', text),
      );
      row.style.setProperty('--depth', String(Math.min(depth, 5)));
      return row;
    });
    fill(this.list, ...rows);
    this.select(steps.length - 1);
  }

  scrollToCurrent(): void {
    this.list.children[this.current]?.scrollIntoView({ block: 'nearest' });
  }

  private moveTo(index: number): void {
    this.select(Math.max(0, Math.min(this.steps.length - 1, index)));
    this.onMove();
  }

  private select(index: number): void {
    this.list.children[this.current]?.removeAttribute('aria-selected');
    this.list.children[(this.current = index)]?.setAttribute('aria-selected', 'true');
    this.list.setAttribute('aria-activedescendant', `step-${index}`);
    this.slider.value = String(index);
    fill(this.counter, `${index + 1}/${this.steps.length}`);
    this.scrollToCurrent();
  }
}
