import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { s27 } from '../support/circuits';
import { program, run, scratch } from '../support/command-line';

const inputs = {
  's27.bench': s27,
  'top.v': '`include "inner.v"\nmodule top (input a, output y); inner u (a, y); endmodule\n',
  'inner.v': 'module inner (input a, output y); my_not g (.A(a), .Y(y)); endmodule\n',
  'cells.v': 'module my_not (input A, output Y); not (Y, A); endmodule\n',
  'stuckat.json': '{ "format": 1, "netlists": ["top.v"], "liberty": ["cells.v"] }',
};

const made = {};

/** A folder of inputs, with a link, tests and a plan. */
function folder() {
  const at = scratch({ ...inputs, ...made });
  const call = (words) => run(process.execPath, [program, ...words.split(' ')], { cwd: at() });
  const read = (name) => fs.readFileSync(at(name), 'utf8');
  fs.symlinkSync('top.v', at('link.v'));
  for (const [name, command] of Object.entries({ 'tests.json': 'atpg', 'plan.json': 'scan' }))
    made[name] ??= call(`${command} s27.bench -o ${name}`) && read(name);
  return { at, call, texts: () => fs.readdirSync(at()).map(read) };
}

describe('an output', () => {
  test.each([
    'atpg -o top.v',
    'atpg top.v -o link.v',
    'atpg -o inner.v',
    'atpg -o cells.v',
    'atpg -o stuckat.json',
    'convert -o cells.v',
    'bist --testbench link.v',
    'diagnose s27.bench --tests tests.json --dictionary full -o tests.json',
    'scan s27.bench --tests tests.json -o tests.json',
    'atpg s27.bench --scan plan.json -o plan.json',
    'atpg s27.bench --scan plan.json --effort max -o ./plan.json',
  ])('may not replace what the run reads: %s', (words) => {
    const { call, texts } = folder();
    const before = texts();
    expect(call(words)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/This would write over .* the run reads/),
    });
    expect(texts()).toEqual(before);
  });

  test.each([
    'scan s27.bench -o s27.bench',
    'scan s27.bench --scan plan.json --chains 2 -o plan.json',
    'grade s27.bench --tests tests.json --top-up -o tests.json',
  ])('may be a rewrite that is asked for: %s', (words) => {
    const own = folder();
    const before = own.texts();
    expect(own.call(words).status).toBe(0);
    expect(own.texts()).not.toEqual(before);
  });

  test('that is write-protected is refused', () => {
    const { at, call } = folder();
    fs.writeFileSync(at('locked.json'), 'old', { mode: 0o444 });
    expect(call('atpg s27.bench -o locked.json').stderr).toContain('permission is denied');
    expect(fs.readFileSync(at('locked.json'), 'utf8')).toBe('old');
  });

  test('that cannot hold the tests of the model is named before the run', () => {
    const { at, call } = folder();
    expect(call('atpg s27.bench --model transition -o t.json -o t.test')).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/^t\.test: Atalanta's format cannot hold transition tests/),
    });
    expect(fs.existsSync(at('t.json'))).toBe(false);
    expect(call('atpg s27.bench --model transition --launch shift -o t.test').status).toBe(0);
  });

  test.runIf(fs.existsSync('/dev/full'))(
    'that fails in the writing costs neither the others nor the report',
    () => {
      const { at, call } = folder();
      fs.symlinkSync('/dev/full', at('full.csv'));
      expect(call('atpg s27.bench -o full.csv -o t.json')).toMatchObject({
        status: 1,
        stdout: expect.stringContaining('Test coverage'),
        stderr: expect.stringContaining('full.csv: Cannot write this file: the disk is full'),
      });
      expect(JSON.parse(fs.readFileSync(at('t.json'), 'utf8')).faults.detected).toBe(52);
    },
  );
});

describe('a failure log', () => {
  const diagnosed = (log) => {
    const { at, call } = folder();
    fs.writeFileSync(at('log'), log);
    return call('diagnose s27.bench --tests tests.json --failures log');
  };

  test.each(['# KERNEL: ', '# ', '[120 ns] ', '120 '])('is read behind the prefix %j', (prefix) => {
    const log = `Loading work.tb\n${prefix}FAIL test 0 G17 cycle 0: expected 0, got 1\nFATAL: tb.v:80: 1 wrong bits.\n`;
    expect(diagnosed(log)).toMatchObject({ status: 0, stdout: diagnosed('0 G17\n').stdout });
  });

  test.each([
    ['ERROR: tb.v:1: Unable to open input file.', 1],
    ['VCD info: dumpfile opened\nFATAL: tb.v:80: 3 wrong bits.\n  Time: 4500 Scope: tb', 2],
    ['0 G17\nERROR 1 G17', 2],
    ['part 1: PASS\npart 2: failed', 2],
    ['# ** Fatal: 3 wrong bits.', 1],
    ['VCD info: dumpfile opened', 1],
  ])('that tells no result is refused: %j', (log, line) => {
    expect(diagnosed(log)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(`log:${line}:1: `),
    });
  });

  test('says that the chip passed behind a prefix too', () => {
    expect(diagnosed('# KERNEL: PASS\n# Errors: 0\n').stdout).toContain('the chip passed');
  });
});
