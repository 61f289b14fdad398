import { Draft } from '../../circuit/draft';
import { type Network, Op, piNodes, poNodes, ppiNodes, ppoNodes } from '../../circuit/network';
import { placeOf, stuckAt, stuckValueOf } from '../../circuit/faults/fault';
import { copyNetwork } from '../../circuit/network-copy';

export interface Trial {
  readonly network: Network;
  /** Maps each node of the original to its number in the trial network. */
  readonly nodeOf: Int32Array;
  /** Maps line faults of the original to those of the trial network. */
  readonly moved: (faults: Int32Array) => Int32Array;
}

/**
 * A copy of a network with test logic added, so that the logic can be judged before any text is
 * edited. Nodes keep their original numbers until `finish`.
 */
export class TrialNetwork {
  private readonly draft = new Draft();
  private readonly pis: number[];
  private readonly pos: number[];
  private readonly ppos: number[];

  constructor(private readonly original: Network) {
    copyNetwork(this.draft, original);
    this.pis = [...piNodes(original)];
    this.pos = [...poNodes(original)];
    this.ppos = [...ppoNodes(original)];
  }

  gate(op: Op, ...inputs: number[]): number {
    return this.draft.add(op, inputs);
  }

  addInput(): number {
    return this.pis[this.pis.push(this.gate(Op.Control)) - 1];
  }

  addOutput(node: number): void {
    this.pos.push(this.gate(Op.And, node));
  }

  /** The readers of a node get `level` while `control` is 1. */
  force(node: number, control: number, level: number): void {
    const { fanoutStart, fanoutEdge } = this.original;
    const forced = this.forced(node, control, level);
    for (let at = fanoutStart[node]; at < fanoutStart[node + 1]; at++)
      this.draft.fanin[fanoutEdge[at]] = forced;
  }

  forceCapture(flop: number, control: number, level: number): void {
    this.ppos[flop] = this.forced(this.ppos[flop], control, level);
  }

  finish(): Trial {
    const { nodeCount, flopCount, blindSpots, constraint } = this.original;
    const { network, nodeOf, lineOfEdge } = this.draft.finish(this.draft.levelOrder(), {
      controls: [...this.pis, ...ppiNodes(this.original)],
      observed: [...this.pos, ...this.ppos],
      blindSpots: [...blindSpots],
      flopCount,
      constraint,
    });
    const lineOf = (line: number): number =>
      line < nodeCount ? nodeOf[line] : lineOfEdge[line - nodeCount];
    return {
      network,
      nodeOf,
      moved: (faults) =>
        faults.map((fault) => stuckAt(lineOf(placeOf(fault)), stuckValueOf(fault))),
    };
  }

  private forced(node: number, control: number, level: number): number {
    return level
      ? this.gate(Op.Or, node, control)
      : this.gate(Op.And, node, this.gate(Op.Nand, control));
  }
}
