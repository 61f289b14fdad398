import fs from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { accessOf } from '../../server/circuit/scan/access';
import { cheapestLinking } from '../../server/circuit/scan/ordering';
import { planChains } from '../../server/circuit/scan/planning';
import { insertChecked } from '../../server/dft/checked/scan-insertion';
import { drcFixesFor } from '../../server/dft/drc/fixes';
import { readPlacement } from '../../server/service/formats/def';
import { Program } from '../../server/service/formats/tester/program';
import { analyse, lint, opened, simulatorOf, testsFor } from '../support/analyse';
import { bench, count, s27 } from '../support/circuits';
import { allPatterns, benchOf, circuits, faultsOf, respond } from '../support/oracle';

async function inserted(text, options = {}) {
  const source = await opened(text, options);
  const { analysis } = source;
  const plan = planChains(analysis.scan, options);
  const { files, summary } = await insertChecked(source, {
    plan,
    drcFixes: drcFixesFor(analysis, options.fix ?? []),
  });
  return { plan, summary, text: files[0].text };
}

/** `.bench` text as the plain simulator of the tests wants it. */
function parsed(text) {
  const named = (keyword) =>
    [...text.matchAll(new RegExp(`${keyword}\\((.+)\\)`, 'g'))].map(([, name]) => name);
  const all = [...text.matchAll(/^(\S+) = (\w+)\((.*)\)/gm)].map(([, name, type, from]) => ({
    name,
    type: type.replace('BUFF', 'BUF'),
    from: from.split(', '),
  }));
  const flops = all.filter(({ type }) => type === 'DFF');
  const gates = new Set();
  const add = (net) => {
    const gate = all.find(({ name, type }) => name === net && type !== 'DFF');
    if (gate && !gates.has(gate)) gates.add((gate.from.forEach(add), gate));
  };
  all.forEach(({ name }) => add(name));
  return { inputs: named('INPUT'), outputs: named('OUTPUT'), flops, gates: [...gates], fixed: {} };
}

/** Plays the tester's cycles from an unknown state, and says whether every expected bit comes. */
function passes(circuit, cycles, fault) {
  let state = 'X'.repeat(circuit.flops.length);
  return cycles.every(({ inputs, outputs }) => {
    const response = respond(
      circuit,
      inputs.slice(0, circuit.inputs.length).replaceAll('X', '0') + state,
      fault,
    );
    state = response.slice(outputs.length);
    return [...outputs].every((bit, at) => bit === 'X' || bit === response[at]);
  });
}

test('on random circuits, insertion keeps the function, and the tester sees every fault that is called detected', async () => {
  const withFlops = fc
    .tuple(circuits({ mostGates: 10 }), fc.array(fc.nat(1000), { minLength: 1, maxLength: 3 }))
    .map(([circuit, picks]) => ({
      ...circuit,
      flops: [
        ...circuit.flops,
        ...picks.map((pick, at) => ({
          name: `r${at}`,
          from: [
            [...circuit.gates, ...circuit.flops][
              pick % (circuit.gates.length + circuit.flops.length)
            ].name,
          ],
        })),
      ],
    }));
  const choices = fc.record({
    maxLength: fc.integer({ min: 1, max: 4 }),
    order: fc.constantFrom('time', 'logic'),
    holdsOne: fc.boolean(),
    holdsEnable: fc.boolean(),
  });
  await fc.assert(
    fc.asyncProperty(withFlops, choices, async (original, { holdsOne, holdsEnable, ...limits }) => {
      const exclude = holdsOne && original.flops.length > 1 ? [original.flops[0].name] : [];
      const { text } = await inserted(benchOf(original), { ...limits, exclude });
      const circuit = parsed(text);
      const [inputs, outputs] = [original.inputs.length, original.outputs.length];
      const added = circuit.inputs.length - inputs;
      for (const bits of allPatterns(original)) {
        const response = respond(
          circuit,
          `${bits.slice(0, inputs)}0${'1'.repeat(added - 1)}${bits.slice(inputs)}`,
        );
        expect(response.slice(0, outputs) + response.slice(circuit.outputs.length)).toBe(
          respond(original, bits),
        );
      }
      const { analysis, testSet, results } = await testsFor(text, {
        effort: 'fast',
        hold: holdsEnable ? { scan_enable: 0 } : {},
      });
      expect(testSet.scanCells).toHaveLength(original.flops.length - exclude.length);
      const cycles = [...new Program(accessOf(analysis.scan, analysis.scanned), testSet).vectors()];
      expect(passes(circuit, cycles)).toBe(true);
      const { faults } = analysis;
      const claimed = new Set(
        [...faults.classOf.keys()]
          .filter((fault) => [1, 2].includes(results.verdicts[faults.classOf[fault]]))
          .map((fault) => faults.nameOf(fault)),
      );
      const isPlain = ({ name }, _, all) => all.filter((other) => other.name === name).length === 1;
      expect(
        faultsOf(circuit)
          .filter(isPlain)
          .filter((fault) => claimed.has(fault.name) && passes(circuit, cycles, fault)),
      ).toEqual([]);
    }),
    { seed: 3, numRuns: 60 },
  );
});

test('functional paths save multiplexers in each of the cases of beneficial scan', async () => {
  const flops = ['e = DFF(de)', 'c = DFF(dc)', 'a = DFF(da)', 'd = DFF(dd)', 'b = DFF(a)'];
  const gates = [
    'da = AND(u, v)',
    'dc = OR(b, u)',
    'dd = XOR(c, v)',
    'ns = NOT(s)',
    'm1 = AND(s, d)',
    'm0 = AND(ns, u)',
    'de = OR(m1, m0)',
  ];
  const { plan, summary, text } = await inserted(bench('u v s', 'e', flops, gates), {
    order: 'logic',
  });
  expect(plan.chains[0].cells.join('')).toBe('abcde');
  expect(summary).toMatch(/^1 multiplexer, 3 gates and 1 inverter; 4 links/);
  const simulate = await simulatorOf(text);
  // In: u, v, s, the enable and the scan-in, then e, c, a, d and b.
  for (const free of count(8, (value) => value.toString(2).padStart(3, '0')))
    expect(simulate(`${free} 11 00011`).slice(2)).toBe('11100');
  expect((await inserted(s27, { order: 'logic' })).plan.chains[0].cells.join(' ')).toContain(
    'G5 G6',
  );
});

test('the cheapest linking is the best of all orders for a few cells, and a true order for many', () => {
  const savings = (cells) =>
    fc
      .array(
        fc.record({
          from: fc.nat(cells - 1),
          to: fc.nat(cells - 1),
          saved: fc.constantFrom(1.5, 2.5),
        }),
        { maxLength: 3 * cells },
      )
      .map((links) => [
        ...new Map(
          links
            .filter(({ from, to }) => from !== to)
            .map((link) => [`${link.from} ${link.to}`, link]),
        ).values(),
      ]);
  const orders = (cells) =>
    cells.length < 2
      ? [cells]
      : cells.flatMap((cell) =>
          orders(cells.filter((other) => other !== cell)).map((rest) => [cell, ...rest]),
        );
  const worth = (order, links) =>
    links.reduce(
      (sum, { from, to, saved }) => sum + (order[order.indexOf(from) + 1] === to ? saved : 0),
      0,
    );
  const all = orders([0, 1, 2, 3, 4]);
  fc.assert(
    fc.property(
      savings(5),
      (links) =>
        worth(cheapestLinking(5, links), links) ===
        Math.max(...all.map((order) => worth(order, links))),
    ),
    { seed: 1 },
  );
  fc.assert(
    fc.property(savings(30), (links) => new Set(cheapestLinking(30, links)).size === 30),
    { seed: 1 },
  );
});

const twoClocks = `module m (input one, two, d, output y);
  reg [2:0] a, b; reg c, e;
  always @(posedge one) a <= {a[1:0], d};
  always @(negedge one) c <= d;
  always @(posedge two) b <= {3{d}};
  always @(negedge two) e <= d;
  assign y = ^{a, b, c, e};
endmodule`;

test.each([
  [{}, ['one↓1 two↓1 one↑3 two↑3']],
  [{ chains: 2 }, ['one↓1 two↓1 one↑2', 'one↑1 two↑3']],
  [{ mix: 'edges' }, ['one↓1 one↑3', 'two↓1 two↑3']],
  [{ mix: 'none', maxLength: 2 }, ['one↓1', 'two↓1', 'one↑2', 'one↑1', 'two↑2', 'two↑1']],
  [{ mix: 'none', chains: 3 }, /keep 4 clock edges apart takes at least as many/],
  [
    { mix: 'edges', chains: 3, maxLength: 2 },
    /with 2 clocks kept apart, do not fit in 3 chains of at most 2. Allow 4 chains, or a length of 4/,
  ],
  [{ chains: 2, sharePorts: true }, /Too few inputs/],
  [{ order: 'wire' }, /give a DEF/],
])('two clocks with %j', async (limits, expected) => {
  const { scan } = await analyse(twoClocks);
  if (expected instanceof RegExp) return expect(() => planChains(scan, limits)).toThrow(expected);
  const runs = ({ clocks }) =>
    clocks
      .map(({ clock, edge, length }) => clock + (edge === 'rising' ? '↑' : '↓') + length)
      .join(' ');
  expect(planChains(scan, limits).chains.map(runs)).toEqual(expected);
});

test('chains between clocks get lock-up latches, and one without them is flagged', async () => {
  const { text, summary } = await inserted(twoClocks);
  expect(summary).toContain('2 lock-up latches');
  const flagged = async (netlist) =>
    (await lint(netlist)).filter(({ rule }) => /lock|chain|latch/.test(rule));
  expect(await flagged(text)).toEqual([]);
  const bare = text
    .replace(/stuckat_latch \w+ \(\.Q\((\w+)\), \.D\((.*?)\).*/g, 'assign $1 = $2;')
    .replace(/module stuckat_latch[^]*/, '');
  expect((await flagged(bare)).map(({ rule }) => rule)).toEqual([
    'missing-lock-up',
    'missing-lock-up',
  ]);
});

test('a capture never races between two clocks', async () => {
  const text =
    'module m (input one, two, d, output y); reg p, q; always @(posedge one) p <= d; always @(posedge two) q <= p; assign y = q; endmodule';
  const simulate = await simulatorOf(text);
  // In: whether one pulses, d, p and q.
  expect([simulate('1 0 10'), simulate('0 0 10')]).toEqual(['00X', '011']);
  expect((await testsFor(text)).testSet.faults).toMatchObject({ untestable: 0, aborted: 0 });
});

test('a placement orders the cells along the shortest wire', async () => {
  const places = [3, 0, 4, 1, 5, 2];
  const { scan } = await analyse(
    bench(
      'd',
      'd',
      places.map((_, at) => `q[${at}] = DFF(d)`),
    ),
  );
  const def = (lines) =>
    readPlacement({
      path: 'p.def',
      text: `UNITS DISTANCE MICRONS 1000 ;\nCOMPONENTS 6 ;\n${lines.join('\n')}`,
    });
  const lines = places.map(
    (x, at) => `- q\\[${at}\\] dff + SOURCE DIST\n + PLACED ( ${1000 * x} 50 ) N ; # a comment`,
  );
  const order = planChains(
    scan,
    { order: 'wire' },
    def([...lines, 'END COMPONENTS']),
  ).chains[0].cells.map((cell) => places[cell[2]]);
  expect(['012345', '543210']).toContain(order.join(''));
  expect(() => def(lines)).toThrow('p.def:2:1: These COMPONENTS have no END');
  expect(() => def(['- q dff + FIXED ( 1 x ) N ;'])).toThrow("p.def:3:1: The place of 'q'");
  expect(() =>
    planChains(scan, { order: 'wire' }, def([...lines.slice(1), 'END COMPONENTS'])),
  ).toThrow("'q[0]' is not among");
});

test('names, comments, hierarchy and line ends stay, and only instances that differ get a copy of their module', async () => {
  const original = fs.readFileSync('test/fixtures/hierarchy.v', 'utf8').replaceAll('\n', '\r\n');
  const { text } = await inserted(original);
  for (const kept of ['// two bits', '/* keep this */', '\\odd.name ', 'pair second (.clk(clk)'])
    expect(text).toContain(kept);
  expect([/[^\r]\n/.test(text), text.includes('pair_scan')]).toEqual([false, false]);
  const partial = await inserted(original, { exclude: ['second/*'] });
  expect(partial.text).toMatch(/module pair_scan1 /);
  expect((await testsFor(partial.text, { effort: 'fast' })).testSet.scanCells).not.toContain(
    'second/q[0]',
  );
});

test('library flops become their scan twins, and new cells get the supplies', async () => {
  const { text } = await inserted(`module m (input clk, d, VPWR, VGND, output y);
    sky130_fd_sc_hd__dfxtp_2 a (.CLK(clk), .D(d), .Q(n), .VPWR(VPWR), .VGND(VGND));
    sky130_fd_sc_hd__dfxbp_1 b (.CLK(n), .D(d), .Q_N(y), .VPWR(VPWR), .VGND(VGND));
  endmodule`);
  expect(text).toContain(
    'sky130_fd_sc_hd__sdfxtp_2 a (.CLK(clk), .D(d), .Q(n), .VPWR(VPWR), .VGND(VGND), .SCD(scan_in_0), .SCE(scan_enable));',
  );
  expect(text).toMatch(
    /mux2_1 \w+ \(\.X\(n_test\), \.S\(test_mode\), \.A0\(n\), \.A1\(clk\), \.VPWR\(VPWR\), \.VGND\(VGND\)\)/,
  );
  expect((await testsFor(text)).testSet).toMatchObject({
    hold: { test_mode: 1 },
    scanCells: ['a', 'b'],
  });
});

const design = (body) =>
  `module m (input clk, a, b, output y); reg p, q; assign y = q; always @(posedge clk) p <= a; ${body} endmodule`;

test.each([
  ['gated-clock', 'wire g = clk & p; always @(posedge g) q <= b;'],
  [
    'gated-clock',
    'wire g; sky130_fd_sc_hd__dlclkp_1 u (.CLK(clk), .GATE(p), .GCLK(g)); always @(posedge g) q <= b;',
  ],
  ['divided-clock', 'always @(posedge p) q <= b;'],
  ['data-clock', 'wire g = p & ~q; always @(posedge g) q <= b;'],
  ['logic-reset', 'wire r = p; always @(posedge clk or posedge r) if (r) q <= 0; else q <= b;'],
  ['mixed-edges', 'always @(negedge clk) q <= p;'],
  ['latch', 'always @(p or b) if (p) q = b;'],
  ['shift-contention', 'wire t; bufif1 (t, a, p); bufif1 (t, b, q); always @(posedge clk) q <= t;'],
  [
    'x-source',
    'wire [1:0] t; ram u (.address({a, p}), .data(t)); wire n = t[0] | t[1] | b; always @(posedge clk) q <= n;',
  ],
])('%s says what it costs, and its fix cures it', async (rule, body) => {
  const found = async (text) => (await lint(text)).filter((diagnostic) => diagnostic.rule === rule);
  expect((await found(design(body))).map(({ message }) => message)).toEqual([
    expect.stringMatching(/\d faults?|corrupt/),
  ]);
  const source = await opened(design(body));
  const { files } = await insertChecked(source, { drcFixes: drcFixesFor(source.analysis, [rule]) });
  expect(await found(files[0].text)).toEqual([]);
});

test('a clock as data is flagged; a decoded bus and a reset from a port are not', async () => {
  const rules = async (body) => (await lint(design(body))).map(({ rule }) => rule);
  expect(await rules('wire d = clk & p & b; always @(posedge clk) q <= d;')).toContain(
    'clock-as-data',
  );
  expect(
    await rules(
      'wire t; bufif1 (t, a, p); bufif0 (t, b, p); always @(posedge clk or negedge b) if (!b) q <= 0; else q <= t;',
    ),
  ).toEqual([]);
});

const chained = (
  second = '.CLK(clk), .SCD(n)',
  more = '',
) => `module m (input clk, shift, in, d, output out, y);
  sky130_fd_sc_hd__sdfxtp_1 a (.CLK(clk), .SCD(in), .SCE(shift), .D(d), .Q(p));
  sky130_fd_sc_hd__inv_1 i (.A(p), .Y(n));
  sky130_fd_sc_hd__sdfxtp_1 b (${second}, .SCE(shift), .D(p), .Q(q));
  sky130_fd_sc_hd__sdfxtp_1 c (.CLK(clk), .SCD(q), .SCE(shift), .D(n), .Q(out));
  ${more || 'assign y = d;'}
endmodule`;

test('existing chains are traced with their inversions, and a flop that they disturb is X', async () => {
  const { analysis, testSet } = await testsFor(
    chained(undefined, 'sky130_fd_sc_hd__dfxtp_1 loose (.CLK(clk), .D(d), .Q(y));'),
  );
  expect(planChains(analysis.scan)).toMatchObject({
    existing: true,
    scanEnable: { shift: 1 },
    chains: [
      {
        scanIn: 'in',
        scanOut: 'out',
        cells: ['a', 'b', 'c'],
        inverted: ['b', 'c'],
        invertsOut: true,
      },
    ],
  });
  expect([
    testSet.scanCells,
    testSet.size.flops,
    new Set(testSet.tests.map(({ cycles }) => cycles[0].out[1])),
  ]).toEqual([['a', 'b', 'c'], 4, new Set('X')]);
});

test.each([
  [".CLK(clk), .SCD(1'b0)", '', ['a: its output reaches neither', 'b: its data is always 0']],
  [
    '.CLK(clk), .SCD(y)',
    'assign y = n & d;',
    ['a: its output reaches neither', 'b: its data comes from the logic of y'],
  ],
  ['.CLK(p), .SCD(n)', '', ['b: its clock comes from the flop a']],
  ['.CLK(y), .SCD(n)', 'assign y = ~clk;', ['b: it captures on the falling edge after a']],
])('a break is reported at its cell: %s', async (pins, more, expected) => {
  const found = (await lint(chained(pins, more))).filter(({ rule }) => rule === 'chain-break');
  expect(found.map(({ message }) => message)).toEqual(
    expected.map((text) => expect.stringContaining(`breaks at ${text}`)),
  );
  expect(found.at(-1).line).toBe(4);
});

test('a stuck clock of an unscanned flop is found by a test, and not credited to the chain test', async () => {
  const text =
    'module m (input clk, r, d, output reg q); always @(posedge clk or posedge r) if (r) q <= 0; else q <= d; endmodule';
  const { codes, faults } = (await testsFor(text, { scan: 'none', effort: 'fast' })).testSet;
  expect(codes).toMatchObject({ DS: faults.total, DI: 0 });
});
