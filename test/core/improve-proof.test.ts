import { expect, test } from 'vitest';
import { proveUnchanged } from '../../server/dft/improve/proof';
import { loadTools } from '../../server/service/runtime/assets';
import { soundAnalysis } from '../support/analyse';
import { improved } from '../support/improving';

async function proof(before, after, testPins = {}, shouldStop = () => false) {
  const [old, edited] = await Promise.all([before, after].map((text) => soundAnalysis(text)));
  const { createSolver } = await loadTools();
  const made = proveUnchanged(old.circuit, edited.circuit, testPins, createSolver, shouldStop);
  return made.at ? `${made.outcome} at ${made.at}` : made.outcome;
}

const design = (body) => `module top(input clk, r, a, b, t, output y);\n${body}\nendmodule`;
const flop = (clock, reset, data) =>
  `wire c = ${clock}, s = ${reset}; reg q; assign y = q;
   always @(posedge c or posedge s) if (s) q <= 0; else q <= ${data};`;

test.each([
  ['a clock', flop('clk', 'r', 'a'), flop('clk & ~t', 'r', 'a'), 'the clock of the flop q'],
  ['a reset', flop('clk', 'r', 'a'), flop('clk', 'r | t', 'a'), 'the clear of the flop q'],
  ['data', flop('clk', 'r', 'a'), flop('clk', 'r', 'a ^ t'), 'the next state of the flop q'],
  [
    'a latch',
    'reg q; always @* if (a) q <= b; assign y = q;',
    'reg q; wire e = a | t; always @* if (e) q <= b; assign y = q;',
    'the clock of the latch q',
  ],
  [
    'a black box',
    'wire n; buf (n, a); ram u (.D(n), .Q(y));',
    'wire n; or (n, a, t); ram u (.D(n), .Q(y));',
    'pin D of the black box u',
  ],
  [
    'a three-state driver',
    'bufif1 u (y, a, b);',
    'wire e; or (e, b, t); bufif1 u (y, a, e);',
    'the enable of output 0 of the three-state driver u',
  ],
  ['an X', "assign y = a & 1'bx;", "assign y = (a | t) & 1'bx;", 'the output y'],
])('a change to %s is proved only at the mission value', async (_, before, after, place) => {
  expect(await proof(design(before), design(after), { t: 0 })).toBe('proved');
  expect(await proof(design(before), design(after))).toBe(`differs at ${place}`);
});

test('a buffer after a net that floats is a change', async () => {
  expect(
    await proof(design('bufif1 u (y, a, b);'), design('wire n; bufif1 u (n, a, b); buf (y, n);')),
  ).toBe('differs at the output y');
});

test('an edit in a module is proved for every instance', async () => {
  const text = (gate, second) => `module m(input p, q, output o); ${gate} endmodule
    module top(input a, b, output y, z); m u1 (a, a, y); m u2 (b, ${second}, z); endmodule`;
  const [and, buf] = ['and (o, p, q);', 'buf (o, p);'];
  expect(await proof(text(and, 'b'), text(buf, 'b'))).toBe('proved');
  expect(await proof(text(and, 'a'), text(buf, 'a'))).toBe('differs at the output z');
});

test('a proof that is stopped is no proof', async () => {
  const [before, after] = ['assign y = a ^ b;', 'assign y = (a | b) & ~(a & b);'].map(design);
  expect(await proof(before, after)).toBe('proved');
  expect(await proof(before, after, {}, () => true)).toBe('undecided at the output y');
});

test('a fix is offered with its figures if it is proved, and otherwise refused', async () => {
  const text = 'INPUT(a)\nOUTPUT(y)\nq = DFF(y)\ny = XOR(a, q)\n';
  const controlPoint = (level) => ({
    async propose({ analysis, editorOf, reopen }) {
      const editor = editorOf(analysis);
      const [{ cell }] = analysis.circuit.flops;
      editor.interpose(cell.firstPin, 'or', (own) => [own, editor.input('t')]);
      editor.output('seen', editor.pin(cell.firstPin));
      return { result: await reopen(editor), summary: 'Adds a point.', testPins: { t: level } };
    },
  });
  expect(await improved(text, controlPoint(0))).toMatchObject({
    observationOutputs: ['seen'],
    before: { pins: 2, cells: 2 },
    after: { pins: 4, cells: 4 },
  });
  await expect(improved(text, controlPoint(1))).rejects.toThrow(
    'Nothing was changed, because the rewrite would change the output y.',
  );
});
