import { tableText } from '../../../base/table-text';
import { counted } from '../../../base/wording';
import type { GradeResult } from '../../../service/operations/grade';
import { wrongValueText } from '../../../service/report/figures';
import type { CommandSpec } from '../terminal/flags';
import { Output, paragraphs, tell } from '../terminal/output';
import { designOf, runSearch } from '../terminal/running';
import { checkCoverage, tellRefusals, testFormats, testReportText } from '../terminal/test-report';

const mostMismatchesShown = 10;

export const gradeCommand: CommandSpec<'grade'> = {
  name: 'grade',
  summary: 'fault-simulate given tests',
  formats: testFormats,
  async action(files, options) {
    const output = new Output(options, testFormats, {
      file: options.topUp || options.repair ? options.tests : undefined,
    });
    const { formats } = output;
    const graded = await runSearch('grade', designOf(files, options), { ...options, formats });
    const { report, isRefused } = graded;
    if (graded.wasCutShort) tell('Stopped early, so these tests may detect more than is shown.');
    graded.warnings.forEach(tell);
    const readable = (): string =>
      paragraphs(testReportText(report, 'Not detected'), detectionsText(graded));
    output.deliver(graded.files, readable, isRefused);
    report.notes.forEach(tell);
    if (options.topUp) tell(`${counted(graded.addedTests, 'test was', 'tests were')} added.`);
    tellWrongValues(graded);
    tellRefusals(graded.refusals);
    if (isRefused) process.exitCode = 1;
    checkCoverage(report, options.minCoverage);
  },
};

function detectionsText({ detections }: GradeResult): string {
  if (!detections) return '';
  const rows = detections.map((names, test) => [String(test), names.join(', ')]);
  return tableText([['test', 'first to detect'], ...rows]);
}

function tellWrongValues({ wrong, isRefused }: GradeResult): void {
  if (wrong.length === 0) return;
  wrong.slice(0, mostMismatchesShown).map(wrongValueText).forEach(tell);
  const signals = [...new Set(wrong.map(({ signal }) => signal))];
  const outcome = isRefused
    ? 'A wrong value detects nothing here, and --repair would put it right.'
    : 'All are now right.';
  tell(
    `${counted(wrong.length, 'expected value is', 'expected values are')} wrong${signals.length === 1 && wrong.length > 1 ? `, all at ${signals[0]}` : ''}. ${outcome}`,
  );
}
