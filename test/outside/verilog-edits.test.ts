import { expect, test } from 'vitest';
import { scratch, stuckat, stuckatJson } from '../support/command-line';
import { simulate } from './tools';

const flop = 'module flop (input c, d, output reg q); always @(posedge c) q <= d; endmodule';
const stage = `module stage (input clk, d, output reg q); parameter P = 1'b0;
  wire n = d ^ P; always @(posedge clk) q <= n; endmodule`;

test.each([
  [
    'port expressions, defparams and wired nets',
    `${stage}
    module top (.clock(ck), .a({a1, a0}), .y({y1, y0}), .ck(z));
      input ck, a1, a0; output y1, y0; output tri1 z; wand n;
      stage u (ck, n, y1), v (ck, a0, y0); defparam u.P = 1'b1;
      assign n = a1; bufif1 (n, y0, a0);
      buf (strong0, highz1) (z, y1); assign (strong0, highz1) z = a1;
    endmodule`,
    true,
  ],
  [
    'ports without names',
    'module top ({a, b}, , c[1], c[0], y, y, ); input a, b; input [1:0] c; output y; and (y, a, b, c[1], c[0]); endmodule',
    false,
  ],
])('the good chip passes the testbench of a netlist with %s', (_, text, hasFlops) => {
  const at = scratch({ 'chip.v': text });
  const netlist = hasFlops ? 'scan.v' : 'chip.v';
  if (hasFlops) expect(stuckat('scan', at('chip.v'), '-o', at(netlist)).status).toBe(0);
  expect(stuckatJson('atpg', at(netlist), '-o', at('bench.v')).coverage.test).toBe(100);
  expect(simulate(at, ['bench.v', netlist]).stdout).toMatch(/PASS\s*$/);
});

test.each([
  ['a generate block', flop, 'for (i = 0; i < 2; i = i + 1) flop f (clk, a[i], y[i]);'],
  [
    'an array of instances with defparams',
    stage,
    'stage u [1:0] (clk, a, y); defparam u[1].P = 1;',
  ],
  [
    'no net carries just that',
    flop,
    'wand n; flop f (clk, a[0], n), g (clk, a[1], n); assign y = {2{n}};',
  ],
])('scan insertion refuses with "%s", and takes the converted netlist', (cause, part, body) => {
  const at = scratch({
    'chip.v': `${part}\nmodule top (input clk, input [1:0] a, output [1:0] y); genvar i; ${body} endmodule`,
  });
  expect(stuckat('scan', at('chip.v'), '-o', at('scan.v'))).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(new RegExp(`chip\\.v:\\d+:\\d+: .*${cause}`)),
  });
  expect(stuckat('convert', at('chip.v'), '-o', at('flat.v')).status).toBe(0);
  expect(stuckat('scan', at('flat.v'), '-o', at('scan.v')).status).toBe(0);
});

test("a macro's value reaches Yosys as Verilog, and never as a command", () => {
  const at = scratch({
    'sum.v': 'module sum (input [`W-1:0] a, b, output [`W-1:0] y); `BODY endmodule',
  });
  const defines = ['W=3', 'BODY=wire [2:0] n = a + b; assign y = n;'].flatMap((one) => [
    '--define',
    one,
  ]);
  expect(stuckatJson('atpg', at('sum.v'), '--synthesize', ...defines).outputs).toHaveLength(3);
});
