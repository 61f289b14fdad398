import type { Circuit } from '../../circuit/circuit';
import { Verdict } from '../../circuit/faults/fault';
import { listedFaults } from '../../circuit/faults/faults';
import { heldNodes } from '../../circuit/faults/structural';
import type { Frame } from '../../circuit/network-copy';
import type { Derivation, Reduction, Target } from './reduction';

/** A fault that either of two targets detects. */
export interface TwoWayFault {
  readonly name: string;
  readonly terminal: number;
  readonly ways: readonly (Target | undefined)[];
}

/** Finishes a fault model whose patterns take one cycle. Each of the two ways gets a round. */
export function oneCycleReduction(
  circuit: Circuit,
  derivation: Derivation,
  controls: readonly number[],
  frame: Frame,
  faults: readonly TwoWayFault[],
): Omit<Reduction, 'options'> {
  const { targets, ...derived } = derivation.finish(
    controls,
    [frame],
    heldNodes(circuit).map((node) => frame.node[node]),
    [0, 1].map((way) => faults.map(({ ways }) => ways[way])),
  );
  return {
    ...derived,
    faults: listedFaults(circuit, faults),
    rounds: targets.map((round) => ({ targets: round, verdict: Verdict.Detected })),
    verdicts: new Uint8Array(faults.length),
  };
}
