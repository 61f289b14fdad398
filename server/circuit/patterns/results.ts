import type { Faults } from '../faults/faults';
import type { Pattern } from '../network';
import type { FaultModelSetup } from './model-options';
import { hasExtras } from './pulses';
import type { Sequence, SequenceResults } from './sequence';

/** Tests of any fault model under any scan, and what is known of every fault. */
export interface TestResults {
  /** Each test is its cycles. A stuck-at test under full scan has one. */
  readonly tests: readonly Sequence[];
  /** By flop: 1 if the tests shift through it. */
  readonly scanned: Uint8Array;
  readonly model: FaultModelSetup;
  readonly faults: Faults;
  /** By class: its verdict, the first test that detects it, and the cycle of that test. Both are -1 if none does. */
  readonly verdicts: Uint8Array;
  readonly firstTest: Int32Array;
  readonly firstCycle: Int32Array;
  /** The names of faults that the model has more to say about, by what that is. */
  readonly flagged: Readonly<Record<string, readonly string[]>>;
  /** No complete test set has fewer tests than this. Undefined where no bound is known. */
  readonly lowerBound: number | undefined;
  /** What the user should know about the run, in whole sentences. */
  readonly notes: readonly string[];
  /** Some expected values come from the packages of black boxes, where the netlist itself gives X. */
  readonly restsOnPackages?: boolean;
  /** The run was stopped or out of time. Its tests are valid, but faults may be left. */
  readonly wasStopped: boolean;
}

/** What the combinational engines find: patterns of one network, and a verdict for each target. */
export interface PatternResults extends Pick<TestResults, 'verdicts' | 'firstTest' | 'wasStopped'> {
  readonly patterns: readonly Pattern[];
  readonly responses: readonly Uint8Array[];
  readonly lowerBound?: number;
}

export const cycleCount = ({
  tests,
}: {
  readonly tests: readonly (readonly unknown[])[];
}): number => tests.reduce((sum, { length }) => sum + length, 0);

/** Every flop is scanned and every test has one cycle, so the tests are plain patterns. */
export const isCombinational = ({
  tests,
  scanned,
}: Pick<TestResults, 'tests' | 'scanned'>): boolean =>
  !scanned.includes(0) && tests.every((cycles) => cycles.length === 1 && !hasExtras(cycles[0]));

/** Each pattern becomes a full-scan test of one cycle. */
export function fromPatterns(
  faults: Faults,
  { patterns, responses, verdicts, firstTest, lowerBound, wasStopped }: PatternResults,
  model: FaultModelSetup = { model: 'stuck' },
): TestResults {
  return {
    tests: patterns.map((pattern, test) => [
      { pattern, response: responses[test], loads: true, unloads: true },
    ]),
    scanned: new Uint8Array(faults.circuit.flops.length).fill(1),
    model,
    faults,
    verdicts,
    firstTest,
    firstCycle: firstTest.map((test) => Math.min(test, 0)),
    flagged: {},
    lowerBound,
    notes: [],
    wasStopped,
  };
}

export function fromSequences(
  faults: Faults,
  { sequences, ...found }: SequenceResults,
  scanned: Uint8Array,
): TestResults {
  const model = { model: 'stuck' } as const;
  return { ...found, tests: sequences, scanned, model, faults, flagged: {}, lowerBound: undefined };
}
