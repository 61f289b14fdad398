// Designs that have their own chains, for the files that a tester runs.
import { cellModule } from './cells';

/** Its clock rises when the scan enable falls, unless `en` is 1. */
export const orClockGate = cellModule(
  { input: 'clk en a scan_en si', output: 'y so' },
  `nor2_1 idle A=en B=scan_en Y=off; or2_1 gate A=clk B=off X=g
   xor2_1 x0 A=a B=q1 X=d0; xor2_1 x1 A=q0 B=q1 X=d1
   sdfxtp_1 f0 CLK=clk D=d0 SCD=si SCE=scan_en Q=q0
   sdfxtp_1 f1 CLK=g D=d1 SCD=q0 SCE=scan_en Q=q1
   buf_1 b0 A=q1 X=so; and2_1 b1 A=q1 B=a X=y`,
);

/** The design drives its pad while `oe_n` is 0, and so in every shift. */
export const padChip = cellModule(
  { input: 'clk oe_n a scan_en si', inout: 'pad', output: 'so' },
  `ebufn_2 drv A=a TE_B=oe_n Z=pad; and2_1 g A=pad B=oe_n X=d
   sdfxtp_1 f CLK=clk D=d SCD=si SCE=scan_en Q=so`,
);

/** A test must pulse `rst_n` low to clear the latch and then read it with the reset off. */
export const latchWithReset = cellModule(
  { input: 'clk rst_n we d scan_en si', output: 'y so' },
  `dlrtp_1 l GATE=we RESET_B=rst_n D=d Q=m; and2_1 g A=m B=rst_n X=y
   sdfrtp_1 f CLK=clk RESET_B=rst_n D=y SCD=si SCE=scan_en Q=so`,
);
