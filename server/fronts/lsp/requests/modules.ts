import path from 'node:path';
import { deliveryText } from '../../../atpg/modules/report';
import { InputError } from '../../../base/errors';
import { counted, grouped } from '../../../base/wording';
import type { PackageReport } from '../../../service/operations/modules';
import { perform } from '../../../service/service';
import { OpenNetlist } from '../documents/open-netlist';
import { Version } from '../documents/version';
import { keepModuleTests, moduleTestsOf, statementsOf } from '../features/module-tests';
import type { ModuleFindings, ModuleRequests } from '../protocol/modules';
import type { Handlers } from './handlers';

/** The imported files, and the packages of the last run, which serve again until their modules change. */
interface Shelf {
  imported: readonly string[];
  made: readonly PackageReport[];
}

const shelves = new WeakMap<OpenNetlist, Shelf>();

async function lastPackages(netlist: OpenNetlist): Promise<readonly PackageReport[]> {
  const packages = moduleTestsOf(await netlist.snapshot());
  if (packages) return packages;
  throw new InputError('There are no packages for this version. Run Reuse Module Tests first.');
}

function lossesOf(version: Version, packages: readonly PackageReport[]): ModuleFindings['losses'] {
  return statementsOf(packages).flatMap(({ place, reports, hasGates }) =>
    (['blocked', 'undeliverable'] as const).flatMap((kind) => {
      const losers = reports.filter(({ losses }) => losses.some((loss) => loss.kind === kind));
      const loss = losers[0]?.losses.find((each) => each.kind === kind);
      if (!loss) return [];
      const others = losers.length - 1;
      return {
        ...version.locationOf(place),
        kind,
        message: `${losers[0].path}: ${loss.message}${others > 0 ? ` The like holds for ${counted(others, 'more instance')} here.` : ''}`,
        canBeFixed: hasGates && kind === 'blocked',
      };
    }),
  );
}

export const moduleRequests: Handlers<ModuleRequests> = {
  'stuckat/testModules': async ({ netlist, onLenses }, { import: added }) => {
    const shelf = shelves.get(netlist) ?? { imported: [], made: [] };
    shelves.set(netlist, shelf);
    const earlier = shelf.made.flatMap(({ hasGates, isCutShort, file, text }) =>
      hasGates && !isCutShort && !file && text ? text : [],
    );
    const files = [...shelf.imported, ...(added ? [added] : [])];
    const asked = { package: files, earlier, transparency: true, keeps: true };
    const { run, packages, imported, mappedCount } = await netlist
      .test(({ design, settings }, supervision) =>
        perform('modules', design, { ...settings.for('modules'), ...asked }, supervision),
      )
      .catch((error: Error) => {
        // A stale or broken file is reported once, and does not stand in the way of the next run.
        shelf.imported = shelf.imported.filter((file) => !error.message.startsWith(file));
        throw error;
      });
    shelf.imported = imported;
    shelf.made = packages;
    keepModuleTests(run.basis, packages);
    onLenses();
    const instances = packages.flatMap((made) => made.instances);
    const isCurrent = run.version === (await netlist.version());
    return {
      summary: `${counted(instances.length, 'instance')}: ${deliveryText(instances)}. The packages gave ${counted(mappedCount, 'test')}, and flat generation added ${grouped(run.report.testCount - mappedCount)}.`,
      losses: isCurrent ? lossesOf(run.version, packages) : [],
    };
  },
  'stuckat/packages': async ({ netlist }) =>
    (await lastPackages(netlist)).map(({ module, vectorCount, instances, file }) => ({
      module,
      description: `${counted(vectorCount, 'vector')}, ${counted(instances.length, 'instance')}${file ? `, from ${path.basename(file)}` : ''}`,
    })),
  'stuckat/exportPackage': async ({ netlist }, { index }) => {
    const made = (await lastPackages(netlist))[index];
    if (!made?.text || made.isCutShort)
      throw new InputError('The last run did not finish this package.');
    return made.text;
  },
};
