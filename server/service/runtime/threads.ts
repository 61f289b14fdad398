import { Worker } from 'node:worker_threads';
import { assetPath } from './assets';

let spare: Worker | undefined;

/** Starts a thread now, so that it loads while the caller does something else. */
export function prepareThread(): void {
  if (spare) return;
  const worker = (spare = new Worker(assetPath('worker.js')));
  worker.on('error', () => spare === worker && (spare = undefined)).unref();
}

/** A thread that waits for operations, or for the set-up of a helper. */
export function takeThread(): Worker {
  const worker = spare ?? new Worker(assetPath('worker.js'));
  spare = undefined;
  worker.ref();
  return worker;
}
