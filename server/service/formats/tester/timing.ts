// When the pins move in a tester's cycle. Times are whole ticks, so that their sums are exact.
import { UsageError } from '../../../base/errors';

export const ticksPerUnit = 1000;
export const defaultPeriod = 10;
export const defaultInputDelay = 0.01;
const leastSlowPeriod = 100;

export type Pulse = readonly [leading: number, trailing: number];

export interface CycleTimes {
  readonly period: number;
  /** When the inputs that do not pulse take their levels. */
  readonly drive: number;
  readonly strobe: number;
  readonly pulse: Pulse;
}

/**
 * A `capture` is slow. A `launch` follows one without a pulse: it gives the pulse, and then the
 * inputs of the `at_speed` cycle, which compares and pulses one period later.
 */
export type Pace = 'capture' | 'launch' | 'at_speed';

export interface Timing {
  readonly paces: Readonly<Record<Pace, CycleTimes>>;
  /** The pulses of a shift with two scan clocks. */
  readonly phases: readonly Pulse[];
}

/** In the design's units of time. All but the period count from the launch's leading edge. */
export interface TimingOptions {
  readonly period?: number;
  readonly pulseWidth?: number;
  readonly inputDelay?: number;
  readonly strobe?: number;
}

export const timeText = (ticks: number): string => String(ticks / ticksPerUnit);

/** A whole number of units where one fits, since a design without a time scale rounds all delays. */
const halfOf = (ticks: number): number =>
  Math.floor(ticks / 2 / ticksPerUnit) * ticksPerUnit || Math.floor(ticks / 2);

export function timingOf(options: TimingOptions = {}): Timing {
  const ticksOf = (units: number): number => Math.round(units * ticksPerUnit);
  const period = ticksOf(options.period ?? defaultPeriod);
  const width = options.pulseWidth === undefined ? halfOf(period) : ticksOf(options.pulseWidth);
  const delay = ticksOf(options.inputDelay ?? defaultInputDelay);
  const strobe = options.strobe === undefined ? period : ticksOf(options.strobe);
  if (delay >= width || width + 1 >= strobe || strobe > period)
    throw new UsageError(
      `At speed, the input delay (${timeText(delay)}), the pulse width (${timeText(width)}), the strobe (${timeText(strobe)}) and the period (${timeText(period)}) must rise in this order. Only the last two may be equal.`,
    );
  const slow = Math.max(leastSlowPeriod, 10 * Math.ceil(period / ticksPerUnit)) * ticksPerUnit;
  const share = (hundredths: number): number => (slow / 100) * hundredths;
  // The two fast cycles meet between the launch's trailing edge and the strobe.
  const lead = period - width - halfOf(strobe - width);
  const fast = { strobe: lead - (period - strobe), pulse: [lead, lead + width] as const };
  return {
    paces: {
      capture: { period: slow, drive: 0, strobe: share(40), pulse: [share(50), share(90)] },
      launch: { ...fast, period, drive: lead + delay },
      at_speed: { ...fast, period: slow, drive: 0 },
    },
    phases: [
      [share(50), share(60)],
      [share(70), share(80)],
    ],
  };
}
