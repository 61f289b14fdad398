import { allCodes, type Code, codeOf } from './codes';
import { statusOf, Verdict, verdictNames } from './fault';
import type { Faults } from './faults';

export interface Counts {
  total: number;
  detected: number;
  /** The undetectable and the ATPG-untestable together. */
  untestable: number;
  aborted: number;
}

export type CodeCounts = Readonly<Record<Code, number>>;

/** Percentages, rounded down to two decimals. */
export interface Rates {
  /** Detected, out of all that are not undetectable. */
  readonly test: number;
  /** Detected, out of all. */
  readonly fault: number;
  /** Detected or untestable, out of all. */
  readonly effectiveness: number;
}

/** The figures of any set of faults. */
export interface Tally {
  readonly faults: Counts;
  readonly codes: CodeCounts;
  readonly coverage: Rates;
}

export interface Coverage extends Tally {
  readonly classes: Counts;
  /**
   * Counts for the verdicts that say more than their status: the chain test, possible detection,
   * and each untestability reason.
   */
  readonly details: {
    readonly verdict: string;
    readonly faults: number;
    readonly classes: number;
  }[];
}

/** Rounds down, so that only complete coverage is 100. Where there is nothing to cover, nothing is missed. */
export const percentage = (part: number, whole: number): number =>
  part === whole ? 100 : Math.min(9999, Math.floor((part * 10_000) / whole)) / 100;

export const rateText = (rate: number): string => (rate === 100 ? '100%' : `${rate.toFixed(2)}%`);

export const percent = (part: number, whole: number): string => rateText(percentage(part, whole));

/** The denominator of test coverage. */
export const detectableIn = ({ faults, codes }: Omit<Tally, 'coverage'>): number =>
  faults.total - codes.UU - codes.UT - codes.UR;

export const ratesOf = (
  { total, detected, untestable }: Omit<Counts, 'aborted'>,
  detectable: number,
): Rates => ({
  test: percentage(detected, detectable),
  fault: percentage(detected, total),
  effectiveness: percentage(detected + untestable, total),
});

/** A count of 0 for each verdict. */
export const noVerdicts = (): number[] => verdictNames.map(() => 0);

/** Takes the number of faults that have each verdict. */
export function tallyOf(byVerdict: readonly number[]): Tally {
  const faults = { total: 0, detected: 0, untestable: 0, aborted: 0 };
  const codes = Object.fromEntries(allCodes.map((code) => [code, 0])) as Record<Code, number>;
  byVerdict.forEach((count, verdict) => {
    faults.total += count;
    faults[statusOf(verdict)] += count;
    codes[codeOf(verdict)] += count;
  });
  return { faults, codes, coverage: ratesOf(faults, detectableIn({ faults, codes })) };
}

export function coverageOf({ classSize }: Faults, verdicts: Uint8Array): Coverage {
  const [faultCounts, classCounts] = [noVerdicts(), noVerdicts()];
  verdicts.forEach((verdict, faultClass) => {
    faultCounts[verdict] += classSize[faultClass];
    classCounts[verdict]++;
  });
  const { faults, codes, coverage } = tallyOf(faultCounts);
  return {
    faults,
    classes: tallyOf(classCounts).faults,
    coverage,
    codes,
    details: verdictNames
      .map((verdict, at) => ({ verdict, faults: faultCounts[at], classes: classCounts[at] }))
      .slice(Verdict.DetectedByChainTest)
      .filter((count) => count.classes > 0),
  };
}
