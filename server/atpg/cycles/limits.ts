// Which limit of a test keeps a fault from having one, however many cycles it may take.
import type { Circuit } from '../../circuit/circuit';
import { Verdict } from '../../circuit/faults/fault';
import type { FaultList } from '../../circuit/faults/fault-list';
import { drivingClasses, heldNodes } from '../../circuit/faults/structural';
import { hasUnknowns } from '../../engines/solve/circuit-solver';
import { faninOf, Op } from '../../circuit/network';
import { testFinder } from '../combinational/prover';
import {
  freeView,
  relaxedView,
  type Seams,
  seamsOf,
  type View,
} from '../combinational/relaxed-views';
import type { Tools } from '../combinational/task';

/** Every flop and latch can be set and seen, and pads can be driven, but black boxes and loops stay X. */
function viewOfStores(circuit: Circuit, seams?: Seams): View {
  const { network, storage, cutPins, pads, netNode, wiring } = circuit;
  const floats = pads
    .flatMap(({ port }) => [...faninOf(network, netNode[wiring.net[port.terminal]])])
    .flatMap((node) => [...faninOf(network, node)])
    .filter((node) => network.op[node] === Op.Unknown);
  const watched = storage
    .flatMap(({ next, clock, clear, preset }) => [next, clock, clear, preset])
    .flatMap((pin) => (pin === undefined ? [] : [pin, cutPins.get(pin) ?? pin]));
  const freedLines = new Set(
    Array.from(cutPins.keys(), (pin) => network.nodeCount + network.faninStart[pin]),
  );
  return relaxedView(network, { seams, freed: floats, freedLines, watched, freesUnknowns: false });
}

/** Gives a class the verdict that its limit earns, or undefined if a test of some length may exist. */
export function limitFinder(
  faults: FaultList,
  classes: readonly number[],
  tools: Tools,
  shouldStop: () => boolean,
): (faultClass: number) => Verdict | undefined {
  const { circuit } = faults;
  const { network } = circuit;
  const [held, seams] = [heldNodes(circuit), seamsOf(faults)];
  const targets = Int32Array.from(classes, (faultClass) => faults.target[faultClass]);
  // Each view lifts one more limit than the one before.
  const views: [() => View, Verdict | undefined][] = [
    [() => viewOfStores(circuit, seams), undefined],
  ];
  if (hasUnknowns(network) || network.blindSpots.length > 0)
    views.push([() => freeView(network, [], seams), Verdict.BehindUnknown]);
  if (held.length > 0) views.push([() => freeView(network, held, seams), Verdict.Held]);
  const finders = views.map(([view]) => testFinder(view, targets, tools, shouldStop));
  const driving = drivingClasses(faults);
  return (faultClass) => {
    const first = finders.findIndex((hasTest) => hasTest(faults.target[faultClass]));
    if (first >= 0) return views[first][1];
    return driving.has(faultClass) ? Verdict.BehindUnknown : Verdict.Redundant;
  };
}
