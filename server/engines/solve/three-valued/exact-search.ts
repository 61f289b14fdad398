// The three-valued solver on a network, for faults whose tests must get round an X.
import { type Network, partsOf, type Pattern } from '../../../circuit/network';
import { Aig, firstInput } from '../../simulate/aig';
import { Outcome } from '../circuit-solver';
import type { LastResort } from './last-resort';
import { conflictsBeforeSat, ThreeValuedSolver } from './solver';

export function exactSearch(
  network: Network,
  lastResort: LastResort,
): (target: number) => { outcome: Outcome; pattern?: Pattern } {
  const aig = new Aig(network, new Uint8Array(network.flopCount).fill(1));
  const { nodeCount, readerStart, readers, firstGate, firstSink, constraint } = aig;
  const solver = new ThreeValuedSolver({
    nodeCount,
    readerStart,
    readers,
    fanin: aig.fanin.slice().fill(-1, 0, 2 * firstGate),
    controls: network.controls.map((_, input) => firstInput + input),
    observed: network.observed.map((_, sink) => firstSink + sink),
    constraints: [2 * constraint],
  });
  return (target) => {
    const [fault, condition] = partsOf(network, target);
    const pins = Int32Array.from(
      aig.forcedPins(aig.injectionOf(fault)),
      ([pin, value]) => 2 * pin + value,
    );
    const signal = condition < 0 ? undefined : aig.literalOf[condition >> 1] ^ (condition & 1) ^ 1;
    solver.clear();
    const outcome = solver.start(
      { pins, condition: signal },
      { conflicts: conflictsBeforeSat, lastResort },
    );
    return { outcome, pattern: outcome === Outcome.Found ? solver.cube() : undefined };
  };
}
