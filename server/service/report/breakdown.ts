import { noVerdicts, type Tally, tallyOf } from '../../circuit/faults/coverage';
import { type Faults, faultsIn } from '../../circuit/faults/faults';
import type { Scope } from '../../circuit/hierarchy';

/** Of the module's own cells, in all its instances. The top also has the ports. */
export interface ModuleCoverage extends Tally {
  readonly module: string;
  readonly instances: number;
}

interface Row {
  instances: number;
  readonly byVerdict: number[];
}

/** The modules that cost the most test coverage come first. `all` counts the whole design. */
export function coverageByModule(
  faultList: Faults,
  verdicts: Uint8Array,
  { faults, codes, coverage }: Tally,
): ModuleCoverage[] {
  const { wiring } = faultList.circuit;
  const { scopes } = wiring.hierarchy;
  if (scopes.length === 1 && faultList.count > 0)
    return [{ module: scopes[0].module.name, instances: 1, faults, codes, coverage }];
  const rows = new Map<string, Row>();
  const rowOf = ({ module: { name } }: Scope): Row => {
    const row = rows.get(name) ?? { instances: 0, byVerdict: noVerdicts() };
    rows.set(name, row);
    return row;
  };
  for (const scope of scopes) rowOf(scope).instances++;
  for (const fault of faultsIn(faultList)) {
    const terminal = faultList.terminalOf(fault);
    const scope = wiring.portAt(terminal) ? scopes[0] : wiring.hierarchy.cellAt(terminal).scope;
    rowOf(scope).byVerdict[verdicts[faultList.classOf[fault]]]++;
  }
  const missed = ({ codes: { AU, PT, ND } }: Tally): number => AU + PT + ND;
  const undetected = (row: Tally): number => row.faults.total - row.faults.detected;
  return Array.from(rows, ([module, { instances, byVerdict }]) => ({
    module,
    instances,
    ...tallyOf(byVerdict),
  }))
    .filter((row) => row.faults.total > 0)
    .sort((a, b) => missed(b) - missed(a) || undetected(b) - undetected(a));
}
