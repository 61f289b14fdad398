import { InputError } from '../../../base/errors';
import { quoted } from '../../../base/wording';
import { limits } from '../../../netlist/limits';
import { type SourceFile, Sources, type SourceText } from '../../../netlist/source';

/** STIL as nested statements. Only `=` has a meaning here. */
export interface Statement {
  readonly offset: number;
  readonly label?: string;
  /** Names are without their quotes, and an expression keeps its own. */
  readonly words: readonly string[];
  /** What follows `=`, and where it starts. */
  readonly value?: { readonly text: string; readonly offset: number };
  readonly block?: readonly Statement[];
}

/** Gives the file that an `Include` in another one names. */
export type IncludeReader = (name: string, includingPath: string) => SourceText;

/**
 * Loops, repeats, calls and includes make a small file stand for a huge one. A unit of work is about
 * a byte of memory or ten nanoseconds, and each character of text pays for some.
 */
const freeWork = 2 ** 28;
const workPerCharacter = 400;
const workPerInclude = 20_000;

/** The statements of a STIL file and of those that it includes. Offsets count through all of them. */
export class StilSyntax {
  readonly statements: readonly Statement[];
  /** The standard lets a reader pass over a statement that starts with one of these. */
  readonly userKeywords = new Set<string>();
  private readonly sources = new Sources();
  private readonly known = new Map<string, SourceFile>();
  private readonly including: string[] = [];
  private workLeft = freeWork;

  constructor(
    source: SourceText,
    private readonly readInclude: IncludeReader,
  ) {
    this.statements = this.parse(source, 0);
  }

  placeAt(offset: number): string {
    return this.sources.fileAt(offset).placeAt(offset);
  }

  error({ offset }: { offset: number }, message: string): InputError {
    return new InputError(`${this.placeAt(offset)}: ${message}`);
  }

  unsupported(place: { offset: number }, what: string): InputError {
    return this.error(place, `Stuckat does not support ${what} in STIL.`);
  }

  spend(place: { offset: number }, work: number): void {
    if (!((this.workLeft -= work) >= 0))
      throw this.error(
        place,
        'This is too large to read: its loops, repeats, calls or includes stand for far more than the file holds.',
      );
  }

  /** The statements that stand in place of an `Include`. */
  included(statement: Statement, depth: number): Statement[] {
    const [, name] = statement.words;
    if (!name) throw this.error(statement, 'An Include names a file.');
    let source: SourceText;
    try {
      source = this.readInclude(name, this.sources.fileAt(statement.offset).path);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw this.error(statement, `${quoted(name)} cannot be included. ${error.message}`);
    }
    if (this.including.includes(source.path))
      throw this.error(statement, `${quoted(name)} includes itself.`);
    if (this.known.has(source.path))
      this.spend(statement, workPerInclude + 50 * source.text.length);
    return this.parse(source, depth + 1, statement).filter(({ words }) => words[0] !== 'STIL');
  }

  private parse(source: SourceText, depth: number, place = { offset: 0 }): Statement[] {
    const { path, text } = source;
    if (depth > limits.nesting)
      throw this.error(place, `Includes nest more than ${limits.nesting} deep.`);
    if (!this.known.has(path)) {
      this.known.set(path, this.sources.add(source));
      this.workLeft += workPerCharacter * text.length;
    }
    this.including.push(path);
    const { base } = this.known.get(path) as SourceFile;
    const statements = new Parser(this, text, base).block(depth, -1);
    this.including.pop();
    return statements;
  }
}

const blank = /(?:\s+|\/\/[^\r\n]*)/y;
const word = /"[^"\r\n]*"(?:\[[\d.]+\])?|(?:[^\s{};=:"'/]|\/(?![/*]))+/y;
const dataEnd = /;|\/[/*]/g;

class Parser {
  private at = 0;

  constructor(
    private readonly syntax: StilSyntax,
    private readonly text: string,
    private readonly base: number,
  ) {}

  /** `opening` is the place of the brace, or -1 for the whole file. */
  block(depth: number, opening: number): Statement[] {
    const { syntax } = this;
    if (depth > limits.nesting)
      throw this.error(opening, `Blocks nest more than ${limits.nesting} deep.`);
    const statements: Statement[] = [];
    while (this.skip()) {
      if (this.text[this.at] === '}' && opening >= 0) return (this.at++, statements);
      const isName = this.text[this.at] === '"';
      const statement = this.statement(depth);
      const { words, label, value } = statement;
      const keyword = value || (isName && label === undefined) ? '' : words[0];
      if (keyword === 'Include')
        for (const included of syntax.included(statement, depth)) statements.push(included);
      else if (keyword === 'UserKeywords')
        for (const name of words.slice(1)) syntax.userKeywords.add(name);
      else if (words.length > 0 && !syntax.userKeywords.has(keyword)) statements.push(statement);
      else if (label !== undefined) statements.push({ offset: statement.offset, label, words: [] });
    }
    if (opening >= 0) throw this.error(opening, 'This block is not closed. Is the file cut short?');
    return statements;
  }

  private error(at: number, message: string): InputError {
    return this.syntax.error({ offset: this.base + at }, message);
  }

  private statement(depth: number): Statement {
    const { text } = this;
    const offset = this.base + this.at;
    let words: string[] = [];
    let label: string | undefined;
    let value: Statement['value'];
    while (this.skip()) {
      const start = this.at;
      const next = text[this.at++];
      if (next === ';') return { offset, label, words, value };
      if (next === '{' && text[this.at] === '*')
        return (this.past('*}', start, 'annotation'), { offset, label, words: [] });
      if (next === '{') return { offset, label, words, value, block: this.block(depth + 1, start) };
      if (next === ':' && words.length === 1) [label, words] = [words[0], []];
      else if (next === "'") words.push(this.expression(start));
      else if (next === '=' && this.skip())
        value = {
          offset: this.base + this.at,
          text: text[this.at] === "'" ? this.expression(this.at++) : this.data(),
        };
      else {
        word.lastIndex = start;
        if (!word.test(text)) throw this.error(start, `Unexpected ${quoted(next)}.`);
        words.push(text.slice(start, (this.at = word.lastIndex)).replaceAll('"', ''));
      }
    }
    throw this.syntax.error({ offset }, 'This statement is not finished. Is the file cut short?');
  }

  /** A quoted name inside may hold an apostrophe. */
  private expression(start: number): string {
    for (let isQuoted = false; this.at < this.text.length;) {
      const next = this.text[this.at++];
      if (next === '"') isQuoted = !isQuoted;
      else if (next === "'" && !isQuoted) return this.text.slice(start, this.at);
    }
    throw this.error(start, 'This expression is not closed.');
  }

  private data(): string {
    const start = this.at;
    for (;;) {
      dataEnd.lastIndex = this.at;
      const end = dataEnd.exec(this.text);
      if (!end)
        throw this.error(start, 'This list of values is not closed. Is the file cut short?');
      this.at = end.index;
      if (end[0] === ';') return this.text.slice(start, this.at);
      // A comment may hold a semicolon.
      this.skip();
    }
  }

  private past(closing: string, start: number, what: string): void {
    const found = this.text.indexOf(closing, this.at);
    if (found < 0) throw this.error(start, `This ${what} is not closed. Is the file cut short?`);
    this.at = found + closing.length;
  }

  /** False at the end of the file. */
  private skip(): boolean {
    for (;;) {
      blank.lastIndex = this.at;
      if (blank.test(this.text)) this.at = blank.lastIndex;
      else if (this.text.startsWith('/*', this.at)) this.past('*/', (this.at += 2) - 2, 'comment');
      else return this.at < this.text.length;
    }
  }
}
