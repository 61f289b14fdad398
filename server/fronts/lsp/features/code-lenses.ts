import type { CodeLens } from 'vscode-languageserver';
import { editorOptions } from '../../../service/options/table';
import type { Snapshot } from '../documents/snapshot';
import { instanceLenses } from './module-tests';

export function codeLenses(snapshot: Snapshot): CodeLens[] {
  return snapshot.settings.of(editorOptions).codeLens !== false
    ? [...topLenses(snapshot), ...instanceLenses(snapshot)]
    : [];
}

function topLenses(snapshot: Snapshot): CodeLens[] {
  const { design, circuit } = snapshot.analysis;
  if (!snapshot.file.holds(design.top.nameSpan.start)) return [];
  const range = snapshot.rangeOf(design.top.nameSpan);
  const lens = (title: string, command: string): CodeLens => ({
    range,
    command: { title, command, arguments: [snapshot.uri] },
  });
  if (design.radix) return [lens('Simulate and Inspect', 'stuckat.inspectLogic')];
  return [
    lens('Generate Tests', 'stuckat.generateTests'),
    ...(circuit.flops.length > 0 ? [lens('Plan Scan Chains', 'stuckat.planScanChains')] : []),
    ...(design.top.instances.length > 0 ? [lens('Reuse Module Tests', 'stuckat.testModules')] : []),
  ];
}
