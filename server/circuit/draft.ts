import { groupBy, lookUp } from '../base/groups';
import { type Network, Op } from './network';

/** A network under construction: nodes in any order, and edges that may still be redirected. */
export class Draft {
  readonly op: Op[] = [];
  readonly faninStart: number[] = [0];
  readonly fanin: number[] = [];
  /** The nodes that SCOAP counts. */
  readonly weighted: number[] = [];
  /** Maps each edge that was given a buffer to the buffer's input edge, which holds its faults. */
  readonly movedEdges = new Map<number, number>();
  /** By the node that joins drivers in parallel: one of them, whose value it has in a good chip. */
  readonly copies = new Map<number, number>();
  private readonly fixed = new Map<Op, number>();

  get nodeCount(): number {
    return this.op.length;
  }

  add(op: Op, inputs: readonly number[] = []): number {
    for (const input of inputs) this.fanin.push(input);
    return this.finishNode(op);
  }

  /** Makes a node of the edges pushed since the last one. */
  finishNode(op: Op): number {
    this.faninStart.push(this.fanin.length);
    return this.op.push(op) - 1;
  }

  /** The shared node for a constant or for X. It has no faults. */
  shared(op: Op.Zero | Op.One | Op.Unknown): number {
    if (!this.fixed.has(op)) this.fixed.set(op, this.add(op));
    return this.fixed.get(op) as number;
  }

  inputsOf(node: number): number[] {
    return this.fanin.slice(this.faninStart[node], this.faninStart[node + 1]);
  }

  /** Lets several nodes read what arrives on one edge, its faults included. */
  bufferEdge(edge: number): number {
    if (!this.movedEdges.has(edge)) {
      this.movedEdges.set(edge, this.fanin.length);
      this.fanin[edge] = this.add(Op.And, [this.fanin[edge]]);
    }
    return this.fanin[edge];
  }

  /** Sorts the nodes by level, and within a level by age. Nodes on or after a loop are left out. */
  levelOrder(): Int32Array {
    const { nodeCount, faninStart } = this;
    const edgesFrom = groupBy(new Int32Array(this.fanin), nodeCount);
    const reader = new Int32Array(this.fanin.length);
    const waiting = new Int32Array(nodeCount);
    const level = new Int32Array(nodeCount).fill(-1);
    const queue = new Int32Array(nodeCount);
    let queued = 0;
    for (let node = 0; node < nodeCount; node++) {
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) reader[edge] = node;
      waiting[node] = faninStart[node + 1] - faninStart[node];
      if (waiting[node] === 0) level[(queue[queued++] = node)] = 0;
    }
    let deepest = 0;
    for (let next = 0; next < queued; next++) {
      const node = queue[next];
      deepest = level[node];
      for (let index = edgesFrom.start[node]; index < edgesFrom.start[node + 1]; index++) {
        const target = reader[edgesFrom.members[index]];
        if (--waiting[target] === 0) level[(queue[queued++] = target)] = deepest + 1;
      }
    }
    return groupBy(level, deepest + 1).members;
  }

  /** The finished network, with the new number of each node and the new line of each edge. */
  finish(
    order: Int32Array,
    ends: Record<'controls' | 'observed' | 'blindSpots', readonly number[]> &
      Pick<Network, 'flopCount' | 'constraint'> & { sidePins?: readonly number[] },
  ): { network: Network; nodeOf: Int32Array; lineOfEdge: Int32Array } {
    const { nodeCount } = this;
    const nodeOf = new Int32Array(nodeCount);
    for (let node = 0; node < nodeCount; node++) nodeOf[order[node]] = node;
    const op = new Uint8Array(nodeCount);
    const faninStart = new Int32Array(nodeCount + 1);
    const [fanin, reader, lineOfEdge] = [0, 1, 2].map(() => new Int32Array(this.fanin.length));
    let edge = 0;
    for (let node = 0; node < nodeCount; node++) {
      const old = order[node];
      op[node] = this.op[old];
      for (let oldEdge = this.faninStart[old]; oldEdge < this.faninStart[old + 1]; oldEdge++) {
        lineOfEdge[oldEdge] = nodeCount + edge;
        reader[edge] = node;
        fanin[edge++] = nodeOf[this.fanin[oldEdge]];
      }
      faninStart[node + 1] = edge;
    }
    for (const [from, to] of this.movedEdges) lineOfEdge[from] = lineOfEdge[to];
    const flagged = (nodes: readonly number[]): Uint8Array => {
      const flags = new Uint8Array(nodeCount);
      for (const node of nodes) flags[nodeOf[node]] = 1;
      return flags;
    };
    const { start: fanoutStart, members: fanoutEdge } = groupBy(fanin, nodeCount);
    const network = {
      nodeCount,
      op,
      faninStart,
      fanin,
      reader,
      fanoutStart,
      fanoutEdge,
      fanout: lookUp(fanoutEdge, reader),
      weight: flagged(this.weighted),
      controls: Int32Array.from(ends.controls, (node) => nodeOf[node]),
      observed: Int32Array.from(ends.observed, (node) => nodeOf[node]),
      isObserved: flagged(ends.observed),
      flopCount: ends.flopCount,
      blindSpots: Int32Array.from(ends.blindSpots, (node) => nodeOf[node]),
      sidePins: ends.sidePins && Int32Array.from(ends.sidePins, (node) => nodeOf[node]),
      constraint: nodeOf[ends.constraint] ?? -1,
    };
    return { network, nodeOf, lineOfEdge };
  }
}
