import { setTimeout as sleep } from 'node:timers/promises';
import type { GenerationOptions } from '../../../atpg/combinational/flow';
import type { AtpgTask } from '../../../atpg/combinational/task';
import { InputError } from '../../../base/errors';
import { counted } from '../../../base/wording';
import type { PatternResults } from '../../../circuit/patterns/results';
import type { PartFile } from '../../formats/part-file';
import { runtimeOf } from '../atpg-runtime';
import { type Control, runToEnd } from '../control';
import { merging } from './merging';
import { SharedFolder } from './shared-folder';
import { Arrays, type ShardState } from './slurm-arrays';

/** In milliseconds. */
const usualWaits = {
  betweenLooks: 500,
  /** The time between queries grows from the one to the other, since all users share the controller. */
  firstQuery: 3000,
  betweenQueries: 60_000,
  /** NFS may remember for a minute that a file was not there. */
  latePart: 70_000,
  answer: 60_000,
  /** A controller may be away for a while, as it restarts. */
  controller: 300_000,
};

export interface SlurmSetup {
  readonly shards: number;
  /** Every node must see it under this path. */
  readonly folder: string;
  readonly sbatchOptions: readonly string[];
  readonly waits?: Partial<typeof usualWaits>;
}

const mostAttempts = 3;
const mostRefusals = 4;

const shardsText = (shards: readonly number[]): string =>
  `${shards.length > 1 ? 'shards' : 'shard'} ${shards.join(', ')}`;

/** Sees to it that every shard leaves its part in the folder. */
class Watch {
  readonly parts = new Map<number, PartFile>();
  private readonly all: number[];
  private readonly waits: typeof usualWaits;
  /** By shard: when it was first seen to be out of the queue. */
  private readonly goneSince = new Map<number, number>();
  private lastSignOfLife = Date.now();
  private refusals = 0;

  constructor(
    { shards, waits }: SlurmSetup,
    private readonly arrays: Arrays,
    private readonly folder: SharedFolder,
    private readonly control: Control,
  ) {
    this.all = Array.from({ length: shards }, (_, at) => at + 1);
    this.waits = { ...usualWaits, ...waits };
  }

  /** Takes in the parts that have come, and gives the shards that have none. */
  stillOpen(): number[] {
    const open = this.all.filter((shard) => !this.parts.has(shard));
    for (const [shard, part] of this.folder.partsOf(open)) this.parts.set(shard, part);
    return open.filter((shard) => !this.parts.has(shard));
  }

  async run(task: AtpgTask): Promise<void> {
    const { all, waits, folder, control } = this;
    let open = this.stillOpen();
    if (open.length === 0) return;
    control.tell(`Submitted ${counted(open.length, 'shard')} as job ${await this.submit(open)}.`);
    let [pause, lastQuery, lastProgress] = [waits.firstQuery, Date.now(), ''];
    while (open.length > 0 && !control.shouldStop()) {
      await sleep(waits.betweenLooks);
      const before = open.length;
      open = this.stillOpen();
      const progress = folder.progress(task, all);
      control.report(progress);
      if (open.length < before)
        control.tell(`${this.parts.size} of ${counted(all.length, 'shard')} done.`);
      // Shards that get on need no controller.
      if (open.length < before || JSON.stringify(progress) !== lastProgress)
        [this.lastSignOfLife, lastProgress] = [Date.now(), JSON.stringify(progress)];
      if (open.length === 0 || Date.now() - lastQuery < pause) continue;
      const hasSubmitted = await this.replaceLost(open);
      pause = hasSubmitted ? waits.firstQuery : Math.min(1.5 * pause, waits.betweenQueries);
      lastQuery = Date.now();
    }
  }

  private async submit(shards: readonly number[]): Promise<string> {
    const job = await this.arrays.submit(shards, this.folder);
    this.control.atExit(this.arrays.cancelling);
    for (const shard of shards) this.goneSince.delete(shard);
    return job;
  }

  /** Undefined while Slurm is silent, and may yet come back. */
  private async statesOf(open: readonly number[]): Promise<ShardState[] | undefined> {
    const { waits, control } = this;
    const [started, giveUp] = [Date.now(), new AbortController()];
    const timer = setInterval(() => {
      if (control.shouldStop() || Date.now() - started > waits.answer) giveUp.abort();
    }, waits.betweenLooks);
    try {
      const states = await this.arrays.statesOf(open, giveUp.signal);
      this.lastSignOfLife = Date.now();
      return states;
    } catch (error) {
      const isOver = Date.now() - this.lastSignOfLife > waits.controller && !control.shouldStop();
      if (isOver && this.stillOpen().length === open.length) throw error;
      return undefined;
    } finally {
      clearInterval(timer);
    }
  }

  /** True if it has submitted any. */
  private async replaceLost(open: readonly number[]): Promise<boolean> {
    const { arrays, goneSince, control } = this;
    const states = await this.statesOf(open);
    if (!states) return false;
    const isMissing = new Set(this.stillOpen());
    const lost = open.filter((shard, at) => {
      if (states[at] === 'queued') goneSince.delete(shard);
      else if (!goneSince.has(shard)) goneSince.set(shard, Date.now());
      const gone = Date.now() - (goneSince.get(shard) ?? Infinity);
      return isMissing.has(shard) && (states[at] === 'failed' || gone >= this.waits.latePart);
    });
    const hopeless = lost.find((shard) => arrays.attemptsAt(shard) >= mostAttempts);
    if (hopeless !== undefined)
      throw new InputError(
        `Shard ${hopeless} was lost ${mostAttempts} times. ${this.folder.lastWordsOf(hopeless)}`,
      );
    if (lost.length === 0) return false;
    try {
      control.tell(`Lost ${shardsText(lost)}. Submitted again as job ${await this.submit(lost)}.`);
      this.refusals = 0;
      return true;
    } catch (error) {
      // The shards that still run are worth waiting for, and may be what fills the user's quota.
      const isAlone = lost.length === isMissing.size;
      if (!(error instanceof InputError) || (isAlone && ++this.refusals >= mostRefusals))
        throw error;
      control.tell(`Lost ${shardsText(lost)}, and will try again. ${error.message}`);
      return false;
    }
  }
}

/**
 * Runs the shards as a job array, and merges them. If it is stopped, it merges what they have saved.
 * Unless it gets to the end, it keeps its folder, and the same run later starts from what that holds.
 */
export async function onSlurm(
  setup: SlurmSetup,
  task: AtpgTask,
  options: GenerationOptions,
  control: Control,
): Promise<PatternResults> {
  const { shouldStop, tell } = control;
  const arrays = new Arrays(setup.sbatchOptions);
  const folder = SharedFolder.create(setup.folder, { task, options, shards: setup.shards });
  const watch = new Watch(setup, arrays, folder, control);
  const doneText = (): string => `${watch.parts.size} of ${counted(setup.shards, 'shard')} done`;
  const keep = (): string => {
    folder.leave();
    return `${folder.path} is kept, with ${doneText()}. Run the same command again to go on from there.`;
  };
  try {
    const earlier = folder.takeOverWork();
    watch.stillOpen();
    if (earlier) tell(`Going on from ${earlier}, with ${doneText()}.`);
    try {
      await watch.run(task);
    } finally {
      if (watch.stillOpen().length > 0 || shouldStop()) runToEnd(arrays.cancelling);
      control.atExit([]);
    }
    const open = watch.stillOpen();
    const parts = new Map(watch.parts);
    for (const [shard, checkpoint] of folder.checkpointsOf(open)) parts.set(shard, checkpoint);
    const found = [...parts].sort(([a], [b]) => a - b).map(([, part]) => part);
    const results = await merging(found, (await runtimeOf(control)).generate)(task, options);
    if (results.wasStopped && found.length > 0) tell(keep());
    else folder.remove();
    return results;
  } catch (error) {
    // Where nothing was ever submitted or taken over, there is nothing to go on from.
    if (arrays.cancelling.length === 0 && !folder.holdsWork()) folder.remove();
    else if (error instanceof InputError) throw new InputError(`${error.message}\n${keep()}`);
    else tell(keep());
    throw error;
  }
}
