import { InputError } from '../../base/errors';
import { counted, grouped } from '../../base/wording';
import { limits } from '../limits';
import { type Problem, ReadingError } from '../problem';
import type { SourceFile, Sources, SourceText } from '../source';
import { Lexer, type Token } from './lexer';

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
  'timescale default_nettype line pragma unconnected_drive begin_keywords default_decay_time default_trireg_strength'.split(
    ' ',
  ),
);
const ignoredAlone = new Set(
  `resetall nounconnected_drive end_keywords delay_mode_path delay_mode_unit
  delay_mode_zero delay_mode_distributed suppress_faults nosuppress_faults enable_portfaults
  disable_portfaults`.split(/\s+/),
);

/** Gives the tokens of each file with its directives carried out. Macros last from file to file. */
export class Preprocessor {
  /** The first tokens of the modules that stand between `celldefine and `endcelldefine. */
  readonly cellStarts = new Set<Token>();
  private definesCells = false;
  private readonly macros = new Map<string, Macro>();
  private readonly lexers: Lexer[] = [];
  private readonly conditions: Condition[] = [];
  /** Tokens from macros, the next one last, each with the depth of its expansion. */
  private readonly expansion: { token: Token; depth: number }[] = [];
  private readonly included = new Map<string, SourceFile>();
  private depth = 0;
  private added = 0;

  constructor(
    private readonly sources: Sources,
    private readonly problems: Problem[],
    private readonly readInclude?: IncludeReader,
  ) {}

  /** Defines a macro with no body, as `define NAME would. */
  defineEmpty(name: string): void {
    this.macros.set(name, { body: [] });
  }

  open(file: SourceFile): void {
    this.lexers.push(new Lexer(file, this.problems));
  }

  next(): Token | undefined {
    for (let token = this.raw(); token; token = this.raw()) {
      if (token.kind === 'directive') this.tryDirective(token);
      else if (this.isActive) {
        if (this.definesCells && token.text === 'module') this.cellStarts.add(token);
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
    const expanded = this.expansion.pop();
    this.depth = expanded?.depth ?? 0;
    if (expanded) return expanded.token;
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
      if (!(error instanceof ReadingError)) throw error;
      this.problems.push(error.problem);
      this.expansion.length = 0;
      if (error.problem.rule === 'too-large') this.lexers.length = 0;
    }
  }

  private directive(token: Token): void {
    const name = token.text.slice(1);
    if (['ifdef', 'ifndef', 'elsif', 'else', 'endif'].includes(name)) this.branch(name, token);
    else if (name === 'define') this.define(token);
    else if (!this.isActive || ignoredAlone.has(name)) return;
    else if (ignoredWithLine.has(name)) this.lexers.at(-1)?.skipLine();
    else if (name === 'celldefine' || name === 'endcelldefine')
      this.definesCells = name === 'celldefine';
    else if (name === 'undef') this.macros.delete(this.nameAfter(token).text);
    else if (name === 'include') this.include(token);
    else this.expand(name, token);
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
    const lexer = this.lexers[this.lexers.length - 1];
    const body: Token[] = [];
    for (let token = lexer.nextOnLine(); token; token = lexer.nextOnLine()) body.push(token);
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
    const tokens = macro.body.flatMap((token) => {
      const index = token.kind === 'name' ? (macro.parameters?.indexOf(token.text) ?? -1) : -1;
      this.countAdded(values[index]?.length ?? 1, use);
      return values[index] ?? [{ ...token, start: use.start, end: use.end, startsLine: false }];
    });
    for (const token of tokens.reverse()) this.expansion.push({ token, depth });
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

/** 1 for a bracket that opens, -1 for one that closes. */
export function bracketStep({ kind, text }: Token): number {
  if (kind !== 'symbol') return 0;
  if (text === '(' || text === '[' || text === '{') return 1;
  return text === ')' || text === ']' || text === '}' ? -1 : 0;
}
