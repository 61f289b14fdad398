// The tests of a test set, as they are stored.
import type { Circuit } from '../../../circuit/circuit';
import type { TestResults } from '../../../circuit/patterns/results';
import type { TestCycle } from '../../../circuit/patterns/sequence';
import { bitText, type Cycle } from '../../../circuit/patterns/signals';

export const testSetFormat = 1;

export interface StoredTests {
  readonly format: number;
  readonly tests: readonly { readonly cycles: readonly Cycle[] }[];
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

export function storedTestsOf({ faults, scanned, tests }: TestResults): StoredTests {
  return {
    format: testSetFormat,
    tests: tests.map((cycles) => ({
      cycles: cycles.map((cycle) => storedCycle(faults.circuit, scanned, cycle)),
    })),
  };
}
