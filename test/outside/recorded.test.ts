// The output of each command on a spread of circuits and options, kept as digests. A change that
// moves one on purpose runs `npx vitest run recorded --update`. To see what moved, run both builds
// with STUCKAT_RECORD set to a folder each, and compare the folders. Those hold the tables too.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { program, run, scratch } from '../support/command-line';
import { benchPath, shared } from './shared';

const real = (name) => shared(`data/real/${name}`);

const testing = (file) => [
  `lint ${file}`,
  `scoap ${file} -o measures.csv`,
  `atpg ${file} -o tests.json -o tests.csv`,
  `atpg ${file} --effort fast --seed 7 --fill x`,
  `grade ${file} --tests tests.json --detections`,
  `grade ${file} --tests tests.csv --prove`,
];

const models = (file) =>
  [
    '--model transition',
    '--model transition --launch shift --long-paths',
    '--model path-delay --paths 20',
    '--model bridge --sample 50 --bridge-kind dominant',
    '--model function-change',
    '--model transistor',
    '--model iddq --budget 6',
    '--detect 3',
  ].flatMap((options) => [
    `atpg ${file} ${options} -o tests.json`,
    `grade ${file} --tests tests.json --prove`,
    `grade ${file} --tests tests.json --top-up`,
    `diagnose ${file} --tests tests.json --dictionary full -o entries.csv`,
  ]);

const scanning = (file) => [
  `scan ${file} --chains 2 -o plan.json -o scanned.v`,
  'scan scanned.v',
  'atpg scanned.v -o tests.stil -o testbench.v -o tests.vcd -o tests.stimulus -o tests.bin',
  'grade scanned.v --tests tests.stil',
  `atpg ${file} --scan plan.json -o planned.stil`,
];

/** Each scenario is its input files, and calls that run one after another in one folder. */
const scenarios = {
  c17: [
    [benchPath('c17')],
    ...testing('c17.bench'),
    'atpg c17.bench --effort max -o tests.test --min-coverage 100',
    ...['d', 'podem', 'fan', 'socrates', 'recursive', 'split', 'sat', 'bdd', 'matrix', 'paths'].map(
      (engine) => `explain c17.bench --fault 16/0 --engine ${engine}`,
    ),
    'explain c17.bench --fault 3->11/1 --all-tests -o cone.svg',
    'explain c17.bench --fault 99/1',
    'simulate c17.bench --vector 10101 --vector 01110 --all-nets --fault-lists deductive',
    'simulate c17.bench --vector 10101 --vector 11011 --delay NAND=2 --inertial',
    'simulate c17.bench --vector 10101 --method compiled',
    'inspect c17.bench',
    'inspect c17.bench --forks --hazards all',
    'convert c17.bench -o flat.v',
  ],
  c432: [
    [benchPath('c432')],
    ...testing('c432.bench'),
    ...['serial', 'parallel', 'deductive', 'concurrent'].map(
      (simulator) => `grade c432.bench --tests tests.json --simulator ${simulator}`,
    ),
    'atpg c432.bench --engine fan --fill adjacent',
    'improve c432.bench --fix redundancy -o better.bench -o better.v -o better.diff',
    'improve c432.bench --fix test-points --budget 3',
    'bist c432.bench --patterns 200 --top-up more.json',
    'inspect c432.bench --loops --most 5',
  ],
  c7552: [[benchPath('c7552')], ...testing('c7552.bench')],
  s5378: [
    [benchPath('s5378')],
    ...testing('s5378.bench'),
    'atpg s5378.bench --model transition --effort fast',
    'atpg s5378.bench --shard 1/2 -o one.json',
    'atpg s5378.bench --shard 2/2 -o two.json',
    'merge s5378.bench one.json two.json',
    'merge s5378.bench one.json',
    'scan s5378.bench --scan acyclic --chains 3 --compare',
  ],
  s27: [
    [benchPath('s27')],
    ...models('s27.bench'),
    'states s27.bench --sequence 0000,1010 -o s27.svg',
  ],
  s298: [
    [benchPath('s298')],
    ...scanning('s298.bench'),
    'atpg s298.bench --scan none --effort fast -o none.json',
    'grade s298.bench --tests none.json --simulator concurrent',
    'grade s298.bench --tests none.json --top-up --effort fast',
    'atpg s298.bench --scan acyclic',
    'atpg s298.bench --scan none --engine genetic --effort fast',
    'atpg s298.bench --scan none --model transition',
    'bist s298.bench --patterns 100 -o self.v --testbench run.v',
    'bist s298.bench --patterns 100 --style circular --test-points 2',
    'improve s298.bench --fix partial-reset --budget 2 --effort fast',
  ],
  counter: [
    ['examples/counter.bench'],
    'atpg counter.bench -o tests.json --resume',
    'diagnose counter.bench --tests tests.json --failures failures.log --distinguish more.json',
    'diagnose counter.bench --tests tests.json --failures failures.log -o suspects.csv',
    'scan counter.bench --measure --tests tests.json',
    'scan counter.bench --test-port -o port.v -o port.bsdl',
    'scan counter.bench --style lssd -o lssd.v',
    'atpg lssd.v -o lssd.stil',
    'scan counter.bench --order logic --share-ports -o shared.bench',
    'atpg counter.bench --model transition --shard 1/1 -o part.json',
    'merge counter.bench part.json',
    'atpg counter.bench --model bridge --shard 1/1 -o part.json',
    'merge counter.bench part.json',
    'atpg counter.bench --launch shift',
    'atpg counter.bench --hold enable=1 --min-coverage 100',
    'states counter.bench',
  ],
  redundant: [
    ['examples/redundant.bench'],
    'lint redundant.bench --hazards all --rule unused-net=off -o found.sarif',
    'improve redundant.bench --yield 80',
    ...['redundancy', 'blocking-gates', 'hazards', 'resynthesis'].map(
      (fix) => `improve redundant.bench --fix ${fix}`,
    ),
  ],
  alu: [['examples/alu.v'], ...testing('alu.v'), ...scanning('alu.v'), 'convert alu.v -o a.bench'],
  filter: [
    ['examples/filter.v'],
    'modules filter.v --packages packages -o tests.json',
    'modules filter.v --package packages/mux4.package.json --transparency --no-top-up',
    'improve filter.v --fix transparency',
  ],
  clocking: [
    ['test/fixtures/clocking.v'],
    ...testing('clocking.v'),
    'atpg clocking.v --ideal-clock -o ideal.json',
    'grade clocking.v --tests ideal.json',
    'scan clocking.v --fix gated-clock --fix divided-clock -o scanned.v',
  ],
  timer: [
    [real('generated/timer_yosys_sky130_hier.v'), real('generated/timer_rtl.v')],
    ...testing('timer_yosys_sky130_hier.v'),
    ...scanning('timer_yosys_sky130_hier.v'),
    ...models('timer_yosys_sky130_hier.v'),
    'lint timer_rtl.v',
  ],
  pwm: [
    [real('chips/tt_um_PWM.v.gz')],
    ...testing('tt_um_PWM.v.gz'),
    ...scanning('tt_um_PWM.v.gz'),
  ],
  muldiv: [
    [real('chips/tt_um_dlmiles_muldiv8_sky130faha.v.gz')],
    ...testing('tt_um_dlmiles_muldiv8_sky130faha.v.gz'),
  ],
  regbank: [
    [real('chips/regbank_scan.v.gz')],
    ...testing('regbank_scan.v.gz'),
    'scan regbank_scan.v.gz',
  ],
  unreadable: [[real('chips/vivado_b13.v.gz')], 'lint vivado_b13.v.gz', 'atpg vivado_b13.v.gz'],
};

/** By path, the content of every file under a folder. */
const filesIn = (folder) =>
  new Map(
    fs
      .readdirSync(folder, { recursive: true })
      .filter((name) => fs.statSync(path.join(folder, name)).isFile())
      .sort()
      .map((name) => [name, fs.readFileSync(path.join(folder, name), 'latin1')]),
  );

/** All that a call prints and writes. */
function outcomeOf(call, folder, printsJson) {
  const before = filesIn(folder);
  const args = call.replace(/(--fault \S+)\/([01])/, '$1\0sa$2').split(' ');
  const { status, stdout, stderr } = run(
    process.execPath,
    [program, ...args.map((word) => word.replace('\0', ' ')), ...(printsJson ? ['--json'] : [])],
    { cwd: folder },
  );
  const written = [...filesIn(folder)].filter(([name, text]) => before.get(name) !== text);
  // One message names the machine's own Yosys.
  const messages = stderr.replace(/\S*\/yosys\b/g, 'yosys');
  return [`exit ${status}`, stdout, messages, ...written.flat()].join('\n----\n');
}

test.each(Object.entries(scenarios))('%s gives the recorded outputs', (name, [files, ...calls]) => {
  const digests = {};
  for (const printsJson of process.env.STUCKAT_RECORD ? [true, false] : [true]) {
    const at = scratch({ 'failures.log': '0 carry\n' });
    for (const file of files) fs.copyFileSync(file, at(path.basename(file)));
    calls.forEach((call, index) => {
      const label = `${String(index).padStart(2, '0')} ${call}`;
      const outcome = outcomeOf(call, at(), printsJson);
      const digest = createHash('sha256').update(outcome).digest('hex').slice(0, 12);
      if (printsJson) digests[label] = `${outcome.split('\n')[0]}, ${digest}`;
      if (!process.env.STUCKAT_RECORD) return;
      const folder = path.join(process.env.STUCKAT_RECORD, name);
      fs.mkdirSync(folder, { recursive: true });
      fs.writeFileSync(
        path.join(
          folder,
          (printsJson ? `${label} --json` : label).replace(/[^\w.-]+/g, '_').slice(0, 60) +
            Number(printsJson),
        ),
        outcome,
      );
    });
  }
  expect(digests).toMatchSnapshot();
});
