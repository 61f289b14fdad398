// The verdicts that need no search for tests of several cycles, and that such a search cannot overturn.
import { isPlainlyClocked } from '../../circuit/cycle/plainness';
import { codeOf } from '../../circuit/faults/codes';
import { Verdict } from '../../circuit/faults/fault';
import { structuralVerdicts } from '../../circuit/faults/structural';
import { fromPatterns, type PatternResults } from '../../circuit/patterns/results';
import { clockClassesOf, shiftClockLines, withChainTest } from '../../circuit/scan/chain-test';
import type { Analysis } from '../../circuit/testability/analysis';
import type { ProofOptions, Proofs } from '../combinational/proofs';
import { testFinder } from '../combinational/prover';
import { freeView } from '../combinational/relaxed-views';
import { taskOf } from '../combinational/task';
import { limitFinder } from '../cycles/limits';
import { spoiledShifts } from '../cycles/shift-faults';
import { classesWhere, cycleSimulatorOf } from '../flows/cycle-grading';
import type { AtpgRuntime } from '../flows/method';
import { regraded } from '../flows/richer-cycles';

/** Finds and explains the redundant faults. It may leave any other fault open. */
export function proveRedundancy(
  { circuit, faults }: Analysis,
  options: ProofOptions,
  { prove, tools, monitor }: AtpgRuntime,
): Proofs {
  const task = taskOf(faults);
  if (isPlainlyClocked(circuit)) return prove(task, options);
  // With every cell cut there is no X, which is what makes a search among latches slow.
  const { network, heldNodes, seams, drivers, targets } = task;
  const view = (): ReturnType<typeof freeView> => freeView(network, heldNodes, seams);
  const hasTest = testFinder(view, targets, tools, monitor.shouldStop);
  const verdicts = task.verdicts.map((verdict, at) => {
    if (verdict !== Verdict.Aborted) return verdict;
    if (monitor.shouldStop()) return verdict;
    // A class that comes as detected is not searched for, and ends as open.
    return drivers?.has(targets[at]) || hasTest(targets[at]) ? Verdict.Detected : Verdict.Redundant;
  });
  return prove({ ...task, verdicts }, options);
}

/** Takes the results of one pulse under full scan, and opens each class on which ATPG may differ. */
export function withSureVerdicts(
  analysis: Analysis,
  found: PatternResults,
  { tools, monitor }: AtpgRuntime,
): PatternResults {
  const { circuit, faults, scan } = analysis;
  const isPlain = isPlainlyClocked(circuit);
  const first = fromPatterns(faults, found);
  const checked = isPlain ? first : regraded(analysis, first, true);
  const { tests, firstTest, scanned } = checked;
  const verdicts = withChainTest(faults, scan, checked).verdicts.slice();
  const blocked = classesWhere({ verdicts }, (verdict) => codeOf(verdict) === 'AU');
  const hasPins = !isPlain || circuit.storage.some(({ clock }) => clock !== undefined);
  if (hasPins && blocked.length > 0) {
    const limitOf = limitFinder(faults, blocked, tools, monitor.shouldStop);
    for (const faultClass of blocked)
      verdicts[faultClass] = monitor.shouldStop()
        ? Verdict.Aborted
        : (limitOf(faultClass) ?? Verdict.Aborted);
    const { wrong, unsure } = spoiledShifts(
      cycleSimulatorOf(analysis, scanned, {}).faults,
      blocked.filter((faultClass) => verdicts[faultClass] !== Verdict.Redundant),
    );
    for (const faultClass of unsure) verdicts[faultClass] = Verdict.Aborted;
    for (const faultClass of wrong) verdicts[faultClass] = Verdict.DetectedByChainTest;
  }
  // The chain test finds a dead clock only where the flop is on a chain.
  const onChains = structuralVerdicts(faults, shiftClockLines(scan, scan.scanned));
  for (const faultClass of clockClassesOf(faults))
    if (
      found.verdicts[faultClass] === Verdict.DetectedByChainTest &&
      onChains[faultClass] !== Verdict.DetectedByChainTest
    )
      verdicts[faultClass] = Verdict.Aborted;
  return {
    ...found,
    patterns: tests.map(([{ pattern }]) => pattern),
    responses: tests.map(([{ response }]) => response),
    verdicts: verdicts.map((verdict) =>
      verdict === Verdict.PossiblyDetected ? Verdict.Aborted : verdict,
    ),
    firstTest,
  };
}
