import fs from 'node:fs';
import { expect, test } from 'vitest';
import { vectorsFor } from './reference';
import { suites } from './shared';

test.each([
  ['fast', 8904],
  ['normal', 4578],
])(
  "at %s effort the nine have no undecided fault, and the README's %i vectors",
  { timeout: 1_200_000 },
  (effort, vectors) => {
    expect(fs.readFileSync('README.md', 'utf8')).toContain(vectors.toLocaleString('en'));
    expect(vectorsFor(suites['The nine'], effort)).toBe(vectors);
  },
);
