import fs from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { shared } from './shared';

export const libraries = {
  sky130: 'liberty/sky130_fd_sc_hd__tt_025C_1v80.lib.gz',
  sg13g2: 'liberty/sg13g2_stdcell_typ_1p20V_25C.lib',
  gf180mcu: 'liberty/gf180mcu_fd_sc_mcu7t5v0__tt_025C_5v00.lib.gz',
  osu035: 'liberty/osu035_stdcells.lib',
  nangate45: 'generated/nangate45_functions.lib',
  saed32: 'generated/saed32_functions.lib',
  saed90: 'generated/saed90_functions.lib',
};

export const real = (file) => shared('data/real', file);

export function unpacked(file) {
  const bytes = fs.readFileSync(real(file));
  return (file.endsWith('.gz') ? gunzipSync(bytes) : bytes).toString();
}

/** Cells, physical cells and flops. Copies and constants are no cells; flops are. */
export const netlists = [
  ['verilog/openlane_sky130_caravel_clocking.v', 1574, 1248, 57],
  ['verilog/openlane_sky130_housekeeping.v.gz', 33_592, 25_968, 771],
  ['verilog/openroad_nangate45_gcd.v', 362, 0, 35],
  ['verilog/openroad_sky130_scan_before.v', 20, 0, 20],
  ['verilog/openroad_sky130_scan_clock_mix.v', 20, 0, 20],
  ['verilog/icc_saed90_b01.v', 60, 0, 5],
  ['verilog/icc2_saed32_b15_2ig.v.gz', 10_678, 0, 417],
  ['verilog/icc2_saed32_b15_4ig.v.gz', 5896, 0, 417],
  ['verilog/icc2_sky130_cbx_hier.v', 320, 0, 64],
  ['verilog/genus_generic_s13207.v', 1086, 0, 199],
  ['verilog/encounter_nangate45_s27.v', 13, 0, 3],
  ['verilog/fan_nangate45_s5378.v', 1837, 0, 179],
  ['verilog/openroad_sg13g2_simon.v', 2981, 1016, 195],
  ['verilog/openroad_sg13g2_cells.v', 2519, 2315, 3],
  ['verilog/openroad_sg13g2_sram.v', 6278, 6154, 4],
  ['verilog/epfl_i2c.v', 1342, 0, 0],
  ['verilog/fault_s27.v', 13, 0, 3],
  ['bench/abc_b17_cone.bench', 2533, 0, 0],
  ['generated/timer_yosys_default.v', 23, 0, 6],
  ['generated/timer_yosys_noattr.v', 23, 0, 6],
  ['generated/timer_yosys_noexpr.v', 23, 0, 6],
  ['generated/timer_yosys_noexpr_noattr.v', 23, 0, 6],
  ['generated/timer_yosys_osu035.v', 37, 0, 6],
  ['generated/timer_yosys_sky130_hier.v', 26, 0, 6],
  ['generated/hazards_yosys_noexpr_noattr.v', 13, 0, 5],
  ['generated/timer_abc.v', 19 + 6, 0, 6],
  ['generated/timer_abc_lut.bench', 20 + 6, 0, 6],
  ['generated/timer_abc_aig.bench', 105 + 6, 0, 6],
  ['generated/mux_order.bench', 2, 0, 0],
].map(([file, cells, physical, flops]) => {
  const kit = Object.keys(libraries).find((name) => file.includes(name));
  const isBuiltIn = kit === 'sky130' || kit === 'sg13g2';
  return {
    file,
    size: { cells, physical, flops },
    kit,
    args: [real(file), ...(kit && !isBuiltIn ? ['--liberty', real(libraries[kit])] : [])],
  };
});
