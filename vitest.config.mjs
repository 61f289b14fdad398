import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const project = (name, testTimeout, more) => ({
  extends: true,
  test: {
    name,
    include: [`test/${name}/**/*.test.ts`],
    testTimeout,
    hookTimeout: testTimeout,
    ...more,
  },
});

export default defineConfig({
  define: {
    BUILD_FOLDER: JSON.stringify(fileURLToPath(new URL('dist', import.meta.url))),
    VERSION: '"test"',
  },
  test: {
    // By default one core is left idle, which on two is half the machine.
    maxWorkers: Math.min(4, availableParallelism()),
    projects: [
      // No test changes a module, so each worker loads the source once.
      project('core', 120_000, { isolate: false }),
      project('outside', 400_000),
      project('editor', 180_000, { globalSetup: 'test/editor/server.ts' }),
    ],
  },
});
