import fs from 'node:fs';
import { expect, test } from 'vitest';
import { scratch, stuckatJson } from '../support/command-line';
import { libraries, real, unpacked } from './real-files';
import { benchPath, shared } from './shared';
import { abc, readLibrary, toAiger } from './tools';

const improve = (fix, ...args) => stuckatJson('improve', '--fix', fix, '--effort', 'fast', ...args);

test.each('c432 c1908 c2670 c3540 c5315 c7552 s9234'.split(' '))(
  '%s loses every redundant fault, and ABC proves it equivalent',
  (name) => {
    const at = scratch();
    const { before, after } = improve('redundancy', benchPath(name), '-o', at('new.bench'));
    expect(before.redundantFaults).toBeGreaterThan(0);
    expect([after.redundantFaults, after.faults.aborted]).toEqual([0, 0]);
    expect(abc(at, `cec ${benchPath(name)} new.bench`)).toContain('Networks are equivalent');
  },
);

test.each([
  ['blocking-gates', 'c432', []],
  ['hazards', 's641', []],
  ['resynthesis', 's444', ['--style', 'kfdd']],
])('ABC proves %s on %s equivalent at the mission values', (fix, name, options) => {
  const at = scratch();
  const { changed, testPins } = improve(fix, benchPath(name), ...options, '-o', at('new.bench'));
  const tied = fs
    .readFileSync(at('new.bench'), 'utf8')
    .replace(/^INPUT\((test_\w+)\)/gm, (_, pin) => `${pin} = ${testPins[pin] ? 'vdd' : 'gnd'}`);
  fs.writeFileSync(at('tied.bench'), tied);
  expect(changed).toBe(true);
  expect(abc(at, `cec ${benchPath(name)} tied.bench`)).toContain('Networks are equivalent');
});

test.each([
  ['primitives', shared('data/iscas-verilog/c432.v'), 'c432'],
  ['library cells', real('verilog/openroad_nangate45_gcd.v'), 'gcd', libraries.nangate45],
])(
  'Yosys reads %s without their redundancy, and ABC proves them equivalent',
  (_, file, top, library) => {
    const at = scratch(library ? { 'kit.lib': unpacked(library) } : {});
    const kit = library ? ['--liberty', at('kit.lib')] : [];
    const { before, after } = improve('redundancy', file, ...kit, '-o', at('new.v'));
    expect([before.redundantFaults > 0, after.redundantFaults]).toEqual([true, 0]);
    for (const [name, source] of Object.entries({ old: file, new: 'new.v' }))
      toAiger(at, `${library ? `${readLibrary}; ` : ''}read_verilog ${source}`, top, name);
    expect(abc(at, `${library ? 'dsec' : 'cec'} old.aig new.aig`)).toContain(
      'Networks are equivalent',
    );
  },
);
