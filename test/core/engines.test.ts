import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { methodNames } from '../../server/atpg/classical/engine';
import { freeLines } from '../../server/atpg/classical/fan';
import { Outcome } from '../../server/engines/solve/circuit-solver';
import { atpg, netNamed, soundAnalysis } from '../support/analyse';
import { bench, c17, commutedMultipliers, count, multiplierBench } from '../support/circuits';
import { allTestsIn, attemptsOf, explain, incomplete, vectorsOf } from '../support/engines';
import { allPatterns, benchOf, circuits, detects, faultsOf, verilogOf } from '../support/oracle';
import { acken, comparator, ex63, fullAdder, karimi, schneider } from '../support/textbook';

const complete = methodNames.filter((engine) => !incomplete.includes(engine));

describe.each([
  { unknowns: false, textOf: benchOf },
  { unknowns: true, textOf: verilogOf },
])('on random circuits, with unknown values: $unknowns', ({ unknowns, textOf }) => {
  test('every engine and the set of all tests agree with exhaustive simulation, and only the incomplete ones abort', () =>
    fc.assert(
      fc.asyncProperty(circuits({ unknowns }), async (circuit) => {
        const attempt = await attemptsOf(textOf(circuit));
        const allTests = await allTestsIn(textOf(circuit));
        const all = faultsOf(circuit);
        const patterns = allPatterns(circuit);
        const wrong = [];
        // The pins of a gate that reads one net twice have one name.
        for (const fault of all.filter(
          ({ name }) => all.filter((f) => f.name === name).length === 1,
        )) {
          const tests = patterns.filter((bits) => detects(circuit, bits, fault));
          const isTestable = tests.length > 0;
          const { cubes, count, probability } = allTests(fault.name);
          const claimed = [vectorsOf(cubes), count, probability].join();
          if (claimed !== [tests, tests.length, tests.length / patterns.length].join())
            wrong.push(`all tests of ${fault.name}: ${claimed}`);
          for (const engine of methodNames) {
            const { outcome, bits } = attempt(engine, fault.name);
            const isRight =
              outcome === Outcome.Found
                ? detects(circuit, bits, fault)
                : incomplete.includes(engine)
                  ? outcome === Outcome.GaveUp
                  : outcome === Outcome.Impossible && !isTestable;
            if (!isRight) wrong.push(`${engine} ${fault.name} ${outcome} ${bits}`);
          }
        }
        expect(wrong).toEqual([]);
      }),
      { seed: 7, numRuns: 16 },
    ));
});

test('learning stays right where it has to go on during the search', async () => {
  const text = commutedMultipliers(3);
  const [{ verdictOf }, attempt] = await Promise.all([
    atpg(text, { effort: 'fast' }),
    attemptsOf(text),
  ]);
  for (const [engine, restart] of [
    ['socrates', 'learn before each decision'],
    ['recursive', 'learn to depth 1'],
  ]) {
    const found = attempt.names.map(
      (name) => ['detected', 'redundant', 'aborted'][attempt(engine, name).outcome],
    );
    expect(found).toEqual(attempt.names.map((name) => verdictOf[name]));
    expect((await explain(text, 'differs sa0', engine)).story).toContain(restart);
  }
});

test('a test may need an error that dies out on its way', async () => {
  const attempt = await attemptsOf(
    bench(
      'a b c',
      'y',
      'n = NAND(a, b)',
      'p = XOR(a, n, c)',
      'one = XNOR(p, p)',
      'q = XNOR(a, n)',
      'y = XOR(one, q)',
    ),
  );
  for (const engine of complete) {
    for (const name of attempt.names)
      expect(attempt(engine, name).outcome, `${engine} ${name}`).toBe(attempt('sat', name).outcome);
  }
});

describe('the methods differ', () => {
  test('PODEM backtracks where FAN implies', async () => {
    const attempt = await attemptsOf(ex63);
    expect(attempt('podem', 'l sa0').backtracks).toBeGreaterThan(0);
    expect(attempt('fan', 'l sa0')).toMatchObject({ outcome: Outcome.Impossible, decisions: 0 });
    expect(attempt('podem', 'c sa0').backtracks).toBeGreaterThan(0);
    expect(attempt('fan', 'c sa0')).toMatchObject({ outcome: Outcome.Found, backtracks: 0 });
  });

  test('only learning settles a fault without search', async () => {
    // p needs a, and q needs its complement, but each has a choice of gates to show that.
    const text = bench('a b c d e', 'y', [
      ...['n = NOT(a)', 'p1 = AND(a, b)', 'p2 = AND(a, c)', 'p = OR(p1, p2)'],
      ...['q1 = AND(n, d)', 'q2 = AND(n, e)', 'q = OR(q1, q2)', 'y = AND(p, q)'],
    ]);
    const attempt = await attemptsOf(text);
    for (const engine of ['d', 'podem', 'fan', 'split'])
      expect(attempt(engine, 'y sa0').backtracks, engine).toBeGreaterThan(0);
    for (const engine of ['socrates', 'recursive'])
      expect(attempt(engine, 'y sa0')).toMatchObject({ outcome: Outcome.Impossible, decisions: 0 });
    expect((await explain(text, 'p sa0', 'socrates')).story).toContain(
      'a=1 and n=0, learned to follow from p=1',
    );
    expect((await explain(text, 'p sa0', 'recursive')).story).toMatch(
      'Every way to get p=1 ends in a conflict',
    );
  });

  test("no single path works in Schneider's circuit", async () => {
    const attempt = await attemptsOf(schneider);
    for (const engine of complete) expect(attempt(engine, 'x6 sa0').bits, engine).toBe('0000');
    for (const engine of incomplete) {
      const { status, story } = await explain(schneider, 'x6 sa0', engine);
      expect(status).toBe('aborted');
      expect(story).toContain('No single path works');
    }
    expect((await explain(schneider, 'x6 sa0', 'd')).path).toEqual(['x6', 'x9', 'x10', 'x12']);
  });

  test('SPLIT sees an error cancel in parity gates, whatever their values', async () => {
    const attempt = await attemptsOf(
      bench(
        'a b c d e',
        'y',
        'p = XOR(a, b)',
        'q = XOR(p, c)',
        'r = XOR(a, d)',
        's = XOR(r, e)',
        'y = XOR(q, s)',
      ),
    );
    expect(attempt('split', 'a sa0')).toMatchObject({ outcome: Outcome.Impossible, decisions: 0 });
    expect(attempt('d', 'a sa0').backtracks).toBeGreaterThan(8);
  });

  test('a search that may not backtrack aborts, and calls nothing untestable for it', async () => {
    const [free, bound] = await Promise.all(
      [10_000, 0].map((limit) => attemptsOf(multiplierBench(3), limit)),
    );
    for (const engine of ['d', 'podem', 'fan', 'split', 'four-state']) {
      const needing = free.names.filter((name) => free(engine, name).backtracks > 0);
      expect(needing.length, engine).toBeGreaterThan(0);
      for (const name of needing) expect(bound(engine, name).outcome).toBe(Outcome.GaveUp);
    }
  });
});

describe("Acken's examples", () => {
  test.each([
    [18, 'x4 sa0', '010', ['x9 sa1', 'x11 sa0']],
    [19, 'x9 sa0', '00111XX', ['x12 sa1', 'x13 sa0']],
    [21, 'x5 sa1', '100', ['x7 sa1', 'n7 sa0', 'x8 sa1']],
    [1, 'x4 sa0', '110', ['x6 sa0']],
  ])('in figure %i the matrix gives %s the test %s', async (figure, fault, bits, alsoDetects) => {
    expect(await explain(acken[figure], fault, 'matrix')).toMatchObject({
      test: { in: bits },
      alsoDetects,
    });
  });

  test.each(complete)('%s proves the untestable faults of figure 21', async (engine) => {
    const attempt = await attemptsOf(acken[21]);
    const untestable = attempt.names.filter(
      (name) => attempt(engine, name).outcome === Outcome.Impossible,
    );
    expect(untestable).toHaveLength(8);
    expect(untestable).toEqual(expect.arrayContaining(['x4 sa1', 'x5 sa0']));
  });

  test('the Boolean difference gives a stem and its branches different tests', async () => {
    const allTests = await allTestsIn(acken[1]);
    expect(
      ['x2', 'x2->x4', 'x2->x5'].map((site) => vectorsOf(allTests(`${site} sa1`).cubes)),
    ).toEqual([
      ['001', '100', '101'],
      ['100', '101'],
      ['001', '101'],
    ]);
    expect((await allTestsIn(acken[19]))('x9 sa0').count).toBe('9');
  });

  test("every net of Yau and Tang's circuit has its number of tests", async () => {
    const allTests = await allTestsIn(acken[24]);
    const counts = count(16, (index) =>
      [0, 1].map((value) => allTests(`x${index + 1} sa${value}`).count).join('/'),
    );
    expect(counts.join(' ')).toBe(
      '3/3 3/3 1/1 1/1 3/3 3/3 9/3 3/1 9/3 0/9 16/3 0/9 3/9 3/16 3/9 61/3',
    );
  });
});

describe("Karimi's examples", () => {
  test('path tests alone cover the rewritten circuit within the bound of 32', async () => {
    const [attempt, allTests] = await Promise.all([attemptsOf(karimi[43]), allTestsIn(karimi[43])]);
    const holds = (name, bits) => {
      const tests = new Set(vectorsOf(allTests(name).cubes));
      return vectorsOf([bits]).every((vector) => tests.has(vector));
    };
    const vectors = [];
    for (const name of attempt.names) {
      const matches = (bits) =>
        allTests(name).cubes.some((cube) => new RegExp(cube.replaceAll('X', '.')).test(bits));
      if (vectors.some(matches)) continue;
      vectors.push(attempt('paths', name).bits.replaceAll('X', '0'));
      expect(matches(vectors.at(-1))).toBe(true);
    }
    expect(attempt.names).toHaveLength(64);
    expect(vectors.length).toBeLessThanOrEqual(32);
    const printed = {
      '4 sa1': '1XX0XX100011',
      '17 sa0': 'XXX0XX11001X',
      '4 sa0': 'XXX110XXX10X',
      '3 sa0': '1111XX100010',
    };
    for (const [name, bits] of Object.entries(printed)) expect(holds(name, bits), name).toBe(true);
  });

  test('before the rewrite, the four paths into gate 8 are false', async () => {
    for (const [fault, start] of [
      ['1 sa0', '1 → 8'],
      ['4->8 sa0', '4 → 8'],
      ['3 sa0', '3 → 7 → 8'],
      ['2->7 sa0', '2 → 7 → 8'],
    ]) {
      const { status, story } = await explain(karimi[42], fault, 'paths');
      expect(status).toBe('aborted');
      expect(story).toMatch(new RegExp(`the path ${start}[ →\\d]* is false`));
    }
    // The thesis credits X1X110 with this fault, but its error flips a side input and cancels.
    expect(vectorsOf((await allTestsIn(karimi[42]))('5 sa0').cubes)).not.toContain('010110');
  });
});

describe("Civelek's examples", () => {
  test('FAN finds the free lines of ex63, and exactly its redundant faults', async () => {
    const { analysis, verdicts, testSet } = await atpg(ex63, { engine: 'fan' });
    const isFree = freeLines(analysis.circuit.network);
    const free = [...'abcdefhklqmnorps'].filter(
      (net) => isFree[analysis.circuit.netNode[netNamed(analysis, net)]],
    );
    expect(free.join('')).toBe('abcdefhk');
    expect([testSet.faults.total, testSet.classes.total]).toEqual([44, 23]);
    expect(
      verdicts
        .filter(([, verdict]) => verdict !== 'detected')
        .map((pair) => pair.join(' '))
        .sort(),
    ).toEqual(
      ['c->l sa0', 'd->l sa0', 'e->o sa1', 'l sa0', 'o sa0'].map((name) => `${name} redundant`),
    );
    const attempt = await attemptsOf(ex63);
    expect(['1100110', '1101110', '1110110']).toEqual(
      expect.arrayContaining(vectorsOf([attempt('fan', 'h sa1').bits])),
    );
  });

  test.each([
    [22, c17],
    [26, fullAdder],
    [98, comparator],
  ])('FAN alone detects all %i classes', async (classes, text) => {
    const attempt = await attemptsOf(text);
    expect((await soundAnalysis(text)).faults.classCount).toBe(classes);
    expect(attempt.names.filter((name) => !attempt('fan', name).bits)).toEqual([]);
  });
});

test("Kantipudi's example: from all ones, one input excites the fault and another lets it out", async () => {
  const { test: found, story } = await explain(c17, '19 sa1', 'four-state');
  expect(found).toMatchObject({ in: '10011', out: '01' });
  expect(story).toContain(
    'with 3=1, 6=1 and 7=1, and 1 on every other input.\n19=1 does not excite',
  );
  expect(story).toContain('Keep the inputs behind the fault at 3=0, 6=1 and 7=1');
  expect(story).toContain('2=0, the only way to get 16=1');
});

test('a cone past the BDD budget is said to be so, and never to have no tests', async () => {
  const tests = (await allTestsIn(multiplierBench(8), 2000))('a0 sa0');
  expect(tests).toEqual({
    isKnown: false,
    text: expect.stringContaining('past the budget of 2,000 BDD nodes'),
  });
  const { status, story } = await explain(multiplierBench(12), 'n700 sa0', 'bdd', {
    backtracks: 0,
  });
  expect(status).toBe('aborted');
  expect(story).toContain('past the budget');
});

test('the number of tests is exact beyond what a number holds', async () => {
  const inputs = count(80, (index) => `i${index}`);
  const allTests = await allTestsIn(bench(inputs.join(' '), 'y', `y = OR(${inputs.join(', ')})`));
  expect(allTests('y sa0')).toMatchObject({ count: String(2n ** 80n - 1n), hasAllCubes: true });
  expect(allTests('y sa1')).toMatchObject({ count: '1', probability: 2 ** -80 });
});
