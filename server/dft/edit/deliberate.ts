import type { Cell, Design } from '../../netlist/design';
import type { Sources, Span } from '../../netlist/source';

/** What a comment at the end of a gate's line starts with, to keep the gate from removal. */
export const deliberateMark = 'deliberate';
const markAfter = new RegExp(
  String.raw`^[\s;]*?(#|//|/\*)[ \t]*(stuckat:[ \t]*)?${deliberateMark}\b`,
  'i',
);
const keepAttribute = /[(*,]\s*(keep|dont_touch)\s*(=\s*("?(1|true|yes)"?|\d+'\w0*1)\s*)?[,*]/i;

/** Where a Verilog statement starts, with its `assign` and its attributes. */
export function statementStart(sources: Sources, { start }: Span): number {
  const { text, base } = sources.fileAt(start);
  const blanksBefore = (position: number): number => {
    let at = position;
    while (at > 0 && /\s/.test(text[at - 1])) at--;
    return at;
  };
  let at = start - base;
  if (/\bassign$/.test(text.slice(Math.max(0, blanksBefore(at) - 7), blanksBefore(at))))
    at = blanksBefore(at) - 'assign'.length;
  for (;;) {
    const end = blanksBefore(at);
    const opening = text.endsWith('*)', end) ? text.lastIndexOf('(*', end) : -1;
    const line = text.slice(text.lastIndexOf('\n', opening) + 1, Math.max(0, opening));
    if (opening < 0 || line.includes('//')) return base + at;
    at = opening;
  }
}

export function isDeliberate({ sources, format }: Design, cell: Cell): boolean {
  const [rest] = sources.textOf({ start: cell.end, end: cell.end + 200 }).split(/[\r\n]/, 1);
  return (
    markAfter.test(rest) ||
    (format === 'verilog' &&
      keepAttribute.test(sources.textOf({ start: statementStart(sources, cell), end: cell.start })))
  );
}
