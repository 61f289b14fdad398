import { lookUp } from '../../base/groups';
import type { Pattern } from '../../circuit/network';
import { type LineFault, Verdict } from '../../circuit/faults/fault';
import { blockSize, laneMask } from '../../engines/simulate/fault-simulator';
import { Outcome } from '../../engines/solve/circuit-solver';
import { randomWords } from '../../base/random';
import type { WorkerContext } from './worker-context';

/** The verdict of each of the classes. `Detected` here only means that a test exists. */
export function decideFaults(
  { prover, task, shouldStop }: WorkerContext,
  classes: Int32Array,
): Uint8Array {
  prover.solver.seed(0);
  return Uint8Array.from(classes, (faultClass) =>
    shouldStop() ? Verdict.Aborted : prover.decide(task.targets[faultClass]),
  );
}

/** How hard each test is packed. The budgets are in the solver's steps. */
export interface Packing {
  readonly firmWork: number;
  /** The firm pass also ends after this much without a success. */
  readonly firmPatience: number;
  readonly looseWork: number;
  readonly conflicts: number;
}

export interface BuildOrder {
  /** All open classes, the hardest first. */
  readonly open: Int32Array;
  /** Faults that were matched to share a test. Each group starts one. */
  readonly groups: readonly (readonly number[])[];
  /** The other tests start from every `slices`-th class, from `slice` on. */
  readonly slice: number;
  readonly slices: number;
  readonly testCount: number;
  readonly packing: Packing;
  readonly seed: number;
}

export interface Built {
  readonly patterns: Pattern[];
  /** The classes that simulation shows the patterns to detect. */
  readonly detected: Int32Array;
  /** The classes that started no test, and why. */
  readonly settled: [faultClass: number, verdict: Verdict][];
}

/** Each test starts from the hardest open fault, and takes in as many others as will fit. */
export function buildTests(
  context: WorkerContext,
  { open, groups, slice, slices, testCount, packing, seed }: BuildOrder,
): Built {
  const { prover, task, shouldStop } = context;
  const { solver } = prover;
  const targets = lookUp(open, task.targets);
  const isTaken = new Uint8Array(open.length);
  const randomWord = randomWords(seed);
  const stride = strideFor(open.length);
  const cubes: Pattern[] = [];
  const settled: Built['settled'] = [];

  const pack = (join: (fault: LineFault) => Outcome, work: number, patience: number): void => {
    const limit = solver.work + work;
    let deadline = Math.min(limit, solver.work + patience);
    // Neighbours in the list tend to be alike, and so to need tests of their own.
    let position = (randomWord() >>> 0) % open.length;
    for (let step = 0; step < open.length; step++, position = (position + stride) % open.length) {
      if (isTaken[position]) continue;
      if (join(targets[position]) === Outcome.Found) {
        isTaken[position] = 1;
        deadline = Math.min(limit, solver.work + patience);
      }
      if (solver.work >= deadline) return;
    }
  };
  const build = (position: number, partners: readonly number[]): void => {
    isTaken[position] = 1;
    const verdict = prover.decide(targets[position]);
    if (verdict !== Verdict.Detected) return void settled.push([open[position], verdict]);
    for (const partner of partners)
      if (solver.extend(targets[partner], packing.conflicts) === Outcome.Found)
        isTaken[partner] = 1;
    pack(
      (fault) => solver.extend(fault, packing.conflicts),
      packing.firmWork,
      packing.firmPatience,
    );
    if (packing.looseWork > 0) {
      solver.loosen();
      pack((fault) => solver.extendIfLikely(fault, packing.conflicts), packing.looseWork, Infinity);
    }
    cubes.push(solver.cube());
  };

  solver.seed(0);
  for (const group of groups) {
    const [lead, ...partners] = group
      .map((faultClass) => open.indexOf(faultClass))
      .filter((position) => position >= 0);
    build(lead, partners);
  }
  for (
    let position = slice;
    position < open.length && cubes.length < testCount && !shouldStop();
    position += slices
  ) {
    if (!isTaken[position]) build(position, []);
  }
  return { settled, ...bestFills(context, cubes, targets, open, seed) };
}

/** Fills the free controls of each cube in several random ways, and keeps the way that detects most. */
function bestFills(
  { simulator, task }: WorkerContext,
  cubes: readonly Pattern[],
  targets: Int32Array,
  open: Int32Array,
  seed: number,
): Omit<Built, 'settled'> {
  if (cubes.length === 0) return { patterns: [], detected: new Int32Array() };
  const ways = Math.floor(blockSize / cubes.length);
  simulator.loadFills(cubes, ways, randomWords(seed));
  const hits = simulator.detect(targets);
  const gains = simulator.countsByLane(hits);
  const lanes = cubes.map((_, cube) =>
    gains.indexOf(Math.max(...gains.subarray(cube * ways, (cube + 1) * ways)), cube * ways),
  );
  const kept = laneMask(lanes);
  return {
    patterns: lanes.map((lane) => simulator.valuesOf(task.network.controls, lane)),
    detected: lookUp(
      hits.filter((index) => simulator.detectsInAny(index, kept)),
      open,
    ),
  };
}

/** A step that visits every one of `count` places once, and lands far from all the places just before. */
function strideFor(count: number): number {
  const greatestDivisor = (a: number, b: number): number =>
    b === 0 ? a : greatestDivisor(b, a % b);
  let stride = Math.ceil(0.618 * count);
  while (greatestDivisor(stride, count) !== 1) stride++;
  return stride;
}
