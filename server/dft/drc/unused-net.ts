import { membersOf, sizeOf } from '../../base/groups';
import type { Wiring } from '../../circuit/wiring';
import type { Analysis } from '../../circuit/testability/analysis';
import { netsInBrokenStatements } from './broken-statements';
import type { Finding } from './rule';

export function* unusedNets({ circuit }: Analysis): Iterable<Finding> {
  const { wiring } = circuit;
  const excluded = netsInBrokenStatements(circuit);
  for (let net = 0; net < wiring.hierarchy.netCount; net++) {
    if (sizeOf(wiring.readers, net) > 0 || sizeOf(wiring.drivers, net) === 0 || excluded.has(net))
      continue;
    const [driver] = membersOf(wiring.drivers, net);
    const port = wiring.portAt(driver);
    if (
      !wiring.signalOf(net) ||
      (port ? circuit.inputRoles.get(port) === 'power' : isSpareOutput(wiring, driver))
    )
      continue;
    yield {
      span: wiring.netSpan(net),
      message: `Nothing reads ${wiring.netName(net)}, so no test can see a fault on it.`,
    };
  }
}

/**
 * Whether the output is normally left open: a constant, or one of a cell whose other output is
 * used.
 */
function isSpareOutput(wiring: Wiring, driver: number): boolean {
  const { cell, pin } = wiring.hierarchy.cellAt(driver);
  const isRead = (other: number): boolean =>
    wiring.net[other] >= 0 && sizeOf(wiring.readers, wiring.net[other]) > 0;
  return (
    cell.type.pins.length === 1 ||
    cell.type.origin === 'unknown' ||
    cell.type.outputs.some((output) => isRead(driver - pin + output.pin))
  );
}
