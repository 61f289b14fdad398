import type { Draft } from './draft';
import { type Network, Op } from './network';

/** One copy of a network in a draft. It maps the original's nodes and edges to the draft's. */
export interface Frame {
  readonly node: Int32Array;
  readonly edge: Int32Array;
}

export interface CopyOptions {
  /** A draft node for each PI and PPI. Without them, the copy gets controls of its own. */
  readonly controls?: readonly number[];
  /** May return a draft node to use instead of a copy of `node`. All earlier nodes are in `copies`. */
  readonly replace?: (node: number, copies: Int32Array) => number | undefined;
  /** May splice logic into a line. It takes the draft node that drives the line, and returns the one to read. */
  readonly splice?: (line: number, driver: number) => number;
  /** If false, SCOAP counts none of the copied nodes. */
  readonly keepsWeights?: boolean;
}

/** Adds a copy of a network to a draft. A plain copy into an empty draft keeps all node and edge numbers. */
export function copyNetwork(
  draft: Draft,
  network: Network,
  { controls, replace, splice, keepsWeights = true }: CopyOptions = {},
): Frame {
  const { nodeCount, op, fanin, faninStart, weight } = network;
  const frame = { node: new Int32Array(nodeCount), edge: new Int32Array(fanin.length) };
  if (controls) network.controls.forEach((node, index) => (frame.node[node] = controls[index]));
  const copyOf = (node: number): number => {
    if (controls && op[node] === Op.Control) return frame.node[node];
    const [first, end] = [faninStart[node], faninStart[node + 1]];
    // Spliced logic must be complete before this node's edges start, since the draft stores them in a row.
    const inputs: number[] = [];
    for (let edge = first; edge < end; edge++) {
      const driver = frame.node[fanin[edge]];
      inputs.push(splice ? splice(nodeCount + edge, driver) : driver);
    }
    for (let edge = first; edge < end; edge++) frame.edge[edge] = draft.fanin.length + edge - first;
    return draft.add(op[node], inputs);
  };
  for (let node = 0; node < nodeCount; node++) {
    const copy = replace?.(node, frame.node) ?? copyOf(node);
    frame.node[node] = splice ? splice(node, copy) : copy;
    if (keepsWeights && weight[node]) draft.weighted.push(copy);
  }
  return frame;
}
