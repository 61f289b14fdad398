// Nothing that changes a design is handed over before the edited text has been read again.
import { InputError } from '../../base/errors';
import type { ScanStrategy } from '../../circuit/scan/selection';
import type { ScanSetup } from '../../circuit/scan/view';
import { Analysis } from '../../circuit/testability/analysis';
import type { Design } from '../../netlist/design';
import type { SourceText } from '../../netlist/source';
import { blockingErrors } from '../drc/diagnostics';
import { editedFiles, Editor, type TextEdit } from '../edit/editor';

/** The choices of set-up that a rewrite may replace when it reads its result. Undefined clears one. */
export interface SetUpChanges extends Omit<ScanSetup, 'scan'> {
  readonly scan?: ScanStrategy;
  readonly idealClock?: boolean;
}

/** A design, and the way to read other versions of its files with the same libraries and options. */
export interface Rewritable {
  readonly analysis: Analysis;
  readonly read: (files: readonly SourceText[], changes?: SetUpChanges) => Promise<Analysis>;
}

/** The design's own files, without cell models and included files. */
export const ownFilesOf = ({ sources, fileCount }: Design): SourceText[] =>
  sources.files.slice(0, fileCount).map(({ path, text }) => ({ path, text }));

/** A design's files as the one text that `-o` writes. */
export const joinedText = (files: readonly SourceText[]): string =>
  files.map(({ text }) => text).join('\n');

export const nothingChanged = ({ sources }: Design, reason: string): InputError =>
  new InputError(`${sources.files[0].path}: Nothing was changed, because ${reason}`);

/** Reads the text as the edits leave it, and throws unless it is sound. `what` names the change in a refusal. */
export async function readEdited(
  design: Design,
  edits: readonly TextEdit[],
  read: (files: readonly SourceText[]) => Promise<Analysis>,
  what = 'The fix',
): Promise<Analysis> {
  const { sources, fileCount } = design;
  const edited = editedFiles(sources, edits);
  const included = edited.find(
    ({ text }, index) => index >= fileCount && text !== sources.files[index].text,
  );
  if (included)
    throw new InputError(
      `${included.path}: ${what} would change this included file. Name it as one of the netlists instead.`,
    );
  const analysis = await read(edited.slice(0, fileCount));
  const [error] = blockingErrors(analysis);
  if (error) throw nothingChanged(design, `the result would not work. ${error.message}`);
  return analysis;
}

/** Reads the text as an editor leaves it. */
export const reopen = (
  editor: Pick<Editor, 'circuit' | 'edits'>,
  read: Rewritable['read'],
  changes?: SetUpChanges,
): Promise<Analysis> =>
  readEdited(editor.circuit.design, editor.edits(), (files) => read(files, changes));
