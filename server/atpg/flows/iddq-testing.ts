import { InputError } from '../../base/errors';
import { membersOf } from '../../base/groups';
import { counted, listed } from '../../base/wording';
import { Verdict } from '../../circuit/faults/fault';
import { type ListedFault, listedFaults } from '../../circuit/faults/faults';
import { evaluateNetwork, type Pattern } from '../../circuit/network';
import type { ModelOptions } from '../../circuit/patterns/model-options';
import type { TestResults } from '../../circuit/patterns/results';
import type { Analysis } from '../../circuit/testability/analysis';
import { noTest } from '../../engines/simulate/grading';
import { X } from '../../netlist/logic';
import { loadKernel } from '../../service/runtime/assets';
import { gradeTests } from '../combinational/flow';
import type { AtpgTask } from '../combinational/task';
import { type Groups, measurableNets, pairsIn, split } from '../models/iddq';
import type { Runner } from './testing';

/** The faults are all pairs of nets. They are too many to list, so each entry stands for those that one test tells apart, or for one group that none does. */
export function gradeCurrents(
  analysis: Analysis,
  patterns: readonly Pattern[],
  options: ModelOptions,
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
  const none = new Int32Array();
  const { responses } = gradeTests(
    { network, targets: none, verdicts: new Uint8Array(), heldNodes: [] },
    patterns,
    [],
    loadKernel(),
  );
  const left = analysis.dataNets().length - nets.length;
  return {
    patterns,
    responses,
    verdicts: Uint8Array.from(entries, ({ verdict }) => verdict),
    firstTest: Int32Array.from(entries, ({ test }) => test),
    wasStopped: false,
    notes:
      left > 0
        ? [`${counted(left, 'net')} that may be X ${left > 1 ? 'are' : 'is'} left out.`]
        : [],
    model: {
      options: { model: 'iddq', budget: options.budget },
      faults: listedFaults(circuit, entries),
    },
  };
}

export async function generateCurrents(
  analysis: Analysis,
  options: ModelOptions & { seed: number },
  run: Runner,
): Promise<TestResults> {
  if (!analysis.scan.isFull) throw new InputError('The model iddq needs full scan.');
  if ((options.detect ?? 1) > 1)
    throw new InputError('The model iddq tells each pair of nets apart once.');
  const { patterns, inseparable, wasStopped } = await run('separateNets', taskOf(analysis), {
    seed: options.seed,
    budget: options.budget,
  });
  return { ...gradeCurrents(analysis, patterns, options, inseparable), wasStopped };
}

/** Adds the proofs of which nets are always equal. */
export async function withEqualNets(
  analysis: Analysis,
  { patterns, model }: TestResults,
  run: Runner,
): Promise<TestResults> {
  return gradeCurrents(
    analysis,
    patterns,
    model?.options ?? {},
    (await run('separateNets', taskOf(analysis), { seed: 1 })).inseparable,
  );
}

function taskOf(analysis: Analysis): AtpgTask {
  const { network, netNode } = analysis.circuit;
  return {
    network,
    targets: Int32Array.from(measurableNets(analysis), (net) => netNode[net]),
    verdicts: new Uint8Array(),
    heldNodes: [],
  };
}
