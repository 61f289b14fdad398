import { type Command, Option } from 'commander';
import { defaultAtpgOptions, efforts, fills } from '../../../atpg/combinational/task';
import {
  allEngineNames,
  type Graded,
  gradeGiven,
  type TestOptions,
} from '../../../atpg/flows/testing';
import { bridgeableNets } from '../../../atpg/models/bridge';
import { UsageError } from '../../../base/errors';
import {
  bridgeKinds,
  defaultPaths,
  defaultSample,
  launches,
  type ModelFlags,
  modelNames,
  type ModelOptions,
  optionOwners,
} from '../../../circuit/patterns/model-options';
import type { TestResults } from '../../../circuit/patterns/results';
import { accessOf, type TestAccess } from '../../../circuit/scan/access';
import type { Analysis } from '../../../circuit/testability/analysis';
import type { SimulatorName } from '../../../engines/simulate/methods/method';
import { readBridges } from '../../../service/formats/bridge-list';
import { testSetOf } from '../../../service/formats/common/test-set';
import { PatternFile } from '../../../service/formats/pattern-readers/reading';
import { binaryWriters, type TestExport, testWriters } from '../../../service/formats/test-writers';
import { readSource } from '../../../service/runtime/files';
import { openSoundDesign } from './opening';
import { type CommonOptions, integerFrom, numberFrom } from './options';
import { tell } from './output';
import { runnerFor } from './running';

/** What `atpg`, `grade` and `diagnose` share. */

export interface TestingOptions extends Omit<TestOptions, 'bridges'>, ModelFlags {
  readonly minCoverage?: number;
}

export const writers = { ...testWriters, ...binaryWriters };

export function withModelOptions(command: Command): Command {
  return command
    .addOption(
      new Option(
        '--model <model>',
        "the fault model (default: a test set's own, or stuck)",
      ).choices(modelNames),
    )
    .addOption(
      new Option(
        '--launch <on>',
        'how a two-cycle test gets its second state (default: capture)',
      ).choices(launches),
    )
    .option('--long-paths', 'detect transitions along the longest paths that allow it')
    .option(
      '--paths <k>',
      `how many of the longest paths have delay faults (default: ${defaultPaths})`,
      integerFrom(1),
    )
    .option('--bridges <file>', 'a line for each bridge: two nets, and perhaps its kind')
    .option(
      '--sample <n>',
      `without a list, how many bridges to draw (default: ${defaultSample})`,
      integerFrom(1),
    )
    .addOption(
      new Option(
        '--bridge-kind <kind>',
        'wired-AND, wired-OR, or the first net dominant (default: and)',
      ).choices(bridgeKinds),
    )
    .option('--budget <n>', 'the most current measurements', integerFrom(1))
    .option('--detect <n>', 'how many different tests each fault should have', integerFrom(1));
}

export function withTestOptions(command: Command): Command {
  const choice = (
    flags: string,
    description: string,
    choices: readonly string[],
    standard: string,
  ): Command =>
    command.addOption(new Option(flags, description).choices(choices).default(standard));
  choice(
    '--engine <name>',
    'the method that searches for tests',
    allEngineNames,
    defaultAtpgOptions.engine,
  );
  choice('--effort <effort>', 'how hard to try for few tests', efforts, defaultAtpgOptions.effort);
  choice('--fill <bits>', 'what inputs get that no fault needs', fills, defaultAtpgOptions.fill);
  return withModelOptions(command).option(
    '--min-coverage <percent>',
    'exit with 1 if the test coverage is lower',
    numberFrom(0, 100),
  );
}

/** The flags, over what a test set records. */
export function modelOptionsOf(
  analysis: Analysis,
  flags: ModelFlags,
  recorded: ModelOptions = {},
): ModelOptions {
  const model = flags.model ?? recorded.model ?? 'stuck';
  const names = Object.keys(optionOwners) as (keyof typeof optionOwners)[];
  const stray = names.find(
    (name) => flags[name] !== undefined && !optionOwners[name]?.includes(model),
  );
  if (stray)
    throw new UsageError(
      `--${stray.replace(/[A-Z]/, (capital) => `-${capital.toLowerCase()}`)} goes with --model ${optionOwners[stray]?.join(' or ')}.`,
    );
  const given = Object.fromEntries(
    [...names, 'detect' as const].flatMap((name) =>
      flags[name] === undefined ? [] : [[name, flags[name]]],
    ),
  );
  const kept =
    flags.sample === undefined && model === recorded.model ? recorded : { launch: recorded.launch };
  const bridges =
    flags.bridges === undefined
      ? undefined
      : readBridges(readSource(flags.bridges), bridgeableNets(analysis), flags.bridgeKind);
  return { ...kept, ...given, ...(bridges && { bridges }), model };
}

export const testOptionsOf = ({ seed, engine, effort, fill }: TestingOptions): TestOptions => ({
  seed,
  engine,
  effort,
  fill,
});

/** Opens a design as its tests were made, and grades them. */
export async function openGraded(
  files: readonly string[],
  options: CommonOptions &
    ModelFlags & { tests: string; repair?: boolean; simulator?: SimulatorName },
): Promise<Graded & { analysis: Analysis }> {
  const file = new PatternFile(readSource(options.tests));
  const { hold, idealClock, model } = file.setup;
  const analysis = await openSoundDesign(files, {
    ...options,
    hold: { ...hold, ...options.hold },
    idealClock: options.idealClock ?? idealClock,
  });
  return {
    analysis,
    ...(await gradeGiven(
      analysis,
      file.testsFor(analysis.scan),
      {
        ...modelOptionsOf(analysis, options, model),
        seed: options.seed,
        repairs: options.repair,
        simulator: options.simulator,
      },
      runnerFor(options),
    )),
  };
}

export function handoverOf({ faults, scan, circuit }: Analysis, results: TestResults): TestExport {
  let known: TestAccess | undefined;
  const access = (): TestAccess => {
    if (known) return known;
    known = accessOf(scan, results.scanned ?? new Uint8Array(circuit.flops.length).fill(1));
    if (known.isPlanned)
      tell(
        `${known.top} has no scan chains yet. The tests shift through those that 'stuckat scan -o' inserts, given the same --scan.`,
      );
    return known;
  };
  return { testSet: testSetOf(faults, results), access };
}
