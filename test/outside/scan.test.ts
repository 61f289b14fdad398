import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { applyEdits } from '../../server/dft/edit/editor';
import { placeOf, statusOf, stuckValueOf } from '../../server/circuit/faults/fault';
import { verilogName } from '../../server/netlist/verilog/lexer';
import { analyse, testsFor } from '../support/analyse';
import { scratch, stuckat, stuckatJson } from '../support/command-line';
import { libraries, real, unpacked } from './real-files';
import { benchPath, isThorough } from './shared';
import {
  abc,
  readLibrary,
  simulate,
  simulationModels,
  toAiger,
  withoutSupplies,
  yosys,
} from './tools';

const fixture = (name) => `test/fixtures/${name}`;

/** Simulation models that Yosys makes from the Liberty file, for the cells that the netlist uses. */
function writeModels(at, kit, top) {
  if (!kit)
    return fs.readFileSync(at('scanned.v'), 'utf8').includes('\\$_') ? [simulationModels] : [];
  yosys(
    at,
    `${readLibrary}; read_verilog bare.v; hierarchy -top ${top}; delete ${top}; opt; write_verilog -noattr models.v`,
  );
  return ['models.v'];
}

function expectSameWithScanOff(at, kit, top, addedPorts) {
  const reading = (file) => `${kit ? `${readLibrary}; ` : ''}read_verilog -icells ${file}`;
  const untied = addedPorts.map((port) => `delete -port ${top}/${port}`).join('; ');
  toAiger(at, reading('original.v'), top, 'before');
  toAiger(at, `${reading('bare.v')}; ${untied}`, top, 'after');
  expect(abc(at, 'dsec before.aig after.aig')).toContain('Networks are equivalent');
}

/** The netlist with one fault in it. A stem is forced from outside, and a branch is cut in the text. */
function withFault({ faults, circuit }, text, fault, testbench) {
  const { wiring } = circuit;
  const terminal = faults.siteTerminal[placeOf(fault)];
  const value = `1'b${stuckValueOf(fault)}`;
  const path = (name) =>
    name
      .split('/')
      .map((part) =>
        /^\w+\[\d+\]$/.test(part) && !wiring.signalOf(wiring.net[terminal])?.name.endsWith(']')
          ? part
          : verilogName(part),
      )
      .join('.');
  const force = (target) =>
    `${text}\nmodule defect; initial force ${testbench}.${target} = ${value}; endmodule`;
  const output = circuit.outputs.findIndex((port) => port.terminal === terminal);
  if (output >= 0) return force(`outputs[${output}]`);
  if (wiring.drives[terminal]) return force(`chip.${path(wiring.netName(wiring.net[terminal]))}`);
  return applyEdits(text, [{ ...wiring.terminalSpan(terminal), text: value }]);
}

async function check({ file, kit, options = [], injections = 0, provable = true }) {
  const at = scratch({ 'kit.lib': kit ? unpacked(libraries[kit]) : '' });
  const library = kit === 'osu035' ? ['--liberty', at('kit.lib')] : [];
  const { top } = stuckatJson('convert', file, ...library, '-o', at('original.v'));
  if (!file.endsWith('.bench'))
    fs.writeFileSync(at('original.v'), withoutSupplies(fs.readFileSync(file, 'utf8')));
  stuckatJson('scan', file, ...library, ...options, '-o', at('scanned.v'));
  const bare = withoutSupplies(fs.readFileSync(at('scanned.v'), 'utf8'));
  fs.writeFileSync(at('bare.v'), bare);

  const before = await analyse(fs.readFileSync(at('original.v'), 'utf8'), {
    liberty: library.slice(1),
  });
  const { analysis, results } = await testsFor(bare, { liberty: library.slice(1) });
  const added = analysis.design.top.ports
    .map(({ signal }) => signal.name)
    .filter((name) => !before.design.top.signals.has(name));
  if (provable) expectSameWithScanOff(at, kit, top, added);

  const made = stuckatJson(
    'atpg',
    at('bare.v'),
    ...library,
    '-o',
    at('testbench.v'),
    '-o',
    at('tests.stil'),
  );
  const models = writeModels(at, kit, top);
  expect(simulate(at, ['bare.v', 'testbench.v', ...models]).stdout).toMatch(/^PASS/);
  expect(
    stuckatJson('grade', at('bare.v'), ...library, '--tests', at('tests.stil')).faults.detected,
  ).toBe(made.faults.detected);

  const { faults } = analysis;
  const detected = [...faults.classOf.keys()].filter(
    (fault) => statusOf(results.verdicts[faults.classOf[fault]]) === 'detected',
  );
  expect(detected).not.toEqual([]);
  const count = Math.min(injections, detected.length);
  const [sample] = fc.sample(
    fc.shuffledSubarray(detected, { minLength: count, maxLength: count }),
    { seed: 5, numRuns: 1 },
  );
  for (const fault of sample) {
    fs.writeFileSync(at('faulty.v'), withFault(analysis, bare, fault, `${top}_testbench`));
    const { status, stdout } = simulate(
      at,
      ['faulty.v', 'testbench.v', ...models],
      [`-P${top}_testbench.MOST_FAILURES=1`],
    );
    expect([faults.nameOf(fault), status, stdout.slice(0, 4)]).toEqual([
      faults.nameOf(fault),
      1,
      'FAIL',
    ]);
  }
}

describe('the inserted netlist equals the original, passes its testbench, and fails it with a fault', () => {
  test.each([
    { file: benchPath('s27'), injections: 200 },
    {
      file: real('verilog/openroad_sky130_scan_before.v'),
      kit: 'sky130',
      injections: 400,
    },
    {
      file: real('verilog/openroad_sg13g2_simon.v'),
      kit: 'sg13g2',
      options: isThorough ? [] : ['--chains', '16'],
      injections: isThorough ? 20 : 0,
    },
    ...['s5378', ...(isThorough ? ['b14'] : [])].map((name) => ({
      file: benchPath(name),
      injections: 20,
    })),
  ])('$file', { timeout: 3_600_000 }, check);

  test.each([
    { file: fixture('hierarchy.v'), options: ['--chains', '2'] },
    {
      file: fixture('hierarchy.v'),
      options: [
        '--exclude',
        'second/*',
        '--exclude',
        'deep',
        '--exclude',
        'first/q[0]',
        '--share-ports',
      ],
    },
    {
      file: fixture('hierarchy.v'),
      options: [
        '--style',
        'two-port',
        '--exclude',
        'one',
        '--exclude',
        'two',
        '--exclude',
        'first/q[1]',
      ],
      provable: false,
    },
    { file: fixture('clocking.v'), options: ['--fix', 'mixed-edges'] },
    { file: benchPath('s298'), options: ['--order', 'logic', '--share-ports'], injections: 5 },
    { file: benchPath('s382'), options: ['--scan', 'acyclic'], injections: 5 },
    {
      file: benchPath('s27'),
      options: ['--style', 'two-port'],
      provable: false,
      injections: 200,
    },
    { file: real('generated/timer_yosys_noexpr.v'), options: ['--style', 'lssd'], provable: false },
    { file: real('generated/timer_yosys_osu035.v'), kit: 'osu035' },
    { file: real('generated/hazards_yosys_noexpr_noattr.v'), options: ['--fix', 'latch'] },
    {
      file: benchPath('s27'),
      options: ['--style', 'lssd'],
      provable: false,
      injections: 200,
    },
    { file: real('generated/timer_yosys_default.v'), options: ['--order', 'logic'] },
    { file: real('generated/timer_yosys_noexpr.v') },
    { file: real('generated/timer_abc.v') },
    {
      file: real('verilog/openlane_sky130_caravel_clocking.v'),
      kit: 'sky130',
      injections: 20,
    },
    { file: real('verilog/genus_generic_s13207.v'), options: ['--chains', '8'] },
    { file: real('verilog/fault_s27.v') },
  ])('$file $options', check);
});

test('tests made before insertion pass on the inserted netlist, and tests without scan on the converted one', () => {
  const at = scratch();
  for (const [command, scan] of [
    ['scan', 'acyclic'],
    ['convert', 'none'],
  ]) {
    stuckatJson(command, benchPath('s344'), '--scan', scan, '-o', at('netlist.v'));
    stuckatJson(
      'atpg',
      benchPath('s344'),
      '--scan',
      scan,
      '--effort',
      'fast',
      '-o',
      at('testbench.v'),
    );
    expect(simulate(at, ['netlist.v', 'testbench.v']).stdout).toMatch(/^PASS/);
  }
});

describe("other tools' patterns", () => {
  const withLibrary = (file, kit) => [real(`verilog/${file}`), '--liberty', real(libraries[kit])];

  test.each([
    ['2ig', 678],
    ['4ig', 596],
  ])("TetraMAX's for b15_%s replay with no mismatch", (variant, count) => {
    const graded = stuckatJson(
      'grade',
      ...withLibrary(`icc2_saed32_b15_${variant}.v.gz`, 'saed32'),
      '--tests',
      real(`stil/tetramax_b15_${variant}_stuck.stil.gz`),
    );
    expect([graded.tests.length, graded.wrongValues]).toEqual([count, undefined]);
  });

  test("TetraMAX's transition patterns for b15 grade with no wrong value", () => {
    const { tests, wrongValues, coverage } = stuckatJson(
      'grade',
      ...withLibrary('icc2_saed32_b15_2ig.v.gz', 'saed32'),
      '--tests',
      real('stil/tetramax_b15_2ig_transition.stil.gz'),
      '--model',
      'transition',
    );
    expect([tests.length, wrongValues]).toEqual([1147, undefined]);
    expect(coverage.fault).toBeGreaterThan(79);
  });

  test.each([
    ['2ig', 62_673, 678],
    ['4ig', 40_641, 596],
  ])(
    'ours for b15_%s detect as many faults as those, with fewer patterns',
    (variant, detected, count) => {
      const made = stuckatJson(
        'atpg',
        ...withLibrary(`icc2_saed32_b15_${variant}.v.gz`, 'saed32'),
        '--hold',
        'RESET=0',
        '--hold',
        'test_se=0',
      );
      expect(made.faults.detected).toBeGreaterThanOrEqual(detected);
      expect(made.tests.length + 1).toBeLessThan(count);
    },
  );

  test.each([
    ['encounter_nangate45_s27.v', 's27', 1],
    ['fan_nangate45_s5378.v', 's5378', 68],
  ])("FAN_ATPG's for %s are wrong only at test_so", (file, name, count) => {
    const { status, stdout } = stuckat(
      'grade',
      ...withLibrary(file, 'nangate45'),
      '--tests',
      real(`stil/fan_${name}.stil`),
      '--json',
    );
    expect([status, JSON.parse(stdout).wrongValues.map(({ signal }) => signal)]).toEqual([
      1,
      Array(count).fill('test_so'),
    ]);
  });

  test("OpenROAD's seven chains are traced as it lists them", () => {
    const { chains } = stuckatJson('scan', real('verilog/openroad_sky130_scan_clock_mix.v'));
    const listed = unpacked('reference/openroad_sky130_scan_clock_mix.txt')
      .split(/^Scan chain/m)
      .slice(1)
      .map((part) => part.match(/ff\d+_\w+/g));
    expect(chains.map(({ cells }) => cells).sort()).toEqual(listed.sort());
  });
});
