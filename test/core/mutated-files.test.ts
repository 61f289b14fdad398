import fs from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Diagnoser } from '../../server/atpg/diagnosis/diagnoser';
import { gradeGiven } from '../../server/atpg/flows/given-tests';
import { InputError } from '../../server/base/errors';
import { accessOf } from '../../server/circuit/scan/access';
import { readBridges } from '../../server/service/formats/bridge-list';
import { readPlacement } from '../../server/service/formats/def';
import { readFailureLog } from '../../server/service/formats/failure-log';
import { readFaultList } from '../../server/service/formats/fault-list-reader';
import { PartFile } from '../../server/service/formats/part-file';
import { PatternFile } from '../../server/service/formats/pattern-readers/reading';
import { PlanFile } from '../../server/service/formats/plan-file';
import { PackageFile, packageText } from '../../server/service/formats/test-package';
import { testWriters } from '../../server/service/formats/test-writers';
import { readProject } from '../../server/service/options/project-file';
import { digest, partTextOf } from '../../server/service/runtime/cluster/parts';
import { atpg, runtime, testsFor } from '../support/analyse';
import { s27 } from '../support/circuits';
import { behind, reused } from '../support/modules';

const { analysis, results, testSet } = await testsFor(s27);
const atSpeed = await testsFor(s27, { model: 'transition' });
const written = (format, made = testSet) =>
  testWriters[format]({ testSet: made, access: () => accessOf(analysis.scan, analysis.scanned) });
const fixture = (name) => fs.readFileSync(`test/fixtures/cases/${name}`, 'utf8');
const diagnoser = new Diagnoser(analysis, results, runtime);
const modules = await reused(behind('assign y = m;', 1, 1));
const [kind] = modules.kinds;

function readTests(source) {
  const file = new PatternFile(source, (path) => ({ path, text: source.text }));
  const given = file.testsFor(analysis.scan);
  expect(file.setup.hold).toBeTypeOf('object');
  return gradeGiven(analysis, given, {}, runtime);
}

const readers = {
  'tests.stil': [written('stil'), readTests],
  'at-speed.stil': [written('stil', atSpeed.testSet).replace(/"pattern 1"[^]*/, '}'), readTests],
  'tests.csv': [written('csv'), readTests],
  'tests.test': [written('test'), readTests],
  'tests.pat': [
    'G3 G2 G1 G0 |\nG7 G6 G5 |\nG17\nBASIC_SCAN\n_num_of_pattern_1\n_pattern_1 0000 |  | 110 |  | 0 |  | 110\n',
    readTests,
  ],
  'tests.json': [
    JSON.stringify({ ...testSet, size: undefined, modules: undefined, codes: undefined }),
    readTests,
  ],
  'lines.log': ['0 G17 # once\n1 G5 cycle 0\n2 row 1 chain 0 3f\n2 chain 0\n', readLog],
  'testbench.log': [
    '# FAIL flush scan_out_0 cycle 3: expected 0, got 1\n# FAIL test 0 G17 cycle 0: expected 0, got 1\nFATAL: Stopped after 2 wrong bits.\n',
    readLog,
  ],
  'table.log': ['Lot 7\ntest,signal,cycle\n0,G17,0\n"1","G5",0\n', readLog],
  'placed.def': [fixture('def-extension/ext.def'), (source) => readPlacement(source)('q_reg[1]')],
  'some.faults': [
    'sa0 DS G17 # seen\nG11->G17 /1\nG8 sa0 sa1\n',
    (source) => readFaultList(source, analysis.faults, 'stuck'),
  ],
  'bridges.txt': [
    'G8 G9 and\nG9,G17 # near\n',
    (source) => readBridges(source, new Map(['G8', 'G9', 'G17'].map((net, at) => [net, at]))),
  ],
  'plan.json': [
    '{"format":1,"style":"mux","chains":[{"scanIn":"in","scanOut":"out","cells":["G7","G5"]}]}',
    (source) => new PlanFile(source).checkAgainst(analysis.scan),
  ],
  'unit.package.json': [
    packageText(modules.kinds[0].package),
    (source) => new PackageFile(source).packageFor(kind),
  ],
  'part.json': [
    partTextOf({ fingerprint: 'f', options: {} }, (await atpg(s27)).results),
    (source) => new PartFile(source, digest),
  ],
  'stuckat.json': [
    '{"format":1,"netlists":["a.v"],"liberty":["c.lib"],"top":"a","hold":{"rst":0},"scan":"full"}',
    (source) => readProject(source, (name) => `/${name}`),
  ],
};

function readLog(source) {
  return diagnoser.diagnose((context) => readFailureLog(source, context));
}

const strangers = [
  ...'{}[]();:,=+-*/\\#%\'"!@ \t\n\0é'.split(''),
  ...'0 -1 1.5 1e999 99999999999 null true [] {} "" "constructor" constructor __proto__ \\r9 /* {* END Shift V Loop Include Stop cycle FAIL PASS'.split(
    ' ',
  ),
];
const edits = fc.array(
  fc.record({
    kind: fc.constantFrom('drop', 'add', 'replace', 'borrow', 'repeat', 'drop a run', 'cut'),
    at: fc.noBias(fc.nat()),
    from: fc.noBias(fc.nat()),
    stranger: fc.constantFrom(...strangers),
  }),
  { minLength: 1, maxLength: 3 },
);

/** Whole words and strings are changed, so that much of the text still gets past the syntax. */
function mutated(text, changes) {
  const tokens = text.match(/("[^"\n]*"|\w+|\S)\s*/g);
  for (const { kind, stranger, ...places } of changes) {
    const [at, from] = [places.at, places.from].map((place) => place % (tokens.length || 1));
    if (kind === 'add') tokens.splice(at, 0, stranger);
    else if (kind === 'repeat') tokens.splice(at, 0, ...tokens.slice(at, at + (from % 8) + 1));
    else if (kind === 'replace' || kind === 'borrow')
      tokens[at] = kind === 'borrow' ? tokens[from] : `${stranger} `;
    else tokens.splice(at, { drop: 1, 'drop a run': from % 8, cut: Infinity }[kind]);
  }
  return tokens.join('');
}

test.each(Object.keys(readers))('a mutated %s is read, or refused at a place', (path) => {
  const [text, read] = readers[path];
  read({ path, text });
  const outcomes = new Set();
  fc.assert(
    fc.property(edits, (changes) => {
      try {
        read({ path, text: mutated(text, changes) });
        outcomes.add('read');
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        expect(error.message).toMatch(/^[^\n]+?:[1-9]\d*:[1-9]\d*: /);
        outcomes.add('refused');
      }
    }),
    { seed: 16, numRuns: process.env.STUCKAT_THOROUGH ? 20_000 : 300 },
  );
  expect(outcomes).toContain('refused');
});
