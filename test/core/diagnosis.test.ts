import { readFailureLog } from '../../server/service/formats/failure-log';
import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { locateCells, signatureOf } from '../../server/atpg/diagnosis/matrix-scan';
import { testSetOf } from '../../server/service/formats/common/test-set';
import { Diagnoser } from '../../server/atpg/diagnosis/diagnoser';
import { planChains } from '../../server/circuit/scan/planning';
import { runtime, testsFor } from '../support/analyse';
import { bench, c17, count, s27 } from '../support/circuits';
import { scratch, stuckat, stuckatJson } from '../support/command-line';
import { allPatterns, benchOf, circuits, faultsOf, respond } from '../support/oracle';
import { machines, play } from '../support/sequence-oracle';

async function prepared(netlist, options) {
  const { analysis, results, testSet } = await testsFor(netlist, options);
  const diagnoser = new Diagnoser(analysis, results, runtime);
  const diagnose = async (text, limits) =>
    diagnoser.diagnose((context) => readFailureLog({ path: 'log', text }, context), limits);
  return { analysis, testSet, diagnoser, diagnose };
}

const bitsOf = ({ tests }) => tests.map(({ cycles: [cycle] }) => cycle.in + (cycle.load ?? ''));

/** A line for each bit that differs from the good chip's. */
function logOf(circuit, patterns, faulty) {
  const names = [...circuit.outputs, ...circuit.flops.map(({ name }) => name)];
  return patterns
    .flatMap((bits, index) => {
      const [good, bad] = [respond(circuit, bits), faulty(bits)];
      return names.filter((_, at) => good[at] !== bad[at]).map((name) => `${index} ${name}`);
    })
    .join('\n');
}

const plain = (name) => name.replace(/(#|:)\d+ /, ' ');

test('the first candidate holds just the faults that fail alike, and further tests split all that can be split', async () => {
  let [failed, split] = [0, 0];
  await fc.assert(
    fc.asyncProperty(circuits({ mostGates: 14 }), fc.nat(), async (circuit, pick) => {
      const { testSet, diagnoser, diagnose } = await prepared(benchOf(circuit), {
        effort: 'fast',
      });
      const logUnder = (patterns, fault) =>
        logOf(circuit, patterns, (bits) => respond(circuit, bits, fault));
      const faults = faultsOf(circuit);
      const log = logUnder(bitsOf(testSet), faults[pick % faults.length]);
      const { outcome, candidates } = await diagnose(log);
      expect(outcome).toBe(log ? 'explained' : 'passed');
      if (!log) return;
      failed++;
      const alike = faults.filter((fault) => logUnder(bitsOf(testSet), fault) === log);
      expect(candidates[0].faults.map(plain).sort()).toEqual(alike.map(({ name }) => name).sort());

      const { results } = await diagnoser.distinguish(1);
      const further = results ? bitsOf(testSetOf(results)) : [];
      const groupsUnder = (patterns) =>
        new Set(alike.map((fault) => logUnder(patterns, fault))).size;
      expect(groupsUnder(further)).toBe(groupsUnder(allPatterns(circuit)));
      if (groupsUnder(further) > 1) split++;

      const logs = faults.map((fault) => logUnder(bitsOf(testSet), fault)).filter(Boolean);
      const failedTests = logs.map((text) => [...new Set(text.match(/^\d+/gm))].join());
      expect((await diagnoser.dictionary('full', false)).distinct).toBe(new Set(logs).size);
      expect((await diagnoser.dictionary('pass-fail', false)).distinct).toBe(
        new Set(failedTests).size,
      );
    }),
    { seed: 8, numRuns: 40 },
  );
  expect(failed).toBeGreaterThan(10);
  expect(split).toBeGreaterThan(0);
});

/** Sixteen cells, each of which captures the XOR of two others and an input. */
const grid = {
  inputs: ['a'],
  outputs: ['d0'],
  fixed: {},
  flops: count(16, (at) => ({ name: `q${at}`, from: [`d${at}`] })),
  gates: count(16, (at) => ({
    name: `d${at}`,
    type: at % 3 ? 'XOR' : 'NAND',
    from: ['a', `q${(at + 1) % 16}`, `q${(5 * at + 7) % 16}`],
  })),
};

test('a stuck scan cell is found from what it does to loads and unloads', async () => {
  const { analysis, testSet, diagnose } = await prepared(benchOf(grid), { detect: 3 });
  const { cells } = planChains(analysis.scan).chains[0];
  for (const [position, value] of [
    [3, '0'],
    [11, '1'],
  ]) {
    const stuckWhere = (bits, passes) =>
      bits[0] +
      grid.flops
        .map(({ name }, at) => (passes(cells.indexOf(name)) ? value : bits[1 + at]))
        .join('');
    const log = logOf(grid, bitsOf(testSet), (bits) =>
      stuckWhere(
        respond(
          grid,
          stuckWhere(bits, (at) => at >= position),
        ),
        (at) => at <= position,
      ),
    );
    const { outcome, candidates } = await diagnose(log);
    expect([outcome, candidates[0].faults[0]]).toEqual([
      'explained',
      `${cells[position]} scan cell sa${value}`,
    ]);
  }
});

/** The log of `grid`, shift by shift. `takes` gives what a cell takes in place of the bit before it. */
function shiftedLog(tests, chain, takes) {
  const names = grid.flops.map(({ name }) => name);
  let state = Object.fromEntries(names.map((name) => [name, '0']));
  const respondTo = (input) => respond(grid, input + names.map((name) => state[name]).join(''));
  const shift = (bit) => {
    const [out, captured] = [state[chain.at(-1)], respondTo('0').slice(1)];
    const next = (name, at) =>
      takes(name, captured[names.indexOf(name)]) ?? state[chain[at - 1]] ?? bit;
    state = Object.fromEntries(chain.map((name, at) => [name, next(name, at)]));
    return out;
  };
  const load = (bits) =>
    Object.fromEntries(chain.toReversed().map((name) => [name, shift(bits[names.indexOf(name)])]));
  for (const bit of '0011'.repeat(9)) shift(bit);
  load(tests[0].cycles[0].load);
  return tests
    .flatMap(({ cycles: [{ in: input, out, unload }] }, index) => {
      const response = respondTo(input);
      state = Object.fromEntries(names.map((name, at) => [name, response[1 + at]]));
      const unloaded = load(tests[index + 1]?.cycles[0].load ?? '0'.repeat(16));
      const wrong = names.filter((name, at) => unloaded[name] !== unload[at]);
      return [...(response[0] === out ? [] : ['d0']), ...wrong].map((name) => `${index} ${name}`);
    })
    .join('\n');
}

test.each([
  ['q5', 'scan-in sa1', () => '1'],
  ['q0', 'scan-in sa0', () => '0'],
  ['q7', 'scan enable off', (data) => data],
  ['q14', 'scan enable off', (data) => data],
])('%s %s is found from a log that was made shift by shift', async (cell, fault, takes) => {
  const { analysis, testSet, diagnose } = await prepared(benchOf(grid), { detect: 3 });
  const { cells } = planChains(analysis.scan).chains[0];
  const log = shiftedLog(testSet.tests, cells, (name, data) =>
    name === cell ? takes(data) : undefined,
  );
  const { outcome, candidates } = await diagnose(log);
  expect([outcome, candidates[0].faults]).toEqual([
    'explained',
    expect.arrayContaining([`${cell} ${fault}`]),
  ]);
});

test('without scan, a fault explains its log exactly, whether or not that names cycles', async () => {
  let [failed, split] = [0, 0];
  await fc.assert(
    fc.asyncProperty(machines(), fc.nat(), fc.boolean(), async (drawn, pick, namesCycles) => {
      const flops = drawn.flops.map((flop) => ({ ...flop, isScanned: false }));
      const machine = { ...drawn, flops };
      const { testSet, diagnoser, diagnose } = await prepared(benchOf(machine), {
        scan: 'none',
        effort: 'fast',
      });
      const linesUnder = ({ tests }, fault) =>
        tests.flatMap(({ cycles }, index) => {
          const applied = cycles.map((cycle) => ({ bits: cycle.in + 'X'.repeat(flops.length) }));
          return play(machine, applied, fault).flatMap((shown, cycle) =>
            machine.outputs
              .filter((_, at) => ['01', '10'].includes(shown[at] + cycles[cycle].out[at]))
              .map((name) => `${index} ${name}${namesCycles ? ` cycle ${cycle}` : ''}`),
          );
        });
      const faults = faultsOf(machine).filter((fault) => linesUnder(testSet, fault).length > 0);
      if (faults.length === 0) return;
      failed++;
      const fault = faults[pick % faults.length];
      const { candidates } = await diagnose(linesUnder(testSet, fault).join('\n'));
      const own = candidates.find(({ faults: names }) => names.map(plain).includes(fault.name));
      expect(own).toMatchObject({ unexplained: 0 });
      const givesX = testSet.tests.some(({ cycles }) =>
        play(
          machine,
          cycles.map((cycle) => ({ bits: cycle.in + 'X'.repeat(flops.length) })),
          fault,
        ).some((shown, cycle) =>
          [...cycles[cycle].out].some((bit, at) => bit < shown[at] && shown[at] === 'X'),
        ),
      );
      if (!givesX) expect(own).toBe(candidates[0]);
      if (!namesCycles) return;

      const logs = faults.map((each) => linesUnder(testSet, each).join());
      expect(diagnoser.dictionary('full', false).distinct).toBe(new Set(logs).size);
      const { results } = await diagnoser.distinguish(1);
      if (!results) return;
      split++;
      const alike = faults.filter(({ name }) => candidates[0].faults.map(plain).includes(name));
      const further = alike.map((each) => linesUnder(testSetOf(results), each).join());
      expect(new Set(further).size).toBeGreaterThan(1);
    }),
    { seed: 4, numRuns: 60 },
  );
  expect(failed).toBeGreaterThan(20);
  expect(split).toBeGreaterThan(0);
});

describe('row and chain signatures', () => {
  const flags = (rows, chains, replays = []) => ({
    rows: new Set(rows),
    chains: new Set(chains),
    replays: new Map(replays),
  });

  test('one failing chain locates its cells at once', () => {
    expect(locateCells(flags([1, 3], [2]))).toMatchObject({
      failing: [
        [1, 2],
        [3, 2],
      ],
      uncertain: [],
    });
  });

  test('two failing chains give four candidates, and replays remove the ghosts', () => {
    expect(locateCells(flags([0, 2], [0, 3])).uncertain).toHaveLength(4);
    const replays = [
      [0, new Set([0])],
      [3, new Set([2])],
    ];
    expect(locateCells(flags([0, 2], [0, 3], replays))).toMatchObject({
      failing: [
        [0, 0],
        [2, 3],
      ],
      uncertain: [],
    });
  });

  test('for every fault, the located cells are those of direct simulation', async () => {
    const { analysis, testSet, diagnose } = await prepared(benchOf(grid));
    const chains = planChains(analysis.scan, { chains: 4 }).chains.map(({ cells }) =>
      cells.toReversed(),
    );
    for (const fault of faultsOf(grid).filter(({ reader }) => !reader)) {
      const lines = bitsOf(testSet).flatMap((bits, index) => {
        const response = respond(grid, bits, fault);
        const signature = (cells) =>
          signatureOf(cells.map((name) => +(response[1 + +name?.slice(1)] ?? 0))).toString(16);
        return count(4, (at) => [
          `${index} chain ${at} ${signature(chains[at])}`,
          `${index} row ${at} ${signature(chains.map((cells) => cells[at]))}`,
          ...count(
            4,
            (alone) =>
              `${index} row ${at} chain ${alone} ${signature(chains.map((cells, chain) => (chain === alone ? cells[at] : undefined)))}`,
          ),
        ]).flat();
      });
      const direct = logOf(grid, bitsOf(testSet), (bits) => respond(grid, bits, fault));
      expect((await diagnose(lines.join('\n'), { chains: 4 })).failures).toEqual(
        direct.split('\n').filter((line) => line.includes('q')),
      );
    }
  });
});

describe('logs', () => {
  test.each([
    ['0 22\n99 22', /log:2:1: There is no test '99'/],
    ['0 nowhere', /log:1:3: The netlist has no output or scan cell 'nowhere'/],
    ['0 22 23', /log:1:6: A line is/],
    ['0', /log:1:1: A line is/],
    ['0 22 cycle 1', /log:1:12: There is no cycle '1'/],
  ])('%j is refused at its place', async (log, message) => {
    await expect((await prepared(c17)).diagnose(log)).rejects.toThrow(message);
  });

  test.each(['', '# nothing failed\n', 'PASS\n'])('%j says that the chip passed', async (log) => {
    expect(await (await prepared(c17)).diagnose(log)).toMatchObject({
      outcome: 'passed',
      candidates: [],
    });
  });

  test('one that no single fault explains gets the best partial matches', async () => {
    const { testSet, diagnose } = await prepared(bench('a b', 'y z', 'y = NOT(a)', 'z = NOT(b)'));
    const log = testSet.tests.flatMap(({ cycles: [{ out }] }, index) =>
      ['y', 'z'].filter((_, at) => out[at] === '1').map((name) => `${index} ${name}`),
    );
    const { outcome, summary, candidates } = await diagnose(log.join('\n'));
    expect([outcome, summary]).toEqual([
      'partly explained',
      expect.stringContaining('No single fault explains'),
    ]);
    expect(candidates.flatMap(({ faults }) => faults).sort()).toEqual([
      'a sa1',
      'b sa1',
      'y sa0',
      'z sa0',
    ]);
  });
});

test('the command line ranks suspects and writes a dictionary', () => {
  const at = scratch({ 's27.bench': s27 });
  const { tests } = stuckatJson('atpg', at('s27.bench'), '-o', at('tests.json'));
  fs.writeFileSync(
    at('log'),
    tests.flatMap(({ cycles: [{ out }] }, index) => (out === '1' ? `${index} G17\n` : [])).join(''),
  );
  const args = ['diagnose', at('s27.bench'), '--tests', at('tests.json')];
  expect(stuckatJson(...args, '--failures', at('log')).candidates[0]).toMatchObject({
    faults: expect.arrayContaining(['G17 sa0']),
    score: 1,
  });
  expect(stuckat(...args, '--dictionary', 'full', '-o', at('dictionary.csv')).stdout).toMatch(
    /for 32 detected classes/,
  );
  expect(fs.readFileSync(at('dictionary.csv'), 'utf8')).toContain('G17');
});
