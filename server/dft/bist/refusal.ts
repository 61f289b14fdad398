import { InputError } from '../../base/errors';
import type { Sources, Span } from '../../netlist/source';
import { refusalAt } from '../edit/editor';
import { lineEdits } from '../edit/line-diff';

/** Finds the start of the line in `text` that shares the most words with an edited line. */
function likestLine(text: string, edited: string): number {
  const words = new Set(edited.match(/\w+/g));
  let [best, most] = [0, 0];
  for (const { 0: line, index } of text.matchAll(/\S.*/g)) {
    const shared = line.match(/\w+/g)?.filter((word) => words.has(word)).length ?? 0;
    if (shared > most) [best, most] = [index, shared];
  }
  return best;
}

/** A refusal at a place in a text that may already hold test logic which the user has not seen. */
export class PlacedRefusal extends InputError {
  constructor(
    private readonly sources: Sources,
    private readonly span: Span,
    reason: string,
  ) {
    super(reason);
  }

  /** Returns the same refusal, located in the user's own text. */
  placedIn(original: Sources): InputError {
    const edited = this.sources.fileAt(this.span.start);
    const file = original.files[this.sources.files.indexOf(edited)];
    let offset = this.span.start - edited.base;
    for (const { start, end, text } of lineEdits(file.text, edited.text)) {
      if (offset < start) break;
      if (offset < start + text.length) {
        const line = text.slice(text.lastIndexOf('\n', offset - start) + 1).split('\n', 1)[0];
        offset = start + likestLine(file.text.slice(start, end), line);
        break;
      }
      offset += end - start - text.length;
    }
    const start = file.base + offset;
    return refusalAt(original, { start, end: start }, this.message);
  }
}
