import type { Scope } from '../../circuit/hierarchy';
import type { Counts } from '../../circuit/faults/coverage';
import { statusOf } from '../../circuit/faults/fault';
import type { Faults } from '../../circuit/faults/faults';

export interface ModuleCoverage {
  readonly module: string;
  readonly instances: number;
  /** Of the module's own cells, in all its instances. The top also has the ports. */
  readonly faults: Counts;
}

/** The modules with the most faults missed come first. `all` counts the whole design. */
export function coverageByModule(
  faultList: Faults,
  verdicts: Uint8Array,
  all: Counts,
): ModuleCoverage[] {
  const { wiring } = faultList.circuit;
  const { scopes } = wiring.hierarchy;
  if (scopes.length === 1 && faultList.count > 0)
    return [{ module: scopes[0].module.name, instances: 1, faults: all }];
  const rows = new Map<string, { module: string; instances: number; faults: Counts }>();
  const rowOf = ({ module: { name } }: Scope): { instances: number; faults: Counts } => {
    const row = rows.get(name) ?? {
      module: name,
      instances: 0,
      faults: { total: 0, detected: 0, untestable: 0, aborted: 0 },
    };
    rows.set(name, row);
    return row;
  };
  for (const scope of scopes) rowOf(scope).instances++;
  for (let fault = 0; fault < faultList.count; fault++) {
    const terminal = faultList.terminalOf(fault);
    const { faults } = rowOf(
      wiring.portAt(terminal) ? scopes[0] : wiring.hierarchy.cellAt(terminal).scope,
    );
    faults.total++;
    faults[statusOf(verdicts[faultList.classOf[fault]])]++;
  }
  const missed = ({ faults }: ModuleCoverage): number => faults.total - faults.detected;
  return [...rows.values()]
    .filter(({ faults }) => faults.total > 0)
    .sort((a, b) => missed(b) - missed(a));
}
