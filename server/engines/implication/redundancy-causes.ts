import {
  controllingValue,
  evaluateNode,
  firstAffected,
  isParity,
  type Network,
} from '../../circuit/network';
import { representatives } from '../../circuit/faults/collapse';
import { type LineFault, placeOf, stuckAt, stuckValueOf } from '../../circuit/faults/fault';
import { X } from '../../netlist/logic';

const mostEdges = 400;

/** The lines that would go if a fault's line were tied to its stuck value, as far as a short walk finds. */
function linesRemovedWith(network: Network, fault: LineFault): Set<number> {
  const { nodeCount, op, fanin, faninStart, fanoutStart, fanoutEdge, reader } = network;
  const constants = new Map([[placeOf(fault), stuckValueOf(fault)]]);
  let budget = mostEdges;
  for (const [line, value] of constants) {
    if (line < nodeCount) {
      for (let index = fanoutStart[line]; index < fanoutStart[line + 1] && budget-- > 0; index++) {
        constants.set(nodeCount + fanoutEdge[index], value);
      }
      continue;
    }
    const gate = reader[line - nodeCount];
    const width = faninStart[gate + 1] - faninStart[gate];
    const decides = !isParity(op[gate]) && value === controllingValue(op[gate]);
    if ((budget -= decides ? 1 : width) < 0) break;
    const values = decides
      ? Uint8Array.of(value)
      : Uint8Array.from(
          { length: width },
          (_, pin) => constants.get(nodeCount + faninStart[gate] + pin) ?? X,
        );
    const result = evaluateNode(op[gate], [...values.keys()], 0, values.length, values);
    if (result !== X) constants.set(gate, result);
  }

  const removed = new Set(constants.keys());
  const removedReaders = new Map<number, number>();
  budget = mostEdges;
  for (const line of removed) {
    if (line < nodeCount) {
      for (let edge = faninStart[line]; edge < faninStart[line + 1] && budget-- > 0; edge++)
        removed.add(nodeCount + edge);
    } else {
      const source = fanin[line - nodeCount];
      removedReaders.set(source, (removedReaders.get(source) ?? 0) + 1);
      if (removedReaders.get(source) === fanoutStart[source + 1] - fanoutStart[source])
        removed.add(source);
    }
  }
  return removed;
}

/**
 * Groups redundant classes by cause, the largest group first. A class follows from another if
 * removing that one's redundancy would remove its line too. The cause leads its group.
 */
export function groupByCause(
  network: Network,
  targets: Int32Array,
  redundant: readonly number[],
): number[][] {
  if (redundant.length === 0) return [];
  const representative = representatives(network);
  const classAt = new Map(redundant.map((faultClass) => [targets[faultClass], faultClass]));
  const depthOf = (faultClass: number): number =>
    firstAffected(network, placeOf(targets[faultClass]));
  const candidates = redundant.map((cause) => {
    const members = new Set([cause]);
    for (const line of linesRemovedWith(network, targets[cause])) {
      for (const value of [0, 1])
        members.add(classAt.get(representative[stuckAt(line, value)]) ?? cause);
    }
    return [...members];
  });
  candidates.sort((a, b) => b.length - a.length || depthOf(b[0]) - depthOf(a[0]));

  const groupOf = new Map<number, number[]>();
  const groups: number[][] = [];
  for (const members of candidates) {
    const group = groupOf.get(members[0]) ?? [];
    if (group.length === 0) groups.push(group);
    for (const member of members) {
      if (groupOf.has(member)) continue;
      groupOf.set(member, group);
      group.push(member);
    }
  }
  return groups.sort((a, b) => b.length - a.length);
}
