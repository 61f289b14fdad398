import type { Circuit } from '../../circuit/circuit';
import { membersOf, sizeOf } from '../../base/groups';
import { pinsAreEditable } from '../../circuit/editable';
import type { Editor } from '../edit/editor';
import { linesThatShow } from '../../circuit/faults/structural';
import type { CellType } from '../../netlist/cell-type';
import { noNet } from '../../netlist/design';
import { combine, isGate, literalOf, pin } from '../../netlist/logic';
import { counted } from '../../base/wording';
import { type GateGraph, gateGraph } from '../../circuit/testability/gate-graph';
import type { Fix, FixContext, Proposal } from './fix';
import { pinWires } from './module-gates';
import { gateNetNamed, gateOf } from './net-names';
import { redundantFaultsOf } from './redundant-faults';

/** The styles go from the fewest gates to the most. They are Karimi's levels 2, 1 and 0. */
const styles = ['fewest', 'shared', 'every-pin'];
/** Under a budget, the search ends after this many gates in all have not helped. */
const mostFailures = 24;
const mostGatesBehindAFault = 12;

/** A test input that can force one pin of a gate to `level`. */
interface Blocker {
  readonly terminal: number;
  readonly level: number;
  /** The gate before the pin takes the test input, in place of a new gate. */
  readonly widens: boolean;
}

/** By edge: it shares a source with another input of its gate. */
function loopEdges({ netOf, from, fanin }: GateGraph): Uint8Array {
  const isLoopEdge = new Uint8Array(from.length);
  const sources = [...netOf.keys()].filter((vertex) => sizeOf(fanin, vertex) === 0);
  const support = new Int32Array(netOf.length);
  // 32 sources at a time, which keeps the memory small.
  for (let first = 0; first < sources.length; first += 32) {
    support.fill(0);
    sources.slice(first, first + 32).forEach((vertex, bit) => (support[vertex] = 1 << bit));
    for (let vertex = sources[first]; vertex < netOf.length; vertex++) {
      const [start, end] = [fanin.start[vertex], fanin.start[vertex + 1]];
      let twice = 0;
      for (let at = start; at < end; at++) {
        twice |= support[vertex] & support[from[fanin.members[at]]];
        support[vertex] |= support[from[fanin.members[at]]];
      }
      for (let at = start; twice !== 0 && at < end; at++)
        if (support[from[fanin.members[at]]] & twice) isLoopEdge[fanin.members[at]] = 1;
    }
  }
  return isLoopEdge;
}

/** The non-controlling levels of a pin. A cell that is not a simple gate may need either level. */
function passingLevels({ outputs }: CellType, index: number): number[] {
  const { base } = literalOf(outputs[0].logic);
  const literals = isGate(base) && outputs.length === 1 ? base.operands.map(literalOf) : [];
  const own = literals.filter(({ base: leaf }) => leaf.kind === 'pin' && leaf.pin === index);
  if (own.length !== 1 || literals.some(({ base: leaf }) => isGate(leaf))) return [0, 1];
  return [Number(base.kind !== 'or') ^ Number(own[0].inverted)];
}

/** Lists the blockers that each reconvergence gate needs, by the gate's output net. */
function blockersOf(editor: Editor, graph: GateGraph, style: string): Map<number, Blocker[]> {
  const { circuit } = editor;
  const { wiring, network, netNode } = circuit;
  const { netOf, from, fanin, fanout, exits } = graph;
  const isLoopEdge = loopEdges(graph);
  const isEditable = pinsAreEditable(circuit);
  const isUsed = linesThatShow(network, network.observed);
  const clocks = new Set(circuit.clockLines);
  const hasOneReader = (vertex: number): boolean => sizeOf(fanout, vertex) + exits[vertex] === 1;
  /** By vertex: it and its whole fanin cone have one reader each, so it lies on no loop. */
  const isFree = new Uint8Array(netOf.length);
  const blockers = new Map<number, Blocker[]>();
  const seen = new Set<number>();
  netOf.forEach((net, vertex) => {
    const edges = [...membersOf(fanin, vertex)];
    isFree[vertex] = Number(hasOneReader(vertex) && edges.every((edge) => isFree[from[edge]]));
    const gate = edges.some((edge) => isLoopEdge[edge]) ? gateOf(circuit, net) : undefined;
    if (!gate || !isUsed[netNode[net]] || clocks.has(netNode[net])) return;
    const first = gate.scope.pinBase + gate.cell.firstPin;
    if (seen.has(first)) return;
    seen.add(first);
    const inputs = new Map(
      edges.filter((edge) => isLoopEdge[edge]).map((edge) => [netOf[from[edge]], from[edge]]),
    );
    const needs = gate.cell.type.pins.flatMap((_, index) => {
      const terminal = first + index;
      const input = inputs.get(wiring.net[terminal]);
      if (input === undefined || !isEditable(terminal)) return [];
      const levels = passingLevels(gate.cell.type, index);
      const driver =
        style !== 'every-pin' && levels.length === 1 && hasOneReader(input)
          ? gateOf(circuit, netOf[input])
          : undefined;
      const logic = driver?.cell.type.outputs[0].logic;
      const isOfItsKind =
        logic !== undefined &&
        isGate(logic) &&
        logic.operands.length > 1 &&
        !logic.inverted &&
        logic.kind === (levels[0] ? 'or' : 'and') &&
        logic.operands.every(({ kind }) => kind === 'pin');
      if (
        isOfItsKind &&
        style === 'fewest' &&
        membersOf(fanin, input).some((edge) => isFree[from[edge]])
      )
        return [];
      const widens =
        isOfItsKind && driver?.cell.type.outputs.length === 1 && editor.canRewrite(driver);
      return levels.map((level) => ({ terminal, level, widens }));
    });
    if (needs.length > 0) blockers.set(net, needs);
  });
  return blockers;
}

async function inserted(
  { analysis, editorOf, reopen }: FixContext,
  blockers: readonly Blocker[],
): Promise<Proposal> {
  const { circuit } = analysis;
  const editor = editorOf(analysis);
  const testPins: Record<string, 0 | 1> = {};
  let serial = 0;
  // A gate is widened last, with the blockers on its own pins in place.
  for (const { terminal, level, widens } of blockers.toSorted(
    (a, b) => Number(a.widens) - Number(b.widens),
  )) {
    const name = editor.freshName(`test_block${++serial}`);
    testPins[name] = level ? 0 : 1;
    const [input, kind] = [editor.input(name), level ? 'or' : 'and'] as const;
    const driver = widens ? gateOf(circuit, circuit.wiring.net[terminal]) : undefined;
    if (driver) {
      const wires = [...pinWires(editor, driver), input];
      const pins = [...driver.cell.type.pins.keys()].filter(
        (at) => at !== driver.cell.type.outputs[0].pin,
      );
      editor.redefine(driver, combine(kind, [...pins, wires.length - 1].map(pin)), wires);
    } else {
      const wire = editor.pin(terminal);
      editor.setPin(terminal, editor.gate(wire.scope, kind, [wire, input], `${wire.text}_blocked`));
    }
  }
  const gates = blockers.filter(({ widens }) => !widens).length;
  return {
    result: await reopen(editor),
    summary: `Adds ${counted(gates, 'blocking gate')} and ${counted(blockers.length, 'test input')}.`,
    testPins,
  };
}

/** Ranks the nets by the number of redundant faults just before them, the most first. */
function ranked(
  { netNode }: Circuit,
  { netOf, to, fanout }: GateGraph,
  redundant: readonly number[],
): number[] {
  const vertexOf = new Int32Array(netNode.length);
  netOf.forEach((net, vertex) => (vertexOf[net] = vertex));
  const scores = new Map<number, number>();
  for (const net of redundant.filter((known) => known !== noNet)) {
    const near = new Set([vertexOf[net]]);
    for (const vertex of near) {
      scores.set(netOf[vertex], (scores.get(netOf[vertex]) ?? 0) + 1);
      for (const edge of membersOf(fanout, vertex))
        if (near.size < mostGatesBehindAFault) near.add(to[edge]);
    }
  }
  return [...scores].sort((a, b) => b[1] - a[1]).map(([net]) => net);
}

/**
 * A partial set of blockers can add redundancy, so a gate keeps its blockers only if a recount
 * shows a gain.
 */
async function withinBudget(
  context: FixContext,
  graph: GateGraph,
  blockers: ReadonlyMap<number, Blocker[]>,
  budget: number,
): Promise<Proposal | string> {
  const { analysis, monitor } = context;
  const redundant = redundantFaultsOf(context, analysis).map((fault) =>
    analysis.faults.netOf(fault),
  );
  let best: { chosen: Blocker[]; left: number; proposal?: Proposal } = {
    chosen: [],
    left: redundant.length,
  };
  let failures = 0;
  for (const net of ranked(analysis.circuit, graph, redundant)) {
    const chosen = [...best.chosen, ...(blockers.get(net) ?? [])];
    if (!blockers.has(net) || chosen.length > budget) continue;
    if (best.left === 0 || failures >= mostFailures || monitor.shouldStop()) break;
    const proposal = await inserted(context, chosen);
    const left = redundantFaultsOf(context, proposal.result).length;
    if (left < best.left) best = { chosen, left, proposal };
    else failures++;
  }
  return (
    best.proposal ?? `No blocking gates within ${counted(budget, 'test input')} were found to help.`
  );
}

/** Karimi's MODGATE: every pin that closes a loop can be held at its passing value from outside. */
export const blockingGates: Fix = {
  title: 'Insert blocking gates',
  description:
    'Gives a test input to each pin where fanout reconverges, so that every path has a test.',
  takes: {
    budget: 'the most test inputs (default: as many as it takes)',
    net: 'the output of the one gate to treat',
  },
  styles,
  async propose(context) {
    const { analysis, options, editorOf } = context;
    const { circuit } = analysis;
    const graph = gateGraph(circuit);
    let blockers = blockersOf(editorOf(analysis), graph, options.style as string);
    if (options.net !== undefined) {
      const only = gateNetNamed(circuit, options.net);
      blockers = new Map([...blockers].filter(([net]) => net === only));
    }
    if (blockers.size === 0) return 'No pin needs a blocking gate.';
    const all = [...blockers.values()].flat();
    return all.length > (options.budget ?? Infinity)
      ? withinBudget(context, graph, blockers, options.budget as number)
      : inserted(context, all);
  },
};
