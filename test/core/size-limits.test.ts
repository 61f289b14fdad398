import { expect, test } from 'vitest';
import { singleThreaded } from '../../server/atpg/flows/method';
import { defaultAtpgOptions } from '../../server/atpg/combinational/task';
import { makeTests } from '../../server/atpg/flows/testing';
import { runtime, soundAnalysis } from '../support/analyse';
import { c17, multiplierBench } from '../support/circuits';
import { scratch, stuckat } from '../support/command-line';

const huge = '1000000000';

test.each([
  [['--model', 'path-delay', '--paths', huge], /At most [\d,]+ paths of this design/],
  [['--model', 'bridge', '--sample', huge], /at most 1,000,000 bridges/],
  [['--detect', huge], /--detect may be at most 10,000/],
])('%j is refused, unless the design has few in all', (flags, cause) => {
  const at = scratch({ 'large.bench': multiplierBench(20), 'c17.bench': c17 });
  expect(stuckat('atpg', at('large.bench'), ...flags)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(cause),
  });
  expect(stuckat('atpg', at('c17.bench'), ...flags).status).toBe(0);
});

test.each([
  [{ model: 'path-delay', paths: 5000 }, ({ paths }) => paths],
  [{ model: 'bridge', sample: 5000 }, ({ bridges }) => bridges.length],
])('a stop ends the listing of %j, and the result says so', async (model, listedIn) => {
  const stopped = singleThreaded(runtime.tools, { shouldStop: () => true, report() {} });
  const analysis = await soundAnalysis(multiplierBench(6));
  const results = await makeTests(analysis, { ...defaultAtpgOptions, ...model }, stopped);
  expect(listedIn(results.model)).toBe(1001);
  expect(results).toMatchObject({ wasStopped: true, notes: [expect.stringContaining('1,001')] });
});
