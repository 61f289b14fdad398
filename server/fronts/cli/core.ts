// The entry of the core bundle. A module's top level runs only once an `import()` reaches it.
import type { Core } from '../../service/runtime/core-bundle';

export const runProgram: Core['runProgram'] = async (thread) =>
  (await import('./program')).runProgram(thread);

export const serveThread: Core['serveThread'] = async () => {
  const { operate } = await import('../../service/operations/table');
  (await import('../../service/runtime/serving')).serve(operate);
};
