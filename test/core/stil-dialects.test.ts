import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { gradeGiven } from '../../server/atpg/flows/given-tests';
import { accessOf } from '../../server/circuit/scan/access';
import { testSetOf } from '../../server/service/formats/common/test-set';
import { testWriters } from '../../server/service/formats/test-writers';
import { patternFileOf } from '../../server/service/operations/pattern-file';
import { analyse, runtime, testsFor } from '../support/analyse';
import { bench, count, s27 } from '../support/circuits';
import { scratch, stuckat, stuckatJson } from '../support/command-line';

const fixture = (name) => fs.readFileSync(`test/fixtures/cases/stil-dialects/${name}`, 'utf8');
const [netlist, plain] = ['d.v', 'plain.stil'].map(fixture);
const rising = await analyse(netlist, { scanEnable: { se: 1 } });

function graded(text, { analysis = rising, files = {}, ...options } = {}) {
  const at = scratch({ 't.stil': text, ...files });
  const given = patternFileOf(at('t.stil'), {}).testsFor(analysis.scan);
  const { results, wrong } = gradeGiven(analysis, given, options, runtime);
  const { tests, faults } = testSetOf(results);
  return {
    tests,
    detected: faults.detected,
    wrong: wrong.map(({ place }) => path.basename(place)),
  };
}

/** The plain file, with each pair of texts exchanged. */
function edited(...pairs) {
  let text = plain;
  for (let at = 0; at < pairs.length; at += 2) {
    expect(text).toContain(pairs[at]);
    text = text.replace(pairs[at], pairs[at + 1]);
  }
  return text;
}

const asPlain = {
  tests: [{ cycles: [{ load: '1', in: '000', out: '1', unload: '1' }] }],
  detected: 13,
  wrong: [],
};
const clock = "'0ns' D; '50ns' D/U; '90ns' D;";
const strobe = "'40ns' L/H/X;";
const lateInput = (time) => fixture('late.stil').replace('95ns', time);

test.each(['plain', 'force-prior', 'window', 'iddq'])('%s.stil holds one test', (name) => {
  expect(graded(fixture(`${name}.stil`))).toEqual(asPlain);
});

test.each([
  ['a clock without an event at 0', [clock, "'50ns' D/U; '90ns' D;"]],
  [
    'long names of events',
    [
      clock,
      "'0ns' ForceDown; '50ns' ForceDown/ForceUp; '90ns' ForceDown;",
      strobe,
      "'40ns' CompareLowWindow/CompareHighWindow/CompareUnknown; '45ns' x;",
    ],
  ],
  ['markers and expectations', [strobe, `'10ns' M; '20ns' R/G/Q; ${strobe}`]],
  ['a driver that is off first', ["'0ns' D/U/N;", "'0ns' Z; '10ns' D/U/N;"]],
  ['other ways to write times', [clock, "'0' D; rise: '.05us' D/U; '@ + 4.0e+01ns' D;"]],
  [
    'times from a Spec',
    [
      'Timing {',
      "Spec s { Category slow { t = '1/10MHz'; half { Min '1ns'; Max 't/2'; } } Category fast { t = '1ns'; } } Selector most { half Max; } Timing {",
      "'50ns'",
      "'half'",
      "'90ns'",
      "'(t - 2 * 5ns)'",
      'PatternExec {',
      'PatternExec { Category slow; Selector most;',
    ],
  ],
  [
    'the chosen of two timings',
    [
      'Timing {',
      'Timing good {',
      'PatternBurst b {',
      'Timing bad { WaveformTable w { } } PatternBurst b {',
      'PatternExec {',
      'PatternExec { Timing good;',
    ],
  ],
  [
    'the chosen of two sets of procedures',
    [
      'Procedures {',
      'Procedures good {',
      'Pattern p {',
      'Procedures bad { cap { } } Pattern p {',
      'PatList',
      'Procedures good; PatList',
    ],
  ],
  [
    'an inherited table',
    [
      'WaveformTable w {',
      'WaveformTable base {',
      '} } } } }',
      '} } } } WaveformTable w { InheritWaveformTable base; } }',
    ],
  ],
  [
    'bursts in bursts',
    [
      'PatList { p; } }',
      'PatList { inner; } } PatternBurst inner { PatList { p { } } } PatternBurst unused { PatList { p; p; } }',
    ],
  ],
  [
    "a tool's own keywords",
    [
      'Signals {',
      'UserKeywords Pins Note; Pins { a 1; } Signals {',
      'Call cap',
      'Note "x"; Call cap',
    ],
  ],
  [
    'statements that move no pin',
    ['Call cap', 'BreakPoint; X tag; Ann {* ; } *} IDDQTestPoint; Call cap'],
  ],
  ['a long wait', ['Call load', 'Loop 1000000 { Loop 1000000 { V { pis = 0000; } } } Call load']],
  ['Stop', ['y = H; } }', 'y = H; } Stop; Call cap { pis = P000; y = L; } }']],
  ['comments among the values', ['pis = P000', 'pis = P /* ; */ \\r2 0 // ;\n0']],
])('%s', (_, pairs) => {
  expect(graded(edited(...pairs))).toEqual(asPlain);
});

test('a loop that pulses gives each of its cycles', () => {
  const loop = 'Loop 3 { Loop 9 { V { pis = 0000; } } Loop 2 { V { pis = P000; } } } Call cap';
  expect(graded(edited('Call cap', loop))).toMatchObject({
    tests: [{ cycles: { length: 7 } }],
    wrong: [],
  });
});

describe('timing', () => {
  test.each(['95ns', '70ns'])(
    'an input that changes at %s is captured as the shift left it',
    (time) => {
      const { tests, wrong } = graded(lateInput(time));
      expect([tests[0].cycles[0].in, wrong]).toEqual(['100', ['t.stil:14:81']]);
    },
  );

  test('an input that changes after the comparison of a cycle without a pulse is not seen in it', () => {
    expect(graded(lateInput('45ns').replace('P000', '0000')).tests[0].cycles[0].in).toBe('100');
  });

  test('an input that changes during the pulse of a falling flop is refused', async () => {
    const analysis = await analyse(netlist.replace('posedge', 'negedge'), {
      scanEnable: { se: 1 },
    });
    expect(graded(plain, { analysis }).wrong).toEqual([]);
    expect(() => graded(lateInput('70ns'), { analysis })).toThrow('a change of a during a pulse');
  });

  test.each([
    ['between the comparison and the clock', lateInput('45ns'), /:14:43: .* a change of a while/],
    ['with the clock', lateInput('50ns'), /:14:43: .* a change of a while/],
    ['after the period', lateInput('120ns'), /outside the period/],
    [
      'a late scan enable',
      fixture('late.stil').replace("se { 01N { '0ns'", "se { 01N { '95ns'"),
      /se is not 1 in this shift/,
    ],
    [
      'a window that is open at the clock',
      edited(strobe, "'40ns' l/h/X; '60ns' X;"),
      /a comparison after the capture clock/,
    ],
    [
      'a window that never closes',
      edited(strobe, "'40ns' l/h/X;"),
      /a comparison after the capture clock/,
    ],
    [
      'two pulses',
      edited(clock, `${clock} '92ns' D/U; '95ns' D;`),
      /the waveform \(D, U, D, U, D\)/,
    ],
    [
      'a clock that is toggled by levels',
      edited('clk = P;', 'clk = 1;', 'clk { 0P', "clk { 1 { '0ns' U; } 0P"),
      /clk resting at 1/,
    ],
    ['an event without a direction', edited('D/U/N', 'A/B/N'), /the waveform \([AB]\)/],
    ['too few events', edited('D/U/N', 'D/U'), /:6:15: This has 2 events for 3 characters/],
    ['a time that is not defined', edited("'50ns'", "'edge'"), /:7:23: .* the time 'edge'/],
    [
      'a burst that starts at a label',
      edited('PatList { p; }', 'PatList { p { Start a; } }'),
      /'Start' in a burst/,
    ],
    [
      'a fixed signal that moves',
      edited('cap { W w;', 'cap { W w; F { a = 1; }'),
      /'a' is given 0, but it is fixed at 1/,
    ],
    ['a procedure twice', edited('  cap {', '  cap { } cap {'), /'cap' is defined twice/],
  ])('what cannot be honoured is refused: %s', (_, text, message) => {
    expect(() => graded(text)).toThrow(message);
  });

  test.each([
    [
      'pulses in turn',
      `"rst" { P { '0ns' D; '45ns' U; '55ns' D; } }`,
      `"rst" { P { '0ns' D; '65ns' U; '75ns' D; } }`,
      'PP000',
      'a pulse of rst after another',
    ],
    [
      'a late reset',
      '"rst" { P',
      `"rst" { 1 { '95ns' U; } P`,
      'P1000',
      'a level of rst that begins late',
    ],
    ['a reset in a shift', '"clk"=P;', '"clk"=P; "rst"=P;', '00000', 'a pulse of rst in a shift'],
  ])('%s', async (_, from, to, inputs, message) => {
    const [design, text] = ['v', 'stil'].map((kind) =>
      fs.readFileSync(`test/fixtures/stil/reset-pulse.${kind}`, 'utf8'),
    );
    const analysis = await analyse(design);
    expect(() => graded(text.replace(from, to).replace('0P000', inputs), { analysis })).toThrow(
      message,
    );
  });
});

describe('Include', () => {
  const [definitions, pattern] = plain.split(/(?=Pattern p)/);

  test('is followed among blocks and in a pattern, and places are those of the included file', () => {
    const files = {
      'x.stil': definitions,
      'cap.stil': 'STIL 1.0;\nCall cap { pis = P000; y = H; }',
    };
    const text = `STIL 1.0; Include "x.stil" IfNeed Timing; ${pattern.replace(/Call cap.*?\}/, 'Include "cap.stil";')}`;
    expect(graded(text, { files })).toEqual(asPlain);
    files['cap.stil'] = files['cap.stil'].replace('H', 'L');
    expect(graded(text, { files }).wrong).toEqual(['cap.stil:2:28']);
  });

  test('a missing or circular one is named', () => {
    const text = fixture('include.stil');
    expect(() => graded(text)).toThrow(/t\.stil:2:1: 'x\.stil' cannot be included.*no such file/);
    expect(() => graded(text, { files: { 'x.stil': 'Include "./t.stil";' } })).toThrow(
      "x.stil:1:1: './t.stil' includes itself",
    );
  });

  test('no output replaces it', () => {
    const at = scratch({
      'd.v': netlist,
      't.stil': fixture('include.stil'),
      'x.stil': 'STIL 1.0;',
    });
    const { stderr } = stuckat(
      'grade',
      at('d.v'),
      '--scan-enable',
      'se=1',
      '--tests',
      at('t.stil'),
      '-o',
      at('x.stil'),
    );
    expect([stderr, fs.readFileSync(at('x.stil'), 'utf8')]).toEqual([
      expect.stringContaining('This would write over'),
      'STIL 1.0;',
    ]);
  });
});

test.each([
  ['a loop', edited('Call cap', 'Loop 99999999999 { V { } } Call cap'), 'This loop is too long'],
  [
    'loops in loops',
    edited('Call cap', 'Loop 1000000 { Loop 1000000 { Call load { si = 1; } } } Call cap'),
  ],
  ['a loop of cycles', edited('Call cap', 'Loop 1000000 { V { pis = P000; } } Call cap')],
  ['a repeat', edited('si = 1;', 'si = \\r99999999999 1;')],
  [
    'groups that double',
    edited(
      'pis =',
      `g0 = 'a'; ${count(60, (at) => `g${at + 1} = 'g${at} + g${at}';`).join(' ')} pis =`,
    ),
  ],
])('%s is refused for size', (_, text, message = 'This is too large to read') => {
  expect(() => graded(text)).toThrow(new RegExp(`t\\.stil:\\d+:\\d+: ${message}`));
});

describe('our own STIL', () => {
  const stilOf = ({ analysis, testSet }) =>
    testWriters.stil({ testSet, access: () => accessOf(analysis.scan, analysis.scanned) });

  test('a launch and a capture each have a call with one vector, under the names that other tools look for', async () => {
    const made = await testsFor(s27, { model: 'transition' });
    const calls = [...stilOf(made).matchAll(/Call "\w+_(launch|capture)" \{ "_pi" = (\w+);/g)];
    expect(calls.map(([, kind, bits]) => `${kind} ${bits.slice(0, 5)} ${bits.length}`)).toEqual(
      made.testSet.tests.flatMap(({ cycles }) => [
        `launch ${cycles[0].in}P 7`,
        `capture ${cycles[1].in}P 7`,
      ]),
    );
  });

  test('long data is wrapped, and a wrong value in it is still placed', async () => {
    const names = count(1100, (at) => `q${at}`);
    const analysis = await analyse(
      bench(
        'a',
        'q1099',
        names.map((name, at) => `${name} = DFF(${names[at - 1] ?? 'a'})`),
      ),
    );
    const cycles = [{ load: '1'.repeat(1100), in: '1', out: '1', unload: '1'.repeat(1100) }];
    const testSet = {
      format: 1,
      model: 'stuck',
      inputs: ['a'],
      outputs: ['q1099'],
      scanCells: names,
      tests: [{ cycles }],
    };
    const text = stilOf({ analysis, testSet });
    expect(text.split(/\s/).filter(({ length }) => length > 1024)).toEqual([]);
    const line = text.split('\n').lastIndexOf(`${'H'.repeat(100)};`) + 1;
    expect(graded(text.replace(/\nHH(H{98};)/, '\nHL$1'), { analysis }).wrong).toEqual([
      `t.stil:${line}:2`,
    ]);
  });

  test('supplies are Supply signals, and take no values', async () => {
    const made = await testsFor(
      'module m(input VPWR, a, VGND, output y); sky130_fd_sc_hd__inv_1 u(.A(a), .Y(y), .VPWR(VPWR), .VGND(VGND)); endmodule',
    );
    const text = stilOf(made);
    expect(text).toMatch(/"VPWR" Supply;\s+"VGND" Supply;[^]*"_pi" = '"a"';/);
    expect(graded(text, made)).toEqual({
      tests: made.testSet.tests,
      detected: made.testSet.faults.detected,
      wrong: [],
    });
  });

  test('the current is measured before the pulse, and only tests that measure it count', async () => {
    const made = await testsFor(s27, { model: 'iddq' });
    const text = stilOf(made);
    expect(text).toMatch(/W "before_pulse";\s+V \{.*\}\s+IddqTestPoint;\s+W "cycle";/);
    expect(graded(text, { analysis: made.analysis, model: 'iddq' })).toEqual({
      tests: made.testSet.tests,
      detected: made.testSet.faults.detected,
      wrong: [],
    });
    const once = text
      .replace('Procedures {', `$& "look" { W "cycle"; V { "_pi" = #######; "_po" = ##; } }`)
      .replace(/(?<=Call "slow_capture"[^]*)Call "slow_capture"/g, 'Call "look"');
    const at = scratch({ 's27.bench': s27, 't.stil': once });
    expect(
      stuckatJson('grade', at('s27.bench'), '--tests', at('t.stil'), '--model', 'iddq').tests,
    ).toEqual(made.testSet.tests.slice(0, 1));
  });
});
