import fs from 'node:fs';
import path from 'node:path';
import { type Command, Option } from 'commander';
import { defaultAtpgOptions, type Effort, efforts } from '../../../atpg/combinational/task';
import { type InstanceReport, transparencyText } from '../../../atpg/modules/report';
import { InputError } from '../../../base/errors';
import { tableText } from '../../../base/table-text';
import { counted, grouped } from '../../../base/wording';
import { accessOf } from '../../../circuit/scan/access';
import type { Sources } from '../../../netlist/source';
import { PackageFile, packageSuffix, packageText } from '../../../service/formats/test-package';
import { testerWriters } from '../../../service/formats/test-writers';
import {
  type ModuleTests,
  type TestedKind,
  testModules,
} from '../../../service/operations/modules';
import { readReferenced, readSource, writeFiles } from '../../../service/runtime/files';
import { openSoundDesign } from '../terminal/opening';
import { append, type CommonOptions, netlistCommand, numberFrom } from '../terminal/options';
import { extensionOf, placeText, prepareOutput, tell } from '../terminal/output';
import { runnerFor } from '../terminal/running';
import { handoverOf, writers } from '../terminal/test-options';
import { checkCoverage, testReport } from '../terminal/test-report';

interface Options extends CommonOptions {
  readonly module?: readonly string[];
  readonly package?: readonly string[];
  readonly packages?: string;
  readonly transparency?: boolean;
  readonly topUp: boolean;
  readonly effort: Effort;
  readonly minCoverage?: number;
}

const mostInstancesShown = 12;

export function modulesCommand(program: Command): void {
  netlistCommand(program, 'modules', "reuse each module's tests", Object.keys(writers))
    .option('--module <name>', 'test the instances of this module (repeatable)', append)
    .option('--package <file>', "a module's or a black box's test package (repeatable)", append)
    .option('--packages <folder>', 'read packages from here, and keep new ones here')
    .option('--transparency', 'also measure what each port loses')
    .option('--no-top-up', 'leave what the packages miss without tests')
    .addOption(
      new Option('--effort <effort>', 'how hard to try for few tests')
        .choices(efforts)
        .default(defaultAtpgOptions.effort),
    )
    .option(
      '--min-coverage <percent>',
      'exit with 1 if the test coverage is lower',
      numberFrom(0, 100),
    )
    .action(modules);
}

function packagesIn(folder: string): PackageFile[] {
  let names: string[];
  try {
    if (!fs.existsSync(folder)) fs.mkdirSync(folder);
    names = fs.readdirSync(folder);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new InputError(`${folder}: This cannot be a folder of packages (${code}).`);
  }
  return names
    .filter((name) => name.endsWith(packageSuffix))
    .sort()
    .map((name) => new PackageFile(readReferenced(path.join(folder, name))));
}

/** A new package takes the place of a stale one of its module, and never of any other file. */
function keepPackages(folder: string, kept: readonly PackageFile[], { kinds }: ModuleTests): void {
  const texts = new Map<string, string>();
  for (const kind of kinds) {
    if (kind.file || kind.isCutShort) continue;
    const { module } = kind.shape;
    const stale = kept.find(
      (file) =>
        file.module === module &&
        !texts.has(file.path) &&
        kinds.every((other) => other.shape.module !== module || file.isStaleFor(other)),
    );
    if (stale) tell(`${stale.path} was stale, as ${module} has changed. It is made anew.`);
    const stem = path.join(folder, module.replace(/[^\w$-]/g, '_').slice(0, 200));
    let file = stale?.path ?? `${stem}${packageSuffix}`;
    for (let copy = 2; !stale && (texts.has(file) || fs.existsSync(file)); copy++)
      file = `${stem}-${copy}${packageSuffix}`;
    texts.set(file, packageText(kind.package));
  }
  writeFiles(texts);
}

async function modules(files: string[], options: Options): Promise<void> {
  const { packages: folder, seed, effort } = options;
  const deliver = prepareOutput(options, writers, [...files, ...(options.package ?? [])]);
  const imported = options.package?.map((file) => new PackageFile(readSource(file)));
  const analysis = await openSoundDesign(files, options, true);
  const kept = folder === undefined ? [] : packagesIn(folder);
  if (options.output?.some((file) => Object.hasOwn(testerWriters, extensionOf(file))))
    accessOf(analysis.scan, analysis.scanned);
  const made = await testModules(
    analysis,
    {
      ...defaultAtpgOptions,
      seed,
      effort,
      modules: options.module,
      imported,
      kept,
      measuresPorts: options.transparency,
      topsUp: options.topUp,
    },
    runnerFor(options),
  );
  if (folder !== undefined) keepPackages(folder, kept, made);
  const { testSet, access } = handoverOf(analysis, made.results);
  const more = {
    mappedTests: made.mappedCount,
    packages: made.kinds.map((kind) => ({
      module: kind.shape.module,
      fingerprint: kind.shape.fingerprint,
      file: kind.file?.path,
      vectors: kind.package.vectors.length,
      instances: kind.instances.length,
      transparency: kind.inputTransparency,
    })),
    instances: made.kinds.flatMap(({ instances }) => instances),
  };
  deliver({ testSet: Object.assign(testSet, more), access }, () =>
    [
      ...made.kinds.map((kind) => kindText(kind, analysis.design.sources)),
      `The packages gave ${counted(made.mappedCount, 'test')}${options.topUp ? `, and flat generation added ${grouped(testSet.tests.length - made.mappedCount)}` : ''}.\n`,
      testReport(analysis, testSet, options.topUp ? 'Aborted' : 'Not detected'),
    ].join('\n'),
  );
  if (made.results.wasStopped) tell('Stopped early, so more may be deliverable or detectable.');
  checkCoverage(testSet, options.minCoverage);
}

function kindText(kind: TestedKind, sources: Sources): string {
  const { instances, placements, file, shape } = kind;
  const origin = file ? `from ${file.path}` : 'generated';
  const heading = `${shape.module}: ${counted(kind.package.vectors.length, 'vector')}, ${origin}, for ${counted(instances.length, 'instance')}\n`;
  const hidden = ({ errors }: InstanceReport): number => errors.total - errors.visible;
  // Those that lose most come first, since not all are shown.
  const shown = [...instances.keys()]
    .sort((a, b) => hidden(instances[b]) - hidden(instances[a]))
    .slice(0, mostInstancesShown);
  const share = (part: number, whole: number): string => `${grouped(part)}/${grouped(whole)}`;
  const rows = shown.map((at) => {
    const { path: name, setting, vectors, errors, faults } = instances[at];
    return [
      name,
      setting ? 'one setting' : 'by vector',
      share(vectors.delivered, vectors.total),
      share(errors.visible, errors.total),
      faults ? share(faults.confirmed ?? faults.claimed, faults.total) : '',
    ];
  });
  const rest = instances.length - shown.length;
  const table = tableText(
    [
      ['Instance', 'Mapped', 'Vectors delivered', 'Errors visible', 'Faults shown'],
      ...rows,
      ...(rest > 0 ? [[`and ${grouped(rest)} more`]] : []),
    ],
    2,
  );
  const measures = (owner: string, ports: TestedKind['inputTransparency'] = {}): string[] =>
    Object.entries(ports).map(
      ([port, measure]) => `${owner}.${port}: ${transparencyText(measure)}\n`,
    );
  const lines = shown.flatMap((at) => {
    const { path: name, losses, transparency } = instances[at];
    const place = placeText(sources, placements[at].span.start);
    return [
      ...losses.map(({ message }) => `${place}: ${name}: ${message}\n`),
      ...measures(name, transparency),
    ];
  });
  return [heading, table, ...measures(shape.module, kind.inputTransparency), ...lines].join('');
}
