import { alike, type Dictionary } from './dictionary';
import type { WrongBit } from './responses';

/** A chip's failure log. A failure is numbered `pattern * signalOf.length + signal`. */
export interface Observation {
  readonly failures: ReadonlySet<number>;
  /** Bits that may have failed. They count neither for nor against a fault. */
  readonly uncertain: ReadonlySet<number>;
  /** The log covers the patterns before this one. */
  readonly testCount: number;
  /** By observed node. An output and a scan cell of one name are one signal, since a log cannot tell them apart. */
  readonly signalOf: Int32Array;
}

export interface Match {
  /**
   * The failing bits that are both logged and predicted, as a share of those that are either. An
   * exact match scores 1.
   */
  readonly score: number;
  readonly explained: number;
  readonly unexplained: number;
  readonly mispredicted: number;
}

/**
 * Classes are ranked by their failing patterns first, and only this many are then compared bit by
 * bit.
 */
const mostCompared = 400;

export function failuresOf(
  { signalOf, testCount }: Observation,
  bits: readonly WrongBit[],
): Set<number> {
  const { length } = signalOf;
  return new Set(
    bits
      .filter((bit) => bit < testCount * length)
      .map((bit) => bit - (bit % length) + signalOf[bit % length]),
  );
}

export function matchOf(
  { failures, uncertain }: Observation,
  predicted: ReadonlySet<number>,
): Match {
  let [explained, mispredicted, possible] = [0, 0, 0];
  for (const failure of predicted) {
    if (failures.has(failure)) explained++;
    else if (uncertain.has(failure)) possible++;
    else mispredicted++;
  }
  const score = (explained + possible) / (failures.size + possible + mispredicted || 1);
  return {
    score,
    explained: explained + possible,
    unexplained: failures.size - explained,
    mispredicted,
  };
}

function bitCount(word: number): number {
  let count = 0;
  for (let rest = word; rest !== 0; rest &= rest - 1) count++;
  return count;
}

/** The classes that explain some of the failures, the best first. Those that the tests cannot tell apart share an entry. */
export function rankClasses(
  dictionary: Dictionary,
  observation: Observation,
): (Match & { classes: number[] })[] {
  const { failures, uncertain, signalOf, testCount } = observation;
  const failing = new Int32Array(dictionary.width);
  for (const failure of [...failures, ...uncertain]) {
    const test = Math.floor(failure / signalOf.length);
    failing[test >> 5] |= 1 << test;
  }
  const logged = failing.map((_, word) =>
    testCount >= 32 * word + 32 ? -1 : ~(-1 << Math.max(0, testCount - 32 * word)),
  );
  const likeness = Float64Array.from(
    { length: dictionary.evidence.classCount },
    (_, faultClass) => {
      let [both, either] = [0, 0];
      dictionary.testsFailedBy(faultClass).forEach((tests, word) => {
        both += bitCount(tests & failing[word]);
        either += bitCount((tests & logged[word]) | failing[word]);
      });
      return both / either;
    },
  );
  const compared = [...likeness.keys()]
    .filter((faultClass) => likeness[faultClass] > 0)
    .sort((a, b) => likeness[b] - likeness[a])
    .filter((faultClass, rank) => rank < mostCompared || likeness[faultClass] === 1)
    .map((faultClass) => ({
      faultClass,
      predicted: failuresOf(observation, dictionary.wrongBitsOf(faultClass)),
    }));
  return alike(compared, ({ predicted }) => [...predicted].sort((a, b) => a - b).join())
    .map((group) => ({
      ...matchOf(observation, group[0].predicted),
      classes: group.map(({ faultClass }) => faultClass),
    }))
    .filter(({ explained }) => explained > 0)
    .sort((a, b) => b.score - a.score || b.explained - a.explained);
}
