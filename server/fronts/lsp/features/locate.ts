import type { Location } from 'vscode-languageserver';
import type { Faults } from '../../../circuit/faults/faults';
import type { Snapshot } from '../documents/snapshot';
import type { Params } from '../protocol';

/** By name and in the current text, so that rows from before an edit still lead to the right place. */
export function locate(
  snapshot: Snapshot,
  { kind, name }: Params<'stuckat/locate'>,
  faults: Faults = snapshot.analysis.faults,
): Location | null {
  const { circuit } = snapshot.analysis;
  const { wiring, netNode } = circuit;
  if (kind === 'module') {
    const module = circuit.design.modules.find((candidate) => candidate.name === name);
    return module ? snapshot.locationOf(module.nameSpan) : null;
  }
  if (kind === 'cell') {
    for (const scope of wiring.hierarchy.scopes) {
      if (!name.startsWith(scope.path)) continue;
      const cell = scope.module.cells.find((own) => wiring.cellName({ scope, cell: own }) === name);
      if (cell) return snapshot.locationOf(cell);
    }
    return null;
  }
  if (kind === 'port') {
    const port = wiring.ports.find((candidate) => candidate.name === name);
    return port ? snapshot.locationOf(port.span) : null;
  }
  if (kind === 'net') {
    const net = netNode.findIndex((_, index) => wiring.netName(index) === name);
    return net < 0 ? null : snapshot.locationOf(wiring.netSpan(net));
  }
  const fault = faults.classOf.findIndex((_, index) => faults.nameOf(index) === name);
  return fault < 0 ? null : snapshot.locationOf(wiring.terminalSpan(faults.terminalOf(fault)));
}
