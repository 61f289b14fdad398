import { MessageChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import type { EngineName } from '../../atpg/classical/engine';
import type { AtpgTask } from '../../atpg/combinational/task';
import {
  type StepName,
  type StepResult,
  WorkerContext,
  type WorkerPool,
  type WorkItem,
} from '../../atpg/combinational/worker-context';
import { loadTools } from './assets';
import { type Limits, stopCheck } from './control';
import { takeThread } from './threads';

export interface HelperSetup {
  readonly port: MessagePort;
  readonly task: AtpgTask;
  readonly engine: EngineName;
  readonly limits: Limits;
}

interface Batch {
  readonly id: number;
  readonly name: StepName;
  readonly items: readonly WorkItem<StepName>[];
  /** In shared memory: the next item to take, and how many answers have been sent. */
  readonly counters: Int32Array;
}

interface Answer {
  readonly id: number;
  readonly index: number;
  readonly result: unknown;
}

const [nextItem, answers] = [0, 1];
const leastPatience = 2000;

/**
 * A second thread that takes items as it is free to. Until it has started, and if it dies, the
 * calling thread does them all.
 */
export function startHelper(setup: Omit<HelperSetup, 'port'>): {
  pool: WorkerPool;
  dismiss: () => void;
} {
  const { port1: port, port2 } = new MessageChannel();
  const worker = takeThread();
  worker.postMessage({ ...setup, port: port2 } satisfies HelperSetup, [port2]);
  let id = 0;
  const pool: WorkerPool = <Name extends StepName>(
    context: WorkerContext,
    name: Name,
    items: readonly WorkItem<Name>[],
  ) => {
    const counters = new Int32Array(new SharedArrayBuffer(8));
    const results = new Map<number, StepResult<Name>>();
    const started = performance.now();
    port.postMessage({ id: ++id, name, items, counters } satisfies Batch);
    for (let index; (index = Atomics.add(counters, nextItem, 1)) < items.length;)
      results.set(index, context.perform(name, items[index]));

    // A blocked thread gets no word of a death, so after a long wait it does the rest itself.
    const patience = leastPatience + 4 * (performance.now() - started);
    for (
      let seen = 0;
      results.size < items.length &&
      Atomics.wait(counters, answers, seen, patience) !== 'timed-out';
    ) {
      seen = Atomics.load(counters, answers);
      for (let received; (received = receiveMessageOnPort(port));) {
        const answer = received.message as Answer;
        if (answer.id === id) results.set(answer.index, answer.result as StepResult<Name>);
      }
    }
    return items.map((item, index) => results.get(index) ?? context.perform(name, item));
  };
  return { pool, dismiss: () => void worker.terminate() };
}

export async function serveAsHelper({ port, task, engine, limits }: HelperSetup): Promise<void> {
  const context = new WorkerContext(task, engine, await loadTools(), stopCheck(limits));
  port.on('message', ({ id, name, items, counters }: Batch) => {
    for (let index; (index = Atomics.add(counters, nextItem, 1)) < items.length;) {
      port.postMessage({ id, index, result: context.perform(name, items[index]) } satisfies Answer);
      Atomics.add(counters, answers, 1);
      Atomics.notify(counters, answers);
    }
  });
}
