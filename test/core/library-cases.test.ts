// Libraries and scan cells that were once refused or misread.
import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { defaultAtpgOptions } from '../../server/atpg/combinational/task';
import { makeTests } from '../../server/atpg/flows/testing';
import { planChains } from '../../server/circuit/scan/planning';
import { insertChecked } from '../../server/dft/checked/scan-insertion';
import { blockingErrors } from '../../server/dft/drc/diagnostics';
import { testSetOf } from '../../server/service/formats/common/test-set';
import { assumptionsOf } from '../../server/service/report/summary';
import { openSource, readSourceAfresh } from '../../server/service/runtime/design-cache';
import { readSource } from '../../server/service/runtime/files';
import {
  analyse,
  lint,
  opened,
  runtime,
  simulatorOf,
  sourceOf,
  testsFor,
} from '../support/analyse';
import { chainedBanks, unscannedBanks } from '../support/bank-chips';
import { cellModule } from '../support/cells';
import { count } from '../support/circuits';
import { scratch, stuckat } from '../support/command-line';

const inCase = (file) => `test/fixtures/cases/${file}`;
const openCase = (folder, netlist, library) =>
  readSourceAfresh({
    files: [readSource(inCase(`${folder}/${netlist}`))],
    options: { liberty: library && [inCase(`${folder}/${library}`)] },
  });
const namesOf = ({ scan }, cells) => cells.map((cell) => scan.nameOf(cell));
const chainsOf = (analysis) =>
  (analysis.scan.tracing?.chains ?? []).map(({ cells }) => namesOf(analysis, cells));
const inserted = (design, limits) =>
  insertChecked(design, { plan: planChains(design.analysis.scan, limits) });
const withLibrary = (text, name = 'kit.lib') => ({ liberty: [scratch({ [name]: text })(name)] });
const problemsOf = async (text, options) =>
  (await lint(text, {}, options)).filter(({ severity }) => /error|warning/.test(severity));

test.each([
  ['gf180-clock-gate', 'cg.v', 'cg.lib', ['f'], 24, 24],
  ['bus-keeper', 'keep.v', 'cg.lib', [], 26, 20],
  ['gtech-cells', 'gt.v', undefined, ['y_reg'], 40, 32],
  ['multibit-flop', 'mbff.v', 'odd.lib', ['r[0]', 'r[1]'], 30, 30],
  ...count(6, (form) => ['liberty-state-forms', `f${form + 1}.v`, 'k.lib', ['f'], 16, 16]),
  ['liberty-include', 'd.v', 'k.lib', [], 8, 8],
  ['cell-with-two-udps', 'twoudp_top.v', 'twoudp.v', ['r'], 26, 26],
  ['udp-edge-clear', 'edgeclr.v', undefined, ['r'], 14, 14],
  ['include-library-top', 'inc.v', undefined, [], 6, 6],
  ['scan-enable-name', 'SCAN_EN.v', 'SCAN_EN.lib', ['f0', 'f1'], 52, 52],
  ['scan-enable-name', 'module.v', undefined, ['f0', 'f1'], 40, 40],
  ['inverting-scan-cell', 'chained.v', 'k.lib', ['f0', 'f1'], 52, 52],
  ['tied-scan-cell', 'd.v', undefined, ['f0', 'f1'], 32, 29],
])('%s/%s has its flops and faults', async (folder, netlist, library, flops, total, detected) => {
  const { analysis } = await openCase(folder, netlist, library);
  expect([...analysis.design.problems, ...blockingErrors(analysis)]).toEqual([]);
  const testSet = testSetOf(await makeTests(analysis, defaultAtpgOptions, runtime));
  expect(testSet).toMatchObject({ scanCells: flops, faults: { total, detected } });
  expect(chainsOf(analysis)).toEqual(/^(scan-|inverting)/.test(folder) ? [flops] : []);
});

test.each([
  ['gtech-cells', 'gt.v', undefined, ['y_reg'], '1 multiplexer'],
  ['multibit-flop', 'mbff.v', 'odd.lib', ['r[0]', 'r[1]'], '2 multiplexers'],
  ['cell-with-two-udps', 'twoudp_top.v', 'twoudp.v', ['r'], '1 multiplexer'],
  ['inverting-scan-cell', 'plain.v', 'k.lib', ['f0', 'f1'], '2 SDFF'],
  ['tied-scan-cell', 'd.v', undefined, ['f0', 'f1'], '1 sky130_fd_sc_hd__sdfxtp_1'],
])('%s/%s gets its chain', async (folder, netlist, library, flops, added) => {
  const { analysis, summary } = await inserted(await openCase(folder, netlist, library));
  expect([chainsOf(analysis), summary]).toEqual([[flops], added]);
});

describe.each(['banks.lib', 'banks.v'])('the cells of several bits in %s', (library) => {
  const options = { liberty: [`test/fixtures/${library}`] };

  test('store each bit where its pins say', async () => {
    const flops = await simulatorOf(
      'module m (input clk, e, rn, input [0:1] d, output [0:1] q); BUS2 r (.CK(clk), .E(e), .RN(rn), .D(d), .Q(q)); endmodule',
      options,
    );
    // The left pin is bit 1.
    expect(['11 10 00', '01 11 10', '10 11 11'].map(flops)).toEqual(['0001', '0110', '0000']);
    const latches = await simulatorOf(
      'module m (input g, a, b, output x, y); LATCH2 r (.G(g), .D0(a), .D1(b), .QN0(x), .QN1(y)); endmodule',
      options,
    );
    expect(['110', '101', '010'].map(latches)).toEqual(['01', '10', 'XX']);
  });

  test('have faults on their written pins alone', async () => {
    const { faults } = await analyse(unscannedBanks['a bank with bus pins'], options);
    const sites = count(faults.count / 2, (site) => faults.siteName(site));
    expect(sites.filter((name) => /^r\W/.test(name)).sort()).toEqual(
      ['CK', 'D[0]', 'D[1]', 'E', 'Q[0]', 'Q[1]', 'RN'].map((pin) => `r/${pin}`),
    );
  });

  test('carry a chain inside, after a cell that inverts', async () => {
    const analysis = await analyse(chainedBanks, options);
    expect(chainsOf(analysis)).toEqual([['f', 'r[0]', 'r[1]']]);
    expect(analysis.scan.tracing.chains[0].inverted).toEqual([true, true, true]);
  });

  test.each([
    [{ chains: 3 }, 'r[1] takes its scan bit from r[0]'],
    [{ style: 'lssd' }, 'r stores several bits'],
  ])('say why they cannot be scanned with %j', async (limits, message) => {
    const text = unscannedBanks['a bank with an inner chain and open scan pins'];
    await expect(inserted(await opened(text, options), limits)).rejects.toThrow(message);
  });
});

test("a library's marks count for more than the name of a port", async () => {
  const text = `module m (input clk, a, scan_en, si, output so);
    INVERTING_SCAN f (.CK(clk), .D(a), .M(scan_en), .P(si), .QN(so));
  endmodule`;
  const { scan } = await analyse(text, { liberty: ['test/fixtures/banks.lib'] });
  expect(planChains(scan)).toMatchObject({
    scanEnable: { scan_en: 0 },
    chains: [{ scanIn: 'si', inverted: ['f'], invertsOut: true }],
  });
});

describe('scan cells that await stitching', () => {
  test.each([
    ['tied by a cell', 'SCD=low SCE=low'],
    ['left open', ''],
    ['on undriven nets', 'SCD=loose SCE=slack'],
    ['enabled, but with no input', "SCD=1'b0 SCE=scan_en"],
  ])('%s, are no chain and no error, and need only wires', async (_, pins) => {
    const text = cellModule(
      { input: 'clk a scan_en', output: 'y' },
      `conb_1 t LO=low; sdfxtp_1 f CLK=clk D=a Q=q ${pins}; sdfxtp_1 g CLK=clk D=q Q=y ${pins}`,
    );
    const design = await opened(text);
    expect([chainsOf(design.analysis), blockingErrors(design.analysis)]).toEqual([[], []]);
    expect(design.analysis.scan.tracing?.breaks ?? []).toEqual([]);
    const { analysis, summary } = await inserted(design);
    expect([chainsOf(analysis), summary]).toEqual([[['f', 'g']], 'wires alone']);
  });

  test('are not the cells of a chain that lacks one link', async () => {
    const { scan } = await analyse(
      cellModule(
        { input: 'clk a se si', output: 'y' },
        'sdfxtp_1 f CLK=clk D=a Q=q SCD=si SCE=se; nand2_1 n A=a B=q Y=d; sdfxtp_1 g CLK=clk D=d Q=y SCE=se',
      ),
    );
    expect(
      namesOf(
        { scan },
        scan.tracing.breaks.map(({ cell }) => cell),
      ),
    ).toContain('g');
  });
});

describe('include_file', () => {
  const text = fs.readFileSync(inCase('liberty-include/d.v'), 'utf8');
  const cells = fs.readFileSync(inCase('liberty-include/cells.lib'), 'utf8');
  const kit = 'library (k) {\n  include_file (cells.lib);\n}';

  test.each([
    ['missing', {}, 'k.lib', 2, /cells\.lib: Cannot read/],
    [
      'circular',
      { 'cells.lib': 'include_file (./k.lib);' },
      'cells.lib',
      1,
      /k\.lib includes itself/,
    ],
    ['broken', { 'cells.lib': '\n\ncell (INV) {' }, 'cells.lib', 3, /not closed/],
  ])('of a %s file is the one error', async (_, files, file, line, message) => {
    const at = scratch({ 'k.lib': kit, ...files });
    expect(await problemsOf(text, { liberty: [at('k.lib')] })).toMatchObject([
      { rule: 'library', file: at(file), line, message: expect.stringMatching(message) },
    ]);
  });

  test('follows a change to the included file', async () => {
    const at = scratch({ 'k.lib': kit, 'cells.lib': cells });
    const options = { liberty: [at('k.lib')] };
    expect((await simulatorOf(text, options))('0')).toBe('1');
    const before = await openSource(sourceOf(text, options));
    fs.writeFileSync(at('cells.lib'), cells.replace("A'", 'A'));
    expect(await openSource(sourceOf(text, options))).not.toBe(before);
    expect((await simulatorOf(text, options))('0')).toBe('0');
  });

  test('keeps an output from replacing the included file', () => {
    const at = scratch({ 'd.v': text, 'k.lib': kit.replace('.lib', '.json'), 'cells.json': cells });
    const { status } = stuckat('atpg', at('d.v'), '--liberty', at('k.lib'), '-o', at('cells.json'));
    expect([status, fs.readFileSync(at('cells.json'), 'utf8')]).toEqual([2, cells]);
  });
});

describe('one bit that a library writes as two', () => {
  const text =
    'module m (input clk, a, rn, sn, output q, qn); F f (.CK(clk), .D(a), .RN(rn), .SN(sn), .Q(q), .QN(qn)); endmodule';
  const inputs = 'pin (CK, D, RN, SN) { direction : input; }';
  const resets = `clear : "RN'"; preset : "SN'";`;
  const outputs = 'pin (Q) { function : "S"; } pin (QN) { function : "N"; }';

  test.each([
    [
      'two nodes that both fall under both resets',
      `statetable ("D CK RN SN", "S N") { table : "- - L L : - - : L L, - - L H : - - : L H,
         - - H L : - - : H L, L/H R H H : - - : L/H H/L, - ~R H H : - - : N N"; } ${outputs}`,
    ],
    [
      'a master and a slave',
      `latch (M, MN) { enable : "CK'"; data_in : "D"; ${resets} }
       latch (S, N) { enable : "CK"; data_in : "M"; ${resets} } ${outputs}`,
    ],
    [
      'a latch with a second enable',
      `latch (S, N) { enable : "CK'"; enable_also : "CK"; data_in : "D"; ${resets} } ${outputs}`,
    ],
  ])('as %s, is one flop', async (_, body) => {
    const options = withLibrary(`library (k) { cell (F) { ${inputs} ${body} } }`);
    expect(
      ['111 0', '011 1', '101 1', '010 0', '100 1'].map(await simulatorOf(text, options)),
    ).toEqual(['011', '100', '010', '101', 'XXX']);
  });

  test('stays a black box with two clocks, and says what it assumes with one', async () => {
    const kit = (also) =>
      withLibrary(`library (k) { cell (F) { ${inputs} ${outputs}
        ff (S, N) { clocked_on : "CK"; clocked_on_also : "${also}"; next_state : "D"; } } }`);
    expect((await analyse(text, kit('RN'))).design.problems[0].message).toContain('two clocks');
    expect((await analyse(text, kit("CK'"))).design.assumptions[0]).toContain('half a cycle');
  });
});

test('an open drain never drives a 1, unless it is a tie cell', async () => {
  const options = withLibrary(`library (k) {
    cell (PULL) { pin (A) { direction : input; } pin (Y) { function : "A"; driver_type : open_drain; } }
    cell (TIE) { pin (Y) { function : "1"; driver_type : open_drain; } } }`);
  const text = 'module m (input a, output y, z); PULL u (.A(a), .Y(y)); TIE t (.Y(z)); endmodule';
  expect(['0', '1'].map(await simulatorOf(text, options))).toEqual(['01', 'X1']);
});

describe('a Verilog model', () => {
  const text = 'module m (input g, a, output y); C u (.G(g), .D(a), .Q(y)); endmodule';
  const modelled = (body, table = '') =>
    withLibrary(
      `module C (input G, D, output Q); ${body} endmodule
       ${table && `primitive p (q, g, d); output q; reg q; input g, d; table ${table} endtable endprimitive`}`,
      'kit.v',
    );

  test('is a latch though its table has only edges', async () => {
    const table =
      '1 (?0) : ? : 0; 1 (?1) : ? : 1; r 0 : ? : 0; r 1 : ? : 1; f ? : ? : -; 0 * : ? : -;';
    const simulate = await simulatorOf(text, modelled('p (Q, G, D);', table));
    expect(['10', '11', '01'].map(simulate)).toEqual(['0', '1', 'X']);
  });

  test('has no latch for a check whose result nothing shows', async () => {
    const options = modelled('p (check, G, D); and (Q, G, D);', '(0x) ? : ? : 0; (1x) ? : ? : 1;');
    expect((await testsFor(text, options)).testSet).toMatchObject({
      size: { cells: 1, latches: 0 },
      faults: { total: 12, detected: 12 },
    });
  });

  test.each([
    ['nand (Q, G, n), (n, D, Q);', 'black-box', 'its gates form a loop'],
    ['and (Q, G_delayed, D_delayed);', 'black-box', 'a net inside it has no driver'],
    [
      'INNER part (.A(G), .B(D), .Y(Q)); endmodule module INNER (input A, B, output Y);',
      'library',
      'C cannot be one cell',
    ],
  ])('that cannot be one cell is named: %s', async (body, rule, message) => {
    expect(await problemsOf(text, modelled(body))).toContainEqual(
      expect.objectContaining({
        rule,
        severity: 'warning',
        message: expect.stringContaining(message),
      }),
    );
  });

  test('of a keeper never drives', async () => {
    const keeper = 'module K (inout Z); buf (weak0, weak1) (Z, held); buf (held, Z); endmodule';
    const bus = 'module m (input a, e, output y); bufif1 (y, a, e); K k (y); endmodule';
    expect(['11', '01', '10'].map(await simulatorOf(bus, withLibrary(keeper, 'kit.v')))).toEqual([
      '1',
      '0',
      'X',
    ]);
  });
});

test('the spare cells of a file named beside the design are no tops', async () => {
  const [cells, design] = ['cells_inc.v', 'inc.v'].map((file) =>
    readSource(inCase(`include-library-top/${file}`)),
  );
  const files = [cells, { ...design, text: design.text.replace(/`include.*/, '') }];
  const { analysis } = await readSourceAfresh({ files, options: {} });
  expect(analysis.design).toMatchObject({ top: { name: 'hw' }, problems: [] });
});

describe('built-in cells', () => {
  test.each([
    ['sky130_fd_sc_ms__clkdlyinv3sd1_1 u (.A(a), .Y(y));', '1100'],
    ['sky130_fd_sc_lp__iso1n_lp2 u (.A(a), .SLEEP_B(b), .X(y), .KAGND(VGND));', '1011'],
    ['sky130_fd_sc_hvl__lsbuflv2hv_1 u (.A(a), .X(y), .LVPWR(VPWR));', '0011'],
    [
      'sky130_fd_sc_lp__busdriver_20 u (.A(a), .TE_B(b), .Z(y)); sky130_fd_sc_lp__bushold_1 k (.X(y), .RESET(a));',
      '0X1X',
    ],
    ['gf180mcu_fd_sc_mcu9t5v0__invz_4 u (.I(a), .EN(b), .ZN(y));', 'X1X0'],
    ['\\**TSGEN** u (.\\function (a), .three_state(b), .\\output (y));', '0X1X'],
    [
      "\\**SEQGEN** u (.clocked_on(1'b0), .enable(b), .data_in(a), .clear(1'b0), .preset(1'b0), .Q(y));",
      'X0X1',
    ],
    [
      "SELECT_OP u (.DATA1({b, 1'b0}), .DATA2(2'b11), .CONTROL1(a), .CONTROL2(~a), .Z({y, n}));",
      '1101',
    ],
    ["MUX_OP u (.D0(1'b0), .D1(1'b1), .D2(1'b0), .D3(1'b0), .S0(a), .S1(b), .Z(y));", '0010'],
    ["GTECH_MUX4 u (.D0(1'b0), .D1(1'b0), .D2(1'b1), .D3(1'b0), .A(a), .B(b), .Z(y));", '0100'],
  ])('%s', async (body, table) => {
    const simulate = await simulatorOf(`module m (input a, b, output y); ${body} endmodule`);
    expect(['00', '01', '10', '11'].map(simulate).join('')).toBe(table);
  });

  test.each(['hs', 'lp', 'hvl', 'hdll'])(
    'insertion keeps to the sky130 family %s',
    async (family) => {
      const kit = `sky130_fd_sc_${family}__`;
      const text = cellModule(
        { input: 'clk a rn', output: 'y' },
        'dfrtp_1 f CLK=clk D=a RESET_B=rn Q=y',
      );
      const { summary } = await inserted(await opened(text.replace('sky130_fd_sc_hd__', kit)));
      expect(summary).toBe(`1 ${kit}sdfrtp_1`);
    },
  );

  test('an operator of Design Compiler asks for the design to be mapped', async () => {
    const text =
      'module m (input [1:0] a, b, output [1:0] y); ADD_UNS_OP u (.A(a), .B(b), .Z(y)); endmodule';
    expect((await analyse(text)).design.problems).toMatchObject([
      { rule: 'black-box', message: expect.stringContaining('map the design first') },
    ]);
  });
});

test('a missing library is one error, and nothing is said of flops', async () => {
  const text = `module m (input clk, input [1:0] a, output y);
    INV p (.A(a[0]), .Y(n)), q (.A(n), .Y(d));
    DFFX f (.CK(clk), .D(d), .Q(s));
    CARRY c (.I(a), .C(s), .O(y));
  endmodule`;
  expect(await lint(text)).toMatchObject([
    {
      severity: 'error',
      at: 'INV',
      message: expect.stringMatching(/^3 types \(4 instances\).*INV, DFFX and CARRY/),
      related: [{ at: 'DFFX' }, { at: 'CARRY' }],
    },
  ]);
  expect(Object.fromEntries(assumptionsOf(await analyse(text))).Flops).toMatch(/^not known/);
});
