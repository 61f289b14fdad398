import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { analyse, atpg, lint, netNamed, simulatorOf } from '../support/analyse';
import { bench, c17, count, s27 } from '../support/circuits';

const errorsOf = async (text, options) =>
  (await lint(text, {}, options)).filter(({ severity }) => severity === 'error');

describe('.bench', () => {
  test('repeated outputs, inputs that are outputs, and a net on two pins', async () => {
    const { verdictOf, testSet } = await atpg(bench('a', 'a y y', 'y = and(a, a)'));
    expect(testSet.outputs).toEqual(['a', 'y']);
    expect(testSet.faults.total).toBe(10);
    expect(verdictOf).toMatchObject({ 'a->OUTPUT sa1': 'detected', 'a->y sa1': 'redundant' });
  });

  test('a list may go over lines, but a half-typed one leaves the next line alone', async () => {
    expect((await simulatorOf(bench('a b', 'y', 'y = AND(a,', '  b # second', ')')))('11')).toBe(
      '1',
    );
    const text = bench('a b', 'y z', 'y = AND(a,', 'z = OR(a, b)');
    expect(await errorsOf(text)).toMatchObject([{ rule: 'syntax', line: 5 }]);
    const analysis = await analyse(text);
    expect(analysis.scoapOf(netNamed(analysis, 'z'))).toEqual({ zero: 3, one: 2, observe: 0 });
  });
});

describe('Verilog', () => {
  test.each([
    ['a | b & c', '01010111', 'c b a'],
    ['a ? b : c', '01010011', 'a b c'],
    ['a ~^ b ~^ c', '01101001', 'a b c'],
    ['!{a, b} || ^{b, c}', '11100110', 'a b c'],
    ["{a, b, c} == 3'd5", '00000100', 'a b c'],
    ["a ? 1'bz : b", '0011XXXX', 'a b c'],
  ])('assign y = %s', async (expression, truth, order) => {
    const simulate = await simulatorOf(
      `module m (input ${order.split(' ').join(', ')}, output y); assign y = ${expression}; endmodule`,
    );
    expect(count(8, (value) => simulate(value.toString(2).padStart(3, '0'))).join('')).toBe(truth);
  });

  test('buses in both directions, selects, concatenations and arrays', async () => {
    const simulate = await simulatorOf(`
      module swap #(parameter W = 1) (input [W-1:0] i, output [0:W-1] o); assign o = ~i; endmodule
      module m (a, y, z);
        input [0:3] a; output [5:0] y; output [1:0] z;
        assign {y[0], y[5:4]} = {a[0], {2{a[3]}}};
        swap #(.W(3)) u (.o(y[1+:3]), .i(a[1:3]));
        nand g [1:0] (z, a[0:1], a[3]);
      endmodule`);
    expect(['1000', '0001', '1011'].map(simulate)).toEqual(['00111111', '11110011', '11100101']);
  });

  test('words that only SystemVerilog reserves, and escaped names, are names', async () => {
    const { testSet } = await atpg(
      'module m (do, logic, \\a[0] , a, \\wire ); input do, logic, \\a[0] ; input [0:0] a; output \\wire ; and (\\wire , do, logic, \\a[0] , a); endmodule',
    );
    expect([...testSet.inputs, ...testSet.outputs]).toEqual([
      'do',
      'logic',
      '\\a[0]',
      'a[0]',
      'wire',
    ]);
  });

  test('directives', async () => {
    const simulate = await simulatorOf(`\`timescale 1ns / 1ps
      \`define WIDTH 2
      \`define both(x, y) (x & y)
      module m (input [\`WIDTH-1:0] a, output y);
      \`ifdef MISSING not Verilog
      \`elsif WIDTH (* keep = 1 *) assign y = \`both(a[0], ~a[1]);
      \`else assign y = 0;
      \`endif
      endmodule`);
    expect(['00', '01', '10', '11'].map(simulate).join('')).toBe('0100');
  });

  test.each([
    [
      'an always block',
      'module dff (CK, Q, D); input CK, D; output Q; reg Q; always @ (posedge CK) Q <= D; endmodule',
    ],
    [
      'switches',
      `module dff (CK, Q, D); input CK, D; output Q; wire low, turned; trireg first, second;
       not (low, CK); nmos (first, D, low); not (turned, first); nmos (second, turned, CK); not (Q, second); endmodule`,
    ],
    ['no definition', ''],
  ])('a flop module with %s is one scan cell', async (_, definition) => {
    const text = `${definition}\nmodule m (GND, CK, a, y); input GND, CK, a; output y; dff f (CK, q, a); not (y, q); endmodule`;
    const { testSet, verdictOf } = await atpg(text);
    expect(testSet).toMatchObject({
      inputs: ['a'],
      clocks: ['CK'],
      scanCells: ['f'],
      faults: { total: 8, detected: 8 },
    });
    expect(verdictOf['CK sa0']).toBe('detected by the chain test');
    expect(['00', '01', '10'].map(await simulatorOf(text))).toEqual(['10', '00', '11']);
  });

  test.each([
    ['a missing semicolon', 'and (y, a, b)\nnot (n, a);', 'syntax', ')', "Expected ';'"],
    ['an open bracket', 'and (y, a,\nnot (n, a);', 'syntax', '(', 'not closed'],
    ['a wrong pin', 'inner u (.i(a), .out(y));', 'bad-connection', 'out', 'Its pins are i and o'],
    ['a wrong width', 'buf (y, {a, b});', 'bad-connection', '{a, b}', '1 bit wide, but this has 2'],
    [
      'a select that runs backwards',
      'wire [1:0] w; assign y = w[0:1];',
      'bad-connection',
      'w[0:1]',
      'the other way',
    ],
    ['a bad digit', "assign y = 1'b2;", 'syntax', "1'b2", 'not a valid number'],
    ['an undefined macro', 'assign y = `nothing a;', 'syntax', '`nothing', 'not defined'],
    [
      'a macro without end',
      '`define again `again\nassign y = `again a;',
      'syntax',
      '`again',
      'without end',
    ],
    ['a module in itself', 'm again (a, b, y);', 'hierarchy', 'm', 'm → m'],
    [
      'a copy onto a driven net',
      'not (y, a); assign y = b;',
      'multiply-driven-net',
      'y',
      '2 drivers',
    ],
    ['arithmetic', 'assign y = a + b;', 'not-a-netlist', 'a + b', 'RTL'],
    ['a huge bus', 'wire [999999999:0] w;', 'too-large', '999999999:0', 'limit'],
    [
      'deep brackets',
      `assign y = ${'('.repeat(5000)}a${')'.repeat(5000)};`,
      'too-large',
      'assign',
      'nests',
    ],
  ])('%s gets one located error', async (_, body, rule, at, message) => {
    const text = `module inner (input i, output o); buf (o, i); endmodule\nmodule m (input a, b, output y);\n${body}\nendmodule`;
    expect(await errorsOf(text, { top: 'm' })).toMatchObject([
      { rule, at, message: expect.stringContaining(message) },
    ]);
  });

  test('two possible tops are an error until one is named', async () => {
    const text = ['p', 'q']
      .map((name) => `module ${name} (input a, output y); not (y, a); endmodule`)
      .join('\n');
    expect(await errorsOf(text)).toMatchObject([
      { rule: 'hierarchy', message: expect.stringContaining('p and q could each be') },
    ]);
    expect((await atpg(text, { top: 'q' })).testSet.top).toBe('q');
  });

  test('a hierarchy that doubles at every level is refused without being flattened', async () => {
    const level = (index) =>
      `module m${index + 1} (input a, output y); m${index} p (a, n), q (n, y); endmodule`;
    const text = ['module m0 (input a, output y); not (y, a); endmodule', ...count(60, level)].join(
      '\n',
    );
    expect(await errorsOf(text)).toMatchObject([{ rule: 'too-large', at: 'm60' }]);
  });

  test('a half-typed instance does not take the next one with it', async () => {
    const analysis = await analyse(
      'module inner (input i, output o); not (o, i); endmodule\nmodule m (input a, output y, z);\ninner u (.i(a), .o\ninner v (.i(a), .o(z));\nendmodule',
    );
    expect(analysis.design.problems).toHaveLength(1);
    expect(analysis.scoapOf(netNamed(analysis, 'z'))).toEqual({ zero: 2, one: 2, observe: 0 });
  });
});

describe.each([
  ['.bench', s27],
  ['Verilog', fs.readFileSync('examples/alu.v', 'utf8')],
])('damaged %s', (format, whole) => {
  const options = { format: format === '.bench' ? 'bench' : 'verilog' };

  test('never throws, and every message has a place in the file', () => {
    const edit = fc.tuple(
      fc.nat(whole.length),
      fc.nat(12),
      fc.constantFrom(
        '',
        '(',
        ')',
        ';',
        ',',
        '\n',
        '=',
        '[',
        '{',
        '`',
        "'",
        '.',
        '#',
        '\\',
        '"',
        'module ',
        'reg ',
        '1',
        'é',
      ),
    );
    return fc.assert(
      fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), async (edits) => {
        const text = edits.reduce(
          (before, [at, length, inserted]) =>
            before.slice(0, at) + inserted + before.slice(at + length),
          whole,
        );
        for (const { span } of await lint(text, {}, options))
          expect(0 <= span.start && span.start <= span.end && span.end <= text.length).toBe(true);
      }),
      { seed: 6, numRuns: 400 },
    );
  });

  test('cut short anywhere, it has an error', async () => {
    for (let end = 0; end < whole.trimEnd().length; end += 7) {
      expect(await errorsOf(whole.slice(0, end), options), `cut at ${end}`).not.toEqual([]);
    }
  });
});

test('line ends do not matter, to results or to line numbers', async () => {
  for (const ending of ['\r\n', '\r']) {
    expect((await atpg(c17.replaceAll('\n', ending))).testSet).toEqual((await atpg(c17)).testSet);
    expect(await errorsOf(`${c17}x = FOO(1)`.replaceAll('\n', ending))).toMatchObject([
      { line: 14, column: 5 },
    ]);
  }
});
