// Combinational ATPG with dynamic compaction. Each pattern starts as a cube for one primary fault.
// Secondary faults are then added to it for as long as their care bits fit, and the remaining bits
// are filled at random.

import { lookUp } from '../../base/groups';
import type { Pattern } from '../../circuit/network';
import { type LineFault, Verdict } from '../../circuit/faults/fault';
import { blockSize, laneMask } from '../../engines/simulate/fault-simulator';
import { Outcome } from '../../engines/solve/circuit-solver';
import { randomWords } from '../../base/random';
import type { WorkerContext } from './worker-context';

/** An item ends once so many faults have met the abort limit, so that other means get their turn. */
const mostHardPerItem = 8;
/** Control logic takes a sweep or two of the network for a fault, and deep arithmetic a dozen or more. */
const sweepsPerFault = 5;
const leastStepsPerFault = 50_000;
const stepsToSpare = 8e5;

/** Runs ATPG on each class without keeping a pattern, so `Detected` only means that one exists. It ends early where searches are slow. */
export function decideFaults(
  { prover, task, shouldStop }: WorkerContext,
  { classes, abortLimit }: { readonly classes: Int32Array; readonly abortLimit: number },
): Uint8Array {
  prover.solver.seed(0);
  const perFault = Math.max(leastStepsPerFault, sweepsPerFault * task.network.nodeCount);
  const allowed = prover.solver.work + stepsToSpare;
  return Uint8Array.from(classes, (faultClass, tried) =>
    prover.solver.work > allowed + perFault * tried || shouldStop()
      ? Verdict.Aborted
      : prover.decide(task.targets[faultClass], abortLimit),
  );
}

/** The effort spent on the secondary faults of one pattern, in solver steps. */
export interface DynamicCompaction {
  /** The budget of the first pass, in which the care bits already in the cube stay fixed. */
  readonly firmWork: number;
  /** The first pass also ends after this many steps without a new secondary fault. */
  readonly firmPatience: number;
  /** The budget of the second pass, in which the solver may justify earlier faults differently. */
  readonly looseWork: number;
  /** The solver conflicts after which one secondary fault is given up. */
  readonly abortLimit: number;
}

export interface GenerationItem {
  /** All classes that have no verdict yet, the hardest first. */
  readonly open: Int32Array;
  /** Each group is a primary fault, followed by secondary faults that were matched to it. */
  readonly groups: readonly (readonly number[])[];
  /** The other primary faults are every `slices`-th open class, from `slice` on. */
  readonly slice: number;
  readonly slices: number;
  readonly patternCount: number;
  /** Of a primary fault. */
  readonly abortLimit: number;
  readonly compaction: DynamicCompaction;
  readonly seed: number;
}

export interface GeneratedPatterns {
  readonly patterns: Pattern[];
  /** The classes that simulation shows the patterns to detect. */
  readonly detected: Int32Array;
  /** The primary faults that got no pattern, because they are untestable or were aborted. */
  readonly settled: [faultClass: number, verdict: Verdict][];
  /** Those of the aborted ones that a later pass may decide. */
  readonly hard: number[];
}

/** Generates a few patterns, each for the hardest open fault and as many others as will fit. */
export function generatePatterns(
  context: WorkerContext,
  { open, groups, slice, slices, patternCount, abortLimit, compaction, seed }: GenerationItem,
): GeneratedPatterns {
  const { prover, task, shouldStop } = context;
  const { solver } = prover;
  const targets = lookUp(open, task.targets);
  const isTargeted = new Uint8Array(open.length);
  const randomWord = randomWords(seed);
  const stride = strideFor(open.length);
  const cubes: Pattern[] = [];
  const settled: GeneratedPatterns['settled'] = [];
  const hard: number[] = [];

  // The circuit solver does this under every engine. On b14 and b15, PODEM takes about three times
  // as long and gives more patterns.
  const addSecondaryFaults = (
    extend: (fault: LineFault) => Outcome,
    work: number,
    patience: number,
  ): void => {
    const limit = solver.work + work;
    let deadline = Math.min(limit, solver.work + patience);
    // Neighbours in the list tend to need separate patterns, so a stride through the list finds
    // more secondary faults. In list order, b17 needs a quarter more patterns.
    let position = (randomWord() >>> 0) % open.length;
    for (let step = 0; step < open.length; step++, position = (position + stride) % open.length) {
      if (isTargeted[position]) continue;
      if (extend(targets[position]) === Outcome.Found) {
        isTargeted[position] = 1;
        deadline = Math.min(limit, solver.work + patience);
      }
      if (solver.work >= deadline) return;
    }
  };
  const targetPrimaryFault = (position: number, matched: readonly number[]): void => {
    isTargeted[position] = 1;
    const verdict = prover.decide(targets[position], abortLimit);
    if (prover.metAbortLimit) hard.push(open[position]);
    if (verdict !== Verdict.Detected) return void settled.push([open[position], verdict]);
    for (const secondary of matched)
      if (solver.extend(targets[secondary], compaction.abortLimit) === Outcome.Found)
        isTargeted[secondary] = 1;
    addSecondaryFaults(
      (fault) => solver.extend(fault, compaction.abortLimit),
      compaction.firmWork,
      compaction.firmPatience,
    );
    if (compaction.looseWork > 0) {
      solver.loosen();
      addSecondaryFaults(
        (fault) => solver.extendIfLikely(fault, compaction.abortLimit),
        compaction.looseWork,
        Infinity,
      );
    }
    cubes.push(solver.cube());
  };

  solver.seed(0);
  for (const group of groups) {
    const [primary, ...matched] = group
      .map((faultClass) => open.indexOf(faultClass))
      .filter((position) => position >= 0);
    targetPrimaryFault(primary, matched);
  }
  for (
    let position = slice;
    position < open.length &&
    cubes.length < patternCount &&
    hard.length < mostHardPerItem &&
    !shouldStop();
    position += slices
  ) {
    if (!isTargeted[position]) targetPrimaryFault(position, []);
  }
  return { settled, hard, ...bestFills(context, cubes, targets, open, seed) };
}

/** Fills the don't-care bits of each cube in several random ways, and keeps the best fill. */
function bestFills(
  { simulator, task }: WorkerContext,
  cubes: readonly Pattern[],
  targets: Int32Array,
  open: Int32Array,
  seed: number,
): Omit<GeneratedPatterns, 'settled' | 'hard'> {
  if (cubes.length === 0) return { patterns: [], detected: new Int32Array() };
  const fillsPerCube = Math.floor(blockSize / cubes.length);
  simulator.loadFills(cubes, fillsPerCube, randomWords(seed));
  const hits = simulator.detect(targets);
  const gains = simulator.countsByLane(hits);
  const lanes = cubes.map((_, cube) => {
    const first = cube * fillsPerCube;
    return gains.indexOf(Math.max(...gains.subarray(first, first + fillsPerCube)), first);
  });
  const kept = laneMask(lanes);
  return {
    patterns: lanes.map((lane) => simulator.valuesOf(task.network.controls, lane)),
    detected: lookUp(
      hits.filter((index) => simulator.detectsInAny(index, kept)),
      open,
    ),
  };
}

/**
 * A stride that visits each of `count` positions once. The golden ratio spreads the visits evenly.
 */
export function strideFor(count: number): number {
  const greatestDivisor = (a: number, b: number): number =>
    b === 0 ? a : greatestDivisor(b, a % b);
  let stride = Math.ceil(0.618 * count);
  while (greatestDivisor(stride, count) !== 1) stride++;
  return stride;
}
