import * as vscode from 'vscode';
import type { FixRequest } from '../../server/fronts/lsp/protocol';
import { asText, type EditPreview } from '../host/edit-preview';
import type { Session } from '../host/session';

interface Parts {
  readonly session: Session;
  readonly preview: EditPreview;
  readonly netlistFor: (target: unknown) => Promise<vscode.Uri>;
}

export function improveCommands({
  session: { server },
  preview,
  netlistFor,
}: Parts): Record<string, (argument?: unknown, detail?: unknown) => unknown> {
  async function pickFix(uri: vscode.Uri): Promise<FixRequest | undefined> {
    const entries = await server.request('stuckat/fixes', uri, {});
    const picked = await vscode.window.showQuickPick(
      entries.flatMap((entry) =>
        (entry.styles ?? [undefined]).map((style, index) => ({
          label: entry.title,
          description: style,
          detail: index === 0 ? entry.description : undefined,
          entry,
        })),
      ),
      { title: 'Improve testability', placeHolder: 'A rewrite to preview' },
    );
    if (!picked) return undefined;
    const { fix, title, takes } = picked.entry;
    const numbers: { budget?: number; observe?: number } = {};
    for (const choice of ['budget', 'observe'] as const) {
      if (!takes[choice]) continue;
      const text = await vscode.window.showInputBox({
        title,
        prompt: `Give ${takes[choice]}, or leave this empty.`,
        validateInput: (value) => (/^\d{0,9}$/.test(value) ? undefined : 'Give a whole number.'),
      });
      if (text === undefined) return undefined;
      if (text) numbers[choice] = Number(text);
    }
    // A fix that takes a fault has quick fixes for single places.
    const net =
      takes.net && !takes.fault
        ? await vscode.window.showInputBox({
            title,
            prompt: `Give ${takes.net}, or leave this empty.`,
          })
        : '';
    if (net === undefined) return undefined;
    return { fix, style: picked.description, net: net.trim() || undefined, ...numbers };
  }

  return {
    /** A quick fix passes its document and then its request, and the panel only the request. */
    improve: async (target, detail) => {
      const uri = await netlistFor(target);
      const given = [detail, target].find((argument) => (argument as FixRequest | undefined)?.fix);
      const request = (given as FixRequest | undefined) ?? (await pickFix(uri));
      if (!request) return;
      const made = await vscode.window.withProgress(
        {
          location: vscode.ProgressLocation.Notification,
          title: 'Rewriting, proving and measuring…',
          cancellable: true,
        },
        (_, token) => {
          token.onCancellationRequested(() => server.request('stuckat/stopImproving', uri, {}));
          return server
            .request('stuckat/previewImprovement', uri, request)
            .catch((error: unknown) => {
              if (!token.isCancellationRequested) throw error;
            });
        },
      );
      if (!made) return;
      if (made.files.length === 0)
        return void vscode.window.showInformationMessage(asText(made.summary));
      const figures = made.comparisons.map(
        ([label, before, after]) =>
          `${label} ${before === after ? before : `${before} → ${after}`}`,
      );
      await preview.offer(made.title, made, `${made.summary} ${figures.join(' · ')}`);
    },
  };
}
