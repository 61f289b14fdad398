import { pathToFileURL } from 'node:url';
import type { Location, Position, Range } from 'vscode-languageserver';
import type { Proofs } from '../../../atpg/combinational/proofs';
import type { Scope } from '../../../circuit/hierarchy';
import type { Analysis } from '../../../circuit/testability/analysis';
import { blockingErrors, type Diagnostic } from '../../../dft/drc/diagnostics';
import type { Mention, Module } from '../../../netlist/design';
import type { SourceFile, Span } from '../../../netlist/source';
import type { DesignOverview } from '../../../service/operations/overview';
import type { Settings } from '../../../service/options/settings';
import { isNetlist } from '../../../service/report/summary';
import type { Stamps } from '../../../service/runtime/open-design';

interface Origin {
  readonly uri: string;
  readonly path: string;
  /** The options that decide results, in a form that can be compared. */
  readonly setUp: string;
  readonly stamps: Stamps;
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

  get errors(): Diagnostic[] {
    return (this.knownErrors ??= blockingErrors(this.analysis));
  }

  get isNetlist(): boolean {
    return isNetlist(this.analysis);
  }

  /** Takes over what the background check has worked out, unless a file changed between its reading and this one. */
  adopt({ stamps, selection, sequentialScoap }: DesignOverview, proofs: Proofs | undefined): void {
    if (this.proofs || JSON.stringify(stamps) !== JSON.stringify(this.origin.stamps)) return;
    this.isChecked = true;
    this.proofs = proofs;
    this.analysis.scan.selection = selection;
    if (sequentialScoap) this.analysis.sequentialScoap = sequentialScoap;
  }

  /** Whether results for the other version hold for this one. */
  isSameDesignAs(other: Snapshot): boolean {
    const [mine, theirs] = [this, other].map(({ analysis }) => analysis.design.sources.files);
    const hasSameText =
      mine.length === theirs.length && mine.every(({ text }, index) => text === theirs[index].text);
    // An included file is among the texts, so only the stamps of the others count.
    const setUpOf = ({ origin: { setUp, stamps } }: Snapshot): string =>
      JSON.stringify([
        setUp,
        Object.entries(stamps).filter(([file]) => mine.every(({ path }) => path !== file)),
      ]);
    return this === other || (hasSameText && setUpOf(this) === setUpOf(other));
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
