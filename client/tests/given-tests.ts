import * as vscode from 'vscode';
import { pickFile } from '../host/pick-file';
import type { Session } from '../host/session';

/** Grades a file of tests, and marks its wrong expected values in it. */
export class GivenTests implements vscode.Disposable {
  private readonly problems = vscode.languages.createDiagnosticCollection('stuckat-tests');

  constructor(private readonly session: Session) {}

  /** False if the user chose no file. */
  async grade(netlist: vscode.Uri): Promise<boolean> {
    const file = await pickFile(netlist, 'Grade tests', [
      'json',
      'stil',
      'stil.gz',
      'test',
      'pat',
      'vec',
      'csv',
      'txt',
      'stimulus',
    ]);
    if (!file) return false;
    this.problems.clear();
    const wrong = await vscode.window.withProgress(
      { location: vscode.ProgressLocation.Window, title: 'Grading tests' },
      () => this.session.server.request('stuckat/grade', netlist, { path: file.fsPath }),
    );
    this.problems.set(
      file,
      wrong.map(({ line, character, message }) =>
        Object.assign(
          new vscode.Diagnostic(new vscode.Range(line, character, line, character + 1), message),
          { source: 'stuckat' },
        ),
      ),
    );
    this.session.selectTest(undefined);
    await this.session.refresh();
    return true;
  }

  dispose(): void {
    this.problems.dispose();
  }
}
