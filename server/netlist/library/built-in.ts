import { lazyLibrary } from '../cell-library';
import { gf180mcuCell } from './gf180mcu';
import { gtechCell } from './gtech';
import { sg13g2Cell } from './sg13g2';
import { cellOfShorthand } from './shorthand';
import { sky130Cell } from './sky130';
import { yosysCell } from './yosys';
import { twoPhaseCell } from './two-phase';

const sky130 = `buf_1 inv_1 and2_1 or2_1 xor2_1 mux2_1 dlxtp_1 dlxtn_1 sdfxtp_1 sdfxtp_2 sdfxtp_4 sdfrtp_1 sdfrtp_2
  sdfrtp_4 sdfstp_1 sdfstp_2 sdfstp_4 sdfrtn_1 sdfxbp_1 sdfxbp_2 sdfrbp_1 sdfrbp_2 sdfsbp_1 sdfsbp_2 sdfbbp_1 sdfbbn_1
  sdfbbn_2 sedfxtp_1 sedfxtp_2 sedfxtp_4 sedfxbp_1 sedfxbp_2 nand2_1 nand3_1 nand4_1 nor2_1 nor3_1 nor4_1 and3_1
  and4_1 or3_1 or4_1 xnor2_1 nand2b_1 nor2b_1 a21o_1 a21oi_1 o21a_1 o21ai_1 a22oi_1 o22ai_1 conb_1`;
const sky130Without = (lacking: RegExp): string =>
  sky130
    .split(/\s+/)
    .filter((cell) => !lacking.test(cell))
    .join(' ');
const gf180mcu = `buf_1 inv_1 and2_1 or2_1 xor2_1 mux2_1 latq_1 sdffq_1 sdffq_2 sdffq_4 sdffrnq_1 sdffrnq_2 sdffrnq_4
  sdffsnq_1 sdffsnq_2 sdffsnq_4 sdffrsnq_1 sdffrsnq_2 sdffrsnq_4 nand2_1 nand3_1 nand4_1 nor2_1 nor3_1 nor4_1 and3_1
  and4_1 or3_1 or4_1 xnor2_1 aoi21_1 oai21_1 aoi22_1 oai22_1 tieh tiel`;

/**
 * The gates, latches and scan cells that inserted logic may use, by the prefix of their library.
 */
const usable = {
  sky130_fd_sc_hd__: sky130,
  sky130_fd_sc_hs__: sky130,
  sky130_fd_sc_ms__: sky130,
  sky130_fd_sc_ls__: sky130,
  sky130_fd_sc_lp__: sky130Without(/^sedf/),
  sky130_fd_sc_hdll__: sky130Without(/^(dlxtp|sdfbbn|sedfxtp)/),
  sky130_fd_sc_hvl__: sky130Without(/_[24]$|4_1$|^(dlxtn|sdfrtn|sdfbb|sedf|nand2b|nor2b)/),
  sg13g2_: `buf_1 inv_1 and2_1 or2_1 xor2_1 mux2_1 dlhq_1 sdfrbpq_1 sdfrbpq_2 sdfrbp_1 sdfrbp_2 nand2_1 nand3_1 nand4_1
    nor2_1 nor3_1 nor4_1 and3_1 and4_1 or3_1 or4_1 xnor2_1 nand2b_1 nor2b_1 a21o_1 a21oi_1 o21ai_1 a22oi_1 tiehi tielo`,
  gf180mcu_fd_sc_mcu7t5v0__: gf180mcu,
  gf180mcu_fd_sc_mcu9t5v0__: gf180mcu,
  GTECH_: `BUF NOT AND2 OR2 XOR2 MUX2 LD1 LD2_1 FD1S FD2S FD3S FD4S FJK1S FJK2S FJK3S FJK4S NAND2 NAND3 NAND4 NOR2 NOR3
    NOR4 AND3 AND4 OR3 OR4 XNOR2 AND_NOT OR_NOT AO21 AOI21 OA21 OAI21 AOI22 OAI22 ZERO ONE`,
  $_: 'BUF_ NOT_ AND_ OR_ XOR_ MUX_ NAND_ NOR_ XNOR_ ANDNOT_ ORNOT_ DLATCH_P_ DLATCH_N_',
};

/** The cells that need no set-up. A test holds them equal to the kits' Liberty files and to Yosys. */
export const builtInLibrary = lazyLibrary(
  (name) => {
    const shorthand =
      sky130Cell(name) ??
      sg13g2Cell(name) ??
      gf180mcuCell(name) ??
      yosysCell(name) ??
      gtechCell(name);
    return shorthand ? cellOfShorthand(name, shorthand) : twoPhaseCell(name);
  },
  (name) => {
    const kit = name.replace(/^(\*\*|SELECT_OP|MUX_OP)/, 'GTECH_');
    return Object.entries(usable).flatMap(([start, ends]) =>
      kit.startsWith(start) ? ends.split(/\s+/).map((end) => start + end) : [],
    );
  },
);
