import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { c17, s27 } from '../support/circuits';
import { scratch, stuckat, stuckatJson } from '../support/command-line';
import { openInServer } from '../support/language-client';

const boxed = 'test/fixtures/black-box.v';
const linesOf = (file: string): string[] => fs.readFileSync(file, 'utf8').trimEnd().split('\n');

/** The lines that a run on c17 writes, given this list. */
function rewritten(list: string): string[] {
  const at = scratch({ 'c17.bench': c17, 'in.faults': list });
  stuckatJson('atpg', at('c17.bench'), '--faults', at('in.faults'), '-o', at('out.faults'));
  return linesOf(at('out.faults'));
}

test.each([
  ['stuck-at faults', s27, [], 52],
  ['stuck-at faults without scan', s27, ['--scan', 'none'], 52],
  ['three detections', s27, ['--detect', '3'], 52],
  ['transitions', s27, ['--model', 'transition'], 52],
  ['transitions launched on shift', s27, ['--model', 'transition', '--launch', 'shift'], 52],
  ['transitions without scan', s27, ['--model', 'transition', '--scan', 'none'], 52],
  ['a design with a black box', fs.readFileSync(boxed, 'utf8'), [], 40],
])(
  'a part of the list of %s gets the codes that it has in the whole',
  (_, text, options, total) => {
    const name = text.includes('module') ? 'net.v' : 'net.bench';
    const at = scratch({ [name]: text });
    stuckatJson('atpg', at(name), ...options, '-o', at('all.faults'), '-o', at('all.json'));
    const lines = linesOf(at('all.faults'));
    expect(lines).toHaveLength(total);
    const some = lines.filter((_line, index) => index % 3 === 0);
    fs.writeFileSync(at('some.faults'), some.join('\n'));
    const limited = [at(name), '--faults', at('some.faults'), '-o', at('out.faults')];
    const set = stuckatJson('atpg', ...limited, ...options);
    expect(linesOf(at('out.faults'))).toEqual(some);
    expect(set.faults.total).toBe(some.length);
    const graded = stuckatJson('grade', ...limited, '--tests', at('all.json'), '--detections');
    expect(graded.faults).toMatchObject({ total: some.length, detected: set.faults.detected });
    expect(graded.detections.flat()).toHaveLength(set.codes.DS);
  },
);

test('one fault needs one test, and a fault without a test needs none', () => {
  const at = scratch({ 'one.faults': 'sa0 g3/A\n', 'none.faults': 'sa0 m/q\n' });
  expect(stuckatJson('atpg', boxed, '--faults', at('one.faults')).tests).toHaveLength(1);
  expect(stuckatJson('atpg', boxed, '--faults', at('none.faults'))).toMatchObject({
    tests: [],
    coverage: { test: 0 },
  });
});

test.each([
  'sa1 DS 3->11\nsa0 UR 22 # a code is decided anew\n',
  '\uFEFF# a comment\r\n\r\n\tsa1\t3->11\r\nSA0 -- 22\r\nsa0 22',
  '* Atalanta\n3->11 /1\n22 /0\n',
  '3 -> 11 sa1\r22/0\r',
])('%j lists two faults', (list) => {
  expect(rewritten(list)).toEqual(['sa1 DS 3->11', 'sa0 DS 22']);
});

test('a branch stands for its stem where the net has one reader', () => {
  expect(rewritten('1->10 /0 /1')).toEqual(['sa0 DS 1', 'sa1 DS 1']);
});

test.each([
  [
    'sa0 g3/A\nsa1 DS g3/B\nsa1 x',
    /:2:8: .*no stuck-at fault at 'g3\/B'\. The nearest: .*g3\/A.* 1 later line/,
  ],
  ['g3/A\n', /:1:1: A line holds one fault/],
  ['sa0 DS g3/A g3/Y\n', /:1:1: A line holds one fault/],
  ['sa0 g3/A\n  str g3/A\n', /:2:3: This is a transition fault.*--model transition/],
  ['# nothing\n', /:1:1: This file lists no fault/],
])('%j gets a located message', (list, message) => {
  const { status, stderr } = stuckat('atpg', boxed, '--faults', scratch({ list })('list'));
  expect(stderr).toMatch(message);
  expect(status).toBe(1);
});

test('a model whose faults cannot be listed refuses a list', () => {
  const { status, stderr } = stuckat('atpg', boxed, '--model', 'bridge', '--faults', 'x.faults');
  expect(stderr).toContain('--faults goes with the model stuck or transition');
  expect(status).toBe(2);
});

test('shards of a list merge with that list, and not without it', () => {
  const at = scratch({ 'c17.bench': c17, list: 'sa0 1\nsa1 1\nsa1 3->11\nsa0 23\n' });
  const limited = [at('c17.bench'), '--faults', at('list')];
  const parts = [1, 2].map((index) => {
    stuckat('atpg', ...limited, '--shard', `${index}/2`, '-o', at(`${index}.json`));
    return at(`${index}.json`);
  });
  expect(stuckatJson('merge', ...limited, ...parts).faults).toMatchObject({
    total: 4,
    detected: 4,
  });
  expect(stuckat('merge', at('c17.bench'), ...parts).stderr).toContain('libraries or faults');
});

test.each([
  ['stuck', 'sa0 1\nsa1 23\n', ['1 sa0', '23 sa1']],
  ['transition', 'str 1\nstf 23\n', ['1 str', '23 stf']],
])('the setting limits the editor under the model %s', async (model, list, names) => {
  const at = scratch({ 'c17.bench': c17, list });
  const editor = await openInServer(c17, {
    uri: pathToFileURL(at('c17.bench')).href,
    settings: { faults: at('list'), model },
  });
  const run = await editor.panel('generate');
  expect(run).toMatchObject({ isLimited: true, faults: { total: 2, detected: 2 } });
  const namesIn = async (filter: object): Promise<string[]> =>
    (await editor.panel('faults', { first: 0, count: 99, ...filter })).rows.map(({ name }) => name);
  expect(await namesIn({})).toEqual(names);
  expect(names).toEqual(expect.arrayContaining(await namesIn({ test: 0 })));
  expect(await namesIn({ test: 0 })).not.toEqual([]);
  expect((await editor.panel('generate', { topUp: true })).faults.total).toBe(2);
  expect((await editor.panel('export', { format: 'faults' })).split('\n')).toHaveLength(3);
});
