import { costText } from '../../../base/wording';
import type { Diagnostic } from '../../../dft/drc/diagnostics';
import { assumptionsOf, hardestNets } from '../../../service/report/summary';
import { findYosys } from '../../../service/runtime/yosys';
import type { Snapshot } from '../documents/snapshot';
import type { Overview } from '../protocol';

const hardestShown = 10;

/** The first error that stands in the way of tests, with its place. */
export function obstacleOf(snapshot: Snapshot): string | undefined {
  const [error] = snapshot.errors;
  return error ? placedText(snapshot, error) : snapshot.analysis.scan.selection.refusal;
}

export function placedText({ analysis, file }: Snapshot, { span, message }: Diagnostic): string {
  const place = analysis.design.sources.placeOf(span.start);
  const where =
    place.file === file.path ? `Line ${place.line}` : `${place.file}, line ${place.line}`;
  return `${where}: ${message}`;
}

/** The panel's summary of a design, but for its tests. */
export function overviewOf(snapshot: Snapshot): Overview {
  const { analysis, isNetlist } = snapshot;
  const { design, circuit } = analysis;
  return {
    obstacle: obstacleOf(snapshot),
    isRtl: !isNetlist,
    canSynthesise: design.rtl !== undefined && findYosys() !== undefined,
    lacksLibrary:
      isNetlist &&
      design.format === 'verilog' &&
      snapshot.errors.some(({ rule }) => rule === 'unknown-gate'),
    assumptions: isNetlist ? assumptionsOf(analysis) : [],
    flopCount: circuit.flops.length,
    hardest: (isNetlist && !design.radix ? hardestNets(analysis, hardestShown) : []).map((net) => {
      const { zero, one, observe } = analysis.scoapOf(net);
      return { name: circuit.wiring.netName(net), costs: [zero, one, observe].map(costText) };
    }),
  };
}
