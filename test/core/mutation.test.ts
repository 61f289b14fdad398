import fc from 'fast-check';
import { expect, test } from 'vitest';
import { diagnosticsOf } from '../../server/dft/drc/diagnostics';
import { defaultRuleSettings } from '../../server/dft/drc/rule';
import { analyse } from '../support/analyse';
import { s27 } from '../support/circuits';

// A tilde stands for the backtick of a directive.
const verilog = String.raw`~timescale 1ns / 1ps
~define WIDTH 2
~define pair(x, y) {x, y}
~unconnected_drive pull1
module part #(parameter signed [3:0] P = -4'sd2, Q = "on") (.d({\d[1] , d0}), , o[1:0], e);
  input \d[1] , d0, e; output signed [~WIDTH-1:0] o;
  assign (strong0, highz1) o = e ? ~pair(\d[1] , d0) ^ P[1+:2] : {2{1'bz}};
endmodule
~nounconnected_drive
module top (input clk, input [0:3] a, inout tri1 pad, output [3:0] y, output reg q);
  (* keep *) wand w; tri1 [1:0] t; wire [1:0] m [1:0]; trireg c; supply0 low; genvar i;
  part #(.P($clog2(5) ** 2)) u [1:0] (a, , t, a[1]);
  defparam u[1].P = 3 <<< 1;
~ifdef WIDTH
  nand #(1:2:3) g (w, a[0], a[2]), (w, a[1], low);
~else
  buf (w, a[0]);
~endif
  nmos (c, w, clk); tran (pad, n); bufif1 (weak0, weak1) (n, c, a[3]);
  generate for (i = 0; i < 2; i = i + 1) begin : row
    case (i) 0: assign m[i] = $signed(w); default: assign m[i] = 8'he8 >> a[0:2]; endcase
  end endgenerate
  assign y = {m[1][0], m[0], u[0].d0};
  always @(posedge clk or negedge w) if (!w) q <= 0; else q <= pad;
endmodule
`.replaceAll('~', '`');

const bench = `${s27}\nz = LUT 0x8 (G0, G1)\nm = MUX(z, G2, vdd)\nOUTPUT(m) # the last\n`;

/** Deletes, repeats, swaps or replaces words, so that most mutants get past the lexer. */
function mutants(text) {
  const words = text.match(/\s+|[`\\$']?\w+|./g);
  const place = fc.noBias(fc.nat(words.length - 1));
  const strays = fc.constantFrom(
    '\0',
    'é',
    '/*',
    '(*',
    '"',
    '\\',
    '`',
    "'",
    '\r',
    '-1',
    '1e9',
    '65537',
    "1'bx",
    '`define',
    '`include',
  );
  const mutation = fc.tuple(
    place,
    fc.nat(3),
    fc.oneof(
      fc.constant(''),
      strays,
      place.map((at) => ` ${words[at]} `),
    ),
  );
  return fc.array(mutation, { minLength: 1, maxLength: 3 }).map((mutations) => {
    const changed = [...words];
    for (const [at, length, word] of mutations) changed.splice(at, length, word);
    return changed.join('');
  });
}

const scale = process.env.STUCKAT_THOROUGH ? 20 : 1;

test.each([
  ['verilog', verilog, 300],
  ['bench', bench, 500],
])('mutated %s gives located problems, and nothing worse', async (format, text, runs) => {
  const found = async (mutant) =>
    diagnosticsOf(await analyse(mutant, { format }), defaultRuleSettings);
  expect((await found(text)).filter(({ severity }) => severity === 'error')).toEqual([]);
  await fc.assert(
    fc.asyncProperty(mutants(text), async (mutant) => {
      for (const { span, message } of await found(mutant)) {
        expect(
          0 <= span.start && span.start <= span.end && span.end <= mutant.length,
          message,
        ).toBe(true);
        expect(message).not.toMatch(/undefined|NaN|\[object/);
      }
    }),
    { seed: 16, numRuns: runs * scale, endOnFailure: true },
  );
});
