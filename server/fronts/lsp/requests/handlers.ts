import { UnknownFaultError } from '../../../atpg/explain/fault-names';
import { InputError } from '../../../base/errors';
import type { FileChange } from '../../../service/report/file-changes';
import type { Supervision } from '../../../service/runtime/control';
import { OpenNetlist } from '../documents/open-netlist';
import { rangeAt, Version } from '../documents/version';
import type { Call, Refusal } from '../protocol/common';
import type { Preview } from '../protocol/scan';

export interface RequestContext {
  readonly netlist: OpenNetlist;
  readonly onLenses: () => void;
  readonly warn: (message: string) => void;
}

/** The handlers of a group of the protocol's requests. */
export type Handlers<Group extends Record<keyof Group, Call<unknown, unknown>>> = {
  [Name in keyof Group]: (
    context: RequestContext,
    params: Group[Name]['params'],
  ) => Group[Name]['result'] | Promise<Group[Name]['result']>;
};

/** For an answer that shows the user's mistake in its own place in the panel. */
export async function refusing<Result>(answer: () => Promise<Result>): Promise<Result | Refusal> {
  try {
    return await answer();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // An unknown fault comes with the nearest names.
    const { complaint, nearest } = error as Partial<UnknownFaultError>;
    return { refusal: complaint ?? error.message, nearest };
  }
}

export function previewFiles(version: Version, changes: readonly FileChange[]): Preview['files'] {
  return changes.map(({ path, before, after, edits }) => ({
    uri: version.uriOf(path),
    before,
    after,
    edits: edits.map(({ place, text }) => ({ range: rangeAt(place), newText: text })),
  }));
}

/** Fixes, their ranking and self-test are one kind of request, which `stuckat/stopImproving` ends. */
export const rewriting = 'rewrite';

export const superviseRewrite = (netlist: OpenNetlist): Supervision =>
  netlist.supervise(rewriting, new InputError('This was stopped, and nothing was changed.'));
