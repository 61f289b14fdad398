import * as vscode from 'vscode';
import { registerCommands } from './commands';
import { EditorMarks } from './host/editor-marks';
import { LineCoverage } from './faults/line-coverage';
import { PanelView } from './host/panel-view';
import { ServerLink } from './host/server-link';
import { Session } from './host/session';
import { createStatusItem } from './summary/status-item';
import { asText, EditPreview } from './host/edit-preview';
import { GivenTests } from './tests/given-tests';
import { Suspects } from './diagnosis/suspects';

let server: ServerLink | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  server = new ServerLink(context);
  await server.client.start();
  const session = new Session(server);
  const panel = new PanelView(context, session);
  const marks = new EditorMarks(session);
  const coverage = new LineCoverage(server);
  const preview = new EditPreview(server);
  const given = new GivenTests(session);
  const suspects = new Suspects(session);
  context.subscriptions.push(
    session,
    panel,
    marks,
    coverage,
    preview,
    given,
    suspects,
    createStatusItem(session),
    server.on(
      'stuckat/warning',
      ({ message }) => void vscode.window.showWarningMessage(asText(message)),
    ),
    ...registerCommands({ context, session, panel, marks, coverage, preview, given, suspects }),
  );
}

export async function deactivate(): Promise<void> {
  await server?.client.stop();
}
