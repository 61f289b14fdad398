// Scan DRC for clocks and asynchronous resets, which a tester must control during shift and
// capture.

import type { Circuit } from '../../circuit/circuit';
import type { StorageCell } from '../../circuit/expansion';
import type { Span } from '../../netlist/source';
import { counted } from '../../base/wording';
import type { ClockTrouble } from '../../circuit/scan/clocking';
import { originOf } from '../../circuit/scan/mode';
import type { Analysis } from '../../circuit/testability/analysis';
import type { Finding } from './rule';
import { clockingOf, faultsSeenOnlyAt, groupedBy, namesOf, netAfter, placesOf } from './scan-cost';

const flopsOf = ({ storage }: Circuit): StorageCell[] =>
  storage.filter(({ kind }) => kind === 'flop');

/**
 * Groups flops by the node that causes their violation, and reports each group once at that net,
 * with the number of faults that only those flops observe.
 */
function* byOrigin(
  analysis: Analysis,
  originFor: (flop: StorageCell) => number | undefined,
  describe: (
    net: string,
    flops: string,
    members: StorageCell[],
    faults: string,
  ) => Pick<Finding, 'message' | 'fix'>,
): Iterable<Finding> {
  const { circuit } = analysis;
  const groups = [...groupedBy(flopsOf(circuit), originFor)];
  const costs = faultsSeenOnlyAt(
    analysis,
    groups.map(([, flops]) => flops.map(({ next }) => next)),
  );
  for (const [index, [origin, flops]] of groups.entries()) {
    const net = origin < 0 ? -1 : netAfter(circuit, origin);
    const isNamed = net >= 0 && circuit.wiring.signalOf(net);
    const span: Span = isNamed ? circuit.wiring.netSpan(net) : flops[0].cell;
    const name = isNamed
      ? circuit.wiring.netName(net)
      : origin < 0
        ? 'A constant'
        : 'An expression';
    yield {
      span,
      related: placesOf(flops, 'This flop is affected.'),
      ...describe(name, namesOf(circuit, flops), flops, counted(costs[index], 'fault')),
    };
  }
}

const troubles: Record<ClockTrouble, string> = {
  gated: 'is a gated clock, which can stop during a shift',
  divided: 'is a clock that a flop makes, so it skips shift cycles',
  data: 'is a clock that no clock port drives',
};

export const troubledClocks =
  (trouble: ClockTrouble) =>
  (analysis: Analysis): Iterable<Finding> => {
    const clocking = clockingOf(analysis);
    return byOrigin(
      analysis,
      (flop) =>
        clocking.of(flop).trouble === trouble && !analysis.scan.tracing?.holding.has(flop)
          ? clocking.of(flop).origin
          : undefined,
      (net, names, flops, faults) => ({
        message: `${net} ${troubles[trouble]}. As it is, ${names} cannot be on a chain, which puts ${faults} out of sight.`,
        fix: {
          title:
            clocking.of(flops[0]).gates.length > 0
              ? 'Open the clock gate in test mode'
              : 'Take the clock from a port in test mode',
          apply: (fixer) => flops.forEach((flop) => fixer.fixClock(flop, () => fixer.testMode)),
        },
      }),
    );
  };

export function logicResets(analysis: Analysis): Iterable<Finding> {
  const { literals } = clockingOf(analysis).mode;
  const looseReset = ({ clear, preset }: StorageCell): number | undefined =>
    [clear, preset].flatMap((node) =>
      node !== undefined && literals[node] > 1 ? [originOf(literals[node])] : [],
    )[0];
  return byOrigin(analysis, looseReset, (net, names, flops, faults) => ({
    message: `${net} sets or clears ${names}, and no port can keep it off. It may fire during a shift, which wipes the chain and puts ${faults} out of sight.`,
    fix: {
      title: 'Turn the reset off in test mode',
      apply: (fixer) => flops.forEach((flop) => fixer.fixReset(flop)),
    },
  }));
}

/**
 * Reports falling-edge flops that read rising-edge ones. Other mixes only constrain chain order.
 */
export function* mixedEdges(analysis: Analysis): Iterable<Finding> {
  const { circuit } = analysis;
  const clocking = clockingOf(analysis);
  const late = ((circuit.captureLimits.get('late-edge') ?? []) as StorageCell[]).filter(
    (flop) => !analysis.scan.tracing?.lockUpFlops.has(flop),
  );
  const groups = [
    ...groupedBy(late, (flop) => (clocking.of(flop).trouble ? undefined : clocking.of(flop).port)),
  ];
  const costs = faultsSeenOnlyAt(
    analysis,
    groups.map(([, flops]) => flops.map(({ next }) => next)),
  );
  for (const [index, [port, flops]] of groups.entries()) {
    const isChained = analysis.scan.tracing?.chains.length;
    yield {
      span: flops[0].cell,
      message: `On the falling edge of ${port.name}, ${namesOf(circuit, flops)} will capture what the rising edge has just changed. No load sets that directly, so ${counted(costs[index], 'fault')} may take longer to find tests for, and more cycles.`,
      related: placesOf(flops.slice(1), 'This flop is affected too.'),
      // An existing chain was ordered by its cells' clock edges, so the edges must not change.
      fix: isChained
        ? undefined
        : {
            title: 'Use the rising edge in test mode',
            apply: (fixer) => flops.forEach((flop) => fixer.fixEdge(flop)),
          },
    };
  }
}

/** A clock that reaches the data of a flop races its own edge. */
export function clocksAsData(analysis: Analysis): Iterable<Finding> {
  const { network, inputRoles, terminalLine, storage } = analysis.circuit;
  const clocks = [...inputRoles].flatMap(([port, role]) =>
    role === 'clock' ? [terminalLine[port.terminal]] : [],
  );
  const source = new Int32Array(clocks.length > 0 ? network.nodeCount : 0).fill(-1);
  const latched = new Set(storage.flatMap(({ kind, clock }) => (kind === 'latch' ? [clock] : [])));
  for (const clock of clocks) source[clock] = clock;
  for (let node = 0; node < source.length; node++)
    for (
      let edge = network.faninStart[node];
      edge < network.faninStart[node + 1] && !latched.has(node);
      edge++
    )
      source[node] = Math.max(source[node], source[network.fanin[edge]]);
  return byOrigin(
    analysis,
    ({ next }) => (source[next] >= 0 ? source[next] : undefined),
    (net, names, _, faults) => ({
      message: `The clock ${net} is also data for ${names}, where it races the edge. Tests take it as X, which can hide up to ${faults}.`,
    }),
  );
}
