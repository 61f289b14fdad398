import { describe, expect, test } from 'vitest';
import { output, scratch, stuckatJson } from '../support/command-line';
import { benchPath, isThorough, referenceRows, shared, suites } from './shared';

const rows = referenceRows();
const counts = (total, untestable) => ({
  total,
  detected: total - untestable,
  untestable,
  aborted: 0,
});

const nine = suites['The nine'];
const largest = isThorough ? [] : ['s38584.1', 'b14', 'b15', 'b17', 'b20', 'b21', 'b22'];
const vectors = {};

function expectReference(row, command, ...options) {
  const result = scratch()('result.json');
  const made = stuckatJson(command, benchPath(row.circuit), ...options, '-o', result);
  expect(made.faults).toEqual(counts(row.faults, row.redundant_faults));
  expect(made.classes).toEqual(counts(row.classes, row.redundant_classes));
  expect(made.lowerBound).toBeLessThanOrEqual(made.tests.length);
  const graded = JSON.parse(
    output(process.execPath, [shared('tools/grade.mjs'), benchPath(row.circuit), result]),
  );
  expect(graded.missedClasses).toBe(made.untestable.length);
  return made.tests.length;
}

describe.each([
  ['normal', rows.filter(({ circuit }) => !largest.includes(circuit))],
  ['fast', rows.filter(({ circuit }) => (isThorough ? nine : ['b14', 'b15']).includes(circuit))],
])('at %s effort', (effort, circuits) => {
  test.each(circuits)('$circuit has the reference counts, and the grader agrees', (row) => {
    vectors[`${effort} ${row.circuit}`] = expectReference(row, 'atpg', '--effort', effort);
  });
});

test.each([
  ...(isThorough
    ? [
        ['fast', 10_731, nine],
        ['normal', 5000, nine],
      ]
    : []),
  ['normal', 700, suites.ISCAS85],
  ['normal', 950, suites.ISCAS89],
])('%s effort needs at most %i vectors for %j', (effort, most, names) => {
  expect(names.reduce((sum, name) => sum + vectors[`${effort} ${name}`], 0)).toBeLessThanOrEqual(
    most,
  );
});

test.each(isThorough ? ['s9234', 'b17'] : ['s9234'])(
  '%s in four shards merges to the reference counts, in few more vectors',
  (name) => {
    const at = scratch();
    const parts = [1, 2, 3, 4].map((index) => {
      stuckatJson('atpg', benchPath(name), '--shard', `${index}/4`, '-o', at(`${index}.json`));
      return at(`${index}.json`);
    });
    const row = rows.find(({ circuit }) => circuit === name);
    expect(expectReference(row, 'merge', ...parts)).toBeLessThanOrEqual(
      1.3 * vectors[`normal ${name}`],
    );
  },
);

test.each(['0', '1', 'adjacent', 'x'])('with --fill %s the grader agrees on s5378', (fill) => {
  expectReference(
    rows.find(({ circuit }) => circuit === 's5378'),
    'atpg',
    '--effort',
    'fast',
    '--fill',
    fill,
  );
});

test.each(['c432', 'c6288', 's27', 's298', 's344', 's1196', 's5378'])(
  '%s in Verilog has the classes of its .bench twin, clocks aside',
  (name) => {
    const row = rows.find(({ circuit }) => circuit === name);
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
