import type { Diagnostic } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { InputError } from '../../../base/errors';
import type { Progress } from '../../../base/monitor';
import type { ModelName } from '../../../circuit/patterns/model-options';
import type { TestResults } from '../../../circuit/patterns/results';
import type { TestRun } from '../../../service/operations/test-run';
import { Settings } from '../../../service/options/settings';
import { designOptions, modelOptions } from '../../../service/options/table';
import type { Supervision } from '../../../service/runtime/control';
import { areCurrent } from '../../../service/runtime/open-design';
import { forgetDesign } from '../../../service/runtime/operation-threads';
import { BackgroundCheck } from './background-check';
import { LatestRequests } from './latest';
import { type Run, runOf } from './run';
import { Snapshot } from './snapshot';
import { projectOf, Version } from './version';

/** What a document needs of the editor around it. */
export interface Host {
  readonly settingsOf: (uri: string) => Promise<Settings>;
  /** The text of a file that is open. */
  readonly openText: (file: string) => string | undefined;
  readonly onDiagnostics: (uri: string, diagnostics: Diagnostic[]) => void;
  readonly onProgress: (uri: string, progress: Progress) => void;
  readonly log: (message: string) => void;
  readonly onFailure: (error: Error) => void;
  /** False for a file that is too large for the editor: it is analysed only on request. */
  readonly checks: boolean;
}

/** An operation that makes or grades tests, with the file that they come from if there is one. */
type TestWork<Result> = (
  version: Version,
  supervision: Supervision,
) => Promise<Result & Pick<Run, 'origin'>>;

/** An open document over time: its versions, the check behind each, and its last tests. */
export class OpenNetlist {
  readonly latest = new LatestRequests();
  private current: Promise<Version> | undefined;
  /** The newest version that is made. Its inputs tell which changes elsewhere matter. */
  private last: Version | undefined;
  private scanChoice: string | undefined;
  private modelChoice: ModelName | undefined;
  private project: string | undefined;
  private testing: { readonly stop: AbortController; readonly done: Promise<Run> } | undefined;
  private readonly check: BackgroundCheck;

  constructor(
    private readonly document: TextDocument,
    private readonly host: Host,
    public run: Run | undefined,
  ) {
    this.check = new BackgroundCheck(
      (found) => host.onDiagnostics(document.uri, found),
      host.onFailure,
    );
    this.invalidate();
  }

  version(): Promise<Version> {
    if (this.current) return this.current;
    const { uri, languageId } = this.document;
    // The text is taken now, since the document may change while the settings are on their way.
    const text = this.document.getText();
    this.project = projectOf(uri);
    return (this.current = this.host.settingsOf(uri).then((settings) => {
      const given = settings.of(designOptions);
      const options = { ...given, scan: this.scanChoice ?? given.scan };
      const document = { uri, languageId, getText: () => text };
      return (this.last = new Version(document, settings, options, this.host.openText));
    }));
  }

  async snapshot(): Promise<Snapshot> {
    return (await this.version()).snapshot();
  }

  /** Throws what stands in the way of tests, if anything does. */
  async soundVersion(anyRadix = false): Promise<Version> {
    const version = await this.version();
    const obstacle = await version.obstacle(anyRadix);
    if (obstacle) throw new InputError(obstacle);
    return version;
  }

  /** The supervision of an operation that gives way to the next of its kind. */
  supervise(kind: string, reason?: Error): Supervision {
    const { log } = this.host;
    return { discard: this.latest.start(kind, reason), onMessage: log, onNote: log };
  }

  /** The last tests, if they still fit the text. */
  freshRun(snapshot: Snapshot): Run | undefined {
    return this.run?.basis.isSameDesignAs(snapshot) ? this.run : undefined;
  }

  /** The same, without reading the design on this thread where there are no tests at all. */
  async freshRunOf(version: Version): Promise<Run | undefined> {
    return this.run && this.freshRun(await version.snapshot());
  }

  stuckAtResults(snapshot: Snapshot): TestResults | undefined {
    const run = this.freshRun(snapshot);
    // Under another model, or another set-up, the faults are not those that hover names.
    return run && run.results.faults === run.basis.analysis.faults ? run.results : undefined;
  }

  invalidate(): void {
    this.current = undefined;
    if (this.host.checks) this.check.restart(() => this.version());
  }

  /** The other files that the design has read. */
  get inputs(): string[] {
    return Object.keys(this.last?.inputs ?? {});
  }

  reads(file: string): boolean {
    return Object.hasOwn(this.last?.inputs ?? {}, file);
  }

  /** Analyses again if the project file, a library or another file of the design has changed. */
  checkDisk(): void {
    if (!this.current) return;
    const hasChanged = !areCurrent(this.last?.inputs ?? {});
    if (hasChanged || this.project !== projectOf(this.document.uri)) this.invalidate();
  }

  close(): void {
    this.current = undefined;
    this.check.cancel();
    this.latest.giveUpAll();
    this.stop();
    if (this.last) forgetDesign(this.last.path);
  }

  /** The run that is under way, if one is. */
  get pendingRun(): Promise<Run> | undefined {
    return this.testing?.done;
  }

  /** Makes the tests of an operation the current ones. Only one such operation runs at a time. */
  async test<Result extends TestRun>(work: TestWork<Result>): Promise<Result & { run: Run }> {
    if (this.testing) throw new InputError('Tests are being generated. Stop that first.');
    const stop = new AbortController();
    const made = this.makeRun(work, stop.signal).finally(() => (this.testing = undefined));
    const done = made.then(({ run }) => run);
    this.testing = { stop, done };
    await done;
    return made;
  }

  stop(): void {
    this.testing?.stop.abort();
  }

  chooseScan(choice: string | undefined): void {
    this.scanChoice = choice;
    this.invalidate();
  }

  /** Overrides the setting for this document. */
  chooseModel(model: ModelName): void {
    this.modelChoice = model;
  }

  modelIn({ settings }: Version): ModelName {
    return this.modelChoice ?? settings.of(modelOptions).model ?? 'stuck';
  }

  private async makeRun<Result extends TestRun>(
    work: TestWork<Result>,
    stop: AbortSignal,
  ): Promise<Result & { run: Run }> {
    const { log, onProgress } = this.host;
    const version = await this.soundVersion();
    const startedAt = Date.now();
    const notes: string[] = [];
    const made = await work(version, {
      stop,
      startedAt,
      onProgress: (progress) => onProgress(version.uri, progress),
      onMessage: log,
      onNote: (note) => {
        log(note);
        notes.push(note);
      },
    });
    const seconds = (Date.now() - startedAt) / 1000;
    // The settings for generation are not meant for a file of tests, so its notes stay in the log.
    const facts = { seconds, origin: made.origin, notes: made.origin ? [] : notes };
    return { ...made, run: (this.run = await runOf(version, made, facts)) };
  }
}
