import { membersOf, sizeOf } from '../../base/groups';
import type { Circuit } from '../../circuit/circuit';
import { linesThatShow } from '../../circuit/faults/structural';
import { fanoutCone } from '../../circuit/cones';
import { faninOf } from '../../circuit/network';
import { unstitchedPins } from '../../circuit/scan/unstitched';
import type { Analysis } from '../../circuit/testability/analysis';
import { netsOf } from '../../netlist/design';
import { netsInBrokenStatements } from './broken-statements';
import type { Finding } from './rule';

/** The nets on the output ports of all modules. */
function outputNets({ wiring: { hierarchy } }: Circuit): Set<number> {
  return new Set(
    hierarchy.scopes.flatMap((scope) =>
      scope.module.ports
        .filter(({ direction }) => direction === 'output')
        .flatMap(({ signal }) => netsOf(signal).map((net) => hierarchy.netIn(scope, net))),
    ),
  );
}

/** Whether nothing but output ports read a net, perhaps behind the buffers that a layout gives them. */
function feedsOnlyPorts({ network, netNode, flops }: Circuit, net: number): boolean {
  const isBuffer = (node: number): boolean => faninOf(network, node).length <= 1;
  const reached = fanoutCone(network, [netNode[net]], (_, node) => isBuffer(node));
  return [...reached].every(isBuffer) && !flops.some(({ next }) => reached.has(next));
}

export function* undrivenNets({ circuit }: Analysis): Iterable<Finding> {
  const { design, wiring, network, netNode } = circuit;
  const excluded = netsInBrokenStatements(circuit);
  let shows: Uint8Array | undefined;
  let outputs: Set<number> | undefined;
  let idle: Set<number> | undefined;
  const whyHarmless = (net: number): string | undefined => {
    if (membersOf(wiring.readers, net).every((at) => (idle ??= unstitchedPins(circuit)).has(at)))
      return "It feeds only scan pins, which 'stuckat scan -o' connects.";
    if (!(shows ??= linesThatShow(network, network.observed))[netNode[net]])
      return 'It reaches no output, so tests are not affected.';
    // Writers of layouts leave outputs open. In other formats that shows a file cut short.
    const isOpenOutput =
      ['verilog', 'yosys-json'].includes(design.format) &&
      ((outputs ??= outputNets(circuit)).has(net) || feedsOnlyPorts(circuit, net));
    return isOpenOutput ? 'This output is X, and no test compares it.' : undefined;
  };
  for (let net = 0; net < netNode.length; net++) {
    if (sizeOf(wiring.drivers, net) > 0 || sizeOf(wiring.readers, net) === 0 || excluded.has(net))
      continue;
    if (wiring.signalOf(net)?.mayFloat) continue;
    const [first, ...others] = membersOf(wiring.readers, net).subarray(0, 9);
    const excuse = whyHarmless(net);
    yield {
      span: wiring.terminalSpan(first),
      message: `Nothing drives ${wiring.netName(net)}.${excuse ? ` ${excuse}` : ''}`,
      related: others.map((reader) => ({
        span: wiring.terminalSpan(reader),
        message: 'It is read here too.',
      })),
      harmless: excuse !== undefined,
    };
  }
}
