import path from 'node:path';
import {
  type Connection,
  DidChangeWatchedFilesNotification,
  type Disposable,
  type WorkspaceFolder,
} from 'vscode-languageserver';
import { URI } from 'vscode-uri';

/** Editors spell the same URI in several ways, so folders are compared as paths. */
const pathOf = (uri: string): string => URI.parse(uri).fsPath;

/** The folders that are open in the editor, which the paths in its settings start from. */
export class WorkspaceFolders {
  private readonly folders = new Set<string>();

  change(added: readonly WorkspaceFolder[], removed: readonly WorkspaceFolder[] = []): void {
    for (const { uri } of removed) this.folders.delete(path.resolve(pathOf(uri)));
    for (const { uri } of added) this.folders.add(path.resolve(pathOf(uri)));
  }

  /** The innermost folder that a document lies in, or else its own. */
  of(uri: string): string {
    const own = path.dirname(pathOf(uri));
    for (let folder = own; ; folder = path.dirname(folder)) {
      if (this.folders.has(folder)) return folder;
      if (folder === path.dirname(folder)) return own;
    }
  }
}

/** Has the editor watch the folders of the files that designs read, in the workspace or outside it. */
export class InputWatcher {
  private folders = '[]';
  private registration: Promise<Disposable | undefined> | undefined;

  constructor(private readonly connection: Connection) {}

  watch(files: readonly string[]): void {
    const folders = [...new Set(files.map((file) => path.dirname(file)))].sort();
    if (JSON.stringify(folders) === this.folders) return;
    this.folders = JSON.stringify(folders);
    // A file's name could be taken for a pattern, so its whole folder is watched.
    const watchers = folders.map((folder) => ({
      globPattern: { baseUri: URI.file(folder).toString(), pattern: '*' },
    }));
    const earlier = this.registration;
    this.registration = this.connection.client
      .register(DidChangeWatchedFilesNotification.type, { watchers })
      .catch(() => undefined);
    void this.registration.then(async () => (await earlier)?.dispose());
  }
}
