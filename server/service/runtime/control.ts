// The two ends of a run: the `Supervision` that a front gives, and the `Control` that an operation gets.
import { spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import type { Monitor, Progress } from '../../base/monitor';
import type { Given } from '../options/option';
import { runOptions } from '../options/table';

export interface Limits {
  /** Shared memory, because a busy thread reads no messages. Not 0 means stop. */
  readonly stopFlag: Int32Array;
  /** As `Date.now()` counts. */
  readonly deadline: number;
  readonly threads: number;
  /** The files that the front will replace, which the run may therefore not read. */
  readonly outputs: readonly string[];
}

/** An operation's stop, deadline and progress. */
export interface Control extends Monitor {
  readonly limits: Limits;
  /** Says how the run is going. */
  readonly tell: (message: string) => void;
  /** Says that an option has no effect. */
  readonly note: (message: string) => void;
  /** Names a program to run if the process or this thread ends before the operation. Empty takes it back. */
  readonly atExit: (command: readonly string[]) => void;
  /** For a part of the run that has a time limit of its own, from now. */
  readonly restarted: (seconds: number) => Control;
}

export interface Supervision {
  /** Ends the operation early, with the results that it has. */
  readonly stop?: AbortSignal;
  /** Gives the operation up. Its promise is rejected at once. */
  readonly discard?: AbortSignal;
  /** When the time limit began to count. By default, now. */
  readonly startedAt?: number;
  readonly outputs?: readonly string[];
  readonly onProgress?: (progress: Progress) => void;
  readonly onMessage?: (message: string) => void;
  readonly onNote?: (message: string) => void;
  /** From now on, `stop` leaves a result that is worth having. */
  readonly onStoppable?: () => void;
}

export type RunEvent =
  | { readonly progress: Progress }
  | { readonly message: string }
  | { readonly note: string }
  | { readonly isStoppable: true }
  | { readonly atExit: readonly string[] };

const millisecondsBetweenReports = 100;

export const raiseStop = ({ stopFlag }: Limits): void => void Atomics.store(stopFlag, 0, 1);

export function limitsOf(
  { timeLimit = Infinity, threads = availableParallelism() }: Given<typeof runOptions>,
  { stop, startedAt = Date.now(), outputs = [] }: Supervision = {},
): Limits {
  const stopFlag = new Int32Array(new SharedArrayBuffer(4));
  const limits = { stopFlag, deadline: startedAt + 1000 * timeLimit, threads, outputs };
  if (stop?.aborted) raiseStop(limits);
  stop?.addEventListener('abort', () => raiseStop(limits), { once: true });
  return limits;
}

export function stopCheck({ stopFlag, deadline }: Limits): () => boolean {
  return () => Atomics.load(stopFlag, 0) !== 0 || (deadline < Infinity && Date.now() > deadline);
}

export function controlOf(limits: Limits, emit: (event: RunEvent) => void): Control {
  const isOver = stopCheck(limits);
  let hasBegun = false;
  let lastReport = 0;
  // Work that asks whether to stop, or reports progress, has a result to keep if it is stopped.
  const begin = (): void => {
    if (!hasBegun) emit({ isStoppable: true });
    hasBegun = true;
  };
  return {
    limits,
    shouldStop() {
      begin();
      return isOver();
    },
    secondsLeft: () => (limits.deadline - Date.now()) / 1000,
    report(progress) {
      begin();
      if (Date.now() - lastReport < millisecondsBetweenReports) return;
      lastReport = Date.now();
      emit({ progress });
    },
    tell: (message) => emit({ message }),
    note: (note) => emit({ note }),
    atExit: (atExit) => emit({ atExit }),
    restarted: (seconds) => controlOf({ ...limits, deadline: Date.now() + 1000 * seconds }, emit),
  };
}

/** Passes the events of one operation on to its supervisor. */
export class RunListener {
  private exitCommand: readonly string[] = [];

  constructor(private readonly supervision: Supervision) {}

  readonly hear = (event: RunEvent): void => {
    const { onProgress, onMessage, onNote, onStoppable, discard } = this.supervision;
    if ('atExit' in event) {
      this.exitCommand = event.atExit;
      process.off('exit', this.cleanUp);
      if (event.atExit.length > 0) process.on('exit', this.cleanUp);
    } else if (discard?.aborted) return;
    else if ('progress' in event) onProgress?.(event.progress);
    else if ('message' in event) onMessage?.(event.message);
    else if ('note' in event) onNote?.(event.note);
    else onStoppable?.();
  };

  /** It does not wait for the event loop, so that it also works as the process ends. */
  readonly cleanUp = (): void => {
    const command = this.exitCommand;
    this.hear({ atExit: [] });
    runToEnd(command);
  };
}

export function runToEnd([program, ...words]: readonly string[]): void {
  if (program) spawnSync(program, words, { timeout: 30_000 });
}
