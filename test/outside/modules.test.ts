import fs from 'node:fs';
import { expect, test } from 'vitest';
import { scratch, stuckatJson } from '../support/command-line';
import { adder, reused } from '../support/modules';
import { testsFor } from '../support/analyse';
import { unpacked } from './real-files';
import { simulate } from './tools';

test.each(['verilog/icc2_sky130_cbx_hier.v', 'generated/timer_yosys_sky130_hier.v'])(
  'in %s every claim is confirmed, and the coverage is that of flat generation',
  async (file) => {
    const { instances, testSet } = await reused(unpacked(file));
    const sum = (key) => instances.reduce((all, { faults }) => all + (faults?.[key] ?? 0), 0);
    expect(sum('claimed')).toBeGreaterThan(50);
    expect(sum('confirmed')).toBe(sum('claimed'));
    expect(testSet.faults).toEqual((await testsFor(unpacked(file))).testSet.faults);
  },
);

test("in Icarus Verilog, a black box's tests pass with its secret gates and fail with a faulty one", async () => {
  const chip = `module chip (input pick, enable, input [3:0] a, b, c, output [4:0] y, z);
      wire [4:0] first, second;
      adder u (.a(pick ? a : c), .b(~b), .s(first)), v (.s(second), .b(c), .a(b));
      assign y = first & {5{enable}}, z = second ^ {pick, a};
    endmodule`;
  const [file] = (await reused(chip + adder(4))).files;
  const at = scratch({ 'chip.v': chip, 'adder.package.json': JSON.stringify(file) });
  const options = ['--packages', at(), '-o', at('bench.v')];
  const { instances } = stuckatJson('modules', at('chip.v'), ...options);
  expect(instances).toHaveLength(2);
  for (const { errors } of instances) expect(errors.visible).toBe(errors.total);
  const statusWith = (gates) => {
    fs.writeFileSync(at('adder.v'), gates);
    return simulate(at, ['bench.v', 'chip.v', 'adder.v']).status;
  };
  expect(statusWith(adder(4))).toBe(0);
  for (const pin of ['a[0] & b[0]', '& b[2]', '^ c[3]'])
    expect(statusWith(adder(4).replace(pin, pin.replace(/\w\[\d\]$/, "1'b1")))).not.toBe(0);
});
