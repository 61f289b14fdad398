import * as vscode from 'vscode';
import { type Disposable, LanguageClient, TransportKind } from 'vscode-languageclient/node';
import type {
  InitializationOptions,
  Method,
  Notifications,
  Params,
  Result,
} from '../../server/fronts/lsp/protocol';

const languages = ['bench', 'verilog', 'blif', 'aiger', 'isc', 'yosys-json'];
const schemes = ['file', 'untitled'];

export function isNetlistDocument({ languageId, uri }: vscode.TextDocument): boolean {
  return languages.includes(languageId) && schemes.includes(uri.scheme);
}

function hasVerilogGrammar(): boolean {
  type Manifest = { contributes?: { grammars?: { language?: string }[] } };
  return vscode.extensions.all.some(({ packageJSON }) =>
    (packageJSON as Manifest).contributes?.grammars?.some(({ language }) => language === 'verilog'),
  );
}

/** The language server, with types on the requests that Stuckat adds. */
export class ServerLink {
  readonly client: LanguageClient;
  /** Counts what the server is told that can change a design: edits, settings, files and choices. */
  inputCount = 0;

  constructor(context: vscode.ExtensionContext) {
    const initializationOptions: InitializationOptions = {
      coloursVerilog: !hasVerilogGrammar(),
      linksCommands: true,
    };
    this.client = new LanguageClient(
      'stuckat',
      'Stuckat',
      { module: context.asAbsolutePath('dist/server.js'), transport: TransportKind.ipc },
      {
        documentSelector: languages.flatMap((language) =>
          schemes.map((scheme) => ({ language, scheme })),
        ),
        initializationOptions,
        middleware: {
          sendNotification: (type, next, params) => {
            this.inputCount++;
            return next(type, params);
          },
        },
        markdown: { isTrusted: { enabledCommands: ['stuckat.explainFault'] } },
        synchronize: {
          // The server has the files that it reads watched, but cannot know of a new project file.
          fileEvents: vscode.workspace.createFileSystemWatcher('**/stuckat.json'),
        },
      },
    );
  }

  request<Name extends Method>(
    method: Name,
    uri: vscode.Uri,
    params: Params<Name>,
  ): Promise<Result<Name>> {
    if (method === 'stuckat/chooseScan') this.inputCount++;
    return this.client.sendRequest(method, { ...params, uri: uri.toString() });
  }

  on<Name extends keyof Notifications>(
    name: Name,
    handle: (params: Notifications[Name]) => void,
  ): Disposable {
    return this.client.onNotification(name, handle);
  }
}
