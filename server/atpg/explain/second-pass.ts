// The engines explain one pulse of all clocks under full scan. Where that does not settle a fault,
// ATPG decides it as it would in a whole run, and its test is shown cycle by cycle.
import { isPlainlyClocked } from '../../circuit/cycle/plainness';
import { codeOf, isUndetectable } from '../../circuit/faults/codes';
import { type Fault, statusOf, Verdict, verdictNames } from '../../circuit/faults/fault';
import type { TestResults } from '../../circuit/patterns/results';
import type { Sequence } from '../../circuit/patterns/sequence';
import type { Analysis } from '../../circuit/testability/analysis';
import { noTest } from '../../engines/simulate/grading';
import { counted } from '../../base/wording';
import type { EngineName } from '../classical/engine';
import { defaultAtpgOptions } from '../combinational/task';
import { blankResults, cycleSimulatorOf, openOnlyAt } from '../flows/cycle-grading';
import { type AtpgRuntime, taskUnder } from '../flows/method';
import { stuckAtMethod } from '../flows/stuck-at';
import { narrateCycles } from './cycle-steps';
import { type Explained, explanationOf, searchTraceOptions } from './explanation';
import { type SearchTrace, traceSearch } from './search-trace';
import { type Step, valuesAfter } from './steps';
import { verdictSentences, verdictText } from './wording';

export interface ExplainOptions {
  readonly engine: EngineName;
  readonly backtracks: number;
  readonly seed: number;
  readonly depth?: number;
}

/** Why the search goes on after the engine's steps. Undefined if these settle the fault. */
function reasonToGoOn(
  analysis: Analysis,
  faultClass: number,
  { verdict, attempt }: SearchTrace,
): string | undefined {
  const { circuit, scan } = analysis;
  const isPlain = isPlainlyClocked(circuit);
  if (isUndetectable(verdict) || verdict === Verdict.DetectedByChainTest) return undefined;
  if (verdict === Verdict.Aborted) return undefined;
  if (!scan.isFull) return 'That was under full scan. Start again with the flops that are scanned.';
  if (!attempt?.pattern)
    return isPlain && circuit.storage.every(({ clock }) => clock === undefined)
      ? undefined
      : 'That was for one pulse of all clocks. Start again with any cycles that a tester can apply.';
  if (isPlain) return undefined;
  const response = new Uint8Array(circuit.network.observed.length);
  const test = [{ pattern: attempt.pattern, response, loads: true, unloads: true }];
  const { firstTest } = cycleSimulatorOf(analysis, scan.scanned, {}).grade([test], [faultClass]);
  return firstTest[faultClass] === noTest
    ? 'That test fails once the edges act in their order. Start again with any cycles that a tester can apply.'
    : undefined;
}

/** The results have the fault's verdict, and its test if the steps show that cycle by cycle. */
export async function explainFault(
  analysis: Analysis,
  fault: Fault,
  { engine, backtracks, seed, depth }: ExplainOptions,
  runtime: AtpgRuntime,
): Promise<{ explained: Explained; results: TestResults }> {
  const { faults, scan, circuit } = analysis;
  const faultClass = faults.classOf[fault];
  const task = { ...taskUnder(analysis, scan.scanned), leavesReasons: false };
  const asked = searchTraceOptions(faults, fault, engine, backtracks);
  const trace = traceSearch(task, asked, runtime.tools, runtime.monitor);
  const known = openOnlyAt(blankResults(analysis, scan.scanned, {}), [faultClass]);
  const reason = reasonToGoOn(analysis, faultClass, trace);
  if (reason === undefined)
    return {
      explained: explanationOf(faults, fault, trace),
      results: { ...known, verdicts: known.verdicts.with(faultClass, trace.verdict) },
    };

  // With X in every bit that is not needed, the steps name only those that are.
  const options = { ...defaultAtpgOptions, fill: 'x', seed, depth } as const;
  const found = await stuckAtMethod.testsFor(analysis, known, options, runtime);
  const verdict: Verdict = found.verdicts[faultClass];
  const whole = found.tests[found.firstTest[faultClass]] as Sequence | undefined;
  const test = whole?.slice(0, found.firstCycle[faultClass] + 1);
  const first = explanationOf(faults, fault, trace, false);
  const { steps: earlier } = first.explanation;
  const cleared = [...valuesAfter(earlier, earlier.length).keys()].map((net) => ({
    net,
    value: '',
  }));
  const ending =
    verdictSentences[verdict] ??
    (statusOf(verdict) === 'aborted'
      ? 'The search found no sure test. This proves nothing.'
      : 'No test exists, even if every flop and latch could be set and seen.');
  const told = test
    ? narrateCycles(analysis, fault, test)
    : {
        steps: [{ kind: 'result', text: ending, depth: 0, values: [] } satisfies Step],
        stepNets: [faults.netOf(fault)],
        pathNets: [],
      };
  const restart: Step = { kind: 'restart', text: reason, depth: 0, values: cleared };
  return {
    explained: {
      explanation: {
        ...first.explanation,
        status: statusOf(verdict),
        verdict: verdictNames[verdict],
        code: codeOf(verdict),
        summary: test ? `detected in ${counted(test.length, 'cycle')}` : verdictText(verdict),
        test: undefined,
        path: told.pathNets.map((net) => circuit.wiring.netName(net)),
        alsoDetects: [],
        steps: [...earlier, restart, ...told.steps],
      },
      stepNets: [...first.stepNets, faults.netOf(fault), ...told.stepNets],
      pathNets: told.pathNets,
      pathEnds: [],
      conflictNets: first.conflictNets,
    },
    results: { ...found, tests: test ? [test] : [] },
  };
}
