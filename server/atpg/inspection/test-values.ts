import { cycleValues, type Sequence } from '../../circuit/patterns/sequence';
import type { Analysis } from '../../circuit/testability/analysis';
import { X } from '../../netlist/logic';
import { inputsOf, stepsOf } from '../cycles/simulation';
import { Stepper } from '../cycles/stepper';
import { cycleModelOf } from '../flows/cycle-grading';
import { fitsFirstPass } from '../flows/cycle-method';

/** By net: its fault-free value in one cycle of a test, just before the pulse. */
export function netValuesIn(
  analysis: Analysis,
  scanned: Uint8Array,
  test: Sequence,
  cycle: number,
): Uint8Array {
  const { network, netNode } = analysis.circuit;
  const cycles = test.slice(0, cycle + 1);
  let valueOf: (net: number) => number = () => X;
  if (fitsFirstPass(analysis, { tests: [cycles], scanned }, {})) {
    for (const values of cycleValues(network, scanned, cycles))
      valueOf = (net) => values[netNode[net]];
  } else {
    const model = cycleModelOf(analysis.scan, scanned);
    const stepper = new Stepper(model, [undefined]);
    for (const step of stepsOf(model, cycles, false)) {
      const kind = step.kind === 'cycle' ? 'probed' : step.kind;
      const settled = stepper.step(kind, () => inputsOf(model, kind, cycles[step.cycle]));
      if (kind === 'probed') valueOf = (net) => settled.net(net, 0);
    }
  }
  return Uint8Array.from(netNode, (_, net) => valueOf(net));
}
