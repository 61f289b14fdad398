import type { Monitor } from '../../base/monitor';
import type { FaultList } from '../../circuit/faults/fault-list';
import { drivingClasses, heldNodes, structuralVerdicts } from '../../circuit/faults/structural';
import type { Network, Pattern } from '../../circuit/network';
import type { SolverFactory } from '../../engines/solve/formula';
import type { EngineName } from '../classical/engine';
import { type Seams, seamsOf } from './relaxed-views';

/** All that test generation needs of a design. Plain data, so that a worker can take it. */
export interface AtpgTask {
  readonly network: Network;
  /** By class: the line fault that stands for it, and its verdict so far. */
  readonly targets: Int32Array;
  readonly verdicts: Uint8Array;
  readonly heldNodes: readonly number[];
  readonly seams?: Seams;
  /** Targets on the drivers of a bus or a pad, which the network cannot prove redundant. */
  readonly drivers?: ReadonlySet<number>;
  /** Richer cycles follow, so a fault without a test is only said to be behind an unknown value. */
  readonly leavesReasons?: boolean;
  /** A fault whose test must get round an X stays open, since a second pass searches it anyway. */
  readonly leavesUnknowns?: boolean;
}

/** `clockLines` are those whose faults the chain test detects. */
export function taskOf(faults: FaultList, clockLines?: Iterable<number>): AtpgTask {
  return {
    network: faults.circuit.network,
    targets: faults.target,
    verdicts: structuralVerdicts(faults, clockLines),
    heldNodes: heldNodes(faults.circuit),
    seams: seamsOf(faults),
    drivers: new Set(Array.from(drivingClasses(faults), (at) => faults.target[at])),
  };
}

export const efforts = ['fast', 'normal', 'max'] as const;
export type Effort = (typeof efforts)[number];

/** What the PIs and PPIs get that are not care bits. `adjacent` repeats the bit before, which saves power in a shift. */
export const fills = ['random', '0', '1', 'adjacent', 'x'] as const;
export type Fill = (typeof fills)[number];

export interface AtpgOptions {
  readonly seed: number;
  readonly engine: EngineName;
  readonly effort: Effort;
  readonly fill: Fill;
  /** The most conflicts for one fault. Without it, every fault is decided. */
  readonly abortLimit?: number;
}

export const defaultAtpgOptions: AtpgOptions = {
  seed: 1,
  engine: 'auto',
  effort: 'normal',
  fill: 'random',
};

/** The compiled code that the algorithms run on. The service loads it. */
export interface Tools {
  readonly kernel: WebAssembly.Module;
  readonly solver: WebAssembly.Module;
  readonly createSolver: SolverFactory;
}

/** One share of the classes, counted from 1. */
export interface Shard {
  readonly index: number;
  readonly count: number;
}

/** Work that a later run can go on from. Only the proofs among its verdicts count: the tests are simulated again. */
export interface Interim {
  readonly patterns: readonly Pattern[];
  readonly verdicts: Uint8Array;
  readonly lowerBound?: number;
}

export interface SavingMonitor extends Monitor {
  /** Is offered the work so far, at each point where a checkpoint could save it. */
  readonly keep?: (work: Interim) => void;
}
