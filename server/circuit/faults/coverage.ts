import { statusOf, Verdict, verdictNames } from './fault';
import type { Faults } from './faults';

export interface Counts {
  total: number;
  detected: number;
  untestable: number;
  aborted: number;
}

export interface Coverage {
  readonly faults: Counts;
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

export function coverageOf(faultList: Faults, verdicts: Uint8Array): Coverage {
  const [faults, classes] = [0, 1].map((): Counts => ({
    total: 0,
    detected: 0,
    untestable: 0,
    aborted: 0,
  }));
  const byVerdict = verdictNames.map((verdict) => ({ verdict, faults: 0, classes: 0 }));
  verdicts.forEach((verdict, faultClass) => {
    byVerdict[verdict].faults += faultList.classSize[faultClass];
    byVerdict[verdict].classes++;
  });
  byVerdict.forEach((count, verdict) => {
    for (const key of ['total', statusOf(verdict)] as const) {
      faults[key] += count.faults;
      classes[key] += count.classes;
    }
  });
  return {
    faults,
    classes,
    details: byVerdict.slice(Verdict.DetectedByChainTest).filter((count) => count.classes > 0),
  };
}

/** Rounds down to two decimals, so that only complete coverage reads 100%. */
export function percent(part: number, whole: number): string {
  if (part === whole) return '100%';
  return `${(Math.floor((part * 10_000) / whole) / 100).toFixed(2)}%`;
}

export const faultCoverage = ({ detected, total }: Counts): string => percent(detected, total);
export const testCoverage = ({ detected, total, untestable }: Counts): string =>
  percent(detected, total - untestable);
