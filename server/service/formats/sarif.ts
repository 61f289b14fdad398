import type { Sources, Span } from '../../netlist/source';
import type { Diagnostic } from '../../dft/drc/diagnostics';
import { ruleIds, rules } from '../../dft/drc/table';

const levels = { error: 'error', warning: 'warning', info: 'note', hint: 'note' };

/** Diagnostics as SARIF 2.1.0, which code-review tools show beside the source. */
export function sarifOf(
  diagnostics: readonly Diagnostic[],
  sources: Sources,
  version: string,
  uriOf: (path: string) => string,
): object {
  const physicalLocation = (span: Span): object => {
    const [start, end] = [sources.placeOf(span.start), sources.placeOf(span.end)];
    return {
      artifactLocation: { uri: uriOf(start.file) },
      region: {
        startLine: start.line,
        startColumn: start.column,
        endLine: end.line,
        endColumn: end.column,
      },
    };
  };
  const results = diagnostics.map(({ rule, severity, message, span, related = [] }) => ({
    ruleId: rule,
    level: levels[severity],
    message: { text: message },
    locations: [{ physicalLocation: physicalLocation(span) }],
    relatedLocations: related.map((other, id) => ({
      id,
      message: { text: other.message },
      physicalLocation: physicalLocation(other.span),
    })),
  }));
  const driver = {
    name: 'Stuckat',
    version,
    rules: ruleIds.map((id) => ({ id, shortDescription: { text: rules[id].summary } })),
  };
  return { version: '2.1.0', runs: [{ tool: { driver }, results }] };
}
