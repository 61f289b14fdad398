import { lastAtOrBefore } from '../../../netlist/source';
import type { StilSyntax } from './stil-syntax';

/** A list of waveform characters, with its repeats written out. */
export interface Values {
  readonly characters: string;
  /** Where a character is written, or the repeat that gives it. */
  readonly offsetAt: (position: number) => number;
}

const piece = /\/\/[^\r\n]*|\/\*[^]*?\*\/|(?:\\r(\d+)\s+)?([^\s\\/]+)|\\.?|\//g;
const workPerRepeatedValue = 8;

export function valuesOf(value: { text: string; offset: number }, syntax: StilSyntax): Values {
  const [starts, offsets, widths]: number[][] = [[], [], []];
  let characters = '';
  for (const { 0: whole, 1: count, 2: run, index } of value.text.matchAll(piece)) {
    const offset = value.offset + index;
    if (/^\/[/*]/.test(whole)) continue;
    if (run === undefined)
      throw syntax.unsupported(
        { offset },
        `${whole === '/' ? 'the character' : 'the data escape'} ${whole}`,
      );
    if (count) syntax.spend({ offset }, workPerRepeatedValue * Number(count) * run.length);
    starts.push(characters.length);
    offsets.push(offset + whole.length - run.length);
    widths.push(run.length);
    characters += run.repeat(Number(count ?? 1));
  }
  return {
    characters,
    offsetAt(position) {
      if (starts.length === 0) return value.offset;
      const run = lastAtOrBefore(starts, position);
      return offsets[run] + ((position - starts[run]) % widths[run]);
    },
  };
}
