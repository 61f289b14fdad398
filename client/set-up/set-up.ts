import { applyEdits, modify, parse } from 'jsonc-parser';
import * as vscode from 'vscode';
import type { ServerLink } from '../host/server-link';
import { pickFile } from '../host/pick-file';
import { listedPath } from './listed-path';

/** Adds a library to the netlist's project file, so that the command line knows it too. */
export async function chooseLibrary(server: ServerLink, netlist: vscode.Uri): Promise<void> {
  if (netlist.scheme !== 'file')
    throw new Error('Save the netlist first: its libraries are listed in a file beside it.');
  const library = await pickFile(netlist, 'Choose a cell library', ['lib', 'lib.gz', 'liberty']);
  if (!library) return;
  const { path, exists } = await server.request('stuckat/projectFile', netlist, {});
  const project = vscode.Uri.file(path);
  const text = exists
    ? new TextDecoder().decode(await vscode.workspace.fs.readFile(project))
    : '{\n  "format": 1\n}\n';
  const listed = (parse(text) as { liberty?: string[] } | undefined)?.liberty ?? [];
  const liberty = [...new Set([...listed, listedPath(path, library.fsPath)])];
  const edits = modify(text, ['liberty'], liberty, {
    formattingOptions: { insertSpaces: true, tabSize: 2 },
  });
  await vscode.workspace.fs.writeFile(project, new TextEncoder().encode(applyEdits(text, edits)));
  await server.client.sendNotification('workspace/didChangeWatchedFiles', { changes: [] });
}

/** Opens the result as a new file. This is the only place where the extension has another program run. */
export async function synthesise(server: ServerLink, uri: vscode.Uri): Promise<void> {
  if (!vscode.workspace.isTrusted)
    throw new Error('Yosys is not run in a workspace that is not trusted.');
  if (
    vscode.workspace.textDocuments.some(
      (open) => open.uri.toString() === uri.toString() && (open.isUntitled || open.isDirty),
    )
  )
    throw new Error('Save the file first: Yosys reads it from the disk.');
  const content = await vscode.window.withProgress(
    { location: vscode.ProgressLocation.Notification, title: 'Synthesising with Yosys' },
    () => server.request('stuckat/synthesise', uri, {}),
  );
  await vscode.window.showTextDocument(
    await vscode.workspace.openTextDocument({ language: 'verilog', content }),
  );
}
