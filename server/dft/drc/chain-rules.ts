// Scan DRC for shifting: broken chains, missing lock-up latches and bus contention.

import { counted } from '../../base/wording';
import { contendedBuses } from '../../circuit/scan/contention';
import type { ChainProblem } from '../../circuit/scan/tracing';
import type { Analysis } from '../../circuit/testability/analysis';
import type { Finding } from './rule';
import { clockingOf } from './scan-cost';

const findingOf = ({ cell, message }: ChainProblem): Finding => ({ span: cell.cell, message });

export function chainBreaks({ scan: { tracing } }: Analysis): Finding[] {
  const cost = ` ${counted(tracing?.strays.length ?? 0, 'flop is', 'flops are')} on no working chain.`;
  return (tracing?.breaks ?? []).map((problem) =>
    findingOf({ ...problem, message: problem.message + cost }),
  );
}

export const missingLockUps = ({ scan: { tracing } }: Analysis): Finding[] =>
  (tracing?.races ?? []).map(findingOf);

export function* shiftContention(analysis: Analysis): Iterable<Finding> {
  const { wiring, flops, buses } = analysis.circuit;
  if (flops.length === 0 || buses.length === 0) return;

  for (const bus of contendedBuses(clockingOf(analysis).mode)) {
    yield {
      span: wiring.terminalSpan(bus.drivers[0]),
      message: `The ${counted(bus.drivers.length, 'driver')} of ${wiring.netName(bus.net)} may fight while bits shift through the flops. That can harm the chip and corrupt any test.`,
      related: bus.drivers
        .slice(1, 6)
        .map((driver) => ({ span: wiring.terminalSpan(driver), message: 'Another driver.' })),
      fix: {
        title: 'Leave one driver on during a shift',
        apply: (fixer) => fixer.fixContention(bus),
      },
    };
  }
}
