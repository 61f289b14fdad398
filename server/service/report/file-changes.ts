import { editedFiles, type TextEdit } from '../../dft/edit/editor';
import { lineEdits } from '../../dft/edit/line-diff';
import { Sources, type SourceText } from '../../netlist/source';
import { type Place, placeIn } from './places';

/** What a rewrite does to one file. It fits only a file whose text is still `before`. */
export interface FileChange {
  readonly path: string;
  readonly before: string;
  readonly after: string;
  readonly edits: readonly { readonly place: Place; readonly text: string }[];
}

export function changesOf(sources: Sources, edits: readonly TextEdit[]): FileChange[] {
  return editedFiles(sources, edits).flatMap(({ path, text: after }, index) => {
    const file = sources.files[index];
    const own = edits
      .filter(({ start }) => file.holds(start))
      .map((edit) => ({ place: placeIn(sources, edit), text: edit.text }));
    return own.length > 0 ? { path, before: file.text, after, edits: own } : [];
  });
}

/** For a rewrite that was made in steps: the changes of whole lines that lead to its files. */
export function changesTo(sources: Sources, files: readonly SourceText[]): FileChange[] {
  return files.flatMap(({ path, text: after }, index) => {
    const { text: before, base } = sources.files[index];
    const edits = lineEdits(before, after).map(({ start, end, text }) => ({
      place: placeIn(sources, { start: base + start, end: base + end }),
      text,
    }));
    return edits.length > 0 ? { path, before, after, edits } : [];
  });
}
