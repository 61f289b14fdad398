import { limits } from '../limits';
import { type Problem, ReadingError } from '../problem';
import type { SourceFile } from '../source';
import { quoted } from '../../base/wording';
import type { Grammar, Parse } from './grammar';
import { headerOf, itemsOf, type NameRun } from './item-syntax';
import type { Token } from './lexer';
import { bracketStep, type Preprocessor } from './preprocessor';
import { delayedSignals } from './specify';
import { directions, keywordOf, netTypes, StatementSplitter } from './statements';
import { type ModuleSyntax, type Name, NotNetlist } from './syntax';
import { udpOf, type UdpSyntax } from './udp';

const behaviouralStarts = new Set('function task generate genvar for if case'.split(' '));
const systemVerilogWords = new Set(
  `logic bit int always_ff always_comb always_latch typedef enum struct import package interface
  class assert property`.split(/\s+/),
);

/** Collects the modules of one or more files. Broken statements are reported and left out. */
export class VerilogParser {
  readonly modules: ModuleSyntax[] = [];
  readonly udps: UdpSyntax[] = [];
  /** Behavioural code outside any module. */
  rtl: NotNetlist | undefined;
  private open: ModuleSyntax | undefined;
  private isInStrayText = false;
  private isLibrary = false;

  constructor(
    private readonly grammar: Grammar,
    private readonly preprocessor: Preprocessor,
    private readonly problems: Problem[],
  ) {}

  parseFile(file: SourceFile, isLibrary: boolean): void {
    this.isLibrary = isLibrary;
    this.preprocessor.open(file);
    const splitter = new StatementSplitter(this.preprocessor);
    for (let tokens = splitter.next(); tokens; tokens = splitter.next()) {
      try {
        this.statement(tokens);
      } catch (error) {
        if (error instanceof ReadingError) this.problems.push(error.problem);
        else if (error instanceof NotNetlist) (this.open ?? this).rtl ??= error;
        else throw error;
      }
    }
    this.reportUnclosed();
    this.isInStrayText = false;
  }

  private statement(tokens: Token[]): void {
    const [first] = tokens;
    const keyword = keywordOf(first);
    if (keyword === 'module' || keyword === 'macromodule') return this.header(tokens);
    if (keyword === 'primitive') return void this.udps.push(udpOf(tokens));
    if (behaviouralStarts.has(keyword)) throw new NotNetlist(first, quoted(keyword));
    if (first.kind === 'symbol' && first.text === ';') return;
    if (!this.open) {
      refuseSystemVerilog(tokens);
      if (this.isInStrayText) return;
      this.isInStrayText = true;
      throw new ReadingError(
        'syntax',
        first,
        `Expected 'module', but found ${quoted(first.text)}.`,
      );
    }
    this.open.span.end = tokens[tokens.length - 1].end;
    if (keyword === 'endmodule') this.open = undefined;
    else if (keyword === 'specify') this.open.items.push(...delayedSignals(tokens));
    else if (keyword !== 'specparam') this.item(this.open, tokens);
  }

  private reportUnclosed(): void {
    if (!this.open) return;
    const message = `Module ${this.open.name.text} has no 'endmodule'. The file may be cut short.`;
    this.problems.push({ rule: 'syntax', span: this.open.name, message });
    this.open = undefined;
  }

  private header(tokens: Token[]): void {
    this.reportUnclosed();
    this.isInStrayText = false;
    const name = tokens[1]?.kind === 'name' ? tokens[1] : { ...tokens[0], text: '(unnamed)' };
    const span = { start: tokens[0].start, end: tokens[tokens.length - 1].end };
    const isCell = this.isLibrary || this.preprocessor.cellStarts.has(tokens[0]);
    this.open = { name, span, isCell, portNames: [], items: [], isAnsi: false, brokenNames: [] };
    this.modules.push(this.open);
    const folded = foldNameRuns(tokens, 1);
    const parse = this.grammar.parse(folded, true);
    if (parse.kind === 'parsed') {
      Object.assign(this.open, headerOf(parse.node, folded));
    } else {
      this.setAside(this.open, tokens.slice(2));
      throw syntaxError(parse, folded);
    }
  }

  private item(module: ModuleSyntax, tokens: Token[]): void {
    const failure = this.tryItem(module, tokens);
    if (!failure) return;
    // A half-typed line runs into the statement after it, which is still good.
    const lineStarts = tokens.flatMap((token, index) =>
      index > 0 && token.startsLine && token.kind === 'name' ? [index] : [],
    );
    const cut = lineStarts
      .slice(-8)
      .find((index) => tokens.length - index > 4 && this.parses(tokens.slice(index)));
    const broken = tokens.slice(0, cut);
    const last = broken[broken.length - 1];
    const completed: Token[] = [...broken, { ...last, kind: 'symbol', text: ';' }];
    const lacksOnlySemicolon = last.text !== ';' && !this.tryItem(module, completed);
    if (cut) this.tryItem(module, tokens.slice(cut));
    if (lacksOnlySemicolon) throw new ReadingError('syntax', last, "Expected ';' after this.");
    this.setAside(module, broken);
    throw (cut && this.tryItem(module, broken)) || failure;
  }

  private parses(tokens: readonly Token[]): boolean {
    return this.grammar.parse(tokens, false).kind === 'parsed';
  }

  private tryItem(module: ModuleSyntax, tokens: Token[]): ReadingError | undefined {
    const keyword = keywordOf(tokens[0]);
    const declares = directions.has(keyword) || netTypes.has(keyword);
    const folded = declares ? foldNameRuns(tokens, 0) : tokens;
    const parse = this.grammar.parse(folded, false);
    if (parse.kind !== 'parsed') return syntaxError(parse, folded);
    // To SystemVerilog `nand2 a, b;` declares variables. In a netlist it is an unfinished instance.
    if (!keyword && folded[folded.length - 2].text !== ')') return unfinished(tokens);
    for (const item of itemsOf(parse.node, folded)) module.items.push(item);
    return undefined;
  }

  private setAside(module: ModuleSyntax, tokens: readonly Token[]): void {
    refuseSystemVerilog(tokens);
    for (const token of tokens) if (token.kind === 'name') module.brokenNames.push(token);
  }
}

function refuseSystemVerilog(tokens: readonly Token[]): void {
  const word = tokens.find(
    ({ kind, text }, index) =>
      kind === 'name' &&
      systemVerilogWords.has(text) &&
      (index === 0 || directions.has(keywordOf(tokens[index - 1]))),
  );
  if (word) throw new NotNetlist(word, `SystemVerilog's ${quoted(word.text)}`);
}

/** Replaces each run of plain names in a list, at the given bracket depth, by its first name. */
function foldNameRuns(tokens: readonly Token[], listDepth: number): NameRun[] {
  const folded: NameRun[] = [];
  const isSymbol = (index: number, symbols: string): boolean =>
    tokens[index]?.kind === 'symbol' && symbols.includes(tokens[index].text);
  const isPlainMember = (index: number): boolean =>
    tokens[index].kind === 'name' && isSymbol(index - 1, ',') && isSymbol(index + 1, ',;)');
  let depth = 0;
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index];
    depth += bracketStep(token);
    if (depth !== listDepth || !isPlainMember(index)) {
      folded.push(token);
      continue;
    }
    const run: Name[] = [token];
    while (index + 2 < tokens.length && isPlainMember(index + 2)) run.push(tokens[(index += 2)]);
    folded.push({ ...token, run });
  }
  return folded;
}

function unfinished(tokens: readonly Token[]): ReadingError {
  const span = { start: tokens[0].start, end: tokens[tokens.length - 1].end };
  return new ReadingError('syntax', span, 'This statement is not finished.');
}

function syntaxError(
  parse: Exclude<Parse, { kind: 'parsed' }>,
  tokens: readonly Token[],
): ReadingError {
  if (parse.kind === 'too-deep') {
    return new ReadingError('too-large', tokens[0], `This nests more than ${limits.nesting} deep.`);
  }
  const open: Token[] = [];
  for (const token of tokens) {
    if (bracketStep(token) > 0) open.push(token);
    else if (bracketStep(token) < 0 && !open.pop()) {
      return new ReadingError('syntax', token, `This '${token.text}' closes nothing.`);
    }
  }
  if (parse.kind === 'missing') {
    return new ReadingError(
      'syntax',
      tokens[parse.after],
      `Expected ${parse.expected} after this.`,
    );
  }
  if (open[0]) return new ReadingError('syntax', open[0], `This '${open[0].text}' is not closed.`);
  if (!['end', ';'].includes(tokens[tokens.length - 1].text)) return unfinished(tokens);
  const token = tokens[Math.min(parse.token, tokens.length - 1)];
  return new ReadingError(
    'syntax',
    token,
    `The statement cannot be read at ${quoted(token.text)}.`,
  );
}
