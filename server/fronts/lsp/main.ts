import path from 'node:path';
import { TextDocument } from 'vscode-languageserver-textdocument';
import {
  createConnection,
  DidChangeConfigurationNotification,
  LSPErrorCodes,
  ProposedFeatures,
  ResponseError,
  TextDocuments,
  TextDocumentSyncKind,
} from 'vscode-languageserver/node';
import { URI } from 'vscode-uri';
import { InputError, UsageError } from '../../base/errors';
import { version } from '../../base/version';
import { Settings } from '../../service/options/settings';
import { readSource } from '../../service/runtime/files';
import { prepareThread } from '../../service/runtime/threads';
import { type Host, OpenNetlist } from './documents/open-netlist';
import type { Run } from './documents/run';
import type { Snapshot } from './documents/snapshot';
import { InputWatcher, WorkspaceFolders } from './documents/workspace';
import { codeLenses } from './features/code-lenses';
import { completions } from './features/completion';
import { explainActions } from './features/explain-actions';
import { hover } from './features/hover';
import { inlayHints } from './features/inlay-hints';
import { multiValuedHover } from './features/multi-valued-hover';
import { definition, references } from './features/navigation';
import { outline } from './features/outline';
import { quickFixes } from './features/quick-fixes';
import { prepareRename, rename } from './features/rename';
import { legend, semanticTokens } from './features/semantic-tokens';
import type { InitializationOptions, Notifications } from './protocol';
import { panelRequests } from './requests/table';

const connection = createConnection(ProposedFeatures.all);
const documents = new TextDocuments(TextDocument);
const netlists = new Map<string, OpenNetlist>();
/** A preview tab closes at a click elsewhere, which should not cost the tests just made. */
const runsOfClosed = new Map<string, Run>();
const mostRunsKept = 4;
const knownSettings = new Map<string, Promise<Settings>>();
const client = {
  hasConfiguration: false,
  registers: false,
  watchesAnyFolder: false,
  tellsOfFolders: false,
  refreshesHints: false,
  refreshesLenses: false,
  coloursVerilog: false,
  linksCommands: false,
};
let pushedSettings: unknown;
const workspaceFolders = new WorkspaceFolders();
const watcher = new InputWatcher(connection);

function notify<Name extends keyof Notifications>(name: Name, params: Notifications[Name]): void {
  void connection.sendNotification(name, params);
}

function refreshLenses(): void {
  if (client.refreshesLenses) void connection.sendRequest('workspace/codeLens/refresh');
}

function settingsFrom(section: unknown, uri: string): Settings {
  return new Settings(section, (name) => path.resolve(workspaceFolders.of(uri), name));
}

const host: Host = {
  checks: true,
  openText: (file) =>
    documents
      .all()
      .find(({ uri }) => URI.parse(uri).fsPath === file)
      ?.getText(),
  settingsOf: (scopeUri) => {
    if (!client.hasConfiguration) return Promise.resolve(settingsFrom(pushedSettings, scopeUri));
    const settings =
      knownSettings.get(scopeUri) ??
      connection.workspace
        .getConfiguration({ scopeUri, section: 'stuckat' })
        .catch(() => undefined)
        .then((section) => settingsFrom(section, scopeUri));
    knownSettings.set(scopeUri, settings);
    return settings;
  },
  onDiagnostics: (uri, diagnostics) => {
    void connection.sendDiagnostics({ uri, diagnostics });
    notify('stuckat/changed', { uri });
    if (client.watchesAnyFolder)
      watcher.watch([...netlists.values()].flatMap((netlist) => netlist.inputs));
  },
  onProgress: (uri, progress) => notify('stuckat/progress', { uri, ...progress }),
  log: (message) => connection.console.info(message),
  onFailure: (error) =>
    connection.console.error(`The background analysis failed: ${error.message}`),
};

connection.onInitialize(
  ({ capabilities: { workspace }, initializationOptions, workspaceFolders: folders }) => {
    workspaceFolders.change(folders ?? []);
    const watching = workspace?.didChangeWatchedFiles;
    client.watchesAnyFolder = Boolean(
      watching?.dynamicRegistration && watching.relativePatternSupport,
    );
    client.tellsOfFolders = workspace?.workspaceFolders ?? false;
    client.hasConfiguration = workspace?.configuration ?? false;
    client.registers = workspace?.didChangeConfiguration?.dynamicRegistration ?? false;
    client.refreshesHints = workspace?.inlayHint?.refreshSupport ?? false;
    client.refreshesLenses = workspace?.codeLens?.refreshSupport ?? false;
    const options = initializationOptions as InitializationOptions | undefined;
    client.coloursVerilog = options?.coloursVerilog ?? false;
    client.linksCommands = options?.linksCommands ?? false;
    return {
      serverInfo: { name: 'Stuckat', version },
      capabilities: {
        textDocumentSync: TextDocumentSyncKind.Incremental,
        hoverProvider: true,
        definitionProvider: true,
        referencesProvider: true,
        renameProvider: { prepareProvider: true },
        documentSymbolProvider: true,
        completionProvider: {},
        semanticTokensProvider: { legend, full: true, range: true },
        inlayHintProvider: true,
        codeLensProvider: {},
        codeActionProvider: { codeActionKinds: ['quickfix'] },
        workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
      },
    };
  },
);

connection.onInitialized(() => {
  prepareThread();
  if (client.tellsOfFolders)
    connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
      workspaceFolders.change(added, removed);
      renewSettings();
    });
  if (client.registers)
    void connection.client.register(DidChangeConfigurationNotification.type, {
      section: 'stuckat',
    });
});

function renewSettings(): void {
  knownSettings.clear();
  for (const netlist of netlists.values()) netlist.invalidate();
  if (client.refreshesHints) void connection.languages.inlayHint.refresh();
  refreshLenses();
}

connection.onDidChangeConfiguration(({ settings }) => {
  pushedSettings = (settings as { stuckat?: unknown } | null)?.stuckat;
  renewSettings();
});

documents.onDidOpen(({ document }) => {
  netlists.get(document.uri)?.close();
  netlists.set(document.uri, new OpenNetlist(document, host, runsOfClosed.get(document.uri)));
  runsOfClosed.delete(document.uri);
});
documents.onDidChangeContent(({ document }) => {
  const file = URI.parse(document.uri).fsPath;
  for (const [uri, netlist] of netlists)
    if (uri === document.uri || netlist.reads(file)) netlist.invalidate();
});
connection.onDidChangeWatchedFiles(() => netlists.forEach((netlist) => netlist.checkDisk()));
documents.onDidClose(({ document: { uri } }) => {
  const netlist = netlists.get(uri);
  netlist?.close();
  if (netlist?.run) runsOfClosed.set(uri, netlist.run);
  if (runsOfClosed.size > mostRunsKept) runsOfClosed.delete([...runsOfClosed.keys()][0]);
  netlists.delete(uri);
  knownSettings.delete(uri);
  void connection.sendDiagnostics({ uri, diagnostics: [] });
});

/** Sends the user's mistakes back as they are worded, without the protocol's "request failed". */
async function answering<Result>(work: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof InputError || error instanceof UsageError
      ? new ResponseError(LSPErrorCodes.RequestFailed, error.message)
      : error;
  }
}

function feature<Params extends { textDocument: { uri: string } }, Result>(
  provide: (snapshot: Snapshot, params: Params, netlist: OpenNetlist) => Result,
): (params: Params) => Promise<Result | null> {
  return async (params) => {
    const netlist = netlists.get(params.textDocument.uri);
    const snapshot = await netlist?.snapshot();
    return netlist && snapshot?.isNetlist
      ? answering(() => provide(snapshot, params, netlist))
      : null;
  };
}

connection.onHover(
  feature((snapshot, { position }, netlist) =>
    snapshot.analysis.design.radix
      ? multiValuedHover(snapshot, position)
      : hover(snapshot, position, netlist.stuckAtResults(snapshot), client.linksCommands),
  ),
);
connection.onDefinition(feature((snapshot, { position }) => definition(snapshot, position)));
connection.onReferences(
  feature((snapshot, { position, context }) =>
    references(snapshot, position, context.includeDeclaration),
  ),
);
connection.onPrepareRename(feature((snapshot, { position }) => prepareRename(snapshot, position)));
connection.onRenameRequest(
  feature((snapshot, { position, newName }) => rename(snapshot, position, newName)),
);
connection.onDocumentSymbol(feature(outline));
connection.onCompletion(feature((snapshot, { position }) => completions(snapshot, position)));
connection.onCodeAction(
  feature((snapshot, { context }) => [
    ...quickFixes(snapshot, context.diagnostics),
    ...explainActions(snapshot, context.diagnostics),
  ]),
);
connection.onCodeLens(feature(codeLenses));
connection.languages.inlayHint.on(feature((snapshot, { range }) => inlayHints(snapshot, range)));
connection.onRequest(
  'textDocument/semanticTokens/full',
  feature((snapshot) => semanticTokens(snapshot, client.coloursVerilog)),
);
connection.languages.semanticTokens.onRange(
  feature((snapshot, { range }) => semanticTokens(snapshot, client.coloursVerilog, range)),
);

// One at a time, since these are the largest designs. Asking again reads the file afresh.
let fromDisk: string | undefined;
connection.onRequest('stuckat/openFromDisk', ({ uri }: { uri: string }) =>
  answering(() => {
    const { text } = readSource(URI.parse(uri).fsPath);
    const run = netlists.get(uri)?.run;
    if (fromDisk && !documents.get(fromDisk)) {
      netlists.get(fromDisk)?.close();
      netlists.delete(fromDisk);
    }
    fromDisk = uri;
    netlists.set(
      uri,
      new OpenNetlist(TextDocument.create(uri, '', 0, text), { ...host, checks: false }, run),
    );
    return null;
  }),
);

for (const [method, handle] of Object.entries(panelRequests)) {
  connection.onRequest(method, (params: { uri: string }) =>
    answering(async () => {
      const { uri } = params;
      const netlist = netlists.get(uri);
      if (!netlist) throw new InputError('This netlist is not open in the editor.');
      // Not every editor, and not every disk, tells of a change.
      netlist.checkDisk();
      return handle(
        {
          netlist,
          warn: (message) => notify('stuckat/warning', { message }),
          onLenses: refreshLenses,
        },
        params as never,
      );
    }),
  );
}

documents.listen(connection);
connection.listen();
