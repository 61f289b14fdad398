import { alike, type Dictionary } from './dictionary';
import type { Bit, Prediction } from './layout';

/** A chip's failure log. */
export interface Observation {
  readonly failures: ReadonlySet<Bit>;
  /** Bits that may have failed. They count neither for nor against a fault. */
  readonly uncertain: ReadonlySet<Bit>;
  /** The log covers the rows before this one. */
  readonly rowCount: number;
  /** By slot. An output and a scan cell of one name are one signal, since a log cannot tell them apart. */
  readonly signalOf: Int32Array;
  /** By row: the row that stands for it. A log that names no cycles has one for each test. */
  readonly folded: Int32Array;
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

/** Suspects that the tests cannot tell apart. `doubts` counts the bits at which they give X. */
export interface Ranked<Suspect> extends Match {
  readonly suspects: readonly Suspect[];
  readonly doubts: number;
}

/**
 * Classes are ranked by their failing rows first, and only this many are then compared bit by bit.
 */
const mostCompared = 400;

/** A fault that makes everything X would fit any log, so only this many Xs may pass for each bit explained. */
const passingXsPerBit = 2;

/** The bit as the log would name it. */
export function loggedAs(
  { signalOf, folded }: Pick<Observation, 'signalOf' | 'folded'>,
  bit: Bit,
): Bit {
  const { length } = signalOf;
  return folded[Math.floor(bit / length)] * length + signalOf[bit % length];
}

/** What the log would hold of a prediction, in ascending order. */
function logged(observation: Observation, { wrong, unsure }: Prediction): Prediction {
  const end = observation.rowCount * observation.signalOf.length;
  const [sure, others] = [wrong, unsure].map(
    (bits) => new Set(bits.filter((bit) => bit < end).map((bit) => loggedAs(observation, bit))),
  );
  const ascending = (bits: Bit[]): Bit[] => bits.sort((a, b) => a - b);
  return {
    wrong: ascending([...sure]),
    unsure: ascending([...others].filter((bit) => !sure.has(bit))),
  };
}

function matchOf({ failures, uncertain }: Observation, { wrong, unsure }: Prediction): Match {
  let [explained, mispredicted, possible] = [0, 0, 0];
  for (const bit of wrong) {
    if (failures.has(bit)) explained++;
    else if (uncertain.has(bit)) possible++;
    else mispredicted++;
  }
  const failedXs = unsure.filter((bit) => failures.has(bit)).length;
  explained += failedXs;
  mispredicted += Math.max(0, unsure.length - failedXs - passingXsPerBit * explained);
  const score = (explained + possible) / (failures.size + possible + mispredicted || 1);
  return {
    score,
    explained: explained + possible,
    unexplained: failures.size - explained,
    mispredicted,
  };
}

export const bestFirst = <Suspect>(a: Ranked<Suspect>, b: Ranked<Suspect>): number =>
  b.score - a.score || b.explained - a.explained || a.doubts - b.doubts;

/** Compares each suspect's prediction with the log. */
export function ranked<Suspect>(
  observation: Observation,
  suspects: readonly Suspect[],
  predictions: readonly Prediction[],
): Ranked<Suspect>[] {
  const seen = predictions.map((prediction) => logged(observation, prediction));
  return alike([...suspects.keys()], (at) => `${seen[at].wrong.join()} ${seen[at].unsure.join()}`)
    .map((group) => ({
      ...matchOf(observation, seen[group[0]]),
      suspects: group.map((at) => suspects[at]),
      doubts: seen[group[0]].unsure.length,
    }))
    .sort(bestFirst);
}

function bitCount(word: number): number {
  let count = 0;
  for (let rest = word; rest !== 0; rest &= rest - 1) count++;
  return count;
}

/** The classes that fail some of the rows that the chip did, the best first. */
export function rankClasses(dictionary: Dictionary, observation: Observation): Ranked<number>[] {
  const { failures, uncertain, signalOf, rowCount } = observation;
  const { failing, doubted } = dictionary;
  const failed = new Int32Array(failing.width);
  for (const failure of [...failures, ...uncertain]) {
    const row = Math.floor(failure / signalOf.length);
    failed[row >> 5] |= 1 << row;
  }
  const covered = failed.map((_, word) =>
    rowCount >= 32 * word + 32 ? -1 : ~(-1 << Math.max(0, rowCount - 32 * word)),
  );
  const likeness = Float64Array.from({ length: failing.classCount }, (_, faultClass) => {
    let [both, either] = [0, 0];
    const unsure = doubted?.of(faultClass);
    failing.of(faultClass).forEach((rows, word) => {
      both += bitCount((rows | (unsure?.[word] ?? 0)) & failed[word]);
      either += bitCount((rows & covered[word]) | failed[word]);
    });
    return both / either;
  });
  const compared = [...likeness.keys()]
    .filter((faultClass) => likeness[faultClass] > 0)
    .sort((a, b) => likeness[b] - likeness[a])
    .filter((faultClass, rank) => rank < mostCompared || likeness[faultClass] === 1);
  return ranked(observation, compared, dictionary.predictionsOf(compared));
}
