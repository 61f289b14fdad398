// Static compaction of a test sequence.

import { Verdict } from '../../../circuit/faults/fault';
import { blockSize, wordsPerMask } from '../../../engines/simulate/fault-simulator';
import type { Vector } from '../../../engines/simulate/aig';
import { flipLane, hasLane, type Start, type Trials } from '../../../engines/simulate/trials';
import type { SequenceGenerator } from './sequence-generator';

/**
 * Shortens the generator's sequence by vector restoration in reverse order, after Guo, Reddy and
 * Pomeranz, "Reverse-Order-Restoration-Based Static Test Compaction for Synchronous Sequential
 * Circuits". For the fault detected last, the vectors before its detection are restored until they
 * detect it again at the end of the new sequence, and so on for the faults still missing.
 * Undefined if it is stopped, or if no restored vectors keep the constraint.
 */
export function restored(
  generator: SequenceGenerator,
  vectors: readonly Vector[],
): Vector[] | undefined {
  const { simulator, trials, verdicts } = generator;
  const faults = generator.faults.filter((fault) => verdicts[fault] === Verdict.Detected);
  let at = simulator.powerUp(faults);
  const latestFirst = simulator.run(at, vectors).detections.toSorted((a, b) => b.cycle - a.cycle);
  const isCovered = new Uint8Array(verdicts.length);
  const result: Vector[] = [];
  for (const { fault, cycle } of latestFirst) {
    if (isCovered[fault]) continue;
    const start = generator.startOf(fault, at);
    const ending = generator.shouldStop() ? undefined : endingAt(trials, start, vectors, cycle);
    if (!ending) return undefined;
    const piece = thinned(trials, start, ending);
    const run = simulator.run(at, piece);
    for (const detection of run.detections) isCovered[detection.fault] = 1;
    for (const vector of piece) result.push(vector);
    at = run.after;
  }
  return result;
}

/** A stretch of vectors that a lane leaves out. */
type Gap = readonly [first: number, end: number];

/**
 * Simulates one set of gaps in each lane. Returns which sets still detect the fault, and the
 * shortest sequence that does.
 */
function tryGaps(
  trials: Trials,
  start: Start,
  vectors: readonly Vector[],
  ways: readonly (readonly Gap[])[],
): { works: boolean[]; shortest?: Vector[] } {
  const switches: (number[] | undefined)[] = [];
  ways.forEach((gaps, lane) => {
    for (const gap of gaps) for (const cycle of gap) (switches[cycle] ??= []).push(lane);
  });
  const ends = new Int32Array(blockSize);
  const seen = new Int32Array(wordsPerMask);
  trials.reset(start);
  vectors.forEach((vector, cycle) => {
    for (const lane of switches[cycle] ?? []) flipLane(trials.taking, 0, lane);
    trials.broadcast(vector);
    trials.step();
    for (let word = 0; word < wordsPerMask; word++) {
      for (let lanes = trials.detected[word] & ~seen[word]; lanes !== 0; lanes &= lanes - 1)
        ends[32 * word + 31 - Math.clz32(lanes & -lanes)] = cycle + 1;
      seen[word] = trials.detected[word];
    }
  });
  trials.work += 20_000;
  const works = ways.map((_, lane) => hasLane(seen, 0, lane));
  const lengths = ways.map((gaps, lane) =>
    works[lane]
      ? gaps.reduce(
          (left, [first, end]) => left - (first < ends[lane] ? end - first : 0),
          ends[lane],
        )
      : Infinity,
  );
  const best = lengths.indexOf(Math.min(...lengths));
  if (!works[best]) return { works };
  const isKept = (cycle: number): boolean =>
    cycle < ends[best] && !ways[best].some(([first, end]) => first <= cycle && cycle < end);
  return { works, shortest: vectors.filter((_, cycle) => isKept(cycle)) };
}

/**
 * The shortest run of vectors that ends by `cycle` and detects the fault. Each lane tries one
 * start.
 */
function endingAt(
  trials: Trials,
  start: Start,
  vectors: readonly Vector[],
  cycle: number,
): Vector[] | undefined {
  for (let span = 8; ; span *= 4) {
    const window = vectors.slice(Math.max(0, cycle + 1 - span), cycle + 1);
    const count = Math.min(blockSize, window.length);
    const ways = Array.from({ length: count }, (_, lane): Gap[] => [
      [0, Math.floor((lane * window.length) / count)],
    ]);
    const { shortest } = tryGaps(trials, start, window, ways);
    if (shortest || span > cycle) return shortest;
  }
}

/**
 * Vector omission: drops what the fault does not need, long stretches first, then single vectors.
 */
function thinned(trials: Trials, start: Start, given: Vector[]): Vector[] {
  let vectors = given;
  for (let size = vectors.length >> 2; size > 0 && size * blockSize >= vectors.length;) {
    const count = Math.min(blockSize, vectors.length - size);
    const gaps = Array.from({ length: count }, (_, lane): Gap => {
      const first = Math.floor((lane * (vectors.length - size)) / count);
      return [first, first + size];
    });
    const { works } = tryGaps(
      trials,
      start,
      vectors,
      gaps.map((gap) => [gap]),
    );
    const apart: Gap[] = [];
    gaps.forEach((gap, lane) => {
      if (works[lane] && gap[0] >= (apart.at(-1)?.[1] ?? 0)) apart.push(gap);
    });
    const runs = apart.flatMap((_, index) => [apart.slice(0, index + 1), apart.slice(index)]);
    const shorter =
      runs.length > 0 && tryGaps(trials, start, vectors, runs.slice(0, blockSize)).shortest;
    const gain = shorter ? vectors.length - shorter.length : 0;
    if (shorter) vectors = shorter;
    if (32 * gain <= vectors.length) size >>= 1;
    size = Math.min(size, vectors.length >> 1);
  }
  return vectors;
}
