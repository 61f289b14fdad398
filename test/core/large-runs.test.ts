import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decideAll } from '../../server/atpg/combinational/flow';
import { taskOf } from '../../server/atpg/combinational/task';
import { WorkerContext } from '../../server/atpg/combinational/worker-context';
import { Verdict } from '../../server/circuit/faults/fault';
import { gradePatterns, noTest } from '../../server/engines/simulate/grading';
import { Outcome } from '../../server/engines/solve/circuit-solver';
import { loadTools } from '../../server/service/runtime/assets';
import { analyse, soundAnalysis, unwatched } from '../support/analyse';
import { bench, count, multiplierBench } from '../support/circuits';
import { output, program, scratch } from '../support/command-line';

async function contextOf(text) {
  const task = taskOf((await soundAnalysis(text)).faults);
  return new WorkerContext(task, 'auto', await loadTools(), unwatched.shouldStop);
}

test('on wide gates, the solver finds a test exactly where exhaustive simulation does', () => {
  const inputs = count(7, (bit) => `i${bit}`);
  const gate = fc.record({
    type: fc.constantFrom('AND', 'NAND', 'OR', 'NOR', 'XOR', 'XNOR'),
    // Few nets, each read many times, keep a wide AND from being constant.
    picks: fc.array(fc.nat(1000), { minLength: 2, maxLength: 5 }),
    width: fc.constantFrom(2, 15, 16, 17, 40),
  });
  const patterns = count(128, (value) => Uint8Array.from(inputs, (_, bit) => (value >> bit) & 1));
  return fc.assert(
    fc.asyncProperty(fc.array(gate, { minLength: 4, maxLength: 12 }), async (gates) => {
      const nets = [...inputs, ...count(gates.length, (index) => `g${index}`)];
      const lines = gates.map(({ type, picks, width }, index) => {
        const from = count(width, (pin) => nets[picks[pin % picks.length] % (7 + index)]);
        return `g${index} = ${type}(${from.join(', ')})`;
      });
      const { task, simulator, prover } = await contextOf(
        bench(inputs.join(' '), nets.slice(-3).join(' '), ...lines),
      );
      const found = Array.from(task.targets, (fault) => {
        prover.solver.clear();
        return prover.solver.extend(fault, 100_000);
      });
      const firstTests = gradePatterns(simulator, task.targets, patterns);
      expect(found).toEqual(
        Array.from(firstTests, (first) => (first === noTest ? Outcome.Impossible : Outcome.Found)),
      );
    }),
    { seed: 17, numRuns: 60 },
  );
});

test('static compaction with room for a few patterns still drops some, and loses no fault', async () => {
  const context = await contextOf(multiplierBench(6));
  const { task, simulator, tools } = context;
  const { patterns, verdicts } = decideAll(task, [], tools, unwatched);
  const classes = Int32Array.from(verdicts.keys()).filter(
    (at) => verdicts[at] === Verdict.Detected,
  );
  const item = { patterns, classes, lowerBound: 1, seed: 1, hostsTried: 8 };
  const [none, few] = [0, 6].map((mostHosts) =>
    context.perform('compact', { ...item, work: Infinity, workPerDrop: 0, mostHosts }),
  );
  expect(few.length).toBeLessThan(none.length);
  const targets = classes.map((at) => task.targets[at]);
  expect([...gradePatterns(simulator, targets, few)]).not.toContain(noTest);
});

test('a long flat netlist keeps every mention', async () => {
  const gates = count(1500, (index) => `n${index + 1} = NAND(n${index}, vdd)`);
  const text = bench('n0', 'n1500', ...gates);
  const { mentions } = (await analyse(text)).design;
  expect(mentions.map(({ start, signal, role }) => [start, signal.name, role])).toEqual(
    [...text.matchAll(/(n\d+|vdd)( =)?/g)].map(({ index, 1: name, 2: isDriven }, place) => [
      index,
      name,
      isDriven || place === 0 ? 'drives' : 'reads',
    ]),
  );
});

test('a run gives the same with its compiled code, with that of another V8, and with none', () => {
  const [built, copy] = [path.dirname(program), scratch()()];
  const files = fs.readdirSync(built).filter((name) => !name.startsWith('tree-sitter'));
  for (const name of files) fs.copyFileSync(path.join(built, name), path.join(copy, name));
  const run = () =>
    output(process.execPath, [path.join(copy, 'stuckat.js'), 'atpg', 'examples/redundant.bench']);
  const expected = run();
  const cache = path.join(
    copy,
    files.find((name) => name.endsWith('.cache')),
  );
  // The second word of the header is V8's version.
  fs.writeFileSync(cache, fs.readFileSync(cache).fill(0, 4, 8));
  expect(run()).toBe(expected);
  fs.rmSync(cache);
  expect(run()).toBe(expected);
});
