import { posix } from 'node:path';
import * as vscode from 'vscode';
import type { Preview } from '../../server/fronts/lsp/protocol';
import type { ServerLink } from './server-link';

const scheme = 'stuckat-preview';

/** A notification makes a link of [text](target), which a net's name could spell. */
export const asText = (message: string): string => message.replaceAll('](', '] (');

/** Shows an edit as a diff, and applies it as one step that Undo takes back. */
export class EditPreview implements vscode.Disposable {
  private pending: Preview | undefined;
  private readonly texts = new Map<string, string>();
  private serial = 0;
  private readonly provider = vscode.workspace.registerTextDocumentContentProvider(scheme, {
    provideTextDocumentContent: (uri) => this.texts.get(uri.toString()),
  });

  constructor(private readonly server: ServerLink) {}

  /** Resolves once the user has answered, or has closed the question. */
  async offer(
    title: string,
    preview: Preview,
    question = `${title} adds ${preview.summary}.`,
  ): Promise<void> {
    await this.discard();
    this.pending = preview;
    for (const { uri, after } of preview.files.toReversed()) {
      const original = vscode.Uri.parse(uri);
      const shown = vscode.Uri.from({
        scheme,
        path: `/${++this.serial}/${posix.basename(original.path)}`,
      });
      this.texts.set(shown.toString(), after);
      await vscode.commands.executeCommand(
        'vscode.diff',
        original,
        shown,
        `${posix.basename(original.path)}: ${title}`,
        { preview: false },
      );
    }
    const answer = await vscode.window.showInformationMessage(asText(question), 'Apply', 'Discard');
    if (this.pending !== preview || !answer) return;
    await (answer === 'Apply' ? this.apply() : this.discard());
  }

  async apply(): Promise<void> {
    const preview = this.pending;
    if (!preview) throw new Error('There is no preview to apply.');
    const documents = await Promise.all(
      preview.files.map(({ uri }) => vscode.workspace.openTextDocument(vscode.Uri.parse(uri))),
    );
    // Nothing may be awaited between this check and the edit.
    const changed = documents.find(
      (document, index) => document.getText() !== preview.files[index].before,
    );
    const edit = new vscode.WorkspaceEdit();
    preview.files.forEach(({ edits }, index) =>
      edit.set(
        documents[index].uri,
        edits.map((one) => this.server.client.protocol2CodeConverter.asTextEdit(one)),
      ),
    );
    const isApplied = !changed && (await vscode.workspace.applyEdit(edit));
    await vscode.window.showTextDocument(documents[0], { preview: false });
    await this.discard();
    if (!isApplied)
      throw new Error(
        `${posix.basename((changed ?? documents[0]).uri.path)} has changed since the preview, so nothing was applied. Preview it again.`,
      );
    if (preview.bsdl)
      await vscode.window.showTextDocument(
        await vscode.workspace.openTextDocument({ content: preview.bsdl }),
        { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      );
  }

  async discard(): Promise<void> {
    this.pending = undefined;
    const tabs = vscode.window.tabGroups.all.flatMap((group) => group.tabs);
    await vscode.window.tabGroups.close(
      tabs.filter(
        ({ input }) => input instanceof vscode.TabInputTextDiff && input.modified.scheme === scheme,
      ),
    );
    this.texts.clear();
  }

  dispose(): void {
    this.provider.dispose();
  }
}
