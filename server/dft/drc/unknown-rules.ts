// Scan DRC for X sources: latches, black boxes and floating buses.

import { membersOf, sizeOf } from '../../base/groups';
import { counted } from '../../base/wording';
import { fanoutCone } from '../../circuit/cones';
import type { PlacedCell } from '../../circuit/hierarchy';
import { fanoutOf, firstAffected, type Network } from '../../circuit/network';
import type { Analysis } from '../../circuit/testability/analysis';
import type { Finding } from './rule';
import { clockingOf, faultsSeenOnlyAt } from './scan-cost';

/** Past this many gates in all, further findings do not count what their X reaches. */
const mostNodesFollowed = 2_000_000;

function reachCounter(network: Network): (nodes: readonly number[]) => string | undefined {
  let followed = 0;
  return (nodes) => {
    if (followed > mostNodesFollowed) return 'the logic after it';
    const cone = fanoutCone(network, nodes);
    followed += cone.size;
    const count = [...cone].filter((node) => network.isObserved[node]).length;
    return count > 0 ? counted(count, 'output or flop', 'outputs and flops') : undefined;
  };
}

/**
 * Reports latches, except those in clock gates, lock-up latches, and those transparent in test
 * mode.
 */
export function* latches(analysis: Analysis): Iterable<Finding> {
  const { circuit, scan } = analysis;
  if (circuit.latches.length === 0) return;
  const clocking = clockingOf(analysis);
  const gates = new Set(
    circuit.storage.flatMap((cell) => (cell.kind === 'flop' ? clocking.latchesBefore(cell) : [])),
  );
  const found = circuit.latches.filter(
    (latch) =>
      !gates.has(latch) &&
      !scan.tracing?.lockUps.has(latch) &&
      clocking.mode.literals[latch.clock ?? -1] !== 1,
  );
  const costs = faultsSeenOnlyAt(
    analysis,
    found.map(({ next }) => [next]),
  );
  const reach = reachCounter(circuit.network);
  for (const [index, latch] of found.entries()) {
    const reached = reach([latch.shown]);
    yield {
      span: latch.cell,
      message: `The latch ${circuit.wiring.cellName(latch)} is on no chain, so a test must write it before it reads it. That takes longer tests for the ${counted(costs[index], 'fault')} that can be seen only through it${reached ? `, and until then its X can reach ${reached}` : ''}.`,
      fix: { title: 'Hold the latch open in test mode', apply: (fixer) => fixer.openLatch(latch) },
    };
  }
}

export function* unknownSources(analysis: Analysis): Iterable<Finding> {
  const { wiring, network, terminalLine, design, netNode } = analysis.circuit;
  const { literals } = clockingOf(analysis).mode;
  const reach = reachCounter(network);
  const pinsOf = ({ scope, cell }: PlacedCell, drives: number): number[] =>
    cell.type.pins
      .map((_, pin) => scope.pinBase + cell.firstPin + pin)
      .filter((pin) => wiring.drives[pin] === drives);
  const isBlocked = (node: number): boolean =>
    fanoutOf(network, node).every((reader) => literals[reader] < 2);
  const placed = wiring.hierarchy.scopes.flatMap((scope) =>
    scope.module.cells.flatMap((cell) =>
      cell.type.origin === 'unknown' || cell.type.outputs.some(({ enable }) => enable)
        ? [{ scope, cell }]
        : [],
    ),
  );
  // An undefined gate is an error already.
  const boxes = design.problems.some(({ rule, harmless }) => rule !== 'black-box' && !harmless)
    ? []
    : placed.filter(({ cell }) => cell.type.origin === 'unknown');
  const costs = faultsSeenOnlyAt(
    analysis,
    boxes.map((box) => pinsOf(box, 0).map((pin) => firstAffected(network, terminalLine[pin]))),
  );
  for (const [index, box] of boxes.entries()) {
    const reached = reach(
      pinsOf(box, 1)
        .map((pin) => terminalLine[pin])
        .filter((node) => !isBlocked(node)),
    );
    if (!reached) continue;
    yield {
      span: box.cell,
      message: `The black box ${wiring.cellName(box)} sends X to ${reached}, and ${counted(costs[index], 'fault')} can be seen only at its inputs.`,
      fix: { title: 'Make its outputs 0 in test mode', apply: (fixer) => fixer.blockUnknowns(box) },
    };
  }
  for (const driver of placed
    .filter(({ cell }) => cell.type.origin !== 'unknown')
    .flatMap((cell) => pinsOf(cell, 1))) {
    const net = wiring.net[driver];
    const feedsLogic =
      net >= 0 && membersOf(wiring.readers, net).some((reader) => !wiring.portAt(reader));
    const reached = feedsLogic && sizeOf(wiring.drivers, net) === 1 && reach([netNode[net]]);
    if (reached)
      yield {
        span: wiring.terminalSpan(driver),
        message: `${wiring.netName(net)} floats while its one driver is off, and then sends X to ${reached}.`,
      };
  }
}
