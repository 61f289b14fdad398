import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { defaultAtpgOptions } from '../../server/atpg/combinational/task';
import { faultModels } from '../../server/atpg/flows/fault-models';
import { singleThreaded, withFirstSearch } from '../../server/atpg/flows/method';
import { shareOf } from '../../server/atpg/flows/shares';
import { makeTests } from '../../server/atpg/flows/testing';
import { testSetOf } from '../../server/service/formats/common/test-set';
import { mergedFlows, merging, readParts } from '../../server/service/runtime/cluster/merging';
import {
  fingerprintOf,
  flowFingerprintOf,
  partTextOf,
} from '../../server/service/runtime/cluster/parts';
import { runtime, testsFor, unwatched } from '../support/analyse';
import { awkwardChips, withChains } from '../support/awkward-chips';
import { c17, count, multiplierBench, s27 } from '../support/circuits';
import { output, program, run, scratch, stuckat, stuckatJson } from '../support/command-line';
import { eventually, openInServer } from '../support/language-client';
import { benchOf, circuits } from '../support/oracle';
import { writeSlurmStandIns } from '../support/slurm';

test('on random circuits, merged shards give the verdicts of one run, and need no further test', async () => {
  const at = scratch();
  const models = fc.constantFrom('stuck', 'transition');
  await fc.assert(
    fc.asyncProperty(
      circuits(),
      fc.integer({ min: 1, max: 5 }),
      models,
      async (circuit, shards, model) => {
        const options = { ...defaultAtpgOptions, model };
        const { analysis, testSet } = await testsFor(benchOf(circuit), options);
        const [task, search] = faultModels[model].firstSearch(
          analysis,
          options,
          runtime.tools.kernel,
        );
        for (let index = 1; index <= shards; index++) {
          const shard = { index, count: shards };
          const work = await runtime.generate(task, { ...search, shard });
          fs.writeFileSync(
            at(`${index}`),
            partTextOf({ shard, fingerprint: fingerprintOf(task), options }, work),
          );
        }
        // A merge that is out of time at once can only use what the parts hold.
        const stopped = singleThreaded(runtime.tools, {
          ...unwatched,
          shouldStop: () => true,
        }).generate;
        const merge = merging(readParts(count(shards, (index) => at(`${index + 1}`))), stopped);
        const results = await makeTests(analysis, options, withFirstSearch(runtime, merge));
        expect(results.wasStopped).toBe(false);
        expect(testSetOf(results)).toMatchObject({
          faults: testSet.faults,
          untestable: testSet.untestable,
        });
      },
    ),
    { seed: 10, numRuns: 25 },
  );
});

describe.each([
  ...Object.keys(awkwardChips).map((name) => [name, () => withChains(awkwardChips[name]), {}]),
  [
    'an unscanned flop',
    () => withChains(awkwardChips['two clocks that cross'], '--exclude', 'fq'),
    {},
  ],
  ['s27 with partial scan', () => s27, { exclude: ['G6'] }],
  ['s27 without scan', () => s27, { scan: 'none' }],
])('%s', (_, textOf, scan) => {
  test.each([{ model: 'stuck' }, { model: 'transition', maskOutputs: true }])(
    'shares of the whole flow merge to the counts of one run, with %o',
    async (model) => {
      const at = scratch();
      const options = { ...defaultAtpgOptions, ...model };
      const { analysis, testSet } = await testsFor(textOf(), { ...options, ...scan });
      const stopped = singleThreaded(runtime.tools, { ...unwatched, shouldStop: () => true });
      const fingerprint = flowFingerprintOf(analysis, options);
      const merged = async (shardRuntimes, mergeRuntime) => {
        for (const [before, own] of shardRuntimes.entries()) {
          const shard = { index: before + 1, count: shardRuntimes.length };
          const work = await shareOf(analysis, shard, options, own);
          fs.writeFileSync(at(`${before}`), partTextOf({ shard, fingerprint, options }, work));
        }
        const parts = readParts(shardRuntimes.map((_, before) => at(`${before}`)));
        const results = await mergedFlows(analysis, parts, options, mergeRuntime);
        expect(results.wasStopped).toBe(false);
        const { faults, codes } = testSetOf(results);
        // DS or DI, and PT or ND, depend on which tests there are.
        return { faults, blocked: codes.AU, redundant: codes.UR };
      };
      const { faults, codes } = testSet;
      // Which of the missed faults sequential ATPG leaves open depends on the share.
      const wanted =
        faults.aborted > 0
          ? { faults: { total: faults.total, detected: faults.detected }, redundant: codes.UR }
          : { faults, blocked: codes.AU, redundant: codes.UR };
      expect(await merged([runtime, runtime, runtime], stopped)).toMatchObject(wanted);
      expect(await merged([runtime, stopped], runtime)).toMatchObject(wanted);
    },
  );
});

test('merge takes the scan from the parts, and its tests grade as it says', () => {
  const at = scratch({ 's27.bench': s27 });
  const parts = [1, 2].map((index) => at(`${index}.json`));
  const options = [at('s27.bench'), '--exclude', 'G6', '--detect', '2'];
  for (const [before, part] of parts.entries())
    expect(stuckatJson('atpg', ...options, '--shard', `${before + 1}/2`, '-o', part).format).toBe(
      2,
    );
  const merged = stuckatJson('merge', at('s27.bench'), ...parts, '-o', at('tests.json'));
  expect(merged).toMatchObject({ scanCells: ['G5', 'G7'], modelOptions: { detect: 2 } });
  expect(merged.faults).toEqual(stuckatJson('atpg', ...options).faults);
  const { faults } = stuckatJson('grade', at('s27.bench'), '--tests', at('tests.json'));
  expect(faults.detected).toBe(merged.faults.detected);
  expect(stuckat('merge', at('s27.bench'), ...parts, '--exclude', 'G5').stderr).toContain(
    'other held ports, scan',
  );
});

test("an early release's proofs are made again on a design with resets", async () => {
  const at = scratch();
  const { analysis, testSet } = await testsFor(awkwardChips['resets in a row']);
  const [task] = faultModels.stuck.firstSearch(analysis, defaultAtpgOptions, runtime.tools.kernel);
  const fields = {
    format: 1,
    shard: { index: 1, count: 1 },
    fingerprint: fingerprintOf(task),
    options: defaultAtpgOptions,
    proofs: { redundant: [...task.targets.keys()] },
    vectors: [],
  };
  const checksum = createHash('sha256').update(JSON.stringify(fields)).digest('hex');
  fs.writeFileSync(at('part'), JSON.stringify({ ...fields, checksum }));
  const merge = merging(readParts([at('part')]), runtime.generate);
  const results = await makeTests(analysis, defaultAtpgOptions, withFirstSearch(runtime, merge));
  expect(testSetOf(results).codes).toEqual(testSet.codes);
});

test('a user without a home folder can generate tests', () => {
  const homeless = "require('node:os').homedir = () => { throw new Error('no home'); };";
  const at = scratch({ 'c17.bench': c17, 'homeless.cjs': homeless });
  const args = ['--require', at('homeless.cjs'), program, 'atpg', at('c17.bench')];
  expect(output(process.execPath, args, { env: {} })).toContain('100%');
});

test('merge takes its options from the parts, and names each part that does not belong', () => {
  const at = scratch({ 's27.bench': s27, 'c17.bench': c17 });
  const part = (name, netlist, shard, ...options) => {
    stuckatJson(
      'atpg',
      at(netlist),
      '--model',
      'transition',
      '--shard',
      shard,
      ...options,
      '-o',
      at(`${name}.json`),
    );
  };
  part('one', 's27.bench', '1/2');
  part('two', 's27.bench', '2/2');
  part('seeded', 's27.bench', '2/2', '--seed', '7');
  part('foreign', 'c17.bench', '2/2');
  const text = fs.readFileSync(at('two.json'), 'utf8');
  fs.writeFileSync(at('short.json'), text.slice(0, -30));
  fs.writeFileSync(at('edited.json'), text.replace('"proofs": {}', '"proofs": {"redundant":[3]}'));
  const merge = (...names) => [
    'merge',
    at('s27.bench'),
    ...names.map((name) => at(`${name}.json`)),
  ];
  expect(stuckatJson(...merge('two', 'one'))).toMatchObject({
    model: 'transition',
    faults: { total: 52, detected: 52 },
  });
  for (const [names, ...messages] of [
    [
      ['one', 'one', 'absent'],
      /one.json: Shard 1\/2 is given twice/,
      /absent.json: Cannot read/,
      /Shard 2\/2 is missing/,
    ],
    [
      ['one', 'short', 'edited'],
      /short.json:\d+:\d+: This is not a JSON part/,
      /edited.json:\d+:\d+: This part is damaged/,
    ],
    [
      ['one', 'seeded'],
      /seeded.json: This was made with other options than .*one.json: seed is 7, not 1/,
    ],
    [['one', 'foreign'], /^[^\n]*foreign.json: This was made from another netlist/],
  ]) {
    const { status, stderr } = stuckat(...merge(...names), '-o', at('tests.json'));
    for (const message of messages) expect(stderr).toMatch(message);
    expect([status, fs.existsSync(at('tests.json'))]).toEqual([1, false]);
  }
});

test('a run that is killed goes on from its checkpoint, to the same counts', async () => {
  const at = scratch({ 'm.bench': multiplierBench(20) });
  // At this effort it shrinks its tests until it is killed.
  const args = ['atpg', at('m.bench'), '--effort', 'max', '--threads', '1', '-o', at('tests.json')];
  const child = spawn(process.execPath, [program, ...args], { stdio: 'ignore' });
  await eventually(() => fs.existsSync(at('tests.json.checkpoint'))).toBe(true);
  child.kill('SIGKILL');
  await once(child, 'exit');
  expect(stuckat(...args, '--resume', '--hold', 'a0=1').stderr).toContain('another netlist');
  const { stdout, stderr } = stuckat(...args, '--resume', '--effort', 'fast', '--json');
  expect(stderr).toMatch(/^Going on from \d+ tests/);
  expect(JSON.parse(stdout).faults).toEqual(
    stuckatJson('atpg', at('m.bench'), '--effort', 'fast').faults,
  );
  expect(fs.readdirSync(at()).sort()).toEqual(['m.bench', 'tests.json']);
  expect(stuckat('atpg', at('m.bench'), '--checkpoint', at('tests.json')).stderr).toContain(
    'This is not a part',
  );
});

describe.skipIf(process.platform === 'win32')('with stand-ins for the programs of Slurm', () => {
  function cluster(task, queue) {
    const at = scratch({ 's27.bench': s27 });
    const folder = at(`it's "a" $(touch x) folder`);
    fs.mkdirSync(folder);
    writeSlurmStandIns(at, task, queue);
    return {
      at,
      folder,
      options: { env: { ...process.env, PATH: `${at()}:${process.env.PATH}` }, cwd: at() },
      args: [
        program,
        'atpg',
        's27.bench',
        '--json',
        '--cluster',
        'slurm',
        '--shards',
        '2',
        '--cluster-folder',
        folder,
      ],
      calls: () => (fs.existsSync(at('calls')) ? fs.readFileSync(at('calls'), 'utf8') : ''),
    };
  }

  test('names and options stay text, and nothing is left behind', () => {
    const { at, folder, options, args, calls } = cluster();
    const { stdout } = run(
      process.execPath,
      [...args, '--partition', 'a b', '--sbatch=--mem=1G'],
      options,
    );
    expect(JSON.parse(stdout).faults).toMatchObject({ total: 52, detected: 52 });
    expect(calls()).toMatch(/^sbatch .*--partition=a b --mem=1G .*--array=1-2 /);
    expect([fs.readdirSync(folder), fs.existsSync(at('x'))]).toEqual([[], false]);
  });

  test('an interrupt cancels the jobs', async () => {
    const { folder, options, args, calls } = cluster('true', '12_1 12_2');
    const child = spawn(process.execPath, args, {
      ...options,
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    await once(child.stderr, 'data');
    child.kill('SIGTERM');
    expect(await once(child, 'exit')).toEqual([1, null]);
    expect([calls(), fs.readdirSync(folder)]).toEqual([expect.stringMatching(/scancel 12\n$/), []]);
  });

  test('a missing or refusing sbatch gets a plain message', () => {
    const { options, args } = cluster('echo "no such partition" >&2; exit 1');
    expect(run(process.execPath, args, options)).toMatchObject({
      status: 1,
      stderr: 'Slurm refused the shards: no such partition\n',
    });
    expect(run(process.execPath, args, { ...options, env: { PATH: '' } })).toMatchObject({
      status: 1,
      stderr: 'Running on Slurm needs sbatch, and there is none on the path.\n',
    });
  });

  test('a setting sends Generate Tests there', async () => {
    const { folder, options, calls } = cluster();
    const settings = { cluster: 'slurm', shards: 2, clusterFolder: folder };
    const server = await openInServer(s27, { settings, env: options.env });
    expect((await server.panel('generate')).testCoverage).toBe('100%');
    expect(calls()).toContain('--array=1-2');
  });
});
