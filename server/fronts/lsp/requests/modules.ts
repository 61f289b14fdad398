import path from 'node:path';
import { deliveryText } from '../../../atpg/modules/report';
import { InputError } from '../../../base/errors';
import { counted, grouped } from '../../../base/wording';
import { PackageFile, packageText } from '../../../service/formats/test-package';
import { type ModuleTests, testModules } from '../../../service/operations/modules';
import { readReferenced } from '../../../service/runtime/files';
import type { OpenNetlist } from '../documents/open-netlist';
import { keepModuleTests, moduleTestsOf, statementsOf } from '../features/module-tests';
import type { Progress } from '../protocol';
import type { ModuleFindings } from '../protocol/modules';

interface Context {
  readonly netlist: OpenNetlist;
  readonly onProgress: (progress: Progress) => void;
  readonly onLenses: () => void;
}

/** The imported files, and the packages of the last run, which serve again until their modules change. */
const shelves = new WeakMap<OpenNetlist, { imported: Set<string>; made: ModuleTests['kinds'] }>();

async function lastTests(netlist: OpenNetlist): Promise<ModuleTests['kinds']> {
  const kinds = moduleTestsOf(await netlist.snapshot());
  if (kinds) return kinds;
  throw new InputError('There are no packages for this version. Run Reuse Module Tests first.');
}

export const moduleRequests = {
  'stuckat/testModules': async (
    { netlist, onProgress, onLenses }: Context,
    { import: added }: { import?: string },
  ): Promise<ModuleFindings> => {
    const shelf = shelves.get(netlist) ?? { imported: new Set<string>(), made: [] };
    shelves.set(netlist, shelf);
    let made: ModuleTests | undefined;
    const { snapshot } = await netlist.generate(onProgress, false, async (current, run) => {
      const files = [...shelf.imported, ...(added ? [added] : [])];
      try {
        // A later package of a module takes the place of an earlier one.
        const imported = new Map(
          files
            .map((file) => new PackageFile(readReferenced(file)))
            .map((file) => [file.module, file]),
        );
        const kept = shelf.made.flatMap((kind) =>
          kind.unit && !kind.isCutShort && !kind.file?.path
            ? new PackageFile({ path: '', text: packageText(kind.package) })
            : [],
        );
        made = await testModules(
          current.analysis,
          { ...current.settings.atpg, imported: [...imported.values()], kept, measuresPorts: true },
          run,
        );
        shelf.imported = new Set([...imported.values()].map((file) => file.path));
      } catch (error) {
        // A stale or broken file is reported once, and does not stand in the way of the next run.
        for (const file of files)
          if ((error as Error).message.startsWith(file)) shelf.imported.delete(file);
        throw error;
      }
      return made.results;
    });
    if (!made) throw new InputError('Tests are being generated. Stop that first.');
    const { kinds, results, mappedCount } = made;
    shelf.made = kinds;
    keepModuleTests(snapshot, kinds);
    onLenses();
    const instances = kinds.flatMap((kind) => kind.instances);
    const isCurrent = snapshot === (await netlist.snapshot());
    return {
      summary: `${counted(instances.length, 'instance')}: ${deliveryText(instances)}. The packages gave ${counted(mappedCount, 'test')}, and flat generation added ${grouped(results.patterns.length - mappedCount)}.`,
      losses: (isCurrent ? statementsOf(kinds) : []).flatMap(({ span, reports, hasGates }) =>
        (['blocked', 'undeliverable'] as const).flatMap((kind) => {
          const losers = reports.filter(({ losses }) => losses.some((loss) => loss.kind === kind));
          const loss = losers[0]?.losses.find((each) => each.kind === kind);
          if (!loss) return [];
          const others = losers.length - 1;
          return {
            ...snapshot.locationOf(span),
            kind,
            message: `${losers[0].path}: ${loss.message}${others > 0 ? ` The like holds for ${counted(others, 'more instance')} here.` : ''}`,
            canBeFixed: hasGates && kind === 'blocked',
          };
        }),
      ),
    };
  },
  'stuckat/packages': async ({ netlist }: Context) =>
    (await lastTests(netlist)).map(({ shape, package: { vectors }, instances, file }) => ({
      module: shape.module,
      description: `${counted(vectors.length, 'vector')}, ${counted(instances.length, 'instance')}${file?.path ? `, from ${path.basename(file.path)}` : ''}`,
    })),
  'stuckat/exportPackage': async ({ netlist }: Context, { index }: { index: number }) => {
    const kind = (await lastTests(netlist))[index];
    if (!kind || kind.isCutShort) throw new InputError('The last run did not finish this package.');
    return packageText(kind.package);
  },
};
