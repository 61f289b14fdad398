// The two-letter codes by which commercial tools class faults.
import { Verdict, verdictNames } from './fault';

export const codeTitles = {
  DS: 'detected by simulation',
  DI: 'detected by the chain test',
  UU: 'unused',
  UT: 'tied',
  UR: 'redundant',
  AU: 'ATPG-untestable',
  PT: 'possibly detected',
  ND: 'not detected',
} as const;
export type Code = keyof typeof codeTitles;
export const allCodes = Object.keys(codeTitles) as Code[];

const codeByVerdict: Readonly<Record<Verdict, Code>> = {
  [Verdict.Aborted]: 'ND',
  [Verdict.Detected]: 'DS',
  [Verdict.DetectedByChainTest]: 'DI',
  [Verdict.DetectedRobustly]: 'DS',
  [Verdict.DetectedNonRobustly]: 'DS',
  [Verdict.DetectedOnLongestPath]: 'DS',
  [Verdict.DetectedOnLongestWayOut]: 'DS',
  [Verdict.PossiblyDetected]: 'PT',
  [Verdict.Redundant]: 'UR',
  [Verdict.Tied]: 'UT',
  [Verdict.Unused]: 'UU',
  [Verdict.Held]: 'AU',
  [Verdict.BehindUnknown]: 'AU',
  [Verdict.NeedsScan]: 'AU',
  [Verdict.NoTestInModel]: 'AU',
  [Verdict.FalsePath]: 'UR',
  [Verdict.AlwaysEqual]: 'UR',
  [Verdict.BeyondDepth]: 'AU',
};

export const codeOf = (verdict: Verdict): Code => codeByVerdict[verdict];

/** The code of the verdict that has this name. */
export const codeNamed = (name: string): Code =>
  codeOf((verdictNames as readonly string[]).indexOf(name));

/** Reports sort the codes into these. Only the undetectable faults do not count against test coverage. */
export const groupTitles = {
  detected: 'Detected',
  undetectable: 'Undetectable',
  blocked: 'ATPG-untestable',
  aborted: 'Aborted',
} as const;
export type CodeGroup = keyof typeof groupTitles;

export const groupOfCode: Readonly<Record<Code, CodeGroup>> = {
  DS: 'detected',
  DI: 'detected',
  UU: 'undetectable',
  UT: 'undetectable',
  UR: 'undetectable',
  AU: 'blocked',
  PT: 'aborted',
  ND: 'aborted',
};

export const groupOf = (verdict: Verdict): CodeGroup => groupOfCode[codeOf(verdict)];

/** No test of any kind exists, whatever the set-up. */
export const isUndetectable = (verdict: Verdict): boolean => groupOf(verdict) === 'undetectable';
