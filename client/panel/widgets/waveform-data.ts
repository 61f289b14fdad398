export interface WaveSignal {
  readonly name: string;
  /** A heading stands above each run of signals with the same group. */
  readonly group?: string;
  /** Each is 0, 1 or X; for a bus, one of them for each bit, the highest first. One bit may give a string. */
  readonly values: ArrayLike<string>;
  /** When each value starts, ascending. Without it, value i lasts from time i to i + 1. */
  readonly times?: ArrayLike<number>;
  /** Sets the signal apart, as one that shows a fault or a glitch. */
  readonly isMarked?: boolean;
}

export interface Waves {
  readonly signals: readonly WaveSignal[];
  /** Time runs from 0 up to this. */
  readonly end: number;
  /** Such as "ns". Without it, time counts cycles. */
  readonly unit?: string;
}

/** A stretch of time with one value. It has none if it holds changes too close together to draw. */
export interface Stretch {
  readonly from: number;
  readonly to: number;
  readonly value?: string;
}

/** The index of the value that holds at a time, or -1 before the first. */
export function indexAt({ values, times }: WaveSignal, time: number): number {
  if (!times) return Math.min(Math.floor(time), values.length - 1);
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] <= time) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

const startOf = ({ times }: WaveSignal, index: number): number => times?.[index] ?? index;

export const valueAt = (signal: WaveSignal, time: number): string =>
  signal.values[indexAt(signal, time)] ?? 'X';

/** The nearest time after this one, or before it, at which the value changes. */
export function changeFrom(signal: WaveSignal, time: number, step: 1 | -1): number | undefined {
  const { values } = signal;
  for (let at = indexAt(signal, time); at < values.length && (at >= 0 || step > 0); at += step) {
    const start = startOf(signal, at);
    if (values[at] !== values[at - 1] && (start - time) * step > 0) return start;
  }
  return undefined;
}

/** What to draw between two times. Runs of stretches shorter than `finest` become one, so that no glitch is lost. */
export function stretchesOf(
  signal: WaveSignal,
  from: number,
  to: number,
  finest: number,
): Stretch[] {
  const { values } = signal;
  const stretches: Stretch[] = [];
  const add = (start: number, end: number, value: string): void => {
    const last = stretches.at(-1);
    const isCut = start === from || end === to;
    if (end - start >= finest || isCut) stretches.push({ from: start, to: end, value });
    else if (!last || last.value !== undefined) stretches.push({ from: start, to: end });
    else stretches[stretches.length - 1] = { from: last.from, to: end };
  };
  let [start, value] = [from, valueAt(signal, from)];
  for (let at = indexAt(signal, from) + 1; at < values.length && startOf(signal, at) < to; at++) {
    if (values[at] === value) continue;
    add(start, startOf(signal, at), value);
    [start, value] = [startOf(signal, at), values[at]];
  }
  add(start, to, value);
  return stretches;
}

/** A digit is X if any of its bits is. */
export function hexText(bits: string): string {
  const padded = bits.padStart(4 * Math.ceil(bits.length / 4), '0');
  return padded.replace(/.{4}/g, (four) =>
    /^[01]+$/.test(four) ? parseInt(four, 2).toString(16) : 'X',
  );
}

/** Makes one bus of each run of signals named like `a[3]`, `a[2]`. Signals with their own `times` stay as they are. */
export function withBuses(signals: readonly WaveSignal[]): WaveSignal[] {
  const runs: { base?: string; bits: { signal: WaveSignal; index: number }[] }[] = [];
  for (const signal of signals) {
    const [, base, index] = (!signal.times && /^(.+)\[(\d+)\]$/.exec(signal.name)) || [];
    const last = runs.at(-1);
    const bit = { signal, index: Number(index) };
    const step = last ? bit.index - last.bits[last.bits.length - 1].index : 0;
    const follows = last?.base === base && Math.abs(step) === 1;
    if (follows && last && last.bits[0].signal.group === signal.group) last.bits.push(bit);
    else runs.push({ base, bits: [bit] });
  }
  return runs.map(({ base, bits }) => {
    if (bits.length === 1) return bits[0].signal;
    const [{ signal, index }] = bits.sort((one, other) => other.index - one.index);
    return {
      name: `${base}[${index}:${bits[bits.length - 1].index}]`,
      group: signal.group,
      isMarked: bits.some((bit) => bit.signal.isMarked),
      values: Array.from(signal.values, (_, at) =>
        bits.map((bit) => bit.signal.values[at]).join(''),
      ),
    };
  });
}
