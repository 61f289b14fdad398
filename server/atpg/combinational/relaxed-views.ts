// Views of a network in which some limits of a test are lifted. A fault that has no test in a view
// has none of any length under the limits that the view keeps.
import { Draft } from '../../circuit/draft';
import { type LineFault, placeOf, stuckAt, stuckValueOf } from '../../circuit/faults/fault';
import type { FaultList } from '../../circuit/faults/fault-list';
import { lineCountOf, type Network, Op, sourceOf } from '../../circuit/network';
import { copyNetwork } from '../../circuit/network-copy';
import { outputNodesOf } from '../../circuit/store-outputs';

/** Where a design's logic meets its clocks and its storing cells. */
export interface Seams {
  /** Pairs: a node that shows a clock port or a cell's state, and twice the node of that signal, plus 1 if inverted. */
  readonly outputs: Int32Array;
  /** By class: its target, which may lie in the logic of a capture, and a fault of its own on a pin. */
  readonly targets: Int32Array;
  readonly ownFaults: Int32Array;
}

/** Undefined where the network is cut at every flop already. */
export function seamsOf(faults: FaultList): Seams | undefined {
  const { network, storage, inputRoles, terminalLine } = faults.circuit;
  if (!storage.some(({ state, shown, clock }) => clock !== undefined || shown !== state))
    return undefined;
  const outputs: number[] = [];
  for (const [{ terminal }, role] of inputRoles)
    if (role === 'clock') outputs.push(terminalLine[terminal], 2 * terminalLine[terminal]);
  for (const cell of storage)
    for (const [node, inverts] of outputNodesOf(network, cell))
      outputs.push(node, 2 * cell.shown + inverts);
  return {
    outputs: Int32Array.from(outputs),
    targets: faults.target,
    ownFaults: faults.leader.map((fault) => faults.onLine(fault)),
  };
}

export interface Relaxation {
  readonly seams?: Seams;
  /** Nodes that become inputs, besides those of the seams. */
  readonly freed: readonly number[];
  /** Lines into a node that each read an input of their own. */
  readonly freedLines?: ReadonlySet<number>;
  /** Nodes that become outputs. */
  readonly watched: Iterable<number>;
  /** Every use of an X becomes an input of its own, since two of them need not agree. */
  readonly freesUnknowns: boolean;
}

export interface View {
  readonly network: Network;
  readonly faultOf: (target: LineFault) => LineFault;
}

/** No view keeps the ban on bus contention. */
export function relaxedView(
  base: Network,
  { seams, freed, freedLines, watched, freesUnknowns }: Relaxation,
): View {
  const draft = new Draft();
  const controls: number[] = [];
  const newControl = (): number => controls[controls.push(draft.add(Op.Control)) - 1];
  const signalOf = new Map(freed.map((node) => [node, 2 * node]));
  for (let at = 0; seams && at < seams.outputs.length; at += 2)
    signalOf.set(seams.outputs[at], seams.outputs[at + 1]);
  const shared = new Map<number, number>();
  const isVague = (node: number): boolean =>
    freesUnknowns && base.op[node] === Op.Unknown && !signalOf.has(node);
  const frame = copyNetwork(draft, base, {
    replace: (node) => {
      const signal = signalOf.get(node);
      if (signal === undefined)
        return base.op[node] === Op.Control || isVague(node) ? newControl() : undefined;
      if (!shared.has(signal >> 1)) shared.set(signal >> 1, newControl());
      return draft.add(signal & 1 ? Op.Nand : Op.And, [shared.get(signal >> 1) as number]);
    },
    splice: (line, driver) => {
      if (freedLines?.has(line)) return newControl();
      const isUse = line >= base.nodeCount && isVague(sourceOf(base, line));
      return isUse ? draft.add(Op.Xor, [driver, newControl()]) : driver;
    },
  });
  const observed = [
    ...Array.from(base.observed, (node) => frame.node[node]),
    ...Array.from(new Set(watched), (node) => draft.add(Op.And, [frame.node[node]])),
  ];
  const ends = { controls, observed, blindSpots: [], flopCount: 0, constraint: -1 };
  const { network, nodeOf, lineOfEdge } = draft.finish(draft.levelOrder(), ends);
  const moved = (fault: LineFault): LineFault => {
    const line = placeOf(fault);
    return stuckAt(
      line < base.nodeCount
        ? nodeOf[frame.node[line]]
        : lineOfEdge[frame.edge[line - base.nodeCount]],
      stuckValueOf(fault),
    );
  };
  const conditional = base.conditional?.map((entry, at) =>
    at % 2 === 0 ? moved(entry) : 2 * nodeOf[frame.node[entry >> 1]] + (entry & 1),
  );
  const ownFaults = new Map<LineFault, LineFault>();
  seams?.targets.forEach((target, at) => {
    if (target !== seams.ownFaults[at]) ownFaults.set(target, seams.ownFaults[at]);
  });
  const plainCount = 2 * lineCountOf(base);
  return {
    network: conditional ? { ...network, conditional } : network,
    faultOf: (target) =>
      target < plainCount
        ? moved(ownFaults.get(target) ?? target)
        : target - plainCount + 2 * lineCountOf(network),
  };
}

/** Every flop, latch and unknown is an input, and every pin is an output. Only what has no test here is redundant. */
export function freeView(network: Network, released: readonly number[], seams?: Seams): View {
  const watched = [...network.blindSpots, ...(network.sidePins ?? [])];
  return relaxedView(network, { seams, freed: released, watched, freesUnknowns: true });
}
