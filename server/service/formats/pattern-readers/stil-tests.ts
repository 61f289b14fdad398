import { counted, quoted } from '../../../base/wording';
import type { GivenCycle, GivenTests, WrongValue } from '../../../circuit/patterns/given-tests';
import { isScanEnableName } from '../../../circuit/scan/shift-mode';
import { X } from '../../../netlist/logic';
import type { SourceText } from '../../../netlist/source';
import { outputMark } from '../tester/stil-writer';
import { type Column, putBits, type Signals } from './signals';
import { type StilChain, StilDefinitions } from './stil-definitions';
import { StilExecution, type Tester, type Vector } from './stil-execution';
import { StilSyntax } from './stil-syntax';

interface Chain {
  readonly scanIn: number;
  readonly scanOut: number;
  /** Flops, from the scan-out back, each with 1 if it holds the inverse of the bit shifted in. */
  readonly cells: readonly (readonly [flop: number, inverts: number])[];
  readonly invertsOut: number;
  /** The bits that have entered since the last clocked capture, oldest first. */
  entered: string[];
  /** How many of the captured bits have left. */
  left: number;
}

const flipped = (bit: string, inverts: number): string =>
  bit === 'X' ? bit : String(Number(bit) ^ inverts);

export function readStil(source: SourceText, signals: Signals): GivenTests {
  const file = new StilDefinitions(new StilSyntax(source));
  const replay = new Replay(file, signals);
  new StilExecution(file, replay).run();
  return replay.result();
}

/** Turns a tester's cycles back into tests: scan operations become loads and unloads of the netlist's chains. */
class Replay implements Tester {
  private readonly chains: Chain[];
  private readonly inputs: (readonly [signal: number, column: Column])[] = [];
  private readonly outputs: (readonly [signal: number, column: Column])[] = [];
  private readonly clocks: number[] = [];
  /** The inputs that a shift needs at one level. */
  private readonly shiftLevels: (readonly [signal: number, level: string])[] = [];
  private readonly shiftClocks: number[];
  private readonly scanned: Uint8Array;
  private readonly tests: GivenCycle[][] = [];
  private readonly wrong: WrongValue[] = [];
  /** The last clocked cycle, and the places of what is expected of it. */
  private last: { cycle: GivenCycle; offsets: number[] } | undefined;
  /** A cycle whose clock has not come yet. */
  private unclocked: { cycle: GivenCycle; offsets: number[]; compares: boolean } | undefined;
  private isScanning = false;
  private startsTest = true;
  private isLabelled = false;

  constructor(
    private readonly file: StilDefinitions,
    private readonly signals: Signals,
  ) {
    const { view, circuit } = signals;
    const traced = view.tracing?.chains ?? [];
    const indexOf = (name: string | undefined): number =>
      file.signals.findIndex((signal) => signal.name === name);
    const scanOutOf = (name: string): number => Math.max(indexOf(name + outputMark), indexOf(name));
    this.chains =
      traced.length === 0
        ? file.chains.map((chain) => this.declared(chain, indexOf))
        : traced.map(({ scanIn, scanOut, cells, inverted, invertsOut }) => {
            const flops = cells.map((cell) => view.indexOf(view.nameOf(cell)) as number);
            this.checkAgainst(
              file.chains.find((chain) => chain.scanIn === scanIn.name),
              flops,
            );
            return {
              scanIn: indexOf(scanIn.name),
              scanOut: scanOutOf(scanOut.name),
              cells: flops.map((flop, at) => [flop, Number(inverted[at])] as const).reverse(),
              invertsOut: Number(invertsOut),
              entered: [],
              left: 0,
            };
          });
    const foreign =
      traced.length > 0 &&
      file.chains.find((chain) => !traced.some(({ scanIn }) => scanIn.name === chain.scanIn));
    if (foreign)
      throw file.syntax.error(
        foreign,
        `The netlist has no chain from ${quoted(foreign.scanIn ?? '')}. Are these tests for another design?`,
      );
    this.scanned = new Uint8Array(circuit.flops.length);
    for (const { cells } of this.chains) for (const [flop] of cells) this.scanned[flop] = 1;

    // A netlist without chains lacks the scan ports, and .bench lacks the clock.
    const isClockless = circuit.flops.some(({ clock }) => clock === undefined);
    const pulses = (signal: number): boolean =>
      [...file.tables.values()].some((table) =>
        [...table[signal].values()].some(({ pulseTime }) => pulseTime !== undefined),
      );
    const mayLack = (signal: number): boolean =>
      traced.length === 0 &&
      (this.chains.some(({ scanIn, scanOut }) => signal === scanIn || signal === scanOut) ||
        (this.chains.length > 0 && isScanEnableName(file.signals[signal].name)));
    const taken = new Set<string>();
    file.signals.forEach(({ name, direction, offset }, signal) => {
      if (direction === 'Supply' || direction === 'Pseudo') return;
      const bare =
        direction === 'Out' && name.endsWith(outputMark) ? name.slice(0, -outputMark.length) : name;
      const part =
        direction === 'In' || (direction === 'InOut' && signals.find('in', name)) ? 'in' : 'out';
      if (!signals.find(part, bare) && isClockless && pulses(signal))
        return void this.clocks.push(signal);
      if (!signals.find(part, bare) && mayLack(signal)) return;
      const column = signals.column([part], bare, () => file.syntax.placeAt(offset), taken);
      if (part === 'in' && signals.roleOf(name) === 'clock') this.clocks.push(signal);
      this[part === 'in' ? 'inputs' : 'outputs'].push([signal, column]);
    });
    for (const [{ name }, level] of view.tracing?.mode.levels ?? [])
      if (indexOf(name) >= 0) this.shiftLevels.push([indexOf(name), String(level)]);
    this.shiftClocks = view.tracing?.phases?.map(({ name }) => indexOf(name)) ?? this.clocks;
  }

  label(text: string): void {
    if (!/^pattern\b/i.test(text)) return;
    if (this.clocks.length === 0) this.settle(0);
    this.startsTest = this.isLabelled = true;
  }

  startScan(offset: number): void {
    const missing =
      this.chains.length === 0 ||
      this.chains.some(({ scanIn, scanOut }) => scanIn < 0 || scanOut < 0);
    if (missing)
      throw this.file.syntax.error(
        { offset },
        this.chains.length === 0
          ? 'This shifts, but the netlist has no working chain and the file lists no ScanCells.'
          : "This shifts, but the file lacks the ports of one of the netlist's chains.",
      );
    this.settle(offset);
    this.isScanning = true;
  }

  endScan(): void {
    this.isScanning = false;
    for (const chain of this.chains) chain.entered = chain.entered.slice(-chain.cells.length);
  }

  vector(vector: Vector): void {
    if (this.isScanning) this.shift(vector);
    else this.capture(vector);
  }

  result(): GivenTests {
    this.settle(0);
    if (this.tests.length === 0)
      throw this.file.syntax.error({ offset: 0 }, 'This file holds no test vectors.');
    return { tests: this.tests, scanned: this.scanned, wrong: this.wrong };
  }

  private flopNamed(cell: string): number | undefined {
    const parts = cell.split('.');
    const trimmed = [parts, parts.slice(1, -1), parts.slice(1), parts.slice(0, -1)];
    return trimmed
      .flatMap((kept) => ['.', '/'].map((divider) => this.signals.view.indexOf(kept.join(divider))))
      .find((flop) => flop !== undefined);
  }

  private declared(chain: StilChain, indexOf: (name?: string) => number): Chain {
    let inverts = 0;
    const cells = chain.cells.flatMap((cell) => {
      if (cell === '!') return ((inverts ^= 1), []);
      const flop = this.flopNamed(cell);
      if (flop === undefined)
        throw this.file.syntax.error(
          chain,
          `The netlist has no flop ${quoted(cell)}. Are these tests for another design?`,
        );
      return [[flop, inverts] as const];
    });
    if (cells.length === 0 || cells.length !== (chain.length ?? cells.length))
      throw this.file.syntax.error(
        chain,
        'The netlist has no working chain, so this one must list all its ScanCells.',
      );
    return {
      scanIn: indexOf(chain.scanIn),
      scanOut: indexOf(chain.scanOut),
      cells: cells.reverse(),
      invertsOut: inverts,
      entered: [],
      left: 0,
    };
  }

  private checkAgainst(chain: StilChain | undefined, flops: readonly number[]): void {
    if (!chain) return;
    const { view, circuit } = this.signals;
    const listed = chain.cells.filter((cell) => cell !== '!');
    const length = chain.length ?? (listed.length || flops.length);
    const at = listed.findIndex(
      (cell, position) => (this.flopNamed(cell) ?? flops[position]) !== flops[position],
    );
    if (length === flops.length && at < 0) return;
    const difference =
      length !== flops.length
        ? `${counted(length, 'cell')}, but the netlist's has ${flops.length}`
        : `${quoted(listed[at])} where the netlist's has ${view.nameOf(circuit.flops[flops[at]])}`;
    throw this.file.syntax.error(
      chain,
      `This chain has ${difference}. Are these tests for another design?`,
    );
  }

  private shift(vector: Vector): void {
    const { syntax, signals } = this.file;
    const times = this.shiftClocks.map((clock) =>
      clock < 0 ? undefined : vector.waveformOf(clock).pulseTime,
    );
    const pulseTime = times.findLast((time) => time !== undefined);
    if (pulseTime !== undefined && times.includes(undefined))
      throw syntax.unsupported(vector, 'a shift that leaves out a clock');
    const wrongLevel =
      pulseTime !== undefined &&
      this.shiftLevels.find(
        ([signal, level]) => vector.waveformOf(signal).drive === flipped(level, 1),
      );
    if (wrongLevel)
      throw syntax.error(
        vector,
        `${signals[wrongLevel[0]].name} is not ${wrongLevel[1]} in this shift, as the netlist's chains need it.`,
      );
    for (const chain of this.chains) {
      const { expected, strobeTime = 0 } = vector.waveformOf(chain.scanOut);
      const isAfter = pulseTime !== undefined && strobeTime > pulseTime;
      if (expected && !isAfter)
        this.expectAtScanOut(chain, expected, vector.offsetOf(chain.scanOut));
      if (pulseTime === undefined) continue;
      chain.entered.push(vector.waveformOf(chain.scanIn).drive ?? 'X');
      chain.left++;
      if (expected && isAfter)
        this.expectAtScanOut(chain, expected, vector.offsetOf(chain.scanOut));
    }
  }

  private expectAtScanOut(
    { cells, entered, left, invertsOut, scanOut }: Chain,
    expected: string,
    offset: number,
  ): void {
    const { last, signals } = this;
    if (last && left < cells.length) {
      const [flop, inverts] = cells[left];
      const slot = signals.circuit.outputs.length + flop;
      (last.cycle.expected as Uint8Array)[slot] = Number(flipped(expected, inverts ^ invertsOut));
      last.offsets[slot] = offset;
      last.cycle.unloads = true;
      return;
    }
    const actual = flipped(entered[entered.length - cells.length] ?? 'X', invertsOut);
    if (actual !== expected)
      this.wrong.push({
        place: this.file.syntax.placeAt(offset),
        signal: this.file.signals[scanOut].name,
        expected,
        actual,
      });
  }

  private capture(vector: Vector): void {
    const { file, signals } = this;
    const { syntax } = file;
    const [pattern, expected, offsets] = [
      signals.newPattern(),
      signals.newResponse(),
      [] as number[],
    ];
    const pulseTime = this.clocks.reduce(
      (first, clock) => Math.min(first, vector.waveformOf(clock).pulseTime ?? Infinity),
      Infinity,
    );
    const isClocked = pulseTime < Infinity;
    // Set-up vectors may leave a held port at any level, as long as nothing is compared or clocked.
    const isIdle =
      !isClocked && !this.outputs.some(([output]) => vector.waveformOf(output).expected);
    for (const [signal, column] of this.inputs) {
      const { drive = 'X', pulseTime: own } = vector.waveformOf(signal);
      const place = { offset: vector.offsetOf(signal) ?? vector.offset };
      const isClock = this.clocks.includes(signal);
      if (isClock ? drive === '1' : own !== undefined)
        throw syntax.unsupported(
          place,
          isClock
            ? `the clock ${column.name} at 1 for a whole cycle`
            : `a pulse on ${column.name}, which is no clock`,
        );
      if (isClock && isClocked && own === undefined && column.slot < 0)
        throw syntax.unsupported(
          place,
          `a capture that pulses other clocks but not ${column.name}`,
        );
      putBits(
        [
          isClock
            ? String(Number(own !== undefined))
            : isIdle && column.held !== undefined
              ? 'X'
              : drive,
        ],
        [column],
        pattern,
        () => syntax.placeAt(place.offset),
      );
    }
    let compares = false;
    for (const [signal, { slot }] of this.outputs) {
      const waveform = vector.waveformOf(signal);
      if (!waveform.expected) continue;
      if ((waveform.strobeTime ?? 0) > pulseTime)
        throw syntax.unsupported(
          { offset: vector.offsetOf(signal) },
          'a comparison after the capture clock',
        );
      [expected[slot], offsets[slot], compares] = [
        Number(waveform.expected),
        vector.offsetOf(signal),
        true,
      ];
    }
    // Setting the inputs, comparing and pulsing may each have a vector of their own.
    const earlier = this.unclocked;
    const isSame =
      earlier &&
      this.inputs.every(
        ([signal, { slot }]) =>
          this.clocks.includes(signal) || earlier.cycle.pattern[slot] === pattern[slot],
      );
    if (isSame && earlier.compares && !compares) {
      expected.set(earlier.cycle.expected as Uint8Array);
      Object.assign(offsets, earlier.offsets);
      compares = true;
    } else if (earlier?.compares) {
      this.settle(vector.offset);
    }
    const isShifted = this.chains.some(({ left }) => left > 0);
    for (const { cells, entered, left } of isShifted ? this.chains : []) {
      if (left < cells.length && this.last && (compares || isClocked))
        throw syntax.unsupported(
          vector,
          `a load of ${counted(left, 'bit')} into a chain of ${counted(cells.length, 'cell')}`,
        );
      cells.forEach(([flop, inverts], at) => {
        const bit = flipped(entered[entered.length - cells.length + at] ?? 'X', inverts);
        pattern[signals.circuit.inputs.length + flop] = bit === 'X' ? X : Number(bit);
      });
    }
    const placeOf = (slot?: number): string => syntax.placeAt(offsets[slot ?? -1] ?? vector.offset);
    const cycle = { pattern, expected, loads: isShifted, unloads: false, placeOf };
    this.unclocked = isClocked ? undefined : { cycle, offsets, compares };
    if (isClocked) this.addClocked(cycle, offsets);
  }

  /** Closes a cycle that got no clock. */
  private settle(offset: number): void {
    const { unclocked } = this;
    this.unclocked = undefined;
    if (!unclocked) return;
    // A cycle without a pulse can be modelled only if every clock has a bit in the pattern.
    const isModelled = this.clocks.every(
      (clock) => (this.inputs.find(([signal]) => signal === clock)?.[1].slot ?? -1) >= 0,
    );
    if (isModelled && (unclocked.compares || unclocked.cycle.loads))
      return this.addClocked(unclocked.cycle, unclocked.offsets);
    if (!unclocked.compares) return;
    if (!unclocked.cycle.loads || this.scanned.includes(0))
      throw this.file.syntax.unsupported(
        { offset: offset || unclocked.offsets.find(Boolean) || 0 },
        'a comparison between two clocked cycles, other than right after a load',
      );
    this.tests.push([unclocked.cycle]);
    this.startsTest = true;
  }

  private addClocked(cycle: GivenCycle, offsets: number[]): void {
    const standsAlone =
      !this.scanned.includes(0) && (this.scanned.length === 0 ? !this.isLabelled : cycle.loads);
    if (this.startsTest || standsAlone) this.tests.push([]);
    this.tests[this.tests.length - 1].push(cycle);
    this.startsTest = false;
    this.last = { cycle, offsets };
    for (const chain of this.chains) Object.assign(chain, { entered: [], left: 0 });
  }
}
