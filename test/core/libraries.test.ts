import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readLiberty } from '../../server/netlist/library/liberty';
import { evaluate, pin } from '../../server/netlist/logic';
import { logicOfTable } from '../../server/netlist/truth-table';
import { atpg, lint, simulatorOf } from '../support/analyse';
import { bench, count } from '../support/circuits';

const liberty = ['test/fixtures/cells.lib'];
const truthOf = (simulate, width) =>
  count(2 ** width, (value) => simulate(value.toString(2).padStart(width, '0')));
const column = (rows, index) => rows.map((row) => row[index]).join('');

test('logic made from a truth table has that table', () => {
  const tables = fc.integer({ min: 0, max: 5 }).chain((width) =>
    fc.array(fc.constantFrom(0, 1, 0, 1, 2, undefined), {
      minLength: 2 ** width,
      maxLength: 2 ** width,
    }),
  );
  fc.assert(
    fc.property(tables, (table) => {
      const logic = logicOfTable(table, count(Math.log2(table.length), pin));
      expect(
        table.map((value, row) =>
          value === undefined ? undefined : evaluate(logic, (input) => (row >> input) & 1),
        ),
      ).toEqual(table);
    }),
    { seed: 8, numRuns: 500 },
  );
});

describe('Liberty', () => {
  test('every operator, with its precedence', async () => {
    const text =
      'module m (input a, b, c, output p, q, r); MIX u (.A(a), .B(b), .C(c), .BLANK(p), .PARITY(q), .NESTED(r), .VDD(VDD)); endmodule';
    const rows = truthOf(await simulatorOf(text, { liberty }), 3);
    expect([0, 1, 2].map((output) => column(rows, output))).toEqual([
      '10101011',
      '00001001',
      '01010100',
    ]);
  });

  test('faults sit on written pins and ports alone, and supplies and physical cells have none', async () => {
    const { testSet, verdictOf } = await atpg(
      `module m (input clk, a, en, inout VDD, output y);
         GATE g (.CK(clk), .EN(en), .GCK(gated));
         SCAN f (.CK(gated), .D(a), .RN(1'b1), .SE(1'b0), .SI(y), .Q(y), .VSS(1'b0));
         SPACER s [3:0] (.VDD(VDD));
       endmodule`,
      { liberty },
    );
    expect(testSet).toMatchObject({
      inputs: ['a', 'en'],
      clocks: ['clk'],
      scanCells: ['f'],
      faults: { total: 2 * (4 + 3 + 6), aborted: 0 },
    });
    expect(testSet.size).toMatchObject({
      cells: 6,
      physical: 4,
      flops: 1,
      scanCells: 1,
      latches: 0,
    });
    expect(verdictOf).toMatchObject({
      'g/EN sa1': 'detected',
      'g/CK sa0': 'detected by the chain test',
      'f/RN sa1': 'tied',
      'f/SI sa0': 'tied',
      'y sa1': 'detected',
    });
  });

  test.each([
    ['TWO_BITS u (.CK(a), .D(a), .Q(y));', 'black-box', 'do not say which bit of S'],
    ['TRI u (a, a, y);', 'bad-connection', 'no order'],
    ['TRI u (.A(a), .Z(y));', 'open-input', 'OFF of u is not connected'],
    ['sky130_fd_sc_hd__nand9_1 u (.A(a), .Y(y));', 'unknown-gate', '--liberty'],
  ])('%s is reported', async (body, rule, message) => {
    expect(
      await lint(
        `module m (input a, output y); ${body} endmodule`,
        { severities: { 'x-source': 'off' } },
        { liberty },
      ),
    ).toMatchObject([{ rule, message: expect.stringContaining(message) }]);
  });

  test('a library cut short anywhere has a located error', () => {
    const text = fs.readFileSync(liberty[0], 'utf8').trimEnd();
    for (let end = 0; end < text.length; end += 3) {
      expect(
        readLiberty({ path: 'cut.lib', text: text.slice(0, end) }).error?.offset,
        `cut at ${end}`,
      ).toBeLessThanOrEqual(end);
    }
  });
});

describe.each([
  ['as a library', '', { liberty: ['test/fixtures/models.v'] }],
  ['in the design', fs.readFileSync('test/fixtures/models.v', 'utf8'), {}],
])('Verilog cell models %s', (_, models, options) => {
  const text = `${models}\nmodule m (input clk, a, b, s, rn, output y); MUXI u (d, a, b, s); FLOP f (.Q(y), .D(d), .CK(clk), .RN(rn)); endmodule`;

  test('have the function of their UDPs', async () => {
    const simulate = await simulatorOf(text, options);
    expect(['100 1 1', '101 1 0', '011 1 0', '000 0 1'].map(simulate)).toEqual([
      '10',
      '01',
      '00',
      '00',
    ]);
  });

  test('are cells, with faults on their pins', async () => {
    const { testSet, verdictOf } = await atpg(text, options);
    expect(testSet).toMatchObject({
      scanCells: ['f'],
      faults: { total: 2 * (6 + 4 + 4), detected: 28 },
    });
    expect(verdictOf['u/S sa0']).toBe('detected');
  });
});

describe('black boxes', () => {
  const text = `module m (input [1:0] a, input b, output y, z);
    not (n, b);
    ram r (.address({n, a[0]}), .data(stored));
    and (y, stored, a[1]);
    not (z, a[1]);
  endmodule`;

  test('cost coverage, but no fault behind one is called redundant', async () => {
    expect((await atpg(text)).verdictOf).toMatchObject({
      'b sa0': 'behind an unknown value',
      'stored sa1': 'behind an unknown value',
      'y sa0': 'behind an unknown value',
      'y sa1': 'detected',
    });
    expect(await lint(text)).toMatchObject([
      { rule: 'black-box', severity: 'warning', at: 'ram' },
      { rule: 'x-source' },
    ]);
  });

  test('a whole netlist of undefined cells is one error', async () => {
    const found = await lint(
      'module m (input a, output y); INV p (.A(a), .Y(n)), q (.A(n), .Y(y)); endmodule',
    );
    expect(found).toMatchObject([
      { rule: 'unknown-gate', severity: 'error', message: expect.stringContaining('2 instances') },
    ]);
  });
});

describe.each(['auto', 'podem', 'sat'])('three-state buses under %s', (engine) => {
  test('no test lets drivers fight, before or after the capture', async () => {
    const { testSet, verdictOf } = await atpg(
      `module m (input clk, a, b, ea, d, output bus);
         reg eb; always @(posedge clk) eb <= d;
         bufif1 (bus, a, ea); bufif1 (bus, b, eb);
       endmodule`,
      { engine },
    );
    for (const { cycles } of testSet.tests) {
      const [a, b, ea, d] = cycles[0].in;
      expect(a !== b && ea === '1' && (cycles[0].load === '1' || d === '1')).toBe(false);
    }
    expect(verdictOf).toMatchObject({
      'a sa0': 'detected',
      'b sa1': 'detected',
      'd sa0': 'detected',
      'bus sa0': 'detected',
    });
    if (engine !== 'podem') expect(verdictOf['ea sa0']).toBe('behind an unknown value');
  });
});

describe('.bench dialects', () => {
  test('LUT, DFFRSE, vdd and gnd as ABC writes them', async () => {
    const simulate = await simulatorOf(
      bench(
        'a b',
        'y one',
        'y = LUT 0x2 ( a, b )',
        'one = vdd',
        'q = DFFRSE( y, gnd, gnd, gnd, gnd )',
      ),
    );
    expect(['100', '010'].map(simulate)).toEqual(['111', '010']);
  });

  test('the order of MUX is a setting, and is stated', async () => {
    const text = bench('s a b', 'y', 'y = mux(s, a, b)');
    expect((await simulatorOf(text))('110')).toBe('1');
    expect((await simulatorOf(text, { muxOrder: 'zero-first' }))('110')).toBe('0');
    expect((await atpg(text)).analysis.design.assumptions).toEqual([
      expect.stringContaining('a when s is 1'),
    ]);
  });
});
