import { tableText } from '../../../base/table-text';
import { counted, grouped, listed } from '../../../base/wording';
import { detectableIn, type Rates, rateText } from '../../../circuit/faults/coverage';
import { type TestFileFormat, testFileWriters } from '../../../service/formats/test-writers';
import type { TestReport, TestRun } from '../../../service/operations/test-run';
import { costText } from '../../../service/report/causes';
import { classRatesOf, type CountRow, groupRowsOf } from '../../../service/report/code-table';
import { modelFacts, testCountText } from '../../../service/report/figures';
import { placeText } from '../../../service/report/places';
import { formatsOf, Output, tell } from './output';

export const testFormats = formatsOf(testFileWriters);

const mostCausesShown = 5;
const mostModulesShown = 10;
const widestTestShown = 90;

const flagTitles: Record<string, string> = {
  feedback: 'Feedback bridges',
  falsePaths: 'False paths',
  fewerTests: 'Fewer tests',
};

/** The name of a path holds every net on it. */
const shortened = (name: string): string =>
  name.length > 64 ? `${name.slice(0, 28)}…${name.slice(-32)}` : name;

function countsText(report: TestReport, leftOver: string): string {
  const row = ({ label, code, faults, classes }: CountRow, indent = ''): string[] => [
    indent + label,
    grouped(faults),
    grouped(classes),
    code ?? '',
  ];
  const classRates = classRatesOf(report);
  const rate = (label: string, key: keyof Rates): string[] => [
    label,
    rateText(report.coverage[key]),
    rateText(classRates[key]),
  ];
  return tableText(
    [
      ['', 'Faults', 'Classes', 'Code'],
      row({ label: 'All', faults: report.faults.total, classes: report.classes.total }),
      ...groupRowsOf(report, leftOver).flatMap((group) => [
        row(group),
        ...group.parts.map((part) => row(part, '  ')),
      ]),
      rate('Test coverage', 'test'),
      rate('Fault coverage', 'fault'),
      rate('ATPG effectiveness', 'effectiveness'),
    ],
    1,
  );
}

function causesText(report: TestReport): string {
  const { causes = [] } = report;
  if (causes.length === 0) return '';
  const cost = (faults: number): string => costText(faults, detectableIn(report));
  const advised = new Set<string>();
  const lines = causes.slice(0, mostCausesShown).flatMap(({ place, title, faults, advice }) => {
    const line = `${placeText(place)}: ${cost(faults)}: ${title}`;
    if (advised.has(advice)) return [line];
    advised.add(advice);
    return [line, `  ${advice}`];
  });
  const rest = causes.slice(mostCausesShown);
  const lost = rest.reduce((sum, { faults }) => sum + faults, 0);
  if (rest.length > 0)
    lines.push(`${counted(rest.length, 'more cause')}, listed by --json: ${cost(lost)}`);
  return `Causes of the ATPG-untestable faults, and the test coverage that they cost:\n${lines.join('\n')}\n`;
}

function modulesText({ modules }: TestReport): string {
  if (modules.length < 2) return '';
  const rows = modules
    .slice(0, mostModulesShown)
    .map(({ module, instances, faults, coverage }) => [
      module,
      grouped(instances),
      grouped(faults.total),
      rateText(coverage.test),
      rateText(coverage.fault),
    ]);
  const rest = modules.length - rows.length;
  return tableText(
    [
      ['Module', 'Uses', 'Faults', 'Test coverage', 'Fault coverage'],
      ...rows,
      ...(rest > 0 ? [[`and ${grouped(rest)} more`]] : []),
    ],
    1,
  );
}

function testsText(report: TestReport): string {
  const { tests, testCount, inputs, outputs, scanCells, lowerBound } = report;
  const heading = testCountText(testCount, lowerBound, report.cycleCount, report.longestTest);
  if (testCount === 0) return `${heading}.\n`;
  if (!tests || inputs.length + outputs.length + 2 * scanCells.length > widestTestShown)
    return `${heading}. Use -o FILE or --json to get them.\n`;
  const cycles = tests.flatMap((test, index) =>
    test.cycles.map((cycle, time) => ({ cycle, label: time === 0 ? String(index) : '' })),
  );
  const parts =
    scanCells.length > 0 ? (['load', 'in', 'out', 'unload'] as const) : (['in', 'out'] as const);
  const rows = cycles.map(({ cycle, label }) => [label, ...parts.map((part) => cycle[part] ?? '')]);
  return `${heading}:\n${tableText([['test', ...parts], ...rows])}`;
}

/** `leftOver` names the faults without a verdict: aborted after a search, or just not detected. */
export function testReportText(report: TestReport, leftOver: string): string {
  const names = tableText(
    [
      ['Untestable', listed(report.untestable.map(shortened), 6)],
      [leftOver, listed(report.aborted.map(shortened), 6)],
      ...Object.entries(report.flagged ?? {}).map(([flag, faults]) => [
        flagTitles[flag],
        listed(faults.map(shortened), 6),
      ]),
    ].filter(([, list]) => list),
  );
  return [
    tableText([
      ...report.assumptions,
      ...modelFacts({ ...report.modelOptions, model: report.model }),
    ]),
    countsText(report, leftOver),
    causesText(report),
    modulesText(report),
    names,
    testsText(report),
  ]
    .filter(Boolean)
    .join('\n');
}

export function checkCoverage(report: TestReport, minimum: number | undefined): void {
  const detectable = detectableIn(report);
  if (minimum === undefined || detectable === 0) return;
  if ((100 * report.faults.detected) / detectable >= minimum) return;
  tell(`The test coverage, ${rateText(report.coverage.test)}, is below the ${minimum}% asked for.`);
  process.exitCode = 1;
}

/** Writes and reports new tests. */
export function tellRefusals(refusals: readonly string[] = []): void {
  refusals.forEach(tell);
  if (refusals.length > 0) process.exitCode = 1;
}

export function deliverTests(
  output: Output<TestFileFormat>,
  { report, files, warnings, refusals }: TestRun,
  minCoverage: number | undefined,
): void {
  [...report.notes, ...warnings].forEach(tell);
  output.deliver(files, () => testReportText(report, 'Aborted'));
  tellRefusals(refusals);
  if (report.wasStopped)
    tell(
      `Stopped early, with ${counted(report.classes.aborted, 'class', 'classes')} left undecided.`,
    );
  checkCoverage(report, minCoverage);
}
