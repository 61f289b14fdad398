import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { taskOf } from '../../server/atpg/combinational/task';
import { faultNamed } from '../../server/atpg/explain/fault-names';
import { faultListsOf, simulated } from '../../server/atpg/inspection/inspection';
import { gradeByMethod } from '../../server/atpg/sequential/method-grading';
import { verdictNames } from '../../server/circuit/faults/fault';
import { ConcurrentSimulator } from '../../server/engines/simulate/methods/concurrent';
import { simulatorNames } from '../../server/engines/simulate/methods/method';
import { ParallelSimulator } from '../../server/engines/simulate/methods/parallel';
import { SerialSimulator } from '../../server/engines/simulate/methods/serial';
import { analyse, unwatched } from '../support/analyse';
import { bench, count, multiplierBench, s27 } from '../support/circuits';
import { scratch, stuckat, stuckatJson } from '../support/command-line';
import { faultsOf, verilogOf } from '../support/oracle';
import { machines, play, sighting } from '../support/sequence-oracle';

const methods = simulatorNames.slice(1);
const bitsOf = (text) => Uint8Array.from(text, (bit) => '01X'.indexOf(bit));
const vector = fc
  .array(fc.constantFrom(...'01010101X'), { minLength: 7, maxLength: 7 })
  .map((bits) => bits.join(''));
const names = (list) =>
  list
    .map((name) => name.replace(' sa', '/'))
    .sort()
    .join(' ');

test('every fault simulator equals plain simulation, with X, under any scan', () => {
  const cycle = fc.record({ bits: vector, loads: fc.boolean(), unloads: fc.boolean() });
  const given = fc.array(fc.array(cycle, { minLength: 1, maxLength: 6 }), {
    minLength: 1,
    maxLength: 3,
  });
  const property = fc.asyncProperty(machines({ unknowns: true }), given, async (machine, drawn) => {
    const { faults, circuit } = await analyse(verilogOf(machine));
    const { controls, observed } = circuit.network;
    const tests = drawn.map((cycles) =>
      cycles.map((each) => ({ ...each, bits: each.bits.slice(0, controls.length) })),
    );
    const sequences = tests.map((cycles) =>
      cycles.map((each) => ({
        ...each,
        pattern: bitsOf(each.bits),
        response: new Uint8Array(observed.length),
      })),
    );
    const scanned = Uint8Array.from(machine.flops, ({ isScanned }) => isScanned);
    const hasState = scanned.includes(0) || tests.some(({ length }) => length > 1);
    const expected = faultsOf(machine).map((fault) => {
      const seen = sighting(machine, tests, fault);
      return `${fault.name} ${seen === 'detected' || (hasState && seen) ? seen : 'aborted'}`;
    });
    // Uncollapsed, so that every line is injected.
    const targets = faults.classOf.map((_, fault) => faults.onLine(fault));
    const task = { ...taskOf(faults), targets, verdicts: new Uint8Array(targets.length) };
    for (const simulator of methods) {
      const { verdicts } = gradeByMethod(
        task,
        { simulator, scanned, sequences },
        undefined,
        unwatched,
      );
      const found = Array.from(
        verdicts,
        (verdict, fault) => `${faults.nameOf(fault)} ${verdictNames[verdict]}`,
      );
      expect(found.sort(), simulator).toEqual(expected.sort());
    }
  });
  return fc.assert(property, { seed: 19, numRuns: 50 });
});

async function listsOf(text, method, ...vectors) {
  const { nets, detected } = await faultListsOf(await analyse(text), {
    vectors,
    method,
    mostEach: 99,
  });
  const by = (part) => Object.fromEntries(nets.map((net) => [net.net, names(net[part])]));
  return { at: by('faults'), masked: by('masked'), detected: names(detected) };
}

describe('textbook examples', () => {
  const mourad = bench('a b c d e', 'u', [
    'f = AND(a, b)',
    'g = NOR(f, c)',
    'h = AND(c, d)',
    'i = OR(e, h)',
    'u = OR(g, i)',
  ]);

  test.each(methods)(
    '%s: 10010 detects b/1, f/1, g/0 and u/0, but c/1 cancels itself',
    async (simulator) => {
      const { faults } = await analyse(mourad);
      const sequences = [[{ pattern: bitsOf('10010'), response: bitsOf('1') }]];
      const { firstTest } = gradeByMethod(
        taskOf(faults),
        { simulator, scanned: new Uint8Array(), sequences },
        undefined,
        unwatched,
      );
      const detected = count(faults.count, (fault) =>
        firstTest[faults.classOf[fault]] === 0 ? faults.nameOf(fault) : [],
      );
      // The book leaves out faults on branches.
      expect(names(detected.flat())).toBe('b/1 c->g/1 f/1 g/0 u/0');
    },
  );

  test('the lists at each net of that circuit, and the bad gates that only concurrent simulation keeps', async () => {
    const [deductive, concurrent] = await Promise.all(
      ['deductive', 'concurrent'].map((method) => listsOf(mourad, method, '10010')),
    );
    expect(deductive.at).toMatchObject({
      f: 'b/1 f/1',
      g: 'b/1 c->g/1 c/1 f/1 g/0',
      h: 'c->h/1 c/1 h/1',
      i: 'c->h/1 c/1 e/1 h/1 i/1',
    });
    expect(concurrent.at).toEqual(deductive.at);
    expect(concurrent.masked).toMatchObject({ f: 'a/0', h: 'd/0', u: 'c->h/1 c/1 e/1 h/1 i/1' });
  });

  test('when a falls, bad gates converge and others diverge', async () => {
    const text = bench('a b', 'g', 'e = AND(a, b)', 'f = NOT(b)', 'g = OR(e, f)');
    const before = await listsOf(text, 'concurrent', '11');
    expect([before.at.e, before.detected]).toEqual(['a/0 b->e/0 b/0 e/0', 'a/0 b->e/0 e/0 g/0']);
    const after = await listsOf(text, 'concurrent', '11', '01');
    expect(after).toMatchObject({ at: { e: 'a/1 e/1' }, masked: { e: 'b->e/0 b/0', g: '' } });
    expect(after.detected).toBe('a/1 b->f/0 b/0 e/1 f/1 g/1');
  });

  test.each([SerialSimulator, ParallelSimulator])(
    'three faults give the words 1010 and 0010',
    async (Simulator) => {
      const text = bench('I1 I2', 'G1 O1', 'G1 = AND(I1, I2)', 'G2 = NOT(I2)', 'O1 = AND(G1, G2)');
      const {
        faults,
        circuit: { network },
      } = await analyse(text);
      const targets = Int32Array.from(['I2->G1 sa0', 'G2 sa1', 'I2 sa0'], (name) =>
        faults.onLine(faultNamed(faults, name)),
      );
      const seen = new Map();
      const good = new Simulator(network, targets, new Uint8Array(3)).cycle(
        bitsOf('11'),
        (fault, slot, value) => seen.set(`${fault} ${slot}`, value),
      );
      const words = Array.from(network.observed, (node, slot) =>
        count(4, (bit) => seen.get(`${bit - 1} ${slot}`) ?? good[node]).join(''),
      );
      expect(words).toEqual(['1010', '0010']);
    },
  );

  test('an AND of two ones takes both lists, and one of two zeros only what they share', async () => {
    const text = bench('I1', 'G3', 'G1 = NOT(I1)', 'G2 = NOT(I1)', 'G3 = AND(G1, G2)');
    expect((await listsOf(text, 'deductive', '0')).at.G3).toBe(
      'G1/0 G2/0 G3/0 I1->G1/1 I1->G2/1 I1/1',
    );
    expect((await listsOf(text, 'deductive', '1')).at.G3).toBe('G3/1 I1/0');
  });

  test('an event ripples on a gate at a time, and stops where nothing changes', async () => {
    const text = bench(
      'I1 I2 I3 I4',
      'O',
      'G1 = AND(I1, I2)',
      'G2 = AND(I3, I4)',
      'O = AND(G1, G2)',
    );
    const { nets, starts } = await simulate(text, ['1111', 'I1=0']);
    const events = nets.flatMap(({ name, times }) =>
      times.filter((time) => time >= starts[1]).map((time) => `${name}@${time - starts[1]}`),
    );
    expect(events.sort()).toEqual(['G1@1', 'I1@0', 'O@2']);
  });
});

test('concurrent simulation does no work where a vector changes nothing', async () => {
  const { faults, circuit } = await analyse(multiplierBench(3) + bench('t', 'u', 'u = NOT(t)'));
  const simulator = new ConcurrentSimulator(
    circuit.network,
    faults.target,
    new Uint8Array(faults.classCount),
  );
  const work = ['1011100', '1011100', '1011101'].map((bits) => {
    simulator.evaluations = 0;
    simulator.cycle(bitsOf(bits), () => undefined);
    return simulator.evaluations;
  });
  // The last is three good gates, and one bad gate for each of the two classes.
  expect([work[0] > 200, work[1], work[2]]).toEqual([true, 0, 5]);
});

test('grade gives the same report under a classical simulator', () => {
  const at = scratch({ 's27.bench': s27 });
  stuckat('atpg', at('s27.bench'), '--scan', 'none', '-o', at('tests.json'));
  const tests = JSON.parse(fs.readFileSync(at('tests.json'), 'utf8'));
  expect(tests.classes.detected).toBe(32);
  const graded = (simulator) =>
    stuckatJson(
      'grade',
      at('s27.bench'),
      '--tests',
      at('tests.json'),
      '--detections',
      '--simulator',
      simulator,
    );
  expect(graded('concurrent')).toEqual(graded('auto'));
});

async function simulate(text, vectors, options = {}) {
  return simulated(await analyse(text), { vectors, method: 'event', delays: [], ...options });
}

describe('logic simulation', () => {
  const mux = bench('s a b', 'y', 'n = NOT(s)', 'p = AND(s, a)', 'q = AND(n, b)', 'y = OR(p, q)');

  test('whatever the method and the delays, a machine settles as plain simulation says', () => {
    const timing = fc.constantFrom(
      { method: 'compiled' },
      {},
      { delays: ['3/1', 'g0=0'] },
      { delays: ['2/5'], isInertial: true },
    );
    const property = fc.asyncProperty(
      machines({ unknowns: true }),
      fc.array(vector, { minLength: 1, maxLength: 6 }),
      timing,
      async (machine, drawn, options) => {
        const { inputs, flops, outputs } = machine;
        const loaded = { ...machine, flops: flops.map((flop) => ({ ...flop, isScanned: true })) };
        const cycles = drawn.map((bits, at) => ({
          bits: bits.slice(0, inputs.length + flops.length),
          loads: at === 0,
        }));
        const vectors = cycles.map(({ bits, loads }) =>
          loads ? bits : bits.slice(0, inputs.length),
        );
        const { nets } = await simulate(verilogOf(machine), vectors, options);
        const settled = (at) =>
          outputs.map((output) => nets.find(({ name }) => name === output).settled[at]).join('');
        expect(cycles.map((_, at) => settled(at))).toEqual(
          play(loaded, cycles).map((shown) => shown.slice(0, outputs.length)),
        );
      },
    );
    return fc.assert(property, { seed: 20, numRuns: 100 });
  });

  test.each([
    [{}, [{ net: 'y', vector: 1, from: 6, to: 7, values: '101' }]],
    [{ delays: ['NOT=4'] }, [{ net: 'y', vector: 1, from: 9, to: 13 }]],
    [{ delays: ['p=2'] }, []],
    [{ delays: ['y=2'], isInertial: true }, []],
    [{ method: 'compiled' }, []],
  ])('a multiplexer under %j', async (options, glitches) => {
    expect((await simulate(mux, ['111', 's=0'], options)).glitches).toMatchObject(glitches);
  });

  test.each([
    [['11'], [], /has 2 values, but needs 3: s, a and b/],
    [['112'], [], /has '2', but the values are 0, 1 and X/],
    [['y=1'], [], /sets 'y', but only s, a and b can be set/],
    [['111'], ['NAND=2'], /'NAND', which is neither/],
    [['111'], ['1.5'], /must be like 2/],
  ])('%j with delays %j is refused', (vectors, delays, message) =>
    expect(simulate(mux, vectors, { delays })).rejects.toThrow(message),
  );

  test('the command prints values, glitches and fault lists', () => {
    const file = scratch({ 'mux.bench': mux })('mux.bench');
    const { stdout } = stuckat(
      'simulate',
      file,
      '--vector',
      '111',
      '--vector',
      '011',
      '--fault-lists',
      'deductive',
    );
    expect(stdout).toMatch(/output +y +1 +1\n[^]*y goes 1→0→1[^]*\nn +1 +s sa1, s->n sa1, n sa0\n/);
  });
});
