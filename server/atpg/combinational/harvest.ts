import type { Pattern } from '../../circuit/network';
import type { FaultSimulator } from '../../engines/simulate/fault-simulator';
import { OpenFaults } from '../../engines/simulate/grading';

/** Collects, of all the patterns that a simulator is loaded with, the first to detect each fault. */
export class Harvest {
  readonly patterns: Pattern[] = [];
  /** By position among the targets. */
  readonly isDetected: Uint8Array;
  private readonly open: OpenFaults;

  constructor(
    private readonly simulator: FaultSimulator,
    targets: Int32Array,
  ) {
    this.open = new OpenFaults(targets);
    this.isDetected = new Uint8Array(targets.length);
  }

  get isComplete(): boolean {
    return this.open.targets.length === 0;
  }

  /** Keeps the useful patterns of the block that is loaded, and returns them. */
  gather(): Pattern[] {
    const { simulator, open, isDetected } = this;
    const hits = simulator.detect(open.targets);
    if (hits.length === 0) return [];
    const lanes = new Set<number>();
    for (const hit of hits) {
      lanes.add(simulator.firstLane(hit));
      isDetected[open.positions[hit]] = 1;
    }
    open.keep((position) => !isDetected[position]);
    const useful = Array.from(lanes, (lane) =>
      simulator.valuesOf(simulator.network.controls, lane),
    );
    this.patterns.push(...useful);
    return useful;
  }
}
