// The table of counts that the terminal and the panel both show.
import {
  type Code,
  type CodeGroup,
  codeNamed,
  groupOfCode,
  groupTitles,
} from '../../circuit/faults/codes';
import { type Coverage, type Rates, ratesOf } from '../../circuit/faults/coverage';

export interface CountRow {
  readonly label: string;
  /** Left out where its faults may have several. */
  readonly code?: Code;
  readonly faults: number;
  readonly classes: number;
}

export interface GroupRow extends CountRow {
  readonly group: CodeGroup;
  /** The verdicts among them that say more. */
  readonly parts: readonly CountRow[];
}

/** `leftOver` names the faults without a verdict: aborted after a search, or just not detected. */
export function groupRowsOf({ faults, classes, details }: Coverage, leftOver: string): GroupRow[] {
  return (Object.keys(groupTitles) as CodeGroup[]).map((group) => {
    const parts = details
      .filter(({ verdict }) => groupOfCode[codeNamed(verdict)] === group)
      .map(({ verdict, ...counts }) => ({
        ...counts,
        label: verdict.replace(/^detected /, ''),
        code: codeNamed(verdict),
      }));
    const sum = (key: 'faults' | 'classes'): number =>
      group === 'detected' || group === 'aborted'
        ? { faults, classes }[key][group]
        : parts.reduce((total, part) => total + part[key], 0);
    return {
      group,
      label: group === 'aborted' ? leftOver : groupTitles[group],
      code: group === 'blocked' ? 'AU' : undefined,
      faults: sum('faults'),
      classes: sum('classes'),
      parts,
    };
  });
}

/** The three percentages, with each class counted once. */
export function classRatesOf({ classes, details }: Coverage): Rates {
  const detectable = details
    .filter(({ verdict }) => groupOfCode[codeNamed(verdict)] === 'undetectable')
    .reduce((left, detail) => left - detail.classes, classes.total);
  return ratesOf(classes, detectable);
}
