import type { Circuit } from '../../circuit/circuit';
import { faninCone } from '../../circuit/cones';
import type { StorageCell } from '../../circuit/expansion';
import { membersOf } from '../../base/groups';
import { evaluateNetwork, Op } from '../../circuit/network';
import { pinsAreEditable } from '../../circuit/editable';
import { noNet } from '../../netlist/design';
import { X } from '../../netlist/logic';
import { originOf } from '../../circuit/scan/mode';
import type { Analysis } from '../../circuit/testability/analysis';
import { firstTerminalOf, isPlainGate } from './open-logic';

/** Where test points may go. */
export interface PointSites {
  /** By node whose net can be observed: the pin that drives it. */
  readonly drivers: ReadonlyMap<number, number>;
  /** Those of the nodes that may also be forced. */
  readonly forceable: ReadonlySet<number>;
}

/**
 * Returns a test for whether a flop's pins can be rewired. A bit of an `always` block may share its
 * text with other bits.
 */
export function flopPinsAreEditable(
  circuit: Circuit,
): (flop: StorageCell, pins: Iterable<number>) => boolean {
  const isEditable = pinsAreEditable(circuit);
  return (flop, pins) =>
    flop.cell.type.origin !== 'expression' ||
    [...pins].every((pin) => isEditable(firstTerminalOf(flop) + pin));
}

/** The fanin cones of clocks, asynchronous resets and bus enables. */
export function delicateNodes({ circuit: { network, storage, buses } }: Analysis): Set<number> {
  return faninCone(network, [
    ...storage.flatMap(({ clock, clear, preset }) =>
      [clock, clear, preset].filter((node) => node !== undefined),
    ),
    ...buses.flatMap(({ enables }) => enables),
  ]);
}

export function pointSites(analysis: Analysis): PointSites {
  const { circuit, scan } = analysis;
  const { wiring, network, nodeNet } = circuit;
  const isEditable = pinsAreEditable(circuit);
  const delicate = delicateNodes(analysis);
  const constants = evaluateNetwork(network);
  const shifting = scan.tracing?.chains.length ? scan.tracing.mode.literals : undefined;
  const drivers = new Map<number, number>();
  const forceable = new Set<number>();
  nodeNet.forEach((net, node) => {
    if (net === noNet || !wiring.signalOf(net) || constants[node] !== X) return;
    const [driver, other] = membersOf(wiring.drivers, net);
    if (driver === undefined || other !== undefined || wiring.portAt(driver)) return;
    if (network.op[node] === Op.Unknown) return;
    drivers.set(node, driver);
    // A node that is constant or only passes a bit on during a shift may be part of a scan chain.
    const mayShift = shifting && network.op[originOf(shifting[node])] >= Op.Control;
    const isHeld = shifting && shifting[node] < 2;
    if (delicate.has(node) || mayShift || isHeld) return;
    if (isPlainGate(wiring.hierarchy.cellAt(driver).cell) && isEditable(driver))
      forceable.add(node);
  });
  return { drivers, forceable };
}
