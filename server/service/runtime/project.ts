import fs from 'node:fs';
import path from 'node:path';
import { forOtherDesigns, projectFileName, readProject } from '../options/project-file';
import type { DesignOptions } from '../options/settling';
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
 * The files of the design that the named ones belong to, and what its project file says of it. With
 * no files, it is the design of the working folder's project.
 */
export function projectDesignOf(named: readonly string[]): {
  files: readonly string[];
  project: DesignOptions;
} {
  const found = findProject(named.length > 0 ? path.dirname(named[0]) : '.');
  if (!found) return { files: named, project: {} };
  const { netlists: members = [], ...project } = readProject(readReferenced(found), (name) =>
    path.resolve(path.dirname(found), name),
  );
  if (members.length === 0) return { files: named, project };
  if (!named.every((file) => members.includes(path.resolve(file))))
    return { files: named, project: forOtherDesigns(project) };
  const files = members.map(
    (member) => named.find((file) => path.resolve(file) === member) ?? member,
  );
  return { files, project };
}
