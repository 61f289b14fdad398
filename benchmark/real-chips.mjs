import path from 'node:path';
import { costCells, scratch, stuckat, table } from './measure.mjs';
import { shared } from './suites.mjs';

const real = (file) => shared('data/real', file);

const chips = {
  simon: 'verilog/openroad_sg13g2_simon.v',
  caravel_clocking: 'verilog/openlane_sky130_caravel_clocking.v',
  muldiv8: 'chips/tt_um_dlmiles_muldiv8_sky130faha.v.gz',
  latch_mem: 'chips/tt_um_MichaelBell_latch_mem.v.gz',
};

export function realChips() {
  const row = table('Real chips after `scan -o`', [
    'Chip',
    'Faults',
    'Test coverage',
    'AU',
    'Aborted',
    'Tests',
    'Wall s',
    'CPU s',
    'Peak MB',
  ]);
  for (const [name, file] of Object.entries(chips)) {
    const scanned = path.join(scratch, `${name}.v`);
    stuckat('scan', real(file), '-o', scanned);
    const run = stuckat('atpg', scanned, '--json');
    const { faults, coverage, codes, tests } = JSON.parse(run.stdout);
    const counts = [faults.total, `${coverage.test}%`, codes.AU, faults.aborted, tests.length];
    row([name, ...counts, ...costCells(run)]);
  }
}

export function besideTetraMax() {
  const row = table('b15 beside TetraMAX', [
    'Patterns',
    'Tool',
    'Faults',
    'Detected',
    'Test coverage',
    'Tests',
    'Wall s',
    'CPU s',
    'Peak MB',
  ]);
  for (const [netlist, model] of [
    ['2ig', 'stuck'],
    ['4ig', 'stuck'],
    ['2ig', 'transition'],
  ]) {
    const common = [
      real(`verilog/icc2_saed32_b15_${netlist}.v.gz`),
      ...['--liberty', real('generated/saed32_functions.lib'), '--model', model, '--json'],
    ];
    const given = real(`stil/tetramax_b15_${netlist}_${model}.stil.gz`);
    for (const [tool, run] of Object.entries({
      TetraMAX: stuckat('grade', ...common, '--tests', given, '--prove'),
      Stuckat: stuckat('atpg', ...common, '--hold', 'RESET=0', '--hold', 'test_se=0'),
    })) {
      const { faults, coverage, tests } = JSON.parse(run.stdout);
      const counts = [faults.total, faults.detected, `${coverage.test}%`, tests.length];
      row([`${netlist} ${model}`, tool, ...counts, ...costCells(run)]);
    }
  }
}
