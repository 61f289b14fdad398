import { percent } from '../../circuit/faults/coverage';
import { grouped } from '../../base/wording';
import type { Figures } from './figures';
import type { Fix, Proposal } from './fix';

export const defaultYield = 0.9;

/** A fix tried with its defaults: its figures, or why it has none. */
export interface Trial extends Pick<Fix, 'title' | 'scan'> {
  readonly fix: string;
  readonly outcome:
    | string
    | ({ readonly before: Figures; readonly after: Figures } & Pick<
        Proposal,
        'summary' | 'ownCoverage'
      >);
}

export interface AdviceRow {
  readonly fix: string;
  readonly title: string;
  readonly summary: string;
  /** It is set if the figures are for a test other than the design's own. */
  readonly test?: string;
  /** Fault coverage and the defect level, from 0 to 1, before and after. */
  readonly coverage: readonly [number, number];
  readonly defectLevel: readonly [number, number];
  /** The added area as a share of the design. A negative value is a saving. */
  readonly addedArea: number;
  readonly addedPins: number;
  readonly texts: Readonly<Record<'coverage' | 'defects' | 'area' | 'pins', string>>;
}

export interface Advice {
  readonly yield: number;
  /** The design as it is, in a sentence. */
  readonly baseline: string;
  readonly rows: readonly AdviceRow[];
  readonly unhelpful: readonly { fix: string; title: string; reason: string }[];
}

/** The share of the chips that pass and are bad, by Williams and Brown's formula. */
export const defectLevel = (yieldRate: number, coverage: number): number =>
  1 - yieldRate ** (1 - coverage);

const coverageIn = ({ faults: { detected, total } }: Figures): number =>
  total > 0 ? detected / total : 1;
const perMillion = (level: number): string => grouped(Math.ceil(1e6 * level));
const share = (part: number): string => percent(Math.floor(part * 1e6 + 1e-6), 1e6);
const signed = (value: number, text: string): string =>
  (value === 0 ? '' : value > 0 ? '+' : '−') + text;

/**
 * Ranks a fix by coverage gained per area added. Fixes that cost no area come first, and those that
 * gain nothing last.
 */
function rankOf({ coverage: [before, after], addedArea, test }: AdviceRow): number[] {
  const gain = after - before;
  const isFree = gain > 0 && addedArea <= 0;
  return [
    Number(gain > 0),
    Number(!test),
    Number(isFree),
    gain > 0 && !isFree ? gain / addedArea : gain,
    -addedArea,
  ];
}

export function adviceOf(design: Figures, trials: readonly Trial[], yieldRate: number): Advice {
  const rows = trials.flatMap(({ fix, title, scan, outcome }): AdviceRow[] => {
    if (typeof outcome === 'string') return [];
    const { before, after, ownCoverage: own, summary } = outcome;
    const [from, to] = own ? [own.before, own.after] : [before, after].map(coverageIn);
    const levels = [defectLevel(yieldRate, from), defectLevel(yieldRate, to)] as const;
    const addedArea = (after.area - before.area) / (before.area || 1);
    const addedPins = after.pins - before.pins;
    const isOtherScan = scan !== undefined && coverageIn(before) !== coverageIn(design);
    const texts = {
      coverage: `${share(from)} → ${share(to)}`,
      defects: levels.map(perMillion).join(' → '),
      area: signed(addedArea, `${Math.abs(100 * addedArea).toFixed(1)}%`),
      pins: signed(addedPins, grouped(Math.abs(addedPins))),
    };
    const test = own?.of ?? (isOtherScan ? 'tests without scan' : undefined);
    return [
      {
        fix,
        title,
        summary,
        test,
        coverage: [from, to],
        defectLevel: levels,
        addedArea,
        addedPins,
        texts,
      },
    ];
  });
  rows.sort((a, b) => {
    const other = rankOf(a);
    return (
      rankOf(b)
        .map((part, at) => part - other[at])
        .find(Boolean) ?? 0
    );
  });
  const coverage = coverageIn(design);
  return {
    yield: yieldRate,
    baseline: `At a yield of ${Number((100 * yieldRate).toFixed(4))}%, a fault coverage of ${share(coverage)} leaves ${perMillion(defectLevel(yieldRate, coverage))} bad chips in a million that pass.`,
    rows,
    unhelpful: trials.flatMap(({ fix, title, outcome }) =>
      typeof outcome === 'string' ? { fix, title, reason: outcome } : [],
    ),
  };
}
