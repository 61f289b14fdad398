import { ReadingError } from '../problem';
import type { Word } from '../flat-design';
import type { SourceFile } from '../source';
import { quoted } from '../../base/wording';

const wordPattern = /[^\s(),=#\p{Cc}]+/uy;
const blankPattern = /[^\S\r\n]*/y;
const restOfLine = /[^\r\n]*/y;

export function isBenchName(text: string): boolean {
  wordPattern.lastIndex = 0;
  return wordPattern.test(text) && wordPattern.lastIndex === text.length;
}

/** The words and punctuation of a `.bench` file, line by line. */
export class BenchScanner {
  private offset = 0;
  private lastEnd = 0;

  constructor(private readonly file: SourceFile) {}

  /** The position just after the last word or symbol taken. */
  get end(): number {
    return this.file.base + this.lastEnd;
  }

  /** Moves past blank lines and comments. False at the end of the file. */
  findStatement(): boolean {
    while (this.atLineEnd()) {
      this.skipLine();
      if (this.offset >= this.file.text.length) return false;
      this.offset++;
    }
    return true;
  }

  skipLine(): void {
    this.match(restOfLine);
  }

  atLineEnd(): boolean {
    const next = this.peek();
    return next === '\n' || next === '\r' || next === '#' || next === undefined;
  }

  /**
   * Goes on to the next line inside an open list, unless that line is a statement of its own:
   * then the list is only half typed, and must not swallow its neighbour.
   */
  continueList(): void {
    if (!this.atLineEnd()) return;
    const { offset, lastEnd } = this;
    const goesOn = this.findStatement();
    const resume = this.offset;
    const startsStatement = this.word() && (this.peek() === '=' || this.peek() === '(');
    this.offset = goesOn && !startsStatement ? resume : offset;
    this.lastEnd = lastEnd;
  }

  word(): Word | undefined {
    this.peek();
    const start = this.offset;
    // Nearly all names are plain ASCII, and this loop reads them faster than the regular
    // expression.
    const { text, base } = this.file;
    let code = text.charCodeAt(start);
    while (code > 61 ? code < 127 : code >= 45 && code < 61) code = text.charCodeAt(++this.offset);
    if (code !== 32 && code !== 40 && code !== 41 && code !== 44) this.match(wordPattern);
    if (this.offset === start) return undefined;
    this.lastEnd = this.offset;
    return { text: text.slice(start, this.offset), start: base + start, end: base + this.offset };
  }

  accept(symbol: string): boolean {
    if (this.peek() !== symbol) return false;
    this.lastEnd = ++this.offset;
    return true;
  }

  expected(what: string): ReadingError {
    if (this.atLineEnd()) {
      const span = { start: Math.max(this.file.base, this.end - 1), end: this.end };
      return new ReadingError('syntax', span, `Expected ${what}, but the line ends.`);
    }
    const start = this.file.base + this.offset;
    const found = this.word() ?? { text: this.file.text[this.offset], start, end: start + 1 };
    return new ReadingError('syntax', found, `Expected ${what}, but found ${quoted(found.text)}.`);
  }

  private peek(): string | undefined {
    const { text } = this.file;
    while (text.charCodeAt(this.offset) === 32) this.offset++;
    const code = text.charCodeAt(this.offset);
    if ((code < 32 && code !== 10) || code > 126) this.match(blankPattern);
    return text[this.offset];
  }

  private match(pattern: RegExp): void {
    pattern.lastIndex = this.offset;
    if (pattern.test(this.file.text)) this.offset = pattern.lastIndex;
  }
}
