// Joins the signals of a STIL file to the netlist's ports, and reads a vector as a test's cycle.
import { trailingInputsOf } from '../../../circuit/cycle/plainness';
import type { GivenCycle } from '../../../circuit/patterns/given-tests';
import { pulsedPortsOf } from '../../../circuit/patterns/pulses';
import { Clocking } from '../../../circuit/scan/clocking';
import { outputMark } from '../tester/stil-writer';
import { type Column, type Mark, putBits, type Signals } from './signals';
import type { StilDefinitions } from './stil-definitions';
import type { Vector } from './stil-execution';
import type { Interval } from './stil-waveforms';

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

const spanOf = (times: readonly number[]): Interval => [
  times.reduce((least, time) => Math.min(least, time), Infinity),
  times.reduce((most, time) => Math.max(most, time), -Infinity),
];

type Joined = readonly [signal: number, column: Column];

export class StilPins {
  readonly clocks: number[] = [];
  /** Every cell takes its value as a clock rises. */
  readonly risesOnly: boolean;
  private readonly inputs: Joined[] = [];
  private readonly outputs: Joined[] = [];
  private readonly pads: Joined[] = [];
  /** By signal: its column among the pulses. */
  private readonly pulsed = new Map<number, Column>();
  /** The signals that can set, clear or open a cell, and those of them that moved late in the last vector. */
  readonly controls: number[] = [];
  private late: { signal: number; offset: number }[] = [];
  private trailing: Set<number> | undefined;

  /** `mayLack` tells the scan ports that a netlist without chains need not have. */
  constructor(
    private readonly file: StilDefinitions,
    private readonly signals: Signals,
    mayLack: (signal: number) => boolean,
  ) {
    const clocking = new Clocking(signals.circuit, signals.view.tracing);
    this.risesOnly = signals.circuit.storage.every(
      (cell) => cell.kind === 'flop' && !clocking.of(cell).isFalling,
    );
    const unwritten = pulsedPortsOf(signals.circuit).find(({ port }) => !port);
    const pulses = (signal: number): boolean =>
      [...file.tables.values()].some((table) =>
        [...table[signal].values()].some((character) => character.after(undefined).pulse),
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
      else if ((this.pulsed.get(signal)?.slot ?? -1) >= 0) this.controls.push(signal);
    });
  }

  /** A control that moves late is taken with the next cycle, so that must keep its level. */
  checkLateControls(next?: Vector): void {
    const lost = this.late.find(({ signal }) => !next || next.waveformOf(signal).changes);
    if (lost)
      throw this.file.syntax.unsupported(
        lost,
        `a level of ${this.file.signals[lost.signal].name} that begins late in a cycle and ends before the next one`,
      );
    this.late = [];
  }

  /**
   * A level that comes after the comparisons and pulses belongs to the next cycle. So does any late
   * level in a vector that only `continues` a cycle, as in a launch that has no pulse.
   */
  read(vector: Vector, continues: boolean): PinCycle {
    const { signals, clocks } = this;
    const { syntax } = this.file;
    const { offsetOf } = vector;
    const placeOf = (signal: number) => (): string => syntax.placeAt(offsetOf(signal));
    const refusal = (signal: number, what: string): Error =>
      syntax.unsupported({ offset: offsetOf(signal) }, what);
    this.checkLateControls(vector);
    const pulses = [...this.pulsed].flatMap(([signal, column]) => {
      const { pulse } = vector.waveformOf(signal);
      return !pulse && column.slot < 0 ? [] : { signal, column, pulse };
    });
    const leads = spanOf(pulses.flatMap(({ pulse }) => (pulse ? pulse[0] : [])));
    const trails = spanOf(pulses.flatMap(({ pulse }) => (pulse ? pulse[1] : [])));
    const isPulsed = leads[0] < Infinity;
    const second = pulses.find(({ pulse }) => pulse && pulse[0] >= trails[0]);
    if (second)
      throw refusal(second.signal, `a pulse of ${second.column.name} after another in one vector`);
    const [expected, offsets, strobes] = [signals.newResponse(), [] as number[], [] as number[]];
    for (const [signal, { slot }] of this.outputs) {
      const { expected: bit, strobe } = vector.waveformOf(signal);
      if (!bit || !strobe) continue;
      if (strobe[1] > leads[0]) throw refusal(signal, 'a comparison after the capture clock');
      [expected[slot], offsets[slot]] = [Number(bit), offsetOf(signal)];
      strobes.push(...strobe);
    }
    const compares = offsets.length > 0;
    const isIdle = !isPulsed && !compares;
    const [first, last] = spanOf(isPulsed ? [...strobes, ...leads] : strobes);
    let [levels, movesState] = ['', false];
    const levelAt = (signal: number, isControl: boolean, slot?: number): string => {
      const { drive = 'X', before = 'X', changes, pulse } = vector.waveformOf(signal);
      if (!changes) return drive;
      const { name } = this.file.signals[signal];
      if (isControl && changes[0] < changes[1]) throw refusal(signal, `a glitch on ${name}`);
      if (isIdle ? !continues || changes[1] === 0 : changes[1] < first) {
        movesState ||= isControl;
        return drive;
      }
      if (changes[0] <= last || pulse)
        throw refusal(signal, `a change of ${name} while outputs are compared or clocks rise`);
      // A pad has no slot. The replay has checked those that change in a launch of ours.
      const mayBeCaptured = (): boolean =>
        slot === undefined ? !this.risesOnly && !continues : this.trailingInputs().has(slot);
      if (changes[0] <= trails[1] && mayBeCaptured())
        throw refusal(signal, `a change of ${name} during a pulse whose end may capture it`);
      if (isControl) this.late.push({ signal, offset: offsetOf(signal) });
      return before;
    };
    const levelOf = (signal: number, slot?: number): string => {
      const level = levelAt(signal, this.controls.includes(signal), slot);
      levels += level;
      return level;
    };
    const pattern = signals.newPattern();
    for (const [signal, column] of this.inputs) {
      if (!clocks.includes(signal)) {
        const level = levelOf(signal, column.slot);
        // Set-up vectors may leave a held port at any level, as long as nothing is compared or pulsed.
        if (!isIdle || column.held === undefined)
          putBits(level, [column], pattern, placeOf(signal));
      }
    }
    for (const clock of clocks) this.checkRest(vector, clock);
    // Several signals may stand for the clock that .bench leaves unwritten, so a pulse is marked last.
    const extras = signals.extrasOf(
      pattern,
      pulses
        .map(({ signal, column, pulse }): Mark => ({
          column,
          bit: pulse ? '1' : '0',
          place: placeOf(signal),
        }))
        .sort((a, b) => Number(a.bit) - Number(b.bit)),
      this.pads.map(([signal, column]): Mark => {
        if (vector.waveformOf(signal).pulse)
          throw refusal(signal, `a pulse on the pad ${column.name}`);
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

  /** Only a pulse counts as an edge of a clock. */
  checkRest(vector: Vector, clock: number): void {
    const { drive, changes } = vector.waveformOf(clock);
    if (drive === '1' || (changes && changes[0] < changes[1]))
      throw this.file.syntax.unsupported(
        { offset: vector.offsetOf(clock) },
        `the clock ${this.file.signals[clock].name} ${drive === '1' ? 'resting at 1' : 'with a glitch'}`,
      );
  }

  private trailingInputs(): Set<number> {
    return (this.trailing ??= new Set(trailingInputsOf(this.signals.view)));
  }
}
