import { ruleIds, rules } from '../../dft/drc/table';
import type { Place, PlacedDiagnostic } from '../report/places';

const levels = { error: 'error', warning: 'warning', info: 'note', hint: 'note' };

const schema =
  'https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json';

/** By rule: what the manual says of it. Its links lead nowhere from a report, so only their words stay. */
function sectionsOf(manual: string): Map<string, string> {
  const sections = manual
    .replaceAll('\r', '')
    .matchAll(/^### (\S+)\n([^]*?)(?=^#{2,3} |(?![^]))/gm);
  return new Map(
    Array.from(sections, ([, id, text]) => [
      id,
      text
        .replace(/!\[.*?\]\(.*?\)/g, '')
        .replace(/\[([^\]]*)\]\([^)]*\)/g, '$1')
        .replace(/^\s*_[^_\n]*_/, '')
        .trim(),
    ]),
  );
}

/** SARIF takes a brace in a message for the start of a placeholder. */
const escaped = (text: string): string => text.replace(/[{}]/g, '$&$&');

/** Diagnostics as SARIF 2.1.0, which code-review tools show beside the source. `manual` is the text of docs/rules.md. */
export function sarifOf(
  diagnostics: readonly PlacedDiagnostic[],
  version: string,
  manual: string,
  uriOf: (path: string) => string,
): object {
  const physicalLocation = ({ file, line, column, endLine, endColumn }: Place): object => ({
    artifactLocation: { uri: uriOf(file) },
    region: { startLine: line, startColumn: column, endLine, endColumn },
  });
  const results = diagnostics.map(({ rule, severity, message, place, related }) => ({
    ruleId: rule,
    level: levels[severity],
    message: { text: escaped(message) },
    locations: [{ physicalLocation: physicalLocation(place) }],
    relatedLocations: related.map((other, id) => ({
      id,
      message: { text: escaped(other.message) },
      physicalLocation: physicalLocation(other.place),
    })),
  }));
  const sections = sectionsOf(manual);
  const descriptors = ruleIds.map((id) => {
    const { summary, severity } = rules[id];
    const markdown = sections.get(id) ?? summary;
    const text = markdown.replaceAll('`', '');
    return {
      id,
      shortDescription: { text: summary },
      fullDescription: { text: escaped(text.split('\n')[0]) },
      help: { text: escaped(text), markdown: escaped(markdown) },
      defaultConfiguration: severity === 'off' ? { enabled: false } : { level: levels[severity] },
    };
  });
  const driver = { name: 'Stuckat', version, rules: descriptors };
  return {
    $schema: schema,
    version: '2.1.0',
    runs: [{ tool: { driver }, columnKind: 'utf16CodeUnits', results }],
  };
}
