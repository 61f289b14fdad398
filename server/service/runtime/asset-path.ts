import { join } from 'node:path';

/** The folder of the built product: the bundles, and the WebAssembly beside them. */
declare const BUILD_FOLDER: string;

export function assetPath(name: string): string {
  return join(BUILD_FOLDER, name);
}
