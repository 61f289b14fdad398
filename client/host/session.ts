import { isDeepStrictEqual } from 'node:util';
import * as vscode from 'vscode';
import type { Overview, Progress } from '../../server/fronts/lsp/protocol';
import { isNetlistDocument, type ServerLink } from './server-link';

/** The netlist that the panel, the status bar and the marks in the editor are about, and its state. */
export class Session implements vscode.Disposable {
  uri: vscode.Uri | undefined;
  overview: Overview | undefined;
  selectedTest: number | undefined;
  selectedCycle = 0;
  /** The DEF file that chains are ordered by. */
  placement: string | undefined;
  /** The fault that the user last asked about. Asking again gives a new `serial`. */
  explained: { readonly fault: string; readonly serial: number } | undefined;
  /** Counts changes of the design and its tests, so that a view knows when its rows are out of date. */
  revision = 0;
  /** Counts the background checks too, which bring proofs without changing the design. */
  checkCount = 0;
  private inputCountAtRevision = 0;
  private lastQuestion = 0;
  private lastAnswer = 0;
  private readonly running = new Map<string, Progress>();
  private readonly changes = new vscode.EventEmitter<void>();
  readonly onChange = this.changes.event;
  private readonly subscriptions: vscode.Disposable[];

  constructor(readonly server: ServerLink) {
    this.subscriptions = [
      this.changes,
      vscode.window.onDidChangeActiveTextEditor((editor) => this.follow(editor?.document)),
      vscode.workspace.onDidCloseTextDocument((closed) => {
        if (!this.isAbout(closed.uri)) return;
        this.switchTo(undefined);
        this.follow(vscode.window.activeTextEditor?.document);
      }),
      // A change of language closes the document and opens it again.
      vscode.workspace.onDidOpenTextDocument(() =>
        this.follow(vscode.window.activeTextEditor?.document),
      ),
      server.on(
        'stuckat/changed',
        ({ uri }) => uri === this.uri?.toString() && void this.noteCheck(),
      ),
      server.on('stuckat/progress', ({ uri, ...progress }) => {
        if (this.running.has(uri)) this.running.set(uri, progress);
        this.changes.fire();
      }),
    ];
    this.follow(vscode.window.activeTextEditor?.document);
  }

  /** Set while tests are being generated for the current netlist. */
  get progress(): Progress | undefined {
    return this.uri && this.running.get(this.uri.toString());
  }

  /** Looking at another kind of file leaves the last netlist in the panel. */
  follow(document: vscode.TextDocument | undefined): void {
    if (document && !this.isAbout(document.uri) && isNetlistDocument(document))
      this.switchTo(document.uri);
  }

  /** Has the server read a file that the editor will not hand to extensions. */
  async openFromDisk(uri: vscode.Uri): Promise<void> {
    await this.server.request('stuckat/openFromDisk', uri, {});
    this.switchTo(uri);
  }

  isAbout(uri: vscode.Uri | undefined): boolean {
    return uri?.toString() === this.uri?.toString();
  }

  choosePlacement(path: string): void {
    this.placement = path;
    this.changes.fire();
  }

  selectTest(test: number | undefined, cycle = 0): void {
    this.selectedTest = test;
    this.selectedCycle = cycle;
    this.changes.fire();
  }

  explain(fault: string): void {
    this.explained = { fault, serial: Date.now() };
    this.changes.fire();
  }

  async generate(
    uri: vscode.Uri,
    topUp = false,
    request = (): Promise<unknown> => this.server.request('stuckat/generate', uri, { topUp }),
  ): Promise<void> {
    if (this.running.has(uri.toString())) return;
    this.running.set(uri.toString(), { decided: 0, total: 0, tests: 0 });
    this.selectTest(undefined);
    try {
      await request();
    } finally {
      this.running.delete(uri.toString());
      await this.refresh();
    }
  }

  async refresh(): Promise<void> {
    const { uri } = this;
    await this.loadOverview();
    if (!this.isAbout(uri)) return;
    this.revise();
    this.changes.fire();
  }

  dispose(): void {
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  /** A new revision makes the views start afresh, which would undo what the user is doing in them. */
  private async noteCheck(): Promise<void> {
    const hasChanged = await this.loadOverview();
    if (hasChanged || this.server.inputCount !== this.inputCountAtRevision) this.revise();
    this.checkCount++;
    this.changes.fire();
  }

  /** True if the overview has changed. An answer that a later one has overtaken is dropped. */
  private async loadOverview(): Promise<boolean> {
    const { uri } = this;
    const question = ++this.lastQuestion;
    // It fails if the document has just closed, and then there is nothing to show.
    const overview =
      uri && (await this.server.request('stuckat/overview', uri, {}).catch(() => undefined));
    if (question < this.lastAnswer) return false;
    const hasChanged = !isDeepStrictEqual(overview, this.overview);
    this.lastAnswer = question;
    this.overview = overview;
    return hasChanged;
  }

  private revise(): void {
    this.revision++;
    this.inputCountAtRevision = this.server.inputCount;
  }

  private switchTo(uri: vscode.Uri | undefined): void {
    this.uri = uri;
    this.overview = this.placement = this.explained = undefined;
    // The answers that are on their way are about the last netlist.
    this.lastAnswer = ++this.lastQuestion;
    this.revise();
    this.selectTest(undefined);
    void this.refresh();
  }
}
