import { percent, rateText } from '../../circuit/faults/coverage';
import type { MissionValues } from '../improve/fix';
import { proofText } from '../improve/wording';
import { counted, grouped, listed } from '../../base/wording';
import type { Findings, Outcome } from './findings';
import type { SelfTestOptions } from './session';

/** The stored form of a self-test's results. docs/self-test.md describes each field. */
export interface SelfTestReport extends Findings {
  readonly format: 1;
  readonly style: SelfTestOptions['style'];
  /** The signature is in hexadecimal. */
  readonly signature: string;
  readonly signatureNets: readonly string[];
  readonly polynomial: string;
  readonly patterns: number;
  /** The clock cycles of initialisation, and those from then until the signature is final. */
  readonly setUpCycles: number;
  readonly cycles: number;
  readonly clock?: string;
  /** The prefix of the self-test's port names. */
  readonly prefix: string;
  /** The design's flops, chain by chain or round the ring. */
  readonly chains: readonly (readonly string[])[];
  readonly insertedPoints: readonly string[];
  readonly testPins: MissionValues;
  readonly comparedPoints: number;
  readonly area: readonly [before: number, after: number];
  readonly pins: readonly [before: number, after: number];
  readonly topUp: { readonly tests: number; readonly detected: number };
  readonly notes: readonly string[];
}

type Table = (rows: readonly (readonly string[])[], firstNumeric?: number) => string;

const titles: Record<Outcome, string> = {
  detected: 'Detected',
  aliased: 'Aliased',
  unknown: 'Make the signature X',
  resistant: 'Resist random patterns',
  outOfReach: 'Out of its reach',
  untestable: 'Untestable',
};
const barWidth = 20;

const testableOf = ({ faults }: SelfTestReport): number => faults.total - faults.undetectable;

export function summaryOf(report: SelfTestReport): string {
  const { signature, cycles, comparedPoints, testPins, notes } = report;
  return `Self-test ends on ${signature} after ${counted(cycles, 'cycle')}, with a test coverage of ${rateText(report.coverage.test)}. ${[proofText(comparedPoints, testPins), ...notes].join(' ')}`;
}

function stepsOf({ style, prefix, setUpCycles, cycles, signatureNets }: SelfTestReport): string[] {
  const [setUp, run] = [setUpCycles, cycles].map((count) => counted(count, 'clock'));
  return style === 'chains'
    ? [
        `${prefix}=0 for ${setUp}`,
        `${prefix}=1 for ${run}`,
        `${prefix}_done and ${prefix}_pass are then 1`,
      ]
    : [
        `${prefix}_b0=0, ${prefix}_b1=0 for ${setUp}`,
        `${prefix}_b0=1, ${prefix}_b1=1 for ${run}`,
        `${prefix}_b0=0 shifts ${signatureNets.length} bits from ${prefix}_scan_out, highest first`,
      ];
}

/** Each list shows at most `most` names. */
export function reportText(report: SelfTestReport, table: Table, most: number): string {
  const { faults, classes, chains, topUp, area, pins, testPoints, insertedPoints } = report;
  const testable = testableOf(report);
  const longest = chains.reduce((length, cells) => Math.max(length, cells.length), 0);
  const facts = [
    ['Signature', report.signature],
    ['Polynomial', report.polynomial],
    ['Patterns', grouped(report.patterns)],
    report.style === 'circular'
      ? ['Ring', `${counted(longest, 'flop')} of the design`]
      : [
          'Chains',
          chains.length > 0
            ? `${grouped(chains.length)}, of up to ${counted(longest, 'cell')}`
            : '',
        ],
    ['Test points', listed(insertedPoints, most)],
    ['Area in gates', area.map(grouped).join(' → ')],
    ['Pins', pins.map(grouped).join(' → ')],
  ].filter(([, value]) => value);
  const counts = Object.entries(titles).flatMap(([outcome, title]) => [
    ...(outcome !== 'unknown' || faults.unknown > 0
      ? [[title, grouped(faults[outcome as Outcome])]]
      : []),
    ...(outcome === 'detected' && faults.inShift > 0
      ? [['  in a shift', grouped(faults.inShift)]]
      : []),
    ...(outcome === 'untestable' && faults.untestable > faults.undetectable
      ? [['  ATPG-untestable', grouped(faults.untestable - faults.undetectable)]]
      : []),
  ]);
  const curve = report.curve.map(({ patterns, detected }) => {
    const filled = Math.floor((barWidth * detected) / Math.max(1, testable));
    return [
      grouped(patterns),
      percent(detected, testable),
      '█'.repeat(filled).padEnd(barWidth, '░'),
    ];
  });
  const list = (title: string, names: readonly string[]): string =>
    names.length === 0
      ? ''
      : `${title}\n${[...names.slice(0, most), ...(names.length > most ? [`and ${grouped(names.length - most)} more`] : [])].map((name) => `  ${name}\n`).join('')}`;
  const cured = new Set(testPoints.flatMap(({ cures }) => cures));
  return [
    table(facts),
    table(
      [
        ['Faults', grouped(faults.total)],
        ...counts,
        ['Test coverage', percent(faults.detected, testable)],
        [
          `With ${counted(topUp.tests, 'top-up test')}`,
          percent(faults.detected + topUp.detected, testable),
        ],
      ],
      1,
    ),
    table([['Patterns', 'Coverage'], ...curve], 0),
    list(
      'To run it',
      stepsOf(report).map((step, index) => `${index + 1}. ${step}`),
    ),
    list('Aliased', classes.aliased),
    list(
      'Test points, and the resistant faults that they cure',
      testPoints.map(({ point, cures }) => `${point}: ${listed(cures, 2) || 'helps the next'}`),
    ),
    list(
      cured.size > 0 ? 'Other resistant faults' : 'Resistant faults',
      classes.resistant.filter((name) => !cured.has(name)),
    ),
    `${[proofText(report.comparedPoints, report.testPins), ...report.notes].join('\n')}\n`,
  ]
    .filter(Boolean)
    .join('\n');
}
