import { expect, test } from 'vitest';
import { scratch, stuckat, stuckatJson } from '../support/command-line';
import { netlists, real } from './real-files';

const tetramaxFaults = {
  'verilog/icc2_saed32_b15_2ig.v.gz': 64_062,
  'verilog/icc2_saed32_b15_4ig.v.gz': 41_460,
};

// Before `scan -o`, flops clock 615 others here, and the search does not decide every fault.
const hardest = 'verilog/openlane_sky130_housekeeping.v.gz';

test('a chip whose flops make its clocks ends by its budget, with few faults left open', () => {
  const { size, args } = netlists.find(({ file }) => file === hardest);
  const result = stuckatJson('atpg', ...args, '--effort', 'fast');
  expect(result.size).toMatchObject(size);
  expect(result.coverage.test).toBeGreaterThan(99.4);
});

test.each(netlists.filter(({ file }) => file !== hardest))(
  '$file has its counts, and every fault is decided',
  ({ file, size, args }) => {
    const result = stuckatJson('atpg', ...args, '--effort', 'fast');
    expect(result).toMatchObject({
      size,
      faults: { aborted: 0, total: tetramaxFaults[file] ?? result.faults.total },
    });
  },
);

test('the report says what a macro costs', () => {
  expect(stuckat('atpg', real('verilog/openroad_sg13g2_sram.v')).stdout).toMatch(
    /Black boxes +sram[^]*: 264 faults \(54\.77%\): black box sram/,
  );
});

test('every private gate type is named', () => {
  const { status, stderr } = stuckat('atpg', real('bench/cirbo_all_gates.bench'));
  expect([status, stderr.match(/is not a known gate/g).length]).toEqual([1, 12]);
});

test.each([
  ['timer', 6],
  ['hazards', 5],
])('%s_rtl.v is called RTL, and Yosys makes a netlist of it on request', (name, flops) => {
  const file = real(`generated/${name}_rtl.v`);
  expect(stuckat('atpg', file)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('This is RTL'),
  });
  expect(stuckatJson('atpg', file, '--synthesize', '-o', scratch()('t.json'))).toMatchObject({
    size: { flops },
    faults: { aborted: 0 },
  });
});
