import fs from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decideAll } from '../../server/atpg/combinational/flow';
import { carriedTests, carriedVerdicts } from '../../server/atpg/combinational/reuse';
import { defaultAtpgOptions, taskOf } from '../../server/atpg/combinational/task';
import { singleThreaded } from '../../server/atpg/flows/method';
import { makeTests } from '../../server/atpg/flows/testing';
import { Verdict } from '../../server/circuit/faults/fault';
import { testSetOf } from '../../server/service/formats/common/test-set';
import { loadTools } from '../../server/service/runtime/assets';
import { analyse, atpg, soundAnalysis, unwatched } from '../support/analyse';
import { bench, c17, commutedMultipliers, count, multiplierBench } from '../support/circuits';
import { output, program, scratch, stuckatJson } from '../support/command-line';
import { allPatterns, benchOf, circuits, detects, faultsOf } from '../support/oracle';

test('c17 takes 4 tests, and no complete set has fewer', async () => {
  const { testSet } = await atpg(c17, { effort: 'max' });
  expect([testSet.tests.length, testSet.lowerBound]).toEqual([4, 4]);
});

/** Whether `size` patterns can detect every fault, each given as the patterns that detect it. */
function canCover(faults, size) {
  if (faults.length === 0 || size <= 0) return faults.length === 0;
  const hardest = faults.reduce((a, b) => (b.length < a.length ? b : a));
  return hardest.some((bits) =>
    canCover(
      faults.filter((patterns) => !patterns.includes(bits)),
      size - 1,
    ),
  );
}

test('by exhaustive search, no complete set is smaller than the lower bound', () =>
  fc.assert(
    fc.asyncProperty(circuits({ mostGates: 8 }), async (circuit) => {
      fc.pre(circuit.inputs.length + circuit.flops.length <= 4);
      const { testSet } = await atpg(benchOf(circuit), { effort: 'max' });
      const faults = faultsOf(circuit).map((fault) =>
        allPatterns(circuit).filter((bits) => detects(circuit, bits, fault)),
      );
      expect(
        canCover(
          faults.filter((patterns) => patterns.length > 0),
          testSet.lowerBound - 1,
        ),
      ).toBe(false);
    }),
    { seed: 10, numRuns: 100 },
  ));

test('more effort gives no more tests', async () => {
  const [fast, normal, max] = await Promise.all(
    ['fast', 'normal', 'max'].map(
      async (effort) => (await atpg(multiplierBench(5), { effort })).testSet.tests.length,
    ),
  );
  expect(normal).toBeLessThan(fast);
  expect(max).toBeLessThanOrEqual(normal);
});

test('fills change only the bits that no fault needs', async () => {
  const inputs = count(12, (index) => `i${index}`);
  const text = bench(
    `${inputs.join(' ')} p q`,
    'y z',
    `y = AND(${inputs.join(', ')})`,
    'z = XOR(p, q)',
  );
  const [x, zero, one, adjacent] = await Promise.all(
    ['x', '0', '1', 'adjacent'].map(async (fill) => (await atpg(text, { fill })).testSet),
  );
  const stimuli = ({ tests }) => tests.map(({ cycles }) => cycles[0].in);
  expect(stimuli(x).join('')).toContain('XX');
  expect(stimuli(zero)).toEqual(stimuli(x).map((bits) => bits.replaceAll('X', '0')));
  expect(stimuli(one)).toEqual(stimuli(x).map((bits) => bits.replaceAll('X', '1')));
  expect(stimuli(adjacent)).toEqual(
    stimuli(x).map((bits) => bits.replace(/(.)X+/g, (run, bit) => bit.repeat(run.length))),
  );
  for (const { faults } of [x, zero, one, adjacent]) expect(faults.detected).toBe(faults.total);
});

test.each(['fast', 'normal'])(
  'at %s effort the thread count changes nothing, even if the second thread dies',
  (effort) => {
    const at = scratch({
      'large.bench': multiplierBench(18),
      'crash.cjs': `const { prototype } = require('node:worker_threads').MessagePort;
      const { postMessage } = prototype;
      prototype.postMessage = function (message, ...rest) {
        if (message?.index === undefined) return postMessage.call(this, message, ...rest);
        require('node:fs').writeFileSync(__dirname + '/died', '');
        process.exit(9);
      };`,
    });
    const args = ['atpg', at('large.bench'), '--effort', effort];
    const alone = stuckatJson(...args, '--threads', '1');
    expect(stuckatJson(...args, '--threads', '2')).toEqual(alone);
    expect(
      JSON.parse(
        output(process.execPath, [
          '--require',
          at('crash.cjs'),
          program,
          ...args,
          '--json',
          '--threads',
          '2',
        ]),
      ),
    ).toEqual(alone);
    expect(fs.existsSync(at('died'))).toBe(true);
  },
);

test('max keeps a complete set when it is stopped during static compaction', async () => {
  const analysis = await soundAnalysis(multiplierBench(12));
  let isDecided = false;
  const runtime = singleThreaded(await loadTools(), {
    report: ({ decided, total }) => (isDecided ||= decided === total),
    shouldStop: () => isDecided,
  });
  const result = testSetOf(
    await makeTests(analysis, { ...defaultAtpgOptions, effort: 'max' }, runtime),
  );
  expect(isDecided).toBe(true);
  expect(result.faults).toMatchObject({
    aborted: 0,
    detected: result.faults.total - result.faults.untestable,
  });
});

async function beforeAndAfter(oldText, newText) {
  const [before, after] = [await analyse(oldText), await analyse(newText)];
  const [oldTask, task] = [taskOf(before.faults), taskOf(after.faults)];
  const tools = await loadTools();
  const earlier = {
    task: oldTask,
    results: decideAll(oldTask, [], tools, unwatched),
    controls: Int32Array.from(task.network.controls.keys()),
  };
  return {
    carried: carriedVerdicts(task, earlier),
    truth: decideAll(task, carriedTests(earlier), tools, unwatched).verdicts,
  };
}

test('proofs away from an edit are kept', async () => {
  const text = commutedMultipliers(3);
  const { carried, truth } = await beforeAndAfter(
    `${text}OUTPUT(aside)\naside = NOT(b0)`,
    `OUTPUT(aside)\naside = OR(a0, b0)\n${text}`,
  );
  expect(carried.filter((verdict) => verdict === Verdict.Redundant).length).toBeGreaterThan(5);
  expect(
    carried.every((verdict, index) => verdict === Verdict.Aborted || verdict === truth[index]),
  ).toBe(true);
});

test('no proof survives an edit that undoes it', () =>
  fc.assert(
    fc.asyncProperty(circuits(), fc.nat(), fc.nat(2), async (circuit, pick, change) => {
      const gate = circuit.gates[pick % circuit.gates.length];
      const changed = [
        { ...gate, type: gate.type === 'XOR' ? 'AND' : 'XOR' },
        { ...gate, from: [circuit.inputs[0], ...gate.from.slice(1)] },
        gate,
      ][change];
      const edited = {
        ...circuit,
        gates: circuit.gates.map((other) => (other === gate ? changed : other)),
        outputs: [...new Set([...circuit.outputs, ...(change === 2 ? [gate.name] : [])])],
      };
      const { carried, truth } = await beforeAndAfter(benchOf(circuit), benchOf(edited));
      carried.forEach(
        (verdict, index) =>
          verdict === Verdict.Redundant && expect(truth[index]).toBe(Verdict.Redundant),
      );
    }),
    { seed: 11, numRuns: 200 },
  ));
