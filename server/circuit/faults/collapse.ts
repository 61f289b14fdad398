import { controllingValue, inversionOf, isParity, lineCountOf, type Network } from '../network';
import { stuckAt } from './fault';

/**
 * Maps each line fault to the structurally equivalent fault nearest the outputs. No class crosses a
 * flop, since flops are cut open. With `onlyBuffers`, no class crosses a gate of several inputs
 * either.
 */
export function representatives(network: Network, onlyBuffers = false): Int32Array {
  const { nodeCount, op, faninStart, fanoutStart, fanoutEdge } = network;
  const representative = new Int32Array(2 * lineCountOf(network));
  for (let fault = 0; fault < representative.length; fault++) representative[fault] = fault;
  for (let node = nodeCount - 1; node >= 0; node--) {
    const hasOneReader = fanoutStart[node + 1] - fanoutStart[node] === 1;
    const hasOneInput = faninStart[node + 1] - faninStart[node] === 1;
    for (let value = 0; value < 2 && hasOneReader; value++) {
      const onlyEdge = nodeCount + fanoutEdge[fanoutStart[node]];
      representative[stuckAt(node, value)] = representative[stuckAt(onlyEdge, value)];
    }
    for (let value = 0; value < 2; value++) {
      if (
        !hasOneInput &&
        (onlyBuffers || isParity(op[node]) || value !== controllingValue(op[node]))
      )
        continue;
      const atOutput = representative[stuckAt(node, value ^ inversionOf(op[node]))];
      for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
        representative[stuckAt(nodeCount + edge, value)] = atOutput;
      }
    }
  }
  return representative;
}
