import { Worker } from 'node:worker_threads';
import { assetPath } from './asset-path';

/** A search on a text below this size is usually over sooner than another thread starts. */
export const smallCharacters = 40_000;

let spare: Worker | undefined;

/** A thread that keeps no process alive. If it fails before it is taken, it is passed over. */
export function startThread(): Worker {
  const worker = new Worker(assetPath('worker.js'));
  worker.on('error', () => undefined).unref();
  return worker;
}

/** Starts a thread now, or takes one that is started, so that it loads while the caller does something else. */
export function prepareThread(started?: Worker): void {
  spare ??= started ?? startThread();
}

/** A thread that waits for operations, or for the set-up of a helper. */
export function takeThread(): Worker {
  // A thread that has ended has the id -1.
  const worker = spare && spare.threadId >= 0 ? spare : startThread();
  spare = undefined;
  worker.ref();
  return worker;
}
