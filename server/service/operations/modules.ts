import { type TestedKind, testModules } from '../../atpg/modules/module-testing';
import { Analysis } from '../../circuit/testability/analysis';
import { PackageFile, packageText } from '../formats/test-package';
import type { GivenOptions } from '../options/settling';
import { type Place, placeIn } from '../report/places';
import type { Control } from '../runtime/control';
import type { DesignSource } from '../runtime/open-design';
import { keepPackages, packagesIn } from '../runtime/package-folder';
import { begin, readNamed } from './opening';
import { checkClusterOptions, runtimeFor, searchOptionsOf } from './test-options';
import { checkTesterAccess, type Delivery, type TestRun, testRunOf } from './test-run';

export interface ModuleExtras extends Delivery {
  /** The texts of the packages of an earlier run, which serve again until their modules change. */
  readonly earlier?: readonly string[];
}

/** One package, and what became of it at each instance. */
export interface PackageReport extends Pick<
  TestedKind,
  'instances' | 'inputTransparency' | 'isCutShort'
> {
  readonly module: string;
  /** Where it was read, if it was. */
  readonly file?: string;
  readonly vectorCount: number;
  readonly hasGates: boolean;
  /** By instance: the statement that makes it. */
  readonly places: readonly Place[];
  /** The positions, among the design's modules, of those that it serves. */
  readonly modules: readonly number[];
  /** Its file's text, where the front keeps the run. */
  readonly text?: string;
}

export interface ModulesResult extends TestRun {
  readonly packages: readonly PackageReport[];
  readonly mappedCount: number;
  /** The files of `package` that are in force. */
  readonly imported: readonly string[];
}

function reportOf({ design }: Analysis, kind: TestedKind, keeps = false): PackageReport {
  const { shape, placements, instances, inputTransparency, isCutShort } = kind;
  const served = new Set(placements.map(({ scope }) => scope?.module));
  return {
    module: shape.module,
    file: kind.file?.path || undefined,
    vectorCount: kind.package.vectors.length,
    hasGates: kind.unit !== undefined,
    instances,
    inputTransparency,
    isCutShort,
    places: placements.map(({ span }) => placeIn(design.sources, span)),
    modules: [...design.modules.keys()].filter((index) => served.has(design.modules[index])),
    text: keeps ? packageText(kind.package) : undefined,
  };
}

function importedBy(given: GivenOptions<'modules'>): PackageFile[] {
  const files = (given.package ?? []).map((file) => new PackageFile(readNamed(file, given)));
  // Imports pile up in the editor, where a later package of a module takes the place of an earlier one.
  return given.areSettings
    ? [...new Map(files.map((file) => [file.module, file])).values()]
    : files;
}

/** Makes or imports a test package for each module, and maps it onto every instance. */
export async function modules(
  design: DesignSource,
  given: GivenOptions<'modules'> & ModuleExtras,
  control: Control,
): Promise<ModulesResult> {
  checkClusterOptions(given);
  const imported = importedBy(given);
  const { analysis, options } = await begin('modules', design, given, control);
  const { packages: folder, earlier = [] } = options;
  const inFolder = folder === undefined ? [] : packagesIn(folder);
  checkTesterAccess(analysis, given);
  const { kinds, results, mappedCount } = await testModules(
    analysis,
    {
      ...searchOptionsOf(options),
      modules: options.module,
      imported,
      kept: [...inFolder, ...earlier.map((text) => new PackageFile({ path: '', text }))],
      measuresPorts: options.transparency,
      topsUp: options.topUp,
    },
    await runtimeFor(options, control),
  );
  if (folder !== undefined) keepPackages(folder, inFolder, kinds, control.tell);
  const fields = {
    mappedTests: mappedCount,
    packages: kinds.map((kind) => ({
      module: kind.shape.module,
      fingerprint: kind.shape.fingerprint,
      file: kind.file?.path,
      vectors: kind.package.vectors.length,
      instances: kind.instances.length,
      transparency: kind.inputTransparency,
    })),
    instances: kinds.flatMap(({ instances }) => instances),
  };
  return {
    ...testRunOf(analysis, results, given, fields),
    packages: kinds.map((kind) => reportOf(analysis, kind, given.keeps)),
    mappedCount,
    imported: imported.map(({ path }) => path),
  };
}
