import {
  type CodeAction,
  CodeActionKind,
  type Diagnostic,
  type Position,
} from 'vscode-languageserver';
import { redundantFaults } from '../../../dft/drc/redundant-fault';
import type { ExplainTarget } from '../protocol/explain';
import type { Snapshot } from '../documents/snapshot';

const mostOffered = 200;
const rulesAboutANet = ['constant-net', 'hard-to-control', 'hard-to-observe'];

/** The names of the faults on the net at a position, in every instance of its module. */
export function faultsAt(snapshot: Snapshot, position: Position): string[] {
  const mention = snapshot.mentionAt(position);
  if (!mention) return [];
  const { faults } = snapshot.analysis;
  const scopes = snapshot.scopesOf(mention.signal.module).slice(0, mostOffered);
  const names = new Set<string>();
  for (const net of scopes.flatMap((scope) => snapshot.netsOf(mention, scope))) {
    const end = 2 * faults.firstSite[net + 1];
    for (let fault = 2 * faults.firstSite[net]; fault < end && names.size < mostOffered; fault++)
      names.add(faults.nameOf(fault));
  }
  return [...names];
}

export function explainActions(
  snapshot: Snapshot,
  diagnostics: readonly Diagnostic[],
): CodeAction[] {
  const { analysis, proofs, uri } = snapshot;
  return diagnostics.flatMap((diagnostic) => {
    const action = (title: string, target: ExplainTarget): CodeAction => ({
      title,
      kind: CodeActionKind.QuickFix,
      diagnostics: [diagnostic],
      command: { title, command: 'stuckat.explainFault', arguments: [target] },
    });
    if (rulesAboutANet.includes(String(diagnostic.code)))
      return action('Explain a fault of this net…', { uri, position: diagnostic.range.start });
    if (diagnostic.code !== 'redundant-fault' || !proofs) return [];
    const index = redundantFaults(analysis, proofs).findIndex(
      ({ message }) => message === diagnostic.message,
    );
    if (index < 0) return [];
    const fault = analysis.faults.nameOf(
      analysis.faults.leader[proofs.redundancies[index].classes[0]],
    );
    return action(`Explain why ${fault} has no test`, { uri, fault });
  });
}
