import { statusOf, Verdict } from '../../circuit/faults/fault';
import { defaultPaths } from '../../circuit/patterns/model-options';
import { Analysis } from '../../circuit/testability/analysis';
import { sensitisationOf } from '../models/path-delay';
import type { Reduction } from '../models/reduction';
import type { AtpgRuntime } from './method';
import { taskFor } from './reduced-grading';

/** A path with no delay test is a false path if no single pattern sensitises it either. */
export function markFalsePaths(
  { circuit }: Analysis,
  { options: { paths = defaultPaths } }: Reduction,
  verdicts: Uint8Array,
  runtime: AtpgRuntime,
): void {
  const untested = [...verdicts.keys()].filter(
    (faultClass) => verdicts[faultClass] === Verdict.NoTestInModel,
  );
  if (untested.length === 0) return;
  const single = sensitisationOf(circuit, paths);
  const targets = Int32Array.from(
    untested.flatMap((faultClass) => single.targets.map((round) => round[faultClass])),
  );
  const proved = runtime.prove(taskFor(single, targets), { mostExplained: 0 }).results.verdicts;
  untested.forEach((faultClass, at) => {
    if (statusOf(proved[2 * at]) === 'untestable' && statusOf(proved[2 * at + 1]) === 'untestable')
      verdicts[faultClass] = Verdict.FalsePath;
  });
}
