import type { Circuit } from '../circuit';
import { groupBy, type Groups, membersOf } from '../../base/groups';
import { noNet } from '../../netlist/design';

/**
 * The circuit as the user drew it: a vertex for each net, in level order, and an edge for each input
 * pin of its gate. A cell is one gate whatever it holds, and flops, latches and black boxes are cut.
 */
export interface GateGraph {
  readonly netOf: Int32Array;
  /** By edge. */
  readonly from: Int32Array;
  readonly to: Int32Array;
  /** Edges, by vertex. */
  readonly fanin: Groups;
  readonly fanout: Groups;
  /** By vertex: how many ports and cut cells read it. */
  readonly exits: Int32Array;
}

export function gateGraph({ wiring, netNode }: Circuit): GateGraph {
  const netOf = Int32Array.from(netNode.keys()).sort((a, b) => netNode[a] - netNode[b]);
  const vertexOf = new Int32Array(netOf.length);
  netOf.forEach((net, vertex) => (vertexOf[net] = vertex));
  const [from, to]: number[][] = [[], []];
  const isEdge = new Uint8Array(wiring.net.length);
  netOf.forEach((net, vertex) => {
    for (const driver of membersOf(wiring.drivers, net)) {
      if (wiring.portAt(driver)) continue;
      const { cell, pin } = wiring.hierarchy.cellAt(driver);
      if (cell.type.storage || cell.type.origin === 'unknown') continue;
      for (let at = driver - pin; at < driver - pin + cell.type.pins.length; at++) {
        const input = wiring.net[at];
        if (wiring.drives[at] || input === noNet || vertexOf[input] >= vertex) continue;
        from.push(vertexOf[input]);
        to.push(vertex);
        isEdge[at] = 1;
      }
    }
  });
  const edges = { from: Int32Array.from(from), to: Int32Array.from(to) };
  return {
    netOf,
    ...edges,
    fanin: groupBy(edges.to, netOf.length),
    fanout: groupBy(edges.from, netOf.length),
    exits: netOf.map((net) => membersOf(wiring.readers, net).filter((at) => !isEdge[at]).length),
  };
}

/** Counts the paths from the vertices with no inputs to the exits. */
export function pathCount({ from, fanin, exits }: GateGraph): bigint {
  const counts: bigint[] = [];
  let total = 0n;
  exits.forEach((exitCount, vertex) => {
    counts.push(membersOf(fanin, vertex).reduce((sum, edge) => sum + counts[from[edge]], 0n) || 1n);
    total += counts[vertex] * BigInt(exitCount);
  });
  return total;
}
