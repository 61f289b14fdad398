// Taped-out chips raise only the warnings that their clocks, latches, macros and spare pins call for.
import { expect, test } from 'vitest';
import { stuckatJson } from '../support/command-line';
import { real } from './real-files';

test.each([
  ['caravel_spare', 'data-clock'],
  ['gf_housekeeping', 'clock-as-data gated-clock logic-reset mixed-edges'],
  ['gf_tt_um_calonso88_spi_i2c_reg_bank', 'unused-net'],
  ['gf_tt_um_htfab_cells', 'latch shift-contention unused-net'],
  ['gf_tt_um_urish_simon', 'combinational-loop data-clock divided-clock gated-clock unused-net'],
  ['regbank_scan', ''],
  ['tt02_scanchain', 'latch'],
  ['tt_um_MichaelBell_latch_mem', 'latch mixed-edges shift-contention unused-net'],
  ['tt_um_PWM', 'unused-net'],
  ['tt_um_dlmiles_muldiv8_sky130faha', 'latch mixed-edges unused-net'],
  ['tt_um_faramire_stopwatch', 'divided-clock unused-net'],
  ['tt_um_frq_divider', 'clock-as-data unused-net'],
  ['tt_um_hpretl_tt06_tdc', 'unused-net'],
  ['tt_um_urish_dffram', 'black-box unused-net'],
])('%s is read with no library option, and warns only of: %s', (name, rules) => {
  const off = ['redundant-fault', 'static-hazard'].flatMap((rule) => ['--rule', `${rule}=off`]);
  const { diagnostics } = stuckatJson('lint', real(`chips/${name}.v.gz`), ...off);
  const warnings = diagnostics.filter(({ severity }) => severity === 'warning');
  expect([...new Set(warnings.map(({ rule }) => rule))].sort().join(' ')).toBe(rules);
});
