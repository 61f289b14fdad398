// A folder that keeps the test packages of modules from one run to the next.
import fs from 'node:fs';
import path from 'node:path';
import type { TestedKind } from '../../atpg/modules/module-testing';
import { InputError } from '../../base/errors';
import { PackageFile, packageSuffix, packageText } from '../formats/test-package';
import { readReferenced, writeFiles } from './files';

export function packagesIn(folder: string): PackageFile[] {
  let names: string[];
  try {
    if (!fs.existsSync(folder)) fs.mkdirSync(folder);
    names = fs.readdirSync(folder);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new InputError(`${folder}: This cannot be a folder of packages (${code}).`);
  }
  return names
    .filter((name) => name.endsWith(packageSuffix))
    .sort()
    .map((name) => new PackageFile(readReferenced(path.join(folder, name))));
}

/** A new package takes the place of a stale one of its module, and never of any other file. */
export function keepPackages(
  folder: string,
  kept: readonly PackageFile[],
  kinds: readonly TestedKind[],
  tell: (message: string) => void,
): void {
  const texts = new Map<string, string>();
  for (const kind of kinds) {
    if (kind.file || kind.isCutShort) continue;
    const { module } = kind.shape;
    const stale = kept.find(
      (file) =>
        file.module === module &&
        !texts.has(file.path) &&
        kinds.every((other) => other.shape.module !== module || file.isStaleFor(other)),
    );
    if (stale) tell(`${stale.path} was stale, as ${module} has changed. It is made anew.`);
    const stem = path.join(folder, module.replace(/[^\w$-]/g, '_').slice(0, 200));
    let file = stale?.path ?? `${stem}${packageSuffix}`;
    for (let copy = 2; !stale && (texts.has(file) || fs.existsSync(file)); copy++)
      file = `${stem}-${copy}${packageSuffix}`;
    texts.set(file, packageText(kind.package));
  }
  writeFiles(texts);
}
