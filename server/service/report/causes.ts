// Why faults are ATPG-untestable: the culprits, grouped and ranked by what they cost.
import { counted, grouped } from '../../base/wording';
import { percent } from '../../circuit/faults/coverage';
import type { Faults } from '../../circuit/faults/faults';
import type { ScanView } from '../../circuit/scan/view';
import type { Span } from '../../netlist/source';
import { type Attribution, attributionOf, type Verdicts } from './attribution';
import { nobody } from './blame';
import { type Wording, wordingsFor } from './cause-wording';
import { type Culprit, culpritForms, type CulpritKind } from './culprits';
import { type Place, placeIn } from './places';

/** Culprits that are alike. The name, the cell type and the place are those of the costliest. */
export interface Cause {
  readonly kind: CulpritKind;
  readonly name: string;
  readonly cellType?: string;
  readonly count: number;
  readonly faults: number;
  readonly place: Place;
  /** Such as "latch mem[3] and 511 more". */
  readonly title: string;
  readonly advice: string;
}

/** The one culprit of a fault. */
export interface FaultCause extends Wording {
  readonly kind: CulpritKind;
  readonly name: string;
  /** Such as "latch mem[3]". */
  readonly title: string;
  readonly span: Span;
}

function nameOf(faults: Faults, { kind, index }: Culprit): string {
  const { wiring } = faults.circuit;
  const form = culpritForms[kind];
  if (form === 'fault') return faults.nameOf(index);
  if (form === 'net') return wiring.netName(index);
  const port = wiring.portAt(index);
  if (port) return port.name;
  return form === 'pin' ? wiring.pinName(index) : wiring.cellName(wiring.hierarchy.cellAt(index));
}

function spanOf(faults: Faults, { kind, index }: Culprit): Span {
  const { wiring } = faults.circuit;
  const form = culpritForms[kind];
  if (form === 'fault') return wiring.terminalSpan(faults.terminalOf(index));
  if (form === 'net') return wiring.netSpan(index);
  return form === 'port' ? wiring.terminalSpan(index) : wiring.hierarchy.cellAt(index).cell;
}

function cellTypeOf({ circuit }: Faults, { kind, index }: Culprit): string | undefined {
  const isOfCell = culpritForms[kind] === 'cell' || culpritForms[kind] === 'pin';
  return isOfCell ? circuit.wiring.hierarchy.cellAt(index).cell.type.name : undefined;
}

/** Culprits of one kind are alike if this is the same: their cell type, their bus, or their name without its numbers. */
function likenessOf(faults: Faults, culprit: Culprit): string {
  const { kind } = culprit;
  const form = culpritForms[kind];
  if (form === 'fault' || kind === 'held-inputs' || kind === 'masked-outputs') return '';
  if (kind === 'black-box' || kind === 'open-input') return cellTypeOf(faults, culprit) ?? '';
  const numbers = form === 'port' ? /\[\d+\]$/ : /\d+/g;
  return nameOf(faults, culprit).replace(numbers, '');
}

export class Causes {
  private readonly attribution: Attribution | undefined;
  private readonly wordings: Readonly<Record<CulpritKind, Wording>>;
  private readonly described = new Map<number, FaultCause>();

  constructor(
    scan: ScanView,
    private readonly results: Verdicts,
  ) {
    this.attribution = attributionOf(scan, results);
    this.wordings = wordingsFor(results.model);
  }

  /** Undefined unless the class is ATPG-untestable. */
  of(faultClass: number): FaultCause | undefined {
    const at = this.attribution?.culpritOf[faultClass] ?? nobody;
    return at === nobody ? undefined : this.describe(at);
  }

  /** The costliest first. Together they hold every ATPG-untestable fault. */
  ranked(): Cause[] {
    if (!this.attribution) return [];
    const { culprits, culpritOf } = this.attribution;
    const { faults } = this.results;
    const costs = new Float64Array(culprits.length);
    culpritOf.forEach((at, faultClass) => {
      if (at !== nobody) costs[at] += faults.classSize[faultClass];
    });
    const groups = new Map<string, { worst: number; count: number; faults: number }>();
    culprits.forEach((culprit, at) => {
      if (costs[at] === 0) return;
      const key = `${culprit.kind} ${likenessOf(faults, culprit)}`;
      const group = groups.get(key) ?? { worst: at, count: 0, faults: 0 };
      groups.set(key, group);
      group.count++;
      group.faults += costs[at];
      if (costs[at] > costs[group.worst]) group.worst = at;
    });
    return Array.from(groups.values(), ({ worst, count, faults: cost }): Cause => {
      const { kind, name, span, title, advice } = this.describe(worst);
      const first = culpritForms[kind] === 'fault' ? `${title}, at ${name}` : title;
      return {
        kind,
        name,
        cellType: cellTypeOf(faults, culprits[worst]),
        count,
        faults: cost,
        place: placeIn(faults.circuit.design.sources, span),
        title: count > 1 ? `${first} and ${grouped(count - 1)} more` : first,
        advice,
      };
    }).sort((a, b) => b.faults - a.faults);
  }

  private describe(at: number): FaultCause {
    let cause = this.described.get(at);
    if (cause) return cause;
    const { faults } = this.results;
    const culprit = (this.attribution as Attribution).culprits[at];
    const { kind } = culprit;
    const [name, span] = [nameOf(faults, culprit), spanOf(faults, culprit)];
    const { noun, advice } = this.wordings[kind];
    const title = culpritForms[kind] === 'fault' ? noun : `${noun} ${name}`;
    this.described.set(at, (cause = { kind, name, noun, title, advice, span }));
    return cause;
  }
}

const known = new WeakMap<Uint8Array, Causes>();

/** The report, the fault list and the editor all ask for the same verdicts, so the answer is kept. */
export function causesOf(scan: ScanView, results: Verdicts): Causes {
  if (!known.has(results.verdicts)) known.set(results.verdicts, new Causes(scan, results));
  return known.get(results.verdicts) as Causes;
}

/** Such as "16 faults (66.66%)". `detectable` is the denominator of test coverage. */
export const costText = (faults: number, detectable: number): string =>
  `${counted(faults, 'fault')} (${percent(faults, detectable)})`;
