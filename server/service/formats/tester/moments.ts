// A program as the levels of the pins over time.
import { type Program, restOf, type Vector } from './program';

/** The pins from one time on. */
export interface Moment {
  readonly time: number;
  /** By input: 0 or 1. */
  readonly levels: string;
  /** By pad: 0, 1 or Z. */
  readonly drives: string;
  /** What the outputs must show before the next moment. Once a pulse has begun, nothing. */
  readonly expected?: string;
  /** It starts a cycle whose levels are there already. */
  readonly isRepeat?: boolean;
}

/** The moments of one cycle, timed from its start. A launch begins with the pins as they were `before`. */
export function momentsIn(program: Program, vector: Vector, before?: Moment): Moment[] {
  const { access, timing, shiftPulses } = program;
  const { pace, inputs, outputs: expected, drives } = vector;
  const levels = restOf(inputs);
  const pulsing = (rest: string, ports?: readonly string[]): string =>
    inputs.replace(/./g, (bit, at: number) => {
      if (bit !== 'P' && bit !== 'M') return rest[at];
      return ports && !ports.includes(access.inputs[at]) ? rest[at] : bit === 'P' ? '1' : '0';
    });
  const hasPulse = /[PM]/.test(inputs);
  if (pace === 'launch' && before) {
    const { drive, pulse } = timing.paces.launch;
    if (!hasPulse) return [{ time: drive, levels, drives }];
    return [
      { time: pulse[0], levels: pulsing(before.levels), drives: before.drives },
      { time: drive, levels: pulsing(levels), drives },
      { time: pulse[1], levels, drives },
    ];
  }
  const pulses = !hasPulse ? [] : pace ? [timing.paces[pace].pulse] : shiftPulses;
  return [
    {
      time: 0,
      levels,
      drives,
      expected,
      isRepeat: pace === 'at_speed' && levels === before?.levels,
    },
    ...pulses.flatMap(([lead, trail], phase) => [
      { time: lead, levels: pulsing(levels, pace ? undefined : access.shiftClocks[phase]), drives },
      { time: trail, levels, drives },
    ]),
  ];
}

/** All moments of a program, each with the `end` of its cycle. */
export function* momentsOf(program: Program): Generator<Moment & { readonly end: number }> {
  let before: Moment | undefined;
  let start = 0;
  for (const vector of program.vectors()) {
    const end = start + program.timing.paces[vector.pace ?? 'capture'].period;
    for (const moment of momentsIn(program, vector, before)) {
      yield { ...moment, time: start + moment.time, end };
      before = moment;
    }
    start = end;
  }
}
