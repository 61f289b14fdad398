// Every option, once. Flags, settings and the fields of stuckat.json are read by these rows, and
// `npm run derive` writes the manifest, the schema and the manual's tables from them.
import { defaultAbortLimit, engineNames } from '../../atpg/classical/engine';
import { conflictsForLint } from '../../atpg/combinational/proofs';
import { defaultAtpgOptions, efforts, fills } from '../../atpg/combinational/task';
import { dictionaryKinds } from '../../atpg/diagnosis/dictionary';
import { defaultMostCubes } from '../../atpg/explain/all-tests';
import { defaultSecondsEach } from '../../atpg/explain/comparison';
import { defaultGateBudget, mostGatesDrawn } from '../../atpg/explain/cone-schematic';
import { faultModelOf } from '../../atpg/flows/fault-models';
import { allEngineNames } from '../../atpg/flows/method';
import { listMethods } from '../../atpg/inspection/fault-lists';
import { hazardScopes } from '../../atpg/inspection/hazard-report';
import {
  bridgeKinds,
  defaultDepth,
  defaultPaths,
  defaultSample,
  modelLimits,
  launches,
  modelNames,
} from '../../circuit/patterns/model-options';
import { scanStyles } from '../../circuit/scan/plan';
import { chainOrders, mixings } from '../../circuit/scan/planning';
import { scanStrategies } from '../../circuit/scan/selection';
import { defaultSelfTest, selfTestStyles } from '../../dft/bist/session';
import { defaultRuleSettings, severities } from '../../dft/drc/rule';
import { defaultYield } from '../../dft/improve/advice';
import { fixNames } from '../../dft/improve/fix-names';
import { logicMethods } from '../../engines/simulate/logic-simulation';
import { simulatorNames } from '../../engines/simulate/methods/method';
import { grouped } from '../../base/wording';
import { type Format, hasModules, titleOf } from '../../netlist/format';
import { muxOrders } from '../../netlist/bench/gates';
import { defaultInputDelay, defaultPeriod } from '../formats/tester/timing';
import { isSynthesised } from '../report/synthesised';
import type { Option, Options, RunFacts } from './option';
import {
  decimal,
  file,
  files,
  fixableRuleList,
  idCode,
  integer,
  list,
  macros,
  oneOf,
  portLevels,
  ruleSeverities,
  scanChoice,
  shardOf,
  text,
  toggle,
} from './value-types';

export const defaultShards = 4;
const mostShards = 1000;
const mostDepth = 32;

const atMost = (limit: number): string => `At most ${grouped(limit)}.`;

// The reasons for which several options have no effect. A setting serves every file of a workspace,
// so it gets no note for the kind of file that is open.
const inFormatWithout =
  (has: (format: Format) => boolean) =>
  ({ analysis: { design }, options }: RunFacts): string | false =>
    !options.areSettings &&
    !has(design.format) &&
    `this is ${design.format === 'bench' ? 'a .bench file' : titleOf(design.format)}`;
const withoutModules = inFormatWithout(hasModules);
const withoutFlops = ({ analysis, options }: RunFacts): string | false =>
  !options.areSettings && analysis.circuit.storage.length === 0 && 'this design has no flops';
const withoutScan = (run: RunFacts): string | false =>
  withoutFlops(run) ||
  (['scoap', 'simulate', 'inspect', 'states'].includes(run.command) &&
    !run.analysis.scan.tracing?.chains.length &&
    `${run.command} does not depend on which flops are scanned`);
const withoutGeneration = ({ command, options }: RunFacts): string | false =>
  command === 'grade' && !options.topUp && 'no tests are generated without a top-up';
const withoutEngines = (run: RunFacts): string | false | undefined =>
  withoutGeneration(run) ||
  (run.tests &&
    !faultModelOf(run.tests.model).usesEngines &&
    `the model ${run.tests.model.model} makes its patterns in a way of its own`);
const withoutFlatSearch = (run: RunFacts): string | false | undefined =>
  withoutEngines(run) ||
  (run.command === 'modules' && run.options.topUp === false && 'there is no top-up');
const asksFor = ({ formats }: RunFacts['options'], ...wanted: string[]): boolean =>
  Array.isArray(formats) && wanted.some((format) => formats.includes(format));
const withoutSpeed = ({ options, tests }: RunFacts): string | false | undefined =>
  !options.areSettings &&
  (!asksFor(options, 'stil', 'v', 'vcd')
    ? 'no STIL file, testbench or VCD file is written'
    : tests &&
      !faultModelOf(tests.model).isAtSpeed &&
      `no test of the model ${tests.model.model} runs at speed`);
const withoutCluster = ({ options }: RunFacts): string | false =>
  !options.cluster && 'no cluster is chosen';

/** What decides how a design is read. */
export const designOptions = {
  liberty: {
    flag: '--liberty <file>',
    help: 'a Liberty file or Verilog cell models',
    more: 'They are searched in order.',
    type: files,
    setting: true,
    project: 'folder',
    idle: withoutModules,
  },
  defines: {
    flag: '--define <macro>',
    help: 'a Verilog macro, as NAME or NAME=VALUE',
    type: macros,
    setting: true,
    project: 'folder',
    idle: inFormatWithout((format) => format === 'verilog'),
  },
  muxOrder: {
    flag: '--mux-order <order>',
    help: 'what `MUX(s, a, b)` gives in a .bench file',
    type: oneOf(muxOrders, {
      'one-first': '`a` when `s` is 1, as in ABC. The default.',
      'zero-first': '`a` when `s` is 0.',
    }),
    setting: true,
    project: 'folder',
    idle: ({ analysis, options }) =>
      !options.areSettings && analysis.design.format !== 'bench' && 'this is not a .bench file',
  },
  synthesize: {
    flag: '--synthesize',
    help: 'turn RTL into a netlist first, with the yosys on the path',
    type: toggle,
    idle: ({ analysis }) =>
      !analysis.design.rtl && !isSynthesised(analysis) && 'this is a netlist already',
  },
  top: {
    flag: '--top <module>',
    help: 'the top module, where there could be several',
    more: 'By default it is the module that nothing instantiates.',
    type: text("a module's name"),
    setting: true,
    project: 'design',
    idle: withoutModules,
  },
  hold: {
    flag: '--hold <port=0|1>',
    help: 'keep an input, a bus or one of its bits at one value in every test',
    type: portLevels,
    setting: true,
    project: 'design',
  },
  idealClock: {
    flag: '--ideal-clock',
    help: 'take it that test logic will clock every flop at once',
    more: 'Whatever gates or divides a clock now is then passed over.',
    type: toggle,
    setting: true,
    project: 'folder',
    idle: (run) =>
      withoutFlops(run) || (run.command === 'bist' && 'the signature is that of the real clocks'),
  },
  scan: {
    flag: '--scan <flops>',
    help: `which flops are scanned: ${scanStrategies.join(', ')} or PLAN.json`,
    more: "By default they are those on the netlist's own chains, or else all.",
    type: scanChoice,
    setting: true,
    project: 'design',
    idle: withoutScan,
  },
  keepSelfLoops: {
    flag: '--keep-self-loops',
    help: 'with acyclic scan, leave a flop that feeds itself unscanned',
    type: toggle,
    setting: true,
    project: 'design',
    idle: ({ analysis, options }) =>
      analysis.scan.setup.scan !== 'acyclic' &&
      !(options.compare || options.measure) &&
      'the scan is not acyclic',
  },
  exclude: {
    flag: '--exclude <pattern>',
    help: 'keep flops off the chains, by name or by module',
    more: 'A name may hold `*` and `?`.',
    type: list('a list of patterns or module names'),
    setting: true,
    project: 'design',
    idle: withoutScan,
  },
  scanEnable: {
    flag: '--scan-enable <port=0|1>',
    help: "a level that makes the netlist's chains shift, where it cannot be inferred",
    type: portLevels,
    setting: true,
    project: 'design',
    idle: withoutFlops,
  },
} as const satisfies Options;

/** Every command takes these, so that a script can pass one set to each. */
export const runOptions = {
  json: { flag: '--json', help: 'print JSON instead of tables', type: toggle },
  output: {
    flag: '-o, --output <file>',
    help: 'also write a file, in the format of its extension',
    more: 'An existing file is replaced whole or not at all. A write-protected one is refused, and so is one that the run reads, unless the command rewrites it: a netlist, the plan of `scan`, or tests under `--top-up` or `--repair`.',
    type: files,
  },
  seed: {
    flag: '--seed <n>',
    help: 'the seed of random choices',
    more: 'The same input, options and seed give the same output, unless a time limit ends the run.',
    type: integer(0),
    default: defaultAtpgOptions.seed,
    setting: true,
    idle: ({ command, options, tests }) =>
      !(
        ['atpg', 'merge', 'modules', 'improve', 'bist'].includes(command) ||
        (options.topUp ?? options.measure ?? options.distinguish) ||
        (tests && faultModelOf(tests.model).options.includes('sample'))
      ) && 'this run makes no random choice',
  },
  threads: {
    flag: '--threads <n>',
    help: 'use at most this many threads',
    more: 'Hard faults use up to eight, and other work two. It never changes a result.',
    type: integer(1),
  },
  timeLimit: {
    flag: '--time-limit <seconds>',
    help: 'stop searching after this many seconds, and keep what is found',
    more: 'Without it, no run is ended by the clock.',
    type: decimal(0),
    setting: true,
    idle: ({ command, options }) =>
      !options.areSettings &&
      (['scoap', 'convert', 'simulate'].includes(command) ||
        (command === 'scan' && !options.measure) ||
        (command === 'diagnose' && !options.distinguish)) &&
      'this run has no search to stop',
  },
} as const satisfies Options;

const abortLimit = {
  flag: '--abort-limit <conflicts>',
  help: 'leave a fault aborted after a search of this many conflicts',
  type: integer(1),
} as const satisfies Option;

const effort = {
  flag: '--effort <effort>',
  help: 'how hard to try for few tests',
  type: oneOf(efforts, {
    fast: 'Every verdict and a complete set, as soon as possible.',
    normal: 'A small set, in a few times that.',
    max: 'Static compaction goes on until the set meets its lower bound, stalls or is stopped.',
  }),
  default: defaultAtpgOptions.effort,
  setting: true,
  idle: withoutEngines,
} as const satisfies Option;

export const searchOptions = {
  engine: {
    flag: '--engine <name>',
    help: 'the method that searches for tests',
    more: '`auto` and `sat` work under any scan.',
    type: oneOf(allEngineNames, {
      auto: 'The circuit solver, then CaDiCaL for what it gives up on.',
      d: "Roth's D-algorithm.",
      podem: "Goel's PODEM.",
      fan: "Fujiwara and Shimono's FAN.",
      socrates: 'FAN with static and dynamic learning.',
      recursive: 'FAN with recursive learning.',
      split: "The D-algorithm on Cheng's SPLIT model.",
      sat: 'CaDiCaL.',
      bdd: 'The Boolean difference, as a BDD.',
      'four-state': 'Fully specified vectors, after Kantipudi.',
      matrix: "One path, on Acken's sparse matrix. It proves nothing untestable.",
      paths: 'One whole path from an input, after Karimi. It proves nothing untestable.',
      frames: 'Without full scan: nine-valued time-frame expansion.',
      back: 'Without full scan: BACK, in reverse time.',
      contest: 'Without full scan: cost-directed simulation.',
      genetic: 'Without full scan: a genetic search with state traversal.',
      spectral: 'Without full scan: vectors made from the spectra of good ones.',
    }),
    default: defaultAtpgOptions.engine,
    setting: true,
    idle: withoutFlatSearch,
  },
  effort,
  abortLimit: {
    ...abortLimit,
    more: 'Without it, every fault is decided.',
    setting: true,
    idle: (run) =>
      withoutFlatSearch(run) ||
      (run.tests?.isFullScan === false && 'sequential ATPG has the budget of its effort') ||
      ((run.options.engine ?? 'auto') !== 'auto' && 'it is for the engine auto'),
  },
  fill: {
    flag: '--fill <bits>',
    help: 'what inputs and scan cells get that are not care bits',
    more: '`adjacent` repeats the bit before. The coverage is true for the patterns as they are written.',
    type: oneOf(fills),
    default: defaultAtpgOptions.fill,
    setting: true,
    idle: (run) =>
      withoutFlatSearch(run) ||
      (run.tests?.isFullScan === false && 'sequential ATPG sets every bit for itself'),
  },
} as const satisfies Options;

/** The table of fault models says which of these belong to which. */
export const modelOptions = {
  model: {
    flag: '--model <model>',
    help: 'the fault model',
    more: 'A test set that is read back keeps its own, unless the flag is given.',
    type: oneOf(modelNames),
    usual: 'stuck',
    setting: true,
  },
  launch: {
    flag: '--launch <on>',
    help: 'how a test of two cycles gets its second state',
    type: oneOf(launches, { capture: 'Launch on capture (LOC).', shift: 'Launch on shift (LOS).' }),
    usual: 'capture',
    setting: true,
  },
  holdInputs: {
    flag: '--hold-inputs',
    help: 'keep the inputs steady between launch and capture, for a slow tester',
    type: toggle,
    setting: true,
  },
  maskOutputs: {
    flag: '--mask-outputs',
    help: 'compare no output at speed, for a slow tester',
    type: toggle,
    setting: true,
  },
  longPaths: {
    flag: '--long-paths',
    help: 'detect transitions along the longest paths that allow it',
    type: toggle,
    setting: true,
  },
  paths: {
    flag: '--paths <k>',
    help: 'how many of the longest paths have delay faults',
    more: atMost(modelLimits.paths),
    type: integer(1),
    usual: defaultPaths,
    setting: true,
  },
  bridges: {
    flag: '--bridges <file>',
    help: 'a file with a line for each bridge: two nets, and perhaps its kind',
    type: file,
    setting: true,
  },
  sample: {
    flag: '--sample <n>',
    help: 'without a file of bridges, how many to draw',
    more: atMost(modelLimits.sample),
    type: integer(1),
    usual: defaultSample,
    setting: 'bridgeSample',
    idle: ({ options }) => options.bridges !== undefined && 'the bridges come from a file',
  },
  bridgeKind: {
    flag: '--bridge-kind <kind>',
    help: 'wired-AND, wired-OR, or the first net dominant',
    type: oneOf(bridgeKinds),
    usual: 'and',
    setting: true,
  },
  budget: {
    flag: '--budget <n>',
    help: 'the most IDDQ measurements',
    type: integer(1),
    setting: 'iddqBudget',
  },
  detect: {
    flag: '--detect <n>',
    help: 'N-detect: how many different tests each fault should have',
    more: atMost(modelLimits.detect),
    type: integer(1),
    usual: 1,
    setting: true,
  },
} as const satisfies Options;

const longestPeriod = 100_000;

/** How the files for a tester are written. */
export const testerOptions = {
  period: {
    flag: '--period <time>',
    help: 'at speed, the time from the launch to the capture',
    more: 'Times are in nanoseconds, and in a testbench in the units of the design.',
    type: decimal(0.1, longestPeriod),
    usual: defaultPeriod,
    setting: true,
    idle: withoutSpeed,
  },
  pulseWidth: {
    flag: '--pulse-width <time>',
    help: 'at speed, the time from a leading edge to its trailing edge',
    more: 'It is half the period if left out.',
    type: decimal(0.01, longestPeriod),
    setting: true,
    idle: withoutSpeed,
  },
  inputDelay: {
    flag: '--input-delay <time>',
    help: "at speed, the time from the launch to the capture's inputs",
    more: 'Raise it past the latency of the clock tree, where that has delays.',
    type: decimal(0.001, longestPeriod),
    usual: defaultInputDelay,
    setting: true,
    idle: withoutSpeed,
  },
  strobe: {
    flag: '--strobe <time>',
    help: 'at speed, the time from the launch to the comparison of the outputs',
    more: 'It is the period if left out.',
    type: decimal(0.01, longestPeriod),
    setting: true,
    idle: withoutSpeed,
  },
  parallelLoad: {
    flag: '--parallel-load',
    help: 'in a testbench, load and unload all scan cells at once',
    more: 'Only the chain test then shifts, which saves most of the time of a simulation.',
    type: toggle,
    setting: true,
    idle: ({ options, analysis }) =>
      !options.areSettings &&
      (!asksFor(options, 'v')
        ? 'no testbench is written'
        : !analysis.scanned.includes(1) && 'no flop is scanned'),
  },
} as const satisfies Options;

const minCoverage = {
  flag: '--min-coverage <percent>',
  help: 'exit with 1 if the test coverage is lower',
  type: decimal(0, 100),
} as const satisfies Option;

const faults = {
  flag: '--faults <file>',
  help: 'work only on the faults in this list',
  more: 'It has the form that `-o X.faults` writes, or that of Atalanta.',
  type: file,
  setting: true,
} as const satisfies Option;

const depth = {
  flag: '--depth <cycles>',
  help: 'the most cycles between the load and the unload of a test',
  more: 'Latches and unscanned flops keep their state over these.',
  type: integer(1, mostDepth),
  usual: defaultDepth,
  setting: true,
  idle: (run) =>
    (!run.options.areSettings &&
      run.analysis.circuit.storage.length === 0 &&
      'this design has no flops or latches') ||
    (run.tests &&
      !faultModelOf(run.tests.model).hasRicherCycles &&
      `the tests of the model ${run.tests.model.model} have a fixed number of cycles`) ||
    (run.command === 'grade' &&
      !(run.options.topUp || run.options.prove || run.options.minCoverage !== undefined) &&
      'nothing is searched for without a top-up or proofs'),
} as const satisfies Option;

export const clusterOptions = {
  cluster: {
    flag: '--cluster <system>',
    help: 'run the search as shards there, and merge them',
    type: oneOf(['slurm']),
    setting: true,
    conflicts: ['resume', 'checkpoint'],
    idle: (run) =>
      (run.command !== 'atpg' && withoutFlatSearch(run)) ||
      (run.command === 'grade' && run.tests?.isFullScan === false && 'a cluster needs full scan'),
  },
  shards: {
    flag: '--shards <n>',
    help: 'how many shards go to the cluster',
    type: integer(1, mostShards),
    usual: defaultShards,
    setting: true,
    idle: withoutCluster,
  },
  partition: { flag: '--partition <name>', help: "the cluster's partition", type: text('a name') },
  sbatch: {
    flag: '--sbatch <option>',
    help: 'an option for sbatch, such as `--mem=8G`',
    type: list('a list of options'),
    setting: 'sbatchOptions',
    idle: withoutCluster,
  },
  clusterFolder: {
    flag: '--cluster-folder <folder>',
    help: 'a folder that every node can write',
    more: 'By default it is the working folder, or that of the workspace.',
    type: file,
    setting: true,
    idle: withoutCluster,
  },
} as const satisfies Options;

const checkpointOptions = {
  shard: {
    flag: '--shard <i/n>',
    help: 'work on one share of the faults, and write a part for `merge`',
    type: shardOf(mostShards),
    conflicts: ['cluster', 'minCoverage'],
  },
  checkpoint: {
    flag: '--checkpoint <file>',
    help: 'where a long run saves its work',
    more: 'By default that is beside the first `-o`.',
    type: file,
  },
  resume: {
    flag: '--resume',
    help: 'go on from the checkpoint of a run that was stopped',
    type: toggle,
    setting: true,
    // As a flag it is refused here.
    idle: ({ options, tests }) =>
      options.areSettings === true &&
      tests &&
      !(tests.isFullScan && faultModelOf(tests.model).firstSearch) &&
      'this run saves no checkpoint',
  },
} as const satisfies Options;

const givenTests = {
  flag: '--tests <file>',
  help: 'tests in JSON, STIL or CSV, from Atalanta, HOPE or FAN_ATPG, or rows of bits',
  type: file,
  isRequired: true,
} as const satisfies Option;

const gradeOptions = {
  tests: givenTests,
  simulator: {
    flag: '--simulator <name>',
    help: 'the fault simulator that grades a file of tests',
    more: 'All detect the same faults, and `auto` is the fastest.',
    type: oneOf(simulatorNames),
    default: 'auto',
    setting: true,
  },
  detections: {
    flag: '--detections',
    help: 'list the faults that each test is the first to detect',
    type: toggle,
  },
  prove: {
    flag: '--prove',
    help: 'also prove which of the missed faults are untestable',
    more: '`--min-coverage` implies it.',
    type: toggle,
  },
  topUp: { flag: '--top-up', help: 'add tests for the missed faults', type: toggle },
  repair: {
    flag: '--repair',
    help: 'replace wrong expected values with the right ones',
    type: toggle,
  },
} as const satisfies Options;

const lintOptions = {
  sarif: { flag: '--sarif', help: 'print SARIF 2.1.0', type: toggle, conflicts: ['json'] },
  rules: {
    flag: '--rule <rule=severity>',
    help: `the severity of a rule: ${severities.join(', ')}`,
    type: ruleSeverities,
    setting: true,
  },
  maxPerRule: {
    flag: '--max-per-rule <n>',
    help: 'the most diagnostics of one rule',
    type: integer(1),
    default: defaultRuleSettings.mostPerRule,
    setting: 'maxProblemsPerRule',
  },
  abortLimit: {
    ...abortLimit,
    more: `Without it, the hard faults get ${grouped(conflictsForLint)} conflicts in all.`,
  },
  rareOneIn: {
    flag: '--rare-one-in <n>',
    help: 'a net is hard if fewer than one random pattern in this many sets or observes it',
    type: integer(2),
    default: defaultRuleSettings.rareOneIn,
    setting: true,
  },
  hazards: {
    flag: '--hazards <nets>',
    help: 'the nets that the rule `static-hazard` checks',
    type: oneOf(hazardScopes, {
      controls: 'Those that drive clocks, resets and latch enables.',
      outputs: 'Those, and the outputs.',
      all: 'Every net.',
    }),
    default: defaultRuleSettings.hazardScope,
    setting: true,
  },
} as const satisfies Options;

const moduleOptions = {
  module: {
    flag: '--module <name>',
    help: 'test the instances of this module',
    type: list('a list of modules'),
  },
  package: {
    flag: '--package <file>',
    help: "a module's or a black box's test package",
    type: files,
  },
  packages: {
    flag: '--packages <folder>',
    help: 'read packages from here, and keep new ones here',
    type: file,
  },
  transparency: { flag: '--transparency', help: 'also measure what each port loses', type: toggle },
  topUp: {
    flag: '--no-top-up',
    help: 'leave what the packages miss without tests',
    type: toggle,
    default: true,
  },
} as const satisfies Options;

const chains = {
  flag: '--chains <n>',
  help: 'the number of new scan chains',
  type: integer(1),
} as const satisfies Option;

const maxLength = {
  flag: '--max-length <n>',
  help: 'the most cells on a new chain',
  type: integer(1),
} as const satisfies Option;

const scanOptions = {
  chains,
  maxLength,
  mix: {
    flag: '--mix <what>',
    help: 'what may share a chain: all flops, both edges of one clock, or neither',
    type: oneOf(mixings),
    usual: 'all',
  },
  order: {
    flag: '--order <goal>',
    help: 'order the cells for test time, wire length or least added logic',
    type: oneOf(chainOrders),
    usual: 'time',
  },
  placement: {
    flag: '--placement <file>',
    help: 'a DEF file, to order for wire length',
    type: file,
  },
  style: {
    flag: '--style <cells>',
    help: 'the kind of scan cell',
    type: oneOf(scanStyles),
    usual: 'mux',
  },
  sharePorts: {
    flag: '--share-ports',
    help: "shift through the design's own inputs and outputs",
    type: toggle,
  },
  scanIn: {
    flag: '--scan-in <port>',
    help: 'the scan-in of the next chain, new or shared',
    type: list('a list of ports'),
  },
  scanOut: {
    flag: '--scan-out <port>',
    help: 'the scan-out of the next chain, new or shared',
    type: list('a list of ports'),
  },
  fix: {
    flag: '--fix <rule>',
    help: 'also apply the test-mode fix of a DRC rule',
    type: fixableRuleList,
    idle: ({ options }) => !insertsScan(options) && 'no netlist is written',
  },
  testPort: {
    flag: '--test-port',
    help: 'wrap the design in an IEEE 1149.1 port with boundary cells',
    type: toggle,
    idle: ({ options }) => !insertsScan(options) && 'no netlist is written',
  },
  idcode: {
    flag: '--idcode <hex>',
    help: "the test port's IDCODE",
    type: idCode,
    usual: 1,
    idle: ({ options }) => !insertsScan(options) && 'no netlist is written',
  },
  compare: { flag: '--compare', help: 'set the strategies side by side', type: toggle },
  measure: {
    flag: '--measure',
    help: 'the same, with the coverage and cycles of tests made for each',
    more: '`--time-limit` then holds for each strategy.',
    type: toggle,
  },
  tests: { flag: '--tests <file>', help: 'a test set, to work out its time in cycles', type: file },
} as const satisfies Options;

const insertsScan = (options: RunFacts['options']): boolean =>
  asksFor(options, 'v', 'bench', 'bsdl') || options.previews === true;

const stateOptions = {
  sequence: {
    flag: '--sequence <vectors>',
    help: 'also try these inputs from every state, such as 10,01,11',
    type: text('a sequence'),
  },
} as const satisfies Options;

const explainOptions = {
  fault: {
    flag: '--fault <name>',
    help: "such as 'N10 sa0', 'N3->N11 /1' or 'u_alu/U12/A sa1'",
    type: text('a fault'),
  },
  engine: {
    flag: '--engine <name>',
    help: 'the method of search',
    type: oneOf(engineNames),
    default: 'auto',
  },
  backtracks: {
    flag: '--backtracks <n>',
    help: 'the abort limit: an explained search gives a fault up after this many backtracks',
    type: integer(0),
    default: defaultAbortLimit,
    setting: true,
    idle: ({ options }) =>
      (options.engine === 'sat' || options.engine === 'bdd') && 'this engine does not backtrack',
  },
  allTests: {
    flag: '--all-tests',
    help: 'also count every test of the fault, and list them as cubes',
    type: toggle,
  },
  cubes: {
    flag: '--cubes <n>',
    help: 'list at most this many cubes',
    type: integer(0),
    default: defaultMostCubes,
    idle: ({ options }) => !options.allTests && 'no tests are listed',
  },
  gates: {
    flag: '--gates <n>',
    help: 'fold the schematic past this many gates',
    type: integer(1, mostGatesDrawn),
    default: defaultGateBudget,
    idle: ({ options }) => !asksFor(options, 'svg') && 'no schematic is written',
  },
  compare: {
    flag: '--compare',
    help: 'print a table of the engines, on the fault or on every fault',
    type: toggle,
    conflicts: ['allTests'],
  },
  engineSeconds: {
    flag: '--engine-seconds <seconds>',
    help: 'how long each engine may take when they are compared',
    more: 'A time limit is shared among them instead.',
    type: decimal(0.001),
    default: defaultSecondsEach,
    setting: true,
    idle: ({ options }) =>
      (!options.compare && 'no engines are compared') ||
      (options.timeLimit !== undefined && 'the time limit is shared among the engines'),
  },
} as const satisfies Options;

const improveOptions = {
  fix: {
    flag: '--fix <kind>',
    help: 'the rewrite to make; without it, all are tried and ranked',
    type: oneOf<string>(fixNames),
  },
  budget: {
    flag: '--budget <n>',
    help: 'the most that the fix may add or change',
    type: integer(0),
  },
  observe: { flag: '--observe <n>', help: 'the most observation points', type: integer(0) },
  fault: { flag: '--fault <name>', help: 'fix only this fault', type: text('a fault') },
  net: { flag: '--net <name>', help: 'fix only at this net', type: text('a net') },
  style: { flag: '--style <name>', help: 'a variant of the fix', type: text('a style') },
  effort: {
    ...effort,
    help: 'the effort of the tests that measure the fix',
    idle: ({ options }) => !options.fix && 'the ranking always measures at fast effort',
  },
  yield: {
    flag: '--yield <percent>',
    help: 'the share of good chips, for the defect level',
    type: decimal(0.001, 100),
    usual: 100 * defaultYield,
  },
} as const satisfies Options;

const bistOptions = {
  style: {
    flag: '--style <kind>',
    help: 'a PRPG and a MISR around scan chains, or a ring',
    type: oneOf(selfTestStyles),
    default: defaultSelfTest.style,
  },
  patterns: {
    flag: '--patterns <n>',
    help: 'how many patterns it applies',
    type: integer(1, 1_000_000),
    default: defaultSelfTest.patterns,
  },
  width: {
    flag: '--width <n>',
    help: 'the bits of the signature',
    type: integer(3, 32),
    default: defaultSelfTest.width,
  },
  chains,
  maxLength: { ...maxLength, usual: defaultSelfTest.maxLength },
  minCone: {
    flag: '--min-cone <n>',
    help: 'keep flops whose logic has fewer inputs out of the ring',
    type: integer(0),
    usual: defaultSelfTest.minCone,
  },
  testPoints: {
    flag: '--test-points <n>',
    help: 'first insert up to this many test points',
    type: integer(0),
  },
  ignore: {
    flag: '--ignore <output>',
    help: 'keep an output out of the signature',
    type: list('a list of outputs'),
  },
  testbench: {
    flag: '--testbench <file>',
    help: 'write a Verilog testbench that runs it',
    type: file,
  },
  topUp: {
    flag: '--top-up <file>',
    help: 'write tests for the faults that it misses, as JSON',
    type: file,
  },
} as const satisfies Options;

const diagnoseOptions = {
  tests: { ...givenTests, help: 'the tests that the chip was given' },
  failures: {
    flag: '--failures <file>',
    help: "a line of TEST SIGNAL [cycle N] for each wrong bit, or our testbench's output",
    type: file,
  },
  distinguish: {
    flag: '--distinguish <file>',
    help: "write further tests that tell the first candidate's faults apart",
    type: files,
  },
  dictionary: {
    flag: '--dictionary <kind>',
    help: 'give the resolution of a fault dictionary, and with `-o` its entries',
    type: oneOf(dictionaryKinds),
  },
  chains: {
    ...chains,
    help: 'the number of chains, for a netlist that has none yet',
    idle: ({ options }) => options.failures === undefined && 'no failure log is read',
  },
} as const satisfies Options;

const simulateOptions = {
  vector: {
    flag: '--vector <values>',
    help: "a digit for each input, or such as 'a=1 bus=0110'",
    type: list('a list of vectors'),
    isRequired: true,
  },
  method: {
    flag: '--method <name>',
    help: 'event-driven with gate delays, or compiled without',
    type: oneOf(logicMethods),
    default: 'event',
  },
  delay: {
    flag: '--delay <time>',
    help: 'such as 2, NAND=2 or n5=3/2 for rise and fall; a gate takes 1 otherwise',
    type: list('a list of delays'),
  },
  inertial: {
    flag: '--inertial',
    help: 'let a gate swallow pulses that are shorter than its delay',
    type: toggle,
  },
  allNets: {
    flag: '--all-nets',
    help: 'print every net, and not only the ports and flops',
    type: toggle,
  },
  faultLists: {
    flag: '--fault-lists <method>',
    help: 'also print the faults at each net under the last vector',
    type: oneOf(listMethods),
  },
} as const satisfies Options;

const inspectOptions = {
  loops: {
    flag: '--loops',
    help: 'the class of reconvergence, its loops, and the redundancy that they show',
    type: toggle,
  },
  hazards: {
    flag: '--hazards <nets>',
    help: 'the steps that can make these nets glitch',
    type: oneOf(hazardScopes),
  },
  matrix: { flag: '--matrix', help: 'the sparse matrix model', type: toggle },
  forks: { flag: '--forks', help: 'the matrix, with a row for each fanout branch', type: toggle },
  line: {
    flag: '--line <name>',
    help: "in a multi-valued netlist, the derivatives and all tests of 'g' or 'g->y'",
    type: text('a line'),
  },
  most: {
    flag: '--most <n>',
    help: 'list at most this many loops, and print as many hazards',
    type: integer(0),
    default: 50,
  },
} as const satisfies Options;

export const editorOptions = {
  proveInBackground: {
    help: 'decide every fault after each edit, to find redundancies and to show verdicts on hover',
    type: toggle,
    default: true,
    setting: true,
  },
  inlayHints: { help: 'show `(CC0,CC1)CO` where each net is driven', type: toggle, setting: true },
  codeLens: {
    help: 'show Generate Tests and Plan Scan Chains above the top module',
    type: toggle,
    default: true,
    setting: true,
  },
} as const satisfies Options;

export const commonOptions = { ...designOptions, ...runOptions };
const testOptions = {
  ...searchOptions,
  ...modelOptions,
  faults,
  depth,
  minCoverage,
  ...testerOptions,
};

/** By command: its own options, which follow the common ones. */
export const commandOptions = {
  lint: lintOptions,
  scoap: {},
  atpg: { ...testOptions, ...clusterOptions, ...checkpointOptions },
  merge: testOptions,
  grade: { ...gradeOptions, ...testOptions, ...clusterOptions },
  modules: {
    ...moduleOptions,
    engine: searchOptions.engine,
    effort,
    fill: searchOptions.fill,
    minCoverage,
    parallelLoad: testerOptions.parallelLoad,
    ...clusterOptions,
  },
  scan: scanOptions,
  states: stateOptions,
  explain: { ...explainOptions, depth },
  improve: improveOptions,
  bist: bistOptions,
  diagnose: { ...diagnoseOptions, ...modelOptions },
  simulate: simulateOptions,
  inspect: inspectOptions,
  convert: {},
} as const satisfies Record<string, Options>;
