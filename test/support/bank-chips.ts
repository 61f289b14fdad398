// Designs of the cells in test/fixtures/banks.lib. Each has the flops q0, q1 and q2 among the same gates.
const chip = (
  flops,
  inputs = '',
  outputs = '',
) => `module chip (input clk, a, b${inputs}, output y${outputs});
  wire d0, d1, d2, q0, q1, q2, n;
  NAND g0 (.A(a), .B(q2), .Y(d0));
  NAND g1 (.A(b), .B(q0), .Y(d1));
  NAND g2 (.A(q0), .B(q1), .Y(d2));
  NAND g3 (.A(q1), .B(q2), .Y(y));
  ${flops.join('\n  ')}
endmodule
`;
const last = 'INVERTING f (.CK(clk), .D(d2), .QN(q2));';
const bits = '.D0(d0), .D1(d1), .Q0(q0), .Q1(q1)';

/** These have no chain yet. */
export const unscannedBanks = {
  'a bank with bus pins': chip(
    ['BUS2 r (.CK(clk), .E(e), .RN(rn), .D({d1, d0}), .Q({q1, q0}));', last],
    ', e, rn',
  ),
  'a bank that a flop clocks and logic clears': chip([
    'NAND g4 (.A(q2), .B(b), .Y(n));',
    "BUS2 r (.CK(q2), .E(1'b1), .RN(n), .D({d1, d0}), .Q({q1, q0}));",
    last,
  ]),
  'a bank whose scan pins are tied': chip([
    `PARALLEL2 r (.CK(clk), .SE(1'b0), .SI0(1'b0), .SI1(1'b0), ${bits});`,
    last,
  ]),
  'a bank with an inner chain and open scan pins': chip([`SERIAL2 r (.CK(clk), ${bits});`, last]),
  'inverting flops': chip([
    'SHOWS_INVERSE r (.CK(clk), .D(d0), .QB(q0));',
    "INVERTING_SCAN s (.CK(clk), .D(d1), .M(1'b1), .P(q1), .QN(q1));",
    last,
  ]),
};

/** One chain through a bank and a cell that inverts. */
export const chainedBanks = chip(
  [
    'NAND g4 (.A(se), .B(se), .Y(n));',
    'INVERTING_SCAN f (.CK(clk), .D(d2), .M(n), .P(si), .QN(q2));',
    `SERIAL2 r (.CK(clk), .SE(se), .SI(q2), ${bits});`,
    'assign so = q1;',
  ],
  ', se, si',
  ', so',
);
