import fs from 'node:fs';
import { expect, test } from 'vitest';
import { gradeGiven } from '../../server/atpg/flows/given-tests';
import { simulated } from '../../server/atpg/inspection/inspection';
import { simulatorNames } from '../../server/engines/simulate/methods/method';
import { testSetOf } from '../../server/service/formats/common/test-set';
import { PatternFile } from '../../server/service/formats/pattern-readers/reading';
import { readSource } from '../../server/service/runtime/files';
import { openDesign } from '../../server/service/runtime/open-design';
import { analyse, runtime } from '../support/analyse';
import { c17, count } from '../support/circuits';
import { scratch } from '../support/command-line';
import { real } from './real-files';
import { benchPath, suites } from './shared';
import { simulate } from './tools';

function randomRows(rows, width) {
  let seed = 1;
  const bit = () => ((seed = (seed * 48_271) % 2_147_483_647) >> 9) & 1;
  return count(rows, () => count(width, bit).join(''));
}

/** The results of random vectors under the default simulator, and the way to those of another. */
async function gradings(file, rows, options = {}) {
  const analysis = await openDesign([readSource(file)], options);
  const { inputs, flops } = analysis.circuit;
  const text = randomRows(rows, inputs.length + (options.scan ? 0 : flops.length)).join('\n');
  const given = new PatternFile({ path: 'tests.txt', text }).testsFor(analysis.scan);
  const graded = async (simulator) =>
    (await gradeGiven(analysis, given, { simulator }, runtime)).results;
  return { results: await graded('auto'), graded };
}

/** By fault class: the verdict, and the test and cycle that first detect it. */
async function agree(file, rows, simulators, options = {}) {
  const { results, graded } = await gradings(file, rows, options);
  expect(testSetOf(results).classes.detected).toBeGreaterThan(20);
  for (const simulator of simulators) {
    const found = await graded(simulator);
    for (const part of ['verdicts', 'firstTest', 'firstCycle'])
      expect(found[part]?.join(), `${simulator} ${part}`).toBe(results[part]?.join());
  }
}

const classical = simulatorNames.slice(1);

test.each(suites.ISCAS85)('all simulators detect the same faults of %s', (name) =>
  agree(benchPath(name), 40, classical),
);

test.each([
  ['s298', classical],
  ['s1423', ['concurrent']],
])('and of %s without scan', (name, simulators) =>
  agree(benchPath(name), 200, simulators, { scan: 'none' }),
);

test('and of library cells with resets and X', () =>
  agree(real('verilog/openroad_sg13g2_sram.v'), 24, classical));

test('behind gated clocks they agree, and credit only what the cycle model does', async () => {
  const { results, graded } = await gradings(
    real('verilog/openlane_sky130_caravel_clocking.v'),
    24,
  );
  const [first, ...others] = await Promise.all(classical.map(graded));
  expect(testSetOf(first).classes.detected).toBeGreaterThan(20);
  for (const { verdicts } of others) expect(verdicts).toEqual(first.verdicts);
  expect([...first.firstTest].filter((test, at) => test >= 0 && results.firstTest[at] < 0)).toEqual(
    [],
  );
});

test('every change under inertial delays is at the time that Icarus Verilog gives', async () => {
  const gates = [...c17.matchAll(/(\d+) = NAND\((\d+), (\d+)\)/g)].map(([, ...nets], at) => ({
    nets,
    delay: [7, 29, 11, 17, 2, 3][at],
  }));
  const vectors = randomRows(60, 5);
  const delays = gates.map(({ nets, delay }) => `${nets[0]}=${delay}`);
  const { nets, starts, glitches } = await simulated(await analyse(c17), {
    vectors,
    method: 'event',
    delays,
    isInertial: true,
  });
  const at = scratch();
  fs.writeFileSync(
    at('timed.v'),
    `module timed; reg n1, n2, n3, n6, n7;
     ${gates.map(({ nets: [y, a, b], delay }) => `wire n${y}; nand #${delay} (n${y}, n${a}, n${b}); always @(n${y}) $display("${y} %0d %b", $time, n${y});`).join('\n')}
     initial begin ${vectors.map((bits, index) => `{n1, n2, n3, n6, n7} = 5'b${bits}; #${starts[index + 1] - starts[index]};`).join('\n')} end
     endmodule`,
  );
  const ours = nets.flatMap(({ name, role, times, values }) =>
    role === 'input' ? [] : times.map((time, index) => `${name} ${time} ${values[index]}`),
  );
  expect(ours.sort()).toEqual(
    simulate(at, ['timed.v'])
      .stdout.match(/^\d+ \d+ [01]$/gm)
      .sort(),
  );
  expect(glitches.length).toBeGreaterThan(0);
});
