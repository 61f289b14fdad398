import fc from 'fast-check';
import { expect, test } from 'vitest';
import { proveFaults } from '../../server/atpg/combinational/proofs';
import { taskOf } from '../../server/atpg/combinational/task';
import { evaluateNetwork } from '../../server/circuit/network';
import { Verdict } from '../../server/circuit/faults/fault';
import { loadTools } from '../../server/service/runtime/assets';
import { analyse, lint, unwatched } from '../support/analyse';
import { bench, c17, commutedMultipliers, count, s27 } from '../support/circuits';
import { allPatterns, benchOf, circuits } from '../support/oracle';

const wide = count(16, (index) => `i${index}`);

test('sound circuits raise nothing', async () => {
  expect([...(await lint(c17)), ...(await lint(s27))]).toEqual([]);
});

test.each([
  ['syntax', bench('a', 'y', 'y = NOT(a'), 3, 'a', "Expected ',' or ')'"],
  ['unknown-gate', bench('a', 'y', 'y = FOO(a)'), 3, 'FOO', 'not a known gate'],
  ['bad-connection', bench('a', 'y', 'y = NOT(a, a)'), 3, 'NOT', 'takes one input'],
  ['empty-design', '# nothing\n', 1, '', 'holds no netlist'],
  ['undriven-net', bench('a', 'y', 'y = AND(a, b)'), 3, 'b', 'Nothing drives b'],
  ['multiply-driven-net', bench('a', 'y', 'y = NOT(a)', 'y = BUF(a)'), 4, 'y', 'y has 2 drivers'],
  [
    'combinational-loop',
    bench('a', 'p', 'p = AND(a, r)', 'q = NOT(p)', 'r = NOT(q)'),
    3,
    'p',
    'p → q → r → p',
  ],
  ['combinational-loop', bench('a', 'p', 'p = AND(a, p)'), 3, 'p', 'p → p'],
  ['unused-net', bench('a', 'a', 'n = NOT(a)'), 3, 'n', 'Nothing reads n'],
  [
    'constant-net',
    "module m (input a, b, output z);\nand (y, a, 1'b0);\nand (z, y, b);\nendmodule",
    2,
    'y',
    'holds y at 0, so a cannot',
  ],
])('%s is reported once, at its place', async (rule, text, line, at, message) => {
  expect(await lint(text)).toMatchObject([
    { rule, line, at, message: expect.stringContaining(message) },
  ]);
});

test('a hard net is reported where it becomes hard, and not again after or before', async () => {
  const text = bench(wide.join(' '), 'z', `y = AND(${wide.join(', ')})`, 'z = NOT(y)');
  expect(await lint(text)).toMatchObject([
    { rule: 'hard-to-observe', severity: 'info' },
    { rule: 'hard-to-control', at: 'y', message: expect.stringContaining('1 in 66,000') },
  ]);
  expect(await lint(text, { rareOneIn: 100_000 })).toEqual([]);
});

test('an undriven net that reaches no output is only a warning', async () => {
  const found = await lint(bench('a', 'a', 'n = NOT(ghost)'));
  expect(found.map(({ rule, severity }) => `${rule} ${severity}`)).toEqual([
    'unused-net warning',
    'undriven-net warning',
  ]);
});

test('a constant net is explained by cases, once for all the faults that it causes', async () => {
  const text = bench(
    '1 2 3',
    '9',
    '7 = AND(1, 2)',
    '13 = NOR(2, 3)',
    '8 = AND(7, 13)',
    '9 = OR(8, 3)',
  );
  expect(await lint(text)).toMatchObject([
    {
      rule: 'redundant-fault',
      at: '8',
      message: expect.stringMatching(/^8 is always 0: 2=0 forces 7=0, and 2=1 forces 13=0\./),
      related: [
        { at: '7' },
        { at: '13' },
        { message: expect.stringContaining('Redundant with it') },
      ],
    },
  ]);
});

test('a consensus term is explained by what its test would need, also inside an expression', async () => {
  const [gates] = await lint(
    bench(
      's a b',
      'y',
      'n = NOT(s)',
      'p = AND(s, a)',
      'q = AND(n, b)',
      'r = AND(a, b)',
      'y = OR(p, q, r)',
    ),
  );
  expect(gates.message).toMatch(
    /r sa0 .* needs r=1 to excite the fault, p=0 to pass y and q=0 to pass y, but that forces \w to be both/,
  );
  const found = await lint(
    'module m (input s, a, b, output y);\nassign y = s & a | ~s & b\n| a & b; endmodule',
  );
  expect(found).toMatchObject([{ line: 3, message: expect.stringMatching(/->y#2 sa0/) }]);
});

test('where only SAT has a proof, it points at gates of that logic and no other', async () => {
  const text = commutedMultipliers(3).replace(
    /^differs = OR\(.*/m,
    'differs = OR(d3, aside)\naside = AND(u, v)\nINPUT(u)\nINPUT(v)',
  );
  const proofs = (await lint(text)).filter(({ message }) => message.includes('SAT solver'));
  const gates = proofs.flatMap(({ related }) =>
    related.filter(({ message }) => message.startsWith('The proof needs')).map(({ at }) => at),
  );
  expect(gates).toContain('d3');
  expect(gates).not.toContain('aside');
});

test('every step of every argument is true, and every redundant class has one cause', async () => {
  const kinds = new Set();
  await fc.assert(
    fc.asyncProperty(circuits(), async (random) => {
      const { faults, circuit } = await analyse(benchOf(random));
      const { results, redundancies } = proveFaults(
        taskOf(faults),
        { mostExplained: Infinity },
        await loadTools(),
        unwatched,
      );
      const redundant = [...results.verdicts.keys()].filter(
        (index) => results.verdicts[index] === Verdict.Redundant,
      );
      expect(redundancies.flatMap(({ classes }) => classes).sort()).toEqual(redundant.sort());
      for (const bits of allPatterns(random)) {
        const values = evaluateNetwork(circuit.network, Uint8Array.from(bits, Number));
        const holds = ({ node, value }) => values[node] === value;
        for (const { argument } of redundancies) {
          kinds.add(argument.kind);
          if (argument.kind === 'constant')
            expect([argument, ...argument.cases[values[argument.split]]].every(holds)).toBe(true);
          if (argument.kind === 'conflict') expect(argument.needs.every(holds)).toBe(false);
          expect(
            (argument.steps ?? []).every((step) => holds(step) || !step.because.every(holds)),
          ).toBe(true);
        }
      }
    }),
    { seed: 5, numRuns: 150 },
  );
  expect([...kinds]).toEqual(expect.arrayContaining(['constant', 'conflict']));
});

test('severities can be set, and each rule is capped', async () => {
  const text = bench(
    'a',
    'a',
    count(30, (index) => `n${index} = NOT(a)`),
  );
  const found = await lint(text, { mostPerRule: 5, severities: { 'unused-net': 'hint' } });
  expect(found.map(({ severity }) => severity)).toEqual(Array(5).fill('hint'));
  expect(found[4].message).toContain('25 more are not shown');
  expect(await lint(text, { severities: { 'unused-net': 'off' } })).toEqual([]);
});
