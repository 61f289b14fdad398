import { grouped } from '../../base/wording';
import type { Analysis } from '../../circuit/testability/analysis';
import type { Finding } from './rule';

const mostShown = 8;

export function combinationalLoops({ design, circuit: { wiring, loops } }: Analysis): Finding[] {
  const effect = design.radix ? '' : ' Tests take the loop as X, unless a held input opens it.';
  return loops.map((nets) => {
    const names = nets.slice(0, mostShown).map((net) => wiring.netName(net));
    if (nets.length > mostShown) names.push(`(${grouped(nets.length - mostShown)} more)`);
    return {
      span: wiring.netSpan(nets[0]),
      message: `${names[0]} depends on itself with no flop between: ${[...names, names[0]].join(' → ')}.${effect}`,
      related: nets.slice(1, mostShown).map((net) => ({
        span: wiring.netSpan(net),
        message: `The loop passes ${wiring.netName(net)}.`,
      })),
    };
  });
}
