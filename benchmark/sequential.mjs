// Tests with partial scan or none. docs/performance.md has the figures.
import fs from 'node:fs';
import path from 'node:path';
import { costCells, findProgram, measure, scratch, stuckat, table } from './measure.mjs';
import { benchPath, suites } from './suites.mjs';

const headings = [
  'Detected',
  'Possibly',
  'Untestable',
  'Aborted',
  'Cycles',
  'Wall s',
  'CPU s',
  'Peak MB',
];
const engines = ['frames', 'back', 'sat', 'contest', 'genetic', 'spectral', 'auto'];

function atpg(name, ...options) {
  const run = stuckat('atpg', benchPath(name), '--json', ...options);
  const { classes, details, tests, scanCells } = JSON.parse(run.stdout);
  const possibly = details.find(({ verdict }) => verdict === 'possibly detected')?.classes ?? 0;
  const cycles = tests.reduce((sum, test) => sum + test.cycles.length, 0);
  const cells = [classes.detected, possibly, classes.untestable, classes.aborted, cycles];
  return { ...run, classes, scanCells, cells: [...cells, ...costCells(run)] };
}

function noScan() {
  const row = table('Without scan', ['Circuit', 'Classes', ...headings]);
  for (const name of 's1196 s1238 s1488 s1494 s1423 s5378 s35932'.split(' ')) {
    const { classes, cells } = atpg(name, '--scan', 'none');
    row([name, classes.total, ...cells]);
  }
}

function acyclic() {
  const row = table('With `--scan acyclic`', ['Circuit', 'Scan cells', ...headings]);
  for (const name of suites.ISCAS89) {
    const { scanCells, cells } = atpg(name, '--scan', 'acyclic');
    row([name, scanCells.length, ...cells]);
  }
}

function sequentialEngines() {
  const names = ['s386', 's526', 's820', 's1423', 's5378'];
  const row = table('Engines without scan at `fast`: detected / untestable, CPU s', [
    'Engine',
    ...names,
  ]);
  for (const engine of engines) {
    const runs = names.map((name) =>
      atpg(name, '--scan', 'none', '--engine', engine, '--effort', 'fast'),
    );
    const cell = ({ classes, cpu }) =>
      `${classes.detected} / ${classes.untestable}, ${cpu.toFixed(1)}`;
    row([`\`${engine}\``, ...runs.map(cell)]);
  }
}

/** A file of random vectors for a circuit's inputs, which both tools read. */
function randomVectors(name, count) {
  const width = fs.readFileSync(benchPath(name), 'utf8').match(/^INPUT\(/gm).length;
  let seed = 1;
  const bit = () => ((seed = (seed * 48_271) % 2_147_483_647) >> 9) & 1;
  const line = (_, cycle) => `${cycle + 1}: ${Array.from({ length: width }, bit).join('')}\n`;
  fs.writeFileSync(
    path.join(scratch, `${count}.test`),
    Array.from({ length: count }, line).join(''),
  );
  return `${count}.test`;
}

/** Simulation is what 1,000 vectors take more than one does. Each time is the least of nine runs. */
function sequentialGrade() {
  const hope = findProgram('hope');
  const tools = {
    Stuckat: (circuit, tests) => {
      const run = stuckat('grade', circuit, '--scan', 'none', '--tests', tests);
      return { ...run, detected: /Detected +\S+ +(\S+)/.exec(run.stdout)[1].replace(',', '') };
    },
    ...(hope && {
      HOPE: (circuit, tests) => {
        const run = measure(hope, ['-t', tests, circuit]);
        return { ...run, detected: /of detected faults *: *(\d+)/.exec(run.stdout)[1] };
      },
    }),
  };
  const row = table('Grading 1,000 random vectors without scan', [
    'Circuit',
    'Tool',
    'Classes detected',
    'Simulation s',
    'Wall s',
    'CPU s',
    'Peak MB',
  ]);
  for (const name of ['s35932', 's38417']) {
    fs.copyFileSync(benchPath(name), path.join(scratch, `${name}.bench`));
    const files = [1, 1000].map((count) => randomVectors(name, count));
    for (const [tool, grade] of Object.entries(tools)) {
      const [one, all] = files.map((tests) =>
        Array.from({ length: 9 }, () => grade(`${name}.bench`, tests)).reduce((a, b) =>
          b.wall < a.wall ? b : a,
        ),
      );
      row([name, tool, all.detected, (all.wall - one.wall).toFixed(2), ...costCells(all)]);
    }
  }
}

export const sequentialParts = {
  'no-scan': noScan,
  acyclic,
  'sequential-engines': sequentialEngines,
  'sequential-grade': sequentialGrade,
};
