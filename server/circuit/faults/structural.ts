import { membersOf } from '../../base/groups';
import type { Circuit } from '../circuit';
import { evaluateNetwork, lineCountOf, type Network, Op, sourceOf } from '../network';
import { X } from '../../netlist/logic';
import { placeOf, stuckValueOf, Verdict } from './fault';
import type { FaultList } from './fault-list';

/**
 * Flags the lines from which a path leads to one of `ends`. With `constants`, a constant gate
 * blocks each input that is not constant itself, because a fault on such an input can never change
 * a constant.
 */
export function linesThatShow(
  network: Network,
  ends: Iterable<number>,
  constants?: Uint8Array,
): Uint8Array {
  const { nodeCount, faninStart, fanin } = network;
  const shows = new Uint8Array(lineCountOf(network));
  for (const node of ends) shows[node] = 1;
  for (let node = nodeCount - 1; node >= 0; node--) {
    if (!shows[node]) continue;
    const isHeld = constants && constants[node] !== X;
    for (let edge = faninStart[node]; edge < faninStart[node + 1]; edge++) {
      if (isHeld && constants[fanin[edge]] === X) continue;
      shows[nodeCount + edge] = shows[fanin[edge]] = 1;
    }
  }
  return shows;
}

/** The verdict of each class that needs no search. The others stay `Aborted`. */
export function structuralVerdicts(
  faults: FaultList,
  shiftClocks: Iterable<number> = faults.circuit.clockLines,
): Uint8Array {
  const { circuit } = faults;
  const { network } = circuit;
  const verdicts = new Uint8Array(faults.classCount);
  const sinks = [...network.observed, ...network.blindSpots, ...(network.sidePins ?? [])];
  const decide = (verdict: Verdict, holds: (line: number, stuck: number) => boolean): void => {
    faults.target.forEach((target, faultClass) => {
      if (verdicts[faultClass] === Verdict.Aborted && holds(placeOf(target), stuckValueOf(target)))
        verdicts[faultClass] = verdict;
    });
  };
  const decideByConstants = (verdict: Verdict, view: Network): void => {
    const constants = evaluateNetwork(view);
    if (constants.every((value) => value === X)) return;
    const shows = linesThatShow(view, sinks, constants);
    decide(verdict, (line, stuck) => {
      const value = constants[sourceOf(view, line)];
      return value === stuck || (value === X && !shows[line]);
    });
  };

  const clockLines = new Set(shiftClocks);
  for (let fault = 0; fault < faults.count && clockLines.size > 0; fault++) {
    if (clockLines.has(faults.siteLine[placeOf(fault)]))
      verdicts[faults.classOf[fault]] = Verdict.DetectedByChainTest;
  }
  const isUsed = linesThatShow(network, sinks);
  decide(Verdict.Unused, (line) => !isUsed[line]);
  const released = withoutHolds(circuit);
  decideByConstants(Verdict.Tied, released);
  for (const faultClass of drivingClasses(faults))
    if (verdicts[faultClass] === Verdict.Tied) verdicts[faultClass] = Verdict.BehindUnknown;
  if (released !== network) decideByConstants(Verdict.Held, network);
  const shows = linesThatShow(network, network.observed);
  decide(
    Verdict.BehindUnknown,
    (line) => !shows[line] || network.op[sourceOf(network, line)] === Op.Unknown,
  );
  return verdicts;
}

/**
 * The classes with a fault on an output that shares a bus or a pad. Such a pin may stick while it
 * should let go, which the network does not show, so nothing in it proves the fault undetectable.
 */
export function drivingClasses({ circuit, classOf, siteLine }: FaultList): Set<number> {
  const { buses, pads, wiring, terminalLine } = circuit;
  const drivers = [
    ...buses.flatMap((bus) => bus.drivers),
    ...pads.flatMap(({ port }) => [...membersOf(wiring.drivers, wiring.net[port.terminal])]),
  ];
  const lines = new Set(drivers.map((terminal) => terminalLine[terminal]));
  return new Set(
    lines.size > 0 ? classOf.filter((_, fault) => lines.has(siteLine[placeOf(fault)])) : [],
  );
}

/** The nodes of the ports that the test set-up holds. */
export function heldNodes({ inputRoles, terminalLine }: Circuit): number[] {
  return [...inputRoles].flatMap(([port, role]) =>
    role === 'held' ? [terminalLine[port.terminal]] : [],
  );
}

/** The network as it would be if the tester held no port. */
export function withoutHolds(circuit: Circuit): Network {
  const held = heldNodes(circuit);
  if (held.length === 0) return circuit.network;
  const op = circuit.network.op.slice();
  for (const node of held) op[node] = Op.Control;
  return { ...circuit.network, op };
}
