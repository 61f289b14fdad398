import type { SchematicView as Drawn } from '../../server/fronts/lsp/protocol';
import { element, fill } from '../panel/widgets/dom';
import { drawn } from '../panel/widgets/drawing';

/** Below this the names cannot be read, so a larger drawing opens on its fault instead of whole. */
const readableScale = 0.85;
const scales = { least: 0.05, fitted: 1.3, most: 4 };
const arrows: Record<string, [number, number] | undefined> = {
  ArrowLeft: [1, 0],
  ArrowRight: [-1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};

/** A schematic to zoom and pan, whose values can change without a new layout. */
export class SchematicView {
  readonly element = element('div', {
    className: 'schematic-view',
    role: 'application',
    ariaLabel: 'Schematic. The arrow keys pan, + and - zoom, and 0 fits it.',
    tabIndex: 0,
  });
  private readonly sheet = new CSSStyleSheet();
  private picture: SVGElement | undefined;
  private size = { width: 1, height: 1 };
  private view = { x: 0, y: 0, scale: 1 };
  /** Until the user moves it, the view follows the size of the panel. */
  private isUntouched = true;

  constructor(
    private readonly onUnfold: (net: number) => void,
    private readonly onPick: (net: string) => void,
  ) {
    document.adoptedStyleSheets.push(this.sheet);
    let dragged = 0;
    const { element: box } = this;
    box.onpointerdown = () => (dragged = 0);
    box.onpointermove = ({ buttons, movementX, movementY, pointerId }) => {
      if (buttons !== 1) return;
      if ((dragged += Math.abs(movementX) + Math.abs(movementY)) > 4)
        box.setPointerCapture(pointerId);
      this.pan(movementX, movementY);
    };
    box.onclick = ({ target }) => dragged <= 4 && this.activate(target as Element);
    box.onwheel = (event) => {
      event.preventDefault();
      const { left, top } = box.getBoundingClientRect();
      this.zoom(2 ** (-event.deltaY / 400), event.clientX - left, event.clientY - top);
    };
    box.onkeydown = (event) => {
      const arrow = arrows[event.key];
      if (arrow) this.pan(40 * arrow[0], 40 * arrow[1]);
      else if (event.key === '+' || event.key === '=') this.zoom(1.25);
      else if (event.key === '-') this.zoom(0.8);
      else if (event.key === '0') this.fit();
      else if (event.key === 'Enter') this.activate(event.target as Element);
      else return;
      event.preventDefault();
    };
    box.addEventListener(
      'focusin',
      ({ target }) => target !== box && this.bringIntoView(target as Element),
    );
    new ResizeObserver(() => this.isUntouched && this.open()).observe(box);
  }

  /** After an unfolding, the view stays at its scale and goes to what is new. */
  show({ drawing, style }: Drawn, isUnfolding: boolean): void {
    const titleOf = (part: Element): string => part.querySelector('title')?.textContent ?? '';
    const partsShown = (): Element[] => [...this.element.querySelectorAll('.part:not(.fold)')];
    const before = new Set(partsShown().map(titleOf));
    this.sheet.replaceSync(style);
    this.picture = drawn(drawing);
    this.size = {
      width: Number(drawing.attributes.width),
      height: Number(drawing.attributes.height),
    };
    for (const fold of this.picture.querySelectorAll<SVGElement>('[data-unfolds]'))
      Object.assign(fold, { tabIndex: 0, role: 'button' });
    fill(this.element, this.picture);
    if (!isUnfolding) return this.open();
    this.pan(0, 0);
    this.centre(partsShown().findLast((part) => !before.has(titleOf(part))));
  }

  clear(message: string): void {
    this.picture = undefined;
    fill(this.element, element('p', 'dim', message));
  }

  /** Shows these values, and marks the part that drives the `focus`. With `follows`, it pans there. */
  setValues(
    values: ReadonlyMap<string, string>,
    focus: string | undefined,
    follows: boolean,
  ): void {
    this.element.querySelector('.current')?.classList.remove('current');
    for (const item of this.element.querySelectorAll<SVGElement>('[data-net]')) {
      const value = values.get(item.dataset.net as string) ?? '';
      if (item.dataset.value === value) continue;
      item.dataset.value = value;
      if (item.matches('text')) item.textContent = value;
    }
    const stubs = [...this.element.querySelectorAll<SVGElement>('.stub')];
    const part = stubs.find(({ dataset }) => dataset.net === focus)?.parentElement;
    part?.classList.add('current');
    if (part && follows) this.bringIntoView(part);
  }

  zoom(factor: number, x = this.element.clientWidth / 2, y = this.element.clientHeight / 2): void {
    const { view } = this;
    const scale = Math.max(scales.least, Math.min(scales.most, view.scale * factor));
    const ratio = scale / view.scale;
    this.view = { x: x - (x - view.x) * ratio, y: y - (y - view.y) * ratio, scale };
    this.pan(0, 0);
  }

  fit(): void {
    const { clientWidth, clientHeight } = this.element;
    const { width, height } = this.size;
    const scale = Math.min(scales.fitted, clientWidth / width, clientHeight / height) || 1;
    this.view = {
      x: (clientWidth - width * scale) / 2,
      y: (clientHeight - height * scale) / 2,
      scale,
    };
    this.pan(0, 0);
  }

  private open(): void {
    this.fit();
    if (this.view.scale < readableScale) {
      this.zoom(readableScale / this.view.scale);
      this.centre(this.element.querySelector('.faulty'));
      // No room is wasted beyond an edge of the drawing.
      const { x, y, scale } = this.view;
      const within = (at: number, room: number, size: number): number =>
        size < room ? (room - size) / 2 : Math.max(room - size, Math.min(0, at));
      this.pan(
        within(x, this.element.clientWidth, this.size.width * scale) - x,
        within(y, this.element.clientHeight, this.size.height * scale) - y,
      );
    }
    this.isUntouched = true;
  }

  private pan(right: number, down: number): void {
    const { view, picture } = this;
    view.x += right;
    view.y += down;
    this.isUntouched = false;
    if (picture)
      picture.style.transform = `translate(${view.x}px, ${view.y}px) scale(${view.scale})`;
  }

  private centre(part: Element | null | undefined): void {
    if (!part) return;
    const [inner, outer] = [part.getBoundingClientRect(), this.element.getBoundingClientRect()];
    this.pan(
      outer.x + outer.width / 2 - inner.x - inner.width / 2,
      outer.y + outer.height / 2 - inner.y - inner.height / 2,
    );
  }

  private bringIntoView(part: Element): void {
    const [inner, outer] = [part.getBoundingClientRect(), this.element.getBoundingClientRect()];
    const isInside =
      inner.left >= outer.left &&
      inner.right <= outer.right &&
      inner.top >= outer.top &&
      inner.bottom <= outer.bottom;
    if (!isInside) this.centre(part);
  }

  private activate(target: Element): void {
    const part = target.closest<SVGElement>('.part');
    const net = part?.querySelector<SVGElement>('[data-net].stub')?.dataset.net;
    if (part?.dataset.unfolds !== undefined) this.onUnfold(Number(part.dataset.unfolds));
    else if (net !== undefined) this.onPick(net);
  }
}
