import type { Monitor } from '../../base/monitor';
import { grouped } from '../../base/wording';
import { type LineFault, Verdict } from '../../circuit/faults/fault';
import { Outcome } from '../../engines/solve/circuit-solver';
import type { MethodName } from '../classical/engine';
import { engines } from '../classical/table';
import type { AtpgTask, Tools } from '../combinational/task';

export interface ComparisonOptions {
  readonly methods: readonly MethodName[];
  /** Left out: one fault of every class that structure alone does not settle. */
  readonly fault?: LineFault;
  readonly abortLimit: number;
  readonly secondsEach: number;
}

export const defaultSecondsEach = 10;

export interface EngineRow {
  readonly engine: MethodName;
  detected: number;
  untestable: number;
  aborted: number;
  /** Faults that time ran out before, or in. */
  untried: number;
  /** Null for a method that solves a formula. */
  decisions: number | null;
  backtracks: number | null;
  /** With its preparation, such as static learning. */
  milliseconds: number;
}

/** Has each engine search for each fault by itself: no random patterns, and no fault dropping. */
export function compareEngines(
  { network, targets, verdicts }: AtpgTask,
  { methods, fault, abortLimit, secondsEach }: ComparisonOptions,
  { createSolver }: Tools,
  monitor: Monitor,
): EngineRow[] {
  const faults =
    fault === undefined
      ? targets.filter((_, faultClass) => verdicts[faultClass] === Verdict.Aborted)
      : [fault];
  return methods.map((name, index) => {
    const started = performance.now();
    const shouldStop = (): boolean =>
      monitor.shouldStop() || performance.now() - started > 1000 * secondsEach;
    const engine = engines[name]({ network, createSolver, shouldStop, abortLimit });
    const row: EngineRow = {
      engine: name,
      detected: 0,
      untestable: 0,
      aborted: 0,
      untried: faults.length,
      decisions: null,
      backtracks: null,
      milliseconds: 0,
    };
    for (const target of faults) {
      if (shouldStop()) break;
      const { outcome, effort } = engine(target);
      if (effort) row.decisions = (row.decisions ?? 0) + effort.decisions;
      if (effort) row.backtracks = (row.backtracks ?? 0) + effort.backtracks;
      if (outcome === Outcome.GaveUp && shouldStop()) break;
      row[outcomeColumns[outcome]]++;
      row.untried--;
      const decided = (index + 1) * faults.length - row.untried;
      monitor.report({ decided, total: methods.length * faults.length, tests: row.detected });
    }
    row.milliseconds = Math.round(100 * (performance.now() - started)) / 100;
    return row;
  });
}

const outcomeColumns = {
  [Outcome.Found]: 'detected',
  [Outcome.Impossible]: 'untestable',
  [Outcome.GaveUp]: 'aborted',
} as const;

/** The rows as text under their headings. A column of counts that is all 0 is left out. */
export function comparisonTable(rows: readonly EngineRow[], isOneFault: boolean): string[][] {
  const outcomes = (['detected', 'untestable', 'aborted', 'untried'] as const).filter((outcome) =>
    rows.some((row) => row[outcome] > 0),
  );
  const headings = isOneFault
    ? ['Result']
    : outcomes.map((outcome) => outcome[0].toUpperCase() + outcome.slice(1));
  return [
    ['Engine', ...headings, 'Decisions', 'Backtracks', 'ms'],
    ...rows.map((row) => [
      row.engine,
      ...(isOneFault
        ? outcomes
            .filter((outcome) => row[outcome] > 0)
            .map((outcome) => (outcome === 'untried' ? 'out of time' : outcome))
        : outcomes.map((outcome) => grouped(row[outcome]))),
      ...[row.decisions, row.backtracks].map((count) => (count === null ? '–' : grouped(count))),
      row.milliseconds < 10 ? row.milliseconds.toFixed(1) : grouped(Math.round(row.milliseconds)),
    ]),
  ];
}
