import { InputError } from '../../../base/errors';
import { tableText } from '../../../base/table-text';
import { counted, grouped, listed } from '../../../base/wording';
import { type Counts, faultCoverage, testCoverage } from '../../../circuit/faults/coverage';
import { type Status, statusNamed } from '../../../circuit/faults/fault';
import type { TestResults } from '../../../circuit/patterns/results';
import type { Analysis } from '../../../circuit/testability/analysis';
import type { TestSet } from '../../../service/formats/common/test-set';
import type { TestExport } from '../../../service/formats/test-writers';
import { modelFacts, testCountText } from '../../../service/report/figures';
import { assumptionsOf, costOfUnknowns } from '../../../service/report/summary';
import { tell } from './output';
import { handoverOf } from './test-options';

const mostModulesShown = 10;
const mostTestsShown = 32;
const widestTestShown = 90;

const flagTitles: Record<string, string> = {
  feedback: 'Feedback bridges',
  falsePaths: 'False paths',
  fewerTests: 'Fewer tests',
};

/** The name of a path holds every net on it. */
const shortened = (name: string): string =>
  name.length > 64 ? `${name.slice(0, 28)}…${name.slice(-32)}` : name;

function countsText({ faults, classes, details }: TestSet, leftOver: string): string {
  const row = (label: string, key: keyof Counts): string[] => [
    label,
    grouped(faults[key]),
    grouped(classes[key]),
  ];
  const detailRows = (status: Status): string[][] =>
    details
      .filter(({ verdict }) => statusNamed(verdict) === status)
      .map((detail) => [
        `  ${detail.verdict.replace(/^detected /, '')}`,
        grouped(detail.faults),
        grouped(detail.classes),
      ]);
  return tableText(
    [
      ['', 'Faults', 'Classes'],
      row('All', 'total'),
      row('Detected', 'detected'),
      ...detailRows('detected'),
      row('Untestable', 'untestable'),
      ...detailRows('untestable'),
      row(leftOver, 'aborted'),
      ...detailRows('aborted'),
      ['Fault coverage', faultCoverage(faults), faultCoverage(classes)],
      ['Test coverage', testCoverage(faults), testCoverage(classes)],
    ],
    1,
  );
}

function modulesText({ modules }: TestSet): string {
  if (modules.length < 2) return '';
  const rows = modules
    .slice(0, mostModulesShown)
    .map(({ module, instances, faults }) => [
      module,
      grouped(instances),
      grouped(faults.total),
      faultCoverage(faults),
    ]);
  const rest = modules.length - rows.length;
  return tableText(
    [
      ['Module', 'Uses', 'Faults', 'Fault coverage'],
      ...rows,
      ...(rest > 0 ? [[`and ${grouped(rest)} more`]] : []),
    ],
    1,
  );
}

function testsText({ tests, inputs, outputs, scanCells, lowerBound }: TestSet): string {
  const cycles = tests.flatMap((test, index) =>
    test.cycles.map((cycle, time) => ({ cycle, label: time === 0 ? String(index) : '' })),
  );
  const heading = testCountText(tests.length, lowerBound, cycles.length);
  if (tests.length === 0) return `${heading}.\n`;
  if (
    cycles.length > mostTestsShown ||
    inputs.length + outputs.length + 2 * scanCells.length > widestTestShown
  ) {
    return `${heading}. Use -o FILE or --json to get them.\n`;
  }
  const parts =
    scanCells.length > 0 ? (['load', 'in', 'out', 'unload'] as const) : (['in', 'out'] as const);
  const rows = cycles.map(({ cycle, label }) => [label, ...parts.map((part) => cycle[part] ?? '')]);
  return `${heading}:\n${tableText([['test', ...parts], ...rows])}`;
}

/** `leftOver` names the faults without a verdict: aborted after a search, or just not detected. */
export function testReport(analysis: Analysis, testSet: TestSet, leftOver: string): string {
  const names = tableText(
    [
      ['Untestable', listed(testSet.untestable.map(shortened), 6)],
      [leftOver, listed(testSet.aborted.map(shortened), 6)],
      ...Object.entries(testSet.flagged ?? {}).map(([flag, faults]) => [
        flagTitles[flag],
        listed(faults.map(shortened), 6),
      ]),
    ].filter(([, list]) => list),
  );
  const cost = costOfUnknowns(analysis.circuit, testSet);
  return [
    tableText([
      ...assumptionsOf(analysis),
      ...modelFacts({ ...testSet.modelOptions, model: testSet.model }),
    ]),
    countsText(testSet, leftOver),
    cost && `${cost}\n`,
    modulesText(testSet),
    names,
    testsText(testSet),
  ]
    .filter(Boolean)
    .join('\n');
}

export function checkCoverage({ faults }: TestSet, minimum: number | undefined): void {
  if (
    minimum === undefined ||
    100 * faults.detected >= minimum * (faults.total - faults.untestable)
  )
    return;
  tell(`The test coverage, ${testCoverage(faults)}, is below the ${minimum}% asked for.`);
  process.exitCode = 1;
}

/** Writes and reports new tests. */
export function deliverTests(
  analysis: Analysis,
  results: TestResults,
  deliver: (handover: TestExport, readable: () => string) => void,
  minCoverage: number | undefined,
): void {
  const { circuit, scan } = analysis;
  const handover = handoverOf(analysis, results);
  const { testSet } = handover;
  results.notes?.forEach(tell);
  if (testSet.tests.length === 0 && testSet.model === 'stuck') {
    const reasons = testSet.details
      .map(({ verdict, faults: count }) => `${count} ${verdict}`)
      .join(', ');
    throw new InputError(
      `${circuit.design.sources.files[0].path}: No test could be made, as no output or ${scan.isFull ? 'flop' : 'scan cell'} ever has a known value${circuit.network.constraint >= 0 ? ' while the buses are free of contention' : ''}. Faults: ${reasons || `${testSet.faults.aborted} aborted`}.`,
    );
  }
  deliver(handover, () => testReport(analysis, testSet, 'Aborted'));
  if (results.wasStopped)
    tell(
      `Stopped early, with ${counted(testSet.classes.aborted, 'class', 'classes')} left undecided.`,
    );
  checkCoverage(testSet, minCoverage);
}
