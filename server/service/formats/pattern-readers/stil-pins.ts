// Joins the signals of a STIL file to the netlist's ports, and reads a vector as a test's cycle.
import type { GivenCycle } from '../../../circuit/patterns/given-tests';
import { pulsedPortsOf } from '../../../circuit/patterns/pulses';
import { outputMark } from '../tester/stil-writer';
import { type Column, type Mark, putBits, type Signals } from './signals';
import type { StilDefinitions } from './stil-definitions';
import type { Vector } from './stil-execution';

/** A vector outside any shift. */
export interface PinCycle extends Pick<GivenCycle, 'pattern' | 'pulses' | 'drives'> {
  readonly expected: Uint8Array;
  /** By slot of the response: where its expected value is written. */
  readonly offsets: number[];
  readonly offset: number;
  /** What the tester drives, but for clocks. */
  readonly levels: string;
  /** It changes the level of a port that can set, clear or open a cell. */
  readonly movesState: boolean;
  readonly compares: boolean;
  readonly isPulsed: boolean;
}

type Joined = readonly [signal: number, column: Column];

export class StilPins {
  readonly clocks: number[] = [];
  private readonly inputs: Joined[] = [];
  private readonly outputs: Joined[] = [];
  private readonly pads: Joined[] = [];
  /** By signal: its column among the pulses. */
  private readonly pulsed = new Map<number, Column>();
  /** By signal: the level that the last vector left. */
  private readonly levels: (string | undefined)[] = [];

  /** `mayLack` tells the scan ports that a netlist without chains need not have. */
  constructor(
    private readonly file: StilDefinitions,
    private readonly signals: Signals,
    mayLack: (signal: number) => boolean,
  ) {
    const unwritten = pulsedPortsOf(signals.circuit).find(({ port }) => !port);
    const pulses = (signal: number): boolean =>
      [...file.tables.values()].some((table) =>
        [...table[signal].values()].some(({ pulseTime }) => pulseTime !== undefined),
      );
    const taken = new Set<string>();
    file.signals.forEach(({ name, direction, offset }, signal) => {
      if (direction === 'Supply' || direction === 'Pseudo') return;
      const bare =
        direction === 'Out' && name.endsWith(outputMark) ? name.slice(0, -outputMark.length) : name;
      const part =
        direction === 'In' || (direction === 'InOut' && signals.find('in', name)) ? 'in' : 'out';
      const isKnown = signals.find(part, bare) !== undefined;
      if (!isKnown && unwritten && pulses(signal)) {
        this.clocks.push(signal);
        this.pulsed.set(signal, signals.find('pulse', unwritten.name) as Column);
        return;
      }
      if (!isKnown && mayLack(signal)) return;
      const pad = direction === 'Out' ? undefined : signals.find('drive', name);
      if (pad) this.pads.push([signal, pad]);
      if (pad && direction === 'In') return;
      const column = signals.column([part], bare, () => file.syntax.placeAt(offset), taken);
      this[part === 'in' ? 'inputs' : 'outputs'].push([signal, column]);
      if (part === 'in') this.pulsed.set(signal, signals.find('pulse', name) as Column);
      if (part === 'in' && signals.roleOf(name) === 'clock') this.clocks.push(signal);
    });
  }

  /**
   * A level that comes after the pulse belongs to the next cycle. So does any late level in a vector
   * that only `continues` a cycle, as in a launch that has no pulse.
   */
  read(vector: Vector, continues: boolean): PinCycle {
    const { signals, clocks } = this;
    const { syntax } = this.file;
    const offsetOf = (signal: number): number => vector.offsetOf(signal) ?? vector.offset;
    const placeOf = (signal: number) => (): string => syntax.placeAt(offsetOf(signal));
    const pulses = [...this.pulsed].flatMap(([signal, column]) => {
      const time = vector.waveformOf(signal).pulseTime;
      return time === undefined && column.slot < 0 ? [] : { signal, column, time };
    });
    const pulseTime = Math.min(...pulses.map(({ time = Infinity }) => time));
    const isPulsed = pulseTime < Infinity;
    const [expected, offsets] = [signals.newResponse(), [] as number[]];
    for (const [signal, { slot }] of this.outputs) {
      const { expected: bit, strobeTime = 0 } = vector.waveformOf(signal);
      if (bit && strobeTime > pulseTime)
        throw syntax.unsupported(
          { offset: offsetOf(signal) },
          'a comparison after the capture clock',
        );
      if (bit) [expected[slot], offsets[slot]] = [Number(bit), offsetOf(signal)];
    }
    const compares = offsets.length > 0;
    const isIdle = !isPulsed && !compares;
    const deadline = isIdle && continues ? 0 : pulseTime;
    let [levels, movesState] = ['', false];
    const levelOf = (signal: number): string => {
      const { drive = 'X', driveTime = 0 } = vector.waveformOf(signal);
      const before = this.levels[signal] ?? 'X';
      const level = driveTime > deadline ? before : drive;
      movesState ||= level !== before && (this.pulsed.get(signal)?.slot ?? -1) >= 0;
      this.levels[signal] = drive;
      levels += level;
      return level;
    };
    const pattern = signals.newPattern();
    for (const [signal, column] of this.inputs) {
      if (!clocks.includes(signal)) {
        const level = levelOf(signal);
        // Set-up vectors may leave a held port at any level, as long as nothing is compared or pulsed.
        if (!isIdle || column.held === undefined)
          putBits(level, [column], pattern, placeOf(signal));
      } else if (vector.waveformOf(signal).drive === '1')
        throw syntax.unsupported(
          { offset: offsetOf(signal) },
          `the clock ${column.name} resting at 1`,
        );
    }
    // Several signals may stand for the clock that .bench leaves unwritten, so a pulse is marked last.
    const extras = signals.extrasOf(
      pattern,
      pulses
        .map(({ signal, column, time }): Mark => ({
          column,
          bit: time === undefined ? '0' : '1',
          place: placeOf(signal),
        }))
        .sort((a, b) => Number(a.bit) - Number(b.bit)),
      this.pads.map(([signal, column]): Mark => {
        return { column, bit: levelOf(signal).replace('X', 'Z'), place: placeOf(signal) };
      }),
    );
    const { offset } = vector;
    return {
      ...extras,
      pattern,
      expected,
      offsets,
      offset,
      levels,
      movesState,
      compares,
      isPulsed,
    };
  }
}
