import type { Signal } from '../../netlist/design';
import type { Sources, Span } from '../../netlist/source';
import { statementStart } from './deliberate';
import type { TextEdit } from './editor';
import { tokensOf } from './verilog-text';

const nearby = 1000;

/** Takes a statement out. If it has lines to itself they go too, with a comment that ends them. */
export function removal(sources: Sources, { start, end }: Span): TextEdit {
  const { text, base } = sources.fileAt(start);
  let from = start - base;
  while (text[from - 1] === ' ' || text[from - 1] === '\t') from--;
  const rest = /[ \t]*((#|\/\/)[^\r\n]*)?(\r\n?|\n|$)/y;
  rest.lastIndex = end - base;
  const isAlone = (from === 0 || '\r\n'.includes(text[from - 1])) && rest.test(text);
  return isAlone
    ? { start: base + from, end: base + rest.lastIndex, text: '' }
    : { start, end, text: '' };
}

export const tokenAfter = (
  sources: Sources,
  { end }: Span,
): (Span & { text: string }) | undefined =>
  tokensOf(sources, { start: end, end: end + nearby }, () => true)[0];

/** Takes one-bit wires out of their declarations. One that stands among comments or macros stays. */
export function undeclared(sources: Sources, signals: readonly Signal[]): TextEdit[] {
  const runs: { start: number; end: number; next?: Span }[] = [];
  for (const signal of signals.toSorted((a, b) => a.start - b.start)) {
    const comma = tokenAfter(sources, signal);
    const next = comma?.text === ',' ? tokenAfter(sources, comma) : undefined;
    const start =
      signal.start - Number(sources.textOf({ ...signal, start: signal.start - 1 })[0] === '\\');
    const last = runs.at(-1);
    if (last?.next && last.next.end === signal.end) Object.assign(last, { end: signal.end, next });
    else runs.push({ start, end: signal.end, next });
  }
  return runs.flatMap((run) => {
    const { base } = sources.fileAt(run.start);
    const before = sources.textOf({ start: Math.max(base, run.start - nearby), end: run.start });
    const lead = /(,|\bwire)\s*$/.exec(before);
    const ending = tokenAfter(sources, run);
    if (!lead || !ending || before.slice(before.lastIndexOf('\n', lead.index) + 1).includes('//'))
      return [];
    if (run.next) {
      const gap =
        /^\s*/.exec(sources.textOf({ start: ending.end, end: run.next.start }))?.[0] ?? '';
      return { start: run.start, end: ending.end + gap.length, text: '' };
    }
    if (ending.text !== ';') return [];
    const whole = { start: run.start - lead[0].length, end: ending.end };
    return lead[1] === ','
      ? { ...whole, end: ending.start, text: '' }
      : removal(sources, { ...whole, start: statementStart(sources, whole) });
  });
}
