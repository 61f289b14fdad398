import { InputError } from '../../../base/errors';
import { quoted } from '../../../base/wording';
import { limits } from '../../../netlist/limits';
import { SourceFile, type SourceText } from '../../../netlist/source';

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

const blank = /(?:\s+|\/\/[^\r\n]*)/y;
const word = /"[^"\r\n]*"(?:\[[\d.]+\])?|[^\s{};=:"']+/y;

export class StilSyntax {
  readonly statements: readonly Statement[];
  private readonly file: SourceFile;
  private readonly text: string;
  private at = 0;

  constructor({ path, text }: SourceText) {
    this.file = new SourceFile(path, (this.text = text));
    this.statements = this.block(0, -1);
  }

  placeAt(offset: number): string {
    return this.file.placeAt(offset);
  }

  error({ offset }: { offset: number }, message: string): InputError {
    return new InputError(`${this.placeAt(offset)}: ${message}`);
  }

  unsupported(place: { offset: number }, what: string): InputError {
    return this.error(place, `Stuckat does not support ${what} in STIL.`);
  }

  /** `opening` is the place of the brace, or -1 for the whole file. */
  private block(depth: number, opening: number): Statement[] {
    if (depth > limits.nesting)
      throw this.error({ offset: opening }, `Blocks nest more than ${limits.nesting} deep.`);
    const statements: Statement[] = [];
    while (this.skip()) {
      if (this.text[this.at] === '}' && opening >= 0) return (this.at++, statements);
      const statement = this.statement(depth);
      if (statement.words.length > 0 || statement.label !== undefined) statements.push(statement);
    }
    if (opening >= 0)
      throw this.error({ offset: opening }, 'This block is not closed. Is the file cut short?');
    return statements;
  }

  private statement(depth: number): Statement {
    const { text } = this;
    const offset = this.at;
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
          offset: this.at,
          text: text[this.at] === "'" ? this.expression(this.at++) : this.data(),
        };
      else {
        word.lastIndex = start;
        if (!word.test(text)) throw this.error({ offset: start }, `Unexpected ${quoted(next)}.`);
        words.push(text.slice(start, (this.at = word.lastIndex)).replaceAll('"', ''));
      }
    }
    throw this.error({ offset }, 'This statement is not finished. Is the file cut short?');
  }

  /** A quoted name inside may hold an apostrophe. */
  private expression(start: number): string {
    for (let isQuoted = false; this.at < this.text.length;) {
      const next = this.text[this.at++];
      if (next === '"') isQuoted = !isQuoted;
      else if (next === "'" && !isQuoted) return this.text.slice(start, this.at);
    }
    throw this.error({ offset: start }, 'This expression is not closed.');
  }

  private data(): string {
    const start = this.at;
    this.past(';', start, 'list of values');
    return this.text.slice(start, --this.at);
  }

  private past(closing: string, start: number, what: string): void {
    const found = this.text.indexOf(closing, this.at);
    if (found < 0)
      throw this.error({ offset: start }, `This ${what} is not closed. Is the file cut short?`);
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
