import { limits } from '../../../netlist/limits';
import { counted, grouped, quoted } from '../../../base/wording';
import type { StilDefinitions, WaveformTable } from './stil-definitions';
import type { Statement } from './stil-syntax';
import { type Values, valuesOf } from './stil-values';
import { type Waveform, WaveformCharacter } from './stil-waveforms';

/** The signals during one tester cycle. */
export interface Vector {
  /** The place of the pattern statement that caused this cycle. */
  readonly offset: number;
  readonly waveformOf: (signal: number) => Waveform;
  /** Where a signal's value is written. */
  readonly offsetOf: (signal: number) => number;
}

/**
 * Receives the cycles of a STIL run. A scan operation is a procedure or macro with a Shift block.
 */
export interface Tester {
  label(text: string): void;
  vector(vector: Vector): void;
  /** These two enclose a procedure without a Shift block. */
  startCall(name: string): void;
  endCall(name: string): void;
  startScan(offset: number): void;
  endScan(): void;
  measureCurrent(): void;
}

/** What a call gives one signal. */
interface Data {
  readonly characters: string;
  readonly offsetAt: (position: number) => number;
  used: number;
}

interface Assignment extends Values {
  readonly signals: readonly number[];
}

const longestLoop = 1_000_000;
const workPerStatement = 100;
const workPerValue = 8;
const idle = new WaveformCharacter([], Infinity);
const keywords = new Map([
  ['WaveformTable', 'W'],
  ['Condition', 'C'],
  ['Fixed', 'F'],
  ['Vector', 'V'],
  ['IDDQTestPoint', 'IddqTestPoint'],
]);
/** These change no pin. `X` marks a place for a failure log. */
const remarks = new Set([undefined, 'ScanChain', 'TimeUnit', 'X']);
const hasShift = ({ block = [] }: Statement): boolean =>
  block.some((statement) => statement.words[0] === 'Shift' || hasShift(statement));

/** Runs the patterns of a STIL file, with its procedures, macros and loops. */
export class StilExecution {
  private characters: (string | undefined)[] = [];
  private offsets: number[] = [];
  /** What each signal was last given outside of any data. It pads data that has run out. */
  private written: (string | undefined)[] = [];
  private fixed = new Set<number>();
  private table: WaveformTable | undefined;
  /** By signal: the level that the last vector left. The end of a procedure does not undo it. */
  private readonly levels: (string | undefined)[];
  /** The signals whose waveforms may differ from those of the last vector. */
  private touched: number[] | 'all' = 'all';
  private readonly assignments = new Map<Statement, Assignment>();
  private readonly scans = new Map<Statement, boolean>();
  private origin = { offset: 0 };
  private isScanning = false;
  private hasStopped = false;
  /** No vector has acted since the second turn of a loop began. */
  private isStill = false;

  constructor(
    private readonly file: StilDefinitions,
    private readonly tester: Tester,
  ) {
    this.levels = file.signals.map(({ firstLevel }) => firstLevel);
  }

  run(): void {
    for (const { block = [] } of this.file.patterns) {
      this.fixed = new Set();
      this.execute(block, new Map(), 0);
    }
  }

  private execute(block: readonly Statement[], data: Map<number, Data>, depth: number): void {
    const { syntax } = this.file;
    syntax.spend(this.origin, workPerValue);
    for (const [position, statement] of block.entries()) {
      if (this.hasStopped) return;
      const { words, label } = statement;
      const keyword = keywords.get(words[0]) ?? words[0];
      if (depth === 0) this.origin = statement;
      if (depth === 0 && label !== undefined) this.tester.label(label);
      if (depth > limits.nesting)
        throw syntax.error(
          statement,
          'Calls and loops nest too deeply. Does a procedure call itself?',
        );
      syntax.spend(this.origin, workPerStatement);
      if (keyword === 'W') this.choose(this.defined(this.file.tables, statement));
      else if (keyword === 'C' || keyword === 'F') this.assign(statement, data, keyword === 'F');
      else if (keyword === 'V') this.vector(statement, data);
      else if (keyword === 'Call' || keyword === 'Macro')
        this.call(statement, this.defined(this.file.routines[keyword], statement), depth);
      else if (keyword === 'Shift' && this.isScanning)
        this.shift(statement, block.slice(position + 1), data, depth);
      else if (keyword === 'Loop' && /^\d+$/.test(words[1])) this.loop(statement, data, depth);
      else if (keyword === 'BreakPoint') this.execute(statement.block ?? [], data, depth + 1);
      else if (keyword === 'IddqTestPoint') this.tester.measureCurrent();
      else if (keyword === 'Stop') this.hasStopped = true;
      else if (!remarks.has(keyword)) throw syntax.unsupported(statement, quoted(words.join(' ')));
    }
  }

  /** Once a turn moves no pin and compares none, the rest only let time pass. */
  private loop(statement: Statement, data: Map<number, Data>, depth: number): void {
    const turns = Number(statement.words[1]);
    if (turns > longestLoop)
      throw this.file.syntax.error(
        statement,
        `This loop is too long. The limit is ${grouped(longestLoop)} turns.`,
      );
    for (let turn = 0; turn < turns; turn++) {
      const wasStill = this.isStill;
      this.isStill ||= turn === 1 && data.size === 0;
      this.execute(statement.block ?? [], data, depth + 1);
      const onlyWaits = this.isStill && turn > 0 && data.size === 0;
      this.isStill &&= wasStill;
      if (onlyWaits) return;
    }
  }

  private choose(table: WaveformTable | undefined): void {
    if (table !== this.table) [this.table, this.touched] = [table, 'all'];
  }

  private defined<Value>(known: ReadonlyMap<string, Value>, statement: Statement): Value {
    const found = known.get(statement.words[1]);
    if (found) return found;
    throw this.file.syntax.error(statement, `${quoted(statement.words[1] ?? '')} is not defined.`);
  }

  private parsed(assignment: Statement): Assignment {
    const { file } = this;
    if (!assignment.value)
      throw file.syntax.unsupported(assignment, 'an event outside a waveform table');
    if (assignment.words.length > 1)
      throw file.syntax.error(assignment, "One signal or group stands before '='.");
    return {
      signals: file.resolve(assignment.words[0], assignment),
      ...valuesOf(assignment.value, file.syntax),
    };
  }

  private remembered(assignment: Statement): Assignment {
    if (!this.assignments.has(assignment))
      this.assignments.set(assignment, this.parsed(assignment));
    return this.assignments.get(assignment) as Assignment;
  }

  private assign({ block = [] }: Statement, data: Map<number, Data>, fixes = false): void {
    const { file, fixed, touched } = this;
    for (const assignment of block) {
      const { signals, characters, offsetAt } = this.remembered(assignment);
      if (characters.length !== signals.length && characters !== '#' && characters !== '%')
        throw this.wrongWidth(assignment, characters, signals);
      file.syntax.spend(this.origin, workPerValue * (signals.length + 1));
      signals.forEach((signal, position) => {
        const character = characters[position] ?? characters;
        const given = character === '#' || character === '%' ? data.get(signal) : undefined;
        const at = given ? (character === '#' ? given.used++ : given.used) : -1;
        if (character !== '#' && character !== '%') this.written[signal] = character;
        const value = given?.characters[at] ?? this.written[signal];
        const offset = given ? given.offsetAt(Math.max(0, at)) : offsetAt(position);
        if (fixes) fixed.add(signal);
        else if (fixed.has(signal) && value !== this.characters[signal])
          throw file.syntax.error(
            { offset },
            `${quoted(file.signals[signal].name)} is given ${value}, but it is fixed at ${this.characters[signal]}.`,
          );
        if (touched !== 'all' && value !== this.characters[signal]) touched.push(signal);
        this.characters[signal] = value;
        this.offsets[signal] = offset;
      });
    }
  }

  private wrongWidth(assignment: Statement, characters: string, signals: readonly number[]): Error {
    return this.file.syntax.error(
      assignment.value ?? assignment,
      `${quoted(assignment.words[0])} has ${counted(signals.length, 'signal')}, but is given ${counted(characters.length, 'value')}.`,
    );
  }

  private vector(statement: Statement, data: Map<number, Data>): void {
    this.assign(statement, data);
    const { file, table } = this;
    if (!table)
      throw file.syntax.error(statement, 'No waveform table is chosen before this vector.');
    const waveformOf = (signal: number): Waveform => {
      const character = this.characters[signal];
      const defined = character === undefined ? idle : table[signal].get(character);
      const waveform = defined?.after(this.levels[signal]);
      if (waveform && !waveform.unsupported) return waveform;
      const [place, name] = [{ offset: this.offsets[signal] }, quoted(file.signals[signal].name)];
      throw waveform
        ? file.syntax.unsupported(place, `the waveform (${waveform.unsupported}) of ${name}`)
        : file.syntax.error(place, `${name} has no waveform ${quoted(character ?? '')}.`);
    };
    if (this.isStill) file.syntax.spend(this.origin, workPerValue * file.signals.length);
    this.isStill &&= file.signals.every((_, signal) => {
      const defined = table[signal].get(this.characters[signal] ?? '') ?? idle;
      const { changes, pulse, expected } = defined.after(this.levels[signal]);
      return !changes && !pulse && !expected;
    });
    const { offset } = this.origin;
    this.tester.vector({
      offset,
      waveformOf,
      offsetOf: (signal) => this.offsets[signal] ?? offset,
    });
    if (this.touched === 'all') file.syntax.spend(this.origin, workPerValue * file.signals.length);
    for (const signal of this.touched === 'all' ? file.signals.keys() : this.touched) {
      const defined = table[signal].get(this.characters[signal] ?? '') ?? idle;
      this.levels[signal] = defined.after(this.levels[signal]).drive;
    }
    this.touched = [];
  }

  private dataOf({ block = [] }: Statement): Map<number, Data> {
    const data = new Map<number, Data>();
    for (const argument of block) {
      const { signals, characters, offsetAt } = this.parsed(argument);
      const { length: width } = signals;
      if (characters.length % width !== 0) throw this.wrongWidth(argument, characters, signals);
      this.file.syntax.spend(argument, workPerValue * (width + characters.length));
      signals.forEach((signal, position) => {
        let own = width === 1 ? characters : '';
        for (let at = position; width > 1 && at < characters.length; at += width)
          own += characters[at];
        data.set(signal, {
          characters: own,
          offsetAt: (at) => offsetAt(at * width + position),
          used: 0,
        });
      });
    }
    return data;
  }

  private call(statement: Statement, routine: Statement, depth: number): void {
    const { file, tester, isScanning: wasScanning, table } = this;
    const [name] = routine.words;
    const data = this.dataOf(statement);
    if (!this.scans.has(routine)) this.scans.set(routine, hasShift(routine));
    const startsScan = !wasScanning && this.scans.get(routine) === true;
    const isCall = statement.words[0] === 'Call';
    const isCapture = isCall && !startsScan && !wasScanning;
    const { characters, offsets, written, fixed } = this;
    if (isCall) {
      file.syntax.spend(this.origin, workPerValue * file.signals.length);
      [this.characters, this.offsets, this.written] = [[...characters], [...offsets], [...written]];
    }
    this.fixed = new Set(isCall ? [] : fixed);
    this.isScanning ||= startsScan;
    if (startsScan) tester.startScan(this.origin.offset);
    if (isCapture) tester.startCall(name);
    this.execute(routine.block ?? [], data, depth + 1);
    if (startsScan) tester.endScan();
    if (isCapture) tester.endCall(name);
    [this.isScanning, this.fixed] = [wasScanning, fixed];
    const left = [...data].find(
      ([, given]) => given.used > 0 && given.used < given.characters.length,
    );
    if (left && !this.hasStopped)
      throw file.syntax.error(
        { offset: left[1].offsetAt(0) },
        `${quoted(file.signals[left[0]].name)} is given more values than ${quoted(name)} takes.`,
      );
    if (!isCall) return;
    [this.characters, this.offsets, this.written] = [characters, offsets, written];
    [this.table, this.touched] = [table, 'all'];
  }

  /**
   * Shifts for as many cycles as the longest data needs. Shorter scan-in data is padded at its
   * start, and shorter scan-out data at its end.
   */
  private shift(
    { block = [] }: Statement,
    after: readonly Statement[],
    data: Map<number, Data>,
    depth: number,
  ): void {
    const usesIn = (statements: readonly Statement[]): Map<number, number> => {
      const uses = new Map<number, number>();
      const parts = statements.filter(({ words }) => /^(V|C|Vector|Condition)$/.test(words[0]));
      for (const assignment of parts.flatMap(({ block: assignments = [] }) => assignments)) {
        const { signals, characters } = this.remembered(assignment);
        this.file.syntax.spend(this.origin, workPerValue * signals.length);
        signals.forEach((signal, position) => {
          if ((characters[position] ?? characters) === '#')
            uses.set(signal, (uses.get(signal) ?? 0) + 1);
        });
      }
      return uses;
    };
    const later = usesIn(after);
    const lengths = [...usesIn(block)].flatMap(([signal, uses]) => {
      const given = data.get(signal);
      if (!given) return [];
      if (uses > 1)
        throw this.file.syntax.unsupported(block[0], 'a Shift that takes two values of one signal');
      const length = given.characters.length - given.used - (later.get(signal) ?? 0);
      return { signal, given, length };
    });
    const count = lengths.reduce((most, { length }) => Math.max(most, length), 0);
    for (const { signal, given, length } of lengths)
      if (!this.compares(signal, given)) given.used -= count - length;
    for (let cycle = 0; cycle < count; cycle++) this.execute(block, data, depth + 1);
  }

  /** An `InOut` signal may be a scan-in or a scan-out, and its data shows which. */
  private compares(signal: number, { characters }: Data): boolean {
    const { direction } = this.file.signals[signal];
    if (direction !== 'InOut') return direction === 'Out';
    return [...(this.table?.[signal] ?? [])].some(
      ([character, defined]) => defined.after('X').expected && characters.includes(character),
    );
  }
}
