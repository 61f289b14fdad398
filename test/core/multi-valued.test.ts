import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { hazardsIn, simulated, testsOfLine } from '../../server/atpg/inspection/inspection';
import { analyse, lint } from '../support/analyse';
import { bench, count } from '../support/circuits';
import { scratch, stuckat, stuckatJson } from '../support/command-line';
import { openInServer } from '../support/language-client';
import {
  fiveValuedHazards,
  innerLine,
  levelBench,
  ternaryHazards,
  ternaryLines,
} from '../support/levels';

const testsOf = async (text, line) => testsOfLine(await analyse(text), line);
const hazardsOf = async (text) => hazardsIn(await analyse(text), 'outputs', () => false);
const allVectors = (radix, width) =>
  count(radix ** width, (value) => value.toString(radix).padStart(width, '0'));

/** A sum of terms such as `1·x[0,1] y[2,2]`, at one vector. */
function valueOf(terms, radix, names, vector) {
  const termValue = (term) => {
    const windows = [...term.matchAll(/(\w+)\[(\d),(\d)\]/g)];
    const fits = windows.every(
      ([, name, low, high]) =>
        vector[names.indexOf(name)] >= low && vector[names.indexOf(name)] <= high,
    );
    return fits ? Number(/^\d/.exec(term)?.[0] ?? radix - 1) : 0;
  };
  return Math.max(0, ...terms.map(termValue));
}
const tableOf = (terms, radix, names) =>
  allVectors(radix, names.length).map((vector) => valueOf(terms, radix, names, vector));
const vectorsIn = ({ terms }, radix, names) =>
  allVectors(radix, names.length).filter((vector) => valueOf(terms, radix, names, vector) > 0);
const xs = ['x1', 'x2', 'x3'];

describe("Ajabnoor's examples", () => {
  test('each stuck value of a ternary line has its own tests', async () => {
    const [i, j] = await Promise.all(['i', 'j'].map((line) => testsOf(ternaryLines, line)));
    const sets = ({ stuck }) => stuck.map((set) => vectorsIn(set, 3, ['x', 'y']).join(' '));
    expect([sets(i), sets(j)]).toEqual([
      ['20', '10', '10'],
      ['22', '12 22', '12'],
    ]);
    expect([i, j].map(({ stuck }) => stuck[2].sameAs)).toEqual([1, undefined]);
  });

  test('a five-valued line is observable on 49 vectors, which not all stuck values share', async () => {
    const { stuck, derivatives } = await testsOf(innerLine, 'g');
    expect(stuck.map((set) => set.count)).toEqual(['21', '48', '49', '29', '49']);
    expect(derivatives[0].count).toBe('49');
  });

  const ternary = levelBench(
    3,
    'x1 x2 x3',
    'f',
    `k = CONST(1); a = LIT(x1, 1, 1); b = LIT(x2, 0, 1); nb = NOT(b); c = LIT(x3, 2, 2)
    d = LIT(x1, 0, 0); e = LIT(x3, 0, 0); t1 = AND(k, a, b); t2 = AND(nb, c); t3 = AND(d, e); f = OR(t1, t2, t3)`,
  );
  const minterms = Object.entries({
    2: [45, 46, 49, 70, 71, 74, 120, 121, 124],
    3: [77, 78, 79, 82, 83, 84, 87, 88, 89, 92, 93, 94, 97, 98, 99],
    4: count(15, (at) => 10 + at),
  }).flatMap(([level, numbers]) =>
    numbers.map((number) => [level, ...number.toString(5).padStart(3, '0')]),
  );
  const listed = levelBench(
    5,
    'x1 x2 x3',
    'f',
    [
      ...count(5, (k) => [
        `k${k} = CONST(${k})`,
        ...xs.map((x) => `${x}_${k} = LIT(${x}, ${k}, ${k})`),
      ]).flat(),
      ...minterms.map(([k, a, b, c], at) => `m${at} = AND(k${k}, x1_${a}, x2_${b}, x3_${c})`),
      `f = OR(${minterms.map((_, at) => `m${at}`)})`,
    ].join(';'),
  );
  const binary = levelBench(
    2,
    'x1 x2 x3 x4',
    'f',
    'a = OR(x1, x2); b = NAND(x2, x3); c = NAND(x1, x4); f = AND(a, b, c)',
  );

  test.each([
    ['b', ternary, 3, ['1·x1[1,1]', 'x3[2,2]']],
    ['a', ternary, 3, ['1·x2[0,1] x3[1,2]', '1·x2[0,1] x1[1,2]']],
    ['x1_3', listed, 5, ['3·x1[1,4] x3[2,4]', '3·x1[0,0] x2[0,1] x3[2,4]']],
    ['x1', binary, 2, ['x2[0,0] x4[0,0]', 'x2[1,1] x3[0,0] x4[1,1]']],
  ])('the derivative by %s', async (line, text, radix, printed) => {
    const [{ terms }] = (await testsOf(text, line)).derivatives;
    const names = radix === 2 ? [...xs, 'x4'] : xs;
    expect(tableOf(terms, radix, names)).toEqual(tableOf(printed, radix, names));
    expect(terms).toHaveLength(printed.length);
  });

  test('the ternary circuit has three dips, and nine pairs of lines that cut its races', async () => {
    const { hazards, cutLines } = await hazardsOf(ternaryHazards);
    expect(hazards).toMatchObject([
      { steps: '3', text: 'z can dip to 0 from 2 when x1 steps between 0 and 1 within x2[0,0].' },
    ]);
    const letters = { 'q->g': 'c', 'q->h': 'd', 'q->j': 'e' };
    const covers = cutLines.map((lines) =>
      lines
        .map((line) => letters[line] ?? line)
        .sort()
        .join(''),
    );
    expect(covers.sort().join(' ')).toBe('ch dg eg eh gh gi gj hi hj');
  });

  test('the five-valued circuit has 16 hazards, of which the published repair leaves 12', async () => {
    const steps = [];
    const tables = [];
    for (const text of fiveValuedHazards) {
      const { hazards } = await hazardsOf(text);
      steps.push(
        [0, 1, 2, 3].map((level) =>
          hazards.reduce((sum, row) => sum + (row.level === level ? Number(row.steps) : 0), 0),
        ),
      );
      const options = { vectors: allVectors(5, 3), method: 'compiled', delays: [] };
      const { nets } = await simulated(await analyse(text), options);
      tables.push(nets.find(({ role }) => role === 'output').settled);
    }
    expect(steps).toEqual([
      [4, 6, 5, 1],
      [0, 6, 5, 1],
      [0, 0, 0, 0],
    ]);
    expect(new Set(tables).size).toBe(1);
    expect([...'0123'].map((level) => tables[0].split(level).length - 1)).toEqual([76, 18, 26, 5]);
  });
});

test('the tests of every line equal a plain simulation of the faulty circuit', () => {
  const gate = fc.record({
    type: fc.constantFrom('MIN', 'MAX', 'NAND', 'NOR', 'LIT', 'CONST'),
    picks: fc.array(fc.nat(99), { minLength: 3, maxLength: 3 }),
  });
  const property = fc.asyncProperty(
    fc.integer({ min: 2, max: 4 }),
    fc.array(gate, { minLength: 2, maxLength: 8 }),
    fc.nat(99),
    async (radix, picked, choice) => {
      const [nets, top] = [[...xs], radix - 1];
      const gates = picked.map(({ type, picks }, at) => {
        const from = [...new Set(picks.map((pick) => nets[pick % nets.length]))].slice(
          0,
          { LIT: 1, CONST: 0 }[type],
        );
        const numbers = picks
          .slice(1)
          .map((pick) => pick % radix)
          .sort()
          .slice(0, { LIT: 2, CONST: 1 }[type] ?? 0);
        nets.push(`g${at}`);
        return { name: `g${at}`, type, from, numbers };
      });
      const outputs = nets.slice(-2);
      const lines = [
        ...nets,
        ...outputs.map((net) => `${net}->OUTPUT`),
        ...gates.flatMap(({ name, from }) => from.map((net) => `${net}->${name}`)),
      ];
      const line = lines[choice % lines.length];
      const respond = (vector, stuck) => {
        const at = (name, value) => (name === line ? (stuck ?? value) : value);
        const values = Object.fromEntries(xs.map((x, index) => [x, at(x, Number(vector[index]))]));
        for (const {
          name,
          type,
          from,
          numbers: [low, high],
        } of gates) {
          const inputs = from.map((net) => at(`${net}->${name}`, values[net]));
          const [MIN, MAX] = [Math.min(...inputs), Math.max(...inputs)];
          values[name] = at(
            name,
            {
              MIN,
              MAX,
              NAND: top - MIN,
              NOR: top - MAX,
              CONST: low,
              LIT: MIN >= low && MIN <= high ? top : 0,
            }[type],
          );
        }
        return outputs.map((net) => at(`${net}->OUTPUT`, values[net])).join();
      };
      const text = gates
        .map(({ name, type, from, numbers }) => `${name} = ${type}(${[...from, ...numbers]})`)
        .join(';');
      const { stuck } = await testsOf(
        levelBench(radix, xs.join(' '), outputs.join(' '), text),
        line,
      );
      stuck.forEach((set, value) => {
        const expected = allVectors(radix, 3).filter(
          (vector) => respond(vector) !== respond(vector, value),
        );
        expect([vectorsIn(set, radix, xs), set.count, set.example]).toEqual([
          expected,
          String(expected.length),
          expected[0],
        ]);
      });
    },
  );
  return fc.assert(property, { seed: 3, numRuns: 100 });
});

test('a cone past the budget is not analysed, and never said to be clean', async () => {
  const inputs = count(30, (at) => `x${at}`);
  const wide = levelBench(5, inputs.join(' '), 'y', `y = MIN(${inputs})`);
  expect(await testsOf(wide, 'x0')).toMatchObject({
    isKnown: false,
    text: expect.stringMatching(/^Not analysed/),
  });
  expect((await lint(wide, { hazardScope: 'outputs' })).at(-1).message).toMatch(
    /^y was not analysed/,
  );
});

test.each([
  [levelBench(3, 'a', 'y', 'y = LIT(a, 1, 3)'), '3', /high end must be a number from 1 to 2/],
  [levelBench(3, 'a', 'y', 'y = LIT(a, 2, 1)'), '1', /from 2 to 2/],
  [levelBench(3, 'a', 'y', 'k = CONST(a); y = MIN(a, k)'), 'a', /constant must be a number/],
  [levelBench(3, 'a', 'y', 'y = LIT(a, 1)'), 'LIT', /two ends of a window/],
  [levelBench(3, 'a', 'y', 'y = DFF(a)'), 'DFF', /not a gate of a multi-valued/],
  [levelBench(3, 'a', 'y', 'y = MIN(a, y)'), 'y', /loop|itself/],
  [levelBench(11, 'a', 'y', 'y = LIT(a, 1, 1)'), '11', /from 2 to 10/],
  [bench('a', 'y', 'y = NOT(a)', 'RADIX(3)'), 'RADIX', /before the first gate/],
  [bench('a', 'y', 'y = LIT(a, 1, 1)'), 'LIT', /RADIX\(3\)/],
])('one mistake gives one error at its place: %#', async (text, at, message) => {
  const errors = (await lint(text, { hazardScope: 'all' })).filter(
    ({ severity }) => severity === 'error',
  );
  expect(errors).toMatchObject([{ at, message: expect.stringMatching(message) }]);
});

test('a command either answers in all the values, or says that it cannot', () => {
  const file = scratch({ 'e.bench': ternaryHazards })('e.bench');
  for (const command of ['atpg', 'scoap']) {
    const { status, stdout, stderr } = stuckat(command, file, '--json');
    expect([status, stdout, stderr]).toEqual([
      1,
      '',
      expect.stringMatching(/e.bench:1:1: .*has 3 values/),
    ]);
  }
  expect(stuckatJson('lint', file).diagnostics.map(({ rule }) => rule)).toEqual(['multi-valued']);
  expect(stuckat('inspect', file, '--line', 'g').stdout).toMatch(/g sa0 +3 +x1\[0,0\] x2\[0,0\]/);
});

test('the editor shows test sets in place of binary measures', async () => {
  const server = await openInServer(innerLine.replace('g = MAX', '‸g = MAX'), {
    settings: { inlayHints: true },
  });
  const { value } = (await server.ask('hover')).contents;
  expect(value).toContain('sa3: 29 of 125 vectors');
  const range = { start: { line: 0, character: 0 }, end: { line: 99, character: 0 } };
  expect(await server.ask('inlayHint', { range })).toEqual([]);
  await expect(server.panel('generate')).rejects.toThrow(/has 5 values/);
  expect((await server.panel('faults', { first: 0, count: 9 })).total).toBe(0);
  expect(await server.panel('explain', { fault: 'g sa0', engine: 'auto' })).toMatchObject({
    refusal: expect.stringMatching(/has 5 values/),
  });
});
