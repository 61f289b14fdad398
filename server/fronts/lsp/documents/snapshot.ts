import { pathToFileURL } from 'node:url';
import type { Location, Position, Range } from 'vscode-languageserver';
import type { Proofs } from '../../../atpg/combinational/proofs';
import type { Scope } from '../../../circuit/hierarchy';
import { type Mention, type Module } from '../../../netlist/design';
import type { SourceFile, Span } from '../../../netlist/source';
import { blockingErrors, type Diagnostic } from '../../../dft/drc/diagnostics';
import type { Analysis } from '../../../circuit/testability/analysis';
import type { Settings } from './settings';
import type { DesignOptions } from '../../../service/runtime/open-design';

interface Origin {
  readonly uri: string;
  readonly path: string;
  /** All but the text that decides results, in a form that can be compared. */
  readonly setUp: string;
  readonly options: DesignOptions;
  /** Why the project file or a library could not be read. */
  readonly failure?: string;
  /** The other files that were read, and how they stood on the disk. */
  readonly inputs: ReadonlyMap<string, string>;
}

/** One version of an open document, analysed, with the ways between its text and its nets. */
export class Snapshot {
  /** Arrives later, from the background. */
  proofs: Proofs | undefined;
  /** The background rules have run on this version. */
  isChecked = false;
  readonly uri: string;
  /** The open document, among the files of its design. */
  readonly file: SourceFile;
  private knownErrors: Diagnostic[] | undefined;
  private scopesByModule: Map<Module, Scope[]> | undefined;

  constructor(
    private readonly origin: Origin,
    readonly analysis: Analysis,
    readonly settings: Settings,
  ) {
    this.uri = origin.uri;
    this.file = analysis.design.sources.files.find(
      ({ path }) => path === origin.path,
    ) as SourceFile;
  }

  get inputs(): Origin['inputs'] {
    return this.origin.inputs;
  }

  /** The settings and the project file together. */
  get options(): DesignOptions {
    return this.origin.options;
  }

  /** Equal for two analyses of one version, unless a file changed on the disk between them. */
  get fingerprint(): string {
    return JSON.stringify([this.origin.setUp, [...this.inputs]]);
  }

  get errors(): Diagnostic[] {
    return (this.knownErrors ??= this.setUpError
      ? [this.setUpError]
      : blockingErrors(this.analysis));
  }

  get setUpError(): Diagnostic | undefined {
    const span = { start: this.file.base, end: this.file.base };
    return this.origin.failure === undefined
      ? undefined
      : { rule: 'library', severity: 'error', span, message: this.origin.failure };
  }

  /** RTL, headers and testbenches share the language with netlists, and are other extensions' business. */
  get isNetlist(): boolean {
    const { design, circuit } = this.analysis;
    if (design.format === 'bench' || design.rtl) return !design.rtl;
    const hasGates = design.modules.some(({ cells }) =>
      cells.some(({ type }) => type.origin === 'primitive' || type.origin === 'library'),
    );
    if (hasGates || design.problems.some(({ rule }) => rule === 'too-large')) return true;
    // A module that only wires up others is RTL, unless they look like the cells of a missing library.
    const { undefinedCells } = design;
    return (
      circuit.network.observed.length > 0 &&
      (undefinedCells.length === 0 || undefinedCells.some(({ looksLikeGate }) => looksLikeGate))
    );
  }

  /** Whether results for the other version hold for this one. */
  isSameDesignAs(other: Snapshot): boolean {
    const [mine, theirs] = [this, other].map(({ analysis }) => analysis.design.sources.files);
    const hasSameText =
      mine.length === theirs.length && mine.every(({ text }, index) => text === theirs[index].text);
    return this === other || (hasSameText && this.origin.setUp === other.origin.setUp);
  }

  rangeOf({ start, end }: Span): Range {
    const file = this.analysis.design.sources.fileAt(start);
    return {
      start: file.lineColumnAt(start),
      end: file.lineColumnAt(file.holds(end) ? end : start),
    };
  }

  locationOf(span: Span): Location {
    const file = this.analysis.design.sources.fileAt(span.start);
    return {
      uri: file === this.file ? this.uri : pathToFileURL(file.path).href,
      range: this.rangeOf(span),
    };
  }

  mentionAt(position: Position): Mention | undefined {
    const at = this.file.positionAt(position);
    let best: Mention | undefined;
    for (const mention of this.analysis.design.mentions) {
      if (mention.start > at || at > mention.selectEnd) continue;
      if (!best || this.scopesOf(best.signal.module).length === 0) best = mention;
    }
    return best;
  }

  /** In source order, one for each place. */
  mentionsIn(range?: Range): Mention[] {
    const start = range ? this.file.positionAt(range.start) : this.file.base;
    const end = range ? this.file.positionAt(range.end) : this.file.base + this.file.text.length;
    const found = this.analysis.design.mentions.filter(
      (mention) => mention.end >= start && mention.start <= end,
    );
    return found
      .sort((a, b) => a.start - b.start)
      .filter((mention, index) => mention.start !== found[index - 1]?.start);
  }

  /** The instances of a module in the flattened design. */
  scopesOf(module: Module): readonly Scope[] {
    if (!this.scopesByModule) {
      this.scopesByModule = new Map(this.analysis.design.modules.map((known) => [known, []]));
      for (const scope of this.analysis.circuit.wiring.hierarchy.scopes)
        this.scopesByModule.get(scope.module)?.push(scope);
    }
    return this.scopesByModule.get(module) ?? [];
  }

  /** The flat nets that a mention stands for in one instance, the leftmost bit first. By default, in the first. */
  netsOf(
    { signal, net, width }: Mention,
    scope: Scope | undefined = this.scopesOf(signal.module)[0],
  ): number[] {
    const { hierarchy } = this.analysis.circuit.wiring;
    return scope
      ? Array.from({ length: width }, (_, bit) => hierarchy.netIn(scope, net + bit))
      : [];
  }
}
