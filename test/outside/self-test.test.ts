import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { randomWords, shuffle } from '../../server/base/random';
import { count } from '../support/circuits';
import { output, scratch, stuckat, stuckatJson } from '../support/command-line';
import { libraries, real, unpacked } from './real-files';
import { benchPath, shared } from './shared';
import { readLibrary, simulate, simulationModels, yosys } from './tools';

const read = (file) => fs.readFileSync(file, 'utf8');

const insert = (at, ...args) =>
  stuckatJson('bist', ...args, '-o', at('design.v'), '--testbench', at('bench.v'));

/** Runs the self-test in Icarus Verilog, as it is and with some of the stem faults that it claims. */
function checkInIcarus(at, report, injections, models = []) {
  const files = ['design.v', 'bench.v', ...models];
  expect(simulate(at, files).stdout).toMatch(`signature ${report.signature}\nPASS`);
  const stems = report.classes.detected.filter((fault) => /^\w+ sa.$/.test(fault));
  expect(stems.length).toBeGreaterThanOrEqual(injections);
  for (const fault of shuffle(stems, randomWords(2)).slice(0, injections)) {
    const [net, value] = fault.split(' sa');
    fs.writeFileSync(
      at('defect.v'),
      `module defect; initial force self_test_bench.dut.\\${net} = ${value}; endmodule`,
    );
    const { stdout } = simulate(at, [...files, 'defect.v']);
    expect(stdout, fault).toMatch(/signature \w+\n.*FAIL/s);
    expect(stdout, fault).not.toContain(`signature ${report.signature}`);
  }
}

describe('self-test in Icarus Verilog', () => {
  test.each([
    ['s1423', 'chains', 1000],
    ['s5378', 'chains', 1000],
    ['s1423', 'circular', 1000],
    ['s5378', 'circular', 1000],
    ['c2670', 'chains', 1000],
  ])('%s, %s', (name, style, patterns) => {
    const at = scratch();
    checkInIcarus(at, insert(at, benchPath(name), '--style', style, '--patterns', patterns), 6);
  });

  test.each(['chains', 'circular'])('gated clocks, resets and buses, %s', (style) => {
    const at = scratch();
    checkInIcarus(
      at,
      insert(at, 'test/fixtures/self-test.v', '--style', style, '--patterns', 100),
      8,
    );
  });

  test.each(['chains', 'circular'])('two inputs that are one wire, %s', (style) => {
    const at = scratch({
      'through.v': `module dff (input CK, D, output reg Q); always @(posedge CK) Q <= D; endmodule
        module tile (input clk, west, east, enable, output y);
          wire d, q, seen;
          assign east = west, seen = east;
          and (d, east, enable);
          dff r (.CK(clk), .D(d), .Q(q));
          xor (y, q, seen);
        endmodule`,
    });
    const report = insert(at, at('through.v'), '--style', style, '--patterns', 50);
    expect(read(at('design.v'))).toContain('assign east = west, seen = west_core;');
    checkInIcarus(at, report, 0);
  });

  const netlists = [
    ['generated/timer_yosys_osu035.v', 'osu035'],
    ['generated/timer_yosys_noexpr.v'],
    ['generated/timer_yosys_default.v'],
    ['generated/timer_yosys_sky130_hier.v', 'sky130'],
    ['verilog/openroad_nangate45_gcd.v', 'nangate45'],
  ];
  test.each(netlists)('%s in its own library', (file, kit) => {
    const at = scratch({ 'kit.lib': kit ? unpacked(libraries[kit]) : '' });
    for (const style of ['chains', 'circular']) {
      const report = insert(
        at,
        real(file),
        '--style',
        style,
        '--patterns',
        100,
        ...(kit ? ['--liberty', at('kit.lib')] : []),
      );
      const text = read(at('design.v'));
      const modules = [...text.matchAll(/^module (\S+?) ?\(/gm)].map(([, name]) => name);
      if (kit) {
        expect(text).not.toMatch(/stuckat_flop|^\s*(and|or|xor|not) \(/m);
        yosys(
          at,
          `${readLibrary}; read_verilog design.v; hierarchy -auto-top; delete ${modules.join(' ')}; opt; write_verilog -noattr models.v`,
        );
      }
      checkInIcarus(
        at,
        report,
        0,
        kit ? ['models.v'] : text.includes('\\$_') ? [simulationModels] : [],
      );
    }
  });
});

/** The counts of a test set, which the independent grader must find too. */
const confirmed = (file, tests) =>
  JSON.parse(output(process.execPath, [shared('tools/grade.mjs'), file, tests]));

/** The faults that seeded random vectors on every input detect, without scan. */
function randomDetections(file, length) {
  const randomWord = randomWords(7);
  const inputs = read(file).match(/^INPUT/gm);
  const at = scratch({
    'rows.txt': count(length, () => `${inputs.map(() => randomWord() & 1).join('')}\n`).join(''),
  });
  stuckat('grade', file, '--tests', at('rows.txt'), '-o', at('tests.json'));
  return confirmed(file, at('tests.json')).faults;
}

test.each(['c2670', 'c7552'])('test points make %s testable by random vectors', (name) => {
  const file = scratch()('points.bench');
  const { before, after } = stuckatJson(
    'improve',
    benchPath(name),
    '--fix',
    'test-points',
    '--budget',
    20,
    '--effort',
    'fast',
    '-o',
    file,
  );
  expect(after.pins - before.pins).toBeLessThanOrEqual(20);
  const { detected, total } = randomDetections(file, 10_000);
  expect(detected / (total - after.faults.untestable)).toBeGreaterThan(0.99);
});

/** In the units of Xiang, Gu and Xu. */
function paperArea(text) {
  const areaOf = (type, inputs) =>
    ({ DFF: 9, NOT: 1, BUFF: 2, XOR: 3 })[type] ??
    (type[0] === 'N' ? [1, 2, 2] : [2, 2, 3])[inputs - 2];
  return [...text.matchAll(/^\S+ = (\w+)\((.*)\)/gm)].reduce(
    (sum, [, type, from]) => sum + areaOf(type, from.split(',').length),
    0,
  );
}

describe('partial reset', () => {
  const reset = (file, name, ...options) =>
    stuckatJson(
      'improve',
      benchPath(name),
      '--fix',
      'partial-reset',
      '--effort',
      'fast',
      '-o',
      file,
      ...options,
    );

  test("the circuits have the paper's areas", () => {
    expect(['s1423', 's5378'].map((name) => paperArea(read(benchPath(name))))).toEqual([
      1667, 4933,
    ]);
  });

  test.each([
    ['s1423', 36, 14, 92.96],
    ['s5378', 50, 10, 95.2],
  ])("%s with %i resets and %i points passes the paper's %d", (name, resets, points, published) => {
    const at = scratch();
    reset(at('reset.bench'), name, '--budget', resets, '--observe', points);
    stuckatJson(
      'atpg',
      at('reset.bench'),
      '--scan',
      'none',
      '--effort',
      'fast',
      '-o',
      at('tests.json'),
    );
    const { faults, classes } = confirmed(at('reset.bench'), at('tests.json'));
    for (const { detected, total } of [faults, classes])
      expect((100 * detected) / total).toBeGreaterThan(published);
  });

  test('under random vectors, independent resets beat one line and none', () => {
    const at = scratch();
    for (const style of ['independent', 'one-line'])
      reset(at(`${style}.bench`), 's5378', '--budget', 50, '--observe', 0, '--style', style);
    const [none, oneLine, independent] = [
      benchPath('s5378'),
      at('one-line.bench'),
      at('independent.bench'),
    ].map((file) => {
      const { detected, total } = randomDetections(file, 1000);
      return (100 * detected) / total;
    });
    expect(independent).toBeGreaterThan(Math.max(oneLine + 5, none + 10));
  });
});
