import { type CodeAction, CodeActionKind, type Diagnostic } from 'vscode-languageserver';
import { hasModules, isEditable } from '../../../netlist/format';
import type { Snapshot } from '../documents/snapshot';
import { rewritesFor } from './improve-actions';

function fixesOf(
  snapshot: Snapshot,
  diagnostic: Diagnostic,
): { title: string; command: string; argument?: object }[] {
  const { code, range, data } = diagnostic;
  const { format, radix } = snapshot.analysis.design;
  if (hasModules(format) && (code === 'unknown-gate' || code === 'black-box'))
    return [{ title: 'Choose a cell library…', command: 'chooseLibrary' }];
  if (format === 'verilog') {
    const title = (data as { fix?: string } | undefined)?.fix;
    const argument = { rule: code, position: range.start };
    if (title) return [{ title: `${title}…`, command: 'fixScanRule', argument }];
  }
  return (radix || !isEditable(format) ? [] : rewritesFor(snapshot, diagnostic)).map(
    ([title, argument]) => ({
      title: `${title}…`,
      command: 'improve',
      argument,
    }),
  );
}

export function quickFixes(snapshot: Snapshot, diagnostics: readonly Diagnostic[]): CodeAction[] {
  const { uri } = snapshot;
  const actions = new Map<string, CodeAction>();
  for (const diagnostic of diagnostics)
    fixesOf(snapshot, diagnostic).forEach(({ title, command, argument }, index) =>
      actions.set(title, {
        title,
        kind: CodeActionKind.QuickFix,
        diagnostics: [...(actions.get(title)?.diagnostics ?? []), diagnostic],
        isPreferred: index === 0,
        command: {
          title,
          command: `stuckat.${command}`,
          arguments: argument ? [uri, argument] : [uri],
        },
      }),
    );
  return [...actions.values()];
}
