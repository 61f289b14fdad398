import type { Diagnostic } from 'vscode-languageserver';
import { duplicatesIn } from '../../../circuit/testability/duplicates';
import { redundantFaults } from '../../../dft/drc/redundant-fault';
import { noNet } from '../../../netlist/design';
import type { Snapshot } from '../documents/snapshot';
import type { FixRequest } from '../protocol/improve';

/** The rewrites that answer a diagnostic, the best first, each with its title. */
export function rewritesFor(
  snapshot: Snapshot,
  { code, range, message }: Diagnostic,
): [title: string, request: FixRequest][] {
  const { analysis, proofs } = snapshot;
  const { faults, circuit } = analysis;
  const all: [string, FixRequest] = ['Remove all redundant logic', { fix: 'redundancy' }];
  if (code === 'redundant-fault' && proofs) {
    const findings = redundantFaults(analysis, proofs);
    const index = findings.findIndex((finding) => String(message).startsWith(finding.message));
    if (index < 0 || findings[index].isDeliberate) return [];
    const fault = faults.nameOf(faults.leader[proofs.redundancies[index].classes[0]]);
    return [
      [`Remove the redundant logic at ${fault}`, { fix: 'redundancy', fault }],
      all,
      ['Keep the logic, and insert blocking gates', { fix: 'blocking-gates' }],
    ];
  }
  if (code === 'duplicate-gate') {
    const position = snapshot.file.positionAt(range.start);
    const { module, path } =
      circuit.wiring.hierarchy.scopes.find(
        ({ module: { span } }) => span.start <= position && position < span.end,
      ) ?? circuit.wiring.hierarchy.scopes[0];
    for (const { copy } of duplicatesIn(module)) {
      const net = module.pinNet[copy.firstPin + copy.type.outputs[0].pin];
      if (position < copy.start || position >= copy.end || net === noNet) continue;
      const name = module.netName(net);
      return [
        [`Merge the duplicate gate of ${name}`, { fix: 'redundancy', net: path + name }],
        all,
      ];
    }
  }
  const mention = code === 'static-hazard' ? snapshot.mentionAt(range.start) : undefined;
  const [scope] = mention ? snapshot.scopesOf(mention.signal.module) : [];
  if (!mention || !scope) return [];
  const name = scope.module.netName(mention.net);
  return [
    [`Add the terms that stop ${name} from glitching`, { fix: 'hazards', net: scope.path + name }],
  ];
}
