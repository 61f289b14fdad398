import { posix } from 'node:path';
import * as vscode from 'vscode';
import type { FileCoverage } from '../../server/fronts/lsp/protocol';
import type { ServerLink } from '../host/server-link';

/** Shows fault coverage in VS Code's own coverage view. A line is a statement, and its faults are branches. */
export class LineCoverage implements vscode.Disposable {
  // Made on first use, since a controller brings the Testing view into the activity bar.
  private tools: { controller: vscode.TestController; profile: vscode.TestRunProfile } | undefined;
  private readonly lines = new WeakMap<vscode.FileCoverage, FileCoverage['lines']>();

  constructor(private readonly server: ServerLink) {}

  async show(netlist: vscode.Uri): Promise<void> {
    const files = await this.server.request('stuckat/lineCoverage', netlist, {});
    const { controller, profile } = (this.tools ??= this.createTools());
    const item = controller.createTestItem(
      netlist.toString(),
      posix.basename(netlist.path),
      netlist,
    );
    controller.items.add(item);
    const run = controller.createTestRun(
      new vscode.TestRunRequest([item], undefined, profile),
      'Fault coverage',
      false,
    );
    for (const { uri, lines } of files) {
      const sum = (key: 'total' | 'detected'): number =>
        lines.reduce((all, line) => all + line[key], 0);
      const coverage = new vscode.FileCoverage(
        vscode.Uri.parse(uri),
        new vscode.TestCoverageCount(sum('detected'), sum('total')),
      );
      this.lines.set(coverage, lines);
      run.addCoverage(coverage);
    }
    run.passed(item);
    run.end();
  }

  dispose(): void {
    this.tools?.controller.dispose();
  }

  private createTools(): NonNullable<LineCoverage['tools']> {
    const controller = vscode.tests.createTestController('stuckat', 'Stuckat');
    const profile = controller.createRunProfile(
      'Fault coverage',
      vscode.TestRunProfileKind.Coverage,
      ({ include }) =>
        void vscode.commands.executeCommand('stuckat.showCoverage', include?.[0]?.uri),
    );
    profile.loadDetailedCoverage = async (_, file) =>
      (this.lines.get(file) ?? []).map(({ line, detected, missed }) => {
        const place = new vscode.Position(line, 0);
        const branches =
          detected > 0 && missed.length > 0
            ? [
                new vscode.BranchCoverage(detected, undefined, 'detected'),
                ...missed.map(
                  (name) => new vscode.BranchCoverage(0, undefined, name.replaceAll('`', "'")),
                ),
              ]
            : [];
        return new vscode.StatementCoverage(detected, place, branches);
      });
    return { controller, profile };
  }
}
