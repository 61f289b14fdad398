import type { CodeLens } from 'vscode-languageserver';
import type { TestedKind } from '../../../service/operations/modules';
import { deliveryText, type InstanceReport, transparencyText } from '../../../atpg/modules/report';
import type { Signal } from '../../../netlist/design';
import type { Span } from '../../../netlist/source';
import { counted, grouped, listed } from '../../../base/wording';
import type { Snapshot } from '../documents/snapshot';
import { code } from './markdown';

const mostRows = 6;

/** Only a version that the user asked about has an entry, so no other pays anything. */
const known = new WeakMap<Snapshot, readonly TestedKind[]>();

export const moduleTestsOf = (snapshot: Snapshot): readonly TestedKind[] | undefined =>
  known.get(snapshot);

export function keepModuleTests(snapshot: Snapshot, kinds: readonly TestedKind[]): void {
  known.set(snapshot, kinds);
}

interface Statement {
  readonly span: Span;
  readonly hasGates: boolean;
  readonly reports: InstanceReport[];
}

/** An array, or a statement in a module that is used again, makes several instances. */
export function statementsOf(kinds: readonly TestedKind[]): Statement[] {
  const statements = new Map<number, Statement>();
  for (const { placements, instances, unit } of kinds)
    placements.forEach(({ span }, at) => {
      if (!statements.get(span.start)?.reports.push(instances[at]))
        statements.set(span.start, { span, hasGates: !!unit, reports: [instances[at]] });
    });
  return [...statements.values()];
}

export function instanceLenses(snapshot: Snapshot): CodeLens[] {
  return statementsOf(known.get(snapshot) ?? []).flatMap(({ span, reports }) => {
    if (!snapshot.file.holds(span.start)) return [];
    const constants = Object.entries(reports[0].setting ?? {}).map((pair) => pair.join('='));
    const title =
      reports.length > 1
        ? `${deliveryText(reports)}, in ${counted(reports.length, 'instance')}`
        : `${deliveryText(reports)}${constants.length > 0 ? `, with ${listed(constants, 3)}` : ''}`;
    // VS Code would draw `$(name)` in a title as an icon.
    return {
      range: snapshot.rangeOf(span),
      command: { title: title.replaceAll('$(', '\\$('), command: '' },
    };
  });
}

/** For a port of a tested module; else empty. */
export function portText(snapshot: Snapshot, { module, name }: Signal): string {
  const kinds = (known.get(snapshot) ?? []).filter(({ placements }) =>
    placements.some(({ scope }) => scope?.module === module),
  );
  const own = <Value>(all: Readonly<Record<string, Value>> = {}): Value | undefined =>
    Object.hasOwn(all, name) ? all[name] : undefined;
  const through = own(kinds[0]?.inputTransparency);
  if (through) return `**Transparency** through ${code(module.name)}: ${transparencyText(through)}`;
  const rows = kinds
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
