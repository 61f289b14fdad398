// Module tests from end to end: choosing packages, mapping them, and topping up.
import { InputError } from '../../base/errors';
import type { TestResults } from '../../circuit/patterns/results';
import type { Analysis } from '../../circuit/testability/analysis';
import { gradeGiven } from '../flows/given-tests';
import type { AtpgRuntime, TestOptions } from '../flows/method';
import { toppedUp } from '../flows/testing';
import { orderOf, type Reuse, reuseTests } from './flow';
import type { Kind } from './kinds';
import type { GivenPackage, TestPackage } from './package';
import { Planner } from './plan';
import { type InstanceReport, measuresByName, reportsOf } from './report';
import type { Transparency } from './transparency';

/** A package that was read from a file, which may or may not fit a module. */
export interface StoredPackage {
  readonly module: string;
  readonly path: string;
  error(field: string, message: string): InputError;
  isStaleFor(kind: Kind): boolean;
  /** Throws if its ports are not those of the module. */
  ordersFor(kind: Kind): object;
  packageFor(kind: Kind): GivenPackage;
}

export interface ModuleTestOptions extends TestOptions {
  /** By default, the planner's choice. */
  readonly modules?: readonly string[];
  /** Each of these must fit a module. */
  readonly imported?: readonly StoredPackage[];
  /** Each of these is used where it fits, and passed over where it is stale. */
  readonly kept?: readonly StoredPackage[];
  readonly measuresPorts?: boolean;
  readonly topsUp?: boolean;
}

export interface TestedKind extends Kind {
  readonly package: TestPackage;
  /** Where it was read, if it was. */
  readonly file?: StoredPackage;
  readonly isCutShort: boolean;
  /** By instance: how the package was mapped onto it. */
  readonly mappings: Reuse['kinds'][number]['mappings'];
  readonly instances: readonly InstanceReport[];
  readonly inputTransparency?: Readonly<Record<string, Transparency>>;
}

export interface ModuleTests {
  readonly kinds: readonly TestedKind[];
  /** The mapped tests, and then those that flat generation added. */
  readonly results: TestResults;
  readonly mappedCount: number;
}

type Choice = { readonly kind: Kind; readonly file?: StoredPackage; readonly given?: GivenPackage };

/** Of the kinds that have the package's name, those that it serves. Throws if its ports fit none. */
function servedBy(file: StoredPackage, kinds: readonly Kind[]): Choice[] {
  const misfits: InputError[] = [];
  const fitting = kinds.filter((kind) => {
    try {
      return !file.isStaleFor(kind) && file.ordersFor(kind);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      misfits.push(error);
      return false;
    }
  });
  if (fitting.length === 0 && misfits.length > 0) throw misfits[0];
  return fitting.map((kind) => ({ kind, file, given: file.packageFor(kind) }));
}

function choose(planner: Planner, options: ModuleTestOptions): Choice[] {
  const { modules, imported = [], kept = [] } = options;
  const choices = new Map<Kind, Choice>();
  for (const file of imported) {
    const kinds = planner.kindsNamed(file.module);
    if (kinds.length === 0) throw file.error('module', planner.absence(file.module));
    const served = servedBy(file, kinds);
    if (served.length === 0)
      throw file.error(
        'fingerprint',
        `This package is stale: ${file.module} has changed since it was made. Leave it out to generate a new one.`,
      );
    for (const choice of served) {
      const earlier = choices.get(choice.kind)?.file;
      if (earlier)
        throw file.error('module', `${earlier.path} is a package of ${file.module} too.`);
      choices.set(choice.kind, choice);
    }
  }
  const keptFor = (kinds: readonly Kind[]): Choice[] =>
    kept.flatMap((file) =>
      servedBy(
        file,
        kinds.filter((kind) => kind.shape.module === file.module && !choices.has(kind)),
      ),
    );
  const named = (modules ?? []).flatMap((name) => {
    const kinds = planner.kindsNamed(name);
    if (kinds.length === 0) throw new InputError(planner.absence(name));
    return kinds;
  });
  const boxes = (): Kind[] =>
    [...new Set(kept.map(({ module }) => module))].flatMap((name) => planner.boxesNamed(name));
  const wanted = modules ? named : [...planner.usualKinds([...choices.keys()]), ...boxes()];
  for (const choice of [...keptFor(wanted), ...wanted.map((kind): Choice => ({ kind }))])
    if (!choices.has(choice.kind) && (choice.given || choice.kind.unit))
      choices.set(choice.kind, choice);
  const chosen = new Set([...choices.keys()].map(({ shape }) => shape.module));
  const bare = modules?.find((name) => !chosen.has(name));
  if (bare) throw new InputError(`${bare} is a black box, so its package must be imported.`);
  return [...choices.values()];
}

export async function testModules(
  analysis: Analysis,
  options: ModuleTestOptions,
  runtime: AtpgRuntime,
): Promise<ModuleTests> {
  const { circuit, scanned } = analysis;
  const { path } = circuit.design.sources.files[0];
  if (!analysis.scan.isFull)
    throw new InputError(`${path}: Module tests need full scan, and some flops are not scanned.`);
  const planner = new Planner(circuit);
  const choices = choose(planner, options);
  if (choices.length === 0)
    throw new InputError(
      `${path}: ${circuit.design.top.name} holds no module with gates, and no black box that has a package.`,
    );
  const { seed, effort, measuresPorts } = options;
  const reuse = reuseTests(
    circuit,
    {
      kinds: choices.map(({ kind, given }) => orderOf(kind, given)),
      seed,
      effort,
      measuresPorts,
    },
    runtime.tools,
    runtime.monitor,
  );

  const tests = reuse.patterns.map((pattern) => [
    { pattern, loads: true, unloads: true, placeOf: () => path },
  ]);
  const { results: mapped } = gradeGiven(analysis, { tests, scanned }, {}, runtime);
  // The flat model has X behind a black box, where its package knows better.
  reuse.expected.forEach((literals, test) => {
    for (const literal of literals) mapped.tests[test][0].response[literal >> 1] = literal & 1;
  });
  const kinds = choices.map(({ kind, file }, at) => {
    const result = reuse.kinds[at];
    return {
      ...kind,
      file,
      package: result.package,
      isCutShort: result.isCutShort,
      mappings: result.mappings,
      instances: reportsOf(analysis, planner.tree, kind, result, mapped.verdicts),
      inputTransparency: result.inputs && measuresByName(kind.shape.inputs, result.inputs),
    };
  });
  const results =
    options.topsUp === false ? mapped : await toppedUp(analysis, mapped, options, runtime);
  return {
    kinds,
    results: {
      ...results,
      restsOnPackages: kinds.some(({ unit }) => !unit),
      wasStopped: results.wasStopped || reuse.wasStopped,
    },
    mappedCount: tests.length,
  };
}
