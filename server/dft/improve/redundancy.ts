import { Prover } from '../../atpg/combinational/prover';
import { taskOf } from '../../atpg/combinational/task';
import { faultNamed } from '../../atpg/explain/fault-names';
import { InputError } from '../../base/errors';
import { counted, listed } from '../../base/wording';
import { pinsAreEditable } from '../../circuit/editable';
import { stuckValueOf, Verdict } from '../../circuit/faults/fault';
import type { Analysis } from '../../circuit/testability/analysis';
import { duplicatesIn } from '../../circuit/testability/duplicates';
import type { Cell } from '../../netlist/design';
import { pin } from '../../netlist/logic';
import type { Editor } from '../edit/editor';
import type { Fix, FixContext, Proposal } from './fix';
import { gatesByModule, type ModuleGates } from './module-gates';
import { gateNetNamed, gateOf, timingGates } from './net-names';
import { isPlainGate } from './open-logic';
import { redundantFaultsOf } from './redundant-faults';
import { withoutIdleWires } from './tidying';
import { Ties } from './ties';

const mostRounds = 1000;
const heading = 'Simplified logic';
const obstacles =
  'rests on a deliberate gate, a flop or a bus, holds in only some instances of a module, or lies in a statement of several gates or outputs';

interface Tally {
  ties: number;
  merged: number;
  removed: number;
}

/**
 * Moves the readers of each duplicate gate to the original. If a reader cannot move, the duplicate
 * stays as a buffer.
 */
function mergeDuplicates(
  editor: Editor,
  gates: ModuleGates,
  isWanted: (copy: Cell) => boolean,
): number {
  const pairs = [...duplicatesIn(gates.module)].filter(
    ({ original, copy }) => isWanted(copy) && gates.canChange(copy) && gates.canChange(original),
  );
  const copies = new Set(pairs.map(({ copy }) => copy));
  const isEditable = pinsAreEditable(editor.circuit);
  for (const { original, copy } of pairs) {
    const net = gates.outputOf(copy);
    const readers = (gates.readers.get(net) ?? []).filter(({ cell }) => !copies.has(cell));
    const movable = readers.filter(
      ({ cell, pin: at }) =>
        isEditable(gates.scopes[0].pinBase + cell.firstPin + at) &&
        (isPlainGate(cell) ? gates.canChange(cell) : cell.type.origin !== 'expression'),
    );
    for (const scope of gates.scopes) {
      const wire = editor.pin(scope.pinBase + original.firstPin + original.type.outputs[0].pin);
      for (const { cell, pin: at } of movable)
        editor.setPin(scope.pinBase + cell.firstPin + at, wire);
      if (movable.length < readers.length || gates.exposed.has(net))
        editor.redefine({ scope, cell: copy }, pin(0), [wire]);
      else editor.remove({ scope, cell: copy });
    }
  }
  return pairs.length;
}

async function proposalOf(
  context: FixContext,
  result: Analysis,
  tally: Tally,
  notes: string[] = [],
): Promise<Proposal> {
  const parts = [
    tally.ties > 0 && `removes ${counted(tally.ties, 'redundant connection')}`,
    tally.merged > 0 && `merges ${counted(tally.merged, 'duplicate gate')}`,
    tally.removed > 0 && `drops ${counted(tally.removed, 'gate')} that nothing reads`,
  ].filter((part) => part !== false);
  return {
    result: await withoutIdleWires(context, result),
    summary: `${listed(parts).replace(/^./, (first) => first.toUpperCase())}.`,
    notes,
  };
}

async function removeAll(context: FixContext): Promise<Proposal | string> {
  const { analysis, editorOf, reopen, tools, monitor } = context;
  const tally = { ties: 0, merged: 0, removed: 0 };
  let result = analysis;
  const total = (): number => tally.ties + tally.merged + tally.removed;
  for (let round = 0; round < mostRounds && !monitor.shouldStop(); round++) {
    const editor = editorOf(result);
    editor.heading = heading;
    const modules = gatesByModule(editor);
    const spared = timingGates(result.circuit);
    const earlier = total();
    for (const gates of modules.values())
      tally.merged += mergeDuplicates(editor, gates, (copy) => !spared.has(copy));
    if (total() === earlier) {
      const ties = new Ties(editor, modules, tools, monitor, spared);
      for (const tie of ties.candidates()) tally.ties += Number(ties.attempt(tie));
      // A library cell that drives nothing is a spare or a load, and is meant to be there.
      for (const gates of modules.values())
        tally.removed += gates.finish(({ type }) => type.origin !== 'library');
    }
    if (total() === earlier) break;
    result = await reopen(editor);
  }
  const left = redundantFaultsOf(context, result).map((fault) => result.faults.nameOf(fault));
  if (monitor.shouldStop())
    throw new InputError('Nothing was changed, because the proofs did not end in time.');
  const notes =
    left.length > 0
      ? [
          `Still redundant: ${listed(left, 3)}. Such a fault comes before a clock or a reset, ${obstacles}.`,
        ]
      : [];
  return result === analysis
    ? (notes[0] ?? 'There is no redundant logic.')
    : proposalOf(context, result, tally, notes);
}

async function removeFault(context: FixContext, name: string): Promise<Proposal> {
  const { analysis, editorOf, reopen, tools, monitor } = context;
  const { faults } = analysis;
  const fault = faultNamed(faults, name);
  const faultClass = faults.classOf[fault];
  const editor = editorOf(analysis);
  editor.heading = heading;
  const modules = gatesByModule(editor);
  const ties = new Ties(editor, modules, tools, monitor);
  const members = [...faults.classOf.keys()].filter(
    (other) => faults.classOf[other] === faultClass,
  );
  const isTied = [faults.leader[faultClass], ...members].some((member) =>
    ties.attempt({ terminal: faults.terminalOf(member), value: stuckValueOf(member) }),
  );
  if (!isTied) {
    const prover = new Prover(taskOf(faults), 'auto', tools, monitor.shouldStop);
    const verdict = prover.decide(faults.target[faultClass]);
    const reasons: Partial<Record<Verdict, string>> = {
      [Verdict.Detected]: 'it has a test',
      [Verdict.Aborted]: 'its proof did not end in time',
      [Verdict.Held]: 'it lacks a test only in test mode',
      [Verdict.BehindUnknown]: 'it lacks a test only for an unknown value',
    };
    throw new InputError(
      `${faults.nameOf(fault)} cannot be removed: ${reasons[verdict] ?? `it is unused, ${obstacles}`}.`,
    );
  }
  const removed = [...modules.values()].reduce((sum, gates) => sum + gates.finish(), 0);
  return proposalOf(context, await reopen(editor), { ties: 1, merged: 0, removed });
}

async function mergeAt(context: FixContext, name: string): Promise<Proposal> {
  const { analysis, editorOf, reopen } = context;
  const editor = editorOf(analysis);
  const gate = gateOf(analysis.circuit, gateNetNamed(analysis.circuit, name));
  const gates = gate && gatesByModule(editor).get(gate.scope.module);
  if (!gates || mergeDuplicates(editor, gates, (copy) => copy === gate.cell) === 0)
    throw new InputError(
      `The gate of ${name} cannot be merged: it is no copy of an earlier one, is deliberate, or lies in a statement of several gates or outputs.`,
    );
  return proposalOf(context, await reopen(editor), { ties: 0, merged: 1, removed: 0 });
}

export const redundancy: Fix = {
  title: 'Remove redundant logic',
  description: 'Removes the logic that no test can reach, and merges duplicate gates.',
  takes: { fault: 'the one fault to remove', net: 'the output of the one duplicate gate to merge' },
  propose(context) {
    const { fault, net } = context.options;
    if (fault !== undefined && net !== undefined)
      throw new InputError('Name a fault or a net, not both.');
    if (fault !== undefined) return removeFault(context, fault);
    return net === undefined ? removeAll(context) : mergeAt(context, net);
  },
};
