import fc from 'fast-check';
import { expect, test } from 'vitest';
import { generateTests } from '../../server/atpg/combinational/flow';
import { proveFaults } from '../../server/atpg/combinational/proofs';
import { defaultAtpgOptions, taskOf } from '../../server/atpg/combinational/task';
import { singleThread, WorkerContext } from '../../server/atpg/combinational/worker-context';
import { Verdict } from '../../server/circuit/faults/fault';
import { diagnosticsOf } from '../../server/dft/drc/diagnostics';
import { defaultRuleSettings } from '../../server/dft/drc/rule';
import { FaultSimulator } from '../../server/engines/simulate/fault-simulator';
import { gradePatterns, noTest } from '../../server/engines/simulate/grading';
import { runtime, soundAnalysis, unwatched } from '../support/analyse';
import { commutedMultipliers, count } from '../support/circuits';
import { scratch, stuckat, stuckatJson } from '../support/command-line';

const { tools } = runtime;
const fast = { ...defaultAtpgOptions, effort: 'fast' };
const taskFor = async (text) => taskOf((await soundAnalysis(text)).faults);

function detectedBy({ network, targets }, patterns) {
  const simulator = new FaultSimulator(tools.kernel, network, targets.length);
  return Array.from(gradePatterns(simulator, targets, patterns), (first) => first !== noTest);
}

function testable(task) {
  const { length } = task.network.controls;
  const bitsOf = (row) => Uint8Array.from({ length }, (_, bit) => (row >> bit) & 1);
  return detectedBy(task, count(2 ** length, bitsOf));
}

/** Each gate reads earlier nets, of which the first is an X. The last three are outputs. */
const circuits = fc
  .array(fc.tuple(fc.constantFrom('and', 'nand', 'or', 'nor', 'xor'), fc.nat(), fc.nat()), {
    minLength: 20,
    maxLength: 90,
  })
  .map((gates) => {
    const inputs = count(9, (at) => `n${at + 1}`);
    const outputs = count(3, (at) => `n${gates.length + 9 - at}`);
    const lines = gates.map(([type, ...reads], at) => {
      const nets = reads.map((read) => `n${at + 9 - (read % Math.min(at + 10, 12))}`);
      return `${type} (n${at + 10}, ${nets});`;
    });
    return `module m (input ${inputs}, output ${outputs}); assign n0 = 1'bx;\n${lines.join('\n')}\nendmodule`;
  });

test('windows, a count and mutation each agree with exhaustive simulation', async () => {
  await fc.assert(
    fc.asyncProperty(circuits, async (text) => {
      const task = await taskFor(text);
      const truth = testable(task);
      const context = new WorkerContext(task, 'auto', tools, () => false);
      const open = Int32Array.from(task.targets.keys());

      const found = context.perform('window', { classes: open, conflicts: 1e6, seed: 1 });
      expect(found.verdicts).not.toContain(Verdict.Aborted);
      expect(Array.from(found.verdicts, (verdict) => verdict === Verdict.Detected)).toEqual(truth);
      expect(detectedBy(task, found.patterns)).toEqual(truth);

      const support = task.network.controls;
      const counted = context.perform('enumerate', { open, support, firstBlock: 0, blocks: 4 });
      expect(detectedBy(task, counted.patterns)).toEqual(truth);

      const mutated = context.perform('mutate', { open, parents: [], blocks: 200, seed: 1 });
      expect(detectedBy(task, mutated)).toEqual(truth);
    }),
    { seed: 1, numRuns: 25 },
  );
});

test('faults that meet the first abort limit are decided in later passes', async () => {
  const task = await taskFor(commutedMultipliers(5));
  const steps = new Set();
  const watched = (context, name, items) => steps.add(name) && singleThread(context, name, items);
  const { verdicts } = generateTests(task, fast, tools, unwatched, watched);
  expect([...steps]).toContain('enumerate');
  expect(verdicts).not.toContain(Verdict.Aborted);
  expect(Array.from(verdicts, (verdict) => verdict === Verdict.Detected)).toEqual(testable(task));
});

test('an abort limit leaves hard faults aborted, whatever the number of threads', () => {
  const at = scratch({ 'hard.bench': commutedMultipliers(12) });
  const flags = ['--effort', 'fast', '--abort-limit', '200', '--threads'];
  const [one, ...others] = ['1', '2', '8'].map((threads) =>
    stuckatJson('atpg', at('hard.bench'), ...flags, threads),
  );
  expect(one.classes.aborted).toBeGreaterThan(0);
  expect(one.coverage.fault).toBeGreaterThan(98);
  expect(others).toEqual([one, one]);
  expect(stuckat('atpg', at('hard.bench'), '--abort-limit', '0').status).toBe(2);
});

test('diagnostics say what their bound left undecided', async () => {
  const analysis = await soundAnalysis(commutedMultipliers(12));
  const bounded = { mostExplained: 0, conflictsInAll: 1000 };
  const proofs = proveFaults(taskOf(analysis.faults), bounded, tools, unwatched);
  expect(proofs.results.wasStopped).toBe(false);
  expect(diagnosticsOf(analysis, defaultRuleSettings, proofs)).toContainEqual(
    expect.objectContaining({
      rule: 'undecided-fault',
      message: expect.stringContaining(`${proofs.tooHard} classes`),
    }),
  );
});
