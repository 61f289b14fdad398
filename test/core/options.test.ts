import { expect, test } from 'vitest';
import { performHere } from '../../server/service/in-thread';
import { sourceOf } from '../support/analyse';
import { c17, s27 } from '../support/circuits';
import { scratch, stuckat } from '../support/command-line';

async function notesOf(operation, text, options) {
  const notes = [];
  await performHere(operation, sourceOf(text, options), options, {
    onNote: (note) => notes.push(note),
  });
  return notes;
}

test.each([
  ['atpg', s27, { scan: 'none', fill: 'x' }, '--fill'],
  ['atpg', s27, { keepSelfLoops: true }, '--keep-self-loops'],
  ['atpg', s27, { top: 'nope' }, '--top'],
  ['atpg', s27, { model: 'iddq', engine: 'fan' }, '--engine'],
  ['atpg', c17, { idealClock: true }, '--ideal-clock'],
  ['lint', c17, { synthesize: true }, '--synthesize'],
  ['scoap', s27, { seed: 2 }, '--seed'],
  ['scoap', s27, { timeLimit: 5 }, '--time-limit'],
  ['scoap', s27, { scan: 'none' }, '--scan'],
  ['scan', s27, { testPort: true }, '--test-port'],
  ['explain', c17, { fault: '10 sa1', cubes: 3 }, '--cubes'],
  ['explain', c17, { fault: '10 sa1', gates: 3 }, '--gates'],
])('%s says that an option has no effect (%#)', async (operation, text, options, flag) => {
  expect(await notesOf(operation, text, options)).toEqual([
    expect.stringMatching(`^${flag} has no effect: `),
  ]);
});

test.each([
  ['atpg', s27, { fill: 'x', seed: 2, effort: 'fast', timeLimit: 60, idealClock: true }],
  ['atpg', s27, { scan: 'acyclic', keepSelfLoops: true }],
  ['scan', s27, { keepSelfLoops: true, compare: true, testPort: true, formats: ['v'] }],
  ['explain', c17, { fault: '10 sa1', allTests: true, cubes: 3 }],
])('%s has no note on options that count (%#)', async (operation, text, options) => {
  expect(await notesOf(operation, text, options)).toEqual([]);
});

test('compare gives each engine the time that is asked for, and says how long that was', async () => {
  const secondsOf = async (options) =>
    (await performHere('compare', sourceOf(c17), { engine: 'fan', ...options })).secondsEach;
  expect([await secondsOf({}), await secondsOf({ engineSeconds: 77 })]).toEqual([10, 77]);
  expect(await notesOf('compare', c17, { compare: true, engineSeconds: 1, timeLimit: 99 })).toEqual(
    [expect.stringMatching('^--engine-seconds has no effect')],
  );
});

test('a flag that a later one overrides, or that a file makes needless, gets a note', () => {
  const at = scratch({ 's27.bench': s27, 'bridges.txt': 'G0 G1\n' });
  const flags = ['--hold', 'G2=1', '--hold', 'G2=0', '--model', 'bridge', '--sample', '1'];
  expect(stuckat('atpg', at('s27.bench'), ...flags, '--bridges', at('bridges.txt'))).toMatchObject({
    status: 0,
    stderr:
      '--hold G2=1 has no effect: a later G2=0 takes its place.\n--sample has no effect: the bridges come from a file.\n',
  });
});
