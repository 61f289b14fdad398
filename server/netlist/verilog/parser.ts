import { limits } from '../limits';
import { type Problem, problemOf, ReadingError } from '../problem';
import type { SourceFile } from '../source';
import { quoted } from '../../base/wording';
import type { Grammar, Parse } from './grammar';
import { GenerateReader } from './generate-syntax';
import { withOpenPinsFilled, withoutParameters } from './instance-syntax';
import { itemsOf, type NameRun } from './item-syntax';
import { headerOf, withoutPortExpressions } from './port-syntax';
import { withoutStrength } from './strengths';
import { spanBetween, type Token } from './lexer';
import { bracketStep, type Preprocessor } from './preprocessor';
import { delayedSignals } from './specify';
import { directions, keywordOf, netTypes, StatementSplitter } from './statements';
import { type Expression, type Item, type ModuleSyntax, type Name, NotNetlist } from './syntax';
import { udpOf, type UdpSyntax } from './udp';

const behaviouralStarts = new Set(['function', 'task']);
const generateStarts = new Set(['generate', 'for', 'if', 'case']);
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

  /** Throws a `ReadingError` if the text is past a limit. */
  parseFile(file: SourceFile, isLibrary: boolean): void {
    this.isLibrary = isLibrary;
    this.preprocessor.open(file);
    const splitter = new StatementSplitter(this.preprocessor);
    for (let tokens = splitter.next(); tokens; tokens = splitter.next()) this.tryStatement(tokens);
    this.reportUnclosed();
    this.isInStrayText = false;
  }

  private tryStatement(tokens: Token[], blockItems?: Item[]): void {
    try {
      this.statement(tokens, blockItems);
    } catch (error) {
      if (error instanceof NotNetlist) (this.open ?? this).rtl ??= error;
      else this.problems.push(problemOf(error));
    }
  }

  private statement(tokens: Token[], blockItems?: Item[]): void {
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
    const items = blockItems ?? this.open.items;
    if (!blockItems) this.open.span.end = tokens[tokens.length - 1].end;
    if (keyword === 'initial') this.open.hasInitialBlock = true;
    if (keyword === 'endmodule') this.open = undefined;
    else if (generateStarts.has(keyword)) this.generate(this.open, tokens, items);
    else if (keyword === 'specify') this.open.items.push(...delayedSignals(tokens));
    else if (keyword !== 'specparam' && keyword !== 'genvar') this.item(this.open, tokens, items);
  }

  private generate(module: ModuleSyntax, tokens: Token[], items: Item[]): void {
    try {
      new GenerateReader(tokens, {
        statement: (statement, blockItems) => this.tryStatement(statement, blockItems),
        expression: this.expression,
      }).read(items);
    } catch (error) {
      if (tokens.some(({ text }, at) => text === '+' && /^[+=]$/.test(tokens[at + 1]?.text)))
        throw new NotNetlist(tokens[0], "SystemVerilog's '++' or '+='");
      this.setAside(module, tokens);
      throw error;
    }
  }

  /** The grammar reads only whole statements, so the expression is put into one. */
  private readonly expression = (tokens: Token[]): Expression => {
    const [first, last] = [tokens[0], tokens[tokens.length - 1]];
    const statement: Token[] = [
      { ...first, kind: 'keyword', text: 'assign' },
      { ...first, kind: 'name' },
      { ...first, kind: 'symbol', text: '=' },
      ...tokens,
      { ...last, kind: 'symbol', text: ';' },
    ];
    const parse = this.grammar.parse(statement, false);
    const [item, another] = parse.kind === 'parsed' ? itemsOf(parse.node, statement) : [];
    if (item?.kind === 'assignment' && !another) return item.value;
    if (parse.kind === 'too-deep') throw syntaxError(parse, tokens);
    const span = spanBetween(first, last);
    throw new ReadingError('syntax', span, 'This expression cannot be read.');
  };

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
    const directives = this.preprocessor.directivesAt(tokens[0]);
    const module: ModuleSyntax = {
      name,
      span,
      directives,
      isCell: this.isLibrary || directives.definesCell,
      portNames: [],
      items: [],
      parameters: [],
      isAnsi: false,
      brokenNames: [],
      instantiated: new Set(),
      tokenCount: tokens.length,
    };
    this.modules.push((this.open = module));
    try {
      const { rest, ports } = withoutPortExpressions(tokens, this.expression);
      const folded = foldNameRuns(rest, 1);
      const parse = this.grammar.parse(folded, true);
      if (parse.kind !== 'parsed') throw syntaxError(parse, folded);
      Object.assign(module, headerOf(parse.node, folded), { portExpressions: ports });
      for (const item of module.items) if (item.kind === 'parameter') module.parameters.push(item);
    } catch (error) {
      if (error instanceof ReadingError) this.setAside(module, tokens.slice(2));
      throw error;
    }
  }

  private item(module: ModuleSyntax, tokens: Token[], items: Item[]): void {
    const tryItem = (statement: Token[]): ReadingError | undefined => {
      try {
        return void this.addItem(module, statement, items);
      } catch (error) {
        if (error instanceof ReadingError && error.problem.rule !== 'too-large') return error;
        throw error;
      }
    };
    const failure = tryItem(tokens);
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
    const lacksOnlySemicolon = last.text !== ';' && !tryItem(completed);
    if (cut) tryItem(tokens.slice(cut));
    if (lacksOnlySemicolon) throw new ReadingError('syntax', last, "Expected ';' after this.");
    this.setAside(module, broken);
    throw (cut && tryItem(broken)) || failure;
  }

  private parses(tokens: readonly Token[]): boolean {
    return this.grammar.parse(tokens, false).kind === 'parsed';
  }

  private addItem(module: ModuleSyntax, written: Token[], items: Item[]): void {
    const { rest: timed, strength } = withoutStrength(written);
    const { rest, parameters } = withoutParameters(timed, this.expression);
    const tokens = rest[0].kind === 'name' ? withOpenPinsFilled(rest) : rest;
    const keyword = keywordOf(tokens[0]);
    const declares = directions.has(keyword) || netTypes.has(keyword);
    const folded = declares ? foldNameRuns(tokens, 0) : tokens;
    const parse = this.grammar.parse(folded, false);
    if (parse.kind !== 'parsed') throw syntaxError(parse, folded);
    // To SystemVerilog `nand2 a, b;` declares variables. In a netlist it is an unfinished instance.
    if (!keyword && folded[folded.length - 2].text !== ')') throw unfinished(tokens);
    const found = itemsOf(parse.node, folded);
    module.tokenCount += written.length;
    for (const item of found) {
      if (item.kind === 'instance' && !item.isPrimitive) module.instantiated.add(item.type.text);
      if (item.kind === 'parameter' && items === module.items) module.parameters.push(item);
      const drives = item.kind === 'instance' || item.kind === 'assignment';
      const whole = parameters && item.kind === 'instance' ? { ...item, parameters } : item;
      items.push(strength && drives ? { ...(whole as typeof item), strength } : whole);
    }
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
  const span = spanBetween(tokens[0], tokens[tokens.length - 1]);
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
