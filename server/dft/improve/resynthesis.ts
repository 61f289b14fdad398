import { InputError } from '../../base/errors';
import { counted, listed } from '../../base/wording';
import type { Scope } from '../../circuit/hierarchy';
import { Bdd, BddLimitError, type BddNode, one, zero } from '../../engines/solve/bdd';
import type { Cell } from '../../netlist/design';
import {
  and,
  constant,
  folder,
  literalOf,
  type Logic,
  not,
  or,
  pin,
  pinsOf,
  xor,
} from '../../netlist/logic';
import type { Editor, Wire } from '../edit/editor';
import { type DiagramNode, missingPairs, smallestDiagram } from './decision-diagram';
import type { Fix, FixContext } from './fix';
import { gatesByModule, type ModuleGates, withTies } from './module-gates';
import { gateNetNamed, gateOf, timingGates } from './net-names';
import { redundantFaultsOf } from './redundant-faults';
import { withoutIdleWires } from './tidying';

const defaultNodes = 200;
const mostInputs = 32;
const mostGates = 2000;
const mostBddNodes = 200_000;

/** A net's fanin cone within its module, with the gates in topological order. */
interface Cone {
  readonly root: Cell;
  readonly cells: readonly Cell[];
  readonly inputs: readonly number[];
}

function coneOf(gates: ModuleGates, root: Cell): Cone | undefined {
  const cells = new Set<Cell>();
  const inputs = new Set<number>();
  const entered = new Set<Cell>();
  for (const stack = [gates.outputOf(root)]; stack.length > 0;) {
    const net = stack[stack.length - 1];
    const cell = gates.driver.get(net);
    if (!cell || !gates.canChange(cell)) inputs.add(stack.pop() as number);
    else if (entered.has(cell)) {
      stack.pop();
      cells.add(cell);
    } else {
      entered.add(cell);
      for (const input of gates.inputsOf(cell).reverse()) stack.push(input);
    }
    if (inputs.size > mostInputs || entered.size > mostGates) return undefined;
  }
  return { root, cells: [...cells], inputs: [...inputs] };
}

function functionOf(bdd: Bdd, gates: ModuleGates, { root, cells, inputs }: Cone): BddNode {
  const values = new Map<number, BddNode>();
  // The two outputs of a flop share one variable. Two variables would give nodes that no state can
  // reach.
  const states = new Map<Cell, BddNode>();
  inputs.forEach((net, variable) => {
    const cell = gates.driver.get(net);
    const output = cell?.type.outputs.find(({ pin: at }) => gates.netAt(cell, at) === net);
    const literal = output && !output.enable ? literalOf(output.logic) : undefined;
    values.set(net, bdd.variable(variable));
    if (!cell || literal?.base.kind !== 'state') return;
    const signed = (f: BddNode): BddNode => (literal.inverted ? bdd.not(f) : f);
    if (!states.has(cell)) states.set(cell, signed(bdd.variable(variable)));
    values.set(net, signed(states.get(cell) as BddNode));
  });
  for (const cell of cells) {
    const value = folder<BddNode>(
      (leaf) =>
        leaf.kind === 'pin'
          ? (values.get(gates.netAt(cell, leaf.pin)) as BddNode)
          : leaf.kind === 'constant' && leaf.value
            ? one
            : zero,
      ({ kind, inverted }, operands) => {
        const plain = operands.reduce((a, b) => bdd[kind](a, b));
        return inverted ? bdd.not(plain) : plain;
      },
    )(cell.type.outputs[0].logic);
    values.set(gates.outputOf(cell), value);
  }
  return values.get(gates.outputOf(root)) as BddNode;
}

/** One node as logic over its variable, its left child and its right child, in a form without redundancy. */
function cellLogic(bdd: Bdd, node: DiagramNode): Logic {
  const { expansion, left, right } = node;
  const [select, low, high] = [pin(0), pin(1), pin(2)];
  const ties = new Map(
    [left, right].flatMap((child, at) => (child > one ? [] : [[at + 1, child] as const])),
  );
  const tied = (logic: Logic): Logic => withTies(logic, ties);
  if (expansion !== 'shannon') {
    const literal = expansion === 'positive' ? select : not(select);
    if (left === right) return tied(and(not(literal), low));
    if (left === bdd.not(right) && ties.size === 0) return or(literal, low);
    return tied(xor(low, and(literal, high)));
  }
  if (left === one) return tied(or(not(select), high));
  if (right === one) return tied(or(select, low));
  if (left === bdd.not(right)) return xor(select, low);
  // If one child implies the other, an OR would hide a fault on the select of its product.
  const hides =
    ties.size === 0 && missingPairs(bdd, node).some((pair) => pair === '01' || pair === '10');
  return tied((hides ? xor : or)(and(not(select), low), and(select, high)));
}

function rebuild(
  editor: Editor,
  scope: Scope,
  gates: ModuleGates,
  cone: Cone,
  bdd: Bdd,
  f: BddNode,
  nodes: readonly DiagramNode[],
): void {
  const placed = { scope, cell: cone.root };
  const wireOf = (net: number): Wire =>
    editor.wireOf(editor.circuit.wiring.hierarchy.netIn(scope, net), scope);
  if (nodes.length === 0) return editor.redefine(placed, constant(f === one ? 1 : 0), []);
  const { text: name } = wireOf(gates.outputOf(cone.root));
  // Only the nodes that simplified cells still read are built.
  const logics = new Map<BddNode, Logic>();
  const needed = new Set([f]);
  for (const node of nodes) {
    if (!needed.has(node.value)) continue;
    logics.set(node.value, cellLogic(bdd, node));
    for (const at of pinsOf(logics.get(node.value) as Logic))
      needed.add([zero, node.left, node.right][at]);
  }
  const wires = new Map<BddNode, Wire>();
  for (const { value, variable, left, right } of nodes.toReversed()) {
    const logic = logics.get(value);
    const inputs = [wireOf(cone.inputs[variable]), wires.get(left), wires.get(right)] as Wire[];
    if (logic && value === f) editor.redefine(placed, logic, inputs);
    else if (logic) wires.set(value, editor.build(scope, logic, inputs, `${name}_node`));
  }
}

/** The gates that drive or read a line with a redundant fault. */
function redundantGates(context: FixContext): Set<Cell> {
  const { faults, circuit } = context.analysis;
  const terminals = redundantFaultsOf(context, context.analysis)
    .map((fault) => faults.terminalOf(fault))
    .filter((terminal) => !circuit.wiring.portAt(terminal));
  return new Set(terminals.map((terminal) => circuit.wiring.hierarchy.cellAt(terminal).cell));
}

export const resynthesis: Fix = {
  title: 'Resynthesise a cone',
  description: 'Rebuilds the cones that hold redundant logic from decision diagrams.',
  takes: {
    budget: `the most nodes of one diagram (default: ${defaultNodes})`,
    net: 'the net whose cone to rebuild, redundant or not',
  },
  styles: ['bdd', 'kfdd'],
  async propose(context) {
    const { analysis, options, monitor, editorOf, reopen } = context;
    const { budget = defaultNodes, net: only, style } = options;
    const editor = editorOf(analysis);
    editor.heading = 'Resynthesised logic';
    const chosen =
      only === undefined
        ? undefined
        : gateOf(analysis.circuit, gateNetNamed(analysis.circuit, only))?.cell;
    const redundant = chosen ? new Set([chosen]) : redundantGates(context);
    const spared = timingGates(analysis.circuit);
    const rebuilt: string[] = [];
    let [size, tooLarge] = [0, 0];
    for (const gates of gatesByModule(editor).values()) {
      const endsCone = (cell: Cell): boolean =>
        gates.exposed.has(gates.outputOf(cell)) ||
        (gates.readers.get(gates.outputOf(cell)) ?? []).some(
          (reader) => !gates.canChange(reader.cell),
        );
      const roots = gates.module.cells.filter((cell) =>
        chosen
          ? cell === chosen && gates.canChange(cell)
          : gates.canChange(cell) && endsCone(cell) && !spared.has(cell),
      );
      for (const root of roots) {
        const cone = coneOf(gates, root);
        if (cone && !cone.cells.some((cell) => redundant.has(cell))) continue;
        try {
          if (!cone) throw new BddLimitError();
          const bdd = new Bdd(cone.inputs.length, {
            mostNodes: mostBddNodes,
            shouldStop: monitor.shouldStop,
          });
          const f = functionOf(bdd, gates, cone);
          const nodes = smallestDiagram(bdd, f, style === 'kfdd', budget + 1);
          if (!nodes) throw new BddLimitError();
          for (const scope of gates.scopes) rebuild(editor, scope, gates, cone, bdd, f, nodes);
          gates.markRebuilt(
            root,
            nodes.map(({ variable }) => cone.inputs[variable]),
          );
          rebuilt.push(gates.module.netName(gates.outputOf(root)));
          size += nodes.length;
        } catch (error) {
          if (!(error instanceof BddLimitError)) throw error;
          tooLarge++;
        }
      }
      gates.finish();
    }
    const limits = `more than ${mostInputs} inputs, or ${counted(budget, 'node')}`;
    if (chosen && rebuilt.length === 0)
      throw new InputError(
        `The cone of ${only} cannot be rebuilt: ${tooLarge > 0 ? `it takes ${limits}` : 'its gate is deliberate, or lies in a statement of several gates or outputs'}.`,
      );
    const notes =
      tooLarge > 0 && redundant.size > 0
        ? [`${counted(tooLarge, 'cone takes', 'cones take')} ${limits}, and stayed.`]
        : [];
    if (rebuilt.length === 0)
      return notes[0] ?? 'No cone holds redundant logic. Name a net to rebuild its cone anyway.';
    return {
      result: await withoutIdleWires(context, await reopen(editor)),
      summary: `Rebuilds ${listed(rebuilt)} from ${counted(size, `${style?.toUpperCase()} node`)}.`,
      notes,
    };
  },
};
