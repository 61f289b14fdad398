// The tests of a test set, as they are stored.
import type { Circuit } from '../../../circuit/circuit';
import { hasExtras, pulsedPortsOf, pulsesOf } from '../../../circuit/patterns/pulses';
import type { TestResults } from '../../../circuit/patterns/results';
import type { TestCycle } from '../../../circuit/patterns/sequence';
import { bitText, type Cycle } from '../../../circuit/patterns/signals';

/** The second is written only for a set with a cycle that chooses its pulses or drives a pad. */
export const testSetFormats = [1, 2];

export interface StoredCycle extends Cycle {
  /** By port of `pulsed`: 1 if it is pulsed. */
  readonly pulse?: string;
  /** By port of `inouts`: the level that the tester drives, or Z. */
  readonly drive?: string;
}

export interface StoredTests {
  readonly format: number;
  readonly pulsed?: readonly string[];
  readonly inouts?: readonly string[];
  readonly tests: readonly { readonly cycles: readonly StoredCycle[] }[];
}

function storedCycle(
  { inputs, outputs, flops }: Circuit,
  scanned: Uint8Array,
  { pattern, response, loads, unloads }: TestCycle,
): Cycle {
  const ports = {
    in: bitText(pattern.subarray(0, inputs.length)),
    out: bitText(response.subarray(0, outputs.length)),
  };
  if (!scanned.includes(1)) return ports;
  const cells = (values: Uint8Array): string => {
    const all = values.subarray(-flops.length);
    return bitText(scanned.includes(0) ? all.filter((_, flop) => scanned[flop]) : all);
  };
  return {
    ...(loads && { load: cells(pattern) }),
    ...ports,
    ...(unloads && { unload: cells(response) }),
  };
}

export function cycleOf({ faults, scanned, tests }: TestResults, test: number, cycle = 0): Cycle {
  return storedCycle(faults.circuit, scanned, tests[test][cycle]);
}

export function storedTestsOf(
  { faults: { circuit }, scanned, tests }: TestResults,
  hasTests = true,
): StoredTests {
  const isRich = tests.some((cycles) => cycles.some(hasExtras));
  const pulsed = isRich ? pulsedPortsOf(circuit).map(({ name }) => name) : [];
  const inouts = isRich ? circuit.pads.map(({ port }) => port.name) : [];
  const stored = (cycle: TestCycle): StoredCycle => ({
    ...storedCycle(circuit, scanned, cycle),
    ...(pulsed.length > 0 && { pulse: bitText(pulsesOf(circuit, cycle)) }),
    ...(inouts.length > 0 && {
      drive: cycle.drives ? bitText(cycle.drives).replaceAll('X', 'Z') : 'Z'.repeat(inouts.length),
    }),
  });
  return {
    format: isRich ? 2 : 1,
    ...(isRich && { pulsed, inouts }),
    tests: hasTests ? tests.map((cycles) => ({ cycles: cycles.map(stored) })) : [],
  };
}
