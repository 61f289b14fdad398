import { randomUUID } from 'node:crypto';
import { posix } from 'node:path';
import * as vscode from 'vscode';
import type { Params } from '../../server/fronts/lsp/protocol';
import type { Session } from './session';
import { type FromPage, panelCommands, type TabName, type ToPage } from '../panel/messages';

/** The extension's side of the panel: it hosts the page, and passes its questions to the server. */
export class PanelView implements vscode.WebviewViewProvider, vscode.Disposable {
  /** Set once the page listens. */
  private page: vscode.Webview | undefined;
  private waitingTab: TabName | undefined;
  private lastTarget: Params<'stuckat/locate'> | undefined;
  private readonly subscriptions: vscode.Disposable;

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly session: Session,
  ) {
    this.subscriptions = vscode.Disposable.from(
      vscode.window.registerWebviewViewProvider('stuckat.panel', this, {
        webviewOptions: { retainContextWhenHidden: true },
      }),
      session.onChange(() => this.sendState()),
    );
  }

  async show(tab?: TabName): Promise<void> {
    await vscode.commands.executeCommand('stuckat.panel.focus', { preserveFocus: true });
    if (tab) this.showTab(tab);
  }

  showTab(tab: TabName): void {
    this.waitingTab = this.page ? undefined : tab;
    this.send({ kind: 'tab', tab });
  }

  resolveWebviewView(view: vscode.WebviewView): void {
    const { webview } = view;
    const folder = vscode.Uri.joinPath(this.context.extensionUri, 'dist');
    const address = (file: string): string =>
      webview.asWebviewUri(vscode.Uri.joinPath(folder, file)).toString();
    const nonce = randomUUID();
    webview.options = { enableScripts: true, localResourceRoots: [folder] };
    webview.html = `<!doctype html>
      <html lang="en">
        <head>
          <meta charset="utf-8">
          <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${webview.cspSource}; script-src 'nonce-${nonce}'">
          <link rel="stylesheet" href="${address('panel.css')}">
        </head>
        <body><script nonce="${nonce}" src="${address('panel.js')}"></script></body>
      </html>`;
    webview.onDidReceiveMessage((message: FromPage) => this.receive(message, webview));
    view.onDidDispose(() => (this.page = undefined));
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private send(message: ToPage): void {
    void this.page?.postMessage(message);
  }

  private sendState(): void {
    const { uri, overview, progress, selectedTest, placement, explained, revision, checkCount } =
      this.session;
    this.send({
      kind: 'state',
      state: {
        fileName: uri && posix.basename(uri.path),
        overview,
        progress,
        selectedTest,
        placement,
        explained,
        revision,
        checkCount,
      },
    });
  }

  private async receive(message: FromPage, page: vscode.Webview): Promise<void> {
    const { server, uri } = this.session;
    if (message.kind === 'ready') {
      this.page = page;
      this.sendState();
      if (this.waitingTab) this.showTab(this.waitingTab);
    } else if (message.kind === 'request') {
      // A request fails when an edit or a close has overtaken it; the next state asks again.
      const result =
        uri && (await server.request(message.method, uri, message.params).catch(() => undefined));
      this.send({ kind: 'answer', id: message.id, result });
    } else if (message.kind === 'command' && panelCommands.includes(message.command)) {
      await vscode.commands.executeCommand(`stuckat.${message.command}`, message.argument);
    } else if (message.kind === 'select') {
      this.session.selectTest(message.test, message.cycle);
    } else if (message.kind === 'reveal' && uri) {
      await this.reveal(uri, message.target);
    }
  }

  private async reveal(netlist: vscode.Uri, target: Params<'stuckat/locate'>): Promise<void> {
    const { server } = this.session;
    this.lastTarget = target;
    const found = await server.request('stuckat/locate', netlist, target);
    // In a large design the answer takes a while, and must not pull the user back from elsewhere.
    if (target !== this.lastTarget || !this.session.isAbout(netlist)) return;
    if (!found)
      return void vscode.window.setStatusBarMessage('That is no longer in the netlist.', 4000);
    const { uri, range } = server.client.protocol2CodeConverter.asLocation(found);
    const viewColumn = vscode.window.visibleTextEditors.find((editor) =>
      this.session.isAbout(editor.document.uri),
    )?.viewColumn;
    await vscode.commands.executeCommand('vscode.open', uri, {
      selection: range,
      viewColumn,
      preserveFocus: true,
    });
  }
}
