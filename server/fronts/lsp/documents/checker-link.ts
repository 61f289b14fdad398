import { Worker } from 'node:worker_threads';
import { assetPath } from '../../../service/runtime/assets';
import type { Check, FromChecker, ToChecker } from './checker';
import type { Version } from './loading';

interface Listener {
  readonly id: number;
  readonly onCheck: (check: Check) => void;
  readonly onFailure: (error: Error) => void;
}

/** The request thread's end of the checker. If that thread dies, the next check starts another. */
export class CheckerLink {
  private worker: Worker | undefined;
  private readonly listeners = new Map<string, Listener>();
  private lastId = 0;

  /** `onCheck` is called with the quick rules, and again once there are proofs. */
  check(version: Version, listener: Omit<Listener, 'id'>): void {
    const id = ++this.lastId;
    this.listeners.set(version.uri, { ...listener, id });
    (this.worker ??= this.start()).postMessage({
      id,
      uri: version.uri,
      version,
    } satisfies ToChecker);
  }

  drop(uri: string, closes: boolean): void {
    if (this.listeners.delete(uri) || closes)
      this.worker?.postMessage({ id: 0, uri, closes } satisfies ToChecker);
  }

  private start(): Worker {
    const worker = new Worker(assetPath('checker.js'));
    worker.unref();
    worker.on('message', ({ id, check, failure }: FromChecker) => {
      const listener = [...this.listeners.values()].find((candidate) => candidate.id === id);
      if (check) listener?.onCheck(check);
      else listener?.onFailure(new Error(failure));
    });
    let cause = new Error('Its thread stopped.');
    worker.on('error', (error: Error) => (cause = error));
    worker.on('exit', () => {
      this.worker = undefined;
      for (const { onFailure } of this.listeners.values()) onFailure(cause);
      this.listeners.clear();
    });
    return worker;
  }
}
