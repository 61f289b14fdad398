import { hasModules } from '../../netlist/format';
import type { Fact } from '../../base/table-text';
import { costText } from '../../base/wording';
import { ScanView } from '../../circuit/scan/view';
import type { Scoap } from '../../circuit/testability/scoap';
import { blockingErrors } from '../../dft/drc/diagnostics';
import { type PlacedDiagnostic, placedDiagnostic } from '../report/places';
import { assumptionsOf, hardestNets, isNetlist } from '../report/summary';
import { openSource } from '../runtime/design-cache';
import type { DesignSource, Stamps } from '../runtime/open-design';
import { findYosys } from '../runtime/yosys';

const hardestShown = 10;

/** What can be said of a design at once, whatever its errors. */
export interface DesignOverview {
  readonly isNetlist: boolean;
  /** It is RTL, and Yosys is on the path. */
  readonly canSynthesise: boolean;
  readonly lacksLibrary: boolean;
  /** The first error that stands in the way of tests. */
  readonly error?: PlacedDiagnostic;
  readonly assumptions: readonly Fact[];
  readonly flopCount: number;
  readonly hardest: readonly { readonly name: string; readonly costs: readonly string[] }[];
  /** These are slow to work out, and hold for any analysis of the same text with the same stamps. */
  readonly selection: ScanView['selection'];
  readonly sequentialScoap?: Scoap;
  readonly stamps: Stamps;
}

export async function overview(source: DesignSource): Promise<DesignOverview> {
  const { analysis, stamps } = await openSource(source);
  const { design, circuit } = analysis;
  const errors = blockingErrors(analysis);
  const hasGates = isNetlist(analysis);
  return {
    isNetlist: hasGates,
    canSynthesise: design.rtl !== undefined && findYosys() !== undefined,
    lacksLibrary:
      hasGates && hasModules(design.format) && errors.some(({ rule }) => rule === 'unknown-gate'),
    error: errors[0] && placedDiagnostic(design.sources, errors[0]),
    assumptions: hasGates ? assumptionsOf(analysis) : [],
    flopCount: circuit.flops.length,
    hardest: (hasGates && !design.radix ? hardestNets(analysis, hardestShown) : []).map((net) => {
      const { zero, one, observe } = analysis.scoapOf(net);
      return { name: circuit.wiring.netName(net), costs: [zero, one, observe].map(costText) };
    }),
    selection: analysis.scan.selection,
    sequentialScoap: circuit.flops.length > 0 ? analysis.sequentialScoap : undefined,
    stamps,
  };
}
