import * as vscode from 'vscode';
import type { ExplainTarget } from '../../server/fronts/lsp/protocol';
import type { EditorMarks } from '../host/editor-marks';
import type { PanelView } from '../host/panel-view';
import type { Session } from '../host/session';

interface Parts {
  readonly session: Session;
  readonly panel: PanelView;
  readonly marks: EditorMarks;
  readonly netlistFor: (target: unknown) => Promise<vscode.Uri>;
  readonly save: (uri: vscode.Uri, suffix: string, text: string) => Promise<void>;
}

const mostMatches = 100;

export function explainCommands({
  session,
  panel,
  marks,
  netlistFor,
  save,
}: Parts): Record<string, (argument?: unknown) => unknown> {
  const stepOf = (argument: unknown): number | undefined =>
    (argument as { step?: number } | undefined)?.step;
  return {
    explainFault: async (argument) => {
      const target = (argument ?? {}) as ExplainTarget;
      const uri = await netlistFor(target.uri);
      const fault = target.fault ?? (await pickFault(session, uri, target.position));
      if (fault === undefined) return;
      session.explain(fault);
      await panel.show('explain');
    },
    showStep: (argument) => marks.showStep(stepOf(argument)),
    exportSchematic: async (argument) => {
      const uri = await netlistFor(undefined);
      const file = await session.server.request('stuckat/schematicFile', uri, {
        step: stepOf(argument),
      });
      await save(uri, '.svg', file);
    },
  };
}

/** Offers the faults at the cursor, and any others as the user types. Text that matches none is passed on as it is. */
function pickFault(
  session: Session,
  uri: vscode.Uri,
  at: ExplainTarget['position'],
): Promise<string | undefined> {
  const { server } = session;
  const editor = vscode.window.activeTextEditor;
  const cursor =
    at ?? (session.isAbout(editor?.document.uri) ? editor?.selection.active : undefined);
  const picker = vscode.window.createQuickPick();
  picker.title = 'Explain a fault';
  picker.placeholder = 'A fault, such as N10 sa0';
  const offer = async (text: string): Promise<void> => {
    const position = cursor && { line: cursor.line, character: cursor.character };
    let names =
      position && !text ? await server.request('stuckat/faultsAt', uri, { position }) : [];
    if (names.length === 0) {
      const { rows } = await server.request('stuckat/faults', uri, {
        text,
        first: 0,
        count: mostMatches,
      });
      names = rows.map(({ name }) => name);
    }
    if (picker.value === text)
      picker.items = (names.length > 0 ? names : [text]).map((label) => ({ label }));
  };
  const refill = (text: string): void => void offer(text).catch(() => undefined);
  return new Promise((resolve) => {
    picker.onDidChangeValue(refill);
    picker.onDidAccept(() => {
      resolve(picker.selectedItems[0]?.label ?? (picker.value || undefined));
      picker.hide();
    });
    picker.onDidHide(() => {
      resolve(undefined);
      picker.dispose();
    });
    refill('');
    picker.show();
  });
}
