import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { blockedIn, hazardsIn, loopsOf, simulated } from '../../server/atpg/inspection/inspection';
import { matrixView } from '../../server/atpg/inspection/matrix-view';
import { evaluateNetwork } from '../../server/circuit/network';
import { gateGraph } from '../../server/circuit/testability/gate-graph';
import { reconvergenceOf } from '../../server/circuit/testability/reconvergence';
import { analyse, atpg, lint } from '../support/analyse';
import { bench, c17, multiplierBench } from '../support/circuits';
import { scratch, stuckatJson } from '../support/command-line';
import { allTestsIn, vectorsOf } from '../support/engines';
import { allPatterns, benchOf, circuits, detects, faultsOf, respond } from '../support/oracle';
import { acken, karimi } from '../support/textbook';

/** Names that nothing drives are the inputs. */
function circuit(text, outputs = 'y') {
  const gates = text.split('; ');
  const read = gates.flatMap((gate) => /\((.*)\)/.exec(gate)[1].split(','));
  const inputs = new Set(read.filter((name) => !gates.some((gate) => gate.startsWith(`${name}=`))));
  return bench([...inputs].sort().join(' '), outputs, gates);
}

const loopsIn = async (text) => loopsOf(await analyse(text), 999);
const blocked = async (text) => blockedIn(await analyse(text));
const hazardsOf = async (text, scope = 'outputs') =>
  hazardsIn(await analyse(text), scope, () => false);
const findings = async (rule, ...given) =>
  (await lint(...given)).filter((found) => found.rule === rule);
const ends = ({ loops }) => loops.map(({ stem, gate }) => `${stem}>${gate}`).sort();
const mux = circuit('n=NOT(s); p=AND(a,s); q=AND(b,n); y=OR(p,q)');
const figure16 = circuit('g1=AND(a,b); g2=OR(g1,c); g3=NOT(b); g4=AND(g3,e); y=AND(g2,d,g4)');

describe("Karimi's classes", () => {
  test.each([
    ['tree', '', circuit('p=AND(a,b); y=OR(p,c)')],
    ['tree', '', circuit('y=AND(a,b); z=OR(a,c)', 'y z')],
    ['simple', 's>y', mux],
    ['simple', 'b>y', figure16],
    [
      'nested',
      's>m t>y',
      circuit('n=NOT(s); p=AND(s,a); q=AND(n,b); u=AND(t,c); m=OR(p,q,u); w=OR(t,d); y=AND(m,w)'),
    ],
    [
      'totally nested',
      'e>m s>y',
      circuit('e=AND(s,t); n=NOT(e); p=AND(a,e); q=AND(b,n); m=OR(p,q); w=NAND(s,c); y=AND(m,w)'),
    ],
    ['connected', 's>y', circuit('n=NOR(s,a); m=OR(n,b); y=AND(s,m); z=NOT(m)', 'y z')],
    ['connected', '11>23 3>22', c17],
    [
      'general',
      'a>p a>y b>q b>y n>y',
      circuit('n=NAND(a,b); p=NAND(a,n); q=NAND(b,n); y=NAND(p,q)'),
    ],
    ['general', '13>10 2>10 2>8 4>10 4>12 9>12', karimi[42]],
  ])('%s, with the loops %s', async (name, loops, text) => {
    const report = await loopsIn(text);
    expect([report.class, ends(report).join(' ')]).toEqual([name, loops]);
  });

  test('blocking gates remove no loop, and paths are counted', async () => {
    expect(await loopsIn(karimi[43])).toMatchObject({ class: 'general', paths: '18' });
    expect((await loopsIn(acken[24])).paths).toBe('10');
  });

  test('a loop is a stem and a gate that no single line between them can part', () => {
    const property = fc.asyncProperty(circuits(), async (random) => {
      const edges = random.gates.flatMap(({ name, from }) => from.map((net) => ({ net, name })));
      const reaches = (stem, gate, cut) => {
        const reached = new Set([stem]);
        for (const edge of edges)
          if (reached.has(edge.net) && edge !== cut && edge.name !== cut) reached.add(edge.name);
        return reached.has(gate);
      };
      const gates = random.gates.map(({ name }) => name);
      const expected = [...new Set(edges.map(({ net }) => net))].flatMap((stem) =>
        gates
          .filter(
            (gate) =>
              gate !== stem &&
              [...edges, ...gates.filter((cut) => cut !== gate)].every((cut) =>
                reaches(stem, gate, cut),
              ),
          )
          .map((gate) => `${stem}>${gate}`),
      );
      expect(ends(await loopsIn(benchOf(random)))).toEqual(expected.sort());
    });
    return fc.assert(property, { seed: 1, numRuns: 60 });
  });

  test('out of budget, no class is claimed', async () => {
    const found = reconvergenceOf(gateGraph((await analyse(c17)).circuit), 9, 1);
    expect([found.circuitClass, found.isCounted]).toEqual([undefined, false]);
  });
});

describe('redundancy without search', () => {
  const short = ({ faults }) =>
    faults
      .map((name) => name.replace(' sa', '/'))
      .sort()
      .join(' ');

  test("finds the faults of Karimi's figures, and is not trapped by branches that block each other", async () => {
    const found = await blocked(karimi[42]);
    expect(short(found)).toBe(
      '1/0 1/1 13->8/0 2->7/0 2->7/1 3/0 3/1 4->8/0 4->8/1 7/0 7/1 8/0 9->10/0',
    );
    expect(found.constants).toEqual(['8 is 0 whether 2 is 0 or 1']);
    expect(short(await blocked(figure16))).toBe('a/0 a/1 b->g1/0 g1/0');
    expect(short(await blocked(circuit('p=NOT(s); q=NOT(s); y=OR(p,q)')))).toBe(
      'p/0 q/0 s->p/1 s->q/1',
    );
    expect((await blocked(circuit('n=NOT(s); y=AND(s,n,a)'))).faults).toHaveLength(6);
  });

  test('a clock reaches no output, and is not untestable for that', async () => {
    expect((await blocked(fs.readFileSync('examples/alu.v', 'utf8'))).faults).toEqual([]);
  });

  test('never names a fault that has a test', async () => {
    let named = 0;
    const property = fc.asyncProperty(circuits({ mostGates: 14 }), async (random) => {
      const { faults } = await blocked(benchOf(random));
      named += faults.length;
      const redundant = faultsOf(random).filter(
        (fault) =>
          faults.includes(fault.name) &&
          !allPatterns(random).some((bits) => detects(random, bits, fault)),
      );
      expect(redundant.map(({ name }) => name)).toEqual(expect.arrayContaining(faults));
    });
    await fc.assert(property, { seed: 2, numRuns: 40 });
    expect(named).toBeGreaterThan(200);
  });
});

describe("Acken's matrix", () => {
  const viewOf = async (text, withForks = false) =>
    matrixView((await analyse(text)).circuit, withForks);
  const latch = circuit('p=DFF(x3); q=DFF(y); x3=NAND(x1,q); y=NAND(x2,p)');

  test.each([
    [
      circuit('x4=NAND(x1,x2); x5=OR(x2,x3); y=NAND(x4,x5)'),
      false,
      '000222',
      '121110',
      /^6 × 6, 9 entries, density 0.25/,
    ],
    [acken[1], true, '00012122', '12111110', /^8 × 8, 11 entries, density 0.17/],
    [latch, false, '0022', '1111', /^4 × 6, 6 entries/],
    [
      circuit('p=DFF(y); g=NAND(d,c); h=NAND(c,p); y=NAND(g,h)'),
      false,
      '00222',
      '21111',
      /^5 × 8, 8 entries/,
    ],
  ])('has the published figures: %#', async (text, withForks, r, k, size) => {
    const { rows, text: summary } = await viewOf(text, withForks);
    expect([
      rows.map(({ entries }) => entries.length).join(''),
      rows.map(({ readers }) => readers).join(''),
    ]).toEqual([r, k]);
    expect(summary).toMatch(size);
  });

  test('an AND is stored inverted, and a flop is read from the cycle before', async () => {
    expect((await viewOf(acken[1])).rows.slice(3).map(({ equation }) => equation)).toEqual([
      'c·x1 + c·x2, inverted',
      'c·x2 + c·x3, inverted',
      'c·x4 + c·x5',
    ]);
    expect((await viewOf(latch)).rows.find(({ name }) => name === 'y').equation).toBe(
      'c·x2 + c·x3(t−1)',
    );
  });

  test('evaluated, it equals the gates, also in the cycle after', async () => {
    let compared = 0;
    const property = fc.asyncProperty(
      circuits(),
      fc.boolean(),
      fc.nat(),
      async (random, withForks, seed) => {
        const { network, netNode, wiring } = (await analyse(benchOf(random))).circuit;
        const { rows } = await viewOf(benchOf(random), withForks);
        const byName = (values) =>
          new Map(Array.from(netNode, (node, net) => [wiring.netName(net), values[node]]));
        const pattern = network.controls.map((_, at) => (seed >> at) & 1);
        const first = evaluateNetwork(network, Uint8Array.from(pattern));
        const next = pattern.map((bit, at) =>
          at < random.inputs.length
            ? bit ^ ((seed >> (at + 9)) & 1)
            : first[network.observed.at(at - pattern.length)],
        );
        const [before, now] = [first, evaluateNetwork(network, Uint8Array.from(next))].map(byName);
        const stored = [];
        for (const { name, isInput, isInverted, entries } of rows) {
          const term = ({ column, entry, isDelayed }) =>
            entry === 'u' ||
            (isDelayed
              ? before.get(rows[column].net) ^ rows[column].isInverted
              : stored[column]) === Number(entry === 'i');
          stored.push(isInput ? now.get(name) : Number(entries.some(term)));
          if (!now.has(name)) continue;
          compared++;
          expect(stored.at(-1) ^ isInverted, name).toBe(now.get(name));
        }
      },
    );
    await fc.assert(property, { seed: 4, numRuns: 100 });
    expect(compared).toBeGreaterThan(100);
  });

  test('equal rows are duplicate gates, and leave faults untestable', async () => {
    const text = circuit('x3=NAND(x1,x2); x4=NAND(x2,x1); y=OR(x3,x4)');
    expect(await findings('duplicate-gate', text)).toMatchObject([
      { at: 'x4', related: [{ at: 'x3' }] },
    ]);
    expect((await atpg(text)).testSet.faults).toMatchObject({ total: 18, untestable: 6 });
    const unlike = circuit(
      'p=NOT(a); q=NOT(a); m=MUX(a,b,c); n=MUX(a,c,b); r=AND(a,b); s=OR(a,b); y=XOR(p,q,m,n,r,s)',
    );
    expect(await findings('duplicate-gate', unlike)).toEqual([]);
  });
});

describe('static hazards', () => {
  const steps = ({ hazards }) =>
    hazards.map(({ net, level, source, conditions }) => `${net}=${level} ${source}: ${conditions}`);
  const gates = 'n1=NOT(x1); n3=NOT(x3); g=AND(x1,x2); h=AND(n1,n3)';
  const exampleA = circuit(`${gates}; y=OR(g,h)`);

  test("Ajabnoor's binary examples, and c17", async () => {
    expect(steps(await hazardsOf(exampleA))).toEqual(['y=1 x1: x2=1 x3=0']);
    expect(steps(await hazardsOf(circuit(`${gates}; c=AND(x2,n3); y=OR(g,h,c)`)))).toEqual([]);
    expect(
      steps(await hazardsOf(circuit('n=NOT(x1); p=OR(x1,x2); q=OR(n,x3); y=AND(p,q)'))),
    ).toEqual(['y=0 x1: x2=0 x3=0']);
    expect(steps(await hazardsOf(circuit('p=XOR(a,b); y=NOR(p,c)')))).toEqual([]);
    expect(steps(await hazardsOf(c17))).toEqual(['22=1 3: 1=1 2=1 6=1']);
    const [ofA, ofC17] = await Promise.all([exampleA, c17].map((text) => allTestsIn(text)));
    expect([0, 1].map((value) => vectorsOf(ofA(`g sa${value}`).cubes).join(' '))).toEqual([
      '110 111',
      '001 011 100 101',
    ]);
    expect([0, 1].map((value) => ofC17(`11 sa${value}`).count)).toEqual(['18', '6']);
  });

  test('they are exactly the steps that ternary simulation finds', async () => {
    let listed = 0;
    const property = fc.asyncProperty(circuits({ mostGates: 12 }), async (random) => {
      const output = random.gates.findLast(({ from }) => from.length > 1)?.name;
      fc.pre(output !== undefined);
      const probed = { ...random, outputs: [output] };
      const sources = [...random.inputs, ...random.flops.map(({ name }) => name)];
      const { hazards } = await hazardsOf(benchOf(probed));
      for (const bits of allPatterns(random)) {
        sources.forEach((source, at) => {
          if (bits[at] === '1') return;
          const [low, high, moving] = [...'01X'].map(
            (value) => respond(probed, bits.slice(0, at) + value + bits.slice(at + 1))[0],
          );
          const row = hazards.find((each) => each.source === source && each.level === Number(low));
          const holds = (literal) =>
            !literal || bits[sources.indexOf(literal.slice(0, -2))] === literal.at(-1);
          const isListed =
            row?.conditions.some((condition) => condition.split(' ').every(holds)) ?? false;
          if (isListed) listed++;
          if (isListed || row?.hasAllConditions !== false)
            expect(isListed).toBe(low === high && moving === 'X');
        });
      }
    });
    await fc.assert(property, { seed: 5, numRuns: 80 });
    expect(listed).toBeGreaterThan(0);
  });

  const clocked = (
    logic,
  ) => `module top (s, a, b, d, q); input s, a, b, d; output reg q; wire c, n, p, r;
    ${logic}
    always @(posedge c) q <= d;
    endmodule`;
  const switched = clocked('not (n, s); and (p, s, a); and (r, n, b); or (c, p, r);');

  test('the rule watches clocks, and other nets only when asked', async () => {
    expect(await findings('static-hazard', switched)).toMatchObject([
      {
        at: 'c',
        message:
          'c, which drives the clock of q, can glitch from 1 to 0 when s changes while a=1 and b=1.',
        related: [{ at: 's' }, {}, {}, {}],
      },
    ]);
    expect(await findings('static-hazard', mux)).toEqual([]);
    expect(await findings('static-hazard', mux, { hazardScope: 'outputs' })).toHaveLength(1);
  });

  test('the step that is given makes the clock glitch in simulation', async () => {
    const [{ vectors }] = (await hazardsOf(switched, 'controls')).hazards;
    const { glitches } = await simulated(await analyse(switched), {
      vectors,
      method: 'event',
      delays: [],
    });
    expect(glitches).toMatchObject([{ net: 'c', values: '101' }]);
  });

  test('a library cell makes no glitch of its own, but passes on a race between its pins', async () => {
    const cell = (pins) => `sky130_fd_sc_hd__mux2_1 m (${pins}, .S(s), .X(c));`;
    expect(steps(await hazardsOf(clocked(cell('.A0(a), .A1(b)')), 'controls'))).toEqual([]);
    const racing = clocked(`sky130_fd_sc_hd__inv_1 i (.A(s), .Y(n)); ${cell('.A0(n), .A1(b)')}`);
    expect(steps(await hazardsOf(racing, 'controls'))).toEqual(['c=1 s: b=1']);
  });

  test('a cone past the budget is named, and never passed as clean', async () => {
    const settings = {
      hazardScope: 'outputs',
      severities: { 'redundant-fault': 'off' },
      mostPerRule: 1,
    };
    expect((await findings('static-hazard', multiplierBench(8), settings))[0].message).toMatch(
      /not analysed for hazards/,
    );
  });
});

test('inspect reports the class, the loops and the hazards of the outputs', () => {
  expect(stuckatJson('inspect', scratch({ 'mux.bench': mux })('mux.bench'))).toMatchObject({
    reconvergence: { class: 'simple', loops: [{ stem: 's', gate: 'y' }] },
    untestable: { faults: [] },
    hazards: [{ net: 'y', source: 's', conditions: ['a=1 b=1'], racing: ['n', 'p', 'q'] }],
    unanalysed: [],
  });
});
