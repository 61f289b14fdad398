import { posix } from 'node:path';
import * as vscode from 'vscode';
import type { SelfTestPreview, SelfTestRequest } from '../../server/fronts/lsp/protocol';
import type { EditPreview } from '../host/edit-preview';
import type { Session } from '../host/session';

interface Parts {
  readonly context: vscode.ExtensionContext;
  readonly session: Session;
  readonly preview: EditPreview;
  readonly netlistFor: (target: unknown) => Promise<vscode.Uri>;
  readonly save: (uri: vscode.Uri, suffix: string, text: string) => Promise<void>;
}

const scheme = 'stuckat-self-test';
const title = 'Insert self-test';

const styles = [
  {
    style: 'chains',
    label: 'Around scan chains',
    detail:
      'A pattern generator, a signature register and a controller. Adds chains if there are none.',
  },
  {
    style: 'circular',
    label: 'Circular',
    detail: 'The flops form a ring that is both the next pattern and the signature.',
  },
] as const;

async function askNumber(
  prompt: string,
  value: number,
  lowest: number,
  highest: number,
): Promise<number | undefined> {
  const text = await vscode.window.showInputBox({
    title,
    prompt,
    value: String(value),
    validateInput: (given) =>
      /^\d+$/.test(given) && Number(given) >= lowest && Number(given) <= highest
        ? undefined
        : `Give a whole number from ${lowest} to ${highest}.`,
  });
  return text === undefined ? undefined : Number(text);
}

/** The Scan tab passes its plan, for any new chains. */
async function ask({ chains, maxLength }: SelfTestRequest): Promise<SelfTestRequest | undefined> {
  const picked = await vscode.window.showQuickPick(styles, { title, placeHolder: 'Its kind' });
  const patterns = picked && (await askNumber('How many patterns it applies.', 1000, 1, 1_000_000));
  if (!picked || patterns === undefined) return undefined;
  const testPoints = await askNumber('The most test points to insert with it.', 0, 0, 1000);
  return testPoints === undefined
    ? undefined
    : { style: picked.style, patterns, testPoints, chains, maxLength };
}

export function selfTestCommands({
  context,
  session: { server },
  preview,
  netlistFor,
  save,
}: Parts): Record<string, (argument?: unknown) => unknown> {
  const reports = new Map<string, string>();
  context.subscriptions.push(
    vscode.workspace.registerTextDocumentContentProvider(scheme, {
      provideTextDocumentContent: (uri) => reports.get(uri.path),
    }),
  );

  async function showReport(uri: vscode.Uri, report: string): Promise<void> {
    const path = `/${reports.size}/Self-test of ${posix.parse(uri.path).name}.txt`;
    reports.set(path, report);
    await vscode.window.showTextDocument(vscode.Uri.from({ scheme, path }), {
      viewColumn: vscode.ViewColumn.Beside,
      preserveFocus: true,
    });
  }

  async function offerFiles(uri: vscode.Uri, { topUp, testbench }: SelfTestPreview): Promise<void> {
    let files = [
      { title: 'Save Top-Up Tests…', suffix: '.top-up.json', text: topUp ?? '' },
      { title: 'Save Testbench…', suffix: '.self-test.v', text: testbench ?? '' },
    ].filter(({ text }) => text);
    while (files.length > 0) {
      const file = await vscode.window.showInformationMessage(
        'The self-test is inserted.',
        ...files,
      );
      if (!file) return;
      await save(uri, file.suffix, file.text);
      files = files.filter(({ suffix }) => suffix !== file.suffix);
    }
  }

  return {
    insertSelfTest: async (target) => {
      const uri = await netlistFor(target);
      const request = await ask(target ?? {});
      if (!request) return;
      const made = await vscode.window.withProgress(
        {
          location: vscode.ProgressLocation.Notification,
          title: 'Building, simulating and proving the self-test…',
          cancellable: true,
        },
        (_, token) => {
          token.onCancellationRequested(() => server.request('stuckat/stopImproving', uri, {}));
          return server.request('stuckat/previewSelfTest', uri, request).catch((error: unknown) => {
            if (!token.isCancellationRequested) throw error;
          });
        },
      );
      if (!made) return;
      await showReport(uri, made.report);
      await preview.offer('Self-test', made, made.summary);
      const [first] = made.files;
      const document = await vscode.workspace.openTextDocument(vscode.Uri.parse(first.uri));
      if (document.getText() === first.after) await offerFiles(uri, made);
    },
  };
}
