// Runs operations on threads of their own. A thread keeps the design that it read last, so the next
// operation on that design goes to it and need not read it again.
import type { Worker } from 'node:worker_threads';
import { InputError, UsageError } from '../../base/errors';
import { type Limits, raiseStop, type RunEvent, RunListener, type Supervision } from './control';
import type { DesignSource } from './open-design';
import { takeThread } from './threads';

export interface OperationCall {
  readonly name: string;
  readonly design: DesignSource;
  readonly options: object;
  readonly limits: Limits;
}

/** An error loses its class between threads, so the user's mistakes go back as plain data. */
interface Mistake {
  readonly isUsage: boolean;
  readonly fields: { readonly message: string };
}

type Outcome = { readonly result: unknown } | { readonly mistake: Mistake };
export type ThreadMessage = RunEvent | Outcome;

/** Any other error is left uncaught, which ends the thread and rejects the call. */
export function outcomeOfError(error: unknown): Outcome {
  if (!(error instanceof InputError || error instanceof UsageError)) throw error;
  const fields = { ...error, message: error.message };
  return { mistake: { isUsage: error instanceof UsageError, fields } };
}

const errorOf = ({ isUsage, fields }: Mistake): Error =>
  Object.assign(isUsage ? new UsageError() : new InputError(), fields);

const mostIdle = 2;
/** A thread with a smaller design is worth more for being started than its memory costs. */
const charactersWorthFreeing = 1_000_000;
/** A discarded operation has this long to stop, after which its thread is ended. */
const millisecondsOfGrace = 1000;
/** About what starting a thread and reading a design cost. It decides only which thread works. */
const millisecondsToOpen = ({ files }: DesignSource): number =>
  files.reduce((sum, { text }) => sum + text.length / 3000, 250);

class OperationThread {
  design: DesignSource | undefined;
  isBusy = false;
  private readonly worker: Worker = takeThread();
  private call: { listener: RunListener; end: (outcome: Outcome | Error) => void } | undefined;

  constructor() {
    let cause: Error | undefined;
    this.worker.on('error', (error: Error) => (cause = error));
    this.worker.on('exit', (code) => {
      threads.delete(this);
      this.call?.listener.cleanUp();
      this.call?.end(cause ?? new Error(`The worker stopped with exit code ${code}.`));
    });
    this.worker.on('message', (message: ThreadMessage) => {
      if ('result' in message || 'mistake' in message) this.call?.end(message);
      else this.call?.listener.hear(message);
    });
  }

  run(call: OperationCall, supervision: Supervision): Promise<unknown> {
    const { discard } = supervision;
    return new Promise((resolve, reject) => {
      let grace: NodeJS.Timeout | undefined;
      const giveUp = (): void => {
        raiseStop(call.limits);
        grace = setTimeout(() => this.retire(), millisecondsOfGrace);
        reject(discard?.reason);
      };
      const end = (outcome: Outcome | Error): void => {
        clearTimeout(grace);
        discard?.removeEventListener('abort', giveUp);
        this.release();
        if (outcome instanceof Error) reject(outcome);
        else if ('mistake' in outcome) reject(errorOf(outcome.mistake));
        else resolve(outcome.result);
      };
      this.worker.postMessage(call);
      this.worker.ref();
      this.isBusy = true;
      this.design = call.design;
      this.call = { listener: new RunListener(supervision), end };
      discard?.addEventListener('abort', giveUp, { once: true });
    });
  }

  private release(): void {
    this.call = undefined;
    this.isBusy = false;
    this.worker.unref();
    // The set keeps its threads in the order of their last use.
    if (threads.delete(this)) threads.add(this);
    for (const oldest of idleThreads().slice(0, -mostIdle)) oldest.retire();
    for (const wake of [...waiting]) wake();
  }

  retire(): void {
    threads.delete(this);
    void this.worker.terminate();
  }
}

const threads = new Set<OperationThread>();
const waiting = new Set<() => void>();
const idleThreads = (): OperationThread[] => [...threads].filter(({ isBusy }) => !isBusy);

/** Ends the idle threads that hold a design with this file, which frees their memory. */
export function forgetDesign(file: string): void {
  for (const thread of idleThreads())
    if (
      thread.design?.files.some(
        ({ path, text }) => path === file && text.length > charactersWorthFreeing,
      )
    )
      thread.retire();
}

function nextRelease(milliseconds: number): Promise<void> {
  return new Promise((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      waiting.delete(wake);
      resolve();
    };
    const timer = setTimeout(wake, milliseconds);
    waiting.add(wake);
  });
}

export async function callOnThread(
  call: OperationCall,
  supervision: Supervision,
): Promise<unknown> {
  const holders = (): OperationThread[] =>
    [...threads].filter(({ design }) => design === call.design);
  const allAreBusy = (): boolean => holders().length > 0 && holders().every(({ isBusy }) => isBusy);
  // Most operations are brief, so waiting for a thread that has the design often beats reading it again.
  const end = Date.now() + millisecondsToOpen(call.design);
  while (allAreBusy() && Date.now() < end) await nextRelease(end - Date.now());
  supervision.discard?.throwIfAborted();
  const thread =
    holders().find(({ isBusy }) => !isBusy) ?? idleThreads().at(-1) ?? new OperationThread();
  threads.add(thread);
  return thread.run(call, supervision);
}
