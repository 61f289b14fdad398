import path from 'node:path';
import { URI } from 'vscode-uri';
import { InputError } from '../../../base/errors';
import type { Analysis } from '../../../circuit/testability/analysis';
import { isPlanFile } from '../../../service/options/project-file';
import { readReferenced } from '../../../service/runtime/files';
import { stampOf } from '../../../service/runtime/libraries';
import { openDesign } from '../../../service/runtime/open-design';
import { findProject, withProject } from '../../../service/runtime/project';
import type { Settings } from './settings';
import { Snapshot } from './snapshot';

/** All that a version of a document is analysed from. Plain data, so that a worker can take it. */
export interface Version {
  readonly uri: string;
  readonly languageId: string;
  readonly text: string;
  readonly settings: Settings;
  /** The other documents that are open, by path. They may be newer than the disk. */
  readonly openTexts: ReadonlyMap<string, string>;
}

export function projectOf(uri: string): string | undefined {
  const { scheme, fsPath } = URI.parse(uri);
  return scheme === 'file' ? findProject(path.dirname(fsPath)) : undefined;
}

export async function loadSnapshot({
  uri,
  languageId,
  text,
  settings,
  openTexts,
}: Version): Promise<Snapshot> {
  const own = { path: URI.parse(uri).fsPath, text };
  const format = languageId === 'bench' || languageId === 'verilog' ? languageId : undefined;
  const project = projectOf(uri);
  let design = { files: [own.path] as readonly string[], options: settings.design };
  let analysis: Analysis;
  let failure: string | undefined;
  try {
    if (project) design = withProject(design.files, design.options);
    const texts = design.files.map((file) =>
      file === own.path
        ? own
        : { path: file, text: openTexts.get(file) ?? readReferenced(file).text },
    );
    analysis = await openDesign(texts, { ...design.options, format });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // The set-up is broken, but the text alone still gives hovers.
    failure = error.message;
    analysis = await openDesign([own], { format });
  }
  const plans = [design.options.scan ?? ''].filter(isPlanFile);
  const read = [
    ...design.files,
    ...(design.options.liberty ?? []),
    ...analysis.design.sources.files.map((file) => file.path),
    ...(project ? [project] : []),
    ...plans,
  ];
  const inputs = new Map(
    read.filter((file) => file !== own.path).map((file) => [file, stampOf(file)]),
  );
  const setUp = JSON.stringify([
    design.options,
    [...(design.options.liberty ?? []), ...plans].map(stampOf),
    failure,
  ]);
  return new Snapshot(
    { uri, path: own.path, setUp, options: design.options, failure, inputs },
    analysis,
    settings,
  );
}
