import type { Token } from './lexer';
import { bracketStep } from './preprocessor';

const words = (text: string): ReadonlySet<string> => new Set(text.split(/\s+/));

export const directions = words('input output inout');
export const netTypes = words(
  'wire reg tri tri0 tri1 triand trior trireg uwire wand wor supply0 supply1',
);
const boundaries = words('module macromodule endmodule primitive');
const itemStarts = words(`assign always initial specify function task generate defparam
  and nand or nor xor xnor buf not bufif0 bufif1 notif0 notif1 nmos pmos cmos pullup pulldown`);
const procedural = words('always initial for if case');
const blockStarts = words('begin case casex casez fork');
const blockEnds = words('end endcase join');
const enclosures = words('specify function task generate primitive');

export const keywordOf = (token: Token | undefined): string =>
  token?.kind === 'keyword' ? token.text : '';

const isSemicolon = ({ kind, text }: Token): boolean => kind === 'symbol' && text === ';';

const continuesNumber = (start: string, rest: string): boolean =>
  /'s?[bodh]$/i.test(start) || (/^\d+$/.test(start) && /^'s?[bodh]/i.test(rest));

/**
 * Cuts the tokens into module headers and module items. Each is parsed alone, which keeps syntax
 * trees small and a mistake inside its own statement.
 */
export class StatementSplitter {
  private ahead: Token | undefined;

  constructor(private readonly tokens: { next(): Token | undefined }) {
    this.ahead = tokens.next();
  }

  next(): Token[] | undefined {
    if (!this.ahead) return undefined;
    const statement: Token[] = [];
    const first = this.take(statement);
    const keyword = keywordOf(first);
    if (keyword === 'endmodule' || isSemicolon(first)) return statement;
    if (enclosures.has(keyword)) this.takeEnclosed(statement, `end${keyword}`);
    else if (procedural.has(keyword)) this.takeProcedure(statement);
    else this.takeToSemicolon(statement, boundaries.has(keyword));
    return statement;
  }

  private take(statement: Token[]): Token {
    const token = this.ahead as Token;
    const last = statement.length > 0 ? statement[statement.length - 1] : undefined;
    // A macro or a line end may stand between the size, the base and the digits of a number.
    if (
      last?.kind === 'number' &&
      token.kind !== 'symbol' &&
      continuesNumber(last.text, token.text)
    ) {
      const text = last.text + token.text.replaceAll('_', '');
      statement[statement.length - 1] = { ...last, text, end: Math.max(last.end, token.end) };
    } else {
      statement.push(token);
    }
    this.ahead = this.tokens.next();
    return token;
  }

  private get isAtBoundary(): boolean {
    return !this.ahead || boundaries.has(keywordOf(this.ahead));
  }

  private takeEnclosed(statement: Token[], closing: string): void {
    while (!this.isAtBoundary && keywordOf(this.take(statement)) !== closing);
  }

  private takeProcedure(statement: Token[]): void {
    let depth = keywordOf(statement[0]) === 'case' ? 1 : 0;
    while (!this.isAtBoundary) {
      const token = this.take(statement);
      const keyword = keywordOf(token);
      depth +=
        bracketStep(token) + Number(blockStarts.has(keyword)) - Number(blockEnds.has(keyword));
      const mayEnd = isSemicolon(token) || blockEnds.has(keyword);
      if (mayEnd && depth <= 0 && keywordOf(this.ahead) !== 'else') return;
    }
  }

  /** Also stops before a keyword that can only start the next statement. */
  private takeToSemicolon(statement: Token[], isHeader: boolean): void {
    while (this.ahead) {
      const keyword = keywordOf(this.ahead);
      if (keyword) {
        const previous = statement[statement.length - 1];
        const goesOn = directions.has(keywordOf(previous)) || bracketStep(previous) > 0;
        const declares = directions.has(keyword) || (netTypes.has(keyword) && !goesOn);
        const startsItem =
          this.ahead.startsLine && (itemStarts.has(keyword) || (declares && !isHeader));
        if (startsItem || boundaries.has(keyword)) return;
      }
      if (isSemicolon(this.take(statement))) return;
    }
  }
}
