import path from 'node:path';

/** How a project file names a file: from its own folder, with forward slashes, or in full if that is on another drive. */
export function listedPath(project: string, file: string, system = path): string {
  return system.relative(system.dirname(project), file).split(system.sep).join('/');
}
