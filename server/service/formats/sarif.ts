import { ruleIds, rules } from '../../dft/drc/table';
import type { Place, PlacedDiagnostic } from '../report/places';

const levels = { error: 'error', warning: 'warning', info: 'note', hint: 'note' };

/** Diagnostics as SARIF 2.1.0, which code-review tools show beside the source. */
export function sarifOf(
  diagnostics: readonly PlacedDiagnostic[],
  version: string,
  uriOf: (path: string) => string,
): object {
  const physicalLocation = ({ file, line, column, endLine, endColumn }: Place): object => ({
    artifactLocation: { uri: uriOf(file) },
    region: { startLine: line, startColumn: column, endLine, endColumn },
  });
  const results = diagnostics.map(({ rule, severity, message, place, related }) => ({
    ruleId: rule,
    level: levels[severity],
    message: { text: message },
    locations: [{ physicalLocation: physicalLocation(place) }],
    relatedLocations: related.map((other, id) => ({
      id,
      message: { text: other.message },
      physicalLocation: physicalLocation(other.place),
    })),
  }));
  const driver = {
    name: 'Stuckat',
    version,
    rules: ruleIds.map((id) => ({ id, shortDescription: { text: rules[id].summary } })),
  };
  return { version: '2.1.0', runs: [{ tool: { driver }, results }] };
}
