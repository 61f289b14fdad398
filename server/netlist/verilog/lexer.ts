import type { Problem } from '../problem';
import type { SourceFile, Span } from '../source';
import { quoted } from '../../base/wording';

export type TokenKind = 'name' | 'keyword' | 'number' | 'string' | 'symbol' | 'directive';

export interface Token extends Span {
  readonly kind: TokenKind;
  /** An escaped name is without its backslash, and a number without blanks. */
  readonly text: string;
  readonly startsLine: boolean;
}

/** The reserved words that a netlist of Verilog-2005 can hold. */
const keywords: ReadonlySet<string> = new Set(
  `always and assign automatic begin buf bufif0 bufif1 case casex casez cmos deassign default
  defparam disable edge else end endcase endfunction endgenerate endmodule endprimitive endspecify
  endtable endtask event for force forever fork function generate genvar highz0 highz1 if ifnone
  initial inout input integer join localparam macromodule module nand negedge nmos nor not notif0
  notif1 or output parameter pmos posedge primitive pull0 pull1 pulldown pullup rcmos real realtime
  reg release repeat rnmos rpmos rtran rtranif0 rtranif1 scalared signed specify specparam strong0
  strong1 supply0 supply1 table task time tran tranif0 tranif1 tri tri0 tri1 triand trior trireg
  uwire vectored wait wand weak0 weak1 while wire wor xnor xor`.split(/\s+/),
);

/** Words that we read as names but escape when writing, because other tools reserve them. */
const reservedElsewhere: ReadonlySet<string> = new Set(
  `cell config design endconfig incdir include instance liblist library noshowcancelled use unsigned
  pulsestyle_ondetect pulsestyle_onevent showcancelled small medium large bool wone wreal accept_on
  alias always_comb always_ff always_latch assert assume before bind bins binsof bit break byte
  chandle checker class clocking const constraint context continue cover covergroup coverpoint cross
  dist do endchecker endclass endclocking endgroup endinterface endpackage endprogram endproperty
  endsequence enum eventually expect export extends extern final first_match foreach forkjoin global
  iff ignore_bins illegal_bins implements implies import inside int interconnect interface intersect
  join_any join_none let local logic longint matches modport nettype new nexttime null package
  packed priority program property protected pure rand randc randcase randsequence ref reject_on
  restrict return s_always s_eventually s_nexttime s_until s_until_with sequence shortint shortreal
  soft solve static string strong struct super sync_accept_on sync_reject_on tagged this throughout
  timeprecision timeunit type typedef union unique unique0 until until_with untyped var virtual void
  wait_order weak wildcard with within`.split(/\s+/),
);

const patterns = {
  name: /[A-Za-z_$][\w$]*/y,
  escaped: /\\[^\s\p{Cc}]+/uy,
  directive: /`\w+/y,
  number:
    /(?:\d[\d_]*[ \t]*)?'[sS]?[bodhBODH](?:[ \t]*[\w?]+|(?=[ \t]*[`\r\n]))|\d[\d_]*(?:\.\d+)?(?:[eE][-+]?\d+)?|'[01xzXZ]/y,
  string: /"(?:[^"\\\r\n]|\\.)*"/y,
  symbol:
    /[=!]==?|<<<?|>>>?|[<>]=|&&&?|\|\||~[&|^]|\^~|\*\*|[-+]:|[-=*]>|::|[-+*/%&|^~!<>=?:#@.']/y,
  restOfLine: /[^\r\n]*/y,
  blank: /\s/y,
};

/** A macro can put its arguments in any order, so the last token may stand first in the text. */
export const spanBetween = (first: Span, last: Span): Span =>
  first.start < last.end
    ? { start: first.start, end: last.end }
    : { start: last.start, end: first.end };

/** A name as it must be written: escaped, with its closing blank, unless it is plain. */
export function verilogName(name: string): string {
  return /^[A-Za-z_][\w$]*$/.test(name) && !keywords.has(name) && !reservedElsewhere.has(name)
    ? name
    : `\\${name} `;
}

/** Splits one file into tokens, without its comments and attributes. */
export class Lexer {
  private offset = 0;
  private startsLine = true;

  constructor(
    readonly file: SourceFile,
    private readonly problems: Problem[],
  ) {}

  next(): Token | undefined {
    const { text } = this.file;
    while (this.skipBlanks()) {
      const start = this.offset;
      const first = text[start];
      if ('(),;[]{}'.includes(first)) {
        this.offset++;
        return this.token('symbol', start, first);
      }
      if (this.match(patterns.name)) {
        const word = text.slice(start, this.offset);
        return this.token(keywords.has(word) || first === '$' ? 'keyword' : 'name', start, word);
      }
      if (this.match(patterns.escaped)) {
        return this.token('name', start, text.slice(start + 1, this.offset));
      }
      if (this.match(patterns.number)) {
        return this.token('number', start, text.slice(start, this.offset).replace(/[ \t_]/g, ''));
      }
      for (const kind of ['symbol', 'directive', 'string'] as const) {
        if (this.match(patterns[kind]))
          return this.token(kind, start, text.slice(start, this.offset));
      }
      const isQuote = first === '"';
      this.report(
        start,
        1,
        isQuote ? 'This string is not closed.' : `Unexpected ${quoted(first)}.`,
      );
      if (isQuote) this.skipLine();
      else this.offset++;
    }
    return undefined;
  }

  /** The next token, only if it is on this line. */
  nextOnLine(): Token | undefined {
    return this.skipBlanks() && !this.startsLine ? this.next() : undefined;
  }

  skipLine(): void {
    this.match(patterns.restOfLine);
  }

  private token(kind: TokenKind, start: number, text: string): Token {
    const { startsLine } = this;
    const { base } = this.file;
    this.startsLine = false;
    return { kind, text, start: base + start, end: base + this.offset, startsLine };
  }

  /** False at the end of the file. */
  private skipBlanks(): boolean {
    const { text } = this.file;
    while (this.offset < text.length) {
      const first = text[this.offset];
      if (first === ' ' || first === '\t') {
        this.offset++;
        continue;
      }
      const second = text[this.offset + 1];
      if (first === '\n' || first === '\r') {
        this.startsLine = true;
        this.offset++;
      } else if (first === '/' && second === '/') {
        this.skipLine();
      } else if (first === '/' && second === '*') {
        this.skipPast('*/', 'comment');
      } else if (first === '(' && second === '*' && !this.isEventWildcard()) {
        this.skipPast('*)', 'attribute');
      } else if (first === '\\' && (second === '\n' || second === '\r')) {
        this.offset += text.startsWith('\r\n', this.offset + 1) ? 3 : 2;
      } else if ((first > ' ' && first <= '~') || !this.match(patterns.blank)) {
        return true;
      }
    }
    return false;
  }

  /** `@(*)` opens like an attribute. */
  private isEventWildcard(): boolean {
    return /^\s*\)/.test(this.file.text.slice(this.offset + 2, this.offset + 10));
  }

  private skipPast(closing: string, what: string): void {
    const found = this.file.text.indexOf(closing, this.offset + 2);
    if (found < 0) this.report(this.offset, 2, `This ${what} is not closed.`);
    this.offset = found < 0 ? this.file.text.length : found + 2;
  }

  private match(pattern: RegExp): boolean {
    pattern.lastIndex = this.offset;
    if (!pattern.test(this.file.text)) return false;
    this.offset = pattern.lastIndex;
    return true;
  }

  private report(offset: number, length: number, message: string): void {
    const start = this.file.base + offset;
    // A run of stray characters is one mistake.
    const last = this.problems.at(-1);
    if (last?.span.end === start) {
      this.problems[this.problems.length - 1] = {
        ...last,
        span: { ...last.span, end: start + length },
      };
    } else {
      this.problems.push({ rule: 'syntax', span: { start, end: start + length }, message });
    }
  }
}
