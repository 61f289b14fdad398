import { counted, quoted } from '../../../base/wording';
import { isPlainlyClocked } from '../../../circuit/cycle/plainness';
import type { GivenCycle, GivenTests, WrongValue } from '../../../circuit/patterns/given-tests';
import { portsOf } from '../../../circuit/scan/access';
import { isScanEnableName } from '../../../circuit/scan/shift-mode';
import { X } from '../../../netlist/logic';
import type { SourceText } from '../../../netlist/source';
import { portNamesOf } from '../tester/port-names';
import { launchNames, outputMark } from '../tester/stil-writer';
import type { Signals } from './signals';
import { type StilChain, StilDefinitions } from './stil-definitions';
import { StilExecution, type Tester, type Vector } from './stil-execution';
import { type PinCycle, StilPins } from './stil-pins';
import { type IncludeReader, StilSyntax } from './stil-syntax';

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

const workPerCycle = 2000;
const workPerWrongValue = 500;

/** Earlier releases gave the whole of a launch on shift to one procedure. */
const shiftLaunches = [launchNames.shift, 'launch_on_shift'];

export function readStil(
  source: SourceText,
  signals: Signals,
  readInclude: IncludeReader,
): GivenTests {
  const written = portNamesOf(portsOf(signals.circuit));
  const ports = new Map(Array.from(written, ([name, other]) => [other, name]));
  const portOf = (name: string): string =>
    signals.find('in', name) || signals.find('out', name) ? name : (ports.get(name) ?? name);
  const file = new StilDefinitions(new StilSyntax(source, readInclude), portOf);
  const replay = new Replay(file, signals);
  new StilExecution(file, replay).run();
  return replay.result();
}

/** Turns a tester's cycles back into tests: scan operations become loads and unloads of the netlist's chains. */
class Replay implements Tester {
  private readonly chains: Chain[];
  private readonly pins: StilPins;
  /** The inputs that a shift needs at one level. */
  private readonly shiftLevels: (readonly [signal: number, level: string])[] = [];
  private readonly enables: number[];
  private readonly shiftClocks: number[];
  private readonly shiftsOnRise: boolean;
  /** The clocks and controls that a shift must not pulse. */
  private readonly quietPorts: number[];
  private readonly scanned: Uint8Array;
  /** The bytes of one cycle. */
  private readonly width: number;
  private readonly tests: GivenCycle[][] = [];
  private readonly wrong: WrongValue[] = [];
  /** The last cycle, and the places of what is expected of it. */
  private last: { cycle: GivenCycle; offsets: number[] } | undefined;
  /** A cycle whose pulse may yet come. */
  private open: PinCycle | undefined;
  /** The procedure that runs has given no cycle yet. */
  private owesCycle = false;
  /** Some cycle has compared or pulsed. */
  private hasActed = false;
  /** In a launch on shift, by chain: the bits that it holds afterwards, oldest first. */
  private shifted: string[][] | undefined;
  private followsLaunch = false;
  private isScanning = false;
  private startsTest = true;
  private isLabelled = false;
  /** The tests that have an `IddqTestPoint`, and whether one waits for its cycle. */
  private readonly measured = new Set<GivenCycle[]>();
  private isMeasuring = false;
  private hasTestPoints = false;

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
    this.width = circuit.network.controls.length + circuit.network.observed.length;
    this.scanned = new Uint8Array(circuit.flops.length);
    for (const { cells } of this.chains) for (const [flop] of cells) this.scanned[flop] = 1;

    const mayLack = (signal: number): boolean =>
      traced.length === 0 &&
      (this.chains.some(({ scanIn, scanOut }) => signal === scanIn || signal === scanOut) ||
        (this.chains.length > 0 && isScanEnableName(file.signals[signal].name)));
    this.pins = new StilPins(file, signals, mayLack);
    for (const [{ name }, level] of view.tracing?.mode.levels ?? [])
      if (indexOf(name) >= 0) this.shiftLevels.push([indexOf(name), String(level)]);
    this.shiftClocks = view.tracing?.phases?.map(({ name }) => indexOf(name)) ?? this.pins.clocks;
    this.shiftsOnRise = !view.tracing?.phases && this.pins.risesOnly;
    this.enables = Array.from(view.tracing?.mode.enables.keys() ?? [], ({ name }) => indexOf(name));
    this.quietPorts = [...this.pins.clocks, ...this.pins.controls].filter(
      (signal) => !this.shiftClocks.includes(signal),
    );
  }

  label(text: string): void {
    if (!/^pattern\b/i.test(text)) return;
    this.settle();
    // Vectors that only set the pins before the first pattern are no test.
    if (!this.hasActed && !this.isLabelled) this.tests.length = 0;
    this.startsTest = this.isLabelled = true;
  }

  startCall(name: string): void {
    if (name === launchNames.pulse) return;
    this.owesCycle = true;
    this.shifted = shiftLaunches.includes(name) ? [] : undefined;
  }

  endCall(name: string): void {
    if (name === launchNames.capture || name === launchNames.shift) return;
    this.settle(this.owesCycle);
    this.owesCycle = false;
    this.shifted?.forEach((entered, at) =>
      Object.assign(this.chains[at], { entered, left: entered.length }),
    );
    this.followsLaunch = this.shifted !== undefined;
    this.shifted = undefined;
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
    this.settle();
    this.pins.checkLateControls();
    this.isScanning = true;
    this.isMeasuring = false;
  }

  endScan(): void {
    this.isScanning = false;
    for (const chain of this.chains) chain.entered = chain.entered.slice(-chain.cells.length);
  }

  measureCurrent(): void {
    this.isMeasuring = this.hasTestPoints = true;
  }

  vector(vector: Vector): void {
    if (this.isScanning) this.shift(vector);
    else this.capture(vector);
  }

  result(): GivenTests {
    this.settle();
    if (this.tests.length === 0)
      throw this.file.syntax.error({ offset: 0 }, 'This file holds no test vectors.');
    const tests = this.tests.map((cycles) => this.simplified(cycles));
    const measured = [...this.tests.keys()].filter((test) => this.measured.has(this.tests[test]));
    return {
      tests,
      scanned: this.scanned,
      wrong: this.wrong,
      ...(this.hasTestPoints && { measured }),
    };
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
    const refusal = (signal: number, what: string): Error =>
      syntax.unsupported({ offset: vector.offsetOf(signal) }, what);
    const pulses = this.shiftClocks.map((clock) => {
      if (clock < 0) return undefined;
      this.pins.checkRest(vector, clock);
      return vector.waveformOf(clock).pulse;
    });
    const isPulsed = pulses.some((pulse) => pulse);
    if (isPulsed && pulses.includes(undefined))
      throw syntax.unsupported(vector, 'a shift that leaves out a clock');
    const stray = this.quietPorts.find((signal) => vector.waveformOf(signal).pulse);
    if (stray !== undefined) throw refusal(stray, `a pulse of ${signals[stray].name} in a shift`);
    let [start, end] = [Infinity, -Infinity];
    for (const pulse of pulses)
      if (pulse) [start, end] = [Math.min(start, pulse[0]), Math.max(end, pulse[1])];
    // With only rising edges of one phase, the shift is done once the clocks have risen.
    if (isPulsed && this.shiftsOnRise) end = Math.max(...pulses.map((pulse) => pulse?.[0] ?? 0));
    const levelOf = (signal: number): string => {
      const { drive = 'X', before = 'X', changes, pulse } = vector.waveformOf(signal);
      if (!pulse && (!changes || changes[1] < start)) return drive;
      if (!pulse && changes && changes[0] > end) return before;
      throw refusal(signal, `a change of ${signals[signal].name} while the chains shift`);
    };
    for (const [signal, level] of this.shiftLevels) {
      const { changes, drive } = vector.waveformOf(signal);
      const isWrong =
        (isPulsed && levelOf(signal) === flipped(level, 1)) ||
        (isPulsed && levelOf(signal) === 'X' && this.enables.includes(signal)) ||
        (changes && drive === flipped(level, 1) && this.pins.controls.includes(signal));
      if (isWrong)
        throw syntax.error(
          vector,
          `${signals[signal].name} is not ${level} in this shift, as the netlist's chains need it.`,
        );
    }
    for (const chain of this.chains) {
      const { expected, strobe: [from, to] = [0, 0] } = vector.waveformOf(chain.scanOut);
      const isAfter = to > start;
      if (expected && isAfter && from <= end)
        throw refusal(chain.scanOut, 'a comparison while the chains shift');
      if (expected && !isAfter)
        this.expectAtScanOut(chain, expected, vector.offsetOf(chain.scanOut));
      if (!isPulsed) continue;
      chain.entered.push(levelOf(chain.scanIn));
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
    if (actual === expected) return;
    this.file.syntax.spend({ offset }, workPerWrongValue);
    this.wrong.push({
      place: this.file.syntax.placeAt(offset),
      signal: this.file.signals[scanOut].name,
      expected,
      actual,
    });
  }

  /** Setting the inputs, comparing and pulsing may each have a vector of their own. */
  private capture(vector: Vector): void {
    if (this.shifted?.length === 0)
      this.shifted = this.chains.map(({ entered, scanIn }) => [
        ...entered.slice(1),
        (scanIn >= 0 && vector.waveformOf(scanIn).drive) || 'X',
      ]);
    const earlier = this.open;
    this.file.syntax.spend(vector, 300 + 30 * this.file.signals.length + this.width);
    const read = this.pins.read(vector, earlier !== undefined && this.owesCycle);
    if (earlier?.levels !== read.levels || (earlier.compares && read.compares)) {
      this.settle();
      this.open = read;
    } else {
      const { expected, offsets, compares } = earlier.compares ? earlier : read;
      const movesState = earlier.movesState || read.movesState;
      this.open = { ...read, expected, offsets, compares, movesState };
    }
    if (read.isPulsed) this.settle();
  }

  /** Closes the open cycle. One that neither compares nor pulses counts only where it may matter. */
  private settle(isWholeCall = false): void {
    const { open, signals } = this;
    this.open = undefined;
    if (!open) return;
    const acts = open.compares || open.isPulsed || this.isMeasuring;
    const loads = this.chains.some(({ left }) => left > 0);
    const matters = isWholeCall || open.movesState || !isPlainlyClocked(signals.circuit);
    const isSetUp = this.chains.length > 0 && !loads && this.startsTest;
    if (!acts && (!matters || isSetUp)) return;
    const { pattern, pulses, drives, expected, offsets } = open;
    if (loads) this.putLoad(open);
    const placeOf = (slot = -1): string => this.file.syntax.placeAt(offsets[slot] ?? open.offset);
    const cycle = { pattern, pulses, drives, expected, loads, unloads: false, placeOf };
    const standsAlone =
      signals.circuit.storage.length === 0 ? !this.isLabelled : loads && !this.scanned.includes(0);
    if (this.startsTest || (standsAlone && !this.followsLaunch)) this.tests.push([]);
    this.file.syntax.spend(open, workPerCycle);
    const test = this.tests[this.tests.length - 1];
    test.push(cycle);
    if (this.isMeasuring) this.measured.add(test);
    this.isMeasuring = this.startsTest = this.owesCycle = this.followsLaunch = false;
    this.hasActed ||= acts;
    this.last = { cycle, offsets };
    for (const chain of this.chains) Object.assign(chain, { entered: [], left: 0 });
  }

  private putLoad({ pattern, offset }: PinCycle): void {
    for (const { cells, entered, left } of this.chains) {
      if (left < cells.length && this.last)
        throw this.file.syntax.unsupported(
          { offset },
          `a load of ${counted(left, 'bit')} into a chain of ${counted(cells.length, 'cell')}`,
        );
      cells.forEach(([flop, inverts], at) => {
        const bit = flipped(entered[entered.length - cells.length + at] ?? 'X', inverts);
        pattern[this.signals.circuit.inputs.length + flop] = bit === 'X' ? X : Number(bit);
      });
    }
  }

  /**
   * A test that has no pulse and unloads just what it loaded shows only the outputs. Without its
   * unload it is an ordinary pattern, which every simulator and fault model takes.
   */
  private simplified(cycles: GivenCycle[]): GivenCycle[] {
    const { circuit } = this.signals;
    const [{ pulses, pattern, expected = new Uint8Array(), ...cycle }] = cycles;
    const [inputs, outputs] = [circuit.inputs.length, circuit.outputs.length];
    const isLook =
      cycles.length === 1 &&
      cycle.loads &&
      pulses?.includes(1) === false &&
      !this.scanned.includes(0) &&
      isPlainlyClocked(circuit) &&
      expected.subarray(outputs).every((bit, flop) => bit === X || bit === pattern[inputs + flop]);
    return isLook
      ? [{ ...cycle, pattern, expected: expected.fill(X, outputs), unloads: false }]
      : cycles;
  }
}
