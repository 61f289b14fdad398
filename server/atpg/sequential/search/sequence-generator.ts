import type { Monitor } from '../../../base/monitor';
import { randomWords, shuffle } from '../../../base/random';
import { Verdict } from '../../../circuit/faults/fault';
import { Aig, type Vector } from '../../../engines/simulate/aig';
import {
  narrowed,
  SequenceSimulator,
  type Snapshot,
} from '../../../engines/simulate/sequence-simulator';
import { type Start, Trials } from '../../../engines/simulate/trials';
import { X } from '../../../netlist/logic';
import type { AtpgTask, Tools } from '../../combinational/task';
import { withoutContention } from './contention';
import { inConeOrder } from './reach';

/** A long offer is simulated in pieces, so that cutting it after its last detection repeats only one. */
const cyclesPerPiece = 62;

/** A sequential ATPG algorithm, which appends its tests to the generator's sequence. */
export type Engine = (generator: SequenceGenerator) => Turns;

/** A running engine. It yields after each small step, and returns when it has nothing left to try. */
export type Turns = Generator<void, void>;

/**
 * The state of one sequential ATPG run: the test sequence so far, and each fault's verdict. A test
 * that detects a fault from the all-X state detects it from any state, so every new test can be
 * appended to one long sequence.
 */
export class SequenceGenerator {
  readonly aig: Aig;
  readonly simulator: SequenceSimulator;
  readonly trials: Trials;
  readonly verdicts: Uint8Array;
  readonly randomWord: () => number;
  readonly notes: string[] = [];
  /** The faults that were open at the start, with those of one cone together. */
  readonly faults: readonly number[];
  /** Sequences that are complete. */
  finished: Vector[][] = [];
  vectors: Vector[] = [];
  openCount: number;
  detectedCount = 0;
  /** Work done outside the simulators, in their unit. */
  searchWork = 0;
  shouldStop: () => boolean;
  private snapshot: Snapshot;

  constructor(
    readonly task: AtpgTask,
    scanned: Uint8Array,
    seed: number,
    readonly tools: Tools,
    private readonly monitor: Monitor,
  ) {
    this.aig = new Aig(task.network, scanned);
    this.simulator = new SequenceSimulator(tools.kernel, this.aig, task.targets);
    this.trials = new Trials(tools.kernel, this.aig);
    this.verdicts = task.verdicts.slice();
    this.randomWord = randomWords(seed);
    this.shouldStop = monitor.shouldStop;
    this.faults = inConeOrder(this.aig, task.targets).filter((fault) => this.isOpen(fault));
    this.openCount = this.faults.length;
    this.snapshot = this.simulator.powerUp(this.faults);
  }

  get work(): number {
    return this.simulator.work + this.trials.work + this.searchWork;
  }

  /** The good and faulty states at the end of the sequence, for the faults that are still open. */
  get now(): Snapshot {
    if (this.snapshot.faults.length > this.openCount)
      this.snapshot = narrowed(this.snapshot, (fault) => this.isOpen(fault));
    return this.snapshot;
  }

  isOpen(fault: number): boolean {
    return this.verdicts[fault] === Verdict.Aborted;
  }

  /** Gives a fault its verdict. The fault must still be open. */
  decide(fault: number, verdict: Verdict): void {
    this.openCount--;
    if (verdict === Verdict.Detected) this.detectedCount++;
    this.verdicts[fault] = verdict;
  }

  /** Cubes with no care bits, which become random vectors. */
  freeCubes(length: number): Vector[] {
    return new Array<Vector>(length).fill(new Uint8Array(this.aig.inputCount).fill(X));
  }

  /** A whole number from 0 up to `bound`. */
  randomBelow(bound: number): number {
    return (this.randomWord() >>> 0) % bound;
  }

  /** The open faults in a random order, over and over, each with the number of passes before this one. */
  *targets(): Generator<{ fault: number; pass: number }> {
    for (let pass = 0; this.openCount > 0; pass++) {
      for (const fault of shuffle([...this.now.faults], this.randomWord))
        if (this.isOpen(fault)) yield { fault, pass };
    }
  }

  startOf(fault: number, at = this.snapshot): Start {
    return {
      injection: this.aig.injectionOf(this.task.targets[fault]),
      good: this.simulator.stateOf(at),
      faulty: this.simulator.stateOf(at, fault),
    };
  }

  /** Appends cubes as far as the last one that detects a new fault. Returns how many faults that is. */
  offer(cubes: readonly Vector[]): number {
    const vectors = this.completed(cubes);
    // This state has bus contention under all inputs, so the sequence cannot be extended.
    if (vectors.length === 0 && cubes.length > 0) this.restart();
    const before = this.openCount;
    let last: { from: Snapshot; first: number; end: number } | undefined;
    let from = this.now;
    for (let first = 0; first < vectors.length; first += cyclesPerPiece) {
      const run = this.simulator.run(from, vectors.slice(first, first + cyclesPerPiece));
      for (const { fault, cycle } of run.detections) {
        this.decide(fault, Verdict.Detected);
        last = { from, first, end: Math.max(last?.end ?? 0, first + cycle + 1) };
      }
      from = run.after;
      if (this.openCount === 0 || this.shouldStop()) break;
    }
    if (!last) return 0;
    const open = narrowed(last.from, (fault) => this.isOpen(fault));
    this.snapshot = this.simulator.run(open, vectors.slice(last.first, last.end)).after;
    for (const vector of vectors.slice(0, last.end)) this.vectors.push(vector);
    return before - this.openCount;
  }

  /** Appends cubes, whatever they detect. */
  append(cubes: readonly Vector[]): void {
    const vectors = this.completed(cubes);
    const { after, detections } = this.simulator.run(this.now, vectors);
    for (const { fault } of detections) this.decide(fault, Verdict.Detected);
    this.snapshot = after;
    for (const vector of vectors) this.vectors.push(vector);
  }

  /** Replaces the current sequence. The new one must detect every fault that the old one does. */
  replace(vectors: readonly Vector[]): void {
    this.vectors = [];
    this.snapshot = this.simulator.powerUp(this.now.faults);
    this.append(vectors);
  }

  /** Ends the sequence, and starts another at power-up. */
  restart(): void {
    if (this.vectors.length > 0) this.finished.push(this.vectors);
    this.replace([]);
  }

  report(): void {
    const total = this.verdicts.length;
    const tests = this.finished.length + Math.sign(this.vectors.length);
    this.monitor.report({ decided: total - this.openCount, total, tests });
  }

  /** Fills the cubes at random, and changes any bits that would cause bus contention. */
  completed(cubes: readonly Vector[]): Vector[] {
    const vectors = cubes.map((cube) =>
      cube.includes(X) ? cube.map((value) => (value === X ? this.randomWord() & 1 : value)) : cube,
    );
    return this.aig.hasConstraint ? withoutContention(this, vectors, cubes) : vectors;
  }
}
