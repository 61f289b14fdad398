import { stateBias } from '../../atpg/states/state-bias';
import { counted } from '../../base/wording';
import type { Analysis } from '../../circuit/testability/analysis';
import type { Finding } from './rule';

const leastBias = 0.9;

/** In a design without scan, the flops that random inputs seldom move from one value. */
export function* biasedFlops({ circuit, scanned }: Analysis): Iterable<Finding> {
  if (scanned.length === 0 || scanned.includes(1)) return;
  const { stateCount, bias } = stateBias(circuit.network, 1);
  for (const [index, flop] of circuit.flops.entries()) {
    if (Math.abs(bias[index]) <= leastBias) continue;
    const [usual, fix] = bias[index] > 0 ? [1, 'clear'] : [0, 'set'];
    const share = Math.abs(bias[index]) === 1 ? 'each' : 'nearly all';
    yield {
      span: flop.cell,
      message: `${circuit.wiring.cellName(flop)} is ${usual} in ${share} of the ${counted(stateCount, 'state')} that random inputs reached. A ${fix} would help tests; the fix partial-reset chooses where.`,
    };
  }
}
