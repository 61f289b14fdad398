import * as vscode from 'vscode';

/** Offers the workspace's files with these extensions, and a dialog for any other. */
export async function pickFile(
  near: vscode.Uri,
  title: string,
  extensions: readonly string[],
): Promise<vscode.Uri | undefined> {
  const found = await vscode.workspace.findFiles(
    `**/*.{${extensions.join(',')}}`,
    '**/{node_modules,.*}/**',
    100,
  );
  const items = found.map((uri) => ({
    label: uri.path.slice(uri.path.lastIndexOf('/') + 1),
    description: vscode.workspace.asRelativePath(uri),
    uri,
  }));
  const browse = { label: 'Browse…', description: 'A file somewhere else', uri: undefined };
  const picked = await vscode.window.showQuickPick([...items, browse], { title });
  if (picked !== browse) return picked?.uri;
  return (
    await vscode.window.showOpenDialog({ title, defaultUri: vscode.Uri.joinPath(near, '..') })
  )?.[0];
}
