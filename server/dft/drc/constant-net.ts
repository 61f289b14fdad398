import { membersOf } from '../../base/groups';
import { evaluateNetwork } from '../../circuit/network';
import { withoutHolds } from '../../circuit/faults/structural';
import { X } from '../../netlist/logic';
import { listed } from '../../base/wording';
import type { Analysis } from '../../circuit/testability/analysis';
import type { Finding } from './rule';

/** Only the first gate that a tie overrides is reported: the constants after it have the same cause. */
export function* constantNets({ circuit }: Analysis): Iterable<Finding> {
  const { wiring, netNode } = circuit;
  const values = evaluateNetwork(withoutHolds(circuit));
  const constants = [...netNode.keys()].filter((net) => values[netNode[net]] !== X);
  const followsFinding = new Set<number>();
  for (const net of constants.sort((a, b) => netNode[a] - netNode[b])) {
    const [driver] = membersOf(wiring.drivers, net);
    if (wiring.portAt(driver)) continue;
    const { cell, pin } = wiring.hierarchy.cellAt(driver);
    const inputs = cell.type.pins
      .map((_, index) => driver - pin + index)
      .filter((at) => !wiring.drives[at] && wiring.net[at] >= 0);
    const tied = inputs.filter((at) => values[netNode[wiring.net[at]]] !== X);
    const isConsequence = tied.some((at) => followsFinding.has(wiring.net[at]));
    if (!isConsequence && tied.length === inputs.length) continue;
    followsFinding.add(net);
    if (isConsequence || !wiring.signalOf(net)) continue;
    const ignored = inputs
      .filter((at) => !tied.includes(at))
      .map((at) => wiring.netName(wiring.net[at]));
    yield {
      span: wiring.netSpan(net),
      message: `A tie holds ${wiring.netName(net)} at ${values[netNode[net]]}, so ${listed(ignored)} cannot be seen through it.`,
      related: tied.map((at) => ({
        span: wiring.terminalSpan(at),
        message: `This input is always ${values[netNode[wiring.net[at]]]}.`,
      })),
    };
  }
}
