import fs from 'node:fs';
import { expect, test } from 'vitest';
import { cycleSimulatorOf } from '../../server/atpg/flows/cycle-grading';
import { pulsedPortsOf } from '../../server/circuit/patterns/pulses';
import { analyse } from '../support/analyse';
import { cellModule } from '../support/cells';
import { scratch, stuckatJson } from '../support/command-line';

/** What the flop `late` holds after one cycle. Inputs are 1 and flops 0 unless `levels` says otherwise. */
async function captured(cells, pulsed, levels = {}) {
  const analysis = await analyse(cellModule({ input: 'clk_a clk_b rst_n a', output: 'y' }, cells));
  const { circuit, scan } = analysis;
  const flops = circuit.flops.map((flop) => scan.nameOf(flop));
  const cycle = {
    pattern: Uint8Array.from([
      ...circuit.inputs.map(({ name }) => levels[name] ?? 1),
      ...flops.map((name) => levels[name] ?? 0),
    ]),
    pulses: Uint8Array.from(pulsedPortsOf(circuit), ({ name }) => Number(pulsed.includes(name))),
    loads: true,
    unloads: true,
  };
  const [[{ response }]] = cycleSimulatorOf(analysis, scan.scanned, {}).run([[cycle]]).tests;
  return '01X'[response[circuit.outputs.length + flops.indexOf('late')]];
}

const early = 'dfxtp_1 early CLK=clk_a D=a Q=q';

test.each([
  ['an open latch', 'dlxtn_1 l GATE_N=clk_b D=q Q=d; dfxtp_1 late CLK=clk_b D=d Q=y', {}, '0'],
  [
    'a clock gate',
    'dlclkp_1 g CLK=clk_b GATE=q GCLK=c; dfxtp_1 late CLK=c D=rst_n Q=y',
    { early: 1, a: 0 },
    '1',
  ],
  [
    'a clock gate that opens',
    'dlclkp_1 g CLK=clk_b GATE=q GCLK=c; dfxtp_1 late CLK=c D=rst_n Q=y',
    {},
    '0',
  ],
  ['the end of a reset', 'dfrtp_1 late CLK=clk_b RESET_B=q D=a Q=y', {}, '0'],
  [
    'the reset of another flop',
    'dfrtp_1 f CLK=clk_b RESET_B=q D=rst_n Q=d; dfxtp_1 late CLK=clk_b D=d Q=y',
    { early: 1, f: 1, a: 0 },
    '1',
  ],
])('two clocks race by way of %s', async (_, cells, levels, alone) => {
  const text = `${early}; ${cells}`;
  expect(await captured(text, ['clk_b'], levels)).toBe(alone);
  expect(await captured(text, ['clk_a', 'clk_b'], levels)).toBe('X');
});

test('a lock-up latch ends the race of two clocks', async () => {
  const cells = `${early}; dlxtn_1 l GATE_N=clk_a D=q Q=d; dfxtp_1 late CLK=clk_b D=d Q=y`;
  expect(await captured(cells, ['clk_a', 'clk_b'])).toBe('0');
});

test('a pulsed reset races a clock by way of an open latch', async () => {
  const cells = `dfrtp_1 early CLK=clk_a RESET_B=rst_n D=a Q=q; dlxtp_1 l GATE=a D=q Q=d
    dfxtp_1 late CLK=clk_a D=d Q=y`;
  expect(await captured(cells, ['clk_a'], { early: 1 })).toBe('1');
  expect(await captured(cells, ['clk_a', 'rst_n'], { early: 1 })).toBe('X');
});

test('a pad that no test drives is replayed, and its driver is not called tied', () => {
  const at = scratch({
    'chip.v': cellModule(
      { input: 'clk', output: 'y', inout: 'pad' },
      'conb_1 t LO=low; ebufn_1 d A=low TE_B=clk Z=pad; dfxtp_1 f CLK=clk D=y Q=y',
    ),
  });
  const { tests } = stuckatJson('atpg', at('chip.v'), '-o', at('tb.v'), '-o', at('x.faults'));
  expect(tests[0].cycles[0].out).toMatch(/0$/);
  expect(fs.readFileSync(at('x.faults'), 'utf8')).toContain('sa0 AU d/Z');
});

test('the output of a bus driver is not redundant, though logic keeps its data at 0', async () => {
  const text = cellModule(
    { input: 'a b e', output: 'y' },
    `inv_1 i A=a Y=n; and2_1 z A=a B=n X=zero; inv_1 j A=e Y=en
     ebufn_1 d0 A=zero TE_B=e Z=y; ebufn_1 d1 A=b TE_B=en Z=y`,
  );
  const at = scratch({ 'chip.v': text });
  stuckatJson('atpg', at('chip.v'), '-o', at('x.faults'));
  expect(fs.readFileSync(at('x.faults'), 'utf8')).toContain('sa0 AU d0/Z');
  expect(JSON.stringify(stuckatJson('lint', at('chip.v')))).not.toContain('d0/Z');
});
