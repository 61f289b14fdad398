import fs from 'node:fs';
import path from 'node:path';
import { isPlanFile, type Project, projectFileName, readProject } from '../options/project-file';
import { readReferenced } from './files';

/** The nearest stuckat.json in a folder or above it. */
export function findProject(folder: string): string | undefined {
  for (let at = path.resolve(folder); ; at = path.dirname(at)) {
    const file = path.join(at, projectFileName);
    if (fs.existsSync(file)) return file;
    if (at === path.dirname(at)) return undefined;
  }
}

/**
 * The files and options of a design: those given, and under them those of the project that the
 * first file lies in. With no files, it is the design of the working folder's project.
 */
export function withProject<Options extends Project>(
  files: readonly string[],
  given: Options,
): { files: readonly string[]; options: Options } {
  const projectPath = findProject(files.length > 0 ? path.dirname(files[0]) : '.');
  const project = projectPath ? readProject(readReferenced(projectPath)) : {};
  const resolved = (names: readonly string[] = []): string[] =>
    names.map((name) => path.resolve(path.dirname(projectPath ?? ''), name));
  const members = resolved(project.netlists);
  const isMember = files.every((file) => members.includes(path.resolve(file)));
  const {
    top,
    hold,
    scan,
    keepSelfLoops,
    exclude = [],
    scanEnable,
  } = isMember || members.length === 0 ? project : ({} as Project);
  return {
    files: isMember
      ? members.map((member) => files.find((file) => path.resolve(file) === member) ?? member)
      : files,
    options: {
      ...given,
      top: given.top ?? top,
      hold: { ...hold, ...given.hold },
      scan: given.scan ?? (scan && isPlanFile(scan) ? resolved([scan])[0] : scan),
      keepSelfLoops: given.keepSelfLoops || keepSelfLoops,
      exclude: [...(given.exclude ?? []), ...exclude],
      scanEnable: { ...scanEnable, ...given.scanEnable },
      idealClock: given.idealClock || project.idealClock,
      muxOrder: given.muxOrder ?? project.muxOrder,
      liberty: [...(given.liberty ?? []), ...resolved(project.liberty)],
      defines: [...(given.defines ?? []), ...(project.defines ?? [])],
    },
  };
}
