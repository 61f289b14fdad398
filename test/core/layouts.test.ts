// What a netlist from a layout holds, and a netlist from synthesis does not.
import { describe, expect, test } from 'vitest';
import { atpg, lint, testsFor } from '../support/analyse';

const chip = (ports, body) =>
  `module chip (${ports});\n${body.replaceAll('@', 'sky130_fd_sc_hd__')}\nendmodule`;
const findings = async (text) =>
  (await lint(text)).map(({ severity, rule }) => `${severity} ${rule}`);

describe('drivers in parallel', () => {
  const driving = (body) =>
    chip('input a, b, output y', `${body}\n@nand2_1 g (.A(n), .B(b), .Y(y));`);

  test('act as one, and a fault on one of them has a cause', async () => {
    const { testSet } = await testsFor(
      driving('@inv_2 i0 (.A(a), .Y(n));\n@inv_2 i1 (.A(a), .Y(n));'),
    );
    expect(testSet.codes).toMatchObject({ DS: 12, AU: 8, UR: 0 });
    for (const {
      in: [a, b],
      out,
    } of testSet.tests.map(({ cycles }) => cycles[0]))
      expect(out).toBe(a === '1' || b === '0' ? '1' : '0');
  });

  test.each([
    '@inv_2 i (.A(a), .Y(n)); @nand2_1 j (.A(a), .B(a), .Y(n));',
    '@nor2_1 i (.A(a), .B(b), .Y(n)); @nor2_4 j (.A(b), .B(a), .Y(n));',
    '@buf_1 i (.A(a), .X(n)); @inv_1 j (.A(a), .Y(m)); @clkinv_1 k (.A(m), .Y(n));',
    '@conb_1 i (.HI(n)); @conb_1 j (.HI(n));',
    '@nand2_1 e (.A(a), .B(n), .Y(m)); @buf_1 i (.A(m), .X(n)); @buf_2 j (.A(m), .X(n));',
  ])('are a note: %s', async (body) => {
    const found = await findings(driving(body));
    expect(found).toContain('info parallel-drivers');
    expect(found.join()).not.toContain('error');
  });

  test.each([
    '@inv_2 i (.A(a), .Y(n)); @buf_1 j (.A(a), .X(n));',
    '@inv_2 i (.A(a), .Y(n)); @inv_2 j (.A(b), .Y(n));',
    '@inv_2 i (.Y(n)); @inv_2 j (.Y(n));',
    '@xor2_1 i (.A(a), .B(b), .X(n)); @xnor2_1 j (.A(a), .B(b), .Y(n));',
    '@dfxtp_1 i (.CLK(b), .D(a), .Q(n)); @dfxtp_1 j (.CLK(b), .D(a), .Q(n));',
  ])('that can fight are an error: %s', async (body) => {
    expect(await findings(driving(body))).toContain('error multiply-driven-net');
  });

  test('with a black box among them are a warning', async () => {
    const text = `${driving('ram i (a, n); ram j (b, n);')}\nmodule ram (input a, output q); endmodule`;
    expect(await findings(text)).toContain('warning multiply-driven-net');
  });

  test('pass a clock on', async () => {
    const text = chip(
      'input tick, a, output y',
      '@buf_1 i (.A(tick), .X(c)); @buf_2 j (.A(tick), .X(c));\n@dfxtp_1 f (.CLK(c), .D(a), .Q(y));',
    );
    expect(await findings(text)).toEqual(['info parallel-drivers']);
    expect((await atpg(text)).verdictOf).toMatchObject({ 'f/D sa0': 'detected' });
  });
});

describe('an undriven net', () => {
  const gate = '@nand2_1 g (.A(a), .B(b), .Y(y));';

  test('on an output is never compared', async () => {
    const { testSet } = await testsFor(chip('input a, b, output y, output [1:0] status', gate));
    expect(testSet.faults).toEqual({ total: 16, detected: 12, untestable: 4, aborted: 0 });
    for (const { cycles } of testSet.tests) expect(cycles[0].out).toMatch(/^[01]XX$/);
  });

  test.each([
    ['warning', chip('input a, b, output y, z', `${gate} @buf_2 o (.A(open), .X(z));`)],
    [
      'warning',
      `${chip('input a, output y', `part u (a, b); ${gate}`)}\nmodule part (input i, output o); wire n; not (n, i); endmodule`,
    ],
    ['error', chip('input a, output y', gate)],
    ['error', 'INPUT(a)\nOUTPUT(a)\nOUTPUT(y)'],
  ])('gives the severity %s: case %#', async (severity, text) => {
    expect(await findings(text)).toContain(`${severity} undriven-net`);
  });
});

test('scan cells that all read one port are no broken chain', async () => {
  const cell = (name) => `@sdfxtp_1 f${name} (.CLK(clk), .SCE(s), .SCD(a), .D(b), .Q(q${name}));`;
  const body = `${cell(0)} ${cell(1)} @xor2_1 g (.A(q0), .B(q1), .X(y));`;
  expect((await findings(chip('input clk, s, a, b, output y', body))).join()).not.toContain(
    'chain',
  );
});

test('the enable of a ring oscillator is no clock', async () => {
  const body = `@nand2_1 e (.A(run), .B(n2), .Y(n0)); @inv_1 i1 (.A(n0), .Y(n1)); @inv_1 i2 (.A(n1), .Y(n2));
    @dfxtp_1 f (.CLK(n2), .D(run), .Q(y));`;
  const found = await findings(chip('input run, output y', body));
  expect(found).toContain('warning combinational-loop');
  expect(found).not.toContain('warning clock-as-data');
});

test('supplies raise nothing', async () => {
  const supplies = '.VPWR(VPWR), .VGND(VGND), .VPB(VPWR), .VNB(VGND)';
  const body = `@clkbuf_1 b (.A(clk), .X(c), ${supplies});\n@dfxtp_1 f (.CLK(c), .D(a), .Q(y), ${supplies});`;
  expect(await findings(chip('inout VPWR, VGND, input clk, a, output y', body))).toEqual([]);
});
