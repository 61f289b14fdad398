import { parentPort } from 'node:worker_threads';
import { loadTools } from './assets';
import type { RunEvent } from './control';
import { type HelperSetup, serveAsHelper } from './helper-threads';
import { type OperationCall, outcomeOfError, type ThreadMessage } from './operation-threads';

/** Has this thread run operations one after another, or help another thread's search. */
export function serve(
  operate: (call: OperationCall, emit: (event: RunEvent) => void) => Promise<unknown>,
): void {
  const send = (message: ThreadMessage): void => parentPort?.postMessage(message);
  void loadTools();
  parentPort?.on('message', (work: OperationCall | HelperSetup) => {
    if ('port' in work) void serveAsHelper(work);
    else
      void operate(work, send)
        .then((result) => ({ result }), outcomeOfError)
        .then(send);
  });
}
