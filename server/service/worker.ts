import { parentPort, workerData } from 'node:worker_threads';
import { InputError } from '../base/errors';
import { loadTools } from './runtime/assets';
import { type HelperSetup, serveAsHelper } from './runtime/helper-thread';
import { type Job, performJob, type WorkerMessage } from './runtime/job-table';
import { prepareWorkers } from './runtime/threads';

const send = (message: WorkerMessage): void => parentPort?.postMessage(message);

/** An error loses its class between threads, so the user's mistakes go back as a message. */
function refuse(error: unknown): void {
  if (!(error instanceof InputError)) throw error;
  send({ refusal: error.message });
}

prepareWorkers(workerData as number);
void loadTools();

// Any other failure is left uncaught, and reaches the parent as the worker's error event.
parentPort?.once('message', (work: Job | HelperSetup) => {
  if ('port' in work) void serveAsHelper(work);
  else
    performJob(work, (progress) => send({ progress })).then((result) => send({ result }), refuse);
});
