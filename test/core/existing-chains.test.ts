import { expect, test } from 'vitest';
import { planChains } from '../../server/circuit/scan/planning';
import { analyse, lint, testsFor } from '../support/analyse';
import { cellModule } from '../support/cells';
import { scratch, stuckat, stuckatJson } from '../support/command-line';

const clockMultiplexers = cellModule(
  { input: 'clk slow_clk scan_clk dft a', output: 'y' },
  `mux2_1 m0 A0=clk A1=scan_clk S=dft X=c0; mux2_1 m1 A0=slow_clk A1=scan_clk S=dft X=c1
   dfxtp_1 f0 CLK=c0 D=a Q=q0; xor2_1 x A=q0 B=y X=d; dfxtp_1 f1 CLK=c1 D=d Q=y`,
);
const resetMultiplexer = cellModule(
  { input: 'clk rst_n scan_mode scan_rst_n a', output: 'y' },
  `dfrtp_1 sync CLK=clk RESET_B=rst_n D=a Q=s; mux2_1 m A0=s A1=scan_rst_n S=scan_mode X=r
   xor2_1 x A=a B=y X=d; dfrtp_1 f CLK=clk RESET_B=r D=d Q=y`,
);

test.each([
  ['dft', clockMultiplexers],
  ['scan_mode', resetMultiplexer],
])('the test mode %s is found, shifted with and held', (port, text) => {
  const at = scratch({ 'chip.v': text });
  const plan = stuckatJson('scan', at('chip.v'), '-o', at('scanned.v'));
  expect(plan.scanEnable).toEqual({ [port]: 1, scan_enable: 1 });
  const tests = stuckatJson('atpg', at('scanned.v'));
  expect(tests).toMatchObject({ hold: { [port]: 1 }, faults: { aborted: 0 } });
  expect(tests.inputs).not.toContain(port);
});

test('given tests may move a test mode that only the chains ask for', () => {
  const tests = {
    inputs: ['scan_mode'],
    tests: ['0', '1'].map((bit) => ({ cycles: [{ in: bit }] })),
  };
  const at = scratch({ 'chip.v': resetMultiplexer, 'tests.json': JSON.stringify(tests) });
  const grade = ['grade', at('chip.v'), '--tests', at('tests.json')];
  expect(stuckatJson(...grade).inputs).toContain('scan_mode');
  expect(stuckat(...grade, '--hold', 'scan_mode=1').stderr).toMatch(
    /tests.json:1:\d+: scan_mode is given 0, but it is held at 1/,
  );
});

test.each([
  ['SCD', 'D', 1],
  ['D', 'SCD', 0],
])('a retiming flop ends a chain that shifts through %s', async (shifted, captured, level) => {
  const text = cellModule(
    { input: 'clk select si a', output: 'y so' },
    `sdfxtp_1 f0 CLK=clk ${captured}=y ${shifted}=si SCE=select Q=q0; xor2_1 g A=q0 B=a X=d
     sdfxtp_1 f1 CLK=clk ${captured}=d ${shifted}=q0 SCE=select Q=q1; nand2_1 h A=q0 B=q1 Y=y
     inv_1 i A=clk Y=clk_n; dfxtp_1 retime CLK=clk_n D=q1 Q=so`,
  );
  expect(planChains((await analyse(text)).scan, {})).toMatchObject({
    existing: true,
    scanEnable: { select: level },
    chains: [{ scanIn: 'si', scanOut: 'so', cells: ['f0', 'f1'] }],
  });
  expect(await lint(text)).toEqual([]);
  expect((await testsFor(text)).testSet.coverage.test).toBe(100);
});

test('a loop of gates is written as it is, or the design is refused', () => {
  const at = scratch({
    'ring.v': cellModule(
      { input: 'clk run a', output: 'osc y' },
      `nand2_1 r0 A=run B=osc Y=n1; inv_1 r1 A=n1 Y=n2; inv_1 r2 A=n2 Y=osc
       dfxtp_1 f CLK=clk D=a Q=q; and2_1 h A=q B=a X=e; or2_1 k A=q B=e X=y`,
    ),
  });
  for (const [command, file] of [
    ['scan', 'scanned.v'],
    ['convert', 'gates.v'],
    ['convert', 'gates.bench'],
  ]) {
    expect(stuckat(command, at('ring.v'), '-o', at(file)).status).toBe(0);
    expect(stuckat('lint', at(file)).stdout).toContain('n1 → n2 → osc → n1');
  }
  for (const [command, reason] of [
    ['improve --fix redundancy', 'gates form a loop'],
    ['bist', 'comes from the net n1'],
  ])
    expect(stuckat(...command.split(' '), at('ring.v'), '-o', at('new.v'))).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(reason),
    });
});

test('a reset that steadies a clock is no test mode', async () => {
  const text = cellModule(
    { input: 'clk rst_n a', output: 'y' },
    `dfrtp_1 f CLK=clk RESET_B=rst_n D=a Q=q; xor2_1 x A=clk B=q X=c; dfxtp_1 g CLK=c D=a Q=y`,
  );
  expect((await analyse(text)).scan.testModes).toEqual({});
});

test('a shift holds no flop in reset to keep the reset of another off', async () => {
  const text = cellModule(
    { input: 'clk rst_n a', output: 'y' },
    `dfxtp_1 e CLK=clk D=a Q=p; and2_1 x A=rst_n B=p X=s; dfstp_1 f CLK=clk SET_B=s D=a Q=q
     dfrtp_1 g CLK=clk RESET_B=q D=a Q=y`,
  );
  const at = scratch({ 'chip.v': text });
  expect(stuckat('scan', at('chip.v'), '-o', at('scanned.v')).status).toBe(0);
});
