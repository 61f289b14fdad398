// Icarus Verilog runs our testbench with one pin stuck, and diagnosis must name that pin.
import { expect, test } from 'vitest';
import { Diagnoser } from '../../server/atpg/diagnosis/diagnoser';
import { codeOf } from '../../server/circuit/faults/codes';
import { readFailureLog } from '../../server/service/formats/failure-log';
import { testFilesOf } from '../../server/service/operations/test-run';
import { runtime, testsFor } from '../support/analyse';
import { awkwardChips, withChains } from '../support/awkward-chips';
import { scratch } from '../support/command-line';
import { libraries, real } from './real-files';
import { shared } from './shared';

const { simulator } = await import(shared('tools/replay.mjs'));
const { readCells } = await import(shared('tools/cell-models.mjs'));
const cells = readCells([real(libraries.sky130)]);

async function bench(netlist, options) {
  const { analysis, results, testSet } = await testsFor(netlist, options);
  const { files } = testFilesOf(analysis, results, testSet, { formats: ['v'] });
  const at = scratch({ 'chip.v': netlist, 'tb.v': files.v });
  const simulate = simulator(at('chip.v'), [at('tb.v')], cells);
  expect(simulate().outcome).toBe('passes');
  const diagnoser = new Diagnoser(analysis, results, runtime);
  const { faults } = analysis;
  return {
    pins: Array.from(faults.classOf, (at, fault) => [
      faults.nameOf(fault),
      codeOf(results.verdicts[at]),
    ]).flatMap(([name, code]) => (name.includes('/') && code.startsWith('D') ? name : [])),
    logOf: (fault) => simulate(fault).log,
    suspectsIn: (text) =>
      diagnoser
        .diagnose((context) => readFailureLog({ path: 'log', text }, context))
        .candidates.flatMap(({ faults: names, score }) => (score === 1 ? names : [])),
  };
}

test.each([
  ['a latch behind a clock gate', []],
  ['resets in a row', []],
  ['a falling edge', []],
  ['a pad', []],
  ['two clocks that cross', []],
  ['two clocks that cross', ['--exclude', 'fq']],
])('%s %j: each injected fault explains its log exactly', async (name, scan) => {
  const { pins, logOf, suspectsIn } = await bench(withChains(awkwardChips[name], ...scan));
  let [logic, chain] = [0, 0];
  // Diagnosis does not follow a fault that lets a shift clock an unscanned flop.
  for (const fault of pins.filter((name) => !/^scan_enable_n|_held_/.test(name))) {
    const log = logOf(fault);
    const [, cell, pin, value] = /^(.+)\/(\w+) sa(.)$/.exec(fault);
    const isScanCell = pins.some((other) => other.startsWith(`${cell}/SCD`));
    if (!log.includes('FAIL flush')) {
      logic++;
      // The injection at a three-state output drives the whole net.
      expect.soft(suspectsIn(log), fault).toContain(fault.replace('drv/Z', 'pad'));
    } else if (isScanCell && /^(Q|SCD|SCE|CLK)$/.test(pin)) {
      chain++;
      expect
        .soft(suspectsIn(log), fault)
        .toContain(pin === 'Q' ? `${cell} scan cell sa${value}` : fault);
    }
  }
  expect(Math.min(logic, chain)).toBeGreaterThan(0);
});
