import fs from 'node:fs';
import { expect, test } from 'vitest';
import { output, program, scratch } from '../support/command-line';
import { simulate } from './tools';

test.each([
  ['c.bench', fs.readFileSync('test/fixtures/cases/testbench-non-ascii/c.bench')],
  ['c.bench', 'INPUT(é)\nINPUT(_)\nOUTPUT(é)\nOUTPUT(ü)\nclock = AND(é, _)\nü = DFF(clock)\n'],
  [
    'c.v',
    'module m(input clk, \\é , \\ü , output reg q); always @(posedge clk) q <= \\é & \\ü ; endmodule',
  ],
])('the testbench passes in Icarus Verilog where names are not ASCII: %s', (file, text) => {
  const at = scratch({ [file]: text });
  output(process.execPath, [program, 'scan', file, '-o', 'scanned.v'], { cwd: at() });
  output(process.execPath, [program, 'atpg', file, '-o', 'testbench.v'], { cwd: at() });
  expect(simulate(at, ['scanned.v', 'testbench.v'])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('PASS'),
  });
});
