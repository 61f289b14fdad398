import type { Circuit } from '../../../circuit/circuit';
import { type Coverage, coverageOf } from '../../../circuit/faults/coverage';
import { type Status, statusOf, Verdict } from '../../../circuit/faults/fault';
import type { Faults } from '../../../circuit/faults/faults';
import type { ModelName, ModelOptions } from '../../../circuit/patterns/model-options';
import { sequenceOf, type TestResults } from '../../../circuit/patterns/results';
import type { TestCycle } from '../../../circuit/patterns/sequence';
import {
  bitText,
  type Cycle,
  type SignalNames,
  signalNamesOf,
} from '../../../circuit/patterns/signals';
import { coverageByModule, type ModuleCoverage } from '../../report/breakdown';
import { type DesignSize, portsWithRole, sizeOf } from '../../report/summary';

export const testSetFormat = 1;

/** The stored form of a test set. docs/formats.md describes each field. */
export interface TestSet extends SignalNames, Coverage {
  readonly format: typeof testSetFormat;
  readonly model: ModelName;
  readonly modelOptions?: Omit<ModelOptions, 'model'>;
  /** Faults that a model has more to say about, by what that is. */
  readonly flagged?: Readonly<Record<string, readonly string[]>>;
  readonly top: string;
  readonly size: DesignSize;
  readonly modules: readonly ModuleCoverage[];
  readonly clocks: readonly string[];
  readonly hold: Readonly<Record<string, 0 | 1>>;
  readonly idealClock: boolean;
  readonly untestable: readonly string[];
  readonly aborted: readonly string[];
  /** No complete test set has fewer tests. */
  readonly lowerBound?: number;
  readonly tests: readonly { readonly cycles: readonly Cycle[] }[];
}

function storedCycle(
  { inputs, outputs, flops }: Circuit,
  scanned: Uint8Array | undefined,
  { pattern, response, loads, unloads }: TestCycle,
): Cycle {
  const ports = {
    in: bitText(pattern.subarray(0, inputs.length)),
    out: bitText(response.subarray(0, outputs.length)),
  };
  if (flops.length === 0 || scanned?.includes(1) === false) return ports;
  const cells = (values: Uint8Array): string => {
    const all = values.subarray(-flops.length);
    return bitText(scanned ? all.filter((_, flop) => scanned[flop]) : all);
  };
  return {
    ...(loads && { load: cells(pattern) }),
    ...ports,
    ...(unloads && { unload: cells(response) }),
  };
}

export function cycleOf(circuit: Circuit, results: TestResults, test: number, cycle = 0): Cycle {
  return storedCycle(circuit, results.scanned, sequenceOf(results, test)[cycle]);
}

export function testSetOf(stuckFaults: Faults, results: TestResults): TestSet {
  const {
    faults = stuckFaults,
    options: { model = 'stuck', ...modelOptions } = {},
    flagged,
  } = results.model ?? {};
  const coverage = coverageOf(faults, results.verdicts);
  const { circuit } = faults;
  const named = (status: Status): string[] =>
    Array.from(
      faults.leader.filter((_, faultClass) => statusOf(results.verdicts[faultClass]) === status),
      (fault) => faults.nameOf(fault),
    );
  return {
    format: testSetFormat,
    model,
    modelOptions: Object.values(modelOptions).some((value) => value !== undefined)
      ? modelOptions
      : undefined,
    top: circuit.design.top.name,
    size: sizeOf(circuit),
    ...signalNamesOf(circuit, results.scanned),
    clocks: portsWithRole(circuit, 'clock'),
    hold: circuit.setup.hold ?? {},
    idealClock: circuit.setup.idealClock ?? false,
    // Pairs of nets form no classes, and belong to no one module.
    ...(model === 'iddq'
      ? {
          ...coverage,
          classes: coverage.faults,
          details: coverage.details.map((detail) => ({ ...detail, classes: detail.faults })),
        }
      : coverage),
    modules: model === 'iddq' ? [] : coverageByModule(faults, results.verdicts),
    untestable: named('untestable'),
    aborted: named('aborted'),
    flagged:
      model === 'path-delay'
        ? {
            ...flagged,
            falsePaths: Array.from(
              faults.leader.filter((_, at) => results.verdicts[at] === Verdict.FalsePath),
              (fault) => faults.nameOf(fault),
            ),
          }
        : flagged,
    lowerBound: results.lowerBound,
    tests: results.patterns.map((_, test) => ({
      cycles: sequenceOf(results, test).map((cycle) =>
        storedCycle(circuit, results.scanned, cycle),
      ),
    })),
  };
}
