import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { cycleSimulatorOf } from '../../server/atpg/flows/cycle-grading';
import { noTest } from '../../server/engines/simulate/grading';
import { lint, testsFor } from '../support/analyse';
import { awkwardChips, withChains } from '../support/awkward-chips';
import { cellModule } from '../support/cells';
import { count } from '../support/circuits';
import { scratch, stuckatJson } from '../support/command-line';

/** The test set, and the code of each fault by its name. */
function coded(text, ...options) {
  const at = scratch({ 'net.v': text });
  const set = stuckatJson('atpg', at('net.v'), '-o', at('x.faults'), ...options);
  const lines = [...fs.readFileSync(at('x.faults'), 'utf8').matchAll(/^(\w+) (\w\w) (\S+)/gm)];
  const code = Object.fromEntries(lines.map(([, kind, own, site]) => [`${site} ${kind}`, own]));
  return { ...set, code };
}

describe('what one pulse leaves', () => {
  test('a broken reset shows in a cycle without a clock', () => {
    const { code, faults } = coded(awkwardChips['resets in a row']);
    expect(code).toMatchObject({ 'f1/RESET_B sa1': 'DS', 'f2/RESET_B sa1': 'DS' });
    expect(faults.detected).toBe(faults.total);
  });

  test('a latch is written, and then read', () => {
    const chip = withChains(awkwardChips['a latch behind a clock gate']);
    const { code, codes } = coded(chip);
    expect(code).toMatchObject({ 'we sa1': 'DS', 'gate/GATE sa1': 'DS', 'word/D sa0': 'DS' });
    // A latch that is never written stays X.
    expect(code['we sa0']).toBe('AU');
    expect(codes.UR).toBe(0);
    expect(coded(chip, '--depth', '1').code['we sa1']).toBe('AU');
  });

  test('the trailing edge reads what the leading one captured', () => {
    const { code, codes } = coded(withChains(awkwardChips['a falling edge']));
    expect(code).toMatchObject({ 'x/A sa0': 'DS', 'x/B sa1': 'DS', 'fall/D sa1': 'DS' });
    // By then the first flop equals the input, so their exclusive or is 0.
    expect(code['fall/D sa0']).toBe('AU');
    expect(codes.AU).toBe(2);
  });

  test('a pad is driven while the design leaves it', () => {
    const { code, format } = coded(withChains(awkwardChips['a pad']));
    expect(code).toMatchObject({ 'g/A sa0': 'DS', 'g/B sa0': 'DS', 'g/X sa0': 'DS' });
    expect(format).toBe(2);
  });

  test('the select of a multiplexer behind a memory is not redundant, and needless logic is', async () => {
    const chip = awkwardChips['a memory and redundant logic'];
    expect(coded(chip).code).toMatchObject({ 'pick/S sa0': 'AU', 'both/B sa1': 'UR' });
    const warnings = (await lint(chip)).filter(({ rule }) => rule === 'redundant-fault');
    expect(warnings).not.toEqual([]);
    expect(warnings.map(({ message }) => message).join()).not.toMatch(/pick/);
  });

  test('a loop of gates is X, unless a held input opens it', () => {
    const ring = cellModule(
      { input: 'run a b', output: 'osc y' },
      'nand2_1 n A=run B=back Y=osc; buf_1 r A=osc X=back; and2_1 g A=a B=b X=y',
    );
    expect(coded(ring).code).toMatchObject({ 'g/A sa1': 'DS', 'r/A sa0': 'AU' });
    const held = coded(ring, '--hold', 'run=0');
    expect(new Set(held.tests.map(({ cycles }) => cycles[0].out[0]))).toEqual(new Set('1'));
  });

  test('every data pin of a latch memory is tested, and nothing is left open', () => {
    const cells = count(4, (word) => [
      `and3_1 w${word} A=${word & 1 ? 'a0' : 'n0'} B=${word & 2 ? 'a1' : 'n1'} C=we X=on${word}`,
      `dlclkp_1 g${word} CLK=clk GATE=on${word} GCLK=ck${word}`,
      `dlxtp_1 bit${word} GATE=ck${word} D=d Q=m${word}`,
    ]);
    const { code, faults } = coded(
      cellModule(
        { input: 'clk we a0 a1 d', output: 'y' },
        `inv_1 i0 A=a0 Y=n0; inv_1 i1 A=a1 Y=n1; ${cells.flat().join(';')}
         mux4_1 read A0=m0 A1=m1 A2=m2 A3=m3 S0=a0 S1=a1 X=y`,
      ),
    );
    for (const word of [0, 1, 2, 3])
      for (const fault of [`bit${word}/D sa0`, `bit${word}/D sa1`, `w${word}/A sa1`])
        expect(code[fault], fault).toBe('DS');
    expect(faults.aborted).toBe(0);
  });
});

/** Flops in each style that the reader knows, on one clock, with gates between them. */
const registers = fc
  .array(
    fc.tuple(fc.nat(5), fc.constantFrom('and', 'nor', 'xor'), fc.array(fc.nat(), { minLength: 3 })),
    {
      minLength: 1,
      maxLength: 4,
    },
  )
  .map((flops) => {
    const nets = ['a', 'b', ...flops.map((_, at) => `q${at}`)];
    const lines = flops.map(([style, gate, picks], at) => {
      const [x, y, enable] = picks.map((pick) => nets[pick % nets.length]);
      const reset =
        style < 4 ? ` or negedge rst_n) if (!rst_n) q${at} <= ${style >> 1}; else` : ')';
      return `reg q${at}; wire d${at}; ${gate} (d${at}, ${x}, ${y});
        always @(posedge clk${reset} ${style & 1 ? `if (${enable})` : ''} q${at} <= d${at};`;
    });
    return `module chip (input clk, rst_n, a, b, output y);
      ${lines.join('\n')}
      xor (y, a, ${nets.at(-1)});
    endmodule`;
  });

test('on one clock, the cycle model gives the responses and detections of the single pulse', () =>
  fc.assert(
    fc.asyncProperty(registers, async (text) => {
      const { analysis, results } = await testsFor(text);
      const detected = [...results.firstTest.keys()].filter(
        (at) => results.firstTest[at] !== noTest,
      );
      const graded = cycleSimulatorOf(analysis, results.scanned, {}).grade(results.tests, detected);
      const responses = ({ tests }) => tests.map((cycles) => cycles.at(-1).response.join(''));
      expect(responses(graded)).toEqual(responses(results));
      expect(detected.filter((at) => graded.firstTest[at] === noTest)).toEqual([]);
    }),
    { seed: 1, numRuns: 40 },
  ));
