import fs from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { templateOf } from '../../server/circuit/template';
import { readLiberty } from '../../server/netlist/library/liberty';

const samples = [
  'cells.lib',
  'banks.lib',
  'cases/liberty-state-forms/k.lib',
  'cases/multibit-flop/odd.lib',
]
  .map((file) => fs.readFileSync(`test/fixtures/${file}`, 'utf8'))
  .map((text) => text.match(/\w+|\s+|[^]/g));
const strangers = [
  ...'(){}[]:;,"\\\'!/-~\n\0',
  ...'/* // -1 1e9 99999999999 NaN __proto__ constructor include_file(x) ff_bank bus bundle'.split(
    ' ',
  ),
];

/** Each step deletes, repeats or replaces one token. */
function mutated(tokens, steps) {
  const result = [...tokens];
  for (const [kind, place, choice] of steps) {
    const at = place % result.length;
    const other =
      kind === 0
        ? ''
        : kind === 1
          ? strangers[choice % strangers.length]
          : tokens[choice % tokens.length];
    result[at] = kind === 3 ? result[at] + other : other;
  }
  return result.join('');
}

/** Reads every cell as far as the circuit would, and gives what each turned out to be. */
function kindsIn(text, readInclude) {
  const { error, cellNames, find } = readLiberty({ path: 'kit.lib', text }, readInclude);
  if (error) expect(error.offset).toBeLessThanOrEqual(error.source.text.length);
  const cells = cellNames.map(find);
  for (const type of cells.flatMap(({ type }) => type?.parts ?? type ?? [])) {
    const { inputs } = templateOf(type);
    expect(inputs.flat().every((node) => node < inputs.length && ~node < type.pins.length)).toBe(
      true,
    );
  }
  return error ? [error.message] : cells.map(({ kind, reason }) => reason ?? kind);
}

test('a damaged Liberty file gives cells, black boxes or a located error', () => {
  const step = fc.tuple(fc.nat(3), fc.nat(9999), fc.nat(9999));
  const outcomes = new Set();
  fc.assert(
    fc.property(
      fc.constantFrom(...samples),
      fc.array(step, { minLength: 1, maxLength: 3 }),
      (tokens, steps) => {
        for (const kind of kindsIn(mutated(tokens, steps))) outcomes.add(kind);
      },
    ),
    { seed: 16, numRuns: 600 },
  );
  expect(outcomes.size).toBeGreaterThan(30);
});

const chain = Array.from(
  { length: 60 },
  (_, at) => `pin (P${at}) { function : "P${at + 1} P${at + 1}"; }`,
);

test.each([
  [
    'ff_bank (S, N, 999999999) { clocked_on : A; next_state : A; } pin (Y) { function : "S[0]"; }',
    'more than 128 bits',
  ],
  ['type (t) { bit_from : 0; bit_to : 4000000000; } bus (B) { bus_type : t; }', 'too many'],
  [chain.join(' '), 'nest too deeply'],
  [`pin (Y) { function : "${'('.repeat(100_000)}"; }`, 'cannot be read'],
  [`pin (Y) { function : "A${"'".repeat(100_000)}"; }`, 'logic'],
])('a cell of absurd size is answered (%#)', (body, outcome) => {
  const [kind] = kindsIn(`library (k) { cell (C) { pin (A) { direction : input; } ${body} } }`);
  expect(kind).toContain(outcome);
});

test('includes that double at each level end at a limit', () => {
  const twice = (level) => `include_file (${level}); include_file (${level});`;
  const readInclude = (name) => ({ path: name, text: name < 40 ? twice(Number(name) + 1) : '' });
  expect(kindsIn(`library (k) { ${twice(0)} }`, readInclude)[0]).toContain(
    'may include 5000 files',
  );
});
