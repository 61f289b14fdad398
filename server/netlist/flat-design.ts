import {
  type Design,
  type Mention,
  type MentionRole,
  Module,
  type Signal,
  type Terminal,
} from './design';
import { FlatMentions } from './flat-mentions';
import type { Format } from './format';
import { limits } from './limits';
import { type Problem, ReadingError } from './problem';
import { type SourceFile, Sources, type SourceText, type Span } from './source';

export interface Word extends Span {
  readonly text: string;
}

/** The name of a design whose text gives it none. */
export const nameOfFile = (path: string): string =>
  (path.split(/[\\/]/).at(-1) as string).replace(/\.(bench|e?blif|isc|a[ai]g)(\.gz)?$/i, '');

/** A design under construction, for the formats that hold one module of single-bit nets. */
export class FlatDesign {
  readonly file: SourceFile;
  readonly module: Module;
  readonly mentions: FlatMentions;
  readonly problems: Problem[] = [];
  private readonly sources = new Sources();

  constructor(
    source: SourceText,
    private readonly format: Format,
  ) {
    this.file = this.sources.add(source);
    const [start, whole] = [0, source.text.length].map((end) => ({ start: 0, end }));
    this.module = new Module(nameOfFile(source.path), start, whole);
    this.mentions = new FlatMentions(this.module);
  }

  get hasTooManyErrors(): boolean {
    return this.problems.length >= limits.readingErrors;
  }

  /** Records the problem that ends a step, if one does. */
  attempt(step: () => void): boolean {
    try {
      step();
      return true;
    } catch (error) {
      if (!(error instanceof ReadingError)) throw error;
      this.problems.push(error.problem);
      return false;
    }
  }

  /** For a format whose first mistake ends the reading, after which any net may lack its driver. */
  readWhole(read: () => void): void {
    if (this.attempt(read)) return;
    for (const signal of this.module.signals.values()) this.module.inBrokenStatements.add(signal);
  }

  /** Notes a place where a net is written, which may be by a number in place of its name. */
  mention(word: Word, role: MentionRole, name = word.text): Terminal & { readonly signal: Signal } {
    const { start, end } = word;
    const signal = this.module.signals.get(name) ?? this.module.addSignal(name, word);
    if (role === 'drives') {
      signal.start = start;
      signal.end = end;
    }
    this.mentions.add(signal.firstNet, start, end, role);
    return { start, end, signal, net: signal.firstNet };
  }

  finish(assumptions: readonly string[] = [], radix?: Design['radix']): Design {
    const { format, sources, module, mentions, problems } = this;
    return {
      format,
      sources,
      fileCount: 1,
      modules: [module],
      top: module,
      get mentions(): readonly Mention[] {
        return mentions.list();
      },
      problems,
      assumptions,
      undefinedCells: [],
      radix,
    };
  }
}
