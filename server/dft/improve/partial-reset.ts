import { InputError } from '../../base/errors';
import { counted, listed } from '../../base/wording';
import type { Circuit } from '../../circuit/circuit';
import type { Analysis } from '../../circuit/testability/analysis';
import type { CellType, Storage } from '../../netlist/cell-type';
import type { Editor, Wire } from '../edit/editor';
import { levelsFor, type PinLevels } from '../scan/pin-control';
import type { Fix } from './fix';
import { firstTerminalOf } from './open-logic';
import { delicateNodes, flopPinsAreEditable, pointSites } from './point-sites';
import { chooseResets, type ResetPlan } from './reset-choice';
import { pairingRules, type Reset } from './reset-pairing';
import { decidedTask } from './test-points';

const mostResetsByDefault = 50;
const resetsPerPoint = 5;

/** The levels on a flop's own pins that make it capture the reset's value, where those pins can be edited. */
function forcingFinder(circuit: Circuit): (reset: Reset) => PinLevels | undefined {
  const areEditable = flopPinsAreEditable(circuit);
  const ways = new Map<CellType, PinLevels[][]>();
  return ({ flop, level }) => {
    const { type } = circuit.flops[flop].cell;
    if (!ways.has(type))
      ways.set(
        type,
        [0, 1].map((value) => levelsFor((type.storage as Storage).next, value)),
      );
    return ways
      .get(type)
      ?.[level].find((way) => way.size > 0 && areEditable(circuit.flops[flop], way.keys()));
  };
}

function usableInputs(analysis: Analysis): number[] {
  const { inputs, inputRoles, network } = analysis.circuit;
  const delicate = delicateNodes(analysis);
  return [...inputs.keys()].filter(
    (input) =>
      inputRoles.get(inputs[input]) === 'data' &&
      inputs[input].direction === 'input' &&
      !delicate.has(network.controls[input]),
  );
}

function insert(
  editor: Editor,
  { resets, trees }: ResetPlan,
  enableName: string,
  drivers: ReadonlyMap<number, number>,
): void {
  const { flops, inputs } = editor.circuit;
  const forcingOf = forcingFinder(editor.circuit);
  for (const reset of resets) {
    const enable = editor.input(enableName);
    const input = reset.pairing && editor.input(inputs[reset.pairing.input].name);
    const control = input
      ? editor.gate(editor.top, 'and', [enable, input], `${input.text}_reset`)
      : enable;
    for (const [pin, level] of forcingOf(reset) as PinLevels) {
      const terminal = firstTerminalOf(flops[reset.flop]) + pin;
      const own = editor.pin(terminal);
      editor.setPin(terminal, editor.forced(own, control, level, `${own.text}_forced`));
    }
  }
  trees.forEach((nodes, tree) => {
    const name = editor.freshName(`test_tree_${tree + 1}`);
    const wires: Wire[] = nodes.map((node) => editor.pin(drivers.get(node) as number));
    while (wires.length > 1)
      wires.push(editor.gate(editor.top, 'xor', wires.splice(0, 2), `${name}_sum`));
    editor.output(name, wires[0]);
  });
}

function planNotes({ circuit, scan }: Analysis, { resets }: ResetPlan): string[] {
  return pairingRules.flatMap((words, rule) => {
    const pairs = resets.flatMap(({ flop, level, pairing }) =>
      pairing?.rule === rule
        ? `${scan.nameOf(circuit.flops[flop])} to ${level} by ${circuit.inputs[pairing.input].name}`
        : [],
    );
    return pairs.length > 0 ? `Where ${words}: ${listed(pairs, 3)}.` : [];
  });
}

export const partialReset: Fix = {
  title: 'Add partial reset',
  description:
    'For a design without scan: lets inputs force the flops that are hard to set, and observes hidden nets.',
  takes: {
    budget: `the number of flops to set or reset (default: a quarter, up to ${mostResetsByDefault})`,
    observe: `the number of observation points (default: one for ${resetsPerPoint} resets)`,
  },
  styles: ['independent', 'one-line'],
  scan: 'none',
  async propose({ analysis, options, tools, monitor, editorOf, reopen }) {
    const { circuit, scan, design } = analysis;
    const { flops } = circuit;
    if (flops.length === 0) return 'This design has no flops, so there is nothing to reset.';
    if (scan.tracing?.chains.length)
      return 'This design has scan chains, which set its flops already.';
    const forcingOf = forcingFinder(circuit);
    const excluded = scan.excluded();
    const possible = [...flops.keys()]
      .flatMap((flop) => [0, 1].map((level) => ({ flop, level })))
      .filter((reset) => !excluded[reset.flop] && forcingOf(reset));
    const available = new Set(possible.map(({ flop }) => flop)).size;
    const { budget = Math.min(available, mostResetsByDefault, Math.ceil(flops.length / 4)) } =
      options;
    const { observe = Math.floor(budget / resetsPerPoint), seed } = options;
    const refusal = (message: string): InputError =>
      new InputError(`${design.sources.files[0].path}: ${message}`);
    const others = 'are excluded, or share their text with other bits';
    if (budget > available)
      throw refusal(
        `The budget is ${counted(budget, 'reset')}, but ${available === flops.length ? `the design has only ${counted(available, 'flop')}` : `only ${counted(available, 'flop')} can take one. The others ${others}`}.`,
      );
    if (budget + observe === 0)
      return available > 0 ? 'The budget allows no reset.' : `All flops ${others}.`;
    const isIndependent = options.style !== 'one-line';
    const inputs = isIndependent ? usableInputs(analysis) : [];
    if (isIndependent && budget > 0 && inputs.length === 0)
      throw refusal(
        'No input can drive a reset: clocks, asynchronous resets and held ports cannot. The style one-line needs none.',
      );

    const { drivers } = pointSites(analysis);
    const plan = chooseResets(
      {
        task: decidedTask(analysis, tools, monitor),
        possible,
        inputs,
        observable: [...drivers.keys()],
        resetCount: budget,
        pointCount: observe,
        seed,
      },
      tools.kernel,
      monitor,
    );
    const sets = plan.resets.filter(({ level }) => level).length;
    const points = plan.trees.flat().length;
    const added = [
      sets > 0 && counted(sets, 'set'),
      sets < plan.resets.length && counted(plan.resets.length - sets, 'reset'),
      points > 0 &&
        `${counted(points, 'observation point')} on ${counted(plan.trees.length, 'tree')}`,
    ].filter((part) => part !== false);
    if (added.length === 0)
      return monitor.shouldStop()
        ? 'No reset was chosen in time.'
        : 'No net has a known value to observe.';
    const editor = editorOf(analysis);
    const enable = editor.freshName('test_reset');
    insert(editor, plan, enable, drivers);
    return {
      result: await reopen(editor),
      testPins: plan.resets.length > 0 ? { [enable]: 0 } : {},
      summary: `Adds ${listed(added)}, chosen by sequential SCOAP and fault simulation.`,
      notes: planNotes(analysis, plan),
    };
  },
};
