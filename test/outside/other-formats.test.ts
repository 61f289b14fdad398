// What ABC and Yosys write is read as they mean it.
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { scratch, stuckat, stuckatJson } from '../support/command-line';
import { libraries, real, unpacked } from './real-files';
import { benchPath, shared } from './shared';
import { abc, readLibrary, simulate, toAiger, yosys } from './tools';

const equivalent = 'Networks are equivalent';

/** ABC pairs the flops by name, and the ports too. */
function expectSameAs(at, original, written) {
  stuckatJson('convert', at(written), '-o', at('ours.bench'));
  expect(abc(at, `cec ${original} ours.bench`), written).toContain(equivalent);
}

test('sin.aig is proved equivalent to what convert writes', () => {
  const at = scratch({ 'sin.aig': fs.readFileSync(shared('data/epfl/sin.aig')) });
  expectSameAs(at, 'sin.aig', 'sin.aig');
});

const benchmarks = ['c432', 'c2670', 'c7552', 's1423', 's5378'];

test.each(benchmarks)('%s as ABC writes it', (name) => {
  const at = scratch({ 'c.bench': fs.readFileSync(benchPath(name)) });
  abc(at, 'read c.bench; write gates.blif; strash; write_aiger -s c.aig; if -K 6; write luts.blif');
  for (const file of ['gates.blif', 'luts.blif', 'c.aig']) expectSameAs(at, 'c.bench', file);
});

function expectSameAsVerilog(at, reading, top, files) {
  toAiger(at, reading, top, 'theirs');
  const hasState = !/^aig \d+ \d+ 0 /.test(fs.readFileSync(at('theirs.aig'), 'latin1'));
  for (const file of files) {
    stuckatJson('convert', at(file), '-o', at('ours.v'));
    const cells = fs.existsSync(at('kit.lib')) ? `${readLibrary}; ` : '';
    toAiger(at, `${cells}read_verilog -icells ours.v`, top, 'ours');
    expect(abc(at, `${hasState ? 'dsec' : 'cec'} theirs.aig ours.aig`), file).toContain(equivalent);
  }
}

test.each(benchmarks)('%s as Yosys writes it', (name) => {
  const at = scratch();
  stuckatJson('convert', benchPath(name), '-o', at('c.v'));
  const steps = [
    `read_verilog c.v; hierarchy -top ${name}; proc; write_json words.json`,
    'flatten; techmap; opt_clean; write_json gates.json; write_blif gates.blif',
    'abc -fast -lut 4; opt_clean; write_json luts.json',
  ];
  yosys(at, steps.join('; '));
  const files = ['words.json', 'gates.json', 'gates.blif', 'luts.json'];
  expectSameAsVerilog(at, 'read_verilog c.v', name, files);
});

test('the cells of Yosys that work on words mean what it says', () => {
  const at = scratch({
    'w.v': `module w (input clk, rst, en, input signed [0:2] a, input signed [6:5] b, input [3:0] c,
        output [3:0] x, y, output [2:0] z, output reg [3:0] p, q, r, s);
      assign x = a ^ b, y = en ? ~b : c, z = {a == b, ^c, !a || &c};
      always @(negedge clk, negedge rst) if (!rst) p <= 4'b0110; else if (en) p <= c;
      always @(posedge clk) if (rst) q <= 4'b1100; else if (!en) q <= x;
      always @(posedge clk) if (en) r <= rst ? y : 4'b0011;
      always @* if (!en) s = c;
    endmodule`,
  });
  yosys(at, 'read_verilog w.v; proc; opt; write_json w.json');
  expect(fs.readFileSync(at('w.json'), 'utf8')).toMatch(/\$adffe[^]*\$sdffce/);
  expectSameAsVerilog(at, 'read_verilog w.v', 'w', ['w.json']);
});

test('JSON with arithmetic is RTL, which Yosys synthesises on request', () => {
  const at = scratch();
  yosys(at, `read_verilog ${real('generated/timer_rtl.v')}; proc; write_json c.json`);
  expect(stuckat('atpg', at('c.json')).stderr).toMatch(/This is RTL.*the cell \$/);
  expect(stuckatJson('atpg', at('c.json'), '--synthesize').size.flops).toBe(6);
});

test('a mapped design in JSON or BLIF has the faults of its Verilog, and keeps its cells', () => {
  const at = scratch({ 'kit.lib': unpacked(libraries.sky130) });
  const file = real('generated/timer_yosys_sky130_hier.v');
  const reading = `read_liberty -lib kit.lib; read_verilog ${file}; hierarchy -top timer`;
  yosys(at, `${reading}; write_json t.json; write_blif -conn -cname t.blif`);
  const { codes } = stuckatJson('atpg', file);
  for (const name of ['t.json', 't.blif'])
    expect(stuckatJson('atpg', at(name)).codes, name).toEqual(codes);
  expectSameAsVerilog(at, `${readLibrary}; read_verilog ${file}`, 'timer', ['t.json']);
});

test.each(['c.blif', 'c.aig', 'c.json'])('the tests of %s pass on its scan netlist', (name) => {
  const at = scratch();
  yosys(
    at,
    `read_verilog ${real('generated/timer_rtl.v')}; synth -flatten; write_blif c.blif; write_json c.json; async2sync; dffunmap; aigmap; write_aiger -symbols c.aig`,
  );
  stuckatJson('scan', at(name), '-o', at('scan.v'));
  stuckatJson('atpg', at(name), '-o', at('tb.v'));
  expect(simulate(at, ['scan.v', 'tb.v', '/usr/share/yosys/simcells.v']).stdout).toContain('PASS');
});
