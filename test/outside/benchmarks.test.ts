import fs from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { run, scratch, stuckatJson } from '../support/command-line';
import { counts, expectReference, referenceOf, vectorsFor } from './reference';
import { benchPath, referenceRows, shared, suites } from './shared';

const inSuites = Object.values(suites).flat();
const others = referenceRows()
  .map(({ circuit }) => circuit)
  .filter((name) => !inSuites.includes(name));

test.each(others)('%s has the reference counts, and the grader agrees', (name) => {
  expectReference(name, 'atpg');
});

test.each([
  ['ISCAS85', 700],
  ['ISCAS89', 950],
])('%s has the reference counts, in at most %i vectors', (suite, most) => {
  expect(vectorsFor(suites[suite], 'normal')).toBeLessThanOrEqual(most);
});

test.each(['s9234', 'b17'])(
  '%s in four shards merges to the reference counts, in few more vectors',
  (name) => {
    const at = scratch();
    const parts = [1, 2, 3, 4].map((index) => {
      stuckatJson('atpg', benchPath(name), '--shard', `${index}/4`, '-o', at(`${index}.json`));
      return at(`${index}.json`);
    });
    expect(expectReference(name, 'merge', ...parts)).toBeLessThanOrEqual(
      1.3 * stuckatJson('atpg', benchPath(name)).tests.length,
    );
  },
);

test.each(['0', '1', 'adjacent', 'x'])('with --fill %s the grader agrees on s5378', (fill) => {
  expectReference('s5378', 'atpg', '--effort', 'fast', '--fill', fill);
});

test.each(['c432', 'c6288', 's27', 's298', 's344', 's1196', 's5378'])(
  '%s in Verilog has the classes of its .bench twin, clocks aside',
  (name) => {
    const row = referenceOf(name);
    const { classes, details } = stuckatJson('atpg', shared('data/iscas-verilog', `${name}.v`));
    const onClocks =
      details.find(({ verdict }) => verdict === 'detected by the chain test')?.classes ?? 0;
    expect(classes).toEqual(counts(row.classes + onClocks, row.redundant_classes));
    expect(onClocks).toBe(row.flops > 0 && name !== 's1196' ? 2 * (row.flops + 1) : 0);
  },
);

test('s400, whose undriven net leads nowhere, still gets its tests', () => {
  expect(stuckatJson('atpg', benchPath('s400')).classes).toMatchObject({
    detected: 418,
    aborted: 0,
  });
});

test('every fault of sin is decided, and the grader agrees', () => {
  const at = scratch({
    'sin.bench': gunzipSync(fs.readFileSync(shared('data/epfl/sin.bench.gz'))),
  });
  const { classes } = stuckatJson('atpg', at('sin.bench'), '--effort', 'fast', '-o', at('t.json'));
  expect(classes).toMatchObject({ total: 15_626, untestable: 92, aborted: 0 });
  expect(
    run(process.execPath, [shared('tools/grade.mjs'), at('sin.bench'), at('t.json')]).status,
  ).toBe(0);
});
