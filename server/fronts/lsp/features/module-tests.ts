import type { CodeLens } from 'vscode-languageserver';
import { deliveryText, type InstanceReport, transparencyText } from '../../../atpg/modules/report';
import { counted, grouped, listed } from '../../../base/wording';
import type { Signal } from '../../../netlist/design';
import type { PackageReport } from '../../../service/operations/modules';
import { type Place, placeText } from '../../../service/report/places';
import type { Snapshot } from '../documents/snapshot';
import { rangeAt } from '../documents/version';
import { code } from './markdown';

const mostRows = 6;

/** Only a version that the user asked about has an entry, so no other pays anything. */
const known = new WeakMap<Snapshot, readonly PackageReport[]>();

export const moduleTestsOf = (snapshot: Snapshot): readonly PackageReport[] | undefined =>
  known.get(snapshot);

export function keepModuleTests(snapshot: Snapshot, packages: readonly PackageReport[]): void {
  known.set(snapshot, packages);
}

interface Statement {
  readonly place: Place;
  readonly hasGates: boolean;
  readonly reports: InstanceReport[];
}

/** An array, or a statement in a module that is used again, makes several instances. */
export function statementsOf(packages: readonly PackageReport[]): Statement[] {
  const statements = new Map<string, Statement>();
  for (const { places, instances, hasGates } of packages)
    places.forEach((place, at) => {
      const statement = statements.get(placeText(place)) ?? { place, hasGates, reports: [] };
      statement.reports.push(instances[at]);
      statements.set(placeText(place), statement);
    });
  return [...statements.values()];
}

export function instanceLenses(snapshot: Snapshot): CodeLens[] {
  return statementsOf(known.get(snapshot) ?? []).flatMap(({ place, reports }) => {
    if (place.file !== snapshot.file.path) return [];
    const constants = Object.entries(reports[0].setting ?? {}).map((pair) => pair.join('='));
    const title =
      reports.length > 1
        ? `${deliveryText(reports)}, in ${counted(reports.length, 'instance')}`
        : `${deliveryText(reports)}${constants.length > 0 ? `, with ${listed(constants, 3)}` : ''}`;
    // VS Code would draw `$(name)` in a title as an icon.
    return {
      range: rangeAt(place),
      command: { title: title.replaceAll('$(', '\\$('), command: '' },
    };
  });
}

/** For a port of a tested module; else empty. */
export function portText(snapshot: Snapshot, { module, name }: Signal): string {
  const index = snapshot.analysis.design.modules.indexOf(module);
  const packages = (known.get(snapshot) ?? []).filter(({ modules }) => modules.includes(index));
  const own = <Value>(all: Readonly<Record<string, Value>> = {}): Value | undefined =>
    Object.hasOwn(all, name) ? all[name] : undefined;
  const through = own(packages[0]?.inputTransparency);
  if (through) return `**Transparency** through ${code(module.name)}: ${transparencyText(through)}`;
  const rows = packages
    .flatMap(({ instances }) => instances)
    .flatMap(({ path, transparency }) => {
      const measure = own(transparency);
      return measure ? { path, measure } : [];
    })
    .sort((a, b) => a.measure.index - b.measure.index);
  if (rows.length === 0) return '';
  return [
    "**Transparency** to the chip's outputs:",
    ...rows
      .slice(0, mostRows)
      .map(({ path, measure }) => `- ${code(path)} ${transparencyText(measure)}`),
    ...(rows.length > mostRows ? [`- and ${grouped(rows.length - mostRows)} more`] : []),
  ].join('\n');
}
