import {
  controllingValue,
  firstAffected,
  isParity,
  type Network,
  sourceOf,
} from '../../circuit/network';
import { NodeQueue } from '../../circuit/node-queue';
import { type LineFault, placeOf, stuckValueOf } from '../../circuit/faults/fault';
import type { Assignment } from './implications';

/** A necessary assignment: a value that every test of a fault gives a node. */
export interface Requirement extends Assignment {
  /** The gate that the fault must pass, or undefined for the value that excites it. */
  readonly gate?: number;
}

/**
 * Finds the values that excite a fault and sensitise its dominators, the gates that all its paths
 * cross.
 */
export class Requirements {
  private readonly queue: NodeQueue;
  private readonly coneMark: Int32Array;
  private mark = 0;

  constructor(private readonly network: Network) {
    this.queue = new NodeQueue(network.nodeCount);
    this.coneMark = new Int32Array(network.nodeCount);
  }

  /** Looks at about `budget` edges of the fault's cone, so it may miss distant dominators. */
  of(fault: LineFault, budget: number): Requirement[] {
    const { network, queue, coneMark } = this;
    const { op, fanin, faninStart, fanout, fanoutStart, nodeCount } = network;
    const line = placeOf(fault);
    const mark = ++this.mark;
    const requirements: Requirement[] = [
      { node: sourceOf(network, line), value: stuckValueOf(fault) ^ 1 },
    ];
    queue.add(firstAffected(network, line));
    for (let left = budget; !queue.isEmpty;) {
      const gate = queue.take();
      coneMark[gate] = mark;
      if (queue.isEmpty && gate !== line && !isParity(op[gate])) {
        for (let edge = faninStart[gate]; edge < faninStart[gate + 1] && left-- > 0; edge++) {
          if (coneMark[fanin[edge]] === mark || nodeCount + edge === line) continue;
          requirements.push({ node: fanin[edge], value: controllingValue(op[gate]) ^ 1, gate });
        }
      }
      left -= fanoutStart[gate + 1] - fanoutStart[gate];
      if (left < 0 || network.isObserved[gate]) break;
      for (let index = fanoutStart[gate]; index < fanoutStart[gate + 1]; index++)
        queue.add(fanout[index]);
    }
    queue.clear();
    return requirements;
  }
}
