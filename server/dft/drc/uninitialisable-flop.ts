import { reachableLiterals } from '../../atpg/sequential/search/reach';
import { Aig, unknownNode } from '../../engines/simulate/aig';
import type { Analysis } from '../../circuit/testability/analysis';
import type { Finding } from './rule';

/**
 * Reports unscanned flops that are X in every cycle of every test, each with the source of its X.
 */
export function* uninitialisableFlops({ circuit, scanned }: Analysis): Iterable<Finding> {
  if (!scanned.includes(0)) return;
  const { network, wiring } = circuit;
  const aig = new Aig(network, scanned);
  const { fanin, firstState, firstGate, firstCapture, nodeCount } = aig;
  const reachable = reachableLiterals(aig);
  const isAlwaysX = (node: number): boolean => !reachable[2 * node] && !reachable[2 * node + 1];
  // An always-X gate has an always-X input. Tracing those back ends at a flop or an X source.
  const origin = new Int32Array(nodeCount).map((_, node) => node);
  for (let node = firstGate; node < nodeCount; node++) {
    const pin = 2 * (aig.isParity[node] ? node - 2 : node);
    if (isAlwaysX(node))
      origin[node] = origin[fanin[isAlwaysX(fanin[pin] >> 1) ? pin : pin + 1] >> 1];
  }
  const flops = circuit.flops.filter((_, flop) => !scanned[flop]);
  for (const [index, flop] of flops.entries()) {
    if (!isAlwaysX(firstState + index)) continue;
    const source = origin[firstCapture + index];
    const other = source === unknownNode ? undefined : flops[source - firstState];
    const cause = !other
      ? 'a value that is never known'
      : other === flop
        ? 'its own unknown value'
        : `${wiring.cellName(other)}, which stays X too`;
    yield {
      span: flop.cell,
      message: `${wiring.cellName(flop)} stays X in every test: it is not scanned, and what it captures always depends on ${cause}. Give it a reset, or scan it.`,
      related:
        other && other !== flop ? [{ span: other.cell, message: 'This flop stays X.' }] : undefined,
    };
  }
}
