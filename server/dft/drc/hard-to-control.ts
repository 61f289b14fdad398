import { costText, oneIn } from '../../base/wording';
import { controllingValue, faninOf, inversionOf, isParity } from '../../circuit/network';
import type { Analysis } from '../../circuit/testability/analysis';
import type { Finding, RuleSettings } from './rule';

/** Reports where a value first becomes rare, and not the nets after it that inherit that. */
export function* hardToControl(analysis: Analysis, { rareOneIn }: RuleSettings): Iterable<Finding> {
  const { network, nodeNet, wiring } = analysis.circuit;
  const { chance } = analysis.cop;
  const isExplained = new Uint8Array(2 * network.nodeCount);
  for (let signal = 0; signal < chance.length; signal++) {
    if (chance[signal] * rareOneIn >= 1) continue;
    const [node, value] = [signal >> 1, signal & 1];
    const op = network.op[node];
    const inputValue = value ^ inversionOf(op);
    const inputs = [...faninOf(network, node)];
    const explains = (input: number): boolean =>
      isExplained[2 * input + inputValue] === 1 ||
      (isParity(op) && isExplained[2 * input + (inputValue ^ 1)] === 1);
    const needsAll = !isParity(op) && inputValue !== controllingValue(op);
    const isInherited = needsAll ? inputs.some(explains) : inputs.every(explains);
    const net = nodeNet[node];
    const isNamed = net >= 0 && wiring.signalOf(net) !== undefined;
    if (chance[signal] === 0 || isInherited || isNamed) isExplained[signal] = 1;
    if (chance[signal] === 0 || isInherited || !isNamed) continue;
    const { zero, one } = analysis.scoapOf(net);
    const cost = `CC${value} ${costText(value ? one : zero)}`;
    yield {
      span: wiring.netSpan(net),
      message: `${wiring.netName(net)} is hard to set to ${value}: about ${oneIn(chance[signal])} random vectors does it (${cost}).`,
    };
  }
}
