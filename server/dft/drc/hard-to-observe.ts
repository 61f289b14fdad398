import { costText, oneIn } from '../../base/wording';
import { fanoutOf } from '../../circuit/network';
import type { Analysis } from '../../circuit/testability/analysis';
import type { Finding, RuleSettings } from './rule';

/** Reports one net at each gate that hides its inputs, and not the logic behind them. */
export function* hardToObserve(analysis: Analysis, { rareOneIn }: RuleSettings): Iterable<Finding> {
  const { network, nodeNet, wiring } = analysis.circuit;
  const { observe } = analysis.cop;
  const isExplained = new Uint8Array(network.nodeCount);
  const hidingGates = new Set<number>();
  for (let node = network.nodeCount - 1; node >= 0; node--) {
    if (observe[node] * rareOneIn >= 1) continue;
    const readers = fanoutOf(network, node).filter((reader) => observe[reader] > 0);
    const isInherited = readers.some((reader) => isExplained[reader] || hidingGates.has(reader));
    const net = nodeNet[node];
    const isNamed = net >= 0 && wiring.signalOf(net) !== undefined;
    if (observe[node] === 0 || isInherited || isNamed) isExplained[node] = 1;
    if (observe[node] === 0 || isInherited || !isNamed) continue;
    for (const reader of readers) hidingGates.add(reader);
    const cost = `CO ${costText(analysis.scoapOf(net).observe)}`;
    yield {
      span: wiring.netSpan(net),
      message: `${wiring.netName(net)} is hard to observe: about ${oneIn(observe[node])} random vectors shows a change on it (${cost}).`,
    };
  }
}
