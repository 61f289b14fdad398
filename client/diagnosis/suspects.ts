import * as vscode from 'vscode';
import { pickFile } from '../host/pick-file';
import type { Session } from '../host/session';

const mostRanksMarked = 5;

/** Diagnoses a failure log with the current tests, and marks the suspects in the source until it changes. */
export class Suspects implements vscode.Disposable {
  private readonly marks = vscode.languages.createDiagnosticCollection('stuckat-suspects');
  private readonly watcher = vscode.workspace.onDidChangeTextDocument(
    ({ document, contentChanges }) => contentChanges.length > 0 && this.marks.delete(document.uri),
  );

  constructor(private readonly session: Session) {}

  /** True if the user asks for further tests. */
  async diagnose(netlist: vscode.Uri): Promise<boolean> {
    const { server } = this.session;
    const log = await pickFile(netlist, 'Diagnose a failure log', ['log', 'txt', 'fail', 'out']);
    if (!log) return false;
    this.marks.clear();
    const { summary, notes, candidates } = await vscode.window.withProgress(
      { location: vscode.ProgressLocation.Window, title: 'Diagnosing' },
      () => server.request('stuckat/diagnose', netlist, { path: log.fsPath }),
    );
    const suspects = candidates
      .slice(0, mostRanksMarked)
      .flatMap(({ faults, locations, score, explained, unexplained, mispredicted }, rank) =>
        faults.map((fault, at) => ({
          rank,
          label: `${rank + 1}. ${fault}`,
          description:
            score === 1
              ? 'explains every wrong bit'
              : `explains ${explained} of ${explained + unexplained} wrong bits, and predicts ${mispredicted} more`,
          location: server.client.protocol2CodeConverter.asLocation(locations[at]),
        })),
      );
    this.marks.set(
      suspects.map(({ rank, label, description, location }): [vscode.Uri, vscode.Diagnostic[]] => {
        const severity =
          rank === 0 ? vscode.DiagnosticSeverity.Error : vscode.DiagnosticSeverity.Information;
        return [
          location.uri,
          [
            Object.assign(
              new vscode.Diagnostic(location.range, `Suspect ${label} ${description}.`, severity),
              { source: 'stuckat' },
            ),
          ],
        ];
      }),
    );
    const title = [summary, ...notes].join(' ');
    if (suspects.length === 0) return (void vscode.window.showInformationMessage(title), false);
    const further = {
      label: 'Save further tests…',
      description: 'that tell the first suspects apart',
      location: undefined,
    };
    // An icon's name in $(…) would be drawn, so a net cannot spell one.
    const items = suspects.map((suspect) => ({
      ...suspect,
      label: suspect.label.replaceAll('$(', '$ ('),
    }));
    const picked = await vscode.window.showQuickPick([...items, further], { title });
    if (picked?.location)
      await vscode.window.showTextDocument(picked.location.uri, {
        selection: picked.location.range,
      });
    return picked === further;
  }

  dispose(): void {
    this.marks.dispose();
    this.watcher.dispose();
  }
}
