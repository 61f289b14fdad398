import { limits } from '../../../netlist/limits';
import { counted, grouped, quoted } from '../../../base/wording';
import type { StilDefinitions, Waveform } from './stil-definitions';
import type { Statement } from './stil-syntax';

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
  endCall(): void;
  startScan(offset: number): void;
  endScan(): void;
}

interface Data {
  readonly characters: string;
  /**
   * The place of the first character. `stride` is the distance between characters, or 0 where
   * repeats or line breaks hide their places.
   */
  readonly offset: number;
  readonly stride: number;
  used: number;
}

const mostVectors = 100_000_000;
const idle: Waveform = {};
const keywords: Record<string, string | undefined> = {
  WaveformTable: 'W',
  Condition: 'C',
  Fixed: 'F',
  Vector: 'V',
};
const hasShift = ({ block = [] }: Statement): boolean =>
  block.some(({ words }) => words[0] === 'Shift');

/** Runs the patterns of a STIL file, with its procedures, macros and loops. */
export class StilExecution {
  private characters: (string | undefined)[] = [];
  private offsets: number[] = [];
  /** What each signal was last given outside of any data. It pads data that has run out. */
  private written: (string | undefined)[] = [];
  private table: Map<string, Waveform>[] | undefined;
  private readonly assignments = new Map<Statement, { signals: number[]; characters: string }>();
  private steps = 0;
  private origin = 0;

  constructor(
    private readonly file: StilDefinitions,
    private readonly tester: Tester,
  ) {}

  run(): void {
    for (const { block = [] } of this.file.patterns) this.execute(block, new Map(), 0);
  }

  private execute(block: readonly Statement[], data: Map<number, Data>, depth: number): void {
    const { syntax } = this.file;
    for (const statement of block) {
      const { words, label } = statement;
      const keyword = keywords[words[0]] ?? words[0];
      if (depth === 0) this.origin = statement.offset;
      if (depth === 0 && label !== undefined) this.tester.label(label);
      if (depth > limits.nesting)
        throw syntax.error(
          statement,
          'Calls and loops nest too deeply. Does a procedure call itself?',
        );
      if (++this.steps > mostVectors)
        throw syntax.error(
          statement,
          `The patterns run for more than ${grouped(mostVectors)} steps.`,
        );
      if (keyword === 'W') this.table = this.defined(this.file.tables, statement);
      else if (keyword === 'C' || keyword === 'F') this.assign(statement, data);
      else if (keyword === 'V') this.vector(statement, data);
      else if (keyword === 'Call' || keyword === 'Macro')
        this.call(statement, this.defined(this.file.routines[keyword], statement), depth);
      else if (keyword === 'Shift' && depth > 0)
        this.shift(statement, block.slice(block.indexOf(statement) + 1), data, depth);
      else if (keyword === 'Loop' && /^\d+$/.test(words[1])) {
        if (Number(words[1]) > mostVectors / 100)
          throw syntax.error(statement, 'This loop is too long.');
        for (let turn = 0; turn < Number(words[1]); turn++)
          this.execute(statement.block ?? [], data, depth + 1);
      } else if (keyword !== undefined && keyword !== 'ScanChain')
        throw syntax.unsupported(statement, quoted(words.join(' ')));
    }
  }

  private defined<Value>(known: ReadonlyMap<string, Value>, statement: Statement): Value {
    const found = known.get(statement.words[1]);
    if (found) return found;
    throw this.file.syntax.error(statement, `${quoted(statement.words[1] ?? '')} is not defined.`);
  }

  private parsed(assignment: Statement): { signals: number[]; characters: string } {
    const { file } = this;
    if (!assignment.value)
      throw file.syntax.unsupported(assignment, 'an event outside a waveform table');
    return {
      signals: file.resolve(assignment.words[0], assignment),
      characters: file.charactersOf(assignment.value),
    };
  }

  private assign({ block = [] }: Statement, data: Map<number, Data>): void {
    for (const assignment of block) {
      if (!this.assignments.has(assignment))
        this.assignments.set(assignment, this.parsed(assignment));
      const { signals, characters } = this.assignments.get(assignment) ?? this.parsed(assignment);
      if (characters.length !== signals.length && characters !== '#' && characters !== '%')
        throw this.wrongWidth(assignment, characters, signals);
      signals.forEach((signal, position) => {
        const character = characters[position] ?? characters;
        const given = character === '#' || character === '%' ? data.get(signal) : undefined;
        const at = given ? (character === '#' ? given.used++ : 0) : -1;
        if (character !== '#' && character !== '%') this.written[signal] = character;
        this.characters[signal] = given?.characters[at] ?? this.written[signal];
        this.offsets[signal] = given
          ? given.offset + Math.max(0, at) * given.stride
          : (assignment.value?.offset ?? 0);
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
      const waveform = character === undefined ? idle : table[signal].get(character);
      if (waveform && !waveform.unsupportedEvents) return waveform;
      const [place, name] = [{ offset: this.offsets[signal] }, quoted(file.signals[signal].name)];
      throw waveform
        ? file.syntax.unsupported(place, `the waveform (${waveform.unsupportedEvents}) of ${name}`)
        : file.syntax.error(place, `${name} has no waveform ${quoted(character ?? '')}.`);
    };
    this.tester.vector({
      offset: this.origin,
      waveformOf,
      offsetOf: (signal) => this.offsets[signal],
    });
  }

  private call(statement: Statement, routine: Statement, depth: number): void {
    const data = new Map<number, Data>();
    const isScan = hasShift(routine);
    for (const argument of statement.block ?? []) {
      const { signals, characters } = this.parsed(argument);
      if (characters.length % signals.length !== 0)
        throw this.wrongWidth(argument, characters, signals);
      const { text, offset } = argument.value as { text: string; offset: number };
      const stride = text.startsWith(characters) ? signals.length : 0;
      signals.forEach((signal, position) => {
        const own =
          signals.length === 1
            ? characters
            : [...characters].filter((_, at) => at % signals.length === position).join('');
        data.set(signal, {
          characters: own,
          offset: offset + (stride && position),
          stride,
          used: 0,
        });
      });
    }
    const saved =
      statement.words[0] === 'Call' &&
      ([[...this.characters], [...this.offsets], [...this.written], this.table] as const);
    if (isScan) this.tester.startScan(this.origin);
    else if (saved) this.tester.startCall(routine.words[0]);
    this.execute(routine.block ?? [], data, depth + 1);
    if (isScan) this.tester.endScan();
    else if (saved) this.tester.endCall();
    const left = [...data].find(([, { characters, used }]) => used > 0 && used < characters.length);
    if (left)
      throw this.file.syntax.error(
        left[1],
        `${quoted(this.file.signals[left[0]].name)} is given more values than ${quoted(routine.words[0])} takes.`,
      );
    if (saved)
      [this.characters, this.offsets, this.written, this.table] = [
        [...saved[0]],
        [...saved[1]],
        [...saved[2]],
        saved[3],
      ];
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
    const usesIn = (statements: readonly Statement[]): number[] =>
      statements
        .flatMap(({ block: assignments = [] }) => assignments)
        .filter(({ value }) => value)
        .flatMap((assignment) => {
          const { signals, characters } = this.parsed(assignment);
          return signals.filter((_, position) => (characters[position] ?? characters) === '#');
        });
    const later = usesIn(after);
    const lengths = usesIn(block).flatMap((signal) => {
      const given = data.get(signal);
      return given
        ? {
            signal,
            given,
            length:
              given.characters.length -
              given.used -
              later.filter((other) => other === signal).length,
          }
        : [];
    });
    const count = lengths.reduce((most, { length }) => Math.max(most, length), 0);
    for (const { signal, given, length } of lengths)
      if (this.file.signals[signal].direction !== 'Out') given.used -= count - length;
    for (let cycle = 0; cycle < count; cycle++) this.execute(block, data, depth + 1);
  }
}
