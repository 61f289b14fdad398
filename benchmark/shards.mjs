import fs from 'node:fs';
import path from 'node:path';
import { asBench, joinedBlocks } from './generated.mjs';
import { scratch, stuckat, table } from './measure.mjs';
import { benchPath } from './suites.mjs';

/** The shards run one after another here, each on one thread as it would on a node. */
export function shards() {
  const row = table('Shards, in CPU seconds', [
    'Circuit',
    'Shards',
    'Longest shard',
    'All shards',
    'Their vectors',
    'Merge',
    'Vectors',
    'Undecided',
    'Peak MB of a shard',
  ]);
  const large = path.join(scratch, 'large.bench');
  fs.writeFileSync(large, asBench(joinedBlocks(1_000_000)));
  for (const [name, file, counts, effort] of [
    ['b17', benchPath('b17'), [2, 4, 8, 16], 'normal'],
    ['A million gates, `fast`', large, [4, 16], 'fast'],
  ]) {
    const atpg = (...options) =>
      stuckat('atpg', file, '--effort', effort, '--threads', '1', '--json', ...options);
    const outcome = ({ stdout }) => {
      const { tests, classes } = JSON.parse(stdout);
      return [tests.length, classes.aborted];
    };
    const whole = atpg();
    row([
      name,
      'None',
      whole.cpu.toFixed(1),
      '',
      '',
      '',
      ...outcome(whole),
      Math.round(whole.megabytes),
    ]);
    for (const count of counts) {
      const files = Array.from({ length: count }, (_, at) => path.join(scratch, `part${at}.json`));
      const runs = files.map((part, at) => atpg('--shard', `${at + 1}/${count}`, '-o', part));
      const merged = stuckat('merge', file, ...files, '--threads', '1', '--json');
      const sum = (of) => runs.reduce((total, run) => total + of(run), 0);
      row([
        name,
        count,
        Math.max(...runs.map(({ cpu }) => cpu)).toFixed(1),
        sum(({ cpu }) => cpu).toFixed(1),
        sum(({ stdout }) => JSON.parse(stdout).vectors.length),
        merged.cpu.toFixed(1),
        ...outcome(merged),
        Math.round(Math.max(...runs.map(({ megabytes }) => megabytes))),
      ]);
    }
  }
}
