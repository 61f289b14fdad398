import { membersOf, sizeOf } from '../../base/groups';
import type { Analysis } from '../../circuit/testability/analysis';
import type { Wiring } from '../../circuit/wiring';
import type { Finding } from './rule';

function findingAt(wiring: Wiring, net: number, consequence: string): Finding {
  const spans = Array.from(membersOf(wiring.drivers, net).subarray(0, 9), (driver) =>
    wiring.terminalSpan(driver),
  );
  const [first, second, ...others] = spans.sort((a, b) => a.start - b.start);
  return {
    span: second,
    message: `${wiring.netName(net)} has ${sizeOf(wiring.drivers, net)} drivers${consequence}`,
    related: [first, ...others].map((span) => ({ span, message: 'It is driven here too.' })),
  };
}

/** The output of a black box may be three-state, so it takes two other drivers to prove a fight. */
function mayTakeTurns(wiring: Wiring, net: number): boolean {
  const kinds = Array.from(membersOf(wiring.drivers, net), (driver) => {
    if (wiring.portAt(driver)) return 'always';
    const { cell, pin } = wiring.hierarchy.cellAt(driver);
    if (cell.type.origin === 'unknown') return 'unknown';
    return cell.type.outputs.some((output) => output.pin === pin && output.enable)
      ? 'at times'
      : 'always';
  }).filter((kind) => kind !== 'unknown');
  return kinds.length < 2 || !kinds.includes('always');
}

export function multiplyDrivenNets({ circuit: { wiring, conflicts } }: Analysis): Finding[] {
  return conflicts.map((net) =>
    mayTakeTurns(wiring, net)
      ? { ...findingAt(wiring, net, ', with a black box among them, so it is X.'), harmless: true }
      : findingAt(
          wiring,
          net,
          '. Only three-state outputs, and gates that always agree, may share a net.',
        ),
  );
}

export function parallelDrivers({ circuit: { wiring, gangs } }: Analysis): Finding[] {
  return gangs.map((net) =>
    findingAt(wiring, net, ' that always agree. A fault on one of them shows only as X.'),
  );
}
