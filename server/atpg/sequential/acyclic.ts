// ATPG for acyclic partial scan, by combinational ATPG on the balanced model.

import { Verdict } from '../../circuit/faults/fault';
import { X } from '../../netlist/logic';
import type { Vector } from '../../engines/simulate/aig';
import { CircuitSolver, Outcome } from '../../engines/solve/circuit-solver';
import { combinationalScoap } from '../../circuit/testability/scoap';
import type { SequenceGenerator } from './search/sequence-generator';
import type { FrameModel } from './frame-model';
import { FullScanProofs } from './proofs';
import { solveUnrolled } from './search/unrolling';

const abortLimitPerSite = 200;
const sitesTried = 4;
const probingCycles = 248;
/** A sequence is full once this many cubes in a row have not fitted into it. */
const misfitsWhenFull = 300;
/**
 * Past this many cubes in one sequence, random fill detects further faults more cheaply than ATPG.
 */
const mostPlaced = 3000;

/** The care bits of a test, each as `2 * (cycle * inputCount + input) + value`. */
interface Cube {
  readonly cycles: number;
  readonly bits: readonly number[];
  /**
   * Whether the cube was made with the fault in every time frame, so that it cannot mask itself.
   */
  readonly isExact: boolean;
}

/**
 * Decides every fault of a circuit whose unscanned flops form no cycle. A pattern of the balanced
 * model is a short sequence that works from any starting cycle, so dynamic compaction slides many
 * of them into each test.
 */
export function generateAcyclic(generator: SequenceGenerator, model: FrameModel): void {
  const { inputCount } = generator.aig;
  const source = new CubeSource(generator, model);
  const cubes = new Map<number, Cube | undefined>();
  const length = 2 * model.depth + 16;
  for (let open = hardestFirst(generator); open.length > 0 && !generator.shouldStop();) {
    const bits = new Uint8Array(length * inputCount).fill(X);
    const placed: number[] = [];
    let misfits = 0;
    for (const fault of open) {
      if (misfits === misfitsWhenFull || placed.length === mostPlaced || generator.shouldStop())
        break;
      if (!cubes.has(fault)) cubes.set(fault, source.quickCube(fault) ?? source.exactCube(fault));
      const cube = cubes.get(fault);
      if (!cube) continue;
      misfits = slideIn(bits, inputCount, length, cube) ? 0 : misfits + 1;
      if (misfits === 0) placed.push(fault);
      generator.report();
    }
    generator.offer(rowsOf(bits, inputCount, length));
    generator.restart();
    for (const fault of placed) {
      if (!generator.isOpen(fault) || generator.shouldStop()) continue;
      const { isExact, cycles } = cubes.get(fault) as Cube;
      if (isExact) {
        // The cubes around this one caused bus contention, so it gets a test of its own.
        const alone = new Uint8Array(cycles * inputCount).fill(X);
        slideIn(alone, inputCount, cycles, cubes.get(fault) as Cube);
        generator.offer(rowsOf(alone, inputCount, cycles));
        generator.restart();
      }
      cubes.set(fault, isExact ? undefined : source.exactCube(fault));
    }
    open = open.filter(
      (fault) => generator.isOpen(fault) && (cubes.get(fault) || !cubes.has(fault)),
    );
  }
}

/**
 * Orders the faults by how late random vectors detect them, undetected ones first. The tests of
 * hard faults tend to detect the easy ones as well.
 */
function hardestFirst(generator: SequenceGenerator): number[] {
  const vectors = generator.completed(
    generator.freeCubes(generator.shouldStop() ? 0 : probingCycles),
  );
  const { after, detections } = generator.simulator.run(generator.now, vectors);
  const easy = detections.toSorted((a, b) => b.cycle - a.cycle).map(({ fault }) => fault);
  return [...after.faults, ...easy];
}

function rowsOf(bits: Uint8Array, width: number, count: number): Vector[] {
  return Array.from({ length: count }, (_, row) => bits.subarray(row * width, (row + 1) * width));
}

/** Writes a cube at the first cycle where it fits, if there is one. */
function slideIn(bits: Uint8Array, width: number, length: number, cube: Cube): boolean {
  for (let first = 0; first + cube.cycles <= length; first++) {
    const offset = first * width;
    if (cube.bits.some((bit) => bits[offset + (bit >> 1)] === ((bit & 1) ^ 1))) continue;
    for (const bit of cube.bits) bits[offset + (bit >> 1)] = bit & 1;
    return true;
  }
  return false;
}

class CubeSource {
  private readonly solver: CircuitSolver;
  private readonly fullScan: FullScanProofs;

  constructor(
    private readonly generator: SequenceGenerator,
    private readonly model: FrameModel,
  ) {
    const costs = combinationalScoap(model.network);
    this.solver = new CircuitSolver(generator.tools.solver, model.network, costs, true);
    this.fullScan = new FullScanProofs(generator);
  }

  /** A test of one of the fault's sites in the model. The other sites seldom mask it. */
  quickCube(fault: number): Cube | undefined {
    const { solver, model, generator } = this;
    for (const site of model.sitesOf(generator.task.targets[fault]).slice(0, sitesTried)) {
      solver.clear();
      if (solver.extend(site.fault, abortLimitPerSite) !== Outcome.Found) continue;
      const values = solver.cube();
      const needed: number[] = [];
      for (let control = 0; control < values.length; control++)
        if (values[control] !== X) needed.push(control);
      const last = needed.reduce(
        (most, at) => Math.max(most, model.controls[at].delay),
        site.delay,
      );
      const bits = needed.map((control) => {
        const { delay, input } = model.controls[control];
        return 2 * ((last - delay) * generator.aig.inputCount + input) + values[control];
      });
      return { cycles: last + 1, bits, isExact: false };
    }
    return undefined;
  }

  /** A test of all the fault's sites together. If there is none, the fault gets its verdict. */
  exactCube(fault: number): Cube | undefined {
    const { generator } = this;
    const { hasConstraint, inputCount } = generator.aig;
    const { depth } = this.model;
    const start = generator.startOf(fault);
    const bound = { frames: depth + 1, firstWatched: depth, keepsConstraint: false };
    const redundancy = this.fullScan.verdictOf(fault);
    let verdict = redundancy ?? Verdict.NeedsScan;
    let found = redundancy ? Outcome.Impossible : solveUnrolled(generator, start, bound);
    if (typeof found !== 'number' && hasConstraint) {
      verdict = Verdict.Held;
      found = solveUnrolled(generator, start, { ...bound, firstWatched: 0, keepsConstraint: true });
    }
    if (found === Outcome.Impossible) generator.decide(fault, verdict);
    if (typeof found === 'number') return undefined;
    const bits: number[] = [];
    found.forEach((vector, cycle) =>
      vector.forEach((value, input) => {
        if (value !== X) bits.push(2 * (cycle * inputCount + input) + value);
      }),
    );
    return { cycles: found.length, bits, isExact: true };
  }
}
