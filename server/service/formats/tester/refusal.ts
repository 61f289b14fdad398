// Why the files for a tester are not written.
import { Clocking } from '../../../circuit/scan/clocking';
import type { ScanView } from '../../../circuit/scan/view';
import type { Mismatch } from './replay';

function eventText({ source, signal, expected, actual }: Mismatch): string {
  const where = source ? `cycle ${source.cycle} of test ${source.test}` : 'the chain test';
  return expected === undefined
    ? `in ${where}, the tester and the design both drive ${signal}`
    : `in ${where}, ${signal} is ${actual} where ${expected} is expected`;
}

function adviceText({ circuit, tracing }: ScanView, { source, actual }: Mismatch): string {
  if (source && circuit.setup.idealClock) {
    const clocking = new Clocking(circuit, tracing);
    const fix = circuit.flops.some((flop) => clocking.of(flop).isFalling)
      ? "put all flops on one edge with 'stuckat scan --fix mixed-edges'"
      : "add the test logic that it assumes with 'stuckat scan -o'";
    return `This netlist does not clock its flops as --ideal-clock assumes. Leave that out, or ${fix}.`;
  }
  const cause = actual === 'X' ? 'a race or an unknown value' : 'a clock or a reset that moves';
  return `The usual cause is ${cause}, and 'stuckat lint' lists those that it knows.`;
}

export const refusalText = (view: ScanView, mismatch: Mismatch): string =>
  `No file for a tester is written, as a good chip would fail it: ${eventText(mismatch)}. ${adviceText(view, mismatch)}`;
