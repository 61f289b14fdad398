import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { hazardsIn } from '../../server/atpg/inspection/inspection';
import { applyEdits } from '../../server/dft/edit/editor';
import { lineEdits } from '../../server/dft/edit/line-diff';
import { defectLevel } from '../../server/dft/improve/advice';
import { analyse, atpg, lint, simulatorOf } from '../support/analyse';
import { bench, c17, commutedMultipliers } from '../support/circuits';
import { scratch, stuckat, stuckatJson } from '../support/command-line';
import { improved } from '../support/improving';
import { openInServer } from '../support/language-client';
import { allPatterns, benchOf, circuits, respond, verilogOf } from '../support/oracle';
import { karimi } from '../support/textbook';

const gates = (inputs, outputs, text) => bench(inputs, outputs, text.split('; '));
const mux = gates('a b s', 'y', 'n = NOT(s); p = AND(a, s); q = AND(b, n); y = OR(p, q)');
const consensus = mux.replace('y = OR(p, q)', 'c = AND(a, b)\ny = OR(p, q, c)');
const hazardsOf = async (text, scope = 'outputs') =>
  (await hazardsIn(await analyse(text), scope, () => false)).hazards;
const withVerdict = async (text, verdict) =>
  (await atpg(text)).verdicts.flatMap(([name, found]) => (found === verdict ? name : []));

/**
 * Holds each rewrite against the plain simulator on every vector. `check` also sees the circuits that
 * the fix leaves alone, but some must change, or a fix that does nothing would pass.
 */
async function onRandomCircuits(fix, options, check, runs = 6) {
  const numRuns = process.env.STUCKAT_THOROUGH ? 20 * runs : runs;
  let changed = 0;
  await fc.assert(
    fc.asyncProperty(circuits({ mostGates: 14 }), fc.boolean(), async (circuit, isVerilog) => {
      const original = (isVerilog ? verilogOf : benchOf)(circuit);
      const made = await improved(original, fix, options);
      if (made.text === undefined) return void (await check(original, made));
      changed++;
      expect(made.text).not.toBe(original);
      const simulate = await simulatorOf(made.text);
      const mission = Object.values(made.testPins ?? {}).join('');
      const { length } = circuit.inputs;
      for (const bits of allPatterns(circuit))
        expect(simulate(bits.slice(0, length) + mission + bits.slice(length))).toBe(
          respond(circuit, bits),
        );
      await check(made.text, made);
    }),
    { seed: 9, numRuns },
  );
  expect(changed).toBeGreaterThanOrEqual(runs / 3);
}

describe('redundancy', () => {
  test('on random circuits the function stays, and no redundant fault does', () =>
    onRandomCircuits(
      'redundancy',
      {},
      async (text) => expect(await withVerdict(text, 'redundant')).toEqual([]),
      12,
    ));

  test('of two faults that are redundant only one at a time, one goes', async () => {
    const { text } = await improved(
      gates('s', 'y', 'p = NOT(s); q = NOT(s); y = OR(p, q)'),
      'redundancy',
    );
    expect(text).toMatch(/^INPUT\(s\)\nOUTPUT\(y\)\n([pq]) = NOT\(s\)\ny = BUFF\(\1\)\n$/);
  });

  test('one fault goes alone, and one that has a test is refused', async () => {
    const text = fs.readFileSync('examples/redundant.bench', 'utf8');
    expect((await improved(text, 'redundancy', { fault: 'both sa0' })).text).toBe(
      text.replace('both = AND(button, high)\n', '').replace(', both)', ')'),
    );
    await expect(improved(text, 'redundancy', { fault: 'both sa1' })).rejects.toThrow(
      'it has a test',
    );
    await expect(improved(text, 'redundancy', { fault: 'bth sa0' })).rejects.toThrow('both sa0');
  });

  test.each([
    consensus.replace('AND(a, b)', 'AND(a, b) # deliberate'),
    ...['(* keep *) and (c, a, b);', 'assign c = a & b; // Deliberate: a bridge'].map(
      (gate) =>
        `module m(input a, b, s, output y); wire c;\n${gate}\nassign y = a & s | b & ~s | c;\nendmodule`,
    ),
  ])('a marked gate is spared: %#', async (text) => {
    expect(await improved(text, 'redundancy')).toEqual({
      summary: expect.stringContaining('Still redundant'),
    });
  });

  test('Verilog keeps its forms, and loses the attributes and wires of what goes', async () => {
    const { text } = await improved(
      `module m(input a, b, output y, z, w);
  wire p, \\n/1 , q;
  (* src = "m.v:3" *)
  wire c;
  (* src = "m.v:4" *)
  assign c = a & b; // idle
  nand (\\n/1 , a, b);
  nand twin (q, b, a);
  or #1 last (y, a, c);
  assign p = ~(a & (a | b)), w = p;
  wire r = q & (q | \\n/1 );
  not (z, r);
endmodule`.replaceAll('\n', '\r\n'),
      'redundancy',
    );
    expect(text).toBe(
      `module m(input a, b, output y, z, w);
  wire p, \\n/1 ;
  nand (\\n/1 , a, b);
  buf #1 last (y, a);
  assign p = ~(a & (a | b)), w = p;
  wire r = \\n/1 ;
  not (z, r);
endmodule`.replaceAll('\n', '\r\n'),
    );
  });

  test('a library cell gives way to a smaller one under its name', async () => {
    const text = `module m(input a, b, c, output y);
  sky130_fd_sc_hd__a22oi_1 u1 (.A1(a), .A2(a), .B1(b), .B2(c), .Y(y), .VPWR(VPWR));
endmodule`;
    expect((await improved(text, 'redundancy')).text).toContain(
      'sky130_fd_sc_hd__a21oi_1 u1 (.Y(y), .B1(a), .A1(b), .A2(c), .VPWR(VPWR));',
    );
  });

  test('a module changes only if all its instances allow it', async () => {
    const design = (second) => `module m(input p, q, output o); and (o, p, q); endmodule
      module top(input a, b, output y, z); m u1 (a, a, y); m u2 (b, ${second}, z); endmodule`;
    expect((await improved(design('b'), 'redundancy')).text).toMatch(
      /^module m\(.*\); buf \(o, [pq]\); endmodule\n.*m u2/,
    );
    expect((await improved(design('a'), 'redundancy')).text).toBeUndefined();
  });

  test('logic that only a test mode hides, or that feeds a clock or a black box, stays', async () => {
    const text = `module m(input clk, a, b, test_mode, output reg q, output y, z);
      wire c, n; and (c, clk, b); or (y, a, test_mode); nor (n, a, b); ram u (.D(n), .Q(z));
      always @(posedge c) q <= a; endmodule`;
    expect((await improved(text, 'redundancy')).text).toBeUndefined();
  });

  test('logic before a clock goes only when its fault is named', async () => {
    const text = `module m(input a, b, s, d, output reg q, output y); wire t, c; and (t, a, b);
      assign c = a & s | b & ~s | t; assign y = c; always @(posedge c) q <= d; endmodule`;
    const options = { idealClock: true };
    expect((await improved(text, 'redundancy', options)).text).toBeUndefined();
    expect((await improved(text, 'redundancy', { ...options, fault: 't sa0' })).text).toContain(
      'assign c = (a & s) | (b & ~s);',
    );
  });

  test('out of time, nothing is offered', async () => {
    const end = Date.now() + 100;
    const monitor = { shouldStop: () => Date.now() > end, report: () => undefined };
    await expect(improved(commutedMultipliers(12), 'redundancy', {}, monitor)).rejects.toThrow(
      'did not end in time',
    );
  });
});

describe('blocking gates', () => {
  test.each([
    ['every-pin', 7, 7, 70],
    ['shared', 5, 7, 66],
    ['fewest', 5, 6, 64],
  ])(
    "in the style %s, Karimi's figure takes %i gates and %i inputs",
    async (style, cells, pins, total) => {
      const { before, after } = await improved(karimi[42], 'blocking-gates', { style });
      expect([after.cells - before.cells, after.pins - before.pins]).toEqual([cells, pins]);
      expect(after.faults).toMatchObject({ total, detected: total });
      expect((await improved(c17, 'blocking-gates', { style })).summary).toBe(
        'Adds 4 blocking gates and 4 test inputs.',
      );
    },
  );

  test('a multiplexer needs none, and new names avoid the old', async () => {
    expect((await improved(mux, 'blocking-gates')).text).toBeUndefined();
    const { testPins } = await improved(
      gates('test_block1', 'y', 'y = AND(test_block1, test_block1)'),
      'blocking-gates',
    );
    expect(testPins).toEqual({ test_block1_: 0, test_block2: 0 });
  });

  test('under a budget, only those that help go in', async () => {
    const { before, after } = await improved(karimi[42], 'blocking-gates', { budget: 4 });
    expect(after.pins - before.pins).toBeLessThanOrEqual(4);
    expect(after.faults.untestable).toBeLessThan(before.faults.untestable);
  });

  test.each(['fewest', 'every-pin'])('on random circuits, %s leaves no redundant fault', (style) =>
    onRandomCircuits('blocking-gates', { style }, async (text) =>
      expect(await withVerdict(text, 'redundant')).toEqual([]),
    ),
  );
});

describe('hazards', () => {
  test("Ajabnoor's example gains one term, whose three faults are deliberate", async () => {
    const original = gates(
      'x1 x2 x3',
      'f',
      'n1 = NOT(x1); n3 = NOT(x3); g = AND(x1, x2); h = AND(n1, n3); f = OR(g, h)',
    );
    const { text } = await improved(original, 'hazards');
    expect(text).toMatch(
      /f = OR\(g, h, f_steady\)\n[^]*f_steady = AND\((x2, n3|n3, x2)\) +# deliberate/,
    );
    expect(await hazardsOf(text)).toEqual([]);
    expect((await withVerdict(text, 'redundant')).sort()).toEqual([
      'f_steady sa0',
      'n3->f_steady sa0',
      'x2->f_steady sa0',
    ]);
    expect(await lint(text)).toMatchObject([
      {
        severity: 'info',
        message: expect.stringContaining('Deliberate redundancy: f_steady sa0 and 2 more'),
      },
    ]);
    expect((await improved(text, 'redundancy')).text).toBeUndefined();
  });

  test('a product of sums gains a sum', async () => {
    const { text } = await improved(
      gates('x1 x2 x3', 'y', 'n = NOT(x1); p = OR(x1, x2); q = OR(n, x3); y = AND(p, q)'),
      'hazards',
    );
    expect(text).toMatch(/y = AND\(p, q, y_steady\)\n[^]*y_steady = OR\(x[23], x[23]\)/);
  });

  test('an assignment takes its term in place, and a bus is named and left', async () => {
    const { text, notes } = await improved(
      `module m(input a, b, s, output y, output [1:0] z); wire c = a & s | b & ~s; assign y = c;
       assign z = {a, b} & {s, s} | {b, a} & ~{s, s}; endmodule`,
      'hazards',
    );
    expect(text).toContain('wire c = (a & s) | (b & ~s) | c_steady;');
    expect(notes[0]).toMatch(/^z\[1\] and z\[0\] may still glitch/);
  });

  test('a clock that flops and library cells make is repaired in the library', async () => {
    const original = `module m(input clk, a, b, d, output q);
      sky130_fd_sc_hd__dfxtp_1 f1 (.CLK(clk), .D(d), .Q(s));
      sky130_fd_sc_hd__nand2_1 g1 (.A(a), .B(s), .Y(p));
      sky130_fd_sc_hd__nand2b_1 g2 (.A_N(s), .B(b), .Y(r));
      sky130_fd_sc_hd__nand2_1 g3 (.A(p), .B(r), .Y(c));
      sky130_fd_sc_hd__dfxtp_1 f2 (.CLK(c), .D(d), .Q(q));
    endmodule`;
    const { text } = await improved(original, 'hazards', { net: 'c' });
    expect(text).toMatch(/sky130_fd_sc_hd__and2_1 c_steady_cell .*; \/\/ deliberate/);
    expect([
      (await hazardsOf(original, 'controls')).length,
      await hazardsOf(text, 'controls'),
    ]).toEqual([1, []]);
  });

  test('on random circuits, every hazard that is left is named', () =>
    onRandomCircuits(
      'hazards',
      {},
      async (text, { notes = [], summary }) => {
        for (const { net } of await hazardsOf(text))
          expect(notes[0] ?? summary).toMatch(new RegExp(`\\b${net}\\b.* may still glitch`));
      },
      12,
    ));
});

test.each(['bdd', 'kfdd'])('resynthesis from a %s keeps the function of random circuits', (style) =>
  onRandomCircuits('resynthesis', { style }, (_, { summary }) =>
    expect(summary).toMatch(new RegExp(`^Rebuilds .* ${style} node|^No cone holds`, 'i')),
  ),
);

test('line edits turn any text into any other', () => {
  const texts = fc
    .array(fc.constantFrom('a\n', 'b\n', 'c\r\n', 'd\n', 'e', '\n'))
    .map((lines) => lines.join(''));
  fc.assert(
    fc.property(texts, texts, (a, b) => applyEdits(a, lineEdits(a, b)) === b),
    { seed: 1 },
  );
});

describe('the command line', () => {
  test('prints a diff, and writes only the file that -o names', () => {
    const at = scratch({ 'in.bench': consensus });
    expect(stuckat('improve', '--fix', 'redundancy', at('in.bench')).stdout).toContain(
      '@@ -5,5 +5,4 @@\n n = NOT(s)\n p = AND(a, s)\n q = AND(b, n)\n-c = AND(a, b)\n-y = OR(p, q, c)\n+y = OR(p, q)\n',
    );
    expect(
      stuckatJson('improve', '--fix', 'redundancy', at('in.bench'), '-o', at('out.bench')),
    ).toMatchObject({
      changed: true,
      before: { redundantFaults: 3 },
      after: { redundantFaults: 0 },
    });
    expect(['in.bench', 'out.bench'].map((file) => fs.readFileSync(at(file), 'utf8'))).toEqual([
      consensus,
      mux,
    ]);
    const refused = stuckat(
      'improve',
      '--fix',
      'hazards',
      '--net',
      'no',
      at('in.bench'),
      '-o',
      at('in.bench'),
    );
    expect([refused.status, refused.stderr]).toEqual([1, "There is no net 'no'.\n"]);
    expect(fs.readFileSync(at('in.bench'), 'utf8')).toBe(consensus);
    expect(stuckat('improve', '--fix', 'redundancy', '--budget', '3', at('in.bench')).status).toBe(
      2,
    );
  });

  test('without a fix, it ranks them all', () => {
    const { rows, baseline } = stuckatJson(
      'improve',
      scratch({ 'in.bench': karimi[42] })('in.bench'),
      '--yield',
      '50',
    );
    const order = rows.map(({ fix }) => fix);
    expect(order.indexOf('redundancy')).toBeLessThan(order.indexOf('blocking-gates'));
    expect(rows[order.indexOf('blocking-gates')]).toMatchObject({
      coverage: [29 / 42, 1],
      addedPins: 6,
    });
    expect(baseline).toContain('69.04% leaves 193,092 bad chips');
    expect(defectLevel(0.5, 0.9)).toBeCloseTo(0.067, 3);
  });
});

test('the quick fixes make their diagnostics go', async () => {
  const text = `module m(input a, b, s, d, output reg q, output y, z, w);
    wire c, n, p, r, t, u, v;
    not (n, s); and (p, a, s); and (r, b, n); or (c, p, r);
    always @(posedge c) q <= d;
    and (t, a, d); or (y, a, t);
    nand (u, b, d); nand (v, d, b); xor (z, u, a); xor (w, v, s);
  endmodule`;
  const server = await openInServer(text);
  await server.diagnostics().toContainEqual(expect.objectContaining({ code: 'redundant-fault' }));
  for (const [rule, title] of [
    ['redundant-fault', 'Remove the redundant logic at t sa0…'],
    ['duplicate-gate', 'Merge the duplicate gate of v…'],
    ['static-hazard', 'Add the terms that stop c from glitching…'],
  ]) {
    const diagnostics = server
      .last('textDocument/publishDiagnostics')
      .diagnostics.filter(({ code }) => code === rule);
    const [action] = await server.ask('codeAction', {
      range: diagnostics[0].range,
      context: { diagnostics },
    });
    expect(action.title).toBe(title);
    const { fix, ...choices } = action.command.arguments[1];
    const after = (await improved(text, fix, choices)).text;
    expect((await lint(after)).map((found) => found.rule)).not.toContain(rule);
  }
});
