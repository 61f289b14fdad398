import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Location, Range } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { URI } from 'vscode-uri';
import type { Proofs } from '../../../atpg/combinational/proofs';
import { InputError } from '../../../base/errors';
import { isFormat } from '../../../netlist/format';
import type { SourceText } from '../../../netlist/source';
import type { DesignOverview } from '../../../service/operations/overview';
import { Settings } from '../../../service/options/settings';
import type { DesignOptions } from '../../../service/options/settling';
import type { Place } from '../../../service/report/places';
import { readSourceAfresh } from '../../../service/runtime/design-cache';
import { readReferenced } from '../../../service/runtime/files';
import {
  type DesignSource,
  readingOptionsOf,
  referencedFiles,
  type Stamps,
  stampsOf,
} from '../../../service/runtime/open-design';
import { findProject, projectDesignOf } from '../../../service/runtime/project';
import { perform } from '../../../service/service';
import { Snapshot } from './snapshot';

export function projectOf(uri: string): string | undefined {
  const { scheme, fsPath } = URI.parse(uri);
  return scheme === 'file' ? findProject(path.dirname(fsPath)) : undefined;
}

export const rangeAt = ({ line, column, endLine, endColumn }: Place): Range => ({
  start: { line: line - 1, character: column - 1 },
  end: { line: endLine - 1, character: endColumn - 1 },
});

/** The overview, and why the project file or a library could not be read, if one could not. */
export type Survey = DesignOverview & { readonly failure?: string };

/** A document's text with its settings and its project, as they stand at one moment. An edit makes a new one. */
export class Version {
  readonly uri: string;
  readonly path: string;
  /** What operations work on. */
  readonly design: DesignSource;
  /** The other files that it has read so far, and how they stood on the disk. */
  inputs: Stamps = {};
  /** The background check sets these, in this order. */
  checked: Survey | undefined;
  proofs: Proofs | undefined;
  /** The text alone, which still gives hovers where the set-up is broken. */
  private readonly bare: DesignSource;
  private readonly failure: string | undefined;
  private knownSnapshot: Promise<Snapshot> | undefined;
  private knownSurvey: Promise<Survey> | undefined;

  /** `openText` gives the text of another file, if it is open: that may be newer than the disk. */
  constructor(
    document: Pick<TextDocument, 'uri' | 'languageId' | 'getText'>,
    readonly settings: Settings,
    options: DesignOptions,
    openText: (file: string) => string | undefined,
  ) {
    const { uri, languageId } = document;
    this.uri = uri;
    this.path = URI.parse(uri).fsPath;
    const own = { path: this.path, text: document.getText() };
    const format = isFormat(languageId) ? languageId : undefined;
    this.bare = { files: [own], options: {}, format };
    this.design = { ...this.bare, options };
    const projectFile = projectOf(uri);
    try {
      if (projectFile) {
        this.noteInputs([projectFile]);
        const { files, project } = projectDesignOf([own.path]);
        this.noteInputs(files);
        const textOf = (file: string): SourceText =>
          file === own.path
            ? own
            : { path: file, text: openText(file) ?? readReferenced(file).text };
        this.design = { files: files.map(textOf), options, project, format };
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.failure = error.message;
    }
    this.noteInputs(referencedFiles(readingOptionsOf(this.design)));
  }

  uriOf(file: string): string {
    return file === this.path ? this.uri : pathToFileURL(file).href;
  }

  locationOf(place: Place): Location {
    return { uri: this.uriOf(place.file), range: rangeAt(place) };
  }

  /** The analysis that hover and navigation are answered from. It is made on first need, on this thread. */
  async snapshot(): Promise<Snapshot> {
    const snapshot = await (this.knownSnapshot ??= this.snapshotOf(this.design));
    if (this.checked) snapshot.adopt(this.checked, this.proofs);
    return snapshot;
  }

  /** The same text under other options, as a file of tests may set it up. */
  async snapshotOf(design: DesignSource): Promise<Snapshot> {
    const { value, failure } = await this.orBare(design, readSourceAfresh);
    this.inputs = { ...value.stamps, ...this.inputs };
    const setUp = JSON.stringify([readingOptionsOf(design), failure]);
    const { uri, path: own, settings } = this;
    return new Snapshot({ uri, path: own, setUp, stamps: value.stamps }, value.analysis, settings);
  }

  survey(): Promise<Survey> {
    return (this.knownSurvey ??= this.orBare(this.design, (design) =>
      perform('overview', design, {}),
    ).then(
      ({ value, failure }) => {
        this.inputs = { ...value.stamps, ...this.inputs };
        return { ...value, failure };
      },
      (error: unknown) => {
        // A thread that has died says nothing of the design, so the next request tries again.
        this.knownSurvey = undefined;
        throw error;
      },
    ));
  }

  /** What stands in the way of tests, with its place. With `anyRadix`, of work on the logic alone. */
  async obstacle(anyRadix = false): Promise<string | undefined> {
    const { failure, error, selection } = await this.survey();
    if (failure !== undefined) return `Line 1: ${failure}`;
    if (anyRadix && (!error || error.rule === 'multi-valued')) return undefined;
    if (!error) return selection.refusal;
    const { file, line } = error.place;
    return `${file === this.path ? `Line ${line}` : `${file}, line ${line}`}: ${error.message}`;
  }

  private noteInputs(files: readonly string[]): void {
    this.inputs = { ...this.inputs, ...stampsOf(files.filter((file) => file !== this.path)) };
  }

  private async orBare<Value>(
    design: DesignSource,
    open: (design: DesignSource) => Promise<Value>,
  ): Promise<{ value: Value; failure?: string }> {
    let { failure } = this;
    try {
      if (failure === undefined) return { value: await open(design) };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      failure = error.message;
    }
    return { value: await open(this.bare), failure };
  }
}
