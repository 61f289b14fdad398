import { type Command, Option } from 'commander';
import { toppedUp, withProofs } from '../../../atpg/flows/testing';
import { tableText } from '../../../base/table-text';
import { counted } from '../../../base/wording';
import type { Faults } from '../../../circuit/faults/faults';
import type { TestResults } from '../../../circuit/patterns/results';
import { type SimulatorName, simulatorNames } from '../../../engines/simulate/methods/method';
import { wrongValueText } from '../../../service/report/figures';
import { type CommonOptions, netlistCommand } from '../terminal/options';
import { prepareOutput, tell } from '../terminal/output';
import { runnerFor } from '../terminal/running';
import {
  handoverOf,
  openGraded,
  type TestingOptions,
  testOptionsOf,
  withTestOptions,
  writers,
} from '../terminal/test-options';
import { checkCoverage, testReport } from '../terminal/test-report';

interface Options extends CommonOptions, TestingOptions {
  readonly tests: string;
  readonly simulator: SimulatorName;
  readonly prove?: boolean;
  readonly topUp?: boolean;
  readonly repair?: boolean;
  readonly detections?: boolean;
}

const mostMismatchesShown = 10;

export function gradeCommand(program: Command): void {
  const command = netlistCommand(
    program,
    'grade',
    'fault-simulate given tests',
    Object.keys(writers),
  )
    .requiredOption(
      '--tests <file>',
      'tests in JSON, STIL or CSV, from Atalanta, HOPE or FAN_ATPG, or rows of bits',
    )
    .addOption(
      new Option('--simulator <name>', 'the method of fault simulation')
        .choices(simulatorNames)
        .default('auto'),
    )
    .option('--detections', 'list the faults that each test is the first to detect')
    .option('--prove', 'also prove which of the missed faults are untestable')
    .option('--top-up', 'add tests for the missed faults')
    .option('--repair', 'replace wrong expected values with the right ones');
  withTestOptions(command).action(grade);
}

async function grade(files: string[], options: Options): Promise<void> {
  const deliver = prepareOutput(options, writers, files);
  const { analysis, ...graded } = await openGraded(files, options);
  if (graded.results.wasStopped)
    tell('Stopped early, so these tests may detect more than is shown.');
  const { wrong } = graded;
  let { results } = graded;
  if (options.topUp)
    results = await toppedUp(analysis, results, testOptionsOf(options), runnerFor(options));
  // A limit on test coverage means little unless the untestable faults are known.
  else if (options.prove || options.minCoverage !== undefined)
    results = await withProofs(analysis, results, runnerFor(options));

  const { testSet, access } = handoverOf(analysis, results);
  const detections = options.detections
    ? detectionsOf(results.model?.faults ?? analysis.faults, results)
    : undefined;
  const listing = (): string =>
    detections
      ? `\n${tableText([['test', 'first to detect'], ...detections.map((names, test) => [String(test), names.join(', ')])])}`
      : '';
  // A good chip would fail these tests, so they are graded but not written.
  const isRefused = wrong.length > 0 && !options.repair;
  deliver(
    {
      testSet: Object.assign(testSet, {
        detections,
        wrongValues: wrong.length > 0 ? wrong : undefined,
      }),
      access,
    },
    () => testReport(analysis, testSet, 'Not detected') + listing(),
    isRefused,
  );
  results.notes?.forEach(tell);
  if (options.topUp)
    tell(
      `${counted(results.patterns.length - graded.results.patterns.length, 'test was', 'tests were')} added.`,
    );
  wrong.slice(0, mostMismatchesShown).map(wrongValueText).forEach(tell);
  if (wrong.length > 0) {
    const signals = [...new Set(wrong.map(({ signal }) => signal))];
    const outcome = isRefused
      ? 'A wrong value detects nothing here, and --repair would put it right.'
      : 'All are now right.';
    tell(
      `${counted(wrong.length, 'expected value is', 'expected values are')} wrong${signals.length === 1 && wrong.length > 1 ? `, all at ${signals[0]}` : ''}. ${outcome}`,
    );
  }
  if (isRefused) process.exitCode = 1;
  checkCoverage(testSet, options.minCoverage);
}

function detectionsOf(faults: Faults, { patterns, firstTest }: TestResults): string[][] {
  const names = patterns.map((): string[] => []);
  for (let fault = 0; fault < faults.count; fault++)
    names[firstTest[faults.classOf[fault]]]?.push(faults.nameOf(fault));
  return names;
}
