import fs from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { testsFor } from '../support/analyse';
import { output, scratch, stuckatJson } from '../support/command-line';
import { circuits } from '../support/oracle';
import { real } from './real-files';
import { benchPath, shared } from './shared';
import { simulate } from './tools';

test.each(['s27', 's1423', 's5378', 's9234', 's38417', 'b14'])(
  'no transition fault of %s is aborted, and the grader agrees',
  (name) => {
    const result = scratch()('result.json');
    const made = stuckatJson('atpg', benchPath(name), '--model', 'transition', '-o', result);
    expect(made.faults.aborted).toBe(0);
    output(process.execPath, [shared('tools/grade.mjs'), benchPath(name), result]);
  },
);

/** A scanned netlist, its tests and a testbench that passes. `failing` runs it on a changed netlist. */
function scanned(name, ...options) {
  const at = scratch();
  stuckatJson('scan', benchPath(name), '--chains', '8', '-o', at('scanned.v'));
  const made = stuckatJson(
    'atpg',
    at('scanned.v'),
    ...options,
    '-o',
    at('testbench.v'),
    '-o',
    at('tests.json'),
  );
  expect(simulate(at, ['scanned.v', 'testbench.v']).stdout).toMatch(/^PASS/);
  const text = fs.readFileSync(at('scanned.v'), 'utf8');
  const failing = (changed) => {
    fs.writeFileSync(at('faulty.v'), changed);
    const { status, stdout } = simulate(at, ['faulty.v', 'testbench.v']);
    expect([status, stdout.slice(0, 9)]).toEqual([1, 'FAIL test']);
    fs.writeFileSync(at('log'), stdout);
  };
  return { at, made, text, failing };
}

test.each(['capture', 'shift'])(
  'the testbench of s1423 fails when a net is slowed (launch on %s)',
  (launch) => {
    const { at, text, failing } = scanned('s1423', '--model', 'transition', '--launch', launch);
    const { detections } = stuckatJson(
      'grade',
      at('scanned.v'),
      '--tests',
      at('tests.json'),
      '--detections',
    );
    const slowed = detections.flat().flatMap((fault) => {
      const [net, kind] = fault.split(' ');
      const gate = new RegExp(`(?<=^ +n?(and|or|ot)) \\(${net},`, 'm');
      return /^\w+$/.test(net) && gate.test(text)
        ? text.replace(gate, ` #(${kind === 'str' ? '20, 0' : '0, 20'}) (${net},`)
        : [];
    });
    const count = 20;
    expect(slowed.length).toBeGreaterThanOrEqual(count);
    for (let sample = 1; sample <= count; sample++)
      failing(slowed[Math.floor((sample * slowed.length) / count) - 1]);
  },
);

test("the testbench's own output is diagnosed", () => {
  const { at, text, failing } = scanned('s298');
  failing(`${text}\nmodule defect; initial force s298_testbench.chip.G45 = 1; endmodule`);
  const { outcome, candidates } = stuckatJson(
    'diagnose',
    at('scanned.v'),
    '--tests',
    at('tests.json'),
    '--failures',
    at('log'),
  );
  expect([outcome, candidates[0].faults]).toEqual([
    'explained',
    expect.arrayContaining(['G45 sa1']),
  ]);
});

test.each(['transition', 'path-delay', 'bridge', 'iddq', 'transistor'])(
  '%s tests of library cells read back',
  (model) => {
    const at = scratch();
    const netlist = real('generated/timer_yosys_sky130_hier.v');
    const { faults } = stuckatJson('atpg', netlist, '--model', model, '-o', at('tests.json'));
    expect(faults).toMatchObject({
      aborted: 0,
      detected: stuckatJson('grade', netlist, '--tests', at('tests.json')).faults.detected,
    });
  },
);

/** NAND and NOR gates as transistors: each a kind, a drain, a source and a gate. */
const transistorsOf = ({ gates }) =>
  gates.flatMap(({ name, type, from }) =>
    [
      ['nmos', 'gnd'],
      ['pmos', 'vdd'],
    ].flatMap(([kind, supply]) => {
      const isSeries = type.endsWith('AND') === (kind === 'nmos');
      const inner = (at) => `${name}_${kind}${at}`;
      return from.map((gate, at) => [
        kind,
        isSeries && at > 0 ? inner(at) : name,
        isSeries && at < from.length - 1 ? inner(at + 1) : supply,
        gate,
      ]);
    }),
  );

test('transistor tests show their faults at switch level, in whatever order the inputs change', async () => {
  const at = scratch();
  const drawn = fc.sample(
    circuits({ mostGates: 12 }).filter(
      ({ flops, inputs }) => flops.length === 0 && inputs.length > 2,
    ),
    { seed: 8, numRuns: 6 },
  );
  for (const circuit of drawn) {
    const { inputs, outputs, gates } = circuit;
    const transistors = transistorsOf(circuit);
    const ports = `(${[...inputs, ...outputs]}); input ${inputs}; output ${outputs};`;
    const lines = (gateOf) =>
      transistors
        .map(
          ([kind, drain, source, gate], index) =>
            `${kind} t${index} (${drain}, ${source}, ${gateOf(gate, index, kind)});`,
        )
        .join('\n');
    const { results, testSet } = await testsFor(
      `module m ${ports} supply1 vdd; supply0 gnd;\n${lines((gate) => gate)}\nendmodule`,
      { model: 'transistor' },
    );
    const { faults } = results;
    const trials = [...faults.classOf.keys()]
      .filter((fault) => results.firstTest[fault] >= 0)
      .flatMap((fault) =>
        [inputs, inputs.toReversed()].map((order) => {
          const [, index, defect] = /^t(\d+) (\w+)$/.exec(faults.nameOf(fault));
          const [first, second] = testSet.tests[results.firstTest[fault]].cycles;
          const steps = order.map((input) => `#1 ${input} = ${second.in[inputs.indexOf(input)]};`);
          return `chip.broken = ${index}; chip.shorts = ${Number(defect === 'short')}; {${inputs}} = 'b${first.in};
          #99 ${gates.map(({ name }) => `chip.${name}_charge = 1'bx;`).join(' ')} #99 ${steps.join(' ')}
          #99 $display("%b", |({${outputs}} ^ ${outputs.length}'b${second.out}));`;
        }),
      );
    // The supply is weaker than ground, and a weaker driver still keeps each net's charge.
    const charges = gates.map(
      ({ name }) => `reg ${name}_charge; assign (weak0, weak1) ${name} = ${name}_charge;
      always @(${name} or ${name}_charge) ${name}_charge <= ${name}; wire #1 ${name}_late = ${name};`,
    );
    const late = (net) => (inputs.includes(net) ? net : `${net}_late`);
    fs.writeFileSync(
      at('switches.v'),
      `module m ${ports} integer broken; reg shorts; wire vdd, ${gates.map(({ name }) => name)}; assign (pull0, pull1) vdd = 1; supply0 gnd;
      ${charges.join('\n')}
      ${lines((gate, index, kind) => `broken == ${index} ? ${kind === 'nmos' ? '' : '!'}shorts : ${late(gate)}`)}
      endmodule
      module trials; reg ${inputs}; wire ${outputs}; m chip (${[...inputs, ...outputs]}); initial begin ${trials.join('\n')} end endmodule`,
    );
    expect(trials.length).toBeGreaterThan(0);
    expect(simulate(at, ['switches.v']).stdout).toBe('1\n'.repeat(trials.length));
  }
});
