import { ReadingError } from '../problem';
import { quoted } from '../../base/wording';
import { checkNesting } from './expression-syntax';
import type { Token } from './lexer';
import { bracketStep } from './preprocessor';
import { keywordOf, StatementSplitter } from './statements';
import type { Assignment, Block, Choice, Expression, Item, Loop } from './syntax';

/** How the parts of a generate construct that are ordinary Verilog get read. */
export interface PartReader {
  statement(tokens: Token[], items: Item[]): void;
  expression(tokens: Token[]): Expression;
}

const isSymbol = (token: Token | undefined, text: string): boolean =>
  token?.kind === 'symbol' && token.text === text;

/** Reads the loops, choices and blocks of a generate region, or of one construct outside any. */
export class GenerateReader {
  private at = 0;
  private depth = 0;

  constructor(
    private readonly tokens: readonly Token[],
    private readonly parts: PartReader,
  ) {}

  read(items: Item[]): void {
    if (!this.accept('generate')) this.item(items);
    else while (!this.accept('endgenerate')) this.item(items);
    if (this.at < this.tokens.length) throw this.unexpected('the end of the statement');
  }

  private item(items: Item[]): void {
    const first = this.tokens[this.at];
    const keyword = keywordOf(first);
    if (!first || keyword === 'else' || keyword.startsWith('end'))
      throw this.unexpected(first ? 'a statement' : "'end' or 'endgenerate'");
    checkNesting(++this.depth, first);
    if (keyword === 'for') items.push(this.loop());
    else if (keyword === 'if') items.push(this.ifChoice());
    else if (keyword === 'case') items.push(this.caseChoice());
    else if (keyword === 'begin') {
      const block = this.block();
      if (block.name)
        items.push({ kind: 'choice', branches: [{ block }], ...this.spanFrom(first) });
      else for (const item of block.items) items.push(item);
    } else {
      let ahead = this.at;
      const statement = new StatementSplitter({ next: () => this.tokens[ahead++] }).next() ?? [];
      // The splitter reads one token ahead.
      this.at = ahead - 1;
      this.parts.statement(statement, items);
    }
    this.depth--;
  }

  private block(): Block {
    const items: Item[] = [];
    if (!this.accept('begin')) {
      this.item(items);
      return { items, isBare: true };
    }
    const name = this.label();
    while (!this.accept('end')) this.item(items);
    this.label();
    return { name, items, isBare: false };
  }

  private label(): Token | undefined {
    if (!this.accept(':')) return undefined;
    if (this.tokens[this.at]?.kind !== 'name') throw this.unexpected('a name');
    return this.tokens[this.at++];
  }

  private loop(): Loop {
    const from = this.at++;
    this.expect('(');
    this.accept('genvar');
    const initial = this.assignment(';');
    const condition = this.expression(';');
    const step = this.assignment(')');
    const block = this.block();
    const span = this.spanFrom(this.tokens[from]);
    return { kind: 'loop', initial, condition, step, block, tokenCount: this.at - from, ...span };
  }

  private assignment(closing: string): Assignment {
    const target = this.expression('=');
    const value = this.expression(closing);
    return { kind: 'assignment', target, value, start: target.start, end: value.end };
  }

  private ifChoice(): Choice {
    const first = this.tokens[this.at++];
    this.expect('(');
    const branches: Choice['branches'] = [{ labels: [this.expression(')')], block: this.block() }];
    if (this.accept('else')) branches.push({ block: this.block() });
    return { kind: 'choice', branches, ...this.spanFrom(first) };
  }

  private caseChoice(): Choice {
    const first = this.tokens[this.at++];
    this.expect('(');
    const subject = this.expression(')');
    const branches: Choice['branches'] = [];
    while (!this.accept('endcase')) {
      let labels: Expression[] | undefined;
      if (this.accept('default')) this.accept(':');
      else {
        labels = [];
        do labels.push(this.expression(',', ':'));
        while (this.tokens[this.at - 1].text === ',');
      }
      branches.push({ labels, block: this.block() });
    }
    return { kind: 'choice', subject, branches, ...this.spanFrom(first) };
  }

  /** Reads up to and past one of the symbols, where it stands outside brackets and `?:`. */
  private expression(...closings: string[]): Expression {
    const from = this.at;
    for (let depth = 0, questions = 0; this.at < this.tokens.length && depth >= 0; this.at++) {
      const token = this.tokens[this.at];
      if (depth === 0 && isSymbol(token, '?')) questions++;
      else if (depth === 0 && questions > 0 && isSymbol(token, ':')) questions--;
      else if (depth === 0 && this.at > from && closings.some((text) => isSymbol(token, text)))
        return this.parts.expression(this.tokens.slice(from, this.at++));
      depth += bracketStep(token);
    }
    this.at = from;
    throw this.unexpected(`a value and then '${closings[closings.length - 1]}'`);
  }

  private accept(text: string): boolean {
    const token = this.tokens[this.at];
    const isThere = token?.text === text && token.kind !== 'name';
    if (isThere) this.at++;
    return isThere;
  }

  private expect(text: string): void {
    if (!this.accept(text)) throw this.unexpected(`'${text}'`);
  }

  private spanFrom({ start }: Token): { start: number; end: number } {
    return { start, end: this.tokens[this.at - 1].end };
  }

  private unexpected(wanted: string): ReadingError {
    const found = this.tokens[this.at];
    return found
      ? new ReadingError('syntax', found, `Expected ${wanted}, but found ${quoted(found.text)}.`)
      : new ReadingError('syntax', this.tokens[this.at - 1], `Expected ${wanted} after this.`);
  }
}
