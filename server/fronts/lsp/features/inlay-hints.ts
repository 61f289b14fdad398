import type { InlayHint, Range } from 'vscode-languageserver';
import { costText } from '../../../base/wording';
import { editorOptions } from '../../../service/options/table';
import { scoapLine } from '../../../service/report/figures';
import type { Snapshot } from '../documents/snapshot';

/** `(CC0,CC1)CO` where a net gets its value, as the textbooks mark their schematics. */
export function inlayHints(snapshot: Snapshot, range: Range): InlayHint[] {
  if (!snapshot.settings.of(editorOptions).inlayHints || snapshot.analysis.design.radix) return [];
  return snapshot.mentionsIn(range).flatMap((mention) => {
    const { signal, role, width, start, selectEnd } = mention;
    const isInput =
      role === 'declares' &&
      start === signal.start &&
      signal.module.ports.some((port) => port.signal === signal && port.direction === 'input');
    const [net] = width === 1 && (role === 'drives' || isInput) ? snapshot.netsOf(mention) : [];
    if (net === undefined) return [];
    const measures = snapshot.analysis.scoapOf(net);
    const label = `(${costText(measures.zero)},${costText(measures.one)})${costText(measures.observe)}`;
    return {
      position: snapshot.file.lineColumnAt(selectEnd),
      label,
      tooltip: scoapLine(measures),
      paddingLeft: true,
    };
  });
}
