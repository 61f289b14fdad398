// What the timed events of a waveform character do to a pin.
import { counted } from '../../../base/wording';
import type { Statement, StilSyntax } from './stil-syntax';
import type { StilTimes } from './stil-times';

/** In seconds from the start of a cycle. */
export type Interval = readonly [from: number, to: number];

/** What a signal does in one cycle. Levels are 0, 1 or X, and undefined before any is driven. */
export interface Waveform {
  /** The level that the last cycle left, and the one that this leaves. */
  readonly before?: string;
  readonly drive?: string;
  /** The first and the last change of level, apart from a pulse. */
  readonly changes?: Interval;
  readonly pulse?: Interval;
  readonly expected?: string;
  readonly strobe?: Interval;
  /** The events of a waveform whose shape is not supported, for the error message. */
  readonly unsupported?: string;
}

interface TimedEvent {
  readonly time: number;
  readonly event: string;
}

const shortNames = new Map(
  Object.entries({
    ForceDown: 'D',
    ForceUp: 'U',
    ForceOff: 'Z',
    ForcePrior: 'P',
    ForceUnknown: 'N',
    CompareLow: 'L',
    CompareHigh: 'H',
    CompareUnknown: 'X',
    CompareOff: 'T',
    CompareValid: 'V',
    CompareLowWindow: 'l',
    CompareHighWindow: 'h',
    CompareOffWindow: 't',
    CompareValidWindow: 'v',
    ExpectLow: 'R',
    ExpectHigh: 'G',
    ExpectOff: 'Q',
    Marker: 'M',
    x: 'X',
  }),
);
const forced = new Map(Object.entries({ D: '0', U: '1', Z: 'X', N: 'X' }));
/** The tester takes no action on an expectation or a marker. */
const supported = /^[DUZPNLHXTVlhtvRGQM]$/;

/** By character of a definition such as `01 { '0ns' D/U; }`: its events, in the order of time. */
export function eventsOf(
  definition: Statement,
  syntax: StilSyntax,
  times: StilTimes,
): TimedEvent[][] {
  const {
    words: [characters = ''],
    block = [],
  } = definition;
  let previous: number | undefined;
  const steps = block.flatMap((step) => {
    if (step.words.length === 0) return [];
    const time = (previous = times.secondsOf(step.words[0], step, previous));
    const choices = step.words.slice(1).join('').split('/');
    if (choices.length > 1 && choices.length !== characters.length)
      throw syntax.error(
        step,
        `This has ${choices.length} events for ${counted(characters.length, 'character')}.`,
      );
    return { time, choices };
  });
  syntax.spend(definition, 100 * characters.length * (steps.length + 1));
  steps.sort((a, b) => a.time - b.time);
  return characters.split('').map((_, choice) =>
    steps.map(({ time, choices }) => {
      const event = choices[choice] ?? choices[0];
      return { time, event: shortNames.get(event) ?? event };
    }),
  );
}

export class WaveformCharacter {
  private readonly known = new Map<string | undefined, Waveform>();

  constructor(
    private readonly events: readonly TimedEvent[],
    private readonly period: number,
  ) {}

  /** A pin keeps its level until an event changes it, so the shape depends on the cycle before. */
  after(before: string | undefined): Waveform {
    if (!this.known.has(before)) this.known.set(before, this.shapeAfter(before));
    return this.known.get(before) as Waveform;
  }

  private shapeAfter(before: string | undefined): Waveform {
    const { events, period } = this;
    const levels = events.flatMap(({ event }) => forced.get(event) ?? []);
    // A pin that returns to a level is taken to rest there before its first pulse.
    const isReturn =
      /^(01|10)$/.test(levels.join('')) &&
      events.some(({ time, event }) => time > 0 && forced.get(event) === levels[0]);
    const start = before ?? (isReturn ? levels[1] : undefined);
    const moves: { time: number; from?: string; to: string }[] = [];
    let [drive, prior] = [start, start];
    for (const { time, event } of events) {
      const to = event === 'P' ? prior : forced.get(event);
      if (to !== undefined && to !== drive) moves.push({ time, from: drive, to });
      drive = to ?? drive;
      if (event !== 'Z') prior = drive;
    }
    const [lead, trail] = moves.slice(-2);
    const isPulse =
      trail && /^(010|101)$/.test(`${lead.from}${lead.to}${trail.to}`) && lead.time < trail.time;
    const others = isPulse ? moves.slice(0, -2) : moves;
    const [strobe, ...more] = events.filter(({ event }) => /^[LHTVlhtv]$/.test(event));
    const isWindow = strobe && /[a-z]/.test(strobe.event);
    const closing =
      isWindow && events.slice(events.indexOf(strobe)).find(({ event }) => event === 'X');
    const isPlain =
      more.length === 0 &&
      others.length <= (isPulse ? 1 : 2) &&
      events.every(({ event }) => supported.test(event));
    const isInCycle = events.every(({ time }) => time >= 0 && time <= period);
    const listed = events.map(({ event }) => event).join(', ');
    return {
      before,
      drive,
      changes: others.length > 0 ? [others[0].time, others[others.length - 1].time] : undefined,
      pulse: isPulse ? [lead.time, trail.time] : undefined,
      // Neither high impedance nor "any level" is a value that a stuck-at test can count on.
      expected: { L: '0', H: '1' }[strobe?.event.toUpperCase()],
      strobe: strobe && [strobe.time, closing ? closing.time : isWindow ? period : strobe.time],
      unsupported: isInCycle ? (isPlain ? undefined : listed) : `${listed}, outside the period`,
    };
  }
}
