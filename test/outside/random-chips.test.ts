// STUCKAT_CHIPS=COUNT or COUNT@FIRST_SEED chooses the chips.
import fs from 'node:fs';
import { afterAll, expect, test } from 'vitest';
import { atpg } from '../../server/service/operations/atpg';
import { scan } from '../../server/service/operations/scan';
import { controlOf, limitsOf } from '../../server/service/runtime/control';
import { sourceOf } from '../support/analyse';
import { scratch } from '../support/command-line';
import { modelsFor } from './cell-models';
import { macroModel, randomChip } from './chip-generator';
import { logsOf, outcomeOf } from './fault-bench';
import { simulate } from './tools';

const [count, first = 1] = (process.env.STUCKAT_CHIPS ?? '24').split('@').map(Number);
const seeds = Array.from({ length: count }, (_, at) => first + at);
const control = controlOf(limitsOf({ threads: 1 }), () => undefined);
const goodRuns = 8;
const totals = {};

const withChains = async (seed, options) =>
  (
    await scan(
      sourceOf(randomChip(seed), options),
      { formats: ['v'], chains: seed % 5 === 0 ? 2 : undefined },
      control,
    )
  ).files.v;

async function filesFor(netlist, options) {
  const result = await atpg(sourceOf(netlist), { formats: ['v', 'faults'], ...options }, control);
  if (result.refusals.length > 0) expect.fail(result.refusals[0]);
  return result.files;
}

function expectGoodChipPasses(at, netlist, testbench) {
  fs.writeFileSync(at('good.v'), modelsFor(netlist, 'sky130') + macroModel + netlist + testbench);
  const { stdout } = simulate(at, ['good.v']);
  expect(stdout, stdout.slice(0, 200)).toBe('PASS\n');
}

test.each(seeds)(
  'chip %i passes its tests, and each fault does what its code says',
  async (seed) => {
    const at = scratch();
    const netlist = await withChains(seed);
    const files = await filesFor(netlist);
    expectGoodChipPasses(at, netlist, files.v);

    const faults = [...files.faults.matchAll(/^sa([01]) (\w+) (\S+)/gm)].map(
      ([, level, code, site]) => ({ level, code, site }),
    );
    for (const { code } of faults) totals[code] = (totals[code] ?? 0) + 1;
    const [detected, undetectable] = ['D', 'U'].map((letter) =>
      faults.filter(({ code }) => code.startsWith(letter)),
    );
    // The good chip must go unseen by both, and a dead scan-out shows that random steps can see.
    const tested = [...new Array(goodRuns), ...detected];
    const wandered = [undefined, { code: 'DS', site: 'scan_out_0', level: 0 }, ...undetectable];
    const logs = logsOf(at, netlist, files.v, tested, wandered);
    expect(logs).toHaveLength(tested.length + wandered.length);
    const wrong = [...tested, ...wandered].flatMap((fault, index) =>
      outcomeOf(logs[index]) === (fault?.code.startsWith('D') ? 'seen' : 'not seen')
        ? []
        : `${fault ? `${fault.code} ${fault.site} sa${fault.level}` : 'The good chip'} is ${outcomeOf(logs[index])}: ${logs[index].split('\n')[0]}`,
    );
    if (wrong.length > 0) expect.fail(wrong.join('\n'));
  },
);

test.each(seeds.filter((seed) => seed % 2 === 0))(
  'chip %i passes its transition tests',
  async (seed) => {
    const netlist = await withChains(seed);
    expectGoodChipPasses(scratch(), netlist, (await filesFor(netlist, { model: 'transition' })).v);
  },
);

test.each(seeds.filter((seed) => seed % 3 === 0))(
  'chip %i passes its tests under partial scan',
  async (seed) => {
    const flops = [...randomChip(seed).matchAll(/__e?df\w+ (\w+)/g)].map(([, name]) => name);
    const netlist = await withChains(seed, { exclude: flops.filter((_, at) => at % 2 === 1) });
    const model = seed % 12 === 0 ? 'transition' : 'stuck';
    expectGoodChipPasses(scratch(), netlist, (await filesFor(netlist, { model })).v);
  },
);

afterAll(() => console.log(`Faults of ${count} chips: ${JSON.stringify(totals)}`));
