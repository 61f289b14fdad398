// Testbenches in Icarus Verilog: pulses and pads, times at speed, and parallel loads.
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { awkwardChips, withChains } from '../support/awkward-chips';
import { scratch, stuckatJson } from '../support/command-line';
import { latchWithReset, orClockGate, padChip } from '../support/tester-chips';
import { modelsFor } from './cell-models';
import { real } from './real-files';
import { benchPath } from './shared';
import { simulate } from './tools';

/** Makes a testbench. `outputOf` runs it on that netlist or on a changed one. */
function benchFor(netlist, ...options) {
  const at = scratch({ 'chip.v': netlist, 'cells.v': modelsFor(netlist, 'sky130') });
  const made = stuckatJson(
    'atpg',
    at('chip.v'),
    ...options,
    '-o',
    at('tb.v'),
    '-o',
    at('t.faults'),
  );
  const outputOf = (text = netlist) => {
    fs.writeFileSync(at('run.v'), text);
    const models = netlist.includes('sky130') ? ['cells.v'] : [];
    return simulate(at, [...models, 'run.v', 'tb.v']).stdout;
  };
  return { made, outputOf, faults: fs.readFileSync(at('t.faults'), 'utf8') };
}

const ownChains = { orClockGate, padChip, latchWithReset };

test.each([...Object.keys(ownChains), 'a latch behind a clock gate', 'a falling edge'])(
  '%s passes its testbenches',
  (name) => {
    const netlist = ownChains[name] ?? withChains(awkwardChips[name]);
    for (const model of ['stuck', 'transition'])
      for (const load of [[], ['--parallel-load']])
        expect(benchFor(netlist, '--model', model, ...load).outputOf()).toMatch(/^PASS/);
  },
);

test('a fault behind a pad fails the testbench, and the pad never has two drivers', () => {
  const { outputOf } = benchFor(padChip);
  const watcher = `module watch; always @(posedge chip_testbench.chip.clk)
    if (chip_testbench.drives !== 1'bz && !chip_testbench.chip.oe_n) $display("FIGHT"); endmodule`;
  expect(outputOf(padChip + watcher)).toMatch(/^PASS/);
  expect(outputOf(padChip.replace('.A(pad)', ".A(1'b0)"))).toMatch(/^FAIL test/);
});

const delayed = (
  input,
  inner,
  output,
) => `module d (input clk, a, scan_en, scan_in, output y, scan_out);
  reg p, q; wire n, m, dp, dq;
  not #${input} (n, a);
  not #${inner} (m, p);
  not #${output} (y, q);
  assign dp = scan_en ? scan_in : n, dq = scan_en ? p : m, scan_out = q;
  always @(posedge clk) begin p <= dp; q <= dq; end
endmodule`;

test.each([10, 25])('each path at speed has a period of %d, and no more', (period) => {
  const [early, late] = [period - 1, period + 1];
  const good = [early, early, early];
  const { outputOf } = benchFor(delayed(...good), '--model', 'transition', '--period', `${period}`);
  expect(outputOf()).toMatch(/^PASS/);
  for (const path of good.keys())
    expect(outputOf(delayed(...good.with(path, late)))).toMatch(/^FAIL test/);
});

test('an earlier strobe and later inputs shorten just their own paths', () => {
  const options = ['--model', 'transition', '--strobe', '7', '--input-delay', '2'];
  const { outputOf } = benchFor(delayed(7, 9, 6), ...options);
  expect(outputOf()).toMatch(/^PASS/);
  expect(outputOf(delayed(9, 9, 6))).toMatch(/^FAIL test/);
  expect(outputOf(delayed(7, 9, 8))).toMatch(/^FAIL test \d+ y /);
});

test('a reset that falls late is detected only if the testbench shows it', () => {
  const netlist = withChains(awkwardChips['resets in a row']);
  const { outputOf, faults } = benchFor(netlist, '--model', 'transition');
  const credited = [...faults.matchAll(/^stf DS (f\d)\/RESET_B/gm)].map(([, flop]) => flop);
  expect(credited).not.toEqual([]);
  for (const flop of credited) {
    const slowed = netlist
      .replace(new RegExp(`(?<= ${flop} \\([^;]*RESET_B\\()rst_n`), 'late')
      .replace('endmodule', 'buf #(0, 15) (late, rst_n); endmodule');
    expect(outputOf(slowed)).toMatch(/^FAIL test/);
  }
});

test.each([
  ['registers', () => benchPath('s298'), ['--chains', '3'], 'G45'],
  ['LSSD cells', () => benchPath('s298'), ['--style', 'lssd'], 'G45'],
  ['two-port cells', () => benchPath('s298'), ['--style', 'two-port'], 'G45'],
  ['a hierarchy of cells', () => real('generated/timer_yosys_sky130_hier.v'), ['--chains', '2']],
])('with %s, a parallel load reports what a shift does', (_, path, options, net) => {
  const at = scratch();
  const from = options.includes('--style') ? at('plain.v') : path();
  if (from !== path()) stuckatJson('convert', path(), '-o', from);
  stuckatJson('scan', from, ...options, '-o', at('scanned.v'));
  const netlist = fs.readFileSync(at('scanned.v'), 'utf8');
  const spoilt = net
    ? `${netlist}\nmodule defect; initial force s298_testbench.chip.${net} = 1; endmodule`
    : netlist.replace(/(xnor2_1 [^;]*\.A\()[^)]*/, "$11'b1");
  const [serial, parallel] = [[], ['--parallel-load']].map((load) => {
    const { outputOf } = benchFor(netlist, ...load);
    expect(outputOf()).toMatch(/^PASS/);
    return outputOf(spoilt)
      .match(/^FAIL.*/gm)
      .sort();
  });
  expect(parallel).toEqual(serial);
});
