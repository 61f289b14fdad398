import { element, fill, link } from './dom';
import { shape } from './drawing';
import {
  changeFrom,
  hexText,
  stretchesOf,
  valueAt,
  type Waves,
  type WaveSignal,
} from './waveform-data';
import { characterWidth, rowHeight, text, tickStep, trace } from './waveform-trace';

export { type Waves, type WaveSignal, withBuses } from './waveform-data';

export interface WaveformOptions {
  readonly label: string;
  /** The user has moved the cursor. In cycles, the time is a whole number. */
  readonly onCursor?: (time: number) => void;
  /** A click on a signal's name, or Enter. */
  readonly onOpen?: (signal: WaveSignal) => void;
}

/** Browsers cannot scroll an element much wider than this. */
const widestCanvas = 2 ** 23;
const cycleWidth = { least: 14, most: 48 };
const keysHelp =
  'Left and Right move the cursor, and with Shift to the next change. Up and Down pick a signal. + and - zoom.';

const clamped = (value: number, least: number, most: number): number =>
  Math.max(least, Math.min(most, value));
const timeText = (time: number): string => String(Number(time.toPrecision(10)));
const isBus = ({ values }: WaveSignal): boolean => values[0]?.length > 1;

/** Digital waveforms of any size. Only the rows and the times in view are drawn. */
export class Waveform {
  readonly element: HTMLElement;
  private readonly scroller: HTMLElement;
  private readonly canvas = element('div', 'wave-canvas');
  private readonly picture = shape('svg', { 'aria-hidden': 'true' });
  private readonly readout = element('span', { className: 'name', role: 'status' });
  private readonly radix = link('Bits', () => this.toggleRadix(), 'Show buses as bits or in hex');
  private waves: Waves = { signals: [], end: 0 };
  /** A string is a group's heading. */
  private rows: (WaveSignal | string)[] = [];
  private longest = { name: 0, bus: 1 };
  private showsBits = false;
  /** Pixels to a unit of time, once the user has zoomed. */
  private zoomed: number | undefined;
  private cursor = 0;
  private row = -1;

  constructor(private readonly options: WaveformOptions) {
    this.scroller = element(
      'div',
      {
        className: 'wave-scroller',
        role: 'application',
        ariaLabel: `${options.label}. ${keysHelp}`,
        tabIndex: 0,
        onscroll: () => this.draw(),
        onkeydown: (event) => this.onKey(event),
        onpointerdown: (event) => this.onPointer(event),
        onpointermove: (event) => event.buttons === 1 && this.onPointer(event),
        onwheel: (event) => {
          if (!event.ctrlKey) return;
          event.preventDefault();
          this.zoom(event.deltaY < 0 ? 1.25 : 0.8);
        },
      },
      fill(this.canvas, this.picture),
    );
    const bar = element(
      'div',
      { className: 'wave-bar', title: keysHelp },
      this.readout,
      this.radix,
      link('−', () => this.zoom(0.5), 'Zoom out'),
      link('+', () => this.zoom(2), 'Zoom in'),
      link('Fit', () => this.zoom(0), 'Show all of the time'),
    );
    this.element = element('div', 'waveform', bar, this.scroller);
    new ResizeObserver(() => this.draw()).observe(this.scroller);
  }

  /** The cursor and the zoom stay if the time axis does. */
  show(waves: Waves): void {
    if (waves.end !== this.waves.end || waves.unit !== this.waves.unit) {
      this.zoomed = undefined;
      this.cursor = this.scroller.scrollLeft = 0;
    }
    const { signals } = (this.waves = waves);
    this.rows = signals.flatMap((signal, index) =>
      signal.group && signal.group !== signals[index - 1]?.group ? [signal.group, signal] : signal,
    );
    this.longest = {
      name: signals.reduce((most, { name }) => Math.max(most, name.length), 5),
      bus: signals.reduce((most, { values }) => Math.max(most, values[0]?.length ?? 1), 1),
    };
    this.radix.hidden = this.longest.bus === 1;
    this.canvas.style.height = `${(this.rows.length + 1) * rowHeight}px`;
    this.draw();
  }

  /** Brings a time into view and puts the cursor there, without calling `onCursor`. */
  setCursor(time: number): void {
    const { end, unit } = this.waves;
    this.cursor = unit ? clamped(time, 0, end) : clamped(Math.floor(time), 0, end - 1);
    const { scale, room } = this.measure();
    const [left, right] = [this.cursor * scale, this.cursor * scale + (unit ? 2 : scale)];
    this.scroller.scrollLeft = clamped(this.scroller.scrollLeft, right - room, left);
    this.draw();
  }

  /** The widths of the columns in characters and pixels, and the scale. It also sizes the canvas. */
  private measure(): { names: number; values: number; left: number; room: number; scale: number } {
    const { end, unit } = this.waves;
    const width = this.scroller.clientWidth;
    const values = Math.min(8, Math.ceil(this.longest.bus / (this.showsBits ? 1 : 4)));
    const names = clamped(Math.floor((0.3 * width) / characterWidth), 5, this.longest.name);
    const left = Math.ceil((names + values + 1) * characterWidth) + 18;
    const room = Math.max(1, width - left - 4);
    const fitted = room / (end || 1);
    const natural = unit ? fitted : clamped(fitted, cycleWidth.least, cycleWidth.most);
    const most = Math.min(widestCanvas / (end || 1), unit ? Infinity : 4 * cycleWidth.most);
    const scale = clamped(this.zoomed ?? natural, Math.min(fitted, natural), most);
    this.canvas.style.width = `${Math.max(width, Math.floor(left + end * scale + 4))}px`;
    return { names, values, left, room, scale };
  }

  private zoom(factor: number): void {
    const { scale } = this.measure();
    const offset = this.cursor * scale - this.scroller.scrollLeft;
    this.zoomed = scale * factor;
    this.scroller.scrollLeft = this.cursor * this.measure().scale - offset;
    this.draw();
  }

  private toggleRadix(): void {
    this.showsBits = !this.showsBits;
    fill(this.radix, this.showsBits ? 'Hex' : 'Bits');
    this.draw();
  }

  private labelOf(value: string): string {
    return value.length > 1 && !this.showsBits ? hexText(value) : value;
  }

  private get signal(): WaveSignal | undefined {
    const row = this.rows[this.row];
    return typeof row === 'object' ? row : undefined;
  }

  private draw(): void {
    if (!this.scroller.checkVisibility()) return;
    const { names, values, left, room, scale } = this.measure();
    const { scrollLeft, scrollTop, clientWidth: width } = this.scroller;
    const height = Math.min(this.scroller.clientHeight, this.canvas.clientHeight);
    const { cursor, signal, waves } = this;
    const [from, to] = [scrollLeft / scale, Math.min(waves.end, (scrollLeft + room + 4) / scale)];
    const xOf = (time: number): number => Math.round(left + time * scale - scrollLeft) + 0.5;

    const first = Math.floor(scrollTop / rowHeight);
    const inView = this.rows.slice(first, first + Math.ceil(height / rowHeight));
    const rows = inView.map((row, offset) => {
      const index = first + offset;
      const transform = `translate(0 ${(index + 1) * rowHeight - scrollTop})`;
      const band = index === this.row && shape('rect', { class: 'band', width, height: rowHeight });
      if (typeof row === 'string')
        return fill(shape('g', { transform }), band, text(12, 13, row, 'group'));
      const labelOf = (value: string): string => this.labelOf(value);
      const cut = (whole: string, most: number): string =>
        whole.length > most ? `…${whole.slice(1 - most)}` : whole;
      return fill(
        shape('g', { transform, class: row.isMarked ? 'wave marked' : 'wave' }),
        band,
        fill(text(12, 11.5, ''), cut(row.name, names), fill(shape('title', {}), row.name)),
        text(left - 6, 11.5, cut(labelOf(valueAt(row, cursor)), values), 'now'),
        ...trace(stretchesOf(row, from, to, 2 / scale), xOf, isBus(row) ? labelOf : undefined),
      );
    });

    const labelWidth = (timeText(Math.ceil(to)).length + (waves.unit ? 4 : 1)) * characterWidth;
    const step = tickStep(Math.max(labelWidth / scale, waves.unit ? 0 : 1));
    const ticks: number[] = [];
    for (let tick = Math.ceil(from / step); tick * step < to; tick++) ticks.push(tick * step);
    const [cursorLeft, cursorRight] = [cursor, waves.unit ? cursor : cursor + 1].map(xOf);
    const start = Math.max(left, cursorLeft);
    this.picture.setAttribute('width', String(width));
    this.picture.setAttribute('height', String(height));
    fill(
      this.picture,
      shape('path', { class: 'grid', d: ticks.map((at) => `M${xOf(at)},0V${height}`).join('') }),
      ...rows,
      scrollTop > 0 && shape('rect', { class: 'axis', width, height: rowHeight - 2 }),
      text(12, 11, waves.unit ?? 'cycle', 'tick'),
      ...ticks.map((at) => text(xOf(at) + 2, 11, timeText(at), 'tick')),
      cursorRight >= left &&
        shape('path', { class: 'cursor', d: `M${start},0H${cursorRight}V${height}H${start}Z` }),
    );
    const when = waves.unit ? `${timeText(cursor)} ${waves.unit}` : `Cycle ${cursor}`;
    const said = signal
      ? `${when}: ${signal.name} = ${this.labelOf(valueAt(signal, cursor))}`
      : when;
    if (this.readout.textContent !== said) fill(this.readout, said);
  }

  private moveCursor(time: number): void {
    const before = this.cursor;
    this.setCursor(time);
    if (this.cursor !== before) this.options.onCursor?.(this.cursor);
  }

  private onPointer({ type, button, target, clientX, clientY }: PointerEvent): void {
    // The scroll bars belong to the scroller itself.
    if (target === this.scroller || button > 0) return;
    const { x, y } = this.scroller.getBoundingClientRect();
    const { left, scale } = this.measure();
    const isPress = type === 'pointerdown';
    if (isPress && clientY - y >= rowHeight)
      this.row = Math.floor((clientY - y + this.scroller.scrollTop) / rowHeight) - 1;
    const { signal } = this;
    if (clientX - x >= left) {
      const time = (clientX - x - left + this.scroller.scrollLeft) / scale;
      const pixel = tickStep(0.5 / scale);
      const near = ([1, -1] as const)
        .map((step) => signal && changeFrom(signal, time, step))
        .find((change) => change !== undefined && Math.abs(change - time) * scale < 4);
      this.moveCursor(this.waves.unit ? (near ?? Math.round(time / pixel) * pixel) : time);
    } else if (isPress) {
      this.draw();
      if (signal && clientY - y >= rowHeight) this.options.onOpen?.(signal);
    }
  }

  private pickRow(row: number): void {
    this.row = clamped(row, 0, this.rows.length - 1);
    const { scrollTop, clientHeight } = this.scroller;
    const top = this.row * rowHeight;
    this.scroller.scrollTop = clamped(scrollTop, top + 2 * rowHeight - clientHeight, top);
    this.draw();
  }

  private onKey(event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const { cursor, row, signal, waves } = this;
    const stride = waves.unit ? tickStep(8 / this.measure().scale) : 1;
    const step = (way: 1 | -1): void =>
      this.moveCursor(
        event.shiftKey && signal
          ? (changeFrom(signal, cursor, way) ?? cursor)
          : (Math.round(cursor / stride) + way) * stride,
      );
    const screenful = Math.floor(this.scroller.clientHeight / rowHeight) - 1;
    const actions: Record<string, (() => void) | undefined> = {
      ArrowLeft: () => step(-1),
      ArrowRight: () => step(1),
      Home: () => this.moveCursor(0),
      End: () => this.moveCursor(waves.end),
      ArrowUp: () => this.pickRow(row - 1),
      ArrowDown: () => this.pickRow(row + 1),
      PageUp: () => this.pickRow(row - screenful),
      PageDown: () => this.pickRow(row + screenful),
      '+': () => this.zoom(2),
      '=': () => this.zoom(2),
      '-': () => this.zoom(0.5),
      Enter: () => signal && this.options.onOpen?.(signal),
    };
    if (actions[event.key]) event.preventDefault();
    actions[event.key]?.();
  }
}
