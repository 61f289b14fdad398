// STUCKAT_MODULES=COUNT or COUNT@SEED chooses the random designs.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { simulatorOf } from '../support/analyse';
import { count } from '../support/circuits';
import { scratch } from '../support/command-line';
import { inputCount, StructureGenerator } from './structure-generator';
import { simulate } from './tools';

const [designCount, seed = 1] = (process.env.STUCKAT_MODULES ?? '300').split('@').map(Number);
const patterns = count(2 ** inputCount, (value) => value.toString(2).padStart(inputCount, '0'));

/** By design and then by pattern, what Icarus Verilog gives at `y`. */
function icarusOutputs(designs) {
  const bench = `module bench; reg [${inputCount - 1}:0] in; integer at;
${designs.map(({ name, width }) => `wire [${width - 1}:0] ${name}_y; ${name} ${name}_chip (in[5], in[4], in[3:2], in[1:0], ${name}_y);`).join('\n')}
initial for (at = 0; at < ${patterns.length}; at = at + 1) begin
in = at; #1;
${designs.map(({ name }) => `$write("%b ", ${name}_y);`).join('\n')}
$display;
end endmodule`;
  const at = scratch({ 'all.v': designs.map(({ text }) => text).join('') + bench });
  const { stdout } = simulate(at, ['all.v'], ['-g2005', '-gstrict-expr-width', '-s', 'bench']);
  const rows = stdout
    .trim()
    .split('\n')
    .map((line) => line.toUpperCase().replaceAll('Z', 'X').split(' '));
  return designs.map((_, design) => rows.map((row) => row[design]));
}

test('random structural Verilog is read as Icarus Verilog reads it', async () => {
  const choices = fc.sample(fc.infiniteStream(fc.noBias(fc.nat())), { seed, numRuns: designCount });
  const designs = choices.map((stream, index) => {
    const name = `d${index}`;
    const generator = new StructureGenerator(name, (limit) => stream.next().value % limit);
    return { name, ...generator.design(), mayBeUnknown: generator.mayBeUnknown };
  });
  let [known, knownToBoth] = [0, 0];
  for (let first = 0; first < designs.length; first += 75) {
    const batch = designs.slice(first, first + 75);
    const expected = icarusOutputs(batch);
    for (const [index, { text, mayBeUnknown }] of batch.entries()) {
      const ours = await simulatorOf(text).catch((error) => expect.fail(`${error}\n${text}`));
      const wrong = patterns.findIndex((pattern, at) =>
        [...ours(pattern)].some((bit, place) => {
          const theirs = expected[index][at][place];
          known += Number(theirs !== 'X');
          knownToBoth += Number(theirs !== 'X' && bit !== 'X');
          return bit !== theirs && !(bit === 'X' && mayBeUnknown);
        }),
      );
      if (wrong >= 0)
        expect
          .soft(ours(patterns[wrong]), `${patterns[wrong]}\n${text}`)
          .toBe(expected[index][wrong]);
    }
  }
  expect(knownToBoth / known).toBeGreaterThan(0.995);
});
