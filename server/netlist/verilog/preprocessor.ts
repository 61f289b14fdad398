import { InputError } from '../../base/errors';
import { counted, grouped, quoted } from '../../base/wording';
import { limits } from '../limits';
import { type Problem, problemOf, ReadingError } from '../problem';
import { SourceFile, type Sources, type SourceText } from '../source';
import { Lexer, type Token } from './lexer';
import type { Directives } from './syntax';

/** Finds the file that an include names, or throws an InputError. */
export type IncludeReader = (name: string, includingPath: string) => SourceText;

interface Macro {
  readonly parameters?: readonly string[];
  readonly body: readonly Token[];
}

interface Condition {
  readonly opening: Token;
  isActive: boolean;
  wasTaken: boolean;
}

const ignoredWithLine = new Set(
  'timescale line pragma begin_keywords default_decay_time default_trireg_strength'.split(' '),
);
const ignoredAlone = new Set(
  `end_keywords delay_mode_path delay_mode_unit
  delay_mode_zero delay_mode_distributed suppress_faults nosuppress_faults enable_portfaults
  disable_portfaults`.split(/\s+/),
);

const defaultDirectives: Directives = { definesCell: false, netType: 'wire' };
const defaultNetTypes = 'wire tri tri0 tri1 wand triand wor trior trireg uwire none'.split(' ');

/** Gives the tokens of each file with its directives carried out. Macros last from file to file. */
export class Preprocessor {
  private readonly moduleDirectives = new Map<Token, Directives>();
  private directives = defaultDirectives;
  private readonly macros = new Map<string, Macro>();
  private readonly lexers: Lexer[] = [];
  private readonly conditions: Condition[] = [];
  /** What is left of each macro that is being expanded, the innermost last. */
  private readonly expansions: { tokens: Token[]; next: number; depth: number }[] = [];
  private readonly included = new Map<string, SourceFile>();
  private depth = 0;
  private added = 0;

  constructor(
    private readonly sources: Sources,
    private readonly problems: Problem[],
    private readonly readInclude?: IncludeReader,
  ) {}

  /** Takes `NAME` or `NAME=VALUE`. */
  predefine(definition: string): void {
    const { name, value } = partsOfDefinition(definition);
    const problems: Problem[] = [];
    const body = tokensOnLine(new Lexer(new SourceFile('', `${name} ${value}`), problems), true);
    if (problems.length > 0)
      throw new InputError(`The macro ${name} cannot be ${quoted(value)}. ${problems[0].message}`);
    this.macros.set(name, { body });
  }

  /** Takes the first token of a module. */
  directivesAt(start: Token): Directives {
    return this.moduleDirectives.get(start) ?? defaultDirectives;
  }

  open(file: SourceFile): void {
    this.lexers.push(new Lexer(file, this.problems));
  }

  next(): Token | undefined {
    for (let token = this.raw(); token; token = this.raw()) {
      if (token.kind === 'directive') this.tryDirective(token);
      else if (this.isActive) {
        if (token.kind === 'keyword' && (token.text === 'module' || token.text === 'macromodule'))
          this.moduleDirectives.set(token, this.directives);
        return token;
      }
    }
    for (const { opening } of this.conditions.splice(0)) {
      this.problems.push({ rule: 'syntax', span: opening, message: 'This has no `endif.' });
    }
    return undefined;
  }

  private get isActive(): boolean {
    return this.conditions.length === 0 || this.conditions[this.conditions.length - 1].isActive;
  }

  private raw(): Token | undefined {
    while (this.expansions.length > 0) {
      const expansion = this.expansions[this.expansions.length - 1];
      this.depth = expansion.depth;
      if (expansion.next < expansion.tokens.length) return expansion.tokens[expansion.next++];
      this.expansions.pop();
    }
    this.depth = 0;
    while (this.lexers.length > 0 && this.problems.length < limits.readingErrors) {
      const token = this.lexers[this.lexers.length - 1].next();
      if (token) return token;
      this.lexers.pop();
    }
    return undefined;
  }

  private tryDirective(token: Token): void {
    try {
      this.directive(token);
    } catch (error) {
      this.problems.push(problemOf(error));
      this.expansions.length = 0;
    }
  }

  private directive(token: Token): void {
    const name = token.text.slice(1);
    if (['ifdef', 'ifndef', 'elsif', 'else', 'endif'].includes(name)) this.branch(name, token);
    else if (name === 'define') this.define(token);
    else if (!this.isActive || ignoredAlone.has(name)) return;
    else if (ignoredWithLine.has(name)) this.lexers.at(-1)?.skipLine();
    else if (name === 'undef') this.macros.delete(this.nameAfter(token).text);
    else if (name === 'include') this.include(token);
    else {
      const changed = this.changedDirectives(name, token);
      if (changed) this.directives = { ...this.directives, ...changed };
      else this.expand(name, token);
    }
  }

  private changedDirectives(name: string, token: Token): Partial<Directives> | undefined {
    const choice = (words: readonly string[]): number => {
      const index = words.indexOf(this.nameAfter(token).text);
      if (index >= 0) return index;
      throw new ReadingError('syntax', token, `${token.text} takes one of ${words.join(', ')}.`);
    };
    switch (name) {
      case 'celldefine':
      case 'endcelldefine':
        return { definesCell: name === 'celldefine' };
      case 'default_nettype':
        return { netType: defaultNetTypes[choice(defaultNetTypes)] };
      case 'unconnected_drive':
        return { openInputs: choice(['pull0', 'pull1']) as 0 | 1 };
      case 'nounconnected_drive':
        return { openInputs: undefined };
      // Libraries put `resetall inside `celldefine, and still mean a cell.
      case 'resetall':
        return { netType: defaultDirectives.netType, openInputs: undefined };
      default:
        return undefined;
    }
  }

  private nameAfter(directive: Token): Token {
    const token = this.raw();
    if (token?.kind === 'name' || token?.kind === 'keyword') return token;
    throw new ReadingError('syntax', directive, `Expected a name after ${directive.text}.`);
  }

  private branch(name: string, token: Token): void {
    if (name === 'ifdef' || name === 'ifndef') {
      this.conditions.push({ opening: token, isActive: false, wasTaken: !this.isActive });
    }
    const condition = this.conditions.at(-1);
    if (!condition) throw new ReadingError('syntax', token, `${token.text} has no \`ifdef.`);
    if (name === 'endif') {
      this.conditions.pop();
      return;
    }
    const holds =
      name === 'else' || this.macros.has(this.nameAfter(token).text) !== (name === 'ifndef');
    condition.isActive = holds && !condition.wasTaken;
    condition.wasTaken ||= holds;
  }

  private define(directive: Token): void {
    const name = this.nameAfter(directive);
    if (this.depth > 0)
      throw new ReadingError('syntax', directive, 'A macro that defines a macro is not read.');
    const body = tokensOnLine(this.lexers[this.lexers.length - 1]);
    if (!this.isActive) return;
    const hasParameters = body[0]?.text === '(' && body[0].start === name.end;
    const head = hasParameters
      ? body.splice(0, body.findIndex(({ text }) => text === ')') + 1)
      : [];
    const parameters = head.filter(({ kind }) => kind === 'name').map(({ text }) => text);
    this.macros.set(name.text, { parameters: hasParameters ? parameters : undefined, body });
  }

  private include(directive: Token): void {
    const name = this.raw();
    const includingPath = this.sources.fileAt(directive.start).path;
    if (name?.kind !== 'string') {
      throw new ReadingError('syntax', directive, 'Expected a quoted file name after `include.');
    }
    const key = `${includingPath}\n${name.text}`;
    let file = this.included.get(key);
    if (file) {
      this.countAdded(1 + file.text.length / 4, name);
    } else {
      try {
        if (!this.readInclude) throw new InputError('Included files cannot be read here.');
        file = this.sources.add(this.readInclude(name.text.slice(1, -1), includingPath));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        throw new ReadingError('hierarchy', name, error.message);
      }
      this.included.set(key, file);
    }
    // A file may include itself once, since an `ifndef guard ends the second reading.
    const { path } = file;
    const timesOpen = this.lexers.filter((lexer) => lexer.file.path === path).length;
    if (timesOpen > 1 || this.lexers.length > limits.nesting) {
      throw new ReadingError('hierarchy', name, `${name.text} includes itself without end.`);
    }
    this.open(file);
  }

  private expand(name: string, use: Token): void {
    const macro = this.macros.get(name);
    if (!macro) throw new ReadingError('syntax', use, `The macro ${use.text} is not defined.`);
    const depth = this.depth + 1;
    if (depth > limits.nesting) {
      throw new ReadingError('syntax', use, `The macro ${use.text} expands without end.`);
    }
    const values = macro.parameters ? this.macroArguments(use, macro.parameters.length) : [];
    const tokens: Token[] = [];
    for (const { kind, text } of macro.body) {
      const value = kind === 'name' ? values[macro.parameters?.indexOf(text) ?? -1] : undefined;
      this.countAdded(value?.length ?? 1, use);
      if (value) for (const token of value) tokens.push(token);
      else tokens.push({ kind, text, start: use.start, end: use.end, startsLine: false });
    }
    this.expansions.push({ tokens, next: 0, depth });
  }

  private macroArguments(use: Token, wanted: number): Token[][] {
    const values: Token[][] = [[]];
    let depth = this.raw()?.text === '(' ? 1 : 0;
    for (let token; depth > 0 && (token = this.raw());) {
      depth += bracketStep(token);
      if (depth === 1 && token.text === ',') values.push([]);
      else if (depth > 0) values[values.length - 1].push(token);
      else if (values.length === Math.max(wanted, 1)) return values;
    }
    throw new ReadingError('syntax', use, `${use.text} takes ${counted(wanted, 'argument')}.`);
  }

  private countAdded(count: number, at: Token): void {
    this.added += count;
    if (this.added > limits.expandedTokens) {
      const message = `Macros and includes add more than ${grouped(limits.expandedTokens)} tokens.`;
      throw new ReadingError('too-large', at, message);
    }
  }
}

export function partsOfDefinition(definition: string): { name: string; value: string } {
  const [name] = definition.split('=', 1);
  return { name, value: definition.slice(name.length + 1) };
}

function tokensOnLine(lexer: Lexer, skipsFirst = false): Token[] {
  if (skipsFirst) lexer.next();
  const tokens: Token[] = [];
  for (let token = lexer.nextOnLine(); token; token = lexer.nextOnLine()) tokens.push(token);
  return tokens;
}

/** 1 for a bracket that opens, -1 for one that closes. */
export function bracketStep({ kind, text }: Token): number {
  if (kind !== 'symbol') return 0;
  if (text === '(' || text === '[' || text === '{') return 1;
  return text === ')' || text === ']' || text === '}' ? -1 : 0;
}
