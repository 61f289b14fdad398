import type { Bus } from '../expansion';
import { evaluateNode, faninOf, isGateOp } from '../network';
import { X } from '../../netlist/logic';
import type { Mode } from './mode';

const mostFreeBits = 12;
const mostNodes = 400;

/**
 * The buses that may have contention in this mode. A bus whose cone is too large to enumerate is
 * included.
 */
export function contendedBuses({ circuit, literals, ports, stores }: Mode): Bus[] {
  const { network } = circuit;
  const values = new Uint8Array(circuit.buses.length > 0 ? network.nodeCount : 0);
  return circuit.buses.filter(({ enables }) => {
    const live = enables.filter((node) => literals[node] !== 0);
    if (live.length < 2) return false;
    const cone = new Set(live);
    for (const node of cone) {
      if (cone.size > mostNodes) return true;
      if (literals[node] > 1) for (const input of faninOf(network, node)) cone.add(input);
    }
    const order = [...cone].sort((a, b) => a - b);
    const free = order.filter(
      (node) =>
        literals[node] > 1 && !isGateOp(network.op[node]) && (ports.has(node) || stores.has(node)),
    );
    if (free.length > mostFreeBits) return true;
    for (let row = 0; row < 1 << free.length; row++) {
      for (const node of order) {
        const bit = free.indexOf(node);
        values[node] =
          literals[node] < 2
            ? literals[node]
            : bit >= 0
              ? (row >> bit) & 1
              : isGateOp(network.op[node])
                ? evaluateNode(
                    network.op[node],
                    network.fanin,
                    network.faninStart[node],
                    network.faninStart[node + 1],
                    values,
                  )
                : X;
      }
      if (live.filter((node) => values[node] !== 0).length > 1) return true;
    }
    return false;
  });
}
