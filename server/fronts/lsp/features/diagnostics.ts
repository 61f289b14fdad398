import { pathToFileURL } from 'node:url';
import { type Diagnostic, DiagnosticSeverity } from 'vscode-languageserver';
import { assetPath } from '../../../service/runtime/assets';
import { diagnosticsOf } from '../../../dft/drc/diagnostics';
import type { Snapshot } from '../documents/snapshot';

const levels = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  info: DiagnosticSeverity.Information,
  hint: DiagnosticSeverity.Hint,
};

export function editorDiagnostics(snapshot: Snapshot): Diagnostic[] {
  if (!snapshot.isNetlist) return [];
  const manual = pathToFileURL(assetPath('../docs/rules.md')).href;
  const found = snapshot.setUpError
    ? [snapshot.setUpError]
    : diagnosticsOf(snapshot.analysis, snapshot.settings.rules, snapshot.proofs);
  const top = { start: snapshot.file.base, end: snapshot.file.base };
  return found.flatMap(({ rule, severity, span, message, related = [], fix }) => {
    const isHere = snapshot.file.holds(span.start);
    // An error in another file of the design stops this one's tests, so it shows here too, at the top.
    if (!isHere && severity !== 'error') return [];
    const places = isHere ? related : [{ span, message: 'It is in this other file.' }, ...related];
    return {
      source: 'stuckat',
      code: rule,
      codeDescription: { href: `${manual}#${rule}` },
      severity: levels[severity],
      range: snapshot.rangeOf(isHere ? span : top),
      message,
      data: fix && isHere ? { fix: fix.title } : undefined,
      relatedInformation: places.map((place) => ({
        location: snapshot.locationOf(place.span),
        message: place.message,
      })),
    };
  });
}
