import { membersOf, sizeOf } from '../../base/groups';
import type { Analysis } from '../../circuit/testability/analysis';
import type { Finding } from './rule';

export function multiplyDrivenNets({ circuit: { wiring, conflicts } }: Analysis): Finding[] {
  return conflicts.map((net) => {
    const spans = Array.from(membersOf(wiring.drivers, net).subarray(0, 9), (driver) =>
      wiring.terminalSpan(driver),
    );
    const [first, second, ...others] = spans.sort((a, b) => a.start - b.start);
    return {
      span: second,
      message: `${wiring.netName(net)} has ${sizeOf(wiring.drivers, net)} drivers. Only three-state outputs may share a net.`,
      related: [first, ...others].map((span) => ({ span, message: 'It is driven here too.' })),
    };
  });
}
