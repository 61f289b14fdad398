import { ReadingError } from '../problem';
import type { Span } from '../source';
import { checkWidth } from './constants';
import type { Scope } from './scope';
import type { Reference } from './syntax';

export interface Bounds {
  readonly left: number;
  readonly right: number;
}

type Select = NonNullable<Reference['select']>;

export const sizeOf = ({ left, right }: Bounds): number => Math.abs(left - right) + 1;

/** The indices of a range, the rightmost first. */
export const indicesOf = ({ left, right }: Bounds): number[] =>
  Array.from({ length: sizeOf({ left, right }) }, (_, at) =>
    left > right ? right + at : right - at,
  );

export function selectWidth(scope: Scope, { left, mode, right }: Select, span: Span): number {
  if (!right) return 1;
  const last = scope.integer(right);
  const width = mode === ':' ? sizeOf({ left: scope.integer(left), right: last }) : last;
  if (width < 1) throw new ReadingError('bad-connection', span, 'This selects no bits.');
  checkWidth(width, span);
  return width;
}

/**
 * The bits that a select picks, counted from the vector's lowest. They may lie outside it, and
 * with an unknown index all do.
 */
export function stretchOf(
  scope: Scope,
  reference: Reference,
  range: Bounds,
): { low: number; width: number } {
  const select = reference.select as Select;
  const width = selectWidth(scope, select, reference);
  const from = scope.index(select.left);
  if (from === undefined) return { low: -width, width };
  const step = width - 1;
  const to = !select.right
    ? from
    : select.mode === ':'
      ? scope.integer(select.right)
      : from + (select.mode === '+:' ? step : -step);
  const { left, right } = range;
  const [high, low] = [from, to].map((index) => (left >= right ? index - right : right - index));
  if (select.mode === ':' && high < low) {
    const message = `${reference.name.text} is declared [${left}:${right}], and this select runs the other way.`;
    throw new ReadingError('bad-connection', reference, message);
  }
  return { low: Math.min(high, low), width };
}
