import { counted } from '../../../base/wording';
import type { GivenCycle } from '../../../circuit/patterns/given-tests';
import { SourceFile, type SourceText } from '../../../netlist/source';
import { type Column, errorAt, type Place, putBits, type Signals } from './signals';

/** A piece of a text file, and where it starts. */
export interface Word {
  readonly text: string;
  readonly offset: number;
}

export function wordsOf({ text, offset }: Word, pattern = /\S+/g): Word[] {
  return Array.from(text.matchAll(pattern), (match) => ({
    text: match[0],
    offset: offset + match.index,
  }));
}

/** What the readers of line-by-line formats share. */
export class LineFile {
  /** The file's lines, without the blank ones. */
  readonly lines: Word[];
  private readonly file: SourceFile;

  constructor(
    { path, text }: SourceText,
    readonly signals: Signals,
  ) {
    this.file = new SourceFile(path, text);
    this.lines = wordsOf({ text, offset: 0 }, /\S[^\r\n]*/g).map((line) => ({
      ...line,
      text: line.text.trimEnd(),
    }));
  }

  at({ offset }: Pick<Word, 'offset'>): Place {
    return () => this.file.placeAt(offset);
  }

  /** One cycle. Each word holds one or more bits, and together they fill the columns. */
  cycle(
    line: Word,
    stimulus: readonly Word[],
    applied: readonly Column[],
    response: readonly Word[],
    compared: readonly Column[],
  ): GivenCycle {
    const { signals } = this;
    const placeIn =
      (words: readonly Word[]) =>
      (position: number): string => {
        let rest = position;
        const word = words.find(({ text }) => rest < text.length || void (rest -= text.length));
        return this.file.placeAt(word ? word.offset + rest : line.offset);
      };
    const read = (
      words: readonly Word[],
      columns: readonly Column[],
      values: Uint8Array,
      what: string,
    ): Uint8Array => {
      const bits = words.map(({ text }) => text).join('');
      if (bits.length !== columns.length)
        throw errorAt(
          this.at(words[0] ?? line),
          `This ${what} has ${counted(bits.length, 'bit')} for ${counted(columns.length, 'signal')}.`,
        );
      putBits(bits, columns, values, placeIn(words));
      return values;
    };
    const { inputs, outputs } = signals.circuit;
    const loads = applied.some(({ slot }) => slot >= inputs.length);
    return {
      pattern: read(stimulus, applied, signals.newPattern(), 'vector'),
      expected:
        response.length > 0
          ? read(response, compared, signals.newResponse(), 'response')
          : undefined,
      loads,
      unloads: response.length > 0 ? compared.some(({ slot }) => slot >= outputs.length) : loads,
      placeOf: (observed) =>
        observed === undefined
          ? this.at(line)()
          : placeIn(response)(compared.findIndex(({ slot }) => slot === observed)),
    };
  }

  /**
   * Makes each row a test under full scan. If any flop is unscanned, all rows form one sequence.
   */
  testsOf(
    cycles: GivenCycle[],
    applied: readonly Column[],
  ): { tests: GivenCycle[][]; scanned: Uint8Array } {
    if (cycles.length === 0)
      throw errorAt(this.at({ offset: 0 }), 'This file holds no test vectors.');
    const scanned = this.signals.scannedIn(applied);
    return { tests: scanned.includes(0) ? [cycles] : cycles.map((cycle) => [cycle]), scanned };
  }
}
