import fs from 'node:fs';
import path from 'node:path';
import { deserialize, serialize } from 'node:v8';
import type { GenerationOptions } from '../../../atpg/combinational/flow';
import type { AtpgTask } from '../../../atpg/combinational/task';
import { InputError } from '../../../base/errors';
import type { Progress } from '../../../base/monitor';
import type { PartFile } from '../../formats/part-file';
import { assetPath } from '../asset-path';
import { runtimeOf } from '../atpg-runtime';
import { controlOf, limitsOf } from '../control';
import { attempt, writeFiles } from '../files';
import { keeperOf, resumeFrom } from './checkpoints';
import { digest, fingerprintOf, partTextOf, readPart } from './parts';

/** The nodes get the network and not the netlist: they need no library, and a later edit cannot reach them. */
interface ShardedSearch {
  readonly task: AtpgTask;
  readonly options: GenerationOptions;
  readonly shards: number;
}

const millisecondsBetweenReports = 1000;

const workFile = /^\d+\.(json|checkpoint)$/;
/** Marks a folder whose run has ended. */
const leftMark = 'left';

const namesIn = (folder: string): string[] => unlessFailing(() => fs.readdirSync(folder)) ?? [];

const shellWord = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;

function unlessFailing<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** The folder through which a run and its shards talk. */
export class SharedFolder {
  constructor(readonly path: string) {}

  static create(parent: string, search: ShardedSearch): SharedFolder {
    // The same search has the same start of its name, by which a later run finds its work.
    const { task, options, shards } = search;
    const key = digest(JSON.stringify([fingerprintOf(task), options, shards])).slice(0, 12);
    const folder = new SharedFolder(
      attempt(parent, 'write in', () =>
        fs.mkdtempSync(path.resolve(parent, `stuckat-shards-${key}-`)),
      ),
    );
    const command = [process.execPath, assetPath('stuckat.js'), 'cluster-task', folder.path];
    // In the editor, Node is VS Code itself.
    const script = `#!/bin/sh\nELECTRON_RUN_AS_NODE=1 exec ${command.map(shellWord).join(' ')} "$SLURM_ARRAY_TASK_ID"\n`;
    writeFiles(
      new Map<string, string | Uint8Array>([
        [folder.at('order'), serialize(search)],
        [folder.script, script],
      ]),
    );
    return folder;
  }

  static logName(shard: number | string): string {
    return `${shard}.log`;
  }

  get script(): string {
    return this.at('shard.sh');
  }

  partsOf(shards: readonly number[]): Map<number, PartFile> {
    return this.filesOf(shards, 'json');
  }

  checkpointsOf(shards: readonly number[]): Map<number, PartFile> {
    return this.filesOf(shards, 'checkpoint');
  }

  holdsWork(): boolean {
    return namesIn(this.path).some((name) => workFile.test(name));
  }

  /**
   * Copies in the parts and checkpoints of this user's earlier runs of the same search, and gives the
   * folder of one that had any. A folder is removed only if it was left, as its run may still go on.
   */
  takeOverWork(): string | undefined {
    const [parent, own] = [path.dirname(this.path), path.basename(this.path)];
    const prefix = own.slice(0, own.lastIndexOf('-') + 1);
    let source: string | undefined;
    for (const name of namesIn(parent).filter(
      (other) => other !== own && other.startsWith(prefix),
    )) {
      const earlier = new SharedFolder(path.join(parent, name));
      const ownerOf = (folder: SharedFolder): unknown =>
        unlessFailing(() => fs.lstatSync(folder.path).uid);
      if (ownerOf(earlier) !== ownerOf(this)) continue;
      const names = namesIn(earlier.path);
      for (const file of names.filter((other) => workFile.test(other))) {
        if (!unlessFailing(() => readPart(earlier.at(file)))) continue;
        attempt(this.at(file), 'write', () => fs.copyFileSync(earlier.at(file), this.at(file)));
        source = earlier.path;
      }
      if (names.includes(leftMark)) earlier.remove();
    }
    return source;
  }

  leave(): void {
    unlessFailing(() => fs.writeFileSync(this.at(leftMark), ''));
  }

  /** A job that is slow to end may hold a file open, which is no reason to fail a run. */
  remove(): void {
    unlessFailing(() => fs.rmSync(this.path, { recursive: true, force: true, maxRetries: 5 }));
  }

  progress({ verdicts }: AtpgTask, shards: readonly number[]): Progress {
    const reports = shards.flatMap(
      (shard) =>
        unlessFailing(
          () => JSON.parse(fs.readFileSync(this.at(`${shard}.progress`), 'utf8')) as Progress,
        ) ?? [],
    );
    const sum = (of: (report: Progress) => number): number =>
      reports.reduce((total, report) => total + of(report), 0);
    const share = sum(({ decided, total }) => decided / (total || 1)) / shards.length;
    return {
      decided: Math.floor(share * verdicts.length),
      total: verdicts.length,
      tests: sum(({ tests }) => tests),
    };
  }

  lastWordsOf(shard: number): string {
    const log = this.at(SharedFolder.logName(shard));
    const line = unlessFailing(() => fs.readFileSync(log, 'utf8').trim().split('\n').at(-1));
    return line === undefined
      ? `It left no log. Can every node write to ${this.path}?`
      : `Its log is ${log}${line && `, which ends: ${line}`}`;
  }

  /** What a node does. A second attempt goes on from the first one's checkpoint. */
  async work(index: number): Promise<void> {
    const file = this.at('order');
    const { task, options, shards } = deserialize(
      attempt(file, 'read', () => fs.readFileSync(file)),
    ) as ShardedSearch;
    if (!(Number.isInteger(index) && index >= 1 && index <= shards))
      throw new InputError(`There is no shard ${index} of ${shards}.`);
    const shard = { index, count: shards };
    const origin = { shard, fingerprint: fingerprintOf(task), options: { ...options } };
    const checkpoint = { file: this.at(`${index}.checkpoint`), origin };
    let lastReport = 0;
    const report = (progress: Progress): void => {
      unlessFailing(() => fs.writeFileSync(this.at(`${index}.progress`), JSON.stringify(progress)));
      lastReport = Date.now();
    };
    const limits = limitsOf({ threads: Number(process.env.SLURM_CPUS_PER_TASK ?? 1) });
    const control = controlOf(limits, (event) => {
      if ('progress' in event && Date.now() - lastReport > millisecondsBetweenReports)
        report(event.progress);
    });
    const { generate } = await runtimeOf(control, keeperOf(checkpoint));
    const earlier = unlessFailing(() => resumeFrom(checkpoint, task));
    const results = await generate(task, { ...options, shard, earlier });
    report({ decided: 1, total: 1, tests: results.patterns.length });
    writeFiles(new Map([[this.at(`${index}.json`), partTextOf(origin, results)]]));
  }

  /** Listing the folder first makes NFS look again. A file that is damaged is as good as lost. */
  private filesOf(shards: readonly number[], extension: string): Map<number, PartFile> {
    const names = new Set(namesIn(this.path));
    const files = new Map<number, PartFile>();
    for (const shard of shards) {
      const name = `${shard}.${extension}`;
      const file = names.has(name) && unlessFailing(() => readPart(this.at(name)));
      if (file) files.set(shard, file);
    }
    return files;
  }

  private at(name: string): string {
    return path.join(this.path, name);
  }
}
