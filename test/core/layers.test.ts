import { ESLint } from 'eslint';
import { expect, test } from 'vitest';
import { folders } from '../../scripts/layers.mjs';

const eslint = new ESLint({ ruleFilter: ({ ruleId }) => /layers|restricted/.test(ruleId) });

async function objections(filePath, code) {
  const [{ messages }] = await eslint.lintText(code, { filePath });
  return messages.map(({ message }) => message).join();
}

test.each([
  ['server/circuit/new.ts', "import type { A } from '../atpg/flows/method';", 'comes before'],
  ['server/dft/edit/new.ts', "export { a } from '../drc/table';", 'comes before'],
  ['server/dft/unlisted/new.ts', 'export {};', 'has no place'],
  ['server/atpg/flows/new.ts', "import fs from 'node:fs';", 'touch the outside'],
  ['server/fronts/lsp/new.ts', "import { tell } from '../cli/terminal/output';", 'One front'],
  [
    'server/fronts/lsp/new.ts',
    "import { performHere } from '../../service/in-thread';",
    'answers hover',
  ],
  ['client/new.ts', "import type { A } from '../server/base/wording';", 'but the protocol'],
])('%s may not hold %s', async (file, code, reason) => {
  expect(await objections(file, code)).toContain(reason);
});

test('a folder may import those before it', async () => {
  const code = "import { a } from '../../circuit/network';";
  expect(await objections('server/dft/scan/new.ts', code)).toBe('');
});

test('the subfolders of each folder stand together, so that no group is in a cycle either', () => {
  const groups = folders.flatMap((folder) =>
    folder.split('/').map((_, at, parts) => parts.slice(0, at + 1).join('/')),
  );
  for (const group of new Set(groups)) {
    const inside = folders.map((folder) => Number(`${folder}/`.startsWith(`${group}/`))).join('');
    expect([group, inside]).toEqual([group, expect.stringMatching(/^0*1+0*$/)]);
  }
});
