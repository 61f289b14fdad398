import fs from 'node:fs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { defaultAtpgOptions, taskOf } from '../../server/atpg/combinational/task';
import { fingerprintOf, partTextOf } from '../../server/service/runtime/cluster/parts';
import { onSlurm } from '../../server/service/runtime/cluster/slurm';
import { controlOf, limitsOf, raiseStop } from '../../server/service/runtime/control';
import { analyse, runtime } from '../support/analyse';
import { s27 } from '../support/circuits';
import { scratch } from '../support/command-line';
import { writeSlurmStandIns } from '../support/slurm';

const task = taskOf((await analyse(s27)).faults);
const whole = await runtime.generate(task, defaultAtpgOptions);
const parts = {};
for (const index of [1, 2]) {
  const shard = { index, count: 2 };
  const work = await runtime.generate(task, { ...defaultAtpgOptions, shard });
  parts[`${index}.json`] = partTextOf(
    { shard, fingerprint: fingerprintOf(task), options: {} },
    work,
  );
}

const never = 1e9;
const quick = {
  betweenLooks: 5,
  firstQuery: 1,
  betweenQueries: 5,
  latePart: 0,
  answer: never,
  controller: 0,
};
/** A shard is done by copying its part into the folder. */
const finish = 'cp "$(dirname "$0")/$SLURM_ARRAY_TASK_ID.json" "$(dirname "$script")"';
const firstOnly = `[ $SLURM_ARRAY_TASK_ID = 2 ] || ${finish}`;

function cluster() {
  const at = scratch(parts);
  fs.mkdirSync(at('shared'));
  vi.stubEnv('PATH', `${at()}:${process.env.PATH}`);
  onTestFinished(() => void vi.unstubAllEnvs());
  const messages = [];
  const calls = (name) =>
    fs
      .readFileSync(at('calls'), 'utf8')
      .split('\n')
      .filter((line) => line.startsWith(name));
  const folders = () => fs.readdirSync(at('shared')).map((name) => at(`shared/${name}`));
  const run = (
    shard,
    programs,
    { waits, seed = defaultAtpgOptions.seed, limits = limitsOf({ threads: 1 }) } = {},
  ) => {
    writeSlurmStandIns(at, shard, '', programs);
    fs.writeFileSync(at('calls'), '');
    const control = controlOf(limits, ({ message }) => message && messages.push(message));
    const setup = {
      shards: 2,
      folder: at('shared'),
      sbatchOptions: [],
      waits: { ...quick, ...waits },
    };
    return onSlurm(setup, task, { ...defaultAtpgOptions, seed }, control);
  };
  const goOn = async () => {
    expect((await run(finish)).verdicts).toEqual(whole.verdicts);
    expect(messages).toContainEqual(
      expect.stringMatching(/^Going on from .*, with 1 of 2 shards done/),
    );
    expect([calls('sbatch'), folders()]).toEqual([[expect.stringContaining('--array=2 ')], []]);
  };
  return { at, run, goOn, calls, folders, messages };
}

describe.skipIf(process.platform === 'win32')('on Slurm', () => {
  const refusing = '[ "$shards" = 2 ] && echo "over quota" >&2 && exit 1';

  test.each([
    [
      'a failed resubmission',
      `${refusing}; ${firstOnly}`,
      {},
      {},
      'Slurm refused the shards: over quota',
    ],
    [
      'a silent controller',
      firstOnly,
      { squeue: 'echo "no contact" >&2; exit 1' },
      {},
      'Slurm does not answer: no contact',
    ],
    [
      'a query that hangs',
      firstOnly,
      { squeue: 'exec sleep 100' },
      { answer: 20 },
      'Slurm does not answer: squeue hangs',
    ],
    [
      'a shard that fails each time',
      firstOnly,
      { squeue: 'echo 12_2 FAILED' },
      { latePart: never },
      'Shard 2 was lost 3 times',
    ],
    [
      'a shard that is cancelled as it waits',
      firstOnly,
      { squeue: 'echo 12_1 COMPLETED' },
      { latePart: never },
      'Shard 2 was lost 3 times',
    ],
  ])(
    '%s keeps the finished part, and the same run goes on from it',
    async (_, shard, programs, waits, cause) => {
      const { run, goOn, folders, calls } = cluster();
      const { message } = await run(shard, programs, { waits }).catch((error) => error);
      expect(message.split('\n')).toEqual([
        expect.stringContaining(cause),
        `${folders()[0]} is kept, with 1 of 2 shards done. Run the same command again to go on from there.`,
      ]);
      expect(calls('scancel')).toEqual(['scancel 12']);
      await goOn();
    },
  );

  test('a stopped run keeps its part for the same run, and for no other', async () => {
    const { run, goOn, calls, folders } = cluster();
    const limits = limitsOf({ threads: 1 });
    raiseStop(limits);
    expect((await run(firstOnly, {}, { limits })).wasStopped).toBe(true);
    await run(finish, {}, { seed: 77 });
    expect([calls('sbatch'), folders().length]).toEqual([
      [expect.stringContaining('--array=1-2 ')],
      1,
    ]);
    await goOn();
  });

  test('a controller that comes back and a refusal that passes cost nothing', async () => {
    const { at, run, calls, folders } = cluster();
    const once = (name) => `mkdir ${at(name)} 2>/dev/null && exit 1`;
    const shard = `case $shards in 2) ${once('refused')}; ${finish};; *) ${firstOnly};; esac`;
    const results = await run(
      shard,
      { squeue: `${once('away')}; true` },
      { waits: { controller: never } },
    );
    expect([results.verdicts, calls('sbatch').length, folders()]).toEqual([whole.verdicts, 3, []]);
  });

  test('a part that shows a minute after its job has ended is waited for, with ever fewer queries', async () => {
    const { at, calls, folders } = cluster();
    writeSlurmStandIns(at, firstOnly);
    // Each look at the folder is a second on this clock.
    let seconds = 0;
    const clock = vi.spyOn(Date, 'now').mockImplementation(() => 1000 * seconds);
    onTestFinished(() => clock.mockRestore());
    const report = () =>
      ++seconds === 65 && fs.copyFileSync(at('2.json'), `${folders()[0]}/2.json`);
    const control = { ...controlOf(limitsOf({ threads: 1 }), () => undefined), report };
    const setup = {
      shards: 2,
      folder: at('shared'),
      sbatchOptions: [],
      waits: { betweenLooks: 1 },
    };
    expect((await onSlurm(setup, task, defaultAtpgOptions, control)).verdicts).toEqual(
      whole.verdicts,
    );
    expect([calls('sbatch').length, calls('squeue').length]).toEqual([1, 6]);
  });

  test("every call goes to the cluster that took the job, without the user's filters", async () => {
    const { at, run, calls } = cluster();
    vi.stubEnv('SQUEUE_PARTITION', 'other');
    vi.stubEnv('SCANCEL_STATE', 'PENDING');
    const filters = `echo "filters$SQUEUE_PARTITION$SCANCEL_STATE" >> ${at('calls')}`;
    const programs = { sbatch: "echo '12;far'", squeue: filters, scancel: filters };
    await expect(run('', programs)).rejects.toThrow('was lost 3 times');
    expect([...calls('sbatch').slice(1), ...calls('squeue'), ...calls('scancel')]).toEqual(
      Array(6).fill(expect.stringContaining(' --clusters=far ')),
    );
    expect(calls('filters')).toEqual(Array(4).fill('filters'));
  });
});
