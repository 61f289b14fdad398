import fs from 'node:fs';
import { expect, test } from 'vitest';
import { scratch, stuckat, stuckatJson } from '../support/command-line';
import { cellsOf, modelsFor } from './cell-models';
import { real, unpacked } from './real-files';
import { isThorough } from './shared';
import { simulate } from './tools';

/** The netlists of sky130 and sg13g2 cells that can shift, and how their tests are loaded. */
const chips = [
  ['chips/caravel_spare.v.gz', 'shifted'],
  ['chips/regbank_scan.v.gz', 'parallel'],
  ['chips/tt02_scanchain.v.gz', 'shifted'],
  ['chips/tt_um_MichaelBell_latch_mem.v.gz', 'parallel'],
  ['chips/tt_um_PWM.v.gz', 'shifted'],
  ['chips/tt_um_dlmiles_muldiv8_sky130faha.v.gz', 'shifted'],
  ['chips/tt_um_faramire_stopwatch.v.gz', 'parallel'],
  ['chips/tt_um_frq_divider.v.gz', 'parallel'],
  ['chips/tt_um_urish_dffram.v.gz', 'shifted'],
  ['generated/timer_yosys_sky130_hier.v', 'shifted'],
  ['verilog/icc2_sky130_cbx_hier.v', 'parallel'],
  ['verilog/openlane_sky130_caravel_clocking.v', 'shifted'],
  ['verilog/openlane_sky130_housekeeping.v.gz', 'slow'],
  ['verilog/openroad_sg13g2_cells.v', 'shifted'],
  ['verilog/openroad_sg13g2_simon.v', 'parallel'],
  ['verilog/openroad_sg13g2_sram.v', 'shifted'],
  ['verilog/openroad_sky130_scan_before.v', 'shifted'],
].filter(([, kind]) => isThorough || kind !== 'slow');

/** Physical cells go, and so do macros, whose outputs then float. */
function simulable(text, kit) {
  const modules = new Set(Array.from(text.matchAll(/\bmodule\s+(\w+)/g), ([, name]) => name));
  const hasLogic = (type) =>
    modules.has(type) || (cellsOf(kit).has(type) && !/_(fill|decap|tap|diode|antenna)/.test(type));
  return text
    .replace(/\/\*[^]*?\*\/|\/\/.*|\(\*\s[^]*?\*\)/g, '')
    .replace(/^\s*(\w+)\s+\S+\s*\(\s*[.)][^;]*;/gm, (instance, type) =>
      type === 'module' || hasLogic(type) ? instance : '',
    );
}

function expectPass(at, kit, options = []) {
  const { tests } = stuckatJson('atpg', at('scanned.v'), '-o', at('tb.v'), ...options);
  const netlist = simulable(fs.readFileSync(at('scanned.v'), 'utf8'), kit);
  fs.writeFileSync(at('chip.v'), modelsFor(netlist, kit) + netlist);
  expect(tests.length).toBeGreaterThan(0);
  expect(simulate(at, ['chip.v', 'tb.v']).stdout.slice(0, 500)).toBe('PASS\n');
}

test.each(chips)('%s passes its testbench', { timeout: 900_000 }, (file, kind) => {
  const at = scratch();
  stuckatJson('scan', real(file), '-o', at('scanned.v'));
  expectPass(at, file.includes('sg13g2') ? 'sg13g2' : 'sky130', [
    ...(kind === 'shifted' ? [] : ['--parallel-load']),
    ...(kind === 'slow' ? ['--time-limit', '60'] : []),
  ]);
});

test('chains with open reset pins get no testbench, and pass one once the pins are tied', () => {
  const file = 'verilog/openroad_sky130_scan_clock_mix.v';
  const at = scratch({
    'scanned.v': unpacked(file).replaceAll('.CLK_N(', ".RESET_B(1'b1), .CLK_N("),
  });
  expect(stuckat('atpg', real(file), '-o', at('tb.v'))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('a good chip would fail it'),
  });
  expectPass(at, 'sky130');
});
