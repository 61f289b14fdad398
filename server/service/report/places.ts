// Spans as lines and columns, so that a front can show a result without reading the design.
import type { Diagnostic } from '../../dft/drc/diagnostics';
import { Sources, type Span } from '../../netlist/source';

/** Counted from 1. */
export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
  readonly endColumn: number;
}

export function placeIn(sources: Sources, { start, end }: Span): Place {
  const last = sources.placeOf(sources.fileAt(start).holds(end) ? end : start);
  return { ...sources.placeOf(start), endLine: last.line, endColumn: last.column };
}

export const placeText = ({ file, line, column }: Place): string => `${file}:${line}:${column}`;

export interface PlacedMessage {
  readonly place: Place;
  readonly message: string;
}

export interface PlacedDiagnostic extends PlacedMessage, Pick<Diagnostic, 'rule' | 'severity'> {
  readonly related: readonly PlacedMessage[];
  /** The title of its test-mode fix, if it has one. */
  readonly fix?: string;
}

export function placedDiagnostic(
  sources: Sources,
  { rule, severity, span, message, related = [], fix }: Diagnostic,
): PlacedDiagnostic {
  return {
    rule,
    severity,
    place: placeIn(sources, span),
    message,
    related: related.map((other) => ({
      place: placeIn(sources, other.span),
      message: other.message,
    })),
    fix: fix?.title,
  };
}

export const diagnosticText = ({ place, severity, message, rule }: PlacedDiagnostic): string =>
  `${placeText(place)}: ${severity}: ${message} [${rule}]`;
