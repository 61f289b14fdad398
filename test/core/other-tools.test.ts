import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Diagnoser } from '../../server/atpg/diagnosis/diagnoser';
import { gradeGiven } from '../../server/atpg/flows/given-tests';
import { accessOf } from '../../server/circuit/scan/access';
import { bsdlNamesOf } from '../../server/service/formats/bsdl-names';
import { testSetOf } from '../../server/service/formats/common/test-set';
import { readPlacement } from '../../server/service/formats/def';
import { readFailureLog } from '../../server/service/formats/failure-log';
import { verilogText } from '../../server/service/formats/netlists/verilog-writer';
import { PatternFile } from '../../server/service/formats/pattern-readers/reading';
import { testWriters } from '../../server/service/formats/test-writers';
import { analyse, runtime, testsFor } from '../support/analyse';
import { bench } from '../support/circuits';
import { output, program, scratch, stuckat } from '../support/command-line';

const fixture = (name) => fs.readFileSync(`test/fixtures/cases/${name}`, 'utf8');
const ordinary = (name) => fixture(`ordinary-files-refused/${name}`);
const counter = await analyse(ordinary('counter.bench'));

const graded = (text, path = 't.csv', analysis = counter) =>
  gradeGiven(analysis, new PatternFile({ path, text }).testsFor(analysis.scan), {}, runtime);
const testsIn = (...args) => {
  const { results, wrong } = graded(...args);
  expect(wrong).toEqual([]);
  return testSetOf(results).tests;
};

describe('a table of tests', () => {
  const { tests } = JSON.parse(ordinary('t.json'));
  const plain = ordinary('comment.csv').replace(/^#.*\n/gm, '');

  test.each(['comment.csv', 'remarks.csv', 'upper.csv'])('%s', (name) => {
    expect(testsIn(ordinary(name))).toEqual(tests);
  });

  test.each([
    ['a title', `Tests of the counter,,\nenable,on\n\n${plain}`],
    [
      'semicolons under a title with commas',
      `Lot 7, wafer 2, die 9\n${plain.replaceAll(',', ';')}`,
    ],
    ['tabs', plain.replaceAll(',', '\t')],
    ['quotes', plain.replace(/[^,\n]+/g, '"$&"')],
    ['a remark of two lines', ordinary('remarks.csv').replace('checked', '"a, ""b""\n0,1"')],
    ['bits as decimals', plain.replace(/,([01])\b/g, ',$1.0')],
    [
      'comments between rows, the header again and a total',
      `${plain.replace('\n3,', `\n# half\n${plain.split('\n')[0]}\n3,`)}Total${','.repeat(15)}\n`,
    ],
  ])('with %s, under any name', (_, text) => {
    expect([testsIn(text), testsIn(text, 't.txt')]).toEqual([tests, tests]);
  });

  test('an empty cell at the edge is a cell between tabs too', () => {
    const read = testsIn(ordinary('blank-edge.tsv'), 't.tsv');
    expect(read).toEqual(testsIn(ordinary('blank-edge.csv')));
    expect(read.map(({ cycles: [cycle] }) => cycle.in + cycle.load)).toEqual(['X10000', '10111X']);
  });

  test('the columns test and cycle join and order rows, even with merged cells', () => {
    const read = testsIn('test,cycle,enable,clear\n0,1,1,0\n,0,0,1\n1,0,1,1\n');
    expect(read.map(({ cycles }) => cycles.map((cycle) => cycle.in))).toEqual([
      ['01', '10'],
      ['11'],
    ]);
  });

  test('a column of bits under an unknown name is not passed over', () => {
    expect(() => graded('enable,claer\n0,1\n')).toThrow(
      /t\.csv:1:8: .*'claer'\. Remove this column/,
    );
  });

  test("a spreadsheet's error is no comment", () => {
    expect(() => graded(plain.replace('\n1,', '\n#N/A,'))).toThrow(
      "t.csv:3:1: '#N/A' is no number",
    );
  });

  test('names that differ only by case stay apart', async () => {
    const analysis = await analyse(bench('ab AB', 'y', 'y = AND(ab, AB)'));
    expect(testsIn('AB,ab,Y\n0,1,0\n', 't.csv', analysis)[0].cycles[0].in).toBe('10');
    expect(() => graded('Ab,ab\n0,1\n', 't.csv', analysis)).toThrow("'Ab'");
  });

  test.each([
    fixture('csv-input-named-test/t.csv'),
    'test,a,y\n0,1,0\n1,0,0\n1,1,1\n',
    'test,test,a\n7,0,1\n8,1,0\n9,1,1\n',
  ])('an input may be named test: %j', async (text) => {
    const read = testsIn(text, 't.csv', await analyse(fixture('csv-input-named-test/c.bench')));
    expect(read.map(({ cycles: [cycle] }) => cycle.in)).toEqual(['01', '10', '11']);
  });
});

describe('a failure log', () => {
  const diagnoser = new Diagnoser(counter, graded(ordinary('t.json'), 't.json').results, runtime);
  const diagnosed = (text) =>
    diagnoser.diagnose((context) => readFailureLog({ path: 'log', text }, context));
  const ours = 'FAIL test 0 carry cycle 0: expected 0, got 1';

  test.each([
    ...['comment.log', 'header.log', 'quoted.log'].map(ordinary),
    '0;CARRY;;\n;;;\n',
    '0E+00,carry',
    'VCD info: dumpfile opened\n0 carry\ntb.v:9: $finish called at 5',
    'Failure log\n\nPin\tPattern\tRemarks\ncarry\t0\tfailed twice\n',
    'test,signal,cycle,result\n0,carry,0,FAIL\n1,q0,0,PASS\n',
    'test;signal;expected;got\n0;carry;0;1\n1;q0;1;1\n',
    `tb.v:80:${ours}`,
    `[120]${ours}`,
    `\x1b[31m${ours}\x1b[0m`,
    `2026-01-02 10:00:00 loading\n2026-01-02 10:00:01 ${ours}\n2026-01-02 10:00:02 done`,
    `"${ours}"`,
    ours.replaceAll(' ', ';'),
    '0 carry\nPASS',
  ])('%j names one wrong bit', (log) => {
    expect(diagnosed(log).failures).toEqual(['0 carry']);
  });

  test.each([
    ' \n',
    ',,\n',
    '"PASS",,',
    '10:00:01 PASS',
    '# PASS\n# Errors: 0, Warnings: 2',
    'PASS\n0 errors',
    'Loading error_log.v\nTest passed.',
    'test,signal,result\n0,q0,pass',
  ])('%j says that the chip passed', (log) => {
    expect(diagnosed(log).outcome).toBe('passed');
  });

  test.each([
    '# Loading work.tb\n# run -all\n',
    '# KERNEL: 0 carry',
    'test,signal\n',
    'The chip did not PASS',
    'Waiting for PASS',
    '2 failed, 4 passed',
    '0 PASS\n1 FAIL',
    'PASS\nmismatch at carry',
    'PASS\n# Errors: 2',
    'PASS\n0 cary',
    '0 carry\nq0 1',
    '0,carry\n#N/A,q0',
    'test,signal\n0,carry\n#REF!,q0',
  ])('%j is refused', (log) => {
    expect(() => diagnosed(log)).toThrow(/^log:\d:\d+: /);
  });
});

describe('DEF', () => {
  const [plain, extended] = ['plain', 'ext'].map((name) => fixture(`def-extension/${name}.def`));
  const placesIn = (text, cells = ['q_reg[0]', 'q_reg[1]']) =>
    cells.map(readPlacement({ path: 'p.def', text }));
  const before = (text) => plain.replace('COMPONENTS', `${text}\n$&`);

  test.each([
    ['nothing more', plain],
    ['an extension', extended],
    [
      'an extension with statements of its own',
      before('BEGINEXT "ENDEXT" COMPONENTS 1 ; # 5" ENDEXT'),
    ],
    ['a history', before('HISTORY a 5" wafer #2 ;')],
    [
      'property definitions',
      before(
        'PROPERTYDEFINITIONS\n COMPONENT note STRING "a ; \\" \nCOMPONENTS 1 ;" ;\nEND PROPERTYDEFINITIONS',
      ),
    ],
    [
      'comments and properties',
      plain.replace(
        '+ SOURCE',
        '# + FIXED ( 9 9 ) N ;\n + PROPERTY note "+ FIXED ( 9 9 ) N ; #" $&',
      ),
    ],
    ['other bus marks', plain.replace('"[]"', '"()"').replace(/\\\[(.)\\\]/g, '($1)')],
    [
      'small letters and no blanks',
      plain.replace('FIXED ( 100 -5 )', 'fixed (1e2 -5.0)').replace('N ;', 'N;'),
    ],
    ['other units', plain.replace('1000', '2000').replace('100 -5', '200 -10')],
  ])('with %s', (_, text) => {
    expect(placesIn(text)).toEqual([
      [0, 0],
      [0.1, -0.005],
    ]);
  });

  test('a name goes by its divider and its escapes', () => {
    const names = ['u|f', 'u.f', 'u\\|f', 'a#\\;b'];
    const text = `DIVIDERCHAR "|" ; COMPONENTS 4 ; ${names.map((name, at) => `- ${name} dff + PLACED ( ${at} 0 ) N ;`).join('\n')} END COMPONENTS`;
    expect(placesIn(text, ['u/f', 'u.f', 'u|f', 'a#;b']).map(([x]) => x)).toEqual([0, 1, 2, 3]);
  });

  test.each([
    ['MICRONS 1000', 'MICRONS many', 'p.def:5:1: Units are given as'],
    ['N ;', 'N', "p.def:8:1: The component 'q_reg\\[0\\]' does not end"],
    ['1000 ;', '1000', 'p.def:5:1: This statement does not end'],
    ['[1', '[0', 'is listed twice'],
    ['DESIGN d ;', 'BEGINEXT "x"', 'p.def:4:1: This BEGINEXT has no end'],
  ])('%s as %s is refused', (from, to, message) => {
    expect(() => placesIn(plain.replace(from, to))).toThrow(message);
  });
});

describe('names', () => {
  test('BSDL gets no reserved word, and says which port each new name is', () => {
    const at = scratch({ 'words.v': fixture('bsdl-reserved-words/words.v') });
    output(process.execPath, [
      program,
      'scan',
      at('words.v'),
      '--test-port',
      '-o',
      at('chip.v'),
      '-o',
      at('chip.bsdl'),
    ]);
    const text = fs.readFileSync(at('chip.bsdl'), 'utf8');
    for (const word of ['sample', 'low', 'sll', 'po']) {
      expect(text).toContain(`-- ${word}_1 is the port ${word}\n`);
      expect(text).toContain(`    ${word}_1 : `);
    }
  });

  test('BSDL names are legal, distinct in any case, and kept where they can be', () => {
    const wanted = 'a$ a A _a__b_ 7 é Low low_1 BC_4 bc Bc STD_1149_1_2001 Unpackaged'.split(' ');
    expect(bsdlNamesOf(wanted).join(' ')).toBe(
      'a_1 a A_2 a_b p7 p Low_2 low_1 BC_4_1 bc Bc_100 pSTD_1149_1_2001 Unpackaged_1',
    );
  });

  test('the testbench, STIL and VCD name ports as the netlist writer does', async () => {
    const { analysis, testSet } = await testsFor(fixture('testbench-non-ascii/c.bench'));
    const written = (format) =>
      testWriters[format]({ testSet, access: () => accessOf(analysis.scan, analysis.scanned) });
    expect(verilogText(analysis.circuit)).toContain('input _;\n  input __1;');
    expect(written('v')).toContain('._(pins[0]),\n    .__1(pins[1])');
    expect(written('vcd')).toMatch(/ _ \$end\n.* __1 \$end/);
    expect(written('stil')).toContain('"_" In;\n  "__1" In;');
    expect(testsIn(written('stil'), 't.stil', analysis)).toEqual(testSet.tests);
  });
});

test('SARIF explains each rule, and says how it counts columns', () => {
  const at = scratch({ 'c.bench': bench('a{0}', 'y', 'y = NOT(b{0})') });
  const { $schema, runs } = JSON.parse(stuckat('lint', at('c.bench'), '--sarif').stdout);
  const [{ tool, columnKind, results }] = runs;
  expect([$schema, columnKind]).toEqual([
    expect.stringMatching(/sarif-schema-2\.1\.0\.json$/),
    'utf16CodeUnits',
  ]);
  for (const { shortDescription, fullDescription, help } of tool.driver.rules) {
    expect(help.markdown).not.toBe(shortDescription.text);
    expect(fullDescription.text).toMatch(/^[^_].*[.:]$/);
    expect(help.text).toContain(fullDescription.text);
  }
  expect(results.map(({ message }) => message.text).join()).toContain('b{{0}}');
});

test("the notices say where elkjs's source is, and hold AssemblyScript's own", () => {
  const notices = fs.readFileSync('dist/third-party-notices.txt', 'utf8');
  expect(notices).toMatch(
    /source code is available under the Eclipse Public License 2.0 from \S+\/elkjs/,
  );
  expect(notices).toContain(fs.readFileSync('node_modules/assemblyscript/NOTICE', 'utf8'));
});
