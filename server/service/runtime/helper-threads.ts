import {
  MessageChannel,
  type MessagePort,
  receiveMessageOnPort,
  type Worker,
} from 'node:worker_threads';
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
  /** In shared memory: a count that goes up while any helper works. */
  readonly pulse: Int32Array;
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
/** A helper that shows no sign of life for this long, and for several times the caller's own work, is given up. */
const leastPatience = 2000;
/** Most searches are over by then, and gain nothing from a third thread. */
const millisecondsBeforeMore = 1000;

/**
 * Up to `limits.threads` - 1 threads that take items as they are free to. Until they have started,
 * and if they die, the calling thread does them all.
 */
export class Helpers {
  private readonly threads: { worker: Worker; port: MessagePort }[] = [];
  private readonly pulse = new Int32Array(new SharedArrayBuffer(4));
  private readonly startedAt = performance.now();
  private lastBatch = 0;

  constructor(private readonly setup: Omit<HelperSetup, 'port' | 'pulse'>) {
    this.hire();
  }

  readonly pool: WorkerPool = <Name extends StepName>(
    context: WorkerContext,
    name: Name,
    items: readonly WorkItem<Name>[],
  ) => {
    const { threads, pulse } = this;
    const started = performance.now();
    const useful = Math.min(this.setup.limits.threads, items.length) - 1;
    while (threads.length < useful && started - this.startedAt > millisecondsBeforeMore)
      this.hire();
    const id = ++this.lastBatch;
    const counters = new Int32Array(new SharedArrayBuffer(8));
    const results = new Map<number, StepResult<Name>>();
    for (const { port } of threads.slice(0, useful))
      port.postMessage({ id, name, items, counters } satisfies Batch);
    for (let index; (index = Atomics.add(counters, nextItem, 1)) < items.length;)
      results.set(index, context.perform(name, items[index]));

    // A blocked thread gets no word of a death, so after a long silence it does the rest itself.
    const patience = leastPatience + 4 * (performance.now() - started);
    for (let seen = 0; results.size < items.length;) {
      const beats = Atomics.load(pulse, 0);
      const isSilent = Atomics.wait(counters, answers, seen, patience) === 'timed-out';
      if (isSilent && Atomics.load(pulse, 0) === beats) break;
      seen = Atomics.load(counters, answers);
      for (const { port } of threads)
        for (let received; (received = receiveMessageOnPort(port));) {
          const answer = received.message as Answer;
          if (answer.id === id) results.set(answer.index, answer.result as StepResult<Name>);
        }
    }
    return items.map((item, index) => results.get(index) ?? context.perform(name, item));
  };

  dismiss(): void {
    for (const { worker } of this.threads) void worker.terminate();
  }

  private hire(): void {
    const { port1, port2: port } = new MessageChannel();
    const worker = takeThread();
    worker.postMessage({ ...this.setup, port, pulse: this.pulse } satisfies HelperSetup, [port]);
    this.threads.push({ worker, port: port1 });
  }
}

export async function serveAsHelper({
  port,
  task,
  engine,
  limits,
  pulse,
}: HelperSetup): Promise<void> {
  const isOver = stopCheck(limits);
  const context = new WorkerContext(task, engine, await loadTools(), () => {
    Atomics.add(pulse, 0, 1);
    return isOver();
  });
  port.on('message', ({ id, name, items, counters }: Batch) => {
    for (let index; (index = Atomics.add(counters, nextItem, 1)) < items.length;) {
      port.postMessage({ id, index, result: context.perform(name, items[index]) } satisfies Answer);
      Atomics.add(counters, answers, 1);
      Atomics.notify(counters, answers);
    }
  });
}
