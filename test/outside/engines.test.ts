import { expect, test } from 'vitest';
import { methodNames } from '../../server/atpg/classical/engine';
import { output, scratch, stuckatJson } from '../support/command-line';
import { explain } from '../support/engines';
import { atpg } from '../support/analyse';
import { unpacked } from './real-files';
import { referenceOf } from './reference';
import { benchPath, shared } from './shared';

const circuits = ['c432', 'c880', 'c1908', 'c3540'];
const alone = (engine, name) =>
  stuckatJson('explain', benchPath(name), '--compare', '--engine', engine, '--time-limit', '300')
    .engines[0];

test.each(['socrates', 'recursive', 'sat'])(
  '%s decides every class of the benchmarks by itself',
  (engine) => {
    for (const name of circuits) {
      expect(alone(engine, name), name).toMatchObject({
        aborted: 0,
        untried: 0,
        untestable: referenceOf(name).redundant_classes,
      });
    }
  },
);

test("FAN by itself aborts no more than Atalanta's 5 classes there", () => {
  const rows = circuits.map((name) => alone('fan', name));
  expect(rows.map(({ detected }) => detected)).toEqual(
    circuits.map(referenceOf).map(({ classes, redundant_classes }) => classes - redundant_classes),
  );
  expect(rows.reduce((sum, { aborted }) => sum + aborted, 0)).toBeLessThanOrEqual(5);
});

test('the grader accepts the tests and the proofs of an engine', () => {
  const file = scratch()('tests.json');
  const { classes } = stuckatJson('atpg', benchPath('c432'), '--engine', 'recursive', '-o', file);
  output(process.execPath, [shared('tools/grade.mjs'), benchPath('c432'), file]);
  expect(classes).toMatchObject({ untestable: referenceOf('c432').redundant_classes, aborted: 0 });
});

test('on a netlist with gated clocks and unknown values, no engine contradicts the default one', async () => {
  const text = unpacked('generated/hazards_yosys_noexpr_noattr.v');
  const { verdicts } = await atpg(text);
  for (const [index, [name, verdict]] of verdicts.filter((_, fault) => fault % 3 === 0).entries()) {
    const engine = methodNames[index % methodNames.length];
    const found = await explain(text, name, engine);
    const allowed = engine === 'matrix' || engine === 'paths' ? [verdict, 'aborted'] : [verdict];
    expect(allowed, `${engine} ${name}`).toContain(found.verdict);
    expect(
      found
        .schematic()
        .parts.some(
          ({ shape, outputs }) => shape === 'fault' || outputs[0]?.fault || outputs[1]?.fault,
        ),
      name,
    ).toBe(true);
  }
});
