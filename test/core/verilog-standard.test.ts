import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { analyse, atpg, lint, simulatorOf } from '../support/analyse';
import { count } from '../support/circuits';
import { scratch, stuckat, stuckatJson } from '../support/command-line';

const fixture = (name) => fs.readFileSync(`test/fixtures/cases/${name}`, 'utf8');
const inTop = (body, others = '') =>
  `${others}\nmodule m (input a, b, output y);\n${body}\nendmodule`;

/** The outputs for each pattern of the inputs, in counting order. */
async function tableOf(text, inputCount, options) {
  const simulate = await simulatorOf(text, options);
  return count(2 ** inputCount, (value) =>
    simulate(value.toString(2).padStart(inputCount, '0')),
  ).join(' ');
}

const messagesOf = async (text, severity) =>
  (await lint(text, {}, { top: 'm' })).filter((found) => found.severity === severity);

test.each([
  ['signed-constant/d.v', 4, count(16, (value) => value.toString(2).padStart(4, '0')).join(' ')],
  ['parameter-width/d.v', 1, '010 110'],
  ['defparam/d.v', 1, '1 0'],
  ['port-expression/mixports.v', 2, '1 1 1 0', 6],
  ['port-expression/portexpr.v', 2, '1 1 1 0', 6],
  ['tran-and-lut/tran2.v', 2, '1 1 1 0', 6],
  ['tran-and-lut/lut.v', 3, '0 0 0 1 0 1 1 1', 8],
  ['wired-net/d.v', 2, '0 0 0 1', 8],
])('%s', async (name, inputCount, table, faults) => {
  expect(await tableOf(fixture(name), inputCount)).toBe(table);
  if (faults)
    expect((await atpg(fixture(name))).testSet.faults).toMatchObject({
      total: faults,
      detected: faults,
    });
});

describe('a macro with a value', () => {
  test('counts as defined, and stands for its value', async () => {
    expect(await tableOf(fixture('define-with-value/d.v'), 2, { defines: ['FAST=1'] })).toBe(
      '0 0 0 1',
    );
    expect(
      await tableOf(fixture('define-with-value/w.v'), 2, { defines: ['W=5', 'W=1 + 1'] }),
    ).toBe('0 0 0 1');
    await expect(analyse(inTop(''), { defines: ['W="'] })).rejects.toThrow('not closed');
  });

  test('comes from the project file, unless the command line gives it', () => {
    const at = scratch({
      'w.v': fixture('define-with-value/w.v'),
      'stuckat.json': '{ "defines": ["W=3"] }',
    });
    expect(stuckatJson('atpg', at('w.v')).inputs).toHaveLength(3);
    expect(stuckatJson('atpg', at('w.v'), '--define', 'W=4').inputs).toHaveLength(4);
    expect(stuckat('atpg', at('w.v'), '--define', '=4').status).toBe(2);
  });
});

const inverter = 'module n #(parameter P = 0) (input i, output o); assign o = i ^ P[0]; endmodule';

test.each([
  [
    'a size and digits from macros',
    "`define W 2\n`define V 10\nassign y = {a, b} == `W'b`V;",
    '',
    '0 0 1 0',
  ],
  ['a constant as a table', "localparam [0:3] T = 4'b0100; assign y = T[{a, b}];", '', '0 1 0 0'],
  ['a string', 'parameter S = "TRUE"; assign y = S == "TRUE" ? a : b;', '', '0 0 1 1'],
  [
    'a reg that keeps its first value',
    "reg [1:0] r = 2'b10; assign y = a & r[1] | r[0];",
    '',
    '0 0 1 1',
  ],
  ['a parameter before pins in order', 'n #(1) u (a, y);', inverter, '1 1 0 0'],
  ['a parameter without brackets', 'n #1 u (a, y);', inverter, '1 1 0 0'],
  ['a defparam against an override', 'n #(0) u (a, y); defparam m.u.P = 1;', inverter, '1 1 0 0'],
  [
    'a module of defparams',
    'n u (a, y);',
    `${inverter} module notes; defparam m.u.P = 1; endmodule`,
    '1 1 0 0',
  ],
  [
    'a defparam through two levels',
    'o v (a, y); defparam v.g[0].u.P = 1;',
    `${inverter} module o (input i, output q); genvar k; for (k = 0; k < 1; k = k + 1) begin : g n u (i, q); end endmodule`,
    '1 1 0 0',
  ],
  [
    'a name before its instance',
    'assign y = v.u.o; o v (a);',
    `${inverter} module o (input i); n #(1) u (i, ); endmodule`,
    '1 1 0 0',
  ],
  [
    'a module that ends its own recursion',
    'r #(3) u (a, y);',
    'module r #(parameter N = 0) (input i, output o); if (N) r #(N - 1) u (~i, o); else assign o = i; endmodule',
    '1 1 0 0',
  ],
  ['one net on two ports', 'w u (a, y);', 'module w (p, p); inout p; endmodule', '0 0 1 1'],
  [
    'ports that swap names',
    'w u (.i(y), .o(a));',
    'module w (.i(o), .o(i)); input i; output o; not (o, i); endmodule',
    '1 1 0 0',
  ],
  [
    'a default net type',
    'w u (a, b, y);',
    '`default_nettype wor\nmodule w (input i, j, output o); buf (o, i), (o, j); endmodule\n`resetall',
    '0 1 1 1',
  ],
  [
    'a pulled open input',
    'w u (a, , y);',
    '`unconnected_drive pull1\nmodule w (input i, j, output o); and (o, i, j); endmodule\n`nounconnected_drive',
    '0 0 1 1',
  ],
  [
    'a pulled input that floats outside',
    'bufif1 (t, a, b); w u (t, y);',
    'module w (input tri1 i, output o); buf (o, i); endmodule',
    '1 0 1 1',
  ],
  [
    'a wired type inside a port',
    'buf (t, a), (t, b); w u (t, y);',
    'module w (input wand i, output o); buf (o, i); endmodule',
    '0 0 0 1',
  ],
  [
    'halves that are z',
    "wire [1:0] w; assign w = {a, 1'bz}, w = {1'bz, b}; assign y = ^w;",
    '',
    '0 1 1 0',
  ],
  [
    'a copy that lets nothing flow back',
    'tri1 t; bufif1 (s, a, b); assign t = s; buf (y, s); wire u = t;',
    '',
    'X 0 X 1',
  ],
  ['a resistive switch against a gate', 'rnmos (y, a, 1); bufif1 (y, 0, b);', '', '0 0 1 0'],
  [
    'an unknown condition over a pull',
    "tri1 t = (a & 1'bx) ? b : 1'bz; buf (y, t);",
    '',
    '1 1 X X',
  ],
  ['an rtran', 'and (t, a, b); rtran (y, t);', '', '0 0 0 1'],
])('%s', async (_, body, others, table) => {
  expect(await tableOf(inTop(body, others), 2)).toBe(table);
});

test('a fault on the enable of a wired driver is detected', async () => {
  const { testSet } = await atpg(
    'module m (input a, b, e, output wand y); bufif1 (y, a, e); buf (y, b); endmodule',
  );
  expect(testSet.faults).toMatchObject({ total: 8, detected: 8 });
});

test('a trireg behind one driver is a latch', async () => {
  const { circuit } = await analyse(
    inTop("trireg (small) t; assign t = b ? a : 1'bz; not (y, t);"),
  );
  expect(circuit.latches).toHaveLength(1);
});

test.each([
  ['a port of another width', 'n u ({a, b}, y);', '{a, b}', 'The upper bits are not connected'],
  ['a select past the end', 'wire [1:0] w = {a, b}; assign y = w[2];', 'w[2]', 'are X'],
  ['a value for no parameter', 'n #(0, 1) u (a, y);', '1', 'sets nothing'],
])('%s is read, with a warning', async (_, body, at, message) => {
  const text = inTop(body, inverter);
  expect(await messagesOf(text, 'error')).toEqual([]);
  expect(await messagesOf(text, 'warning')).toContainEqual(
    expect.objectContaining({
      rule: 'bad-connection',
      at,
      message: expect.stringContaining(message),
    }),
  );
});

test.each([
  ['a switched tran', 'tranif1 (y, a, b);', 'tranif1', 'conducts both ways'],
  [
    'an rtran between drivers',
    'bufif1 (y, a, b); bufif0 (t, a, b); rtran (y, t);',
    'rtran (y, t)',
    'single driver',
  ],
  [
    'two wired types',
    'wand s; wor t; tran (s, t); buf (s, a), (t, b), (y, s);',
    't',
    'both wand and wor',
  ],
  [
    'a weak value through a switch',
    'tri1 t; tri0 s; nmos (s, t, a); buf (y, s);',
    'nmos (s, t, a)',
    'strengths',
  ],
  [
    'a black box on a wired net',
    'wand t; buf (t, a), (y, t); box u (.p(t), .q({a, b}));',
    't',
    'may drive',
  ],
  ['a defparam to no instance', 'n u (a, y); defparam v.P = 1;', 'v.P', 'no such instance'],
  ['a defparam to no parameter', 'n u (a, y); defparam u.Q = 1;', 'u.Q', 'no parameter Q'],
  ['a name that leads upwards', 'assign y = bench.reset;', 'bench.reset', 'hierarchical name'],
  [
    'a strength without a side',
    'buf (highz0, highz1) (y, a);',
    '(highz0, highz1)',
    'drive strength',
  ],
  [
    'a loop that stands still',
    'buf (y, a); for (i = 0; 1; i = i) begin : g end',
    'g',
    'two blocks',
  ],
])('%s is named, with its place', async (_, body, at, message) => {
  expect(await messagesOf(inTop(body, inverter), 'error')).toContainEqual(
    expect.objectContaining({ at, message: expect.stringContaining(message) }),
  );
});

test.each([
  ['macros that double', fixture('macro-limit/m.v').replace('top', 'm')],
  ['a replication', inTop('assign y = ^{65536{{65536{a}}}};')],
  ['an array of nets', inTop('wire w [65535:0][65535:0];')],
  [
    'a loop without end',
    inTop(`for (i = 0; 1; i = i + 1) if (0) assign y = ${'a ^ '.repeat(500)}b;`),
  ],
  ['a power', inTop("localparam [65535:0] P = 3 ** {65536{1'b1}};")],
  [
    'recursion without end',
    inTop(
      'r u (a, y);',
      'module r #(parameter N = 0) (input i, output o); if (1) r #(N + 1) u (i, o); endmodule',
    ),
  ],
])('%s past a limit gives that message alone', async (_, text) => {
  expect(await lint(text, {}, { top: 'm' })).toMatchObject([{ rule: 'too-large' }]);
});
