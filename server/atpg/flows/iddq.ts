// IDDQ tests: patterns under which the supply current shows a bridge between two nets.
import { InputError } from '../../base/errors';
import { membersOf } from '../../base/groups';
import { counted, listed } from '../../base/wording';
import { Verdict } from '../../circuit/faults/fault';
import { type ListedFault, listedFaults } from '../../circuit/faults/faults';
import { evaluateNetwork, type Pattern } from '../../circuit/network';
import type { ModelOptions } from '../../circuit/patterns/model-options';
import { fromPatterns, type TestResults } from '../../circuit/patterns/results';
import type { Analysis } from '../../circuit/testability/analysis';
import { noTest } from '../../engines/simulate/grading';
import { X } from '../../netlist/logic';
import { gradeTests } from '../combinational/flow';
import {
  type Groups,
  measurableNets,
  pairsAmong,
  pairsIn,
  separateNets,
  type Separation,
  split,
} from '../models/iddq';
import { type AtpgRuntime, requireFullScan, type TestMethod } from './method';
import { patternsFor, requireScannedTests, taskFor } from './reduced-grading';

/** The faults are all pairs of nets. They are too many to list, so each entry stands for those that one test tells apart, or for one group that none does. */
function gradeIddq(
  analysis: Analysis,
  patterns: readonly Pattern[],
  { budget }: ModelOptions,
  kernel: WebAssembly.Module,
  inseparable: Groups = [],
): TestResults {
  const { circuit } = analysis;
  const { network, netNode, wiring } = circuit;
  const nets = measurableNets(analysis);
  const entries: (ListedFault & { verdict: Verdict; test: number })[] = [];
  const terminalOf = (member: number): number => membersOf(wiring.drivers, nets[member])[0];
  let groups = [[...nets.keys()]].filter(({ length }) => length > 1);
  patterns.forEach((pattern, test) => {
    if (pattern.includes(X))
      throw new InputError(
        `Test ${test} has an X, but a current is measured with every input and scan cell set.`,
      );
    const values = evaluateNetwork(network, pattern);
    const left = split(
      groups,
      Uint8Array.from(nets, (net) => values[netNode[net]]),
    );
    const size = pairsIn(groups) - pairsIn(left);
    if (size > 0)
      entries.push({
        name: `${counted(size, 'pair')} of nets`,
        terminal: terminalOf(groups[0][0]),
        size,
        verdict: Verdict.Detected,
        test,
      });
    groups = left;
  });
  const addGroup = (group: readonly number[], size: number, verdict: Verdict): void => {
    const names = group.slice(0, 8).map((member) => wiring.netName(nets[member]));
    if (size > 0)
      entries.push({
        name: listed(names, 8, group.length),
        terminal: terminalOf(group[0]),
        size,
        verdict,
        test: noTest,
      });
  };
  const equalPairs = new Map(inseparable.map((group) => [group[0], pairsIn([group])]));
  for (const group of inseparable) addGroup(group, pairsIn([group]), Verdict.AlwaysEqual);
  for (const group of groups)
    addGroup(
      group,
      group.reduce((size, member) => size - (equalPairs.get(member) ?? 0), pairsIn([group])),
      Verdict.Aborted,
    );
  const measured = new Set(nets);
  const unsure = analysis.dataNets().filter((net) => !measured.has(net));
  if (unsure.length > 0 && nets.length + unsure.length > 1)
    entries.push({
      name: `any net and ${listed(
        unsure.slice(0, 8).map((net) => wiring.netName(net)),
        8,
        unsure.length,
      )}`,
      terminal: membersOf(wiring.drivers, unsure[0])[0] ?? membersOf(wiring.readers, unsure[0])[0],
      size: pairsAmong(nets.length + unsure.length) - pairsAmong(nets.length),
      verdict: Verdict.Aborted,
      test: noTest,
    });
  const nothing = taskFor({ network, heldNodes: [] }, new Int32Array());
  const found = {
    ...gradeTests(nothing, patterns, [], kernel),
    verdicts: Uint8Array.from(entries, ({ verdict }) => verdict),
    firstTest: Int32Array.from(entries, ({ test }) => test),
  };
  const note = `${counted(unsure.length, 'net')} may be X, so no pair with such a net counts as detected.`;
  return {
    ...fromPatterns(listedFaults(circuit, entries), found, { model: 'iddq', budget }),
    notes: unsure.length > 0 ? [note] : [],
  };
}

function separation(
  analysis: Analysis,
  options: { seed: number; budget?: number },
  { tools, monitor }: AtpgRuntime,
): Separation {
  const { network, netNode } = analysis.circuit;
  const nodes = Int32Array.from(measurableNets(analysis), (net) => netNode[net]);
  return separateNets(taskFor({ network, heldNodes: [] }, nodes), options, tools, monitor);
}

export const iddqMethod: TestMethod = {
  async generate(analysis, options, runtime) {
    requireFullScan(analysis, options);
    if ((options.detect ?? 1) > 1)
      throw new InputError('The model iddq tells each pair of nets apart once.');
    const { patterns, inseparable, wasStopped } = separation(analysis, options, runtime);
    const { kernel } = runtime.tools;
    return { ...gradeIddq(analysis, patterns, options, kernel, inseparable), wasStopped };
  },

  grader(analysis, given, options, kernel) {
    requireScannedTests(given);
    requireFullScan(analysis, options);
    return (tests) => {
      const patterns = patternsFor({ options }, tests, (test) => given.tests[test][0].placeOf());
      return gradeIddq(analysis, patterns, options, kernel);
    };
  },

  // A pair of nets has no test if the two are proved always equal.
  async prove(analysis, { tests, model }, runtime) {
    const { inseparable } = separation(analysis, { seed: 1 }, runtime);
    const patterns = tests.map(([{ pattern }]) => pattern);
    return gradeIddq(analysis, patterns, model, runtime.tools.kernel, inseparable);
  },

  // Each entry stands for the pairs that one test is the first to tell apart.
  detectedBy: (_, results, test) => (faultClass) => results.firstTest[faultClass] === test,
};
