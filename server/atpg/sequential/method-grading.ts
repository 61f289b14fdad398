import type { Monitor } from '../../base/monitor';
import { statusOf, Verdict } from '../../circuit/faults/fault';
import {
  keepsScanCells,
  type Sequence,
  type SequenceResults,
} from '../../circuit/patterns/sequence';
import { noTest } from '../../engines/simulate/grading';
import { ConcurrentSimulator } from '../../engines/simulate/methods/concurrent';
import { DeductiveSimulator } from '../../engines/simulate/methods/deductive';
import { kept, type MethodClass, type SimulatorName } from '../../engines/simulate/methods/method';
import { ParallelSimulator } from '../../engines/simulate/methods/parallel';
import { SerialSimulator } from '../../engines/simulate/methods/serial';
import { X } from '../../netlist/logic';
import type { AtpgTask } from '../combinational/task';

const methods = {
  serial: SerialSimulator,
  parallel: ParallelSimulator,
  deductive: DeductiveSimulator,
  concurrent: ConcurrentSimulator,
} satisfies Record<Exclude<SimulatorName, 'auto'>, MethodClass>;

export interface MethodOptions {
  readonly simulator: keyof typeof methods;
  readonly scanned: Uint8Array;
  readonly sequences: readonly Sequence[];
}

export type Detections = Omit<SequenceResults, 'sequences' | 'notes'>;

/** Grades tests by a classical method. An expected X is not compared, and nothing counts from a cycle in which drivers fight. */
export function gradeByMethod(
  { network, targets, verdicts: known }: AtpgTask,
  { simulator, scanned, sequences }: MethodOptions,
  _: unknown,
  monitor: Monitor,
): Detections {
  const { controls, observed, flopCount, constraint } = network;
  const isDropped = new Uint8Array(targets.length);
  const method = new methods[simulator](network, targets, isDropped);
  const verdicts = known.slice();
  const [firstTest, firstCycle] = [0, 1].map(() => new Int32Array(targets.length).fill(noTest));
  const hasState = scanned.includes(0) || sequences.some(({ length }) => length > 1);
  let decided = 0;
  for (const [test, sequence] of sequences.entries()) {
    for (const [cycle, { pattern, response, loads, unloads }] of sequence.entries()) {
      if (monitor.shouldStop()) return { verdicts, firstTest, firstCycle, wasStopped: true };
      const applied = pattern.map((value, control) => {
        const flop = control - controls.length + flopCount;
        if (flop < 0 || (scanned[flop] && loads)) return value;
        return cycle > 0 && (!scanned[flop] || keepsScanCells(sequence, cycle)) ? kept : X;
      });
      const seen: number[] = [];
      const good = method.cycle(applied, (fault, slot, value) => {
        const flop = slot - observed.length + flopCount;
        if (response[slot] !== X && (flop < 0 || (scanned[flop] && unloads)))
          seen.push(fault, slot, value);
      });
      if (good[constraint] === 0) break;
      for (let at = 0; at < seen.length; at += 3) {
        const fault = seen[at];
        if (isDropped[fault] || good[observed[seen[at + 1]]] === X) continue;
        if (seen[at + 2] === X) {
          if (hasState && verdicts[fault] === Verdict.Aborted)
            verdicts[fault] = Verdict.PossiblyDetected;
          continue;
        }
        if (statusOf(known[fault]) === 'untestable')
          throw new Error('A test detects a fault that was proved untestable.');
        verdicts[fault] = Verdict.Detected;
        [firstTest[fault], firstCycle[fault], isDropped[fault]] = [test, cycle, 1];
        decided++;
      }
      monitor.report({ decided, total: targets.length, tests: test + 1 });
    }
  }
  return { verdicts, firstTest, firstCycle, wasStopped: false };
}
