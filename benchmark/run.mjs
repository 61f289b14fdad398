// npm run benchmark [-- PART...]. docs/performance.md has the method and the figures.
import fs from 'node:fs';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import { editor } from './editor.mjs';
import { asBench, joinedBlocks } from './generated.mjs';
import { costCells, measure, scratch, stuckat, table } from './measure.mjs';
import { modules } from './modules.mjs';
import { atalanta, hope } from './peers.mjs';
import { simulators } from './simulators.mjs';
import { benchPath, shared, suites } from './suites.mjs';
import { engines } from './engines.mjs';
import { improve } from './improve.mjs';
import { selfTestParts } from './self-test.mjs';
import { sequentialParts } from './sequential.mjs';
import { diagnosis, models } from './models.mjs';
import { shards } from './shards.mjs';
import { besideTetraMax, realChips } from './real-chips.mjs';

const costHeadings = ['Wall s', 'CPU s', 'Peak MB'];

function atpg(file, ...options) {
  const run = stuckat('atpg', file, '--json', ...options);
  const { tests, classes, lowerBound } = JSON.parse(run.stdout);
  return { ...run, tests: tests.length, aborted: classes.aborted, lowerBound };
}

function saved(name, content) {
  fs.writeFileSync(path.join(scratch, name), content);
  return path.join(scratch, name);
}

/** One row for each circuit and tool, each measured right after the other, and then each tool's sums. */
function compare(suite, tools) {
  const row = table(suite, ['Circuit', 'Tool', 'Vectors', 'Bound', 'Undecided', ...costHeadings]);
  const show = (name, tool, run) =>
    row([name, tool, run.tests, run.lowerBound || '', run.aborted, ...costCells(run)]);
  const sums = {};
  for (const name of suites[suite]) {
    for (const [tool, measure] of Object.entries(tools)) {
      const run = measure(benchPath(name));
      if (!run) continue;
      show(name, tool, run);
      const sum = (sums[tool] ??= { megabytes: 0 });
      for (const key of ['tests', 'lowerBound', 'aborted', 'wall', 'cpu'])
        sum[key] = (sum[key] ?? 0) + run[key];
      sum.megabytes = Math.max(sum.megabytes, run.megabytes);
    }
  }
  for (const [tool, sum] of Object.entries(sums)) show('**All**', tool, sum);
}

const parts = {
  start() {
    const runs = {
      'An empty Node process': () => measure(process.execPath, ['-e', '0']),
      '`--version`': () => stuckat('--version'),
      'c432 at `fast`': () => stuckat('atpg', benchPath('c432'), '--effort', 'fast'),
    };
    // The runs take turns, so that a change in the machine's load meets them all.
    const rounds = Array.from({ length: 15 }, () => Object.values(runs).map((run) => run()));
    const median = (index, key) =>
      rounds.map((round) => round[index][key]).sort((a, b) => a - b)[rounds.length >> 1];
    const row = table('Start-up', ['Run', 'Wall ms', 'CPU ms', 'Wall, in empty processes']);
    Object.keys(runs).forEach((name, index) =>
      row([
        name,
        ...['wall', 'cpu'].map((key) => Math.round(1000 * median(index, key))),
        (median(index, 'wall') / median(0, 'wall')).toFixed(1),
      ]),
    );
  },

  nine: () =>
    compare('The nine', {
      fast: (file) => atpg(file, '--effort', 'fast'),
      normal: atpg,
      Atalanta: atalanta,
    }),
  iscas: () =>
    ['ISCAS85', 'ISCAS89'].forEach((suite) => compare(suite, { normal: atpg, Atalanta: atalanta })),
  max: () =>
    ['ISCAS85', 'ISCAS89'].forEach((suite) =>
      compare(suite, { max: (file) => atpg(file, '--effort', 'max', '--time-limit', '120') }),
    ),

  epfl() {
    const row = table('EPFL', ['Circuit', 'Tool', 'Vectors', 'Undecided', ...costHeadings]);
    for (const name of ['sin', 'voter', 'sqrt', 'log2', 'div']) {
      const packed = fs.readFileSync(shared('data/epfl', `${name}.bench.gz`));
      const file = saved(`${name}.epfl.bench`, gunzipSync(packed));
      const runs = { fast: atpg(file, '--effort', 'fast', '--time-limit', '60') };
      // Atalanta takes minutes on the other three.
      if (name === 'sin' || name === 'voter') runs.Atalanta = atalanta(file);
      for (const [tool, run] of Object.entries(runs))
        if (run) row([name, tool, run.tests, run.aborted, ...costCells(run)]);
    }
  },

  grade() {
    const file = benchPath('b17');
    const { inputs, outputs, scanCells } = JSON.parse(
      stuckat('atpg', file, '--json', '--time-limit', '0').stdout,
    );
    let seed = 1;
    const bits = (width) =>
      Array.from({ length: width }, () => ((seed = (seed * 48_271) % 2_147_483_647) >> 9) & 1).join(
        '',
      );
    const stimuli = Array.from({ length: 10_000 }, () => ({
      in: bits(inputs.length),
      load: bits(scanCells.length),
    }));
    const unchecked = saved(
      'stimuli.json',
      JSON.stringify({
        inputs,
        outputs,
        scanCells,
        tests: stimuli.map((cycle) => ({ cycles: [cycle] })),
      }),
    );
    // The timed run also checks every expected value.
    const tests = saved(
      'tests.json',
      stuckat('grade', file, '--tests', unchecked, '--json').stdout,
    );
    const row = table('Grading 10,000 random vectors on b17', [
      'Tool',
      'Classes detected',
      ...costHeadings,
    ]);
    const ours = stuckat('grade', file, '--tests', tests);
    row([
      'Stuckat',
      /Detected +\S+ +(\S+)/.exec(ours.stdout)[1].replace(',', ''),
      ...costCells(ours),
    ]);
    const theirs = hope(
      file,
      stimuli.map((cycle) => cycle.in + cycle.load),
    );
    if (theirs) row(['HOPE', theirs.detected, ...costCells(theirs)]);
  },

  reading() {
    const row = table('Reading', ['Run', ...costHeadings]);
    row([
      '`lint` on the 155,000-line housekeeping netlist',
      ...costCells(stuckat('lint', shared('data/real/verilog/openlane_sky130_housekeeping.v.gz'))),
    ]);
    const library = saved(
      'sky130.lib',
      gunzipSync(fs.readFileSync(shared('data/real/liberty/sky130_fd_sc_hd__tt_025C_1v80.lib.gz'))),
    );
    const small = shared('data/real/generated/timer_yosys_sky130_hier.v');
    row(['`scoap` on 26 cells, from the built-in tables', ...costCells(stuckat('scoap', small))]);
    row([
      'The same, reading the 12.8 MB sky130 library',
      ...costCells(stuckat('scoap', small, '--liberty', library)),
    ]);
  },

  scale() {
    const row = table('Generated circuits at `fast`', [
      'Gates',
      'Vectors',
      'Undecided',
      ...costHeadings,
    ]);
    for (const gates of [100_000, 1_000_000]) {
      const run = atpg(saved('large.bench', asBench(joinedBlocks(gates))), '--effort', 'fast');
      row([gates.toLocaleString('en-US'), run.tests, run.aborted, ...costCells(run)]);
    }
  },

  real: realChips,
  tetramax: besideTetraMax,
  simulators,
  engines,
  improve,
  models,
  modules,
  diagnosis,
  shards,
  ...sequentialParts,
  ...selfTestParts,
  editor,
};

// These take many minutes, so they run only when they are named.
const slowParts = [
  'max',
  'epfl',
  'tetramax',
  'modules',
  'engines',
  'diagnosis',
  'shards',
  ...Object.keys(sequentialParts),
  ...Object.keys(selfTestParts),
];
const wanted =
  process.argv.length > 2
    ? process.argv.slice(2)
    : Object.keys(parts).filter((part) => !slowParts.includes(part));
if (wanted[0] === '--list') console.log(Object.keys(parts).join('\n'));
else
  for (const part of wanted) {
    if (!parts[part]) throw new Error(`The parts are ${Object.keys(parts).join(', ')}.`);
    await parts[part]();
  }
