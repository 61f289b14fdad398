import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { builtInLibrary } from '../../server/netlist/library/built-in';
import { readLiberty } from '../../server/netlist/library/liberty';
import { mappedStorage } from '../../server/netlist/cell-model';
import { evaluate, literalOf, not, pin, state, substitution } from '../../server/netlist/logic';
import { invertedStorage } from '../../server/netlist/store-merging';
import { count } from '../support/circuits';
import { scratch, stuckatJson } from '../support/command-line';
import { libraries, netlists, real, unpacked } from './real-files';
import { abc, readLibrary, simulationModels, toAiger, withoutSupplies, yosys } from './tools';

/** Whether a latch stores its bit or the inverse shows nowhere, so all are made to store the bit. */
function withPlainLatch(type) {
  const { base, inverted } = literalOf(type.outputs[0]?.logic ?? state);
  if (type.storage?.kind !== 'latch' || base !== state || !inverted) return type;
  const flip = substitution(pin, not(state));
  return {
    ...type,
    storage: invertedStorage(mappedStorage(type.storage, flip)),
    outputs: type.outputs.map((output) => ({ ...output, logic: flip(output.logic) })),
  };
}

/** All that a cell does, for every value of its inputs and its state. */
function behaviourOf({ kind, type: given }) {
  if (!given) return kind;
  const type = withPlainLatch(given);
  const inputs = type.pins
    .filter(({ direction }) => direction === 'input')
    .map(({ name }) => name)
    .sort();
  const table = (logic) => {
    const open = logic && substitution(pin, pin(-1))(logic);
    return (
      open &&
      count(2 ** (inputs.length + 1), (row) =>
        evaluate(open, (index) => (row >> (inputs.indexOf(type.pins[index]?.name) + 1)) & 1),
      ).join('')
    );
  };
  const { next, clock, clear, preset } = type.storage ?? {};
  // What a latch takes in matters only while it is open.
  const taken =
    type.storage?.kind === 'latch'
      ? { kind: 'and', inverted: false, operands: [next, clock] }
      : next;
  return {
    inputs,
    isScanCell: type.isScanCell ?? false,
    outputs: Object.fromEntries(
      type.outputs.map((out) => [type.pins[out.pin].name, [table(out.logic), table(out.enable)]]),
    ),
    storage: [type.storage?.kind, ...[taken, clock, clear, preset].map(table)],
  };
}

test.each([
  ['sky130', 428],
  ['sg13g2', 84],
  ['gf180mcu', 229],
])('the built-in %s cells equal all %i of its Liberty file', (kit, cellCount) => {
  const library = readLiberty({ path: kit, text: unpacked(libraries[kit]) });
  const all = (source) =>
    Object.fromEntries(
      library.cellNames.map((name) => [name, behaviourOf(source.find(name) ?? {})]),
    );
  expect(library.cellNames).toHaveLength(cellCount);
  expect(all(builtInLibrary)).toEqual(all(library));
  expect(library.cellNames).toEqual(
    expect.arrayContaining(builtInLibrary.usableWith(library.cellNames[0])),
  );
});

function expectEquivalent(at, reading, args) {
  const { top } = stuckatJson('convert', ...args, '-o', at('ours.v'));
  toAiger(at, reading, top, 'theirs');
  toAiger(at, 'read_verilog ours.v', top, 'ours');
  const hasState = !/^aig \d+ \d+ 0 /.test(fs.readFileSync(at('theirs.aig'), 'latin1'));
  expect(abc(at, `${hasState ? 'dsec' : 'cec'} theirs.aig ours.aig`)).toContain(
    'Networks are equivalent',
  );
}

/** One instance of each type, with shared inputs and its own outputs. */
function instancesOf(types) {
  const outputs = [];
  const lines = types.map((type, cell) => {
    let inputCount = 0;
    const pins = type.pins.map(
      ({ name, direction }) =>
        `.${name}(${direction === 'input' ? `i[${inputCount++}]` : `o[${outputs.push(name) - 1}]`})`,
    );
    return `\\${type.name} u${cell} (${pins.join(', ')});`;
  });
  return `module all (input [19:0] i, output [${outputs.length - 1}:0] o);\n${lines.join('\n')}\nendmodule`;
}

test.each(['sky130', 'sg13g2', 'osu035'])(
  'every combinational cell of %s has the truth table that Yosys gives it',
  (kit) => {
    const text = unpacked(libraries[kit]);
    const library = readLiberty({ path: kit, text });
    const types = library.cellNames
      .map((name) => library.find(name).type)
      .filter(
        (type) =>
          type &&
          !type.storage &&
          type.outputs.length > 0 &&
          !type.outputs.some(({ enable }) => enable),
      );
    const at = scratch({ 'kit.lib': text, 'all.v': instancesOf(types) });
    expect(types.length).toBeGreaterThan(25);
    expectEquivalent(at, `${readLibrary}; read_verilog all.v`, [
      at('all.v'),
      '--liberty',
      at('kit.lib'),
    ]);
  },
);

test("Yosys's own cells do what its models of them do", () => {
  const models = fs.readFileSync(simulationModels, 'utf8');
  const names = [...models.matchAll(/^module \\(\S+)/gm)]
    .map(([, name]) => name)
    .filter((name) => name !== '$_FF_');
  const at = scratch({ 'all.v': instancesOf(names.map((name) => builtInLibrary.find(name).type)) });
  expect(names.length).toBeGreaterThan(140);
  expectEquivalent(at, `read_verilog ${simulationModels} all.v`, [at('all.v')]);
});

/** Yosys makes no model of a clock gate with a state table, and the library has none of the memory. */
const unknownToYosys = {
  'verilog/openroad_sg13g2_cells.v': 'sg13g2_slgcp_1',
  'verilog/openroad_sg13g2_sram.v': 'RM_IHPSG13_1P_1024x8_c2_bm_bist',
};

describe.each(netlists)('$file', ({ file, kit, args }) => {
  if (file.endsWith('.bench')) {
    test('converts to a .bench that ABC proves equivalent', () => {
      const at = scratch({ 'theirs.bench': unpacked(file) });
      stuckatJson('convert', ...args, '-o', at('ours.bench'));
      expect(
        abc(
          at,
          'read theirs.bench; strash; write a.aig; read ours.bench; strash; write b.aig; cec -n a.aig b.aig',
        ),
      ).toContain('Networks are equivalent');
    });
    return;
  }

  test('converts to a .bench that reads back', () => {
    const at = scratch();
    const { size } = stuckatJson('convert', ...args, '-o', at('ours.bench'));
    expect(stuckatJson('convert', at('ours.bench'), '-o', at('again.v')).size.flops).toBe(
      size.flops,
    );
  });

  const unknown = unknownToYosys[file];
  test(
    unknown
      ? `cannot be proved, as Yosys lacks ${unknown}`
      : 'converts to Verilog that is proved equivalent',
    () => {
      const text = withoutSupplies(unpacked(file));
      const at = scratch({ 'theirs.v': text, 'kit.lib': kit ? unpacked(libraries[kit]) : '' });
      const reading = `${kit ? `${readLibrary}; ` : ''}read_verilog -icells theirs.v`;
      if (unknown)
        expect(() => yosys(at, `${reading}; hierarchy -check`)).toThrow(
          `${unknown}' referenced in module`,
        );
      else expectEquivalent(at, reading, args);
    },
  );
});

test('a .bench made from library cells is proved equivalent too', () => {
  const at = scratch({ 'kit.lib': unpacked(libraries.osu035) });
  const file = real('generated/timer_yosys_osu035.v');
  stuckatJson('convert', file, '--liberty', at('kit.lib'), '-o', at('ours.bench'));
  yosys(
    at,
    `${readLibrary}; read_verilog ${file}; hierarchy -top timer; flatten; opt -full; async2sync; dffunmap; techmap; aigmap; setundef -zero -init; write_aiger -zinit -symbols theirs.aig`,
  );
  expect(
    abc(at, 'read ours.bench; strash; zero; write ours.aig; dsec theirs.aig ours.aig'),
  ).toContain('Networks are equivalent');
});
