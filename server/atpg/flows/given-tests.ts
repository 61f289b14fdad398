// Grading of tests that come from elsewhere, whose expected values may be wrong.
import { InputError } from '../../base/errors';
import type { Circuit } from '../../circuit/circuit';
import { Verdict } from '../../circuit/faults/fault';
import { evaluateNetwork } from '../../circuit/network';
import type { GivenCycle, GivenTests, WrongValue } from '../../circuit/patterns/given-tests';
import { isPlain, type ModelOptions } from '../../circuit/patterns/model-options';
import { hasExtras } from '../../circuit/patterns/pulses';
import { isCombinational, type TestResults } from '../../circuit/patterns/results';
import { cycleValues, type Sequence } from '../../circuit/patterns/sequence';
import { signalNamesOf } from '../../circuit/patterns/signals';
import { Analysis } from '../../circuit/testability/analysis';
import { noTest } from '../../engines/simulate/grading';
import type { SimulatorName } from '../../engines/simulate/methods/method';
import { X } from '../../netlist/logic';
import { gradeByMethod } from '../sequential/method-grading';
import { fitsFirstPass } from './cycle-method';
import { faultModelOf } from './fault-models';
import { type AtpgRuntime, taskUnder } from './method';

export interface GradingOptions extends ModelOptions {
  readonly seed?: number;
  /** Any but `auto` is a classical method, which is slow. */
  readonly simulator?: SimulatorName;
  readonly repair?: boolean;
}

export interface GradedTests {
  /** Each response is the true one, but X wherever the given tests compare nothing. */
  readonly results: TestResults;
  readonly wrong: readonly WrongValue[];
}

/** Fault-simulates given tests. A wrong expected value is reported, and detects nothing unless it is repaired. */
export function gradeGiven(
  analysis: Analysis,
  given: GivenTests,
  options: GradingOptions,
  { tools, monitor }: AtpgRuntime,
): GradedTests {
  const { simulator = 'auto', repair = false } = options;
  if (simulator !== 'auto' && !isPlain(options))
    throw new InputError(
      `The ${simulator} simulator grades one detection of stuck-at faults, and no other model.`,
    );
  const model = faultModelOf(options);
  const { scanned } = given;
  const compared = comparedValues(analysis.circuit, given);
  const isOnCycles =
    model.hasRicherCycles && options.launch !== 'shift' && !fitsFirstPass(analysis, given, options);
  const rich = simulator === 'auto' ? undefined : given.tests.flat().find(hasExtras);
  if (rich)
    throw new InputError(
      `${rich.placeOf()}: This cycle chooses its pulses or drives a pad, which only the simulator auto can follow.`,
    );
  if (!model.allowsContention && !isOnCycles) checkContention(analysis.circuit, given, compared);
  const grade = model.grader(analysis, given, options, tools.kernel);
  let results = grade(compared);
  const { sequences, wrong } = corrected(analysis.circuit, given, results.tests, repair);
  if (wrong.length > 0 && !repair) results = grade(sequences);
  // A full-scan test of one cycle always loads and unloads, whatever its file leaves out.
  const tests = isCombinational(results)
    ? results.tests.map(([cycle], test) => [{ ...cycle, response: sequences[test][0].response }])
    : sequences;
  results = { ...results, tests };
  if (simulator !== 'auto') {
    const wanted = { simulator, scanned, sequences };
    const own = {
      ...results,
      ...gradeByMethod(taskUnder(analysis, scanned), wanted, tools, monitor),
    };
    results = isOnCycles ? confirmedBy(results, own) : own;
  }
  return { results: model.creditChainTest?.(analysis, results) ?? results, wrong };
}

/** A classical simulator knows only the single pulse, so a detection counts if both models have it. */
function confirmedBy(onCycles: TestResults, classical: TestResults): TestResults {
  const isBoth = (at: number): boolean =>
    onCycles.firstTest[at] !== noTest && classical.firstTest[at] !== noTest;
  return {
    ...classical,
    verdicts: onCycles.verdicts.map((verdict, at) =>
      onCycles.firstTest[at] === noTest || isBoth(at) ? verdict : Verdict.Aborted,
    ),
    firstTest: onCycles.firstTest.map((test, at) => (isBoth(at) ? test : noTest)),
    firstCycle: onCycles.firstCycle.map((cycle, at) => (isBoth(at) ? cycle : noTest)),
    notes: [
      ...classical.notes,
      'This simulator follows one pulse of all clocks, and no latch or second edge. The simulator auto may credit more faults.',
    ],
  };
}

/** The tests as the simulators take them. One that gives no response compares all that a tester can see. */
function comparedValues({ network, outputs }: Circuit, { tests }: GivenTests): Sequence[] {
  const everything = new Uint8Array(network.observed.length);
  const compared = ({ expected, unloads }: GivenCycle): Uint8Array =>
    expected ?? (unloads ? everything : everything.slice().fill(X, outputs.length));
  return tests.map((cycles) => cycles.map((cycle) => ({ ...cycle, response: compared(cycle) })));
}

/** Lists the wrong expected values, and gives the tests with each of those repaired or made X. */
function corrected(
  circuit: Circuit,
  given: GivenTests,
  simulated: readonly Sequence[],
  repair: boolean,
): { sequences: Sequence[]; wrong: WrongValue[] } {
  const { outputs, scanCells } = signalNamesOf(circuit);
  const labels = [...outputs, ...scanCells];
  const wrong = [...(given.wrong ?? [])];
  const sequences = given.tests.map((cycles, test) =>
    cycles.map(({ expected, placeOf, ...applied }, cycle) => {
      const actual = simulated[test][cycle].response;
      if (!expected) return { ...applied, response: actual };
      const response = expected.map((value, slot) => {
        // Nothing compares an unscanned flop, but its state is worth showing.
        if (given.scanned[slot - outputs.length] === 0) return actual[slot];
        if (value === X || value === actual[slot]) return value;
        wrong.push({
          place: placeOf(slot),
          test,
          cycle,
          signal: labels[slot],
          expected: String(value),
          actual: '01X'[actual[slot]],
        });
        return repair ? actual[slot] : X;
      });
      return { ...applied, response };
    }),
  );
  return { sequences, wrong };
}

function checkContention(
  { network }: Circuit,
  { tests, scanned }: GivenTests,
  sequences: readonly Sequence[],
): void {
  if (network.constraint < 0) return;
  sequences.forEach((sequence, test) => {
    // From an unknown state nothing can be sure, so with unscanned flops only a certain fight counts.
    const fights = (values: Uint8Array): boolean =>
      scanned.includes(0) ? values[network.constraint] === 0 : values[network.constraint] !== 1;
    const all =
      sequence.length > 1
        ? [...cycleValues(network, scanned, sequence)]
        : [evaluateNetwork(network, sequence[0].pattern)];
    const cycle = all.findIndex(fights);
    if (cycle >= 0)
      throw new InputError(
        `${tests[test][cycle].placeOf()}: Test ${test} may let the drivers of a three-state bus fight.`,
      );
  });
}
