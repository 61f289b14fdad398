import * as vscode from 'vscode';
import { counted, type RunSummary } from '../../server/fronts/lsp/protocol';
import type { Session } from '../host/session';

function tooltipOf({ testCoverage, faultCoverage, effectiveness, codes }: RunSummary): string {
  return [
    `Test coverage ${testCoverage}, fault coverage ${faultCoverage}, ATPG effectiveness ${effectiveness}.`,
    codes.AU > 0 && `${counted(codes.AU, 'fault is', 'faults are')} ATPG-untestable.`,
    'Show the results',
  ]
    .filter(Boolean)
    .join('\n');
}

export function createStatusItem(session: Session): vscode.Disposable {
  const item = vscode.window.createStatusBarItem('stuckat.status', vscode.StatusBarAlignment.Left);
  item.name = 'Stuckat';
  const update = (): void => {
    const { overview, progress } = session;
    if (
      !overview ||
      overview.isRtl ||
      !(progress || session.isAbout(vscode.window.activeTextEditor?.document.uri))
    )
      return item.hide();
    const show = (text: string, tooltip: string, command: string): void => {
      Object.assign(item, { text, tooltip, command }).show();
    };
    const { run } = overview;
    if (progress) {
      const share = Math.floor((100 * progress.decided) / Math.max(1, progress.total));
      show(
        `$(loading~spin) Generating tests ${share}%`,
        'Stop, and keep the tests so far',
        'stuckat.stop',
      );
    } else if (!run) {
      show('$(beaker) No tests yet', 'Generate tests', 'stuckat.generateTests');
    } else if (run.isStale) {
      show(
        '$(warning) Tests are stale',
        'The netlist has changed. Generate tests again',
        'stuckat.generateTests',
      );
    } else {
      show(
        `$(beaker) ${run.testCoverage}${run.isLimited ? ' of listed faults' : ''} · ${counted(run.testCount, 'test')}`,
        tooltipOf(run),
        'stuckat.panel.focus',
      );
    }
  };
  return vscode.Disposable.from(
    item,
    session.onChange(update),
    vscode.window.onDidChangeActiveTextEditor(update),
  );
}
