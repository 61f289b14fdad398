// Explain Fault, lint, hover and the values of nets say what ATPG says, beyond one pulse too.
import { describe, expect, test } from 'vitest';
import { taskOf } from '../../server/atpg/combinational/task';
import { explainFault } from '../../server/atpg/explain/second-pass';
import { proveRedundancy, withSureVerdicts } from '../../server/atpg/inspection/sure-verdicts';
import { netValuesIn } from '../../server/atpg/inspection/test-values';
import { codeOf, groupOf } from '../../server/circuit/faults/codes';
import { Verdict } from '../../server/circuit/faults/fault';
import { runtime, testsFor } from '../support/analyse';
import { awkwardChips, withChains } from '../support/awkward-chips';
import { s27 } from '../support/circuits';
import { scratch, stuckat, stuckatJson } from '../support/command-line';
import { eventually, openInServer } from '../support/language-client';

const asked = { engine: 'auto', backtracks: 1000, seed: 1 };

const designs = [
  ...Object.entries(awkwardChips).flatMap(([name, text]) => [
    [name, () => text, {}],
    [`${name}, with chains`, () => withChains(text), {}],
  ]),
  ['resets without scan', () => awkwardChips['resets in a row'], { scan: 'none' }],
  ['s27 without scan', () => s27, { scan: 'none' }],
];

describe.each(designs)('%s', (_, textOf, options) => {
  test('explain gives each fault the verdict of ATPG, and shows where its test sees it', async () => {
    const { analysis, results } = await testsFor(textOf(), options);
    const { faults } = analysis;
    for (let fault = 0; fault < faults.count; fault++) {
      const { explained } = await explainFault(analysis, fault, asked, runtime);
      const { code, steps } = explained.explanation;
      const verdict = results.verdicts[faults.classOf[fault]];
      const name = faults.nameOf(fault);
      // A fault that both the chain test and a capture detect may have either code.
      if (groupOf(verdict) === 'detected') expect.soft(code, name).toMatch(/^D/);
      else expect.soft(code, name).toBe(codeOf(verdict));
      if (code === 'DS') expect.soft(steps.at(-1).text, name).toContain('The error shows at');
      expect(explained.stepNets).toHaveLength(steps.length);
    }
  });

  test('the background proofs give no verdict that ATPG overturns', async () => {
    const { analysis, results } = await testsFor(textOf(), options);
    const { faults } = analysis;
    const proofs = runtime.prove(taskOf(faults), { mostExplained: 0 });
    const { verdicts } = withSureVerdicts(analysis, proofs.results, runtime);
    const redundant = proveRedundancy(analysis, { mostExplained: 0 }, runtime).results.verdicts;
    expect(verdicts.some((verdict) => verdict === Verdict.Detected)).toBe(true);
    verdicts.forEach((verdict, at) => {
      const name = faults.nameOf(faults.leader[at]);
      // Under less scan, hover says that a detection is one under full scan.
      const isClaim =
        verdict !== Verdict.Aborted && (!options.scan || verdict !== Verdict.Detected);
      if (isClaim) expect.soft(groupOf(verdict), name).toBe(groupOf(results.verdicts[at]));
      expect
        .soft(redundant[at] === Verdict.Redundant, name)
        .toBe(results.verdicts[at] === Verdict.Redundant);
    });
  });

  test('the nets at the outputs have the values that each cycle expects', async () => {
    const { analysis, results } = await testsFor(textOf(), options);
    const { outputs, wiring } = analysis.circuit;
    const shown = results.tests.flatMap((cycles) =>
      cycles.flatMap(({ response }, cycle) => {
        const values = netValuesIn(analysis, results.scanned, cycles, cycle);
        return outputs.map(({ terminal }, at) => [values[wiring.net[terminal]], response[at]]);
      }),
    );
    const known = shown.filter(([, expected]) => expected < 2);
    expect(known).not.toEqual([]);
    expect(known.filter(([value, expected]) => value !== expected)).toEqual([]);
  });
});

test('explain tells what is pulsed and driven, and names the cause where there is no test', () => {
  const at = scratch({
    'latch.v': awkwardChips['a latch behind a clock gate'],
    'pad.v': awkwardChips['a pad'],
    'memory.v': awkwardChips['a memory and redundant logic'],
  });
  const args = ['explain', at('latch.v'), '--fault', 'we sa1'];
  const { status, cycles, steps } = stuckatJson(...args);
  expect([status, cycles.length > 1]).toEqual(['detected', true]);
  expect(steps.map(({ text }) => text).join('\n')).toMatch(
    /Cycle 0: set we=1[^]*Pulse clk[^]*we=0[^]*word holds (1\/0|0\/1)[^]*The error shows at/,
  );
  expect(stuckatJson(...args, '--depth', '1')).toMatchObject({ code: 'AU' });
  expect(stuckat(...args, '--all-tests').stdout).toContain('This holds for one pulse');
  expect(stuckat('explain', at('pad.v'), '--fault', 'g/X sa0').stdout).toMatch(
    /oe_n=1, and drive pad=1[^]*Unload. The error shows at f as 1\/0/,
  );
  expect(stuckatJson('explain', at('memory.v'), '--fault', 'pick/S sa0')).toMatchObject({
    code: 'AU',
    cause: { kind: 'black-box', name: 'm', place: { line: 3 } },
  });
});

test('hover leaves a fault open that only a richer test detects, and the panel gets the cause', async () => {
  const pad = await openInServer(awkwardChips['a pad'].replace('.X(d)', '.X(‸d)'));
  const hover = async () => (await pad.ask('hover')).contents.value;
  await eventually(hover).toMatch(/g\/X sa1` detected by/);
  expect(await hover()).toMatch(/g\/X sa0` not decided yet/);
  const memory = await openInServer(awkwardChips['a memory and redundant logic']);
  expect(await memory.panel('explain', { fault: 'pick/S sa0', engine: 'auto' })).toMatchObject({
    cause: { title: 'black box m', target: { kind: 'cell', name: 'm' } },
  });
});
