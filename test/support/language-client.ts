import { spawn } from 'node:child_process';
import { expect, onTestFinished } from 'vitest';
import {
  createMessageConnection,
  StreamMessageReader,
  StreamMessageWriter,
} from 'vscode-jsonrpc/node';
import { program } from './command-line';

/** Opens text in `stuckat lsp --stdio`. A ‸ in the text is the cursor. */
export async function openInServer(
  marked,
  {
    settings = {},
    nodeOptions = [],
    uri: givenUri,
    env,
    workspace,
    workspaceFolders,
    ...given
  } = {},
) {
  const child = spawn(process.execPath, [...nodeOptions, program, 'lsp', '--stdio'], { env });
  const connection = createMessageConnection(
    new StreamMessageReader(child.stdout),
    new StreamMessageWriter(child.stdin),
  );
  onTestFinished(() => {
    connection.dispose();
    child.kill();
  });
  const languageId = given.languageId ?? (/\bmodule\b/.test(marked) ? 'verilog' : 'bench');
  const uri = givenUri ?? `file:///designs/open.${languageId === 'bench' ? 'bench' : 'v'}`;
  const notifications = [];
  connection.onNotification((method, params) => notifications.push({ method, params }));
  connection.onRequest('workspace/configuration', () => [settings]);
  connection.onRequest((method, params) => void notifications.push({ method, params }));
  connection.listen();
  await connection.sendRequest('initialize', {
    processId: null,
    capabilities: { workspace: { configuration: true, ...workspace } },
    workspaceFolders,
  });
  await connection.sendNotification('initialized', {});

  let [text, version, position] = ['', 0, undefined];
  const take = (source) => {
    const lines = source.slice(0, Math.max(0, source.indexOf('‸'))).split('\n');
    position = { line: lines.length - 1, character: lines.at(-1).length };
    return (text = source.replace('‸', ''));
  };
  await connection.sendNotification('textDocument/didOpen', {
    textDocument: { uri, languageId, version, text: take(marked) },
  });
  const offsetOf = ({ line, character }) =>
    text.split('\n').slice(0, line).join('\n').length + Math.sign(line) + character;
  const last = (wanted) => notifications.findLast(({ method }) => method === wanted)?.params;
  return {
    uri,
    connection,
    last,
    ask: (feature, params) =>
      connection.sendRequest(`textDocument/${feature}`, {
        textDocument: { uri },
        position,
        ...params,
      }),
    panel: (name, params) => connection.sendRequest(`stuckat/${name}`, { uri, ...params }),
    edit: (source) =>
      connection.sendNotification('textDocument/didChange', {
        textDocument: { uri, version: ++version },
        contentChanges: [{ text: take(source) }],
      }),
    diagnostics: () => eventually(() => last('textDocument/publishDiagnostics')?.diagnostics),
    applied: (edits) =>
      edits
        .toReversed()
        .reduce(
          (before, { range, newText }) =>
            before.slice(0, offsetOf(range.start)) + newText + before.slice(offsetOf(range.end)),
          text,
        ),
  };
}

export const eventually = (read) => expect.poll(read, { timeout: 30_000 });
