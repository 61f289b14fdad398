// Test points, partial reset and self-test. docs/performance.md has the figures.
import fs from 'node:fs';
import path from 'node:path';
import { costCells, measure, scratch, stuckat, table } from './measure.mjs';
import { benchPath, shared } from './suites.mjs';

const costs = ['Wall s', 'CPU s', 'Peak MB'];
const share = (part, whole) => `${(Math.floor((10_000 * part) / whole) / 100).toFixed(2)}%`;

function run(...args) {
  const made = stuckat(...args, '--json');
  return { ...JSON.parse(made.stdout), cost: costCells(made) };
}

function testPoints() {
  const row = table('Test points, under 10,000 random vectors', [
    'Circuit',
    'Points',
    'Before',
    'After',
    ...costs,
  ]);
  for (const name of ['c2670', 'c7552', 's9234', 's13207']) {
    const { before, after, ownCoverage, cost } = run(
      'improve',
      benchPath(name),
      '--fix',
      'test-points',
      '--effort',
      'fast',
    );
    row([
      name,
      after.pins - before.pins,
      share(ownCoverage.before, 1),
      share(ownCoverage.after, 1),
      ...cost,
    ]);
  }
}

function partialReset() {
  const row = table('Partial reset', [
    'Circuit',
    'Resets',
    'Points',
    'Style',
    'Faults',
    'Classes',
    'Cycles',
    ...costs,
  ]);
  const [netlist, tests] = ['reset.bench', 'reset.json'].map((file) => path.join(scratch, file));
  for (const [name, resets, points] of [
    ['s1423', 36, 14],
    ['s5378', 50, 10],
  ]) {
    for (const [style, budget, observe] of [
      ['independent', 0, 0],
      ['one-line', resets, 0],
      ['independent', resets, 0],
      ['independent', resets, points],
    ]) {
      const { cost } = run(
        'improve',
        benchPath(name),
        '--fix',
        'partial-reset',
        '--style',
        style,
        '--budget',
        budget,
        '--observe',
        observe,
        '--effort',
        'fast',
        '-o',
        netlist,
      );
      stuckat('atpg', netlist, '--scan', 'none', '--effort', 'fast', '-o', tests);
      const { faults, classes } = JSON.parse(
        measure(process.execPath, [shared('tools/grade.mjs'), netlist, tests]).stdout,
      );
      const cycles = JSON.parse(fs.readFileSync(tests, 'utf8')).tests.flatMap(
        (test) => test.cycles,
      );
      row([
        name,
        budget,
        observe,
        budget ? style : '',
        ...[faults, classes].map(({ detected, total }) => share(detected, total)),
        cycles.length,
        ...cost,
      ]);
    }
  }
}

function selfTest() {
  const row = table('Self-test with 1,000 patterns', [
    'Circuit',
    'Style',
    'Cycles',
    'Added gates',
    'Test coverage',
    'Aliased',
    'Top-up tests',
    ...costs,
  ]);
  for (const name of ['s1423', 's5378']) {
    for (const style of ['chains', 'circular']) {
      const { cycles, area, faults, topUp, cost } = run('bist', benchPath(name), '--style', style);
      row([
        name,
        style,
        cycles,
        area[1] - area[0],
        share(faults.detected, faults.total - faults.undetectable),
        faults.aliased,
        topUp.tests,
        ...cost,
      ]);
    }
  }
}

export const selfTestParts = {
  'test-points': testPoints,
  'partial-reset': partialReset,
  'self-test': selfTest,
};
