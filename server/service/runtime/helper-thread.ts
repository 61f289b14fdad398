import { MessageChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import type { EngineName } from '../../atpg/classical/engine';
import type { AtpgTask } from '../../atpg/combinational/task';
import {
  type WorkerPool,
  type WorkItem,
  type StepName,
  type StepResult,
  WorkerContext,
} from '../../atpg/combinational/worker-context';
import { loadTools } from './assets';
import { type Limits, stopCheck } from './stopping';
import { takeWorker } from './threads';

export interface HelperSetup {
  readonly port: MessagePort;
  readonly task: AtpgTask;
  readonly engine: EngineName;
  readonly limits: Limits;
}

interface Batch {
  readonly id: number;
  readonly name: StepName;
  readonly orders: readonly WorkItem<StepName>[];
  /** In shared memory: the next order to take, and how many answers have been sent. */
  readonly counters: Int32Array;
}

interface Answer {
  readonly id: number;
  readonly index: number;
  readonly result: unknown;
}

const [nextOrder, answers] = [0, 1];
const leastPatience = 2000;

/**
 * A second thread that takes orders as it is free to. Until it has started, and if it dies, the
 * calling thread does them all.
 */
export function startHelper(setup: Omit<HelperSetup, 'port'>): {
  crew: WorkerPool;
  dismiss: () => void;
} {
  const { port1: port, port2 } = new MessageChannel();
  const worker = takeWorker();
  worker.postMessage({ ...setup, port: port2 } satisfies HelperSetup, [port2]);
  // Whatever failed there is done again here, and fails again if it is real.
  worker.on('error', () => undefined);
  let id = 0;
  const crew: WorkerPool = <Name extends StepName>(
    bench: WorkerContext,
    name: Name,
    orders: readonly WorkItem<Name>[],
  ) => {
    const counters = new Int32Array(new SharedArrayBuffer(8));
    const results = new Map<number, StepResult<Name>>();
    const started = performance.now();
    port.postMessage({ id: ++id, name, orders, counters } satisfies Batch);
    for (let index; (index = Atomics.add(counters, nextOrder, 1)) < orders.length;)
      results.set(index, bench.perform(name, orders[index]));

    // A blocked thread gets no word of a death, so after a long wait it does the rest itself.
    const patience = leastPatience + 4 * (performance.now() - started);
    for (
      let seen = 0;
      results.size < orders.length &&
      Atomics.wait(counters, answers, seen, patience) !== 'timed-out';
    ) {
      seen = Atomics.load(counters, answers);
      for (let received; (received = receiveMessageOnPort(port));) {
        const answer = received.message as Answer;
        if (answer.id === id) results.set(answer.index, answer.result as StepResult<Name>);
      }
    }
    return orders.map((order, index) => results.get(index) ?? bench.perform(name, order));
  };
  return { crew, dismiss: () => void worker.terminate() };
}

export async function serveAsHelper({ port, task, engine, limits }: HelperSetup): Promise<void> {
  const bench = new WorkerContext(task, engine, await loadTools(), stopCheck(limits));
  port.on('message', ({ id, name, orders, counters }: Batch) => {
    for (let index; (index = Atomics.add(counters, nextOrder, 1)) < orders.length;) {
      port.postMessage({ id, index, result: bench.perform(name, orders[index]) } satisfies Answer);
      Atomics.add(counters, answers, 1);
      Atomics.notify(counters, answers);
    }
  });
}
