// Small designs of sky130 cells that one pulse of all clocks does not describe.
import fs from 'node:fs';
import { scratch, stuckatJson } from './command-line';

const chip = (ports, body) =>
  `module top (${ports});\n${body.replace(/^\s*(\w+_\d) /gm, '  sky130_fd_sc_hd__$1 ')}\nendmodule\n`;

export const awkwardChips = {
  'a latch behind a clock gate': chip(
    'input clk, we, d, output y',
    `dlclkp_1 gate (.CLK(clk), .GATE(we), .GCLK(g));
     dlxtp_1 word (.GATE(g), .D(d), .Q(m));
     dfxtp_1 f (.CLK(clk), .D(m), .Q(y));`,
  ),
  'resets in a row': chip(
    'input clk, rst_n, a, output y',
    `dfrtp_1 f0 (.CLK(clk), .RESET_B(rst_n), .D(a), .Q(q0));
     dfrtp_1 f1 (.CLK(clk), .RESET_B(rst_n), .D(q0), .Q(q1));
     dfrtp_1 f2 (.CLK(clk), .RESET_B(rst_n), .D(q1), .Q(q2));
     and2_1 g (.A(q1), .B(q2), .X(y));`,
  ),
  'a falling edge': chip(
    'input clk, a, output y',
    `dfxtp_1 rise (.CLK(clk), .D(a), .Q(p));
     xor2_1 x (.A(p), .B(a), .X(d));
     inv_1 i (.A(clk), .Y(ckn));
     dfxtp_1 fall (.CLK(ckn), .D(d), .Q(y));`,
  ),
  'a pad': chip(
    'input clk, oe_n, a, inout pad, output y',
    `ebufn_2 drv (.A(a), .TE_B(oe_n), .Z(pad));
     and2_1 g (.A(pad), .B(oe_n), .X(d));
     dfxtp_1 f (.CLK(clk), .D(d), .Q(y));`,
  ),
  'two clocks that cross': chip(
    'input clk_a, clk_b, a, b, output y, z',
    `nand2_1 g0 (.A(a), .B(r), .Y(dp));
     dfxtp_1 fp (.CLK(clk_a), .D(dp), .Q(p));
     xor2_1 g1 (.A(p), .B(b), .X(dq));
     dfxtp_1 fq (.CLK(clk_a), .D(dq), .Q(q));
     nor2_1 g2 (.A(q), .B(a), .Y(dr));
     dfxtp_1 fr (.CLK(clk_b), .D(dr), .Q(r));
     xnor2_1 g3 (.A(r), .B(p), .Y(ds));
     dfxtp_1 fs (.CLK(clk_b), .D(ds), .Q(y));
     and2_1 g4 (.A(y), .B(q), .X(z));`,
  ),
  'a memory and redundant logic': `module ram (output [1:0] q); endmodule\n${chip(
    'input clk, s, a, b, output y, z',
    `ram m (.q({q1, q0}));
     mux2_1 pick (.A0(q0), .A1(q1), .S(s), .X(y));
     and2_1 both (.A(a), .B(b), .X(ab));
     or2_1 either (.A(a), .B(ab), .X(d));
     dlxtn_1 hold (.GATE_N(clk), .D(d), .Q(h));
     dfxtp_1 f (.CLK(clk), .D(h), .Q(z));`,
  )}`,
};

const inserted = new Map();

/** The netlist after `scan -o`. */
export function withChains(text, ...options) {
  const key = [text, ...options].join();
  if (!inserted.has(key)) {
    const at = scratch({ 'net.v': text });
    stuckatJson('scan', at('net.v'), ...options, '-o', at('scan.v'));
    inserted.set(key, fs.readFileSync(at('scan.v'), 'utf8'));
  }
  return inserted.get(key);
}
