import { shape } from './drawing';
import type { Stretch } from './waveform-data';

/** Also in waveform.css. */
export const rowHeight = 22;
export const characterWidth = 6.7;
const [high, middle, low] = [5.5, 11.5, 17.5];

export function text(x: number, y: number, content: string, className?: string): SVGElement {
  const made = shape('text', { x, y, class: className });
  made.textContent = content;
  return made;
}

/** One signal's row. A bus has `labelOf`. */
export function trace(
  stretches: readonly Stretch[],
  xOf: (time: number) => number,
  labelOf?: (value: string) => string,
): SVGElement[] {
  const paths = { level: '', bus: '', unknown: '', busy: '' };
  const labels: SVGElement[] = [];
  let isJoined = false;
  for (const { from, to, value } of stretches) {
    const [left, right] = [xOf(from), xOf(to)];
    const isLevel = !labelOf && (value === '0' || value === '1');
    if (value === undefined) {
      paths.busy += `M${left},${high}H${Math.max(right, left + 1)}V${low}H${left}Z`;
    } else if (isLevel) {
      paths.level += `${isJoined ? 'L' : 'M'}${left},${value === '1' ? high : low}H${right}`;
    } else {
      const slope = labelOf ? Math.min(2, (right - left) / 2) : 0;
      paths[/^[01]+$/.test(value) ? 'bus' : 'unknown'] +=
        `M${left},${middle}L${left + slope},${high}H${right - slope}L${right},${middle}L${right - slope},${low}H${left + slope}Z`;
      const label = labelOf?.(value) ?? value;
      const room = Math.floor((right - left - 4) / characterWidth);
      if (room >= Math.min(2, label.length)) {
        const shown = label.length > room ? `${label.slice(0, room - 1)}…` : label;
        labels.push(text((left + right) / 2, middle, shown, 'value'));
      }
    }
    isJoined = isLevel;
  }
  const drawn = Object.entries(paths).filter(([, d]) => d);
  return [...drawn.map(([kind, d]) => shape('path', { class: kind, d })), ...labels];
}

/** A round step of time, at least `least`. */
export function tickStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return ([1, 2, 5].find((factor) => factor * power >= least) ?? 10) * power;
}
