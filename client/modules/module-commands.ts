import * as vscode from 'vscode';
import type { ModuleFindings } from '../../server/fronts/lsp/protocol';
import { asText } from '../host/edit-preview';
import type { PanelView } from '../host/panel-view';
import { pickFile } from '../host/pick-file';
import type { Session } from '../host/session';

interface Parts {
  readonly context: vscode.ExtensionContext;
  readonly session: Session;
  readonly panel: PanelView;
  readonly netlistFor: (target: unknown) => Promise<vscode.Uri>;
  readonly save: (uri: vscode.Uri, suffix: string, text: string) => Promise<void>;
}

/** Marks the instances that lose information, until the text changes, and offers the fix. */
class Losses implements vscode.CodeActionProvider {
  readonly problems = vscode.languages.createDiagnosticCollection('stuckat-modules');
  private fixable: vscode.Location[] = [];

  show(losses: ModuleFindings['losses']): void {
    const places = losses.map(
      ({ uri, range: { start, end } }) =>
        new vscode.Location(
          vscode.Uri.parse(uri),
          new vscode.Range(start.line, start.character, end.line, end.character),
        ),
    );
    this.fixable = places.filter((_, at) => losses[at].canBeFixed);
    this.problems.clear();
    this.problems.set(
      losses.map(({ kind, message }, at) => {
        const isBlocked = kind === 'blocked';
        const severity = vscode.DiagnosticSeverity[isBlocked ? 'Warning' : 'Information'];
        const problem = Object.assign(new vscode.Diagnostic(places[at].range, message, severity), {
          source: 'stuckat',
          code: isBlocked ? 'blocked-error' : 'undeliverable-vector',
        });
        return [places[at].uri, [problem]];
      }),
    );
  }

  provideCodeActions({ uri }: vscode.TextDocument, range: vscode.Range): vscode.CodeAction[] {
    const isHere = (place: vscode.Location): boolean =>
      place.uri.toString() === uri.toString() && place.range.intersection(range) !== undefined;
    if (!this.fixable.some(isHere)) return [];
    const title = 'Add a pass-through multiplexer';
    const command = {
      title,
      command: 'stuckat.improve',
      arguments: [uri, { fix: 'transparency' }],
    };
    return [
      Object.assign(new vscode.CodeAction(title, vscode.CodeActionKind.QuickFix), { command }),
    ];
  }
}

export function moduleCommands({
  context,
  session,
  panel,
  netlistFor,
  save,
}: Parts): Record<string, (argument?: unknown) => unknown> {
  const { server } = session;
  const losses = new Losses();
  const forget = ({ languageId, uri }: vscode.TextDocument): void => {
    if (languageId === 'verilog' && (losses.problems.has(uri) || session.isAbout(uri)))
      losses.show([]);
  };
  context.subscriptions.push(
    losses.problems,
    vscode.languages.registerCodeActionsProvider('verilog', losses),
    vscode.workspace.onDidCloseTextDocument(forget),
    vscode.workspace.onDidChangeTextDocument(
      ({ document, contentChanges }) => contentChanges.length > 0 && forget(document),
    ),
  );

  async function testModules(uri: vscode.Uri, imported?: vscode.Uri): Promise<void> {
    await panel.show();
    await session.generate(uri, false, async () => {
      const found = await server.request('stuckat/testModules', uri, { import: imported?.fsPath });
      losses.show(found.losses);
      void vscode.window.showInformationMessage(asText(found.summary));
    });
    if (session.isAbout(uri)) panel.showTab('tests');
  }

  return {
    testModules: async (target) => testModules(await netlistFor(target)),
    importPackage: async (target) => {
      const uri = await netlistFor(target);
      const file = await pickFile(uri, 'Import a test package', ['package.json']);
      if (file) await testModules(uri, file);
    },
    savePackage: async (target) => {
      const uri = await netlistFor(target);
      const packages = await server.request('stuckat/packages', uri, {});
      const picked = await vscode.window.showQuickPick(
        packages.map(({ module, description }, index) => ({ label: module, description, index })),
        { title: 'Save a test package', placeHolder: 'Module' },
      );
      if (!picked) return;
      const text = await server.request('stuckat/exportPackage', uri, { index: picked.index });
      await save(uri, `.${picked.label.replace(/\W/g, '_')}.package.json`, text);
    },
  };
}
