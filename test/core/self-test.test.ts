import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { coneInputs } from '../../server/dft/bist/ring';
import { misrStep, lfsrStates, isPrimitive, primitivePolynomial } from '../../server/base/lfsr';
import { soundAnalysis } from '../support/analyse';
import { bench, c17, count, s27 } from '../support/circuits';
import { scratch, stuckat, stuckatJson } from '../support/command-line';
import { benchOf, circuits } from '../support/oracle';
import { benchMachines, selfTested } from '../support/self-test';

const bitsOf = ({ signature, signatureNets }) =>
  parseInt(signature, 16).toString(2).padStart(signatureNets.length, '0');

describe("Luo's registers", () => {
  test('the generator of x^3 + x + 1 passes seven states, and takes no seed of 0', () => {
    const polynomial = primitivePolynomial(3);
    expect(polynomial).toEqual({ width: 3, low: 0b011 });
    const states = Array.from(lfsrStates(polynomial, 0b111, 8), (state) =>
      count(3, (stage) => (state >> stage) & 1).join(''),
    );
    expect(states.join(' ')).toBe('111 011 001 100 010 101 110 111');
    expect(() => lfsrStates(polynomial, 0, 8)).toThrow('starts at 0');
  });

  test('a signature is the remainder, and 7 of 255 error streams alias', () => {
    const polynomial = { width: 5, low: 0b10101 };
    const signatureOf = (stream) =>
      count(8, (at) => (stream >> (7 - at)) & 1).reduce(
        (sum, bit) => misrStep(polynomial, sum, bit),
        0,
      );
    expect(signatureOf(0b11110101)).toBe(0b10100);
    const faulty = count(255, (error) => signatureOf(0b11110101 ^ (error + 1)));
    expect(faulty.filter((signature) => signature === 0b10100)).toHaveLength(7);
    expect(isPrimitive(polynomial)).toBe(false);
  });

  test('each polynomial gives the full period', () => {
    for (let width = 3; width <= 14; width++)
      expect(new Set(lfsrStates(primitivePolynomial(width), 1, 2 ** width)).size).toBe(
        2 ** width - 1,
      );
  });
});

/** The good signature and those under the faults, from clocking the emitted text. */
function signaturesOf({ text, report }, faults = []) {
  const { style, setUpCycles, cycles, signatureNets } = report;
  // A fault that stops a shift may keep a cell at X for ever, where a real one holds some bit.
  const machines = benchMachines(text, faults, style === 'chains' ? cycles % 2 : 'X');
  if (style === 'chains') {
    machines.clock(
      Object.fromEntries(text.match(/(?<=^INPUT\().*(?=\))/gm).map((name) => [name, 0])),
    );
    machines.clock({ self_test: 1 }, cycles - 1);
    expect(machines.bits(['self_test_done'])[0]).toBe('0');
    machines.clock({ self_test: 1 }, 4);
    const signatures = machines.bits(signatureNets.toReversed());
    machines.bits(['self_test_done', 'self_test_pass']).forEach((pins, machine) => {
      expect(pins, faults[machine - 1]).toBe(signatures[machine] === bitsOf(report) ? '11' : '10');
    });
    return signatures;
  }
  machines.clock({ self_test_b0: 0, self_test_b1: 0 }, setUpCycles);
  machines.clock({ self_test_b0: 1, self_test_b1: 1 }, cycles);
  const signatures = count(faults.length + 1, () => '');
  for (const stage of signatureNets.keys()) {
    machines.clock({ self_test_b0: 0, self_test_b1: 1 }, Math.sign(stage));
    machines.bits(['self_test_scan_out']).forEach((bit, machine) => (signatures[machine] += bit));
  }
  return signatures;
}

/** Around chains, faults go by the design's own names, and an input is read through a gate. */
function nameIn({ text, report }, fault) {
  const [, net, reader] = /^(\S+)->(\S+) /.exec(fault) ?? [];
  if (report.style === 'circular' || !text.includes(`INPUT(${net})`)) return fault;
  const [, from] = new RegExp(`^${reader} = \\w+\\((.*)\\)`, 'm').exec(text);
  return fault.replace(
    net,
    from.split(', ').find((name) => name.startsWith(`${net}_core`)),
  );
}

function checkFates(made, { mayAlias = () => false } = {}) {
  const { detected, aliased, untestable } = made.report.classes;
  const faults = [...detected, ...aliased, ...untestable];
  const [good, ...faulty] = signaturesOf(
    made,
    faults.map((fault) => nameIn(made, fault)),
  );
  expect(good).toBe(bitsOf(made.report));
  const differs = (signature) => [...signature].some((bit, at) => bit !== 'X' && bit !== good[at]);
  const wrong = faults.filter(
    (fault, at) => differs(faulty[at]) !== at < detected.length && !mayAlias(fault),
  );
  expect(wrong, made.text).toEqual([]);
}

/** Without a net on two pins of one gate, whose branches would share a name. */
const plainCircuits = circuits({ mostGates: 12 }).map((circuit) => ({
  ...circuit,
  gates: circuit.gates.map((gate) => ({ ...gate, from: [...new Set(gate.from)] })),
}));

test.each(['chains', 'circular'])(
  '%s: each fault does to the signature what the report says',
  async (style) => {
    for (const [seed, circuit] of fc.sample(plainCircuits, { seed: 4, numRuns: 3 }).entries())
      checkFates(await selfTested(benchOf(circuit), { style, seed, patterns: 35, width: 20 }));
  },
);

test('a short register aliases exactly the faults that are listed', async () => {
  let aliased = 0;
  for (const [text, options] of [
    [c17, { patterns: 70 }],
    [s27, { patterns: 33, maxLength: 2 }],
    [s27, { patterns: 20, style: 'circular' }],
  ]) {
    const made = await selfTested(text, { ...options, width: 3 });
    // Errors in a shift are not followed, so those on the chains may alias unseen.
    const isOnChain = (fault) => /^(G[567]|scan_)/.test(fault) && !options.style;
    checkFates(made, { mayAlias: isOnChain });
    aliased += made.report.classes.aliased.length;
  }
  expect(aliased).toBeGreaterThan(5);
});

test('it uses the chains that a netlist has, though they invert and differ in length', async () => {
  const cell = (name, data, link) => [
    `${name} = DFF(${name}d)`,
    `${name}d = OR(${name}f, ${name}s)`,
    `${name}f = AND(${data}, run)`,
    `${name}s = AND(${link}, scan_en)`,
  ];
  const text = bench(
    'a b scan_en si0 si1',
    'so0 so1 y',
    ['run = NOT(scan_en)', 'np = NOT(p)', 'so0 = BUF(r)', 'ni = NOT(si1)', 'so1 = NOT(s)'],
    ['u = XOR(a, r)', 'v = NAND(b, p, s)', 'w = OR(q, a)', 'y = XOR(v, w)'],
    ...[cell('p', 'u', 'si0'), cell('q', 'v', 'np'), cell('r', 'w', 'q'), cell('s', 'y', 'ni')],
  );
  const made = await selfTested(text, { hold: { scan_en: 0 } });
  expect(made.report.chains).toEqual([['p', 'q', 'r'], ['s']]);
  expect(made.report.testPins).toEqual({ self_test: 0 });
  checkFates(made);
});

test('the ring of s27 clears in 00 and shifts in 01, and no cell follows one that feeds it', async () => {
  const { circuit } = await soundAnalysis(s27);
  expect(coneInputs(circuit).map(({ size }) => size)).toEqual([6, 6, 3]);
  const { text, report } = await selfTested(s27, { style: 'circular', width: 4 });
  expect(report.testPins).toEqual({ self_test_b0: 1, self_test_b1: 0 });
  // G5 and G6 feed each other, and G7 feeds both.
  expect(report.chains[0].join(' ')).toMatch(/^G[56] G[56] G7$|^G[56] G7 G[56]$/);
  const ring = [...report.chains[0], ...report.signatureNets];
  const machines = benchMachines(text);
  machines.clock({ self_test_b0: 0, self_test_b1: 0 });
  expect(machines.bits(ring)).toEqual(['0000000']);
  for (const bit of [1, 1, 0, 1, 0, 0, 1])
    machines.clock({ self_test_b0: 0, self_test_b1: 1, self_test_scan_in: bit });
  expect(machines.bits(ring)).toEqual(['1001011']);

  const original = benchMachines(s27);
  const nets = ['G5', 'G6', 'G7', 'G17'];
  for (const vector of [0b0100, 0b1000, 0b0010, 0b1101, 0b0001, 0b0110, 0b1010]) {
    const levels = Object.fromEntries(count(4, (bit) => [`G${bit}`, (vector >> (3 - bit)) & 1]));
    original.clock(levels);
    machines.clock({ ...levels, self_test_b0: 1, self_test_b1: 0 });
    expect(machines.bits(nets)[0]).toMatch(new RegExp(original.bits(nets)[0].replaceAll('X', '.')));
  }
  expect(original.bits(nets)[0]).not.toContain('X');
});

test('resistant faults come with the points that cure them, and top-up tests take the rest', async () => {
  const inputs = count(16, (bit) => `a${bit}`);
  const halves = [0, 1, 2, 3].map(
    (part) => `p${part} = AND(${inputs.slice(4 * part, 4 * part + 4).join(', ')})`,
  );
  const text = bench(inputs.join(' '), 'y', halves, 'y = AND(p0, p1, p2, p3)');
  const { report } = await selfTested(text, { patterns: 600 });
  expect(report.classes.resistant).toContain('y sa0');
  expect(report.testPoints.flatMap(({ cures }) => cures)).toContain('y sa0');
  expect(report.faults.detected + report.topUp.detected).toBe(report.faults.total);
  expect(report.curve.at(-1)).toEqual({ patterns: 600, detected: report.faults.detected });
  const cured = await selfTested(text, { patterns: 600, testPoints: 8 });
  expect(cured.report.classes.detected).toContain('y sa0');
  expect(cured.report.faults.resistant).toBeLessThan(report.faults.resistant / 2);
  checkFates(cured);
});

describe('refusals', () => {
  const module = (body) =>
    `module m (input clk, a, b, output y, z);\n  reg q;\n  always @(posedge clk) q <= z;\n  assign z = a ^ b ^ q;\n${body}\nendmodule\n`;
  test.each([
    [
      '  wire w;\n  ram memory (.A(a), .Q(w));\n  assign y = w & q;',
      /design.v:6:3: .* X .*black box memory/,
    ],
    ['  reg l;\n  always @* if (a) l <= b;\n  assign y = l;', /design.v:6:3: .* X .*the latch l/],
    ['  bufif1 (y, a, b);', /design.v:5:\d+: .* X .*three-state net y/],
    ['  assign y = clk;', /design.v:1:\d+: .* X .*the clock clk/],
    [
      '  reg f;\n  always @(negedge clk) f <= a;\n  assign y = f;',
      /design.v:6:3: .* f takes the falling/,
    ],
  ])('%s', async (body, message) => {
    for (const style of ['chains', 'circular'])
      await expect(selfTested(module(body), { style })).rejects.toThrow(message);
  });

  test('an output with an X can be left out', async () => {
    const { report } = await selfTested(module('  bufif1 (y, a, b);'), { ignore: ['y'] });
    expect(report.signature).toMatch(/^[\da-f]{8}$/);
    await expect(selfTested(c17, { ignore: ['y'] })).rejects.toThrow('no output y');
  });

  test('an unscanned flop is named', async () => {
    await expect(selfTested(s27, { exclude: ['G7'] })).rejects.toThrow(
      /bench:8:1: .* from the flop G7/,
    );
  });
});

test('the command writes the netlist, and top-up tests that fit it', async () => {
  const at = scratch({ 's27.bench': s27.replaceAll('G14', 'self_test') });
  const report = stuckatJson(
    'bist',
    at('s27.bench'),
    '--patterns',
    '3',
    '-o',
    at('out.bench'),
    '--top-up',
    at('more.json'),
  );
  expect(report.testPins).toEqual({ self_test2: 0, scan_enable: 0 });
  expect(report.cycles).toBe(15);
  expect(JSON.parse(fs.readFileSync(at('more.json'), 'utf8')).tests).toHaveLength(
    report.topUp.tests,
  );
  const graded = stuckatJson(
    'grade',
    at('out.bench'),
    '--hold',
    'self_test2=0',
    '--tests',
    at('more.json'),
  );
  expect(graded.faults.detected).toBeGreaterThan(report.topUp.detected);
  await expect(selfTested(fs.readFileSync(at('out.bench'), 'utf8'))).rejects.toThrow(
    'has a self-test already',
  );
  expect(stuckat('bist', at('s27.bench'), '--testbench', at('s27.bench')).status).toBe(2);
});
