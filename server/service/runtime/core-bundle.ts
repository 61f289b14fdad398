// The command line and the threads share one bundle. Compiling it takes longer than a small run
// does, so the build leaves V8's compiled code beside it.
import { existsSync, readFileSync } from 'node:fs';
import { Script } from 'node:vm';
import type { Worker } from 'node:worker_threads';
import { assetPath } from './asset-path';

export interface Core {
  /** Runs the command in the process's arguments. `thread` has been started for its operation. */
  runProgram(thread?: Worker): Promise<void>;
  /** Has this thread wait for operations, or for the set-up of a helper. */
  serveThread(): Promise<void>;
}

/** V8 checks only its own version, which releases of Node with different patches to it share. */
export const codeCachePath = (): string =>
  assetPath(`core-${process.version}-${process.platform}-${process.arch}.cache`);

/** Without a cache that fits this Node and its flags, the source is compiled as usual. */
export function compileCore(): Script {
  const [filename, cache] = [assetPath('core.js'), codeCachePath()];
  return new Script(readFileSync(filename, 'utf8'), {
    filename,
    cachedData: existsSync(cache) ? readFileSync(cache) : undefined,
  });
}

/** The build has wrapped the bundle in a function of what CommonJS would give it. */
export function loadCore(script = compileCore()): Core {
  const module = { exports: {} };
  script.runInThisContext()(module, require, assetPath('core.js'), assetPath('.'));
  return module.exports as Core;
}
