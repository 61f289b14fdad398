import { membersOf, sizeOf } from '../../base/groups';
import { linesThatShow } from '../../circuit/faults/structural';
import type { Analysis } from '../../circuit/testability/analysis';
import { netsInBrokenStatements } from './broken-statements';
import type { Finding } from './rule';

export function* undrivenNets({ circuit }: Analysis): Iterable<Finding> {
  const { wiring, network, netNode } = circuit;
  const excluded = netsInBrokenStatements(circuit);
  let shows: Uint8Array | undefined;
  for (let net = 0; net < netNode.length; net++) {
    if (sizeOf(wiring.drivers, net) > 0 || sizeOf(wiring.readers, net) === 0 || excluded.has(net))
      continue;
    if (wiring.signalOf(net)?.mayFloat) continue;
    const [first, ...others] = membersOf(wiring.readers, net).subarray(0, 9);
    const harmless = !(shows ??= linesThatShow(network, network.observed))[netNode[net]];
    yield {
      span: wiring.terminalSpan(first),
      message: `Nothing drives ${wiring.netName(net)}.${harmless ? ' It reaches no output, so tests are not affected.' : ''}`,
      related: others.map((reader) => ({
        span: wiring.terminalSpan(reader),
        message: 'It is read here too.',
      })),
      harmless,
    };
  }
}
