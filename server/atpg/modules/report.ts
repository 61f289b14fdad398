import { counted, grouped, listed } from '../../base/wording';
import { statusOf } from '../../circuit/faults/fault';
import { bitText, signalNamesOf } from '../../circuit/patterns/signals';
import type { Analysis } from '../../circuit/testability/analysis';
import { netsOf } from '../../netlist/design';
import { X } from '../../netlist/logic';
import type { KindResult } from './flow';
import type { InstanceTree, Kind } from './kinds';
import { Fate, fates, type Mapping } from './mapping';
import { changedBit, type PackagePort, piecesOf, type TestPackage, withChanges } from './package';
import type { Transparency } from './transparency';

const widestValueShown = 32;

type Counts = Record<'total' | (typeof fates)[number], number>;

/** What became of a package at one instance. docs/modules.md describes each field. */
export interface InstanceReport {
  readonly path: string;
  readonly module: string;
  /** By input or scan cell: the constants of the one setting that served the whole package. */
  readonly setting?: Readonly<Record<string, number>>;
  readonly vectors: Counts;
  readonly errors: Omit<Counts, 'delivered'> & { readonly visible: number };
  /** It is absent if the package names no faults. A black box has no `confirmed`. */
  readonly faults?: {
    readonly total: number;
    readonly claimed: number;
    readonly confirmed?: number;
  };
  readonly verdicts: readonly string[];
  readonly losses: readonly Loss[];
  readonly transparency?: Readonly<Record<string, Transparency>>;
}

export interface Loss {
  readonly kind: 'blocked' | 'undeliverable';
  readonly message: string;
}

function countsOf(lists: readonly Uint8Array[]): Counts {
  const counts = { total: 0, delivered: 0, undeliverable: 0, blocked: 0, aborted: 0 };
  for (const list of lists) {
    counts.total += list.length;
    for (const fate of list) counts[fates[fate]]++;
  }
  return counts;
}

/** Formats the values by port. With `other`, it lists only the ports that differ. */
function valuesText(ports: readonly PackagePort[], bits: Uint8Array, other?: Uint8Array): string {
  const others = other && piecesOf(ports, other).map(bitText);
  const parts = piecesOf(ports, bits).flatMap((piece, at) => {
    const text = bitText(piece);
    if (others ? text === others[at] : /^X+$/.test(text)) return [];
    const shown = text.length > widestValueShown ? `${text.slice(0, widestValueShown)}…` : text;
    return `${ports[at]?.name ?? 'scan cells'} = ${shown}`;
  });
  return listed(parts, 4);
}

function bitNames({ shape, unit }: Kind, side: 'inputs' | 'outputs'): string[] {
  const ports = unit
    ? unit[side].flatMap(({ signal }) => netsOf(signal).map((net) => unit.module.netName(net)))
    : shape[side].flatMap(({ name, width }) =>
        width === 1 ? name : Array.from({ length: width }, (_, at) => `${name}[${width - 1 - at}]`),
      );
  return [...ports, ...shape.scanCells];
}

function lossesOf(kind: Kind, made: TestPackage, mapping: Mapping): Loss[] {
  const losses: Loss[] = [];
  const blockedAt = mapping.errors.findIndex((errors) => errors.includes(Fate.Blocked));
  if (blockedAt >= 0) {
    const { response, errors } = made.vectors[blockedAt];
    const { changes } = errors[mapping.errors[blockedAt].indexOf(Fate.Blocked)];
    const wrong = withChanges(response, changes);
    const dead = bitNames(kind, 'outputs').filter(
      (_, bit) => !mapping.isLive[bit] && changes.some((change) => changedBit(change) === bit),
    );
    const cause =
      dead.length === changes.length
        ? `${listed(dead)} ${dead.length > 1 ? 'reach' : 'reaches'} no output`
        : 'the logic behind it hides the difference';
    const { blocked, total } = countsOf(mapping.errors);
    losses.push({
      kind: 'blocked',
      message: `${grouped(blocked)} of ${counted(total, 'error')} cannot get out. Under vector ${blockedAt}, the good ${valuesText(made.outputs, response, wrong)} and the wrong ${valuesText(made.outputs, wrong, response)} look alike: ${cause}.`,
    });
  }
  const refusedAt = mapping.vectors.indexOf(Fate.Undeliverable);
  if (refusedAt >= 0) {
    const { undeliverable, total } = countsOf([mapping.vectors]);
    const { stimulus } = made.vectors[refusedAt];
    const tied = stimulus.findIndex(
      (value, bit) => value !== X && mapping.ties[bit] === (value ^ 1),
    );
    const cause =
      tied < 0 ? '' : ` Here ${bitNames(kind, 'inputs')[tied]} is always ${mapping.ties[tied]}.`;
    losses.push({
      kind: 'undeliverable',
      message: `${grouped(undeliverable)} of ${counted(total, 'vector')} cannot be applied. No test of the chip gives vector ${refusedAt}: ${valuesText(made.inputs, stimulus)}.${cause}`,
    });
  }
  return losses;
}

/** `verdicts` are those of a flat fault simulation of the mapped patterns alone. */
export function reportsOf(
  { circuit, faults }: Analysis,
  tree: InstanceTree,
  kind: Kind,
  { package: made, mappings }: KindResult,
  verdicts: Uint8Array,
): InstanceReport[] {
  const { inputs, scanCells } = signalNamesOf(circuit);
  const controls = [...inputs, ...scanCells];
  return kind.placements.map(({ path, scope }, at) => {
    const mapping = mappings[at];
    const classes = kind.unit && scope && tree.classesOf(kind.unit, scope, faults);
    const [all, claimed] = [new Set<number>(), new Set<number>()];
    made.vectors.forEach(({ errors }, vector) =>
      errors.forEach((error, index) => {
        for (const fault of error.faults) {
          if (classes?.[fault] === -1) continue;
          all.add(fault);
          if (mapping.errors[vector][index] === Fate.Delivered) claimed.add(fault);
        }
      }),
    );
    const confirmed =
      classes && [...claimed].filter((fault) => statusOf(verdicts[classes[fault]]) === 'detected');
    const { total, delivered: visible, ...others } = countsOf(mapping.errors);
    return {
      path,
      module: made.module,
      setting:
        mapping.setting &&
        Object.fromEntries(mapping.setting.map((literal) => [controls[literal >> 1], literal & 1])),
      vectors: countsOf([mapping.vectors]),
      errors: { total, visible, ...others },
      faults:
        all.size > 0
          ? { total: all.size, claimed: claimed.size, confirmed: confirmed?.length }
          : undefined,
      verdicts: Array.from(mapping.vectors, (fate) => fates[fate]),
      losses: lossesOf(kind, made, mapping),
      transparency: mapping.outputs && measuresByName(made.outputs, mapping.outputs),
    };
  });
}

export const measuresByName = (
  ports: readonly PackagePort[],
  measures: readonly (Transparency | undefined)[],
): Record<string, Transparency> =>
  Object.fromEntries(
    measures.flatMap((measure, at) => (measure ? [[ports[at].name, measure]] : [])),
  );

/** "4/4 vectors delivered, 12/20 errors visible", summed over some instances. */
export function deliveryText(reports: readonly InstanceReport[]): string {
  const sum = (count: (report: InstanceReport) => number): string =>
    grouped(reports.reduce((total, report) => total + count(report), 0));
  const vectors = `${sum(({ vectors }) => vectors.delivered)}/${sum(({ vectors }) => vectors.total)}`;
  const errors = `${sum(({ errors }) => errors.visible)}/${sum(({ errors }) => errors.total)}`;
  return `${vectors} vectors delivered, ${errors} errors visible`;
}

export function transparencyText({ index, steps, alike, isEstimate }: Transparency): string {
  if (steps === 1) return isEstimate ? 'transparent on a sample of values' : 'transparent';
  // The index is rounded down, so that only a transparent port reads 1.
  const figure = `index ${isEstimate ? 'about ' : ''}${(Math.floor(1000 * index) / 1000).toFixed(3)}`;
  if (steps) return `${figure}, transparent in ${steps} steps`;
  return alike ? `${figure}; ${alike[0]} and ${alike[1]} always look alike` : figure;
}
