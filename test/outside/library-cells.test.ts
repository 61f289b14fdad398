// Cells of several bits and scan cells that invert, in Icarus Verilog; the chips made of gf180mcu.
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { chainedBanks, unscannedBanks } from '../support/bank-chips';
import { scratch, stuckat, stuckatJson } from '../support/command-line';
import { libraries, real } from './real-files';
import { shared } from './shared';
import { simulate } from './tools';

const { readCells } = await import(shared('tools/cell-models.mjs'));
const { audit, readFaultList, simulator } = await import(shared('tools/replay.mjs'));
const liberty = ['--liberty', 'test/fixtures/banks.lib'];
const models = fs.readFileSync('test/fixtures/banks.v', 'utf8');

function outputOf(at, netlist) {
  fs.writeFileSync(at('run.v'), `\`timescale 1ns/1ps\n${models}${netlist}`);
  return simulate(at, ['run.v', 'tb.v']).stdout;
}

test.each([
  ...Object.keys(unscannedBanks).map((name) => [name, []]),
  ['a bank with bus pins', ['--exclude', 'r[1]']],
  ['inverting flops', ['--exclude', 's']],
])('%s passes its testbench after insertion with %j', (name, options) => {
  const at = scratch({ 'plain.v': unscannedBanks[name] });
  stuckatJson('scan', at('plain.v'), ...liberty, ...options, '-o', at('chip.v'));
  const { coverage } = stuckatJson('atpg', at('chip.v'), ...liberty, '-o', at('tb.v'));
  expect(coverage.test).toBeGreaterThan(options.length > 0 ? 80 : 90);
  expect(outputOf(at, fs.readFileSync(at('chip.v'), 'utf8'))).toMatch(/^PASS/);
});

test.each(['inverting flops', 'a bank whose scan pins are tied'])(
  'tests that are made before insertion know the inversions of %s',
  (name) => {
    const at = scratch({ 'plain.v': unscannedBanks[name] });
    stuckatJson('atpg', at('plain.v'), ...liberty, '-o', at('tb.v'));
    stuckatJson('scan', at('plain.v'), ...liberty, '-o', at('chip.v'));
    expect(outputOf(at, fs.readFileSync(at('chip.v'), 'utf8'))).toMatch(/^PASS/);
  },
);

test('a chain through a bank and an inverting cell shows each fault on their inputs', () => {
  const at = scratch({ 'chip.v': chainedBanks });
  const outputs = ['tb.v', 't.faults', 't.stil'].flatMap((name) => ['-o', at(name)]);
  const { faults } = stuckatJson('atpg', at('chip.v'), ...liberty, ...outputs);
  expect(outputOf(at, chainedBanks)).toMatch(/^PASS/);
  const graded = stuckatJson('grade', at('chip.v'), ...liberty, '--tests', at('t.stil'));
  expect(graded.faults.detected).toBe(faults.detected);
  const list = fs.readFileSync(at('t.faults'), 'utf8');
  const detected = [...list.matchAll(/^sa(\d) D[SI] ([rf])\/([^Q]\w*)$/gm)];
  expect(detected).toHaveLength(2 * (5 + 4));
  for (const [, level, cell, pin] of detected) {
    const pattern = new RegExp(`(?<= ${cell} \\([^;]*\\.${pin}\\()\\w+`);
    expect(outputOf(at, chainedBanks.replace(pattern, `1'b${level}`))).toMatch(/^FAIL/);
  }
});

test.each([
  ['inverting-scan-cell', 'chained.v', 'k.lib'],
  ['scan-enable-name', 'SCAN_EN.v', 'SCAN_EN.lib'],
])('the verdicts on %s hold in Icarus Verilog', (folder, ...files) => {
  const [netlist, library] = files.map((file) => `test/fixtures/cases/${folder}/${file}`);
  const at = scratch();
  stuckatJson('atpg', netlist, '--liberty', library, '-o', at('tb.v'), '-o', at('t.faults'));
  stuckatJson('atpg', netlist, '--liberty', library, '--parallel-load', '-o', at('parallel.v'));
  const [run, parallel] = ['tb.v', 'parallel.v'].map((testbench) =>
    simulator(netlist, [at(testbench)], readCells([library])),
  );
  expect([run().outcome, parallel().outcome]).toEqual(['passes', 'passes']);
  const faults = readFaultList(fs.readFileSync(at('t.faults'), 'utf8'));
  expect(audit(run, faults, 6)).toMatchObject({ wrong: [], onlyX: [] });
});

test('every gf180mcu cell passes its testbench after insertion', () => {
  const at = scratch();
  stuckatJson('scan', real('chips/gf_tt_um_htfab_cells.v.gz'), '-o', at('chip.v'));
  stuckatJson('atpg', at('chip.v'), '--effort', 'fast', '-o', at('tb.v'));
  const run = simulator(at('chip.v'), [at('tb.v')], readCells([real(libraries.gf180mcu)]));
  expect(run().outcome).toBe('passes');
});

test('a Vivado netlist asks only for its cells', () => {
  const { diagnostics } = JSON.parse(
    stuckat('lint', real('chips/vivado_b13.v.gz'), '--json').stdout,
  );
  expect(diagnostics).toMatchObject([
    { rule: 'unknown-gate', message: expect.stringContaining('FDCE') },
  ]);
});
