import type { Circuit } from '../../circuit/circuit';
import { membersOf } from '../../base/groups';
import type { PlacedCell } from '../../circuit/hierarchy';
import { faninOf, inversionOf, isGateOp } from '../../circuit/network';
import { pinsAreEditable } from '../../circuit/editable';
import type { Editor, Wire } from '../edit/editor';
import { hazardQuestion } from '../../atpg/inspection/hazard-report';
import { withoutHolds } from '../../circuit/faults/structural';
import { noNet } from '../../netlist/design';
import { combine, isGate, type Logic, not, pin } from '../../netlist/logic';
import { counted, listed } from '../../base/wording';
import { type HazardTerm, hazardTerms, Role } from '../../engines/hazards/hazards';
import type { Fix } from './fix';
import { pinWires } from './module-gates';
import { gateNetNamed, gateOf } from './net-names';

const defaultTerms = 32;
const mostNodes = 400_000;
const reason = 'stops a glitch';

/** By `2 * node + value`: a net that is 1 while that source has that value. */
type LiteralNets = ReadonlyMap<number, number>;

/** Makes a source of every net that no plain gate drives, unless it only shows a stored value. */
function literalNets(circuit: Circuit, roles: Uint8Array): LiteralNets {
  const { network, nodeNet } = circuit;
  const literals = new Map<number, number>();
  const literalAt = new Int32Array(network.nodeCount).fill(-1);
  for (let node = 0; node < network.nodeCount; node++) {
    const [inputs, op, net] = [faninOf(network, node), network.op[node], nodeNet[node]];
    if (roles[node] === Role.Stored || !isGateOp(op)) literalAt[node] = 2 * node + 1;
    else if (inputs.length === 1 && literalAt[inputs[0]] >= 0)
      literalAt[node] = literalAt[inputs[0]] ^ inversionOf(op);
    if (net === noNet) continue;
    if (literalAt[node] < 0 && !gateOf(circuit, net)) {
      roles[node] = Role.Stored;
      literalAt[node] = 2 * node + 1;
    }
    if (literalAt[node] >= 0 && !literals.has(literalAt[node])) literals.set(literalAt[node], net);
  }
  return literals;
}

/** ORs on the products that hold a net at 1, and ANDs on the sums that hold it at 0. */
function addTerms(
  editor: Editor,
  gate: PlacedCell & { terminal: number },
  terms: readonly HazardTerm[],
  literals: LiteralNets,
): void {
  const { scope, cell, terminal } = gate;
  const { text: name } = editor.pin(terminal);
  const wireFor = (literal: number): Wire => {
    if (literals.has(literal)) return editor.wireOf(literals.get(literal) as number, scope);
    const opposite = wireFor(literal ^ 1);
    return editor.build(scope, not(pin(0)), [opposite], `${opposite.text}_n`, reason);
  };
  const joined = (kind: 'and' | 'or', wires: readonly Wire[]): Wire =>
    editor.build(
      scope,
      // Each term gets a gate to carry the deliberate mark, even if it has only one literal.
      { kind, inverted: false, operands: wires.map((_, index) => pin(index)) },
      wires,
      `${name}_steady`,
      reason,
    );
  const kinds = ['and', 'or'] as const;
  const [sums, products] = [0, 1].map((level) =>
    terms
      .filter((term) => term.level === level)
      .map(({ condition }) =>
        joined(
          kinds[level ^ 1],
          condition.map(([node, value]) => wireFor(2 * node + (value ^ level ^ 1))),
        ),
      ),
  );
  const [{ logic }] = cell.type.outputs;
  const own = pinWires(editor, gate);
  const isAssignment =
    cell.type.origin === 'expression' && editor.circuit.design.format === 'verilog';
  const takesTerms =
    cell.type.origin === 'primitive' &&
    isGate(logic) &&
    !logic.inverted &&
    terms.every(({ level }) => logic.kind === kinds[level]);
  if ((isAssignment || takesTerms) && editor.canRewrite(gate)) {
    const whole = [sums, products].reduce((core: Logic, some, at) => {
      const operands =
        isGate(core) && core.kind === kinds[at] && !core.inverted ? core.operands : [core];
      return combine(kinds[at], [...operands, ...some.map((wire) => pin(own.push(wire) - 1))]);
    }, logic);
    return editor.redefine(gate, whole, own);
  }
  [sums, products].forEach((some, at) => {
    if (some.length === 0) return;
    const all = some.length > 1 ? joined(kinds[at], some) : some[0];
    editor.interpose(terminal, kinds[at], (core) => [core, all]);
  });
}

/** The nodes of a gate's output, wherever its module is used. */
function inEveryInstance({ wiring, terminalLine }: Circuit, net: number): number[] {
  const [terminal] = membersOf(wiring.drivers, net);
  const { scope } = wiring.hierarchy.cellAt(terminal);
  return wiring.hierarchy.scopes
    .filter(({ module }) => module === scope.module)
    .map(({ pinBase }) => terminalLine[pinBase + terminal - scope.pinBase]);
}

/** After Ajabnoor's digital calculus, with a prime term for each hazardous step. */
export const hazards: Fix = {
  title: 'Stop glitches',
  description: 'Adds the terms that stop static hazards, and marks them as deliberate.',
  takes: {
    budget: `the most terms for one net (default: ${defaultTerms})`,
    net: 'the one net to repair (default: clocks, resets, latch enables and outputs)',
  },
  async propose({ analysis, options, monitor, editorOf, reopen }) {
    const { circuit } = analysis;
    const { budget = defaultTerms, net: only } = options;
    const { wiring, nodeNet } = circuit;
    const question = hazardQuestion(circuit, 'outputs');
    const { roles } = question;
    const literals = literalNets(circuit, roles);
    const network = withoutHolds(circuit);
    const editor = editorOf(analysis);
    editor.heading = 'Terms against glitches';
    const [repaired, left]: string[][] = [[], []];
    const isEditable = pinsAreEditable(circuit);
    let added = 0;
    for (const target of only === undefined
      ? question.targets
      : inEveryInstance(circuit, gateNetNamed(circuit, only))) {
      const net = nodeNet[target];
      const terms = hazardTerms(network, roles, target, budget, {
        mostNodes,
        shouldStop: monitor.shouldStop,
      });
      if (terms?.length === 0) continue;
      const driver = net !== noNet && wiring.signalOf(net) ? gateOf(circuit, net) : undefined;
      const gate =
        driver &&
        (editor.canRewrite(driver) ||
          (driver.cell.type.origin !== 'expression' && isEditable(driver.terminal)))
          ? driver
          : undefined;
      // A constant net has a term without literals. Redundancy removal is the fix for it.
      const canBuild = terms?.every(
        ({ condition }) =>
          condition.length > 0 &&
          condition.every(([node]) => literals.has(2 * node) || literals.has(2 * node + 1)),
      );
      if (terms && gate && canBuild) {
        addTerms(editor, gate, terms, literals);
        added += terms.length;
      }
      (gate && canBuild ? repaired : left).push(
        net === noNet ? 'a pin inside a cell' : wiring.netName(net),
      );
    }
    const notes =
      left.length > 0
        ? [
            `${listed(left, 6)} may still glitch: each is constant, too large to analyse, without a gate of its own, or needs more than ${counted(budget, 'term')}.`,
          ]
        : [];
    if (added === 0)
      return (
        notes[0] ??
        `${only === undefined ? 'No clock, reset, latch enable or output has a' : `${only} has no`} static hazard.`
      );
    return {
      result: await reopen(editor),
      summary: `Adds ${counted(added, 'deliberate term')} to ${listed(repaired, 6)}.`,
      notes,
    };
  },
};
