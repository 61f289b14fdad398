import { faninOf, fanoutOf, type Network } from '../../circuit/network';
import { stuckAt } from '../../circuit/faults/fault';
import { mayShow, reachableLiterals } from '../../atpg/sequential/search/reach';
import { Aig } from '../../engines/simulate/aig';
import type { Analysis } from '../../circuit/testability/analysis';
import type { Finding } from './rule';

interface Reachability {
  /** The values that a node may ever have. */
  readonly valuesOf: (node: number) => number[];
  readonly mayBeSeen: (node: number) => boolean;
}

function reachabilityUnder(network: Network, scanned: Uint8Array): Reachability {
  const aig = new Aig(network, scanned);
  const reachable = reachableLiterals(aig);
  const shows = mayShow(aig, reachable);
  return {
    valuesOf: (node) => [0, 1].filter((value) => reachable[aig.literalOf[node] ^ value ^ 1]),
    mayBeSeen: (node) => [0, 1].some((value) => shows(aig.injectionOf(stuckAt(node, value)))),
  };
}

/**
 * Reports nets that full scan could control or observe, but the chosen scan cannot. Only the first
 * net of a run is reported. Nets that are always X are left to `uninitialisable-flop`.
 */
export function* untestableWithoutScan({ circuit, scanned }: Analysis): Iterable<Finding> {
  if (!scanned.includes(0)) return;
  const { network, nodeNet, wiring } = circuit;
  const chosen = reachabilityUnder(network, scanned);
  const full = reachabilityUnder(network, new Uint8Array(scanned.length).fill(1));
  const isNamed = (node: number): boolean =>
    nodeNet[node] >= 0 && wiring.signalOf(nodeNet[node]) !== undefined;
  const finding = (node: number, say: (name: string) => string): Finding => ({
    span: wiring.netSpan(nodeNet[node]),
    message: say(wiring.netName(nodeNet[node])),
  });

  const isExplained = new Uint8Array(network.nodeCount);
  for (let node = 0; node < network.nodeCount; node++) {
    const values = chosen.valuesOf(node);
    if (values.length !== 1 || full.valuesOf(node).length !== 2) continue;
    const isInherited = faninOf(network, node).some((input) => isExplained[input]);
    isExplained[node] = Number(isInherited || isNamed(node));
    if (isInherited || !isNamed(node)) continue;
    yield finding(
      node,
      (name) =>
        `Without more scan, no test can make ${name} ${values[0] ^ 1}, so ${name} sa${values[0]} is untestable.`,
    );
  }

  // The logic before a hidden flop is not reported, since the flop's own net is.
  const isFlop = new Set(circuit.flops.map((flop) => circuit.netNode[wiring.outputOf(flop)]));
  isExplained.set(network.isObserved);
  for (let node = network.nodeCount - 1; node >= 0; node--) {
    const isHidden =
      chosen.valuesOf(node).length > 0 && !chosen.mayBeSeen(node) && full.mayBeSeen(node);
    const isInherited =
      isExplained[node] === 1 ||
      (!isFlop.has(node) && fanoutOf(network, node).some((reader) => isExplained[reader]));
    isExplained[node] = Number(isHidden && (isInherited || isNamed(node)));
    if (!isExplained[node] || isInherited) continue;
    yield finding(
      node,
      (name) =>
        `Without more scan, no test can see ${name}: each path from it ends in an unscanned flop or meets an X. Its faults are untestable, with those of the logic that feeds only it.`,
    );
  }
}
