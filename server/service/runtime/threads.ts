import { Worker } from 'node:worker_threads';
import { assetPath } from './assets';

let spare: Worker | undefined;

/** Starts workers now, so that they load while the design is being read. Each starts the next, which is its helper. */
export function prepareWorkers(count: number): void {
  if (count === 0) return;
  spare = new Worker(assetPath('worker.js'), { workerData: count - 1 });
  spare.on('error', () => (spare = undefined)).unref();
}

/** A worker that waits for its one message: a job, or the set-up of a helper. */
export function takeWorker(): Worker {
  const worker = spare ?? new Worker(assetPath('worker.js'), { workerData: 0 });
  spare = undefined;
  worker.ref();
  return worker;
}
