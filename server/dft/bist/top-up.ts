import { generateTests, gradeTests } from '../../atpg/combinational/flow';
import { defaultAtpgOptions, taskOf, type Tools } from '../../atpg/combinational/task';
import { generateSequences } from '../../atpg/sequential/flow';
import { gradeSequences } from '../../atpg/sequential/grading';
import type { Monitor } from '../../base/monitor';
import { statusOf } from '../../circuit/faults/fault';
import { fromPatterns, fromSequences, type TestResults } from '../../circuit/patterns/results';
import { shiftClockLines } from '../../circuit/scan/chain-test';
import type { Analysis } from '../../circuit/testability/analysis';
import { type Graded, isDetected } from './findings';

export interface TopUp {
  /** Its own counts are those of these tests alone. */
  readonly results: TestResults;
  /** The faults that they detect and self-test does not. */
  readonly added: number;
}

/** Scan tests for what self-test misses. `scanned` is the graded design as a tester meets it, with the same faults. */
export function topUpFor(
  graded: Graded,
  scanned: Analysis,
  seed: number,
  tools: Tools,
  monitor: Monitor,
): TopUp {
  const { faults, scan } = scanned;
  const missed = faults.classOf.filter((_, fault) => !isDetected(graded, fault));
  const open = Int32Array.from(new Set(missed));
  const task = taskOf(faults, shiftClockLines(scan, scan.scanned));
  const rest = {
    ...task,
    targets: open.map((faultClass) => task.targets[faultClass]),
    verdicts: Uint8Array.from(open, (faultClass) => task.verdicts[faultClass]),
  };
  let results: TestResults;
  if (scan.isFull) {
    const { patterns } = generateTests(rest, { ...defaultAtpgOptions, seed }, tools, monitor);
    results = fromPatterns(faults, gradeTests(task, patterns, [], tools.kernel));
  } else {
    const options = { scanned: scan.scanned, engine: 'auto', seed, effort: 'fast' } as const;
    const { sequences } = generateSequences(rest, options, tools, monitor);
    const found = gradeSequences(task, scan.scanned, sequences, tools.kernel);
    results = fromSequences(faults, found, scan.scanned);
  }
  return {
    results,
    added: missed.filter((faultClass) => statusOf(results.verdicts[faultClass]) === 'detected')
      .length,
  };
}
