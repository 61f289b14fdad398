import { noNet } from '../../netlist/design';
import type { Analysis } from '../../circuit/testability/analysis';
import type { Finding } from './rule';

export function* openInputs({ circuit: { wiring } }: Analysis): Iterable<Finding> {
  for (let terminal = 0; terminal < wiring.hierarchy.pinCount; terminal++) {
    if (wiring.net[terminal] !== noNet || wiring.drives[terminal]) continue;
    const placed = wiring.hierarchy.cellAt(terminal);
    const pin = placed.cell.type.pins[placed.pin].name;
    yield {
      span: wiring.terminalSpan(terminal),
      message: `The input ${pin} of ${wiring.cellName(placed)} is not connected, so it is X.`,
    };
  }
}
